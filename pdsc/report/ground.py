"""Where everything on a map lies, whoever draws it."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.instance.air import Zone
from pdsc.report.stops import truck_stops
from pdsc.result import Result
from pdsc.streets.lines import thinned
from pdsc.streets.shapes import CREDIT, Shapes
from pdsc.travel import wrapped

_MOST_TOUR_POINTS = 70_000
_SHORTEST_ARROWED = 0.06  # of the tour's extent; arrows on shorter legs would hide the stops
_ARROW_AT = 0.42  # of a leg: off the middle, so that the ways there and back each show their own


class Ground(NamedTuple):
    """Positions are x and y, or longitude and latitude."""

    points: Floats
    stretch: float  # of y, for true shapes
    tours: dict[int, list[int]]
    legs: dict[int, list[Floats]]  # per truck
    scenery: dict[str, list[Floats]]
    credit: str
    ways: dict[int, Floats]  # to each customer that is flown to
    zones: list[Zone]

    @classmethod
    def of(cls, result: Result) -> "Ground":
        places, geographic = result.instance.coordinates, result.instance.geographic
        if places is None:
            raise InputError("a map needs an instance with coordinates")

        def placed(line: Floats) -> Floats:
            if not geographic:
                return line
            # Longitudes go on past 180°, so that a map across the date line stays in one piece.
            east = places[0, 1] + wrapped(line[:, 1] - places[0, 1])
            return np.column_stack([east, line[:, 0]])

        shapes, tours = shapes_of(result), driven_tours(result)
        lines = [placed(leg) for tour in tours.values() for leg in shapes.along(tour, places)]
        each = iter(thinned(lines, _MOST_TOUR_POINTS))
        return cls(
            placed(places),
            1 / max(np.cos(np.radians(places[0, 0])), 0.05) if geographic else 1.0,
            tours,
            {truck: [next(each) for _ in tour[1:]] for truck, tour in tours.items()},
            {kind: list(map(placed, own)) for kind, own in shapes.scenery.items()},
            CREDIT if shapes.legs or shapes.scenery else "",
            {m.customer: placed(way_to(result, m.customer)) for m in result.plan.missions},
            [
                zone._replace(polygons=[list(map(placed, rings)) for rings in zone.polygons])
                for zone in (result.instance.air.zones if result.instance.air else ())
            ],
        )


def way_to(result: Result, customer: int) -> Floats:
    air, places = result.instance.air, result.instance.coordinates
    assert places is not None
    return air.way(customer, places) if air else places[[0, customer]]


def wound(rings: list[Floats]) -> list[Floats]:
    """Closed: the outline anticlockwise, and the holes clockwise, by which they are told apart."""
    closed = [np.vstack([ring, ring[:1]]) for ring in rings]
    areas = [(np.diff(ring[:, 1]) * (ring[1:, 0] + ring[:-1, 0])).sum() for ring in closed]
    turned = [(area > 0) == (place > 0) for place, area in enumerate(areas)]
    return [ring[::-1] if turn else ring for ring, turn in zip(closed, turned, strict=True)]


def shapes_of(result: Result) -> Shapes:
    """Damaged ones count as none."""
    shapes = result._decoded_shapes if result.instance.geographic else None
    return shapes if isinstance(shapes, Shapes) else Shapes({}, {})


def places_on_earth(result: Result, needed_by: str) -> Floats:
    if result.instance.coordinates is None or not result.instance.geographic:
        raise InputError(f"{needed_by} needs an instance with latitudes and longitudes")
    return result.instance.coordinates


def driven_tours(result: Result) -> dict[int, list[int]]:
    """An open tour ends at its last stop."""
    return {
        truck: [result.plan.tours[truck][0], *(stop.node for stop in stops)]
        for truck, stops in truck_stops(result).items()
    }


def arrows(legs: list[Floats], most: int) -> tuple[Floats, Floats]:
    """Where they lie and head: on the longest leg of each stretch of a tour."""
    ways = [np.append(0, np.hypot(*np.diff(leg, axis=0).T).cumsum()) for leg in legs]
    lengths, found = np.array([way[-1] for way in ways]), []
    shortest = min(_SHORTEST_ARROWED * np.ptp(np.vstack(legs), axis=0).max(), lengths.max() / 2)
    for stretch in np.array_split(np.arange(len(legs)), min(most, len(legs))):
        if lengths[longest := stretch[lengths[stretch].argmax()]] > shortest:
            leg, way, far = legs[longest], ways[longest], _ARROW_AT * lengths[longest]
            end = np.searchsorted(way, far)
            heading = (leg[end] - leg[end - 1]) / (way[end] - way[end - 1])
            found.append((leg[end] - heading * (way[end] - far), heading))
    where, headings = np.array(found).reshape(-1, 2, 2).swapaxes(0, 1)
    return where, headings
