"""What a zone's properties say, under the names that the standards and the national feeds use.

Real feeds fail their schemas. So a term that cannot be read is left out, and the zone bars more.
"""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pdsc.flight.air.schedules import Hours, Period
from pdsc.flight.air.zones import Height
from pdsc.instance import coerce

FOOT = 0.3048
_NO_CEILING = 99_999
_IDENTIFIERS = ("identifier", "id", "objectid", "fid", "apt1icao", "apt1faaid")
_NAMES = ("name", "title", "apt1name")
_UNITS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "ft": FOOT, "feet": FOOT, "foot": FOOT}
_REFERENCES = {
    **dict.fromkeys(("agl", "gnd", "sfc"), "ground"),
    **dict.fromkeys(("amsl", "msl"), "sea"),
}
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Terms(dict[str, Any]):
    """Keys are in lower case, without punctuation."""

    def __init__(self, *sources: Any) -> None:
        for source in (source for source in sources if isinstance(source, Mapping)):
            self.update((_word(key), value) for key, value in source.items() if value is not None)

    def first(self, *keys: str) -> Any:
        return next((self[key] for key in keys if key in self), None)

    def number(self, *keys: str) -> float | None:
        value = self.first(*keys)
        if coerce.is_number(value) or isinstance(value, str):
            with suppress(ValueError, OverflowError):
                return number if abs(number := float(value)) < 1e12 else None
        return None

    def identifiers(self) -> tuple[str, ...]:
        return self._texts(_IDENTIFIERS)

    def names(self) -> tuple[str, ...]:
        return self._texts(_NAMES)

    def restricts(self) -> bool:
        return _word(self.first("restriction", "type")) != "norestriction"

    def unit(self, side: str = "") -> float | None:
        """Metres in it."""
        stated = self.first("uom", "uomdimensions", f"{side}limitunit", f"{side}uom", "unit")
        return _UNITS.get(_word(stated).removesuffix("s"))

    def height(self, side: str, usual_unit: float | None) -> Height | None:
        """The `lower` or `upper` limit, if there is one."""
        value = self.number(side, f"{side}limit", f"{side}limitaltitude")
        if value is None and side in self:  # a text such as SFC, beside the number
            value = self.number(f"{side}limit")
        if value is None or value <= 0 or (side == "upper" and value >= _NO_CEILING):
            return None
        unit = self.unit(side) or usual_unit
        stated = self.first(f"{side}reference", f"{side}verticalreference", f"{side}limitaltref")
        above = _REFERENCES.get(_word(stated), "") if unit else ""
        return Height(value * (unit or 1), above)

    def periods(self) -> list[Period]:
        stated = self.first("limitedapplicability", "applicability")
        periods = [Terms(period) for period in _listed(stated)]
        if any(_word(period.get("permanent")) in ("yes", "true") for period in periods):
            return []
        return [period._period() for period in periods]

    def _period(self) -> Period:
        start, end = (_moment(self.get(f"{side}datetime"), side) for side in ("start", "end"))
        days = map(Terms, _listed(self.first("schedule", "dailyperiod")))
        return Period(start, end, tuple(day._hours() for day in days))

    def _hours(self) -> Hours:
        named = {_word(day)[:3] for day in _listed(self.get("day"))}
        days = named if named and named <= set(_WEEKDAYS) else _WEEKDAYS
        start, end = (
            None if f"{side}event" in self else _clock(self.get(f"{side}time", "00:00"))
            for side in ("start", "end")
        )
        return Hours(frozenset(map(_WEEKDAYS.index, days)), start, end)

    def _texts(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for key in keys for text in _languages(self.get(key))))


def _languages(value: Any) -> Iterator[str]:
    """English comes first."""
    entries = [entry if isinstance(entry, Mapping) else {"text": entry} for entry in _listed(value)]
    for entry in sorted(entries, key=lambda entry: not str(entry.get("lang")).startswith("en")):
        if isinstance(text := entry.get("text"), str | int) and str(text).strip():
            yield " ".join(str(text)[:200].encode("utf-8", "replace").decode().split())


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value in (None, "") else [value]


def _word(value: Any) -> str:
    return re.sub(r"[\W_]", "", str(value)[:60].lower())


def _moment(value: Any, side: str) -> dt.datetime | None:
    """A date alone lasts all day."""
    text = str(value).strip()
    text += "T23:59:59" * (side == "end" and len(text) <= len("2000-01-01"))
    with suppress(ValueError):
        return moment if 1900 < (moment := dt.datetime.fromisoformat(text)).year < 9000 else None
    return None


def _clock(value: Any) -> dt.time | None:
    with suppress(ValueError):
        return dt.time.fromisoformat(re.sub("^24", "00", str(value).strip()))
    return None
