"""What one title means, and which unit it names."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.text.tables import DEGREES, KILOGRAMS, KILOMETRES, MINUTES, words

STATED, USUAL, FURTHER, AFFIXED, BY_VALUES = range(5)  # how sure a meaning is, the surest first
UNITS: dict[str, Mapping[str, float]] = {
    "x": KILOMETRES,
    "y": KILOMETRES,
    "latitude": DEGREES,
    "longitude": DEGREES,
    "weight": KILOGRAMS,
    "quantity": {},
    **dict.fromkeys(("service", "earliest", "latest", "window"), MINUTES),
}
ANY_UNIT = {unit for units in UNITS.values() for unit in units} - {"t"}  # which may be a time
CLOCK_WORDS = {"hh", "mm", "ss", "hhmm", "24h"}
_ENDS = {word: role for role, text in spellings.ENDS.items() for word in text.split()}
_WINDOW_WORDS = set(spellings.WINDOW_WORDS.split())
_END_WORDS = {*_ENDS, *_WINDOW_WORDS, *spellings.FURTHER_FILLER, *MINUTES, *CLOCK_WORDS}
_HARMLESS = {*spellings.FILLER, *spellings.FURTHER_FILLER, *CLOCK_WORDS, *_WINDOW_WORDS}
_HARMLESS |= {"optional", "dms", "iso", "net", "x", "y", "lat", "lon", "latitude", "longitude"}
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
UNIT_ROLES = {"weight_unit": "weight", "service_unit": "service"}  # of a column of units
ROLES = tuple(dict.fromkeys([*spellings.USUAL, *spellings.FURTHER, *UNIT_ROLES, "status"]))
_OF_A_RECIPIENT = ("name", "address", "street", "house_number", "postcode", "town")


@functools.lru_cache(maxsize=4096)
def meaning(title: str) -> Meaning | None:
    outside, inside = words(_BRACKETED.sub("", title)), words("".join(_BRACKETED.findall(title)))
    found = _meaning(outside) or _window_end(title) or _says_who_flies(outside)
    found = found or _weight_in_other_words(outside)
    if found and found.role in ("x", "y") and _is_angle(angle := _meaning(inside)):
        return angle  # as in "Y (latitude)"
    if not found or (_is_angle(found) and _SIZES & set(words(title))):  # a parcel's Länge in cm
        return None
    if found.role in ("earliest", "latest", "window"):
        return None if is_second(title) or has_stem(outside, spellings.NO_WINDOW) else found
    if found.role in _OF_A_RECIPIENT[1:]:
        return None if is_second(title) or has_stem(inside, "billing rechnung") else found
    if found.role != "weight":
        return found
    if is_second(title) or has_stem(outside, spellings.PICKUP):
        return None
    return found._replace(doubt=BY_VALUES) if is_per_piece(title) else found  # a total goes first


def is_per_piece(title: str) -> bool:
    parts = words(title)
    is_total = has_stem(parts, "total gesamt")
    return not is_total and (has_stem(parts, spellings.PER_PIECE) or "per" in parts)


def says_depot(cell: str) -> bool:
    return 4 <= len(cell) <= 12 and "".join(words(cell)) in spellings.DEPOT


def _says_who_flies(parts: list[str]) -> Meaning | None:
    """Such a title counts only above yes and no."""
    if has_stem(parts, spellings.GROUND) and has_stem(parts, spellings.ONLY):
        return Meaning(BY_VALUES, 0, "truck_only")
    if not has_stem(parts, spellings.DRONES) or has_stem(parts, spellings.ONLY):
        return None
    if has_stem(parts, spellings.BARRED):
        return Meaning(BY_VALUES, 0, "truck_only")
    is_allowed = len(parts) == 1 or has_stem(parts, spellings.ALLOWED)
    return Meaning(BY_VALUES, 0, "drone_allowed") if is_allowed else None


def _weight_in_other_words(parts: list[str]) -> Meaning | None:
    """As in weight per piece, Stückgewicht, Lineitem grams or weight_t."""
    if parts[-1:] in (["unit"], ["units"]) and parts[-2:-1] not in (["per"], ["pro"]):
        return None  # a column of units
    core = [word for word in parts if word not in ("per", "pro", "je", "t", *spellings.OTHER_UNITS)]
    if is_per_piece(" ".join(parts)):
        is_weight = has_stem(core, spellings.WEIGHTS) or KILOGRAMS.keys() & set(core)
        return Meaning(AFFIXED, 0, "weight") if is_weight else None
    found = _meaning(core) if core and core != parts else None
    if not found and "".join(parts).removesuffix("gewicht") in spellings.OF_THE_ORDER.split():
        found = Meaning(FURTHER, 0, "weight") if "".join(parts).endswith("gewicht") else None
    return found if found and found.role == "weight" else None


def bare_words(title: str) -> list[str]:
    """Without the numbers at their ends, as in open1. A cubic metre keeps its own."""
    parts = (word if word == "m3" else word.rstrip("0123456789") for word in words(title))
    return list(filter(None, parts))


def has_stem(parts: list[str], stems: str) -> bool:
    return any(stem in "".join(parts) if len(stem) > 4 else stem in parts for stem in stems.split())


def is_second(title: str) -> bool:
    """As in open2, Load #2 or second window. A last word "second" is a unit."""
    parts = words(_BRACKETED.sub("", title))
    numbered = any(re.fullmatch(r"([^\W\d]{2,})?[2-9]", word) for word in parts)
    return numbered or bool(spellings.SECOND & set(parts[:-1]))


