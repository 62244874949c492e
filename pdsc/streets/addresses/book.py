"""Looking an address up. It is found only if it leaves one place."""

import difflib
import re
import sqlite3
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pdsc.streets.addresses.readings import Locality, Reading, locality, readings
from pdsc.streets.addresses.spelling import key_of, words_of
from pdsc.travel import straight_line

_ONE_PLACE_KM = 0.1  # from their middle: a house, its door and its annex
_CANDIDATES = 3
_FEW_STREETS = 5000  # among more, only those with the same first letter are compared
_COUNTRIES = (
    "USA, United States, United States of America, United Kingdom, England, Germany, Deutschland, "
    "Austria, Österreich, Switzerland, Schweiz, Liechtenstein, Fürstentum Liechtenstein"
)


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    areas: str
    north: float
    east: float

    def __str__(self) -> str:
        town = self.town or self.areas.partition("\n")[0]
        where = f"{self.postcode} {town}".strip()
        address = ", ".join(filter(None, (f"{self.street} {self.number}", where)))
        return f"{address} ({self.north:.6f}, {self.east:.6f})"


class Found(NamedTuple):
    position: tuple[float, float]
    is_town_known: bool  # or the map could neither confirm nor rule out what the text says


class Miss(NamedTuple):
    fault: str
    houses: list[House]  # that it may be
    readings: list[Reading]


class AddressBook:
    def __init__(self, path: Path) -> None:
        self._base = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)

    def __enter__(self) -> "AddressBook":
        return self

    def __exit__(self, *_: object) -> None:
        self._base.close()

    def find(self, text: str) -> Found | Miss:
        ways = list(readings(text))
        hits = [(way, house) for way in ways for house in self._houses(way.street, way.number)]
        if not hits:
            return Miss("is not in the map" if ways else "has no street and number", [], ways)
        fits = [(self._fit(house, locality(way.rest)), house) for way, house in hits]
        best = max(fit for fit, _ in fits)
        houses = list(dict.fromkeys(house for fit, house in fits if fit == best))
        if best < 0:
            return Miss("is in the map only elsewhere", houses, ways)
        points = np.array([(house.north, house.east) for house in houses])
        if (
            len(houses) > 1
            and straight_line(points, points.mean(axis=0), True).max() > _ONE_PLACE_KM
        ):
            return Miss("lies in several places", houses, ways)
        north, east = points.mean(axis=0).round(7).tolist()
        return Found((north, east), best > 0)

    def explain(self, miss: Miss, with_candidates: bool = True) -> str:
        """As the end of a sentence about the address."""
        houses = miss.houses or (self._nearest(miss.readings) if with_candidates else [])
        named = " or ".join(map(str, houses[: 2 * _CANDIDATES]))
        return miss.fault + ((": " if miss.houses else "; the nearest are ") + named) * bool(houses)

    def _houses(self, street: str, number: str | None = None) -> list[House]:
        query = f"select {', '.join(House._fields)} from houses where street_key = ?"
        if number is None:
            return list(map(House._make, self._base.execute(query, [street])))
        rows = self._base.execute(f"{query} and number_key = ?", [street, number])
        return list(map(House._make, rows))

    def _fit(self, house: House, said: Locality) -> int:
        """1 if the map agrees with the postcode and the town, -1 if it does not, and else 0.

        A house's own postcode decides, as the post's towns are often not the map's.
        """
        if said.postcode and house.postcode:
            return 1 if key_of(house.postcode).partition("-")[0] == said.postcode else -1
        names = [
            key_of(re.sub(r"\(.*", "", name)) for name in (house.town, *house.areas.split("\n"))
        ]
        names = list(filter(None, names[:1] if house.town and not house.areas else names))
        if self._names_a_town(said.town, names):
            is_among = any(_has_run(said.town, name) for name in names)
            return 1 if is_among else -1 if names else 0
        if not said.postcode:
            return 1
        towns = self._base.execute("select town from postcodes where code = ?", [said.postcode])
        keys = {key_of(town) for (town,) in towns}
        return 0 if not (keys and names) else 1 if keys.intersection(names) else -1

    def _names_a_town(self, words: tuple[str, ...], names: list[str]) -> bool:
        """Whether there is more than a state, a country, or the letters that stand for those."""
        if any(_has_run(words, name) for name in names):
            return True
        rest = "".join(word for word in words if len(word) > 2 or "".join(words) in self._regions)
        while region := next((key for key in self._regions if rest.endswith(key)), None):
            rest = rest.removesuffix(region)
        return bool(rest)

    @cached_property
    def _regions(self) -> list[str]:
        own = [key for (key,) in self._base.execute("select key from regions") if len(key) > 2]
        countries = ["".join(w for w in words_of(c) if len(w) > 2) for c in _COUNTRIES.split(", ")]
        return [*sorted(countries, key=len, reverse=True), *sorted(own, key=len, reverse=True)]

    @cached_property
    def _streets(self) -> list[str]:
        return [key for (key,) in self._base.execute("select key from streets")]

    def _nearest(self, ways: list[Reading]) -> list[House]:
        """On the streets that are spelt most like it, the houses with the closest numbers."""
        scored: list[tuple[float, float, House]] = []
        for street, number in dict.fromkeys((way.street, way.number) for way in ways[:12]):
            known = self._streets
            if len(known) > _FEW_STREETS:
                known = [key for key in known if key[0] == street[0]]
            for key in difflib.get_close_matches(street, known, 2, 0.7):
                likeness = difflib.SequenceMatcher(None, street, key).ratio()
                for house in self._houses(key):
                    scored.append((-likeness, abs(_value(house.number) - _value(number)), house))
        by_name = {house[:4]: house for *_, house in sorted(scored, reverse=True)}
        order = dict.fromkeys(house[:4] for *_, house in sorted(scored))
        return [by_name[name] for name in order][:_CANDIDATES]


def _has_run(words: tuple[str, ...], key: str) -> bool:
    """Whether some words in a row spell it."""
    spans = ((first, last) for last in range(len(words) + 1) for first in range(last))
    return any("".join(words[first:last]) == key for first, last in spans)


def _value(number: str) -> int:
    found = re.match(r"\d{1,9}", number)
    return int(found[0]) if found else 0
