"""Rows of text cells from delimited files, and the words and numbers in them."""

import csv
import datetime
import io
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from pdsc.basics import limits
from pdsc.basics.clock_times import clock_text
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce

SEPARATORS = ",;\t|"


def _units(sizes: Mapping[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


MINUTES = _units(
    {
        "ms milliseconds": 1 / 60_000,
        "s sec secs second seconds sek sekunden secondes segundos secondi": 1 / 60,
        "min mins minute minutes minuten minutos minuti minuty мин": 1,
        "h hr hrs hour hours std stunden heures horas ore": 60,
    }
)
KILOMETRES = _units(
    {
        "km kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": 0.001,
        "mi mile miles": 1.609344,
        "ft feet": 0.0003048,
    }
)
KILOGRAMS = _units(
    {
        "kg kgs kilo kilos kilogram kilograms kilogramm кг": 1,
        "g gram grams gramm grammes gramos": 0.001,
        "t tonne tonnes tonnen": 1000,
        "lb lbs pound pounds": 0.45359237,
        "oz ounce ounces": 0.028349523125,
    }
)
DEGREES = _units({"° deg degree degrees dd": 1})

_BLANKS = {
    "",
    "-",
    "–",
    "—",
    "nan",
    "null",
    "n/a",
    "#n/a",
    "n.a.",
    "na",
    "<na>",
    "nat",
    "none",
    "\\n",
}
_END = "\0"  # no text holds this, so it shows whether the last cell was closed
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WITH_UNIT = re.compile(r"(.*?[\d.]) ?([a-zA-Z°]+)")


class Row(NamedTuple):
    number: int
    cells: list[str]
    noun: str = "row"  # what the file calls it

    @property
    def name(self) -> str:
        return f"{self.noun} {self.number}"

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Exact(str):
    """The text of a number that was stored as a number, so that its point is a decimal point."""


class Unstored(str):
    """A formula whose value the workbook does not hold."""


def is_blank(cell: str) -> bool:
    """Empty, or what programs and people write for that."""
    return len(cell) < 5 and cell.lower() in _BLANKS


def cell_text(value: object) -> str:
    """A value from a spreadsheet or a record as a cell."""
    if coerce.is_number(value):
        return "" if value != value else Exact(str(value).removesuffix(".0"))  # NaN: left empty
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds() / 60, seconds=True)
    return "" if value is None else str(value).strip()


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold anything, other than comments. A space stands for any white space."""
    if separator == " ":
        rows = (Row(n, line.split()) for n, line in enumerate(io.StringIO(text), 1))
        yield from (row for row in rows if row.cells and not row.cells[0].startswith("#"))
        return
    lines = itertools.chain(io.StringIO(text), ["\n", _END])
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    with suppress(csv.Error):  # a cell too long to be meant
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            row, number = Row(number, [cell.strip() for cell in cells]), reader.line_num + 1
            comment = row.cell(0).startswith("#") and not any(row.cells[1:])
            if any(row.cells) and not comment:
                yield row
    raise InputError(f"row {number}: a quotation mark is never closed, or a cell is too long")


def likely_separator(text: str) -> str:
    """For tables of numbers, whose last line has no title or remark to confuse the matter."""
    last = text[-1_000_000:].rstrip("\n " + SEPARATORS).rpartition("\n")[2]
    return next((separator for separator in "\t;|," if separator in last), " ")


def check_lines(text: str) -> None:
    if text.count("\n") > limits.MAX_LINES:
        raise InputError(
            f"there are more than {limits.MAX_LINES:,} lines; "
            f"the limit is {limits.MAX_CUSTOMERS:,} customers"
        )
    if len(text) > limits.MAX_LIST_BYTES:
        raise InputError(f"a list of customers is limited to {limits.MAX_LIST_BYTES >> 20} MiB")


def at_most_customers(rows: Iterable[Row], spare: int = 100) -> list[Row]:
    """Collect rows, and stop as soon as they are clearly too many."""
    collected = []
    for row in rows:
        collected.append(row)
        if len(collected) > limits.MAX_CUSTOMERS + spare:
            raise InputError(f"there are more customers than the limit of {limits.MAX_CUSTOMERS:,}")
    return collected


def words(text: str) -> list[str]:
    """Lower-case words without accents: 'parcelWtLbs' and 'Parcel wt. (LBS)' give the same."""
    letters = unicodedata.normalize("NFKD", text[:200])
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def as_mark(cell: str) -> str:
    """As one word, by which a yes or a state is looked up. A spreadsheet's 1.0 is 1."""
    return "".join(words(cell.removesuffix(".0")))


def parse_number(cell: str) -> float | None:
    """A number with a decimal point, or None. Unlike `float`, it takes no nan or 1_000."""
    return float(cell) if _PLAIN.fullmatch(cell) else None


class NumberReader:
    """Reads numbers as a table's author typed them, with decimal points or decimal commas."""

    def __init__(self, cells: Iterable[str], separator: str = ",") -> None:
        telling = (
            cell for cell in cells if not isinstance(cell, Exact) and not _AMBIGUOUS.fullmatch(cell)
        )
        self._marks = {found[1] for cell in telling if (found := re.search(r"([.,])\d+$", cell))}
        if not self._marks and separator == ";":
            self._marks = {";"}  # a comma here is a decimal comma, and a point may be either

    def read(
        self, cell: str, units: Mapping[str, float] | None = None, unit: float | None = None
    ) -> float:
        """The number times `unit`, or times the one of `units` that the cell itself names."""
        if not cell:
            raise InputError("the cell is empty")
        text = (
            cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
        )
        if (
            units
            and (suffixed := _WITH_UNIT.fullmatch(text[:100]))
            and suffixed[2].lower() in units
        ):
            text, unit = suffixed[1], units[suffixed[2].lower()]
        if not isinstance(cell, Exact) and _AMBIGUOUS.fullmatch(text):
            decimal = self._marks <= {"."} if "." in text else self._marks in ({","}, {";"})
            if not decimal and units is not DEGREES:  # there are no thousands of degrees
                raise InputError(
                    f"{shown(cell)} may be {text.replace(',', '.')} or "
                    f"{re.sub('[.,]', '', text)}; "
                    "use one decimal mark throughout, and no thousands mark"
                )
        elif not isinstance(cell, Exact) and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped[1], "")
        if (value := parse_number(text.replace(",", "."))) is None:
            raise InputError(f"{shown(cell)} is not a number")
        return value * (unit or 1)


def place(row: Row, column: int, title: str = "") -> str:
    where = f"{row.name}, column {column + 1}" if row.noun == "row" else row.name
    return where + (f" ({shown(title)})" if title else "")


def number_at(
    numbers: NumberReader, row: Row, column: int, what: str, lowest: float, highest: float
) -> float:
    """A cell's number within a range, or an error that says where."""
    try:
        return coerce.real_number(numbers.read(row.cell(column)), what, lowest, highest)
    except InputError as error:
        raise InputError(f"{place(row, column)}: {error}") from None
