"""The ground from all terrain files, put together on one grid."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio import warp, windows
from rasterio.fill import fillnodata
from rasterio.transform import array_bounds, rowcol
from scipy import ndimage

from pdsc.basics import limits
from pdsc.basics.arrays import Bools, Floats
from pdsc.errors import InputError
from pdsc.flight.air.plane import METRES_PER_DEGREE
from pdsc.flight.air.relief import Bounds, Relief
from pdsc.formats.air.terrain_files import TerrainFile, check_heights, opened, terrain_files
from pdsc.formats.air.zone_terms import FOOT
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.files import PathLike
from pdsc.travel import wrapped

SEA = "sea"
_DEGREES = "EPSG:4326"
_LOWEST, _HIGHEST = -450, 9000  # metres; other values mark voids, or the sea's floor
_DEEPEST_VOID = 1500  # metres from its rim, in one that is filled
_MOST_CELLS, _MOST_READ = 8_000_000, 4000  # of the grid, and along a side of a file


class Terrain:
    """Where files overlap, the first counts."""

    def __init__(self, given: Sequence[PathLike], notes: list[str]) -> None:
        paths = [path for path in given if not (isinstance(path, str) and path.lower() == SEA)]
        self._has_sea, self._notes = len(paths) < len(given), notes
        if len(paths) > limits.MAX_TILES:
            raise InputError(f"--terrain has more files than the limit of {limits.MAX_TILES:,}")
        self._sources: list[tuple[TerrainFile, Bounds, float]] = []  # with arc seconds a cell
        for source in (source for path in paths for source in terrain_files(path)):
            if len(self._sources) == limits.MAX_TILES:
                raise InputError(f"--terrain has more tiles than the limit of {limits.MAX_TILES:,}")
            with opened(source) as file:
                check_heights(file)
                bounds = warp.transform_bounds(file.crs, _DEGREES, *file.bounds)
                seconds = 3600 * abs(bounds[3] - bounds[1]) / file.height
            self._sources.append((source, bounds, seconds))

    def relief(self, bounds: Bounds) -> Relief:
        """Its grid lies on whole arc seconds, as SRTM's does, whose heights so stay as they are."""
        rim = 2 * _DEEPEST_VOID / METRES_PER_DEGREE
        west, south, east, north = bounds = tuple(np.add(bounds, [-rim, -rim, rim, rim]))
        near = [
            (source, own, turn, seconds)
            for source, own, seconds in self._sources
            for turn in (-360, 0, 360)
            if _overlap(np.add(own, [turn, 0, turn, 0]), bounds)
        ]
        finest = min((seconds for *_, seconds in near), default=30)
        coarsest = 3600 * math.sqrt((east - west) * (north - south) / _MOST_CELLS)
        step = max(1 if finest < 2.9 else 3, math.ceil(coarsest)) / 3600
        west, north = math.floor(west / step) * step, math.ceil(north / step) * step
        shape = math.ceil((north - south) / step) + 1, math.ceil((east - west) / step) + 1
        heights, covered = np.full(shape, np.nan, np.float32), np.zeros(shape, bool)
        for source, own, turn, _ in near:
            grid = rasterio.Affine(step, 0, west - turn - step / 2, 0, -step, north + step / 2)
            with opened(source) as file:
                self._add(file, own, grid, heights, covered)
        _fill_small_voids(heights, covered, step)
        if self._has_sea:
            if (covered & np.isnan(heights)).any():
                self._warn("where a terrain file has a large void, the ground is taken as sea")
            heights[np.isnan(heights)] = 0
        coverage = Relief(np.where(covered, np.float32(0), np.nan), west, north, step)
        return Relief(heights, west, north, step, partial(_why_unknown, coverage))

    def _add(self, file: Any, own: Bounds, grid: Any, heights: np.ndarray, covered: Bools) -> None:
        wanted = array_bounds(*heights.shape, grid)
        if not (window := _window(file, warp.transform_bounds(_DEGREES, file.crs, *wanted))):
            return
        shape = min(window.height, _MOST_READ), min(window.width, _MOST_READ)
        read = file.read(1, window=window, out_shape=shape, masked=True).astype(np.float32)
        values = (read.filled(np.nan) * file.scales[0] + file.offsets[0]) * self._unit(file)
        values[~((values > _LOWEST) & (values < _HIGHEST))] = np.nan
        scale = window.width / shape[1], window.height / shape[0], 1
        placed = rasterio.Affine(*np.multiply(file.window_transform(window)[:6], scale * 2))

        # Only the part of the grid that the file has, as there may be many small ones.
        if not (part := _window(_Grid(grid, *heights.shape), own)):
            return
        warped = np.full((2, part.height, part.width), np.nan, np.float32)
        for band, into in zip((values, np.zeros_like(values)), warped, strict=True):
            warp.reproject(
                band,
                into,
                src_transform=placed,
                src_crs=file.crs,
                src_nodata=np.nan,
                dst_transform=windows.transform(part, grid),
                dst_crs=_DEGREES,
                resampling=warp.Resampling.bilinear,
            )
        known = heights[part.toslices()]
        np.copyto(known, warped[0], where=np.isnan(known))
        covered[part.toslices()] |= warped[1] == 0

    def _unit(self, file: Any) -> float:
        if unit := (file.units[0] or "").lower():
            return FOOT if re.search("ft|f(oo|ee)t", unit) else 1.0
        if file.crs.is_projected and file.crs.linear_units_factor[1] < 0.5:
            self._warn(
                "a terrain file is in feet, and its heights, which have no unit, are read so"
            )
            return FOOT
        return 1.0

    def _warn(self, text: str) -> None:
        if (note := f"{WARNING}{text}.") not in self._notes:
            self._notes.append(note)


