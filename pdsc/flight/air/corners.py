"""The corners at which a shortest way may bend: those that jut into the free space."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from pdsc.basics.arrays import Bools, Floats, Ints

_CLEARANCE = 0.02  # metres between a corner and its obstacle, so that a way along that misses it
_ROUNDING = 1e-3


class Corners(NamedTuple):
    points: Floats
    before: Floats  # the direction to the obstacle's neighbouring corners
    after: Floats

    @classmethod
    def of(cls, space: Any, ends: Floats) -> "Corners":
        """For ways between these ends."""
        space = shapely.orient_polygons(space)  # so that it is to the left of each ring
        rings = shapely.remove_repeated_points(shapely.get_rings(space))
        things, parts = shapely.STRtree([*rings, *shapely.points(ends)]), []
        for number, ring in enumerate(rings):
            points = shapely.get_coordinates(ring)[:-1]
            before, after = (_unit(np.roll(points, shift, axis=0) - points) for shift in (1, -1))
            useful = _cross(before, after) > 0
            if number:  # the first ring is the space's outline
                useful &= ~_in_empty_bays(points, number, things)
            parts.append(np.array([points, before, after])[:, useful])
        return cls(*np.concatenate(parts, axis=1))

    def touch(self, corners: Ints | slice, lines: Floats) -> Bools:
        """Whether lines in these directions leave each corner's obstacle on one side."""
        return _cross(self.before[corners], lines) * _cross(self.after[corners], lines) > -_ROUNDING

    def turning_points(self) -> Floats:
        along = self.after - self.before
        return self.points + _CLEARANCE * _unit(along[:, ::-1] * (-1, 1))


def _in_empty_bays(outline: Floats, own: int, things: Any) -> Bools:
    """A shortest way crosses the mouth of a bay that holds no end and no other obstacle."""
    hull = shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(outline)))
    capes = np.flatnonzero(
        np.isin(outline[:, 0] + 1j * outline[:, 1], hull[:, 0] + 1j * hull[:, 1])
    )
    inside, nexts = np.zeros(len(outline), bool), np.append(capes[1:], capes[0] + len(outline))
    for first, last in zip(capes[nexts > capes + 2], nexts[nexts > capes + 2], strict=True):
        shore = np.arange(first, last + 1) % len(outline)
        met = things.query(shapely.polygons(outline[shore]), "intersects")
        inside[shore[1:-1]] = (met == own).all()
    return inside


def _cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.hypot(*vectors.T)[:, None]
