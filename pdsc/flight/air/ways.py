"""The shortest ways round obstacles.

Such a way bends only at corners that jut into the free space, and touches each like a tangent.
So Dijkstra's search needs only the lines that are tangents at both their ends.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pdsc.basics import limits
from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.errors import InputError
from pdsc.flight.air.corners import Corners
from pdsc.flight.air.plane import Plane

DEPOT = np.zeros(2)
_ROWS = 64  # of pairs at a time
_FIRST_TRIES = 16


class Ways:
    """From the depot, and at most `longest` metres long."""

    def __init__(self, plane: Plane, obstacles: Any, corners: Corners, longest: float) -> None:
        self._plane, self._obstacles, self._longest = plane, obstacles, longest
        self._corners = corners
        if len(corners.points) > limits.MAX_TURNING_POINTS:
            raise InputError(
                f"the zones near the day have {len(corners.points):,} corners to fly round, past "
                f"the limit of {limits.MAX_TURNING_POINTS:,}; simplify their outlines"
            )
        self._points = np.vstack([corners.turning_points(), DEPOT])
        self._straight = plane.metres(DEPOT, self._points)
        depot, size = len(corners.points), len(self._points)
        seen = is_clear(obstacles, DEPOT, self._points[:-1])
        direct = [np.flatnonzero(seen), np.full(seen.sum(), depot)]
        one, other = np.hstack([direct, *self._tangents(seen)])
        lengths = plane.metres(self._points[one], self._points[other]).clip(1e-9)
        self._metres, self._before = dijkstra(
            coo_array((lengths, (one, other)), (size, size)).tocsr(),
            directed=False,
            indices=depot,
            return_predecessors=True,
            limit=longest,
        )

    def to(self, end: Floats) -> Floats | None:
        """The corners of the way to a point that the depot does not see."""
        tangent = self._corners.touch(slice(None), end - self._corners.points)
        last = np.flatnonzero(tangent & (self._metres[:-1] < np.inf))
        totals = self._metres[last] + self._plane.metres(self._points[last], end)
        last, tries = last[np.argsort(totals)[: (totals <= self._longest).sum()]], _FIRST_TRIES
        while len(last):
            clear = is_clear(self._obstacles, self._points[last[:tries]], end)
            if clear.any():
                return self._points[self._path(last[clear.argmax()])]
            last, tries = last[tries:], 2 * tries
        return None

    def _path(self, corner: int) -> list[int]:
        path = [corner]
        while (corner := self._before[corner]) != len(self._points) - 1:
            path.append(corner)
        return path[::-1]

    def _tangents(self, seen: Bools) -> Iterator[Ints]:
        """Pairs of corners, of which the depot sees one at the most."""
        corners, points = self._corners, self._corners.points
        order = np.argsort(seen, kind="stable")
        for first in range(0, int((~seen).sum()), _ROWS):
            rows, columns = order[first : first + _ROWS, None], order[first:]
            touching = corners.touch(rows, points[columns] - points[rows])
            row, column = np.nonzero(np.triu(touching, 1))
            pairs = np.array([rows[row, 0], columns[column]])
            pairs = pairs[:, corners.touch(pairs[1], points[pairs[1]] - points[pairs[0]])]
            one, other = self._points[pairs]
            nearer = np.minimum(self._straight[pairs[0]], self._straight[pairs[1]])
            pairs = pairs[:, nearer + self._plane.metres(one, other) <= self._longest]
            yield pairs[:, is_clear(self._obstacles, *self._points[pairs])]


def is_clear(obstacles: Any, origins: Floats, destinations: Floats) -> Bools:
    ends = np.stack(np.broadcast_arrays(origins, destinations), axis=1)
    return ~shapely.intersects(obstacles, shapely.linestrings(ends))