class _Grid(NamedTuple):
    transform: Any
    height: int
    width: int


def _window(grid: Any, bounds: Bounds) -> Any:
    """Its cells within the bounds, and a few more. None if there are none."""
    west, south, east, north = bounds
    east += 360 * (east < west)
    corners = [west, east, west, east], [south, south, north, north]
    cells, size = np.array(rowcol(grid.transform, *corners, op=np.floor)), (grid.height, grid.width)
    top, left = (cells.min(axis=1) - 2).clip(0, size).astype(int).tolist()
    bottom, right = (cells.max(axis=1) + 3).clip(0, size).astype(int).tolist()
    if left < right and top < bottom:
        return windows.Window(left, top, right - left, bottom - top)
    return None


def _overlap(one: Floats, other: Sequence[float]) -> bool:
    west, east = one[0], one[2] + 360 * (one[2] < one[0])
    south, north = sorted(one[1::2])
    return west <= other[2] and other[0] <= east and south <= other[3] and other[1] <= north


def _fill_small_voids(heights: np.ndarray, covered: Bools, step: float) -> None:
    void = np.isnan(heights) & covered
    if not void.any():
        return
    deepest = _DEEPEST_VOID / (step * METRES_PER_DEGREE)  # in cells, which are no wider than high
    large = ndimage.binary_propagation(ndimage.distance_transform_cdt(void) > deepest, mask=void)
    filled = fillnodata(heights.copy(), ~np.isnan(heights), max_search_distance=3 * deepest)
    np.copyto(heights, filled, where=void & ~large)


def _why_unknown(covered: Relief, degrees: Floats) -> str:
    outside = np.isnan(covered.at(degrees))
    degrees = degrees[outside] if outside.any() else degrees
    degrees = np.column_stack([wrapped(degrees[:, 0]), degrees[:, 1]])
    where = f"{degrees[0, 1]:.4f},{degrees[0, 0]:.4f}"
    if not outside.any():
        return (
            f"the terrain has a void at {where} that is too large to fill; "
            "give a further --terrain file that covers it, or --terrain sea"
        )
    tiles = [
        f"{'NS'[north < 0]}{abs(north):02d}{'EW'[east < 0]}{abs(east):03d}"
        for east, north in np.unique(np.floor(degrees).astype(int), axis=0).tolist()[:20]
    ]
    return (
        f"no --terrain file covers the ground under some flights, as at {where}; "
        f"add the tile{'s' * (len(tiles) > 1)} {', '.join(tiles)}, or --terrain sea if that is sea"
    )
