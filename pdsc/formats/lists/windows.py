"""The time windows of a list: as minutes from the start or as times of day, in two cells or one."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.clock_times import clock_minutes, clock_text, parse_clock
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.plausibility import WARNING
from pdsc.formats.tables import Row

if TYPE_CHECKING:
    from pdsc.formats.lists.sheet import Sheet

_DASH = re.compile(r"\s*[-‐‑‒–—−~]\s*|\s+(?:to|until|bis|à|a|tot)\s+", re.IGNORECASE)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})[T ]\s*(?=\d)")
_ONE_SIDED = re.compile(r"(?:(after|from|ab)|before|by|until|bis)\s+(.*)", re.IGNORECASE)
_NO_LIMIT = {"", "-", "any", "anytime", "any time", "all day", "none", "n/a"}
_USUAL_START = 7 * 60


def has_clock_time(cell: str, in_range: bool) -> bool:
    parts = _DASH.split(_DATE.sub("", cell[:100]))
    return len(parts) == 1 + in_range and parse_clock(parts[-1]) is not None


class WindowReader:
    """`start` is the given one, or else the time at which the depot opens."""

    def __init__(self, sheet: Sheet, start: str | None) -> None:
        self._sheet, self.start = sheet, start
        self._dates: set[str] = set()
        self._bare: list[tuple[float, str]] = []  # numbers without a unit, and where they stand

    def windows(self, rows: list[Row], notes: list[str]) -> Floats | None:
        """For the depot's row and then the customers'. None if no cell holds a time."""
        windows = np.array([self._window(row, row is rows[0]) for row in rows])
        if doubt := self._doubt():
            advice = f"{doubt}; write times of day as 09:00, or put (min) in the title"
            if self.start:
                raise InputError(advice)
            notes.append(f"{WARNING}{advice}. They are read as minutes from the start.")
        return windows if windows[:, 0].any() or np.isfinite(windows[:, 1]).any() else None

    def _doubt(self) -> str | None:
        """Whether the numbers without a unit could all be times of day."""
        numbers = [number for number, _ in self._bare if number]
        largest, where = max(self._bare, default=(0, ""))
        start = clock_minutes(self.start, "--start") if self.start else _USUAL_START
        forms = {
            "a share of a day": largest < 1,
            "an hour of the day": start / 60 < largest <= 24,
            "a time such as 9:30": all(
                600 <= n <= 2400 and n % 100 in (0, 15, 30, 45) for n in numbers
            ),
        }
        form = next((form for form in forms if forms[form] and numbers), None)
        return form and f"{where}: {largest:g} may be {form} or minutes from the start"

    def _window(self, row: Row, is_depot: bool) -> tuple[float, float]:
        limits = [0.0, np.inf]
        for role in (
            role for role in ("window", "earliest", "latest") if role in self._sheet.columns
        ):
            with self._sheet.cell(row, role) as text:
                for side, part in enumerate(self._sides(text, role)):
                    if part.lower() not in _NO_LIMIT:
                        time = self._time(part, row, role, opens_depot=is_depot and not side)
                        limits[side] = min(limits[1], time) if side else max(limits[0], time)
                if limits[1] < limits[0]:
                    cause = "it opens" if limits[0] else f"the start at {self.start}"
                    raise InputError(
                        f"the window closes before {cause}; past midnight, go on with 24:00, 25:00"
                    )
                if is_depot and limits[0]:
                    raise InputError("the depot opens after the vehicles leave; see --start")
        return limits[0], limits[1]

    def _sides(self, text: str, role: str) -> list[str]:
        self._dates.update(_DATE.findall(text[:100]))
        if len(self._dates) > 1:
            raise InputError(f"the windows are on several days: {', '.join(sorted(self._dates))}")
        text = _DATE.sub("", text) if self._dates else text
        if role != "window" or text.lower() in _NO_LIMIT:
            return [text, ""] if role == "earliest" else ["", text]
        if one_sided := _ONE_SIDED.fullmatch(text):
            return [one_sided[2], ""] if one_sided[1] else ["", one_sided[2]]
        if len(sides := _DASH.split(text[:100])) != 2:
            raise InputError(f"{shown(text)} is not one window such as 9:00-11:30")
        return _with_shared_ending(*sides)

    def _time(self, text: str, row: Row, role: str, opens_depot: bool) -> float:
        if (minutes := parse_clock(text)) is None:
            if re.fullmatch(r"0\d{3}", text) or ":" in text:
                raise InputError(f"{shown(text)} is not a time of day such as 09:00")
            minutes = self._sheet.amount(text, role)
            if not self._sheet.unit(role) and text[-1].isdigit():
                self._bare.append((minutes, self._sheet.place(row, role)))
            return minutes
        if self.start is None and opens_depot:
            self.start = clock_text(minutes, seconds=bool(minutes % 1))
        if self.start is None:
            raise InputError(
                "a time of day needs the time at which the vehicles leave: --start HH:MM"
            )
        return minutes - clock_minutes(self.start, "--start")


def _with_shared_ending(first: str, last: str) -> list[str]:
    """In '9-11 am', '1:00-3:00 pm' and '9-11:30', the end says how to read the beginning."""
    end = parse_clock(last)
    if end is None or not re.fullmatch(r"\d\d?([:.]\d\d)?", first):
        return [first, last]
    first = first.replace(".", ":") if len(first) > 2 else f"{first}:00"
    afternoon = parse_clock(f"{first} pm") if re.search(r"p\.? ?m", last, re.IGNORECASE) else None
    return [f"{first} pm" if afternoon and afternoon <= end else first, last]
