"""The ways and zones that an instance keeps. Lines are straight in latitude and longitude."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pdsc_verifier.compiling import compiled
from pdsc_verifier.findings import DocumentError
from pdsc_verifier.tables import table_of

_KEYS = {"altitude_m", "by_schedule", "zones", "ways", "profiles"}


class Air:
    """The way to customer c, with both its ends, is points[first[c - 1]:first[c]]."""

    def __init__(self, document: Mapping[str, Any], customers: int) -> None:
        air, places = document["air"], table_of(document.get("coordinates"), "coordinates", 2, True)
        if not isinstance(air, Mapping) or air.keys() - _KEYS or not document.get("geographic"):
            raise DocumentError("the instance's air has unknown keys, or no place on the globe")
        corners = list(map(_line, _listed(air.get("ways"))))
        if places.shape != (customers + 1, 2) or len(corners) != customers:
            raise DocumentError("the instance's air needs a way for each customer")
        parts = zip(corners, places[1:], strict=True)
        self.points = np.vstack(
            [places[:0], *(p for own, end in parts for p in (places[0], own, end))]
        )
        self.first = np.cumsum([0, *(len(own) + 2 for own in corners)])
        self._longitude, self._zones = places[0, 1], list(map(_zone, _listed(air.get("zones", []))))

    def zones_entered(self, customers: list[int]) -> Iterator[tuple[int, Any]]:
        """Each of the customers whose way enters any, with the name of the first."""
        points, left = self._unwrapped(self.points), np.unique(np.array(customers, np.int64))
        for name, overflown, polygons in self._zones:
            for rings in polygons:
                lines = list(map(self._unwrapped, rings))
                edges = np.vstack([np.hstack([line, np.roll(line, 1, axis=0)]) for line in lines])
                entering = np.zeros(len(left), bool)
                mark_entering(points, self.first, left, edges, overflown, entering)
                yield from ((customer, name) for customer in left[entering].tolist())
                left = left[~entering]

    def _unwrapped(self, line: np.ndarray) -> np.ndarray:
        """With longitudes from the depot's, so that the date line is no border."""
        return np.column_stack([line[:, 0], (line[:, 1] - self._longitude + 180) % 360 - 180])


def _zone(zone: Any) -> tuple[Any, bool, list[list[np.ndarray]]]:
    if not isinstance(zone, Mapping):
        raise DocumentError("a zone of the instance's air is not an object")
    polygons = [list(map(_line, _listed(rings))) for rings in _listed(zone.get("polygons"))]
    if not all(rings and min(map(len, rings)) > 2 for rings in polygons):
        raise DocumentError("a zone of the instance's air has a ring of fewer than three corners")
    return zone.get("name"), zone.get("overflown") is True, polygons


def _listed(values: Any) -> Any:
    if not isinstance(values, list | tuple):
        raise DocumentError("the instance's air lacks a list of ways, zones or rings")
    return values


def _line(numbers: Any) -> np.ndarray:
    line = table_of(numbers, "air", 1, signed=True)
    if len(line) % 2:
        raise DocumentError("a line of the instance's air is not latitudes and longitudes")
    return line.reshape(-1, 2)


@compiled
def side(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> float:
    """Its sign tells on which side of the line from a to b a point lies."""
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax)


@compiled
def is_inside(edges: np.ndarray, x: float, y: float) -> bool:
    """Then a ray crosses an odd number of edges."""
    inside = False
    for edge in range(len(edges)):
        ax, ay, bx, by = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        if (ay > y) != (by > y) and (side(ax, ay, bx, by, x, y) > 0) == (by > ay):
            inside = not inside
    return inside


@compiled
def meets(edges: np.ndarray, px: float, py: float, qx: float, qy: float) -> bool:
    """Touching counts. Of edges in line with the stretch, the neighbours decide."""
    for edge in range(len(edges)):
        ax, ay, bx, by = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        one, other = side(px, py, qx, qy, ax, ay), side(px, py, qx, qy, bx, by)
        straddles = one * other <= 0 and one != other
        if straddles and side(ax, ay, bx, by, px, py) * side(ax, ay, bx, by, qx, qy) <= 0:
            return True
    return False


@compiled
def mark_entering(
    points: np.ndarray,
    first: np.ndarray,
    customers: np.ndarray,
    edges: np.ndarray,
    overflown: bool,
    entering: np.ndarray,
) -> None:
    """A way enters a polygon if it begins or ends in it, or meets its border while it is low."""
    at_depot = len(points) > 0 and is_inside(edges, points[0, 0], points[0, 1])
    for place in range(len(customers)):
        start, end = first[customers[place] - 1], first[customers[place]] - 1
        entering[place] = at_depot or is_inside(edges, points[end, 0], points[end, 1])
        for corner in range(start, start if overflown else end):
            here, there = points[corner], points[corner + 1]
            entering[place] |= meets(edges, here[0], here[1], there[0], there[1])
