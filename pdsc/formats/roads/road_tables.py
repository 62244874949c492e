"""Tables of road times in delimited text: a from-to list, or a square matrix."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.roads.answers import NO_ROAD
from pdsc.formats.roads.node_labels import NodeLabels, label_key
from pdsc.formats.text.tables import (
    KILOMETRES,
    MINUTES,
    NumberReader,
    Row,
    likely_separator,
    number_at,
    parse_number,
    split_rows,
    words,
)

_FROM = {"from", "origin", "source", "orig", "src"}
_TO = {"to", "destination", "target", "dest", "dst"}
_TIME = {"time", "duration", "traveltime", *MINUTES}
_DISTANCE = {"distance", "dist", "length", *KILOMETRES}
_HEAD_ROWS = 50
_MOST_ROWS = limits.MAX_ROAD_CUSTOMERS + _HEAD_ROWS
_MISSING = ("", "-")
_NO_ROAD_TENTHS = ("214748364.7", "214748364.6")  # these are under the limit for a time
_NO_ROAD_WORDS = ("null", "none", "inf", "infinity", "∞")


class _Matrix(NamedTuple):
    body: list[Row]
    first_column: int
    down: list[str]  # no labels means the order of the customer list
    across: list[str]


def parse_road_table(text: str, nodes: NodeLabels) -> tuple[Floats, list[str]]:
    """The times, NaN where none is given, and the titles that may name their unit."""
    separator = likely_separator(text)
    rows = split_rows(text, separator)
    head = list(itertools.islice(rows, _HEAD_ROWS))
    numbers = NumberReader((cell for row in head for cell in row.cells), separator)
    for index, row in enumerate(head):
        if columns := _list_columns(row):
            body = itertools.chain(head[index + 1 :], rows)
            return _read_list(body, columns, nodes, numbers), [row.cells[columns[2]]]
    # Too many rows of three cells to be a matrix.
    if len(head) > 4 and all(len(row.cells) == 3 for row in head) and _is_number(head[0].cells[2]):
        return _read_list(itertools.chain(head, rows), (0, 1, 2), nodes, numbers), []
    titles, matrix = _find_matrix([*head, *itertools.islice(rows, _MOST_ROWS)], nodes)
    return _read_matrix(matrix, nodes, numbers), titles


def parse_road_distances(text: str, nodes: NodeLabels) -> Floats | None:
    """In km, from a list that has them."""
    separator = likely_separator(text)
    rows = split_rows(text, separator)
    head = list(itertools.islice(rows, _HEAD_ROWS))
    for index, row in enumerate(head):
        if columns := _list_columns(row):
            titles = {n: words(cell) for n, cell in enumerate(row.cells[:50]) if n not in columns}
            if not (found := [n for n, title in titles.items() if _DISTANCE & set(title)]):
                return None
            units = [KILOMETRES[word] for word in titles[found[0]] if word in KILOMETRES]
            if len(found) > 1 or len(units) != 1:
                raise InputError("exactly one column must be a distance, as in 'distance (m)'")
            numbers = NumberReader((cell for row in head for cell in row.cells), separator)
            body = itertools.chain(head[index + 1 :], rows)
            return units[0] * _read_list(body, (*columns[:2], found[0]), nodes, numbers)
    return None


def _list_columns(row: Row) -> tuple[int, int, int] | None:
    """Where from, to and the time are, if this is the header of a list."""
    titles = dict(enumerate(set(words(cell)) for cell in row.cells[:50]))
    origins = [n for n, title in titles.items() if title & _FROM and not title & _TO]
    destinations = [n for n, title in titles.items() if title & _TO and not title & _FROM]
    if not origins or not destinations:
        return None
    timed = {n for n, title in titles.items() if title & _TIME and not title & KILOMETRES.keys()}
    if len(times := timed - {*origins, *destinations}) != 1:
        raise InputError(f"row {row.number}: exactly one column must be a time, as in 'time (s)'")
    return origins[0], destinations[0], times.pop()


def _read_list(
    rows: Iterator[Row], columns: tuple[int, int, int], nodes: NodeLabels, numbers: NumberReader
) -> Floats:
    entries = [
        (row.number, row.cell(columns[0]), row.cell(columns[1]), _time(numbers, row, columns[2]))
        for row in itertools.islice(rows, _MOST_ROWS**2)
    ]
    labels = list({label for entry in entries for label in entry[1:3]})
    numbering = nodes.numbering(labels)
    node_of = {label: numbering.get(label_key(label)) for label in labels}
    times = np.full((nodes.count, nodes.count), np.nan)
    for number, origin, destination, time in entries:
        pair = node_of[origin], node_of[destination]
        if None not in pair:  # a list may cover more places than today's
            if times[pair] != time and not np.isnan(times[pair]):
                raise InputError(
                    f"row {number}: a second, different time "
                    f"from {shown(origin)} to {shown(destination)}"
                )
            times[pair] = time
    return times


def _find_matrix(rows: list[Row], nodes: NodeLabels) -> tuple[list[str], _Matrix]:
    """Tell titles, labels and times apart, by the table's shape."""
    if not rows:
        raise InputError("there are no times in the file")
    rows = [Row(row.number, _trimmed(row.cells)) for row in rows]
    titles, narrowest = [], max(len(rows[-1].cells) - 1, min(len(rows[-1].cells), 2))
    while len(rows[0].cells) < narrowest:
        titles += rows.pop(0).cells
    top, width = rows[0].cells, max(len(row.cells) for row in rows)
    side = [row.cells[0] for row in rows]

    _refuse_stray_line(rows)
    if len(rows) == width + 1:
        return titles, _Matrix(rows[1:], 0, top, top)
    if len(rows) == width - 1:
        return titles, _Matrix(rows, 1, side, side)
    if len(rows) != width:
        raise InputError(
            f"{len(rows)} rows of {width} cells are no square matrix, and no from-to list"
        )
    blank_diagonal = top[0] in _MISSING and width in nodes.sizes
    if blank_diagonal or (_is_number(top[0]) and width in (len(top), *nodes.sizes)):
        nodes.check_count(width, "the matrix")
        return titles, _Matrix(rows, 0, [], [])
    return titles + top[: 1 - width], _Matrix(rows[1:], 1, side[1:], top[1 - width :])


