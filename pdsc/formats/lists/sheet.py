"""The cells of a list, by their rows and their roles."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.lists.headers import Column
from pdsc.formats.lists.positions import angle, position
from pdsc.formats.lists.titles import UNITS
from pdsc.formats.text.tables import NumberReader, Row, Unstored, is_blank, place, words
from pdsc.instance import coerce

_RANGES = {
    "x": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "y": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "weight": (0, 1e9),
    "service": (0, 1e6),
}
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6})S)?")


class Sheet:
    def __init__(self, columns: dict[str, Column], rows: list[Row], separator: str) -> None:
        self.columns = columns
        numeric = [column.position for role, column in columns.items() if role in UNITS]
        self.numbers = NumberReader((row.cell(i) for row in rows for i in numeric), separator)

    def text(self, row: Row, role: str) -> str:
        text = row.cell(self.columns[role].position) if role in self.columns else ""
        if isinstance(text, Unstored):
            raise InputError(
                f"{self.place(row, role)}: this formula has no stored value; "
                "open the workbook in a spreadsheet program, and save it again"
            )
        return "" if is_blank(text) and role not in ("name", "id") else text

    def place(self, row: Row, role: str) -> str:
        return place(row, self.columns[role].position, self.columns[role].title)

    @contextmanager
    def cell(self, row: Row, role: str) -> Iterator[str]:
        """A cell's text. An error in reading it gets its place."""
        text = self.text(row, role)
        try:
            yield text
        except InputError as error:
            raise InputError(f"{self.place(row, role)}: {error}") from None

    def unit(self, role: str) -> float | None:
        """A unit named for one of x and y holds for both."""
        roles = (role, "x", "y") if role in ("x", "y") else (role,)
        return next((unit for r in roles if (unit := self.columns[r].unit)), None)

    def set_unit(self, roles: Iterable[str], unit: float) -> None:
        for role in self.columns.keys() & roles:
            self.columns[role] = self.columns[role]._replace(unit=unit)

    def number(self, row: Row, role: str) -> float:
        with self.cell(row, role) as text:
            return self.amount(text, role)

    def amount(self, text: str, role: str) -> float:
        try:
            value = self.numbers.read(text, UNITS[role], self.unit(role))
        except InputError:
            if (other := self._in_other_form(text, role)) is None:
                raise
            value = other
        if role == "latitude" and 90 < abs(value) <= 180:
            raise InputError(
                f"the latitude must be a number from -90 to 90, not {value:g}; "
                "are latitude and longitude swapped?"
            )
        if role == "weight" and value < 0:
            raise InputError(
                f"the weight must be a number from 0, not {value:g}; pdsc has no rule for pickups"
            )
        return coerce.real_number(value, f"the {role}", *_RANGES[role])

    def position(self, row: Row) -> tuple[float, float]:
        if "position" not in self.columns:
            one, other = ("x", "y") if "x" in self.columns else ("latitude", "longitude")
            return self.number(row, one), self.number(row, other)
        with self.cell(row, "position") as text:
            north, east = position(text, self.columns["position"].title)
            north = coerce.real_number(north, "the latitude", *_RANGES["latitude"])
            return north, coerce.real_number(east, "the longitude", *_RANGES["longitude"])

    def mark(self, row: Row, role: str) -> bool | None:
        if not self.text(row, role):
            return None
        with self.cell(row, role) as text:
            word = "".join(words(text.removesuffix(".0")))
            if word not in spellings.YES | spellings.NO:
                raise InputError(f"{shown(text)} is neither yes nor no")
            return word in spellings.YES

    def _in_other_form(self, text: str, role: str) -> float | None:
        if role in ("latitude", "longitude"):
            return angle(text, role)
        found = _DURATION.fullmatch(text) or _ISO_DURATION.fullmatch(text)
        if role != "service" or not found:
            return None
        hours, minutes, seconds = map(float, found.groups("0"))
        if text.count(":") == 1:
            form = {"hh", "h", "ss"} & set(words(self.columns[role].title))
            if len(form) != 1:
                raise InputError(
                    f"{shown(text)} may be h:mm or m:ss; write it as 00:05:00, "
                    "or put (hh:mm) or (mm:ss) in the title"
                )
            hours, minutes, seconds = (0, hours, minutes) if "ss" in form else (hours, minutes, 0)
        return 60 * hours + minutes + seconds / 60
