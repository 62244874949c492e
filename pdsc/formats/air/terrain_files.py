"""The ground from SRTM's tiles and GeoTIFFs, put together on one grid."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio import warp, windows
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.fill import fillnodata
from rasterio.transform import array_bounds, rowcol
from scipy import ndimage

from pdsc.basics import limits
from pdsc.basics.arrays import Bools, Floats
from pdsc.basics.wording import listing
from pdsc.errors import InputError
from pdsc.flight.air.plane import METRES_PER_DEGREE
from pdsc.flight.air.relief import Bounds, Relief
from pdsc.formats.air.zone_terms import FOOT
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.archives import ZIP_MARK, unpacked
from pdsc.formats.text.files import PathLike, blaming, read_bytes

SEA = "sea"
_DEGREES = "EPSG:4326"
_TIFF_MARKS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_TILE = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_MEMBER = re.compile(r"(?!__MACOSX/)(.*/)?[^./][^/]*\.(hgt|tiff?)", re.IGNORECASE)
_TILE_BYTES = [2 * rows * columns for rows, columns in ((1201, 1201), (3601, 3601), (3601, 1801))]
_LOWEST, _HIGHEST = -450, 9000  # metres; other values mark voids, or the sea's floor
_DEEPEST_VOID = 1500  # metres from its rim, in one that is filled
_MOST_CELLS, _MOST_READ = 8_000_000, 4000  # of the grid, and along a side of a file


class _Source(NamedTuple):
    path: PathLike
    driver: str
    name: str
    content: bytes | None  # None for a GeoTIFF on the disk, of which only a part is read


class Terrain:
    """Where files overlap, the first counts."""

    def __init__(self, given: Sequence[PathLike], notes: list[str]) -> None:
        paths = [path for path in given if not (isinstance(path, str) and path.lower() == SEA)]
        self._has_sea, self._notes = len(paths) < len(given), notes
        if len(paths) > limits.MAX_TILES:
            raise InputError(f"--terrain has more files than the limit of {limits.MAX_TILES:,}")
        self._sources: list[tuple[_Source, Bounds, float]] = []  # with the arc seconds of a cell
        for source in (source for path in paths for source in _sources(path)):
            if len(self._sources) == limits.MAX_TILES:
                raise InputError(f"--terrain has more tiles than the limit of {limits.MAX_TILES:,}")
            with _opened(source) as file:
                _check(file)
                bounds = warp.transform_bounds(file.crs, _DEGREES, *file.bounds)
                self._sources.append(
                    (source, bounds, 3600 * abs(bounds[3] - bounds[1]) / file.height)
                )

    def relief(self, bounds: Bounds) -> Relief:
        """Its grid lies on whole arc seconds, as SRTM's does, whose heights so stay as they are."""
        rim = 2 * _DEEPEST_VOID / METRES_PER_DEGREE
        west, south, east, north = bounds = tuple(np.add(bounds, [-rim, -rim, rim, rim]))
        near = [
            (source, turn, seconds)
            for source, own, seconds in self._sources
            for turn in (-360, 0, 360)
            if _overlap(np.add(own, [turn, 0, turn, 0]), bounds)
        ]
        finest = min((seconds for _, _, seconds in near), default=30)
        coarsest = 3600 * math.sqrt((east - west) * (north - south) / _MOST_CELLS)
        step = max(1 if finest < 2.9 else 3, math.ceil(coarsest)) / 3600
        west, north = math.floor(west / step) * step, math.ceil(north / step) * step
        shape = math.ceil((north - south) / step) + 1, math.ceil((east - west) / step) + 1
        heights, covered = np.full(shape, np.nan, np.float32), np.zeros(shape, bool)
        for source, turn, _ in near:
            grid = rasterio.Affine(step, 0, west - turn - step / 2, 0, -step, north + step / 2)
            with _opened(source) as file:
                self._add(file, grid, heights, covered)
        _fill_small_voids(heights, covered, step)
        voids = Relief(np.where(covered, 0, np.nan), west, north, step, str)
        if self._has_sea:
            if (covered & np.isnan(heights)).any():
                self._warn("where a terrain file has a large void, the ground is taken as sea")
            heights[np.isnan(heights)] = 0
        return Relief(heights, west, north, step, partial(_why_unknown, voids))

    def _add(self, file: Any, grid: Any, heights: np.ndarray, covered: Bools) -> None:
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
        own = warp.transform_bounds(file.crs, _DEGREES, *file.bounds)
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
    corners = np.array(
        rowcol(grid.transform, [west, east] * 2, [south] * 2 + [north] * 2, op=np.floor)
    )[::-1].T
    size = grid.width, grid.height
    left, top = (corners.min(axis=0) - 2).clip(0, size).astype(int).tolist()
    right, bottom = (corners.max(axis=0) + 3).clip(0, size).astype(int).tolist()
    return (
        windows.Window(left, top, right - left, bottom - top)
        if left < right and top < bottom
        else None
    )