def side_of(title: str) -> str | None:
    """The end of a window that a title speaks of."""
    roles = {_ENDS[word] for word in bare_words(title) if word in _ENDS}
    return roles.pop() if len(roles) == 1 else None


def _window_end(title: str) -> Meaning | None:
    role = side_of(title)
    return Meaning(BY_VALUES, 0, role) if role and set(bare_words(title)) <= _END_WORDS else None


def _is_angle(found: Meaning | None) -> bool:
    return bool(found and found.role in ("latitude", "longitude"))


def _meaning(parts: list[str]) -> Meaning | None:
    core = [word for word in parts if word not in spellings.FILLER and word not in ANY_UNIT]
    if not core and KILOGRAMS.keys() & set(parts) & ANY_UNIT:
        return _MEANINGS["weight"]  # the unit alone says it
    if found := _MEANINGS.get("".join(core)) or _MEANINGS.get(_unglued("".join(core))[0]):
        return found
    core = [word for word in core if word not in spellings.FURTHER_FILLER | CLOCK_WORDS]
    if not core and KILOGRAMS.keys() & set(parts):
        return Meaning(FURTHER, 0, "weight")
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
    if core[-1:] == ["name"] and core[:-1] and set(core[:-1]) <= spellings.RECIPIENTS:
        return Meaning(AFFIXED, 0, "name")
    found = _MEANINGS.get(core[0]) if len(core) == 2 else None
    return found._replace(doubt=AFFIXED) if found and _is_angle(found) else None


def _allows_prefix(role: str, prefix: set[str]) -> bool:
    if role == "service":
        return prefix <= spellings.OWNERS
    if role in _OF_A_RECIPIENT:
        return prefix <= spellings.RECIPIENTS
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


def unit_flag(role: str) -> str:
    """The name under which `--unit` gives this role's unit."""
    return {"y": "x", "earliest": "window", "latest": "window"}.get(role, role)


def unit_of(title: str, role: str, stated: bool) -> float | None:
    """A remark in brackets is no unit, unless it is so short that it may be one.

    In a title that the user has `stated` for the role, only units that pdsc knows of count.
    """
    if not UNITS.get(role):
        return None
    units, parts = UNITS[role], words(title)
    if units is MINUTES and (CLOCK_WORDS & set(parts) or "".join(parts) in _MEANINGS):
        return None
    known = ANY_UNIT | units.keys() | spellings.OTHER_UNITS
    named = [word for word in [*parts, _unglued("".join(parts))[1]] if word in known]
    bracketed = [
        word for word in words("".join(_BRACKETED.findall(title))) if word not in _HARMLESS
    ]
    is_scaled = any(re.fullmatch(r"x?10+[a-z]*", word) for word in bracketed)
    is_short = len(bracketed) == 1 and len(bracketed[0]) <= 3 and units is not DEGREES
    is_strange = is_scaled or (is_short and not stated and bracketed[0] not in units)
    if is_strange or not set(named) <= units.keys() or len({units[word] for word in named}) > 1:
        choices = ", ".join(unit for unit in units if len(unit) <= 3 and unit.isascii())
        flag = unit_flag(role)
        advice = "" if units is DEGREES else f"; if it is one of them, give --unit {flag}=UNIT"
        raise InputError(f"the unit must be one of {choices}{advice}")
    return units[named[0]] if named else None
