"""The cells of a list, by their rows and their roles."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.lists.headers import Column
from pdsc.formats.lists.positions import angle, from_mercator, position
from pdsc.formats.lists.titles import UNITS
from pdsc.formats.text.tables import (
    NumberReader,
    Row,
    Unstored,
    as_mark,
    is_blank,
    parse_number,
    place,
    words,
)
from pdsc.instance import coerce

_RANGES = {
    "x": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "y": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "weight": (0, 1e9),
    "service": (0, 1e6),
    "quantity": (0, 1e6),
}
ADDRESS_ROLES = ("address", "street", "house_number", "postcode", "town")
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6})S)?")


class Sheet:
    def __init__(self, columns: dict[str, Column], rows: list[Row], separator: str) -> None:
        self.columns = columns
        self.found: dict[int, tuple[float, float]] = {}  # by a row's number, from its address
        self.is_mercator = False  # its x and y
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
        unit = self._own_unit(row, role) or self.unit(role)
        with self.cell(row, role) as text:
            return self._amount(text, role, unit)

    def names_unit(self, role: str) -> bool:
        return bool(self.unit(role)) or f"{role}_unit" in self.columns

    def _own_unit(self, row: Row, role: str) -> float | None:
        """That of a column of units, which a cell with a unit of its own does not need."""
        if f"{role}_unit" not in self.columns or self.text(row, role)[-1:].isalpha():
            return None
        with self.cell(row, f"{role}_unit") as text:
            unit = UNITS[role].get(text.lower().rstrip("."))
            if unit is None and parse_number(self.text(row, role)) != 0:
                known = ", ".join(name for name in UNITS[role] if len(name) <= 3 and name.isascii())
                raise InputError(f"the unit must be one of {known}, not {shown(text)}")
            return unit

    def _amount(self, text: str, role: str, unit: float | None) -> float:
        try:
            value = self.numbers.read(text, UNITS[role], unit)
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
        if row.number in self.found:
            return self.found[row.number]
        if "x" in self.columns:
            x, y = self.number(row, "x"), self.number(row, "y")
            with self.cell(row, "x"):
                return from_mercator(x, y) if self.is_mercator else (x, y)
        if "latitude" in self.columns:
            return self.number(row, "latitude"), self.number(row, "longitude")
        if "position" not in self.columns:
            role = "address" if "address" in self.columns else "street"
            raise InputError(f"{self.place(row, role)}: the cell is empty")
        with self.cell(row, "position") as text:
            north, east = position(text, self.columns["position"].title)
            north = coerce.real_number(north, "the latitude", *_RANGES["latitude"])
            return north, coerce.real_number(east, "the longitude", *_RANGES["longitude"])

    @property
    def is_geographic(self) -> bool:
        return "x" not in self.columns or self.is_mercator

    def has_position(self, row: Row) -> bool:
        return any(self.text(row, role) for role in ("x", "y", "latitude", "longitude", "position"))

    def code(self, row: Row, role: str) -> str:
        """Without what exports add to digits that are no number, as in 9494.0 and '9494."""
        text = self.text(row, role)
        return found[1] if (found := re.fullmatch(r"'?(\d[\d-]*)(\.0)?", text)) else text

    def address(self, row: Row) -> str:
        """In one text, with whatever its first cell lacks. Empty without a street."""
        whole, street, number, postcode, town = (self.code(row, role) for role in ADDRESS_ROLES)
        if not (text := ", ".join(filter(None, map(str.strip, (whole or street).splitlines())))):
            return ""
        text += f" {number}" if number and not (whole and re.search(r"\d", whole)) else ""
        rest = [
            part for part in (postcode, town) if part and f" {part}" not in text.partition(",")[2]
        ]
        return f"{text}, {' '.join(rest)}" if rest else text

    def mark(self, row: Row, role: str) -> bool | None:
        if not self.text(row, role):
            return None
        with self.cell(row, role) as text:
            word = as_mark(text)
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
