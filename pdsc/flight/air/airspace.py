"""Each customer's way through the zones, or else the zone that is in the way."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from pdsc.basics.arrays import Bools, Floats
from pdsc.flight.air.areas import Area, Sky
from pdsc.flight.air.corners import Corners
from pdsc.flight.air.ways import DEPOT, Ways, is_clear
from pdsc.flight.air.zones import StatedZone

_ROOM, _LEAST_ROOM = 1.2, 1000  # for detours: times the farthest customer, and metres on top


class Passages(NamedTuple):
    areas: list[Area]  # those near the day
    radius: float  # how near, in metres
    at_depot: list[Area]
    corners: dict[int, Floats]  # for each customer, from 0, whose way is not straight
    reasons: dict[int, str]  # for each that has none


def passages(sky: Sky, zones: Sequence[StatedZone], ends: Floats, wanted: Bools) -> Passages:
    """Ways are sought only for the customers that are `wanted`.

    Zones further away count only if a way comes near them: fewer zones never make a way longer.
    """
    distances = np.hypot(*ends.T)
    radius = _ROOM * distances.max(initial=0, where=distances <= sky.reach) + _LEAST_ROOM
    areas, waiting = list[Area](), [(zone, layer) for zone in zones for layer in zone.layers]
    while True:
        radius, layers, waiting = min(radius, sky.reach), waiting, []
        for zone, layer in layers:
            if sky.copies(layer, radius):
                areas += sky.areas(zone, layer)
            else:
                waiting.append((zone, layer))
        found = _Airspace(sky, areas).passages(ends, wanted, radius)
        points = np.vstack([DEPOT, ends[wanted], *found.corners.values()])
        if radius == sky.reach or shapely.contains_xy(sky.square(radius), *points.T).all():
            return found
        radius *= 2


class _Airspace:
    def __init__(self, sky: Sky, areas: list[Area]) -> None:
        self._sky, self._areas = sky, areas
        self._tree = shapely.STRtree([area.with_margin for area in areas])

    def passages(self, ends: Floats, wanted: Bools, radius: float) -> Passages:
        at_depot = self._touching(shapely.Point(DEPOT))
        reasons, corners = {}, {}
        for customer in np.flatnonzero(wanted).tolist() if at_depot else ():
            reasons[customer] = "the depot is " + _place_in(at_depot, DEPOT)
        inside = self._tree.query(shapely.points(ends), "intersects")[0]
        for customer in set(inside.tolist()) - reasons.keys():
            end = ends[customer]
            reasons[customer] = _place_in(self._touching(shapely.Point(end)), end)
        left = [customer for customer in np.flatnonzero(wanted).tolist() if customer not in reasons]
        for customer, way in self._detours(ends, np.array(left, int)):
            if isinstance(way, str):
                reasons[customer] = way
            else:
                corners[customer] = way
        return Passages(self._areas, radius, at_depot, corners, reasons)

    def _detours(self, ends: Floats, customers: np.ndarray) -> Iterator[tuple[int, Floats | str]]:
        sky = self._sky
        walls = [area.with_margin for area in self._areas if not area.overflown]
        obstacles = shapely.union_all(walls)
        shapely.prepare(obstacles)
        hidden = customers[~is_clear(obstacles, DEPOT, ends[customers])].tolist()
        if not hidden:
            return
        parts = shapely.get_parts(sky.box.difference(obstacles))
        space = parts[shapely.distance(parts, shapely.Point(DEPOT)).argmin()]
        shapely.prepare(space)
        ways = Ways(
            sky.plane, obstacles, Corners.of(space, np.vstack([DEPOT, ends[hidden]])), sky.reach
        )
        for customer in hidden:
            end = ends[customer]
            way = ways.to(end) if shapely.intersects_xy(space, *end) else None
            yield customer, self._cut_off(end, space) if way is None else way

    def _touching(self, shape: Any) -> list[Area]:
        return [self._areas[place] for place in np.sort(self._tree.query(shape, "intersects"))]

    def _cut_off(self, end: Floats, space: Any) -> str:
        """By the zone in which the straight line leaves the depot's free space for good."""
        line = shapely.LineString([DEPOT, end])
        last = max(shapely.get_coordinates(line.intersection(space)), key=lambda p: np.hypot(*p))
        crossed = [area for area in self._touching(line) if not area.overflown]
        nearest = min(crossed, key=lambda area: area.with_margin.distance(shapely.Point(last)))
        return f"cut off by the zone {nearest.zone.name}"


def _place_in(areas: list[Area], point: Floats) -> str:
    for area in areas:
        if shapely.intersects_xy(area.shape, *point):
            return f"in the zone {area.zone.name}"
    return f"too near the zone {areas[0].zone.name}"
