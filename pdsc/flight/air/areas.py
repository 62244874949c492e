"""The areas in which a zone bars a drone that keeps one altitude above the ground."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from pdsc.basics.arrays import Floats
from pdsc.flight.air.plane import Plane
from pdsc.flight.air.relief import Bounds, Relief
from pdsc.flight.air.zones import ANYWHERE, Grounds, Layer, StatedZone
from pdsc.instance.air import DECIMALS, Zone

_SPECK = 0.05  # metres; a polygon that has collapsed to a line is made so wide
_SIMPLIFYING = 0.5  # metres
_ARCS = 1.02  # a buffer's arcs are chords, and it smooths its input by a hundredth


class Area(NamedTuple):
    zone: StatedZone
    overflown: bool
    shape: Any  # on the plane
    with_margin: Any

    def kept(self, plane: Plane) -> Zone:
        def line(ring: Any) -> Floats:
            return plane.places(shapely.get_coordinates(ring)[:-1]).round(DECIMALS)

        polygons = [list(map(line, shapely.get_rings(part))) for part in _polygons(self.shape)]
        return Zone(self.zone.name, self.zone.identifiers[0], self.overflown, polygons)


class Sky:
    """As far as a drone can get: `reach` metres from the depot."""

    def __init__(
        self,
        plane: Plane,
        reach: float,
        altitude: float,
        margin: float,
        terrain: Callable[[Bounds], Relief] | None,
    ) -> None:
        self.plane, self.reach, self.altitude = plane, reach, altitude
        self._margin, self._terrain = margin, terrain
        self._rim = 2 * margin + 2  # more than any area grows by its margin
        self.box = self.square(reach)
        self.uncompared: set[str] = set()  # zones that bar because of heights that are not known

    def square(self, radius: float) -> Any:
        """It holds all that is so near to the depot."""
        radius *= self.plane.stretch(-radius, radius)
        globe = self.plane.from_degrees(np.add([[-179, -90], [179, 90]], [self.plane.longitude, 0]))
        return shapely.box(*np.clip([[-radius] * 2, [radius] * 2], *globe).ravel())

    def copies(self, layer: Layer, radius: float) -> list[int]:
        """The turns round the globe after which the layer may come so near, with its margin."""
        outlines = np.vstack([rings[0] for rings in layer.polygons])
        west, south, east, north = self._bounds(radius + self._rim)
        (left, bottom), (right, top) = outlines.min(axis=0), outlines.max(axis=0)
        turns = (-360, 0, 360) if bottom <= north and south <= top else ()
        return [turn for turn in turns if left + turn <= east and west <= right + turn]

    def areas(self, zone: StatedZone, layer: Layer) -> Iterator[Area]:
        passing = layer.grounds(self.altitude, self.altitude)
        landing = layer.grounds(0, self.altitude)
        if landing is None or (whole := self._shape(layer)).is_empty:
            return
        references = {height.above for height in (layer.floor, layer.ceiling) if height}
        if references - {"ground", *(["sea"] if self._terrain else [])}:
            self.uncompared.add(zone.identifiers[0])
        barred = self._over(whole, passing) if passing else shapely.Polygon()
        below = self._over(whole, landing) if landing != passing else barred
        if not barred.is_empty:
            yield Area(zone, False, barred, self._grown(barred))
        if below.area > barred.area:
            yield Area(zone, True, below, self._grown(below))

    def _bounds(self, radius: float) -> Bounds:
        radius *= self.plane.stretch(-radius, radius)
        return tuple(self.plane.degrees(np.array([[-radius] * 2, [radius] * 2])).ravel())

    def _shape(self, layer: Layer) -> Any:
        parts = []
        for turn in self.copies(layer, self.reach):
            for rings in layer.polygons:
                outline, *holes = (
                    self.plane.from_degrees(np.add(ring, [turn, 0])) for ring in rings
                )
                parts += _mended(shapely.Polygon(outline, holes))
        near = self.square(self.reach + self._rim)
        return _area_of(shapely.union_all(parts).intersection(near))

    def _over(self, shape: Any, grounds: Grounds) -> Any:
        """The part that may have such ground."""
        if grounds == ANYWHERE or not self._terrain:
            return shape
        bounds = self.plane.degrees(np.reshape(shape.bounds, (2, 2))).ravel()
        outline = self._relief.outline(tuple(bounds), grounds)
        return _area_of(shape.intersection(shapely.transform(outline, self.plane.from_degrees)))

    @cached_property
    def _relief(self) -> Relief:
        assert self._terrain
        return self._terrain(self._bounds(self.reach + self._rim))

    def _grown(self, shape: Any) -> Any:
        """By at least the margin, with few corners."""
        _, south, _, north = shape.bounds
        radius = _ARCS * self._margin * self.plane.stretch(south, north) + 1.2 * _SIMPLIFYING
        return shape.buffer(radius, quad_segs=8).simplify(_SIMPLIFYING)


def _mended(polygon: Any) -> list[Any]:
    """Where an outline crosses itself, all that it encloses counts."""
    if polygon.is_valid:
        return [polygon]
    parts = shapely.get_parts(shapely.make_valid(polygon, method="structure"))
    return [part if part.area else part.buffer(_SPECK, quad_segs=1) for part in parts]


def _polygons(shape: Any) -> list[Any]:
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area]


def _area_of(shape: Any) -> Any:
    """Without the lines along which two shapes only touched."""
    return shapely.MultiPolygon(_polygons(shape))
