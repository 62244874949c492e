"""The cells of a window, taken apart into the texts of its two limits."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from pdsc.basics.clock_times import parse_clock
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.moments import Moment, parse_moment, unix_moment
from pdsc.formats.text.tables import is_blank, parse_number

ROLES = ("window", "earliest", "latest")
_MOST_LETTERS = 120
# What may stand between the limits, the surest first.
_BETWEEN = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"\s+(?:[-/]|to|until|till|and|bis|à|a|tot|hasta)\s+|\s*[‐‑‒–—−~]\s*",
        r"\s*/\s*",
        r"\s*-\s*",
    )
]
_PAIR = re.compile(r"[\[(]+\s*([^,;]+?)\s*[,;]\s*([^,;]+?)\s*[\])]+")
_ONE_SIDED = re.compile(r"(?:(after|from|ab)|before|by|until|bis)\s+(.*)", re.IGNORECASE)
_SEVERAL = re.compile(r"\s*(?:[;,&|+/\n]|\b(?:and|or|und|oder|et|ou|y|e)\b)\s*", re.IGNORECASE)
_NO_LIMIT = {"any", "anytime", "any time", "all day", "24/7", "inf", "infinity"}
_AS_DIGITS = re.compile(r"([0-3]?\d)[.,]?([0-5]\d)")


@dataclass
class Limit:
    """One end of a window. Reading it gives a number, a moment, and at last the minutes."""

    text: str
    role: str
    where: str
    number: float | None = None
    moment: Moment | None = None
    is_count: bool = False  # of the time since midnight
    minutes: float | None = None  # from the start

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")


class Window(NamedTuple):
    node: int
    opens: Limit | None
    closes: Limit | None


def sets_limit(text: str) -> bool:
    return not is_blank(text) and text.lower() not in _NO_LIMIT


def sides_of(text: str) -> tuple[str, str]:
    """Of a window in one cell. A side without a limit is empty."""
    if not sets_limit(text):
        return "", ""
    if sides := _two_sides(text):
        return sides
    if one_sided := _ONE_SIDED.fullmatch(text):
        return (one_sided[2], "") if one_sided[1] else ("", one_sided[2])
    if has_several_windows(text):
        raise InputError(
            f"{shown(text)} is not one window, and pdsc has no rule for a second; "
            "keep one, or ignore the column with --column window="
        )
    raise InputError(f"{shown(text)} is not one window such as 9:00-11:30")


def digits_as_clock(text: str) -> Moment | None:
    """As in 0930, 930 or 9.30."""
    found = _AS_DIGITS.fullmatch(text.zfill(3))
    return Moment(60.0 * int(found[1]) + int(found[2])) if found else None


def is_time_of_day(text: str) -> bool:
    """Whether it can be nothing else."""
    moment, number = parse_moment(text), parse_number(text)
    if number is not None:
        return bool(unix_moment(number)) and not number % 60
    return bool(moment and moment.minutes is not None)


def is_clock_range(text: str) -> bool:
    one_sided = _ONE_SIDED.fullmatch(text)
    last = (_two_sides(text) or ("", one_sided[2] if one_sided else ""))[1]
    return is_time_of_day(last) or has_several_windows(text)


def number_range(text: str) -> list[float]:
    numbers = [parse_number(side) for side in _two_sides(text) or ()]
    return [] if None in numbers else [number or 0 for number in numbers]


def has_several_windows(text: str) -> bool:
    ranges = re.findall(
        r"\d[:h]\d\d[^\d,;]{0,6}[-–—][^\d,;]{0,3}\d\d?[:h]\d\d", text[:_MOST_LETTERS]
    )
    parts = [_two_sides(part) for part in _SEVERAL.split(text[:_MOST_LETTERS])]
    timed = [sides for sides in parts if sides and is_time_of_day(sides[1])]
    return not _two_sides(text) and max(len(ranges), len(timed)) > 1


def _two_sides(text: str) -> tuple[str, str] | None:
    text = re.sub(r"(?i)^(?:between|from|von|de)\s+", "", text[:_MOST_LETTERS])
    cuts = [(text[: m.start()], text[m.end() :]) for way in _BETWEEN for m in way.finditer(text)]
    if pair := _PAIR.fullmatch(text):
        cuts.insert(0, (pair[1].strip("'\""), pair[2].strip("'\"")))
    for first, last in cuts:
        sides = _with_shared_ending(first, last)
        if any(sides) and all(_is_limit(side) for side in sides) and not parse_moment(text):
            return sides
    return None


def _is_limit(text: str) -> bool:
    return bool(not text or parse_moment(text) or re.fullmatch(r"\d[\d.,]*( ?[a-zA-Z]+)?", text))


def _with_shared_ending(first: str, last: str) -> tuple[str, str]:
    """In '9-11 am', '1:00-3:00 pm' and '9-11:30', the end says how to read the beginning."""
    end = parse_clock(last)
    if end is None or not re.fullmatch(r"\d\d?([:.]\d\d)?", first):
        return first, last
    first = first.replace(".", ":") if len(first) > 2 else f"{first}:00"
    afternoon = parse_clock(f"{first} pm") if re.search(r"p\.? ?m", last, re.IGNORECASE) else None
    return f"{first} pm" if afternoon and afternoon <= end else first, last
