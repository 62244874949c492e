"""OSRM in this process, on a map that has been prepared."""

import atexit
import functools
import os
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError, import_extra
from pdsc.streets import scenery
from pdsc.streets.addresses.book import AddressBook
from pdsc.streets.preparation import ADDRESSES, ROUTING, SCENERY, prepared
from pdsc.streets.router import RefusalError

_FIRST_PYTHON = (3, 12)  # for which OSRM has wheels


class LocalMap:
    table_side = 400  # so that a block takes little memory, and an interrupt is soon heard

    def __init__(self, path: str | os.PathLike[str], on_message: Callable[[str], None]) -> None:
        began, self.name = time.monotonic(), str(path)
        self.description = f"OSRM's car on the map {Path(path).name}"
        self._folder = prepared(Path(path), _import_osrm, on_message)
        self.preparing_seconds = time.monotonic() - began

    def ask(self, service: str, places: Floats, options: Mapping[str, Any]) -> Mapping[str, Any]:
        osrm, points = _import_osrm(), [(east, north) for north, east in places.tolist()]
        question = getattr(osrm, f"{service.title()}Parameters")(coordinates=points, **options)
        try:
            reply = getattr(_engine(self._folder), service.title())(question)
        except RuntimeError as error:
            code, _, message = str(error).partition(" - ")
            raise RefusalError(code, message) from None
        return _plain(reply, osrm)

    def address_book(self) -> AddressBook:
        return AddressBook(self._folder / ADDRESSES)

    def scenery(self, places: Floats) -> dict[str, list[Floats]]:
        return scenery.around(self._folder / SCENERY, places)


def _import_osrm() -> Any:
    try:
        return import_extra("osrm", "streets", "A map for --streets")
    except InputError:
        if sys.version_info >= _FIRST_PYTHON:
            raise
    raise InputError(
        'a map file needs Python 3.12 or later, with pip install "pdsc-solver[streets]"; '
        "on this Python, give --streets the address of an OSRM server"
    )


@functools.lru_cache(maxsize=1)
def _engine(folder: Path) -> Any:
    settings = {"algorithm": "CH", "use_shared_memory": False, "use_mmap": False}
    return _import_osrm().OSRM(storage_config=str(folder / ROUTING), **settings)


atexit.register(_engine.cache_clear)  # or OSRM's bindings complain of a leak


def _plain(value: Any, osrm: Any) -> Any:
    if isinstance(value, osrm.Object):
        return {key: _plain(value[key], osrm) for key in value}
    if isinstance(value, osrm.Array):
        return [item if type(item) is float else _plain(item, osrm) for item in value]
    return value
