"""The time windows of a list, in two cells or one, as minutes from the start."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.window_cells import ROLES, Limit, Window, sets_limit, sides_of
from pdsc.formats.lists.window_numbers import WindowNumbers
from pdsc.formats.lists.window_times import Start, read_times
from pdsc.formats.moments import parse_moment
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import MINUTES, Row, words


class Windows(NamedTuple):
    minutes: Floats | None  # None if nothing sets a limit
    start: Start
    unit: float | None  # of their numbers, if that is known


def read_windows(sheet: Sheet, rows: list[Row], options: ReadOptions, notes: list[str]) -> Windows:
    """For the depot's row and then the customers'."""
    if not sheet.columns.keys() & ROLES:
        options.refuse("to a list without windows", "windows_from")
    windows = [window for node, row in enumerate(rows) for window in _windows(sheet, node, row)]
    unit = WindowNumbers(sheet, windows, options, notes).read()
    start = read_times(windows, options.start, notes)
    minutes = np.tile([0.0, np.inf], (len(rows), 1))
    for window in windows:
        _narrow(minutes[window.node], window, start.clock)
    binding = minutes[:, 0].any() or np.isfinite(minutes[:, 1]).any()
    return Windows(minutes if binding else None, start, unit)


def _windows(sheet: Sheet, node: int, row: Row) -> Iterator[Window]:
    if "window" in sheet.columns:
        with sheet.cell(row, "window") as text:
            sides = sides_of(text)
        yield Window(node, *(_limit(sheet, row, "window", side) for side in sides))
    yield Window(node, *(_limit(sheet, row, role, sheet.text(row, role)) for role in ROLES[1:]))


def _limit(sheet: Sheet, row: Row, role: str, text: str) -> Limit | None:
    if not sets_limit(text):
        return None
    limit = Limit(text, role, sheet.place(row, role), moment=parse_moment(text))
    if limit.moment:
        if limit.moment.zone is None and {"utc", "gmt"} & set(words(sheet.columns[role].title)):
            limit.moment = limit.moment._replace(zone=0)
        return limit
    with sheet.cell(row, role):
        if ":" in text or not text.lstrip("+-.,")[:1].isdigit():
            raise InputError(f"{shown(text)} is not a time of day such as 09:00, or a number")
        if (number := sheet.numbers.read(text, MINUTES)) < 0:
            raise InputError(f"the {role} must not be negative, as {shown(text)} is")
    if text[-1].isalpha():  # it names its own unit
        limit.minutes = number
    else:
        limit.number = number
    return limit


def _narrow(ends: Floats, window: Window, start: str | None) -> None:
    for side, limit in enumerate((window.opens, window.closes)):
        if limit is None or limit.minutes is None:
            continue
        minutes = np.inf if limit.minutes > limits.MAX_TIME else limit.minutes
        ends[side] = min(ends[1], minutes) if side else max(ends[0], minutes)
        if ends[1] < ends[0] or ends[0] == np.inf:
            cause = "it opens" if ends[0] else f"the start at {start}"
            raise limit.error(
                f"the window closes before {cause}; past midnight, go on with 24:00, 25:00"
            )
        if ends[0] and not window.node:
            raise limit.error("the depot opens after the vehicles leave; see --start")
