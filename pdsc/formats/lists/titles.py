"""What one title means, and which unit it names."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.tables import DEGREES, KILOGRAMS, KILOMETRES, MINUTES, words

STATED, USUAL, FURTHER, AFFIXED, BY_VALUES = range(5)  # how sure a meaning is, the surest first
UNITS: dict[str, Mapping[str, float]] = {
    "x": KILOMETRES,
    "y": KILOMETRES,
    "latitude": DEGREES,
    "longitude": DEGREES,
    "weight": KILOGRAMS,
    **dict.fromkeys(("service", "earliest", "latest", "window"), MINUTES),
}
ANY_UNIT = {unit for units in UNITS.values() for unit in units}
CLOCK_WORDS = {"hh", "mm", "ss", "hhmm", "24h"}
_HARMLESS = {*spellings.FILLER, *spellings.FURTHER_FILLER, "optional", "dms", *CLOCK_WORDS}
_BRACKETED = re.compile(r"[(\[（](.*)", re.DOTALL)
_SIZES = {"cm", "mm", "m", "inch", "inches"}


class Meaning(NamedTuple):
    doubt: int
    rank: int
    role: str


_MEANINGS = {
    word: Meaning(doubt, rank, role)
    for doubt, table in (
        (BY_VALUES, spellings.BY_VALUES),
        (FURTHER, spellings.FURTHER),
        (USUAL, spellings.USUAL),
    )
    for role, text in table.items()
    for rank, word in enumerate(text.split())
}
ROLES = tuple(dict.fromkeys([*spellings.USUAL, *spellings.FURTHER]))


@functools.lru_cache(maxsize=4096)
def meaning(title: str) -> Meaning | None:
    found = _meaning(words(_BRACKETED.sub("", title)))
    is_angle = found and found.role in ("latitude", "longitude")
    return None if is_angle and _SIZES & set(words(title)) else found  # a parcel's Länge in cm


def _meaning(parts: list[str]) -> Meaning | None:
    core = [word for word in parts if word not in spellings.FILLER and word not in ANY_UNIT]
    if not core and KILOGRAMS.keys() & set(parts):
        return _MEANINGS["weight"]  # the unit alone says it
    if found := _MEANINGS.get("".join(core)) or _MEANINGS.get(_unglued("".join(core))[0]):
        return found
    core = [word for word in core if word not in spellings.FURTHER_FILLER | CLOCK_WORDS]
    if not core and {*spellings.POSITION_WORDS, "coordinates"} & set(parts):
        return Meaning(FURTHER, 0, "position")
    if found := _MEANINGS.get("".join(core)):
        return found._replace(doubt=max(found.doubt, FURTHER))
    core = [bare for word in core if (bare := word.rstrip("0123456789"))]
    if not core and {*spellings.POSITION_WORDS, "coordinates"} & set(parts):
        return Meaning(AFFIXED, 0, "position")
    for first in range(min(len(core), 3)):
        found = _MEANINGS.get("".join(core[first:]))
        if found and _allows_prefix(found.role, set(core[:first])):
            return found._replace(doubt=max(found.doubt, AFFIXED))
    found = _MEANINGS.get(core[0]) if len(core) == 2 else None
    is_angle = found and found.role in ("latitude", "longitude")
    return found._replace(doubt=AFFIXED) if found and is_angle else None


def _allows_prefix(role: str, prefix: set[str]) -> bool:
    if role == "service":
        return prefix <= spellings.OWNERS
    if role == "weight":
        return not prefix & spellings.NOT_A_PARCEL
    return role in ("x", "y", "latitude", "longitude", "position", "earliest", "latest", "window")


def _unglued(word: str) -> tuple[str, str]:
    """Split a title such as WEIGHTLBS, in which nothing marks where the unit starts."""
    for cut in range(1, min(len(word), 40)):
        core = word[:cut].removeprefix("parcel")
        if core in _MEANINGS and word[cut:] in UNITS.get(_MEANINGS[core].role, ()):
            return core, word[cut:]
    return word, ""


def unit_of(title: str, role: str, stated: bool) -> float | None:
    """In a title that the user has `stated` for the role, brackets may hold other things."""
    if role not in UNITS:
        return None
    units, parts = UNITS[role], words(title)
    if units is MINUTES and (CLOCK_WORDS & set(parts) or "".join(parts) in _MEANINGS):
        return None
    named = [word for word in [*parts, _unglued("".join(parts))[1]] if word in ANY_UNIT]
    bracketed = words("".join(_BRACKETED.findall(title)))
    strange = [word for word in bracketed if word not in _HARMLESS and not stated]
    if not set(named + strange) <= units.keys() or len({units[word] for word in named}) > 1:
        known = ", ".join(unit for unit in units if len(unit) <= 3 and unit.isascii())
        raise InputError(f"the unit must be one of {known}")
    return units[named[0]] if named else None
