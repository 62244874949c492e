"""What the columns of a customer list mean."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from pdsc import coerce
from pdsc.errors import InputError
from pdsc.formats.tables import DEGREES, KILOGRAMS, KILOMETRES, MINUTES, Row, place, words

# Spellings, without spaces, units or filler. Where several name a row, the first listed wins.
_SPELLINGS = {
    "x": "x east easting",
    "y": "y north northing",
    "latitude": "latitude lat latitud latitudine breitengrad breite",
    "longitude": "longitude lon long lng longitud longitudine langengrad lange",
    "weight": "weight wt wgt mass demand load payload gewicht poids peso masse",
    "service": "service servicetime serviceduration stoptime stopduration dwell dwelltime",
    "truck_only": "truckonly onlytruck nodrone nodrones nofly "
    "truckrequired requirestruck needstruck",
    "drone_allowed": "droneok droneallowed droneeligible flyable",
    "type": "type kind role nodetype stoptype locationtype",
    "depot": "depot isdepot",
    "id": "id no nr number index node nodeid customerid customerno customernumber "
    "stopid locationid",
    "name": "name customername stopname locationname placename sitename customer client recipient "
    "label place location site stop nom nombre nome kunde address",
}
_MEANINGS = {
    word: (role, rank)
    for role, text in _SPELLINGS.items()
    for rank, word in enumerate(text.split())
}
_FILLER = {
    "in",
    "of",
    "parcel",
    "package",
    "coord",
    "coords",
    "coordinate",
    "pos",
    "position",
    "gps",
    "wgs84",
    "decimal",
}
UNITS: dict[str, Mapping[str, float]] = {
    "x": KILOMETRES,
    "y": KILOMETRES,
    "latitude": DEGREES,
    "longitude": DEGREES,
    "weight": KILOGRAMS,
    "service": MINUTES,
}
_ANY_UNIT = {unit for units in UNITS.values() for unit in units}


class Column(NamedTuple):
    position: int
    title: str
    unit: float | None


def is_header(row: Row) -> bool:
    roles = {meaning[0] for title in row.cells[:1000] if (meaning := _meaning(title))}
    return {"x", "y"} <= roles or {"latitude", "longitude"} <= roles


def is_units_row(row: Row) -> bool:
    return all(set(words(cell)) <= _ANY_UNIT for cell in row.cells) and any(map(words, row.cells))


def interpret(header: Row, notes: list[str]) -> dict[str, Column]:
    """The column for each role."""
    columns: dict[str, Column] = {}
    ranks: dict[str, int] = {}
    for index, title in enumerate(header.cells):
        if not (meaning := _meaning(title)):
            continue
        role, rank = meaning
        if role in columns and role not in ("name", "id"):
            raise InputError(
                f"row {header.number}: both {coerce.shown(columns[role].title)} and "
                f"{coerce.shown(title)} look like the {role}; rename one"
            )
        if rank < ranks.get(role, len(_MEANINGS)):
            columns[role], ranks[role] = Column(index, title, _unit(header, index, role)), rank
    if {"latitude", "longitude"} <= columns.keys():
        columns = {role: column for role, column in columns.items() if role not in ("x", "y")}
    used = {column.position for column in columns.values()}
    ignored = [title for index, title in enumerate(header.cells) if title and index not in used]
    if ignored:
        notes.append(f"Ignored columns: {', '.join(map(coerce.shown, ignored[:8]))}.")
    if "weight" not in columns:
        raise InputError(f"row {header.number}: no column is called weight, as in 'weight (kg)'")
    return columns


def _meaning(title: str) -> tuple[str, int] | None:
    parts = words(re.sub(r"[(\[\uff08].*", "", title))
    core = "".join(word for word in parts if word not in _FILLER and word not in _ANY_UNIT)
    if not core and KILOGRAMS.keys() & set(parts):
        core = "weight"  # the unit alone says it
    return _MEANINGS.get(core) or _MEANINGS.get(_unglued(core)[0])


def _unglued(word: str) -> tuple[str, str]:
    """Split a title such as WEIGHTLBS, in which nothing marks where the unit starts."""
    for cut in range(1, min(len(word), 40)):
        core = word[:cut].removeprefix("parcel")
        if core in _MEANINGS and word[cut:] in UNITS.get(_MEANINGS[core][0], ()):
            return core, word[cut:]
    return word, ""


def _unit(header: Row, index: int, role: str) -> float | None:
    if role not in UNITS:
        return None
    title, units = header.cells[index], UNITS[role]
    bracketed = words("".join(re.findall(r"[(\[\uff08](.*)", title)))
    named = [
        word for word in [*words(title), _unglued("".join(words(title)))[1]] if word in _ANY_UNIT
    ]
    strange = [word for word in bracketed if word not in _FILLER and word != "optional"]
    if not set(named + strange) <= units.keys() or len({units[word] for word in named}) > 1:
        known = ", ".join(unit for unit in units if len(unit) <= 3)
        raise InputError(f"{place(header, index, title)}: the unit must be one of {known}")
    return units[named[0]] if named else None