def _overlap(one: Floats, other: Sequence[float]) -> bool:
    west, east = one[0], one[2] + 360 * (one[2] < one[0])
    south, north = sorted(one[1::2])
    return west <= other[2] and other[0] <= east and south <= other[3] and other[1] <= north


def _sources(path: PathLike) -> Iterator[_Source]:
    with blaming(path):
        with Path(path).open("rb") as file:
            mark = file.read(4)
        if mark in _TIFF_MARKS:
            yield _Source(path, "GTiff", Path(path).name, None)
            return
        members = {Path(path).name: read_bytes(path)}
        if mark == ZIP_MARK:
            members = unpacked(members.popitem()[1], limits.MAX_FILE_BYTES, "zip archive")
            if not any(map(_MEMBER.fullmatch, members)):
                raise InputError(
                    f"the archive has no .hgt tile or GeoTIFF: {listing([*members], 5)}"
                )
            members = {name: members[name] for name in members if _MEMBER.fullmatch(name)}
        for name, content in members.items():
            if content.startswith(_TIFF_MARKS):
                yield _Source(path, "GTiff", "ground.tif", content)
            elif len(content) not in _TILE_BYTES:
                raise InputError(
                    "this is no GeoTIFF, nor a whole SRTM tile of 1201 or 3601 heights a side"
                )
            elif tile := _TILE.search(Path(name).name) or _TILE.search(Path(path).name):
                yield _Source(path, "SRTMHGT", f"{tile[0].upper()}.hgt", content)
            else:
                raise InputError("only its name says where an SRTM tile lies, as in N47E009.hgt")


@contextmanager
def _opened(source: _Source) -> Iterator[Any]:
    """With one driver, as some of the others would follow a file's links to the network."""
    with blaming(source.path), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        try:
            if source.content is None:
                with rasterio.open(Path(source.path).resolve(), driver=source.driver) as file:
                    yield file
            else:
                memory = rasterio.MemoryFile(source.content, filename=source.name)
                with memory, memory.open(driver=source.driver) as file:
                    yield file
        except (RasterioError, rasterio.errors.CRSError, rasterio._err.CPLE_BaseError) as error:
            cause = str(error.__cause__ or error)[:200]
            raise InputError(f"the heights cannot be read; is the file whole? ({cause})") from None


def _check(file: Any) -> None:
    if not file.crs or file.transform.is_identity or file.transform.is_degenerate:
        raise InputError("this TIFF does not say where it lies; export it as a GeoTIFF")
    if file.count > 2 or file.dtypes[0] == "uint8" or "complex" in file.dtypes[0]:
        raise InputError("this GeoTIFF is a picture, and not heights")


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
    degrees = np.column_stack([(degrees[:, 0] + 180) % 360 - 180, degrees[:, 1]])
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
