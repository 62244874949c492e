"""Customer lists: a header, and a row for each place."""

import itertools
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.lists import headers, orders, titles, units
from pdsc.formats.lists.addresses import Finder
from pdsc.formats.lists.depot import find_depot
from pdsc.formats.lists.headers import HEADER_ROWS
from pdsc.formats.lists.parcels import read_weights
from pdsc.formats.lists.priorities import read_priorities
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.unread import warn_of_unread
from pdsc.formats.lists.windows import read_windows
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import (
    SEPARATORS,
    Row,
    Unstored,
    at_most_customers,
    check_lines,
    is_blank,
    place,
    split_rows,
    words,
)
from pdsc.instance.fields import check_size

_ROWS_SEARCHED = 1000  # for a header that comes too late
_TOTALS = {"total", "sum", "summe", "gesamt", "totale", "totaal", "suma", "somme", "grandtotal"}


def is_customer_text(text: str, options: ReadOptions) -> bool:
    return _separator(text, options, HEADER_ROWS + 1) is not None


def parse_customer_text(text: str, options: ReadOptions) -> Places:
    """Also takes a table without a known header, to say what is wrong with it."""
    check_lines(text)
    separator = _separator(text, options, HEADER_ROWS + 1) or _separator(
        text, options, _ROWS_SEARCHED
    )
    separator = separator or max(SEPARATORS, key=text[:100_000].count)
    return parse_customers(split_rows(text, separator), options, separator)


def parse_customers(rows: Iterable[Row], options: ReadOptions, separator: str = ",") -> Places:
    options.refuse_own_conventions()
    rows, stated = iter(rows), headers.stated_titles(options.titles())
    head = list(itertools.islice(rows, HEADER_ROWS + 1))
    found = headers.find_header(head, stated)
    if not found or found[1] >= HEADER_ROWS:
        raise headers.no_header([*head, *itertools.islice(rows, _ROWS_SEARCHED)], stated)
    header, body = head[found[1]], at_most_customers(itertools.chain(head[found[1] + 1 :], rows))
    if body and headers.is_units_row(body[0]):
        header, stated = _with_units(header, body.pop(0), stated)
    if not body:
        raise InputError(f"there are no rows below the header in {header.name}")
    notes: list[str] = []
    if not options.leave_over:
        if stated.get("priority"):
            raise InputError("--column priority does not apply without --leave-over")
        stated = {**stated, "priority": ""}
    columns = headers.interpret(header, body, stated, options.units(), notes)
    used = {column.position for column in columns.values()}
    body = [row for row in body if not _is_idle(row, used)] or body
    for row in body:
        _check_shape(row, len(header.cells), separator)
    statuses = [c for c in orders.status_columns(header, body, stated) if c.position not in used]
    used |= {column.position for column in statuses}
    headers.note_ignored(header, used, notes)
    body = orders.open_orders(statuses, body, notes)
    return _places(Sheet(columns, body, separator), header, body, used, options, notes)


def _separator(text: str, options: ReadOptions, rows: int) -> str | None:
    """The one under which the text has the surest header, and then the most known titles."""
    stated, found = headers.stated_titles(options.titles()), []
    for separator in SEPARATORS + " ":
        head: list[Row] = []
        with suppress(InputError):  # quotation marks may not fit this separator
            head.extend(itertools.islice(split_rows(text[:100_000], separator), rows))
        if header := headers.find_header(head, stated):
            if header[0] == titles.USUAL:
                return separator
            known = sum(bool(titles.meaning(title)) for title in head[header[1]].cells)
            found += [(known, separator)] * (
                separator != " "
            )  # titles of several words would shift
    return max(found)[1] if found else None


def _with_units(header: Row, units: Row, stated: headers.Stated) -> tuple[Row, headers.Stated]:
    cells = [f"{title} {units.cell(i)}".strip() for i, title in enumerate(header.cells)]
    longer = {tuple(words(old)): new for old, new in zip(header.cells, cells, strict=True) if old}
    stated = {role: longer.get(tuple(words(title)), title) for role, title in stated.items()}
    return header._replace(cells=cells), stated


def _is_idle(row: Row, used: set[int]) -> bool:
    """Blank, apart from formulas that nothing reads."""
    cells = enumerate(row.cells)
    return all(
        is_blank(cell) or (isinstance(cell, Unstored) and i not in used) for i, cell in cells
    )


