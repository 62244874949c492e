"""SRTM's tiles and GeoTIFFs, zipped or not."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from pdsc.errors import InputError
from pdsc.formats.text.archives import ZIP_MARK, packed_files
from pdsc.formats.text.files import PathLike, blaming, read_bytes

_TIFF_MARKS = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_TILE = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_TILE_BYTES = [2 * rows * columns for rows, columns in ((1201, 1201), (3601, 3601), (3601, 1801))]


class TerrainFile(NamedTuple):
    path: PathLike
    driver: str
    name: str
    content: bytes | None  # None for a GeoTIFF on the disk, of which only a part is read


def terrain_files(path: PathLike) -> Iterator[TerrainFile]:
    with blaming(path):
        with Path(path).open("rb") as file:
            mark = file.read(4)
        if mark in _TIFF_MARKS:
            yield TerrainFile(path, "GTiff", Path(path).name, None)
            return
        data = read_bytes(path)
        members = {Path(path).name: data}
        if mark == ZIP_MARK:
            members = packed_files(data, "hgt|tiff?", ".hgt tile or GeoTIFF")
        for name, content in members.items():
            if content.startswith(_TIFF_MARKS):
                yield TerrainFile(path, "GTiff", "ground.tif", content)
            elif len(content) not in _TILE_BYTES:
                raise InputError(
                    "this is no GeoTIFF, nor a whole SRTM tile of 1201 or 3601 heights a side"
                )
            elif tile := _TILE.search(Path(name).name) or _TILE.search(Path(path).name):
                yield TerrainFile(path, "SRTMHGT", f"{tile[0].upper()}.hgt", content)
            else:
                raise InputError("only its name says where an SRTM tile lies, as in N47E009.hgt")


@contextmanager
def opened(source: TerrainFile) -> Iterator[Any]:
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


def check_heights(file: Any) -> None:
    if not file.crs or file.transform.is_identity or file.transform.is_degenerate:
        raise InputError("this TIFF does not say where it lies; export it as a GeoTIFF")
    if file.count > 2 or file.dtypes[0] == "uint8" or "complex" in file.dtypes[0]:
        raise InputError("this GeoTIFF is a picture, and not heights")
