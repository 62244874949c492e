"""A list as an export of orders: some are closed, and one may take several lines."""

from collections.abc import Iterator
from typing import NamedTuple

from pdsc.basics.wording import count, listing, shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.headers import Stated, same_title
from pdsc.formats.lists.sheet import ADDRESS_ROLES, Sheet
from pdsc.formats.lists.window_cells import ROLES
from pdsc.formats.moments import parse_moment
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.tables import Row, as_mark, is_blank, words

_OPEN, _DOUBTFUL, _FINISHED, _CANCELLED = "open", "doubtful", "finished", "cancelled"
_STATES = {
    word: state
    for state, text in (
        (_OPEN, spellings.OPEN_ORDERS),
        (_FINISHED, spellings.FINISHED_ORDERS),
        (_CANCELLED, spellings.CANCELLED_ORDERS),
    )
    for word in text.split()
}
_OF_THE_STOP = ("x", "y", "latitude", "longitude", "position", *ADDRESS_ROLES, *ROLES)


class StatusColumn(NamedTuple):
    position: int
    title: str
    marks: str | None  # the state that a yes or a date stands for, as under "Cancelled at"

    def state(self, row: Row) -> str:
        cell = row.cell(self.position)
        word = as_mark(cell)
        if is_blank(cell) or (self.marks and word in spellings.NO):
            return _OPEN
        if self.marks:
            return self.marks if word in spellings.YES or parse_moment(cell) else _DOUBTFUL
        state = _STATES.get(word, _DOUBTFUL)
        if titles.has_stem(titles.bare_words(self.title), spellings.NOT_THE_DELIVERY):
            is_void = state == _CANCELLED and titles.has_stem(words(self.title), spellings.PAYMENT)
            return state if is_void else _OPEN  # a completed payment is no delivery
        return state


def status_columns(header: Row, rows: list[Row], stated: Stated) -> list[StatusColumn]:
    """There may be several, as for the payment and for the delivery."""
    found = []
    for position, title in enumerate(header.cells):
        parts = titles.bare_words(title)
        core = "".join(word for word in parts if word not in spellings.STATUS_FILLER)
        marks = _STATES.get(core) if _STATES.get(core) != _OPEN else None
        column = StatusColumn(position, title, marks)
        if "status" in stated:
            is_status = bool(stated["status"]) and same_title(stated["status"], title)
        elif marks or titles.has_stem(parts, spellings.STATUS):
            is_status = True
        else:  # as under "State", which may also be a part of an address
            cells = {"".join(words(row.cell(position))) for row in rows} - {""}
            states = set(map(_STATES.get, cells))
            is_status = None not in states and _CANCELLED in states
        found += [column] * is_status
    return found


def open_orders(columns: list[StatusColumn], rows: list[Row], notes: list[str]) -> list[Row]:
    """A row that says depot stays, whatever its status."""
    for column in columns:
        name, states = f"the column {shown(column.title)}", dict[str, list[Row]]()
        for row in rows:
            if not any(map(titles.says_depot, row.cells)):
                states.setdefault(column.state(row), []).append(row)
        for state in states.keys() & (_CANCELLED, _FINISHED):
            closed = {row.number for row in states[state]}
            rows = [row for row in rows if row.number not in closed]
            notes.append(
                f"{count(len(closed), 'row')} left out as {state} by {name}, "
                f"from {states[state][0].name} on."
            )
        if doubtful := states.get(_DOUBTFUL):
            values = listing(list(dict.fromkeys(row.cell(column.position) for row in doubtful)), 5)
            notes.append(
                f"{WARNING}{name} has a status that pdsc does not know ({values}), from "
                f"{doubtful[0].name} on; those orders are delivered, unless you delete them."
            )
    if not rows:
        raise InputError("every order is cancelled or finished; --column status= reads them all")
    return rows


def lines_of_orders(sheet: Sheet, rows: list[Row], notes: list[str]) -> dict[int, list[Row]]:
    """By the number of each stop's first row. A further line may leave the stop's cells empty."""
    lines: dict[int, list[Row]] = {}
    firsts: dict[str, list[Row]] = {}
    for row in rows:
        order = sheet.text(row, "order")
        earlier = firsts.setdefault(order, []) if order else []
        if first := next(_same_stop(sheet, row, earlier), None):
            lines[first.number].append(row)
        else:
            lines[row.number] = [row]
            earlier.append(row)
    if several := [own for own in lines.values() if len(own) > 1]:
        notes.append(
            f"Lines with the same {shown(sheet.columns['order'].title)} are one order with one "
            f"stop: {count(len(several), 'order')}, from {several[0][0].name} on."
        )
    return lines


def _same_stop(sheet: Sheet, row: Row, earlier: list[Row]) -> Iterator[Row]:
    """Parcels with numbers of their own can travel apart, so they stay apart."""
    roles = [*_OF_THE_STOP]
    if "id" in sheet.columns and titles.has_stem(
        words(sheet.columns["id"].title), spellings.PARCEL
    ):
        roles.append("id")
    cells = {role: sheet.text(row, role) for role in roles if earlier}
    for first in earlier[-50:]:
        if all(text in ("", sheet.text(first, role)) for role, text in cells.items()):
            yield first