def _check_shape(row: Row, width: int, separator: str) -> None:
    if any(cell and not isinstance(cell, Unstored) for cell in row.cells[width:]):
        raise InputError(
            f"{place(row, width)}: there are more cells than titles; "
            "is a separator or a decimal comma missing its quotation marks?"
        )
    for column, cell in enumerate(row.cells if row.noun == "row" else ()):
        if cell.partition("\n")[2].count(separator) >= max(width - 1, 1):
            raise InputError(f"{place(row, column)}: a stray quotation mark swallows the next row")


def _places(
    sheet: Sheet,
    header: Row,
    body: list[Row],
    used: set[int],
    options: ReadOptions,
    notes: list[str],
) -> Places:
    if _ends_with_total(sheet, body):
        notes.append(f"Row {body.pop().number}, a total, is ignored.")
    lines = orders.lines_of_orders(sheet, body, notes)
    body, finder = [own[0] for own in lines.values()], Finder(options, notes)
    units.state_units(sheet, options.units())
    units.judge_lengths(sheet, body, "x" in options.units(), notes)
    depot = find_depot(sheet, body, options.depot, finder, notes)
    customers = [row for row in body if row is not depot.row and row not in depot.copies]
    check_size(len(customers))
    rows = [depot.row or Row(0, [], "--depot"), *customers]
    # A table of road times has the places in the file's order, behind a depot that is not there.
    in_file = body if depot.row else rows
    index_of = {row.number: index for index, row in enumerate(in_file)}

    coordinates = np.array([depot.position, *map(sheet.position, customers)])
    own_lines = [lines[row.number] for row in customers]
    truck_only = np.array([False, *(_is_truck_only(sheet, own) for own in own_lines)])
    weights = read_weights(sheet, own_lines, truck_only[1:], options, notes)
    windows = read_windows(sheet, rows, options, notes)
    units.judge_stops(sheet, customers, windows.unit, notes)
    units.judge_weights(sheet, customers, options.truck_capacity, notes)
    units.note_assumed_units(sheet, notes)
    priorities = read_priorities(sheet, customers, options, notes)
    notes += warn_of_unread(sheet, header, customers, used, options)
    ids, numbers, names, written = (
        _labels(sheet, rows, role) for role in ("id", "order", "name", "address")
    )
    addresses = [sheet.address(row) for row in rows]
    return Places(
        coordinates=coordinates,
        weights=weights,
        service_times=_service_times(sheet, own_lines),
        truck_only=truck_only,
        windows=windows.minutes,
        start=windows.start.clock,
        clock_change=windows.start.change,
        priorities=priorities,
        geographic=sheet.is_geographic,
        names=names or written or ids or numbers or (addresses if any(addresses) else None),
        ids=ids or numbers,
        orders=numbers or ids,
        addresses=addresses if any(addresses) else None,
        map=finder.map,
        file_rows=[index_of[row.number] for row in rows],
        repeats_depot=bool(depot.row and depot.copies),
        notes=notes,
        sources=[row.name if row.number else row.noun for row in rows],
        unit_is_assumed="x" in sheet.columns and not sheet.unit("x"),
    )


def _labels(sheet: Sheet, rows: list[Row], role: str) -> list[str] | None:
    if role not in sheet.columns:
        return None
    read = sheet.text if role == "name" else sheet.code
    return [read(row, role) if row.number else "Depot" for row in rows]


def _is_truck_only(sheet: Sheet, lines: list[Row]) -> bool:
    return any(
        sheet.mark(row, "truck_only")
        or sheet.mark(row, "drone_allowed") is False
        or words(sheet.text(row, "type")) in (["truck"], ["truck", "only"])
        for row in lines
    )


def _service_times(sheet: Sheet, own_lines: list[list[Row]]) -> Floats | None:
    """An order has one stop, as long as the longest of its lines says."""
    if "service" not in sheet.columns:
        return None
    stated = (
        [sheet.number(row, "service") for row in lines if sheet.text(row, "service")]
        for lines in own_lines
    )
    return np.array([0.0, *(max(times, default=np.nan) for times in stated)])


def _ends_with_total(sheet: Sheet, body: list[Row]) -> bool:
    """A last row called total is one if it has no position, or the sum of the others'."""
    *rows, last = body
    if not rows or "".join(words(next(filter(None, last.cells)))) not in _TOTALS:
        return False
    with suppress(InputError):  # a sum may be too large for a position
        if not np.allclose(sheet.position(last), np.sum([*map(sheet.position, rows)], 0), 1e-3):
            return False
    return True
