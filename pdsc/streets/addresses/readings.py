"""The ways in which a text may be a street, a house number, a postcode and a town."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pdsc.streets.addresses.spelling import words_of

# A flat or a floor, which a truck does not need.
_INSIDE = re.compile(
    r"\b(?:apt|apartment|suite|ste|unit|floor|flat|room|top|stiege|stg|t[uü]r|whg|wohnung)\b"
    r"\.? ?#? ?(?:[a-z]?\d+[a-z]?|[a-z])\b|# ?\w+"
    r"|\b\d+(?:\.|st|nd|rd|th)? ?(?:og|stock|etage|floor)\b",
    re.IGNORECASE,
)
_BEFORE_NUMBER = re.compile(r"\b(?:nr|no|hausnr|hausnummer)\b\.? ?(?=\d)", re.IGNORECASE)
_POSTCODE = re.compile(r"(\d{4,6})(?:-\d{4})?")
_LONGEST_STREET = 8  # words


class Reading(NamedTuple):
    street: str  # these two are keys
    number: str
    rest: tuple[str, ...]  # the words that follow


class Locality(NamedTuple):
    postcode: str
    town: tuple[str, ...]  # words, with any of a state or a country


def readings(text: str) -> Iterator[Reading]:
    """The number stands before the street or behind it, perhaps across a comma."""
    text = _BEFORE_NUMBER.sub("", _INSIDE.sub("", text[:300]))
    parts = [words for part in re.split(r"[,;\n]", text) if (words := words_of(part))]
    words = [word for part in parts for word in part]
    starts = [sum(map(len, parts[:index])) for index in range(len(parts))]
    for place, word in enumerate(words):
        if not _is_number(word):
            continue
        for number, end in _numbers_at(words, place):
            for first in (start for start in starts if 0 < place - start <= _LONGEST_STREET):
                yield Reading("".join(words[first:place]), number, tuple(words[end:]))
            limit = min((start for start in starts if start > end), default=len(words))
            lasts = range(end + 1, min(limit, end + _LONGEST_STREET) + 1)
            for last in lasts if place in starts else ():
                yield Reading("".join(words[end:last]), number, tuple(words[last:]))
    for start, part in zip(starts, parts, strict=True):  # as in "9494 Schaan, Landstrasse 5"
        if start and _POSTCODE.fullmatch(words[0]) and len(parts) == 2:
            for reading in readings(" ".join(part)):
                yield reading._replace(rest=(*reading.rest, *parts[0]))


def locality(rest: tuple[str, ...]) -> Locality:
    codes = [found[1] for word in rest if (found := _POSTCODE.fullmatch(word))]
    town = tuple(word for word in rest if not _POSTCODE.fullmatch(word))
    return Locality(codes[0] if codes else "", town)


def _is_number(word: str) -> bool:
    return word[0].isdigit() and word[-1].isdigit()


def _numbers_at(words: list[str], place: int) -> Iterator[tuple[str, int]]:
    """Each with the place behind it. In 12/3/5, the others may be a staircase and a door."""
    number, following = words[place], "".join(words[place + 1 : place + 2])
    is_letter = len(following) == 1 and following.isalpha()
    if is_letter or following == "1/2":
        yield number + following, place + 2
    begins_a_street = is_letter and following in "nsew" and len(words) > place + 2
    if begins_a_street or not (is_letter or following == "1/2"):
        yield number, place + 1
        if "/" in number:
            yield number.partition("/")[0], place + 1