def _refuse_stray_line(rows: list[Row]) -> None:
    """Where labels stand on both sides, a total or a second label would shift the whole shape."""
    top, body = rows[0].cells, rows[1:]
    if all(map(_is_number, top)) or len(top) < max(len(row.cells) for row in rows):
        return  # there are no labels above, or no corner
    for first in (0, 1) if len(top) != len(rows) else ():
        side = [row.cell(first) for row in body]
        across, down = (set(map(label_key, labels)) for labels in (top[first + 1 :], side))
        if len(across & down) >= max(min(len(across), len(down)), 2):
            columns = top[:first] + [
                text for text in top[first + 1 :] if label_key(text) not in down
            ]
            for text in columns:
                raise InputError(
                    f"the matrix has a column {shown(text)}, but no such row; remove it"
                )
            for text in (text for text in side if label_key(text) not in map(label_key, top)):
                raise InputError(
                    f"the matrix has a row {shown(text)}, but no such column; remove it"
                )


def _read_matrix(matrix: _Matrix, nodes: NodeLabels, numbers: NumberReader) -> Floats:
    columns = range(
        matrix.first_column, matrix.first_column + (len(matrix.across) or len(matrix.body))
    )
    times = np.array([[_time(numbers, row, column) for column in columns] for row in matrix.body])
    if not matrix.across:
        return nodes.from_file_order(times)
    numbering, picks = nodes.numbering(matrix.across + matrix.down), []
    for keys in (list(map(label_key, labels)) for labels in (matrix.down, matrix.across)):
        if len(set(keys)) < len(keys):
            raise InputError("a place has two rows or two columns in the matrix")
        position = {numbering.get(key): index for index, key in enumerate(keys)}
        if absent := set(range(nodes.count)) - position.keys():
            raise InputError(f"the matrix has no times for {nodes.label(min(absent))}")
        picks.append([position[node] for node in range(nodes.count)])
    return times[np.ix_(*picks)]


def _is_number(cell: str) -> bool:
    return parse_number(cell.replace(",", ".")) is not None or cell.lower() in _NO_ROAD_WORDS


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _time(numbers: NumberReader, row: Row, column: int) -> float:
    cell = row.cell(column)
    if cell in _MISSING:
        return np.nan
    if cell.lower() in _NO_ROAD_WORDS or cell in _NO_ROAD_TENTHS:
        return np.inf
    try:
        return number_at(numbers, row, column, "a time", 0, limits.MAX_TIME)
    except InputError:
        with suppress(InputError):
            if numbers.read(cell) in NO_ROAD:
                return np.inf
        raise
