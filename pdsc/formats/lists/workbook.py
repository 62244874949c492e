"""Customer lists in xlsx workbooks."""

import datetime
import functools
import io
import itertools
import re
import warnings
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pdsc.basics import limits
from pdsc.basics.wording import count, listing, shown
from pdsc.errors import InputError, import_extra
from pdsc.formats.lists import headers
from pdsc.formats.lists.customers import parse_customers
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.files import FileError
from pdsc.formats.text.tables import Row, Unstored, at_most_customers, cell_text
from pdsc.formats.text.xml_text import elements

_MOST_COLUMNS = 256
_SPARE_ROWS = 1100  # above the header


def parse_workbook(data: bytes, options: ReadOptions) -> Places:
    openpyxl = import_extra("openpyxl", "xlsx", "Reading a workbook")
    stated = headers.stated_titles(options.titles())
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that openpyxl does not know
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, options.sheet, stated)
            rows, layout = at_most_customers(_rows(sheet), _SPARE_ROWS), _Layout.of(sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl in a dozen ways
        raise InputError(f"this is not a readable xlsx workbook ({type(error).__name__})") from None
    header = headers.find_header(rows[: headers.HEADER_ROWS + 1], stated)
    try:
        places = parse_customers(
            layout.mended(rows, rows[header[1]].number if header else 0), options
        )
    except InputError as error:
        if isinstance(error, FileError):  # the map's
            raise
        raise error.after(f"sheet {shown(sheet.title)}, ") from None
    if hidden := [name for name in places.sources or () if name in layout.hidden]:
        places.notes.append(
            f"{WARNING}{count(len(hidden), 'hidden row')} read like any other, from {hidden[0]} on."
        )
    if layout.stored == {"0"}:
        places.notes.append(f"{WARNING}every formula has the value 0; were they ever worked out?")
    return places


def _choose_sheet(sheets: list[Any], name: str | None, stated: headers.Stated) -> Any:
    titles = listing([sheet.title for sheet in sheets], 10)
    if name is not None:
        if not (named := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]):
            raise InputError(f"there is no sheet {shown(name)}, only {titles}")
        return named[0]
    heads = (list(itertools.islice(_rows(sheet), headers.HEADER_ROWS + 1)) for sheet in sheets)
    found = [headers.find_header(head, stated) for head in heads]
    surest = min((header[0] for header in found if header), default=0)
    lists = [s for s, header in zip(sheets, found, strict=True) if header and header[0] == surest]
    if len(lists) > 1:
        raise InputError(f"several of the sheets {titles} list customers; choose one with --sheet")
    return (lists or sheets)[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = itertools.islice(sheet.iter_rows(), limits.MAX_LINES)
    text_of = functools.lru_cache(typed=True)(cell_text)  # many cells may share one long text
    for number, row in enumerate(rows, 1):
        if any(cells := [text_of(_value(cell, sheet)) for cell in row[:_MOST_COLUMNS]]):
            yield Row(number, cells)


def _value(cell: Any, sheet: Any) -> Any:
    """Under the format h:mm, openpyxl takes 26:00 for a moment of the workbook's second day."""
    value = cell.value
    if not (isinstance(value, datetime.datetime) and value.year <= 1904):
        return value
    if re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())):
        return value
    from openpyxl.utils.datetime import to_excel

    return datetime.timedelta(days=to_excel(value, sheet.parent.epoch))


@dataclass
class _Layout:
    """What openpyxl leaves out when it streams a sheet's values. Columns count from 0."""

    hidden: set[str] = field(default_factory=set)  # the names of rows
    unstored: list[tuple[int, int]] = field(default_factory=list)  # row and column
    stored: set[str] = field(default_factory=set)  # the values of the other formulas
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first and last row

    @classmethod
    def of(cls, sheet: Any) -> "_Layout":
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        layout, number = cls(), 0
        with sheet._get_source() as source:
            for tag, element in elements(source, {"row", "mergeCell"}):
                if tag == "mergeCell":
                    column, first, _, last = range_boundaries(element.get("ref"))
                    layout.merged.append((column - 1, first, last))
                    continue
                number, column = int(element.get("r", number + 1)), 0
                if element.get("hidden") in ("1", "true"):
                    layout.hidden.add(f"row {number}")
                for cell in element:
                    column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                    if cell.find("{*}f") is not None and column <= _MOST_COLUMNS:
                        value = cell.findtext("{*}v")
                        if value or (value is not None and cell.get("t") == "str"):
                            layout.stored.add(value)
                        else:
                            layout.unstored.append((number, column - 1))
        return layout

    def mended(self, rows: list[Row], header: int) -> list[Row]:
        """Below the header, mark formulas without values, and repeat a merged cell in its rows."""
        cells = {row.number: row.cells for row in rows}

        def put(number: int, column: int, text: str) -> None:
            row = cells.setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text

        for number, column in self.unstored:
            if number > header:
                put(number, column, Unstored("="))
        numbers = sorted(cells)
        for column, first, last in self.merged:
            if first > header and (text := Row(first, cells.get(first, [])).cell(column)):
                for number in numbers[bisect(numbers, first) : bisect(numbers, last)]:
                    put(number, column, text)
        return [Row(number, cells[number]) for number in numbers]
