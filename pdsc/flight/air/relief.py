"""The ground's height on a grid of longitudes and latitudes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from pdsc.basics.arrays import Floats
from pdsc.flight.air.zones import Grounds

Bounds = tuple[float, ...]  # west, south, east and north, in degrees
_MOST_BLOCKS = 128  # a side, in the outline of some heights


class Relief(NamedTuple):
    heights: np.ndarray  # from the north-west corner; NaN where they are unknown
    west: float
    north: float
    step: float
    explain: Callable[[Floats], str] = str  # why the ground at these degrees is unknown

    def at(self, degrees: Floats) -> Floats:
        """Between the four nearest heights. NaN if most of them are unknown."""
        cells, known = self._cells(degrees), ~np.isnan(self.heights)
        total, weight = (
            ndimage.map_coordinates(grid, cells, float, order=1, mode="nearest")
            for grid in (np.where(known, self.heights, 0), known.astype(np.uint8))
        )
        return (total / np.where(weight > 0.2, weight, np.nan)).round(2)

    def outline(self, bounds: Bounds, grounds: Grounds) -> Any:
        """Blocks that hold all the ground within these bounds that may be so high."""
        (bottom, top), (left, right) = self._cells(np.reshape(bounds, (2, 2))).clip(0).astype(int)
        window = self.heights[top : bottom + 2, left : right + 2]
        block = max(window.shape) // _MOST_BLOCKS + 1
        # Each block also looks at the next heights, between which the ground is drawn.
        lowest, highest = (
            extreme(np.nan_to_num(window, nan=unknown), 2 * block + 1)[::block, ::block]
            for extreme, unknown in ((ndimage.minimum_filter, -1e9), (ndimage.maximum_filter, 1e9))
        )
        inside = np.pad((highest >= grounds[0]) & (lowest <= grounds[1]), ((0, 0), (1, 1)))
        rows, columns = np.nonzero(np.diff(inside))  # where each run of blocks begins and ends
        east = self.west + self.step * (left + block * columns)
        north = self.north - self.step * (top + block * rows[::2])
        south = self.north - self.step * (top + block * (rows[::2] + 1))
        return shapely.union_all(shapely.box(east[::2], south, east[1::2], north))

    def _cells(self, degrees: Floats) -> Floats:
        return np.array([self.north - degrees[:, 1], degrees[:, 0] - self.west]) / self.step
