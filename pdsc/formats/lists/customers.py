"""Customer lists: a header, and a row for each place."""

import itertools
import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from pdsc import coerce, limits
from pdsc.errors import InputError
from pdsc.formats.lists import headers
from pdsc.formats.places import Places
from pdsc.formats.tables import (
    SEPARATORS,
    NumberReader,
    Row,
    at_most_customers,
    check_lines,
    place,
    split_rows,
    words,
)
from pdsc.instance import check_size

HEADER_ROWS = 50  # the header must be among the first rows that hold anything
_YES = {"1", "x", "y", "yes", "t", "true", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"0", "n", "no", "f", "false", "nein", "non", "falsch", "faux"}
_RANGES = {
    "x": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "y": (-limits.MAX_COORDINATE, limits.MAX_COORDINATE),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "weight": (0, 1e9),
    "service": (0, 1e6),
}


def find_separator(text: str) -> str | None:
    """The separator under which the text has a customer list's header, if there is one."""
    head = text[:100_000]
    for separator in SEPARATORS + " ":
        with suppress(InputError):  # quotation marks may not fit this separator
            rows = itertools.islice(split_rows(head, separator), HEADER_ROWS)
            if any(map(headers.is_header, rows)):
                return separator
    return None


def parse_customer_text(text: str, separator: str) -> Places:
    check_lines(text)
    return parse_customers(split_rows(text, separator), separator)


def parse_customers(rows: Iterable[Row], separator: str = ",") -> Places:
    rows = iter(rows)
    header = next(filter(headers.is_header, itertools.islice(rows, HEADER_ROWS)), None)
    if not header:
        raise InputError("no row has the titles x and y, or latitude and longitude")
    return _CustomerList(header, at_most_customers(rows), separator).places()


def _check_shape(row: Row, titles: int, separator: str) -> None:
    if any(row.cells[titles:]):
        raise InputError(
            f"{place(row, titles)}: there are more cells than titles; "
            "is a separator or a decimal comma missing its quotation marks?"
        )
    for column, cell in enumerate(row.cells):
        if cell.partition("\n")[2].count(separator) >= titles - 1:
            raise InputError(f"{place(row, column)}: a stray quotation mark swallows the next row")


class _CustomerList:
    def __init__(self, header: Row, rows: list[Row], separator: str) -> None:
        self._notes: list[str] = []
        if rows and headers.is_units_row(rows[0]):
            units, rows = rows[0], rows[1:]
            titles = [f"{title} {units.cell(i)}".strip() for i, title in enumerate(header.cells)]
            header = Row(header.number, titles)
        self._columns = headers.interpret(header, self._notes)
        self._axes = ("x", "y") if "x" in self._columns else ("latitude", "longitude")
        if not rows:
            raise InputError(f"there are no rows below the header in row {header.number}")
        check_size(len(rows) - 1)
        for row in rows:
            _check_shape(row, len(header.cells), separator)
        self._rows = rows
        numeric = [role for role in self._columns if role in _RANGES]
        self._numbers = NumberReader(
            (self._text(r, role) for r in rows for role in numeric), separator
        )

    def places(self) -> Places:
        if self._ends_with_total():
            self._notes.append(f"Row {self._rows.pop().number}, a total, is ignored.")
        depot = self._find_depot()
        order = [depot, *(index for index in range(len(self._rows)) if index != depot)]
        rows = [self._rows[index] for index in order]
        values = np.array([self._values(row, row is rows[0]) for row in rows])
        assumed = {
            "x": "x and y in km",
            "weight": "weights in kg",
            "service": "service times in minutes",
        }
        unstated = [
            text for role, text in assumed.items() if role in self._columns and not self._unit(role)
        ]
        if unstated:
            self._notes.append(f"Units that no title names: {', '.join(unstated)}.")
        ids = [self._text(row, "id") for row in rows] if "id" in self._columns else None
        names = [self._text(row, "name") for row in rows] if "name" in self._columns else ids
        return Places(
            coordinates=values[:, :2],
            weights=values[:, 2],
            service_times=values[:, 3] if "service" in self._columns else None,
            truck_only=values[:, 4] > 0,
            geographic=self._axes[0] == "latitude",
            names=names,
            ids=ids,
            file_rows=order,
            notes=self._notes,
        )

    def _values(self, row: Row, is_depot: bool) -> list[float]:
        position = [self._number(row, axis) for axis in self._axes]
        if is_depot:
            return [*position, 0.0, 0.0, False]
        service = self._number(row, "service") if self._text(row, "service") else np.nan
        truck_only = self._mark(row, "truck_only") or self._mark(row, "drone_allowed") is False
        truck_only |= words(self._text(row, "type")) in (["truck"], ["truck", "only"])
        return [*position, self._number(row, "weight"), service, truck_only]

    def _find_depot(self) -> int:
        depots = [index for index, row in enumerate(self._rows) if self._depot_column(row)]
        if len(depots) > 1:
            first, second = (self._rows[index] for index in depots[:2])
            where = self._place(second, self._depot_column(second))
            raise InputError(f"{where}: a second depot, after the one in row {first.number}")
        if not depots:
            row = self._rows[0]
            name = self._text(row, "name") or self._text(row, "id")
            self._notes.append(
                f"No row is named or typed depot, so the first row, {row.number}"
                f"{f' ({coerce.shown(name)})' if name else ''}, is the depot."
            )
        return depots[0] if depots else 0

    def _depot_column(self, row: Row) -> str:
        """The role of the column that makes this row the depot, or nothing."""
        for role in ("type", "name", "id"):
            if words(self._text(row, role)) == ["depot"]:
                return role
        # The road data of Murray and Raj has the node type 0 at the depot.
        if self._text(row, "type") == "0" and "node" in self._columns["type"].title.lower():
            return "type"
        marked = words(self._text(row, "depot")) == ["depot"] or self._mark(row, "depot")
        return "depot" if marked else ""

    def _ends_with_total(self) -> bool:
        """A last row called total is one if it has no position, or the sum of the others'."""
        *rows, last = self._rows
        if not rows or words(next(filter(None, last.cells))) not in (["total"], ["sum"]):
            return False
        try:
            return all(
                math.isclose(
                    self._numbers.read(self._text(last, axis)),
                    sum(self._numbers.read(self._text(row, axis)) for row in rows),
                    rel_tol=1e-3,
                )
                for axis in self._axes
            )
        except InputError:
            return True

    def _number(self, row: Row, role: str) -> float:
        try:
            value = self._numbers.read(self._text(row, role), headers.UNITS[role], self._unit(role))
            return coerce.real_number(value, f"the {role}", *_RANGES[role])
        except InputError as error:
            raise InputError(f"{self._place(row, role)}: {error}") from None

    def _unit(self, role: str) -> float | None:
        """A unit named for one of x and y holds for both."""
        roles = (role, "x", "y") if role in ("x", "y") else (role,)
        return next((unit for r in roles if (unit := self._columns[r].unit)), None)

    def _mark(self, row: Row, role: str) -> bool | None:
        text = self._text(row, role)
        if text in ("", "-"):
            return None
        word = "".join(words(text.removesuffix(".0")))
        if word not in _YES | _NO:
            raise InputError(
                f"{self._place(row, role)}: {coerce.shown(text)} is neither yes nor no"
            )
        return word in _YES

    def _text(self, row: Row, role: str) -> str:
        return row.cell(self._columns[role].position) if role in self._columns else ""

    def _place(self, row: Row, role: str) -> str:
        return place(row, self._columns[role].position, self._columns[role].title)
