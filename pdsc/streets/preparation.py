"""Preparing a map once, into the user's cache."""

import hashlib
import json
import re
import shutil
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from pdsc.errors import InputError, import_extra
from pdsc.streets.programs import run_module

ROUTING, SCENERY, ADDRESSES = "map.osrm", "scenery.npz", "addresses.sqlite"
_PROFILE = Path(__file__).with_name("van.lua")
_SPELLING = Path(__file__).with_name("addresses") / "spelling.py"
_CHECKSUMS = "checksums.json"
_LAYOUT = 2  # of a prepared folder; a change here makes every map be prepared again
_FULL_DISK_BYTES = 2**20
_BEGINNINGS = {
    rb"\0\0..\n\tOSMHeader": ".osm.pbf",
    rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<osm\b": ".osm",
    rb"BZh": ".osm.bz2",
}


def prepared(path: Path, import_osrm: Callable[[], Any], on_message: Callable[[str], None]) -> Path:
    """The folder of the map's files, which is named by its content and by all that prepares it."""
    suffix, osrm = _suffix(path), import_osrm()
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    profiles = Path(osrm.__file__).parent / "share" / "profiles"
    cache = _extra("platformdirs").user_cache_path("pdsc") / "streets"
    folder = (
        cache.absolute() / f"{digest}-osrm{metadata.version('osrm-bindings')}-{_recipe(profiles)}"
    )
    if _is_whole(folder):
        return folder
    on_message(f"Preparing the map {path.name}: this happens once, and is outside the time limit.")
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with _extra("filelock").FileLock(f"{folder}.lock"):
            if not _is_whole(folder):  # or another run has made it meanwhile
                _prepare(path, suffix, profiles, folder, on_message)
    except OSError as error:
        raise _unwritable(cache, (error.strerror or str(error)).lower()) from None
    return folder


def _recipe(profiles: Path) -> str:
    """Another profile gives other times, and another spelling other keys for the addresses."""
    files = _PROFILE, _SPELLING, profiles / "car.lua", *sorted((profiles / "lib").glob("*.lua"))
    return f"{zlib.crc32(b''.join(file.read_bytes() for file in files), _LAYOUT):08x}"


def _extra(module: str) -> Any:
    return import_extra(module, "streets", "A map for --streets")


def _suffix(path: Path) -> str:
    """OSRM tells a map's format by its name, which need not be the user's."""
    if not path.exists() and re.fullmatch(r"[\w.-]+:\d+", path.parts[0] if path.parts else ""):
        raise InputError("a server's address must begin with http:// or https://")
    if path.exists() and not path.is_file():
        raise InputError("a map must be a plain file")
    with path.open("rb") as file:
        head = file.read(2000)
    for beginning, suffix in _BEGINNINGS.items():
        if re.match(beginning, head, re.DOTALL):
            return suffix
    raise InputError("this is no OpenStreetMap extract; --streets needs an .osm.pbf or .osm file")


def _prepare(
    path: Path, suffix: str, profiles: Path, folder: Path, on_message: Callable[[str], None]
) -> None:
    """The folder appears whole or not at all."""
    for module in ("osmium", "shapely"):
        _extra(module)
    for remains in folder.parent.glob(f"{folder.name}.part*"):
        shutil.rmtree(remains, ignore_errors=True)
    with tempfile.TemporaryDirectory("", f"{folder.name}.part", folder.parent, True) as scratch:
        work = Path(scratch, "map")
        work.mkdir()
        source = work / f"map{suffix}"  # OSRM writes beside it
        try:
            source.symlink_to(path.resolve())
        except OSError:  # as on Windows
            shutil.copyfile(path, source)
        profile = Path(scratch, _PROFILE.name)
        search_path = f"package.path = [==[{profiles.as_posix()}/?.lua;]==] .. package.path\n"
        profile.write_text(search_path + _PROFILE.read_text("utf-8"), "utf-8")
        outputs = work / SCENERY, work / ADDRESSES, Path(scratch, "sorted.osm.pbf")
        steps = {
            "reading addresses, main roads and water": ["pdsc.streets.survey", source, *outputs],
            "extracting the roads": ["osrm", "extract", "--profile", profile, source],
            "building the shortcuts": ["osrm", "contract", work / ROUTING],
        }
        for number, (step, arguments) in enumerate(steps.items(), 1):
            title = f"Step {number} of {len(steps)}: {step}"
            complaint = run_module(list(map(str, arguments)), title, on_message)
            _check_step(
                complaint and complaint.replace(str(source), path.name), step, folder.parent
            )
        source.unlink()
        (work / _CHECKSUMS).write_text(json.dumps(_checksums(work)))
        shutil.rmtree(folder, ignore_errors=True)
        work.rename(folder)


def _check_step(complaint: str | None, step: str, cache: Path) -> None:
    """OSRM does not notice every write that fails, so a full disk counts even if it is content."""
    if shutil.disk_usage(cache).free < _FULL_DISK_BYTES:
        raise _unwritable(cache, "the disk is full")
    if complaint is None:
        return
    if cause := re.search(
        "no space left|quota exceeded|disk is full|disk i/o|file too large", complaint.lower()
    ):
        raise _unwritable(cache, cause[0])
    if "no edges remaining" in complaint.lower():
        raise InputError("the map has no road that a car may use; is it cut off?")
    raise InputError(f"preparing the map failed while {step}: {complaint}")


def _unwritable(cache: Path, cause: str) -> InputError:
    return InputError(
        f"cannot prepare the map in {cache}: {cause}; make room, or set XDG_CACHE_HOME"
    )


def _is_whole(folder: Path) -> bool:
    """A damaged file could crash OSRM, or give wrong times."""
    with suppress(OSError, ValueError):
        return json.loads((folder / _CHECKSUMS).read_bytes()) == _checksums(folder) != {}
    return False


def _checksums(folder: Path) -> dict[str, int]:
    checksums = {}
    for path in folder.iterdir():
        if path.name in (SCENERY, ADDRESSES) or path.name.startswith(ROUTING):
            with path.open("rb") as file:
                checksums[path.name] = 0
                while piece := file.read(2**22):
                    checksums[path.name] = zlib.crc32(piece, checksums[path.name])
    return checksums
