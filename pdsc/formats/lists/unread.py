"""Warnings for what a list says and pdsc does not use: by the titles, and by the values."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from pdsc.basics.wording import count, shown
from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.window_cells import (
    ROLES,
    digits_as_clock,
    is_clock_range,
    is_time_of_day,
    number_range,
)
from pdsc.formats.moments import DAY, parse_moment
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import KILOGRAMS, MINUTES, Row, is_blank, parse_number, words

_SAMPLE = 100  # cells of a column
_MOST_COLUMNS, _MOST_WARNINGS = 300, 20
_DURATION = re.compile(r"0?[0-2]:\d\d(:\d\d)?|PT\d[\dHMS.]*")
_AMOUNT = re.compile(r"[\d.,]+ ?([^\W\d]+)\.?")
_PRICE = re.compile(r"0|\d+[.,]\d\d")
_TOP_FLOOR = 50
_UNSET = {"0", "", *spellings.NO}


def warn_of_unread(
    sheet: Sheet,
    header: Row,
    customers: list[Row],
    declined: set[str],
    options: ReadOptions,
) -> list[str]:
    """`declined` has the roles that the user has told pdsc to ignore."""
    used = {column.position: role for role, column in sheet.columns.items()}
    positions = range(min(len(header.cells), _MOST_COLUMNS))
    columns = [_Column(header, customers, position) for position in positions]
    unread = [column for column in columns if column.position not in used and column.cells]
    _pair_up(unread)
    judge, found = _Judge(sheet, declined, options), list[str]()
    for column in columns:
        if column in unread or used.get(column.position) == "type":
            found += _pickups_in(column, customers)
        if column in unread:
            if warning := judge.warning(column):
                found.append(warning)
        elif column.position in used and column.says(spellings.PICKUP):
            found.append(f"pdsc has no rule for pickups, and reads {column.name} as a delivery's")
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [
            f"{len(found) - _MOST_WARNINGS} more columns would get such a warning"
        ]
    return [f"{WARNING}{text}." for text in found]


class _Column:
    def __init__(self, header: Row, rows: list[Row], position: int) -> None:
        self.position, self.title = position, header.cell(position)
        self.name = f"the column {shown(self.title) if self.title else position + 1}"
        self.words = titles.bare_words(self.title)
        filled = (row.cell(position) for row in rows)
        self.every_cell = [cell[:120] for cell in filled if not is_blank(cell)]
        self.cells = self.every_cell[:: len(self.every_cell) // _SAMPLE + 1]
        numbers = [parse_number(cell.replace(",", ".")) for cell in self.cells]
        self.numbers = [number for number in numbers if number is not None]
        if 2 * len(self.numbers) <= len(numbers) or not any(self.numbers):
            self.numbers = []
        self.side = titles.side_of(self.title)  # of a window
        self.is_paired = False  # with a neighbour, like the ends of windows

    def says(self, stems: str) -> bool:
        return titles.has_stem(self.words, stems)

    def mostly(self, fits: Callable[[str], object]) -> bool:
        return 2 * sum(bool(fits(cell)) for cell in self.cells) >= len(self.cells)

    def has_unit(self, units: dict[str, float]) -> bool:
        """In its cells, or at the end of a title above numbers."""

        def names_unit(cell: str) -> bool:
            found = _AMOUNT.fullmatch(cell)
            return bool(found and found[1].lower() in units)

        in_title = self.is_measure() and any(word in units for word in self.words[-1:])
        return in_title or self.mostly(names_unit)

    def is_measure(self) -> bool:
        """Numbers, and none of those that lists are known to have for other reasons."""
        return bool(self.numbers) and min(self.numbers) >= 0 and not self.says(spellings.NO_MEASURE)

    def in_steps(self, step: int, lowest: float, highest: float) -> bool:
        return self.is_measure() and all(
            not n % step and (not n or lowest <= n <= highest) for n in self.numbers
        )


def _pair_up(columns: list[_Column]) -> None:
    for one, other in pairwise(columns):
        ends = list(zip(one.numbers, other.numbers, strict=False))
        if one.is_measure() and other.is_measure() and len(ends) > 2 and all(map(_is_window, ends)):
            one.is_paired = other.is_paired = True
            one.side, other.side = one.side or "earliest", other.side or "latest"


def _is_window(ends: Sequence[float]) -> bool:
    """In round minutes or seconds, or in hours of the day."""
    if len(ends) != 2 or not ends[0] < ends[1] <= 2 * 60 * DAY:
        return False
    in_minutes = ends[1] >= 30 and not any(end % 5 for end in ends)
    return in_minutes or (ends[0] >= 5 and ends[1] <= 24 and not any(end % 0.5 for end in ends))


def _pickups_in(column: _Column, customers: list[Row]) -> Iterator[str]:
    kinds = {cell: "".join(words(cell)) for cell in set(column.every_cell) if len(cell) < 30}
    marks = {"p"} if set(kinds.values()) == {"p", "d"} else spellings.PICKUP_MARKS
    if rows := [row for row in customers if kinds.get(row.cell(column.position)) in marks]:
        yield (
            f"{column.name} marks {count(len(rows), 'pickup')}, from {rows[0].name} on; "
            "pdsc has no rule for pickups, and plans them as deliveries from the depot"
        )


class _Judge:
    def __init__(self, sheet: Sheet, declined: set[str], options: ReadOptions) -> None:
        self._roles, self._declined = sheet.columns.keys(), declined
        self._has_capacity = options.truck_capacity is not None
        self._leaves_over = bool(options.leave_over)
        self._weights_count = self._has_capacity or options.weight is not None

    def warning(self, column: _Column) -> str | None:
        role = self._likely_role(column)
        return self._of_rule(column, role) or self._of_role(column, role)

    def _of_rule(self, column: _Column, role: str | None) -> str | None:
        """One that pdsc does not model."""
        if all("".join(words(cell.removesuffix(".0"))) in _UNSET for cell in column.every_cell):
            return None
        if column.says(spellings.PRIORITY):
            return self._of_priority(column)
        is_second = titles.is_second(column.title)
        is_size = column.says(spellings.SIZES) or (is_second and role == "weight")
        is_size |= self._has_capacity and column.says(spellings.COUNTS)
        if column.says(spellings.PICKUP):
            rule, instead = "pickups", "plans only deliveries"
        elif column.numbers and column.says(spellings.MOST) and column.says(spellings.TOUR):
            rule, instead = "a limit on a tour's length", "limits tours only by the shift"
        elif is_second and role in ROLES and self._roles & ROLES:
            rule, instead = "a second window", "keeps to the first"
        elif is_size and any(map(re.compile(r"\d").search, column.cells)):
            rule, instead = "a second kind of capacity", "loads trucks by weight alone"
        elif column.mostly(lambda cell: cell.lower() in spellings.PARTS_OF_DAY):
            rule, instead = "a part of the day", "serves at any time; write it as 8:00-12:00"
        elif column.says(spellings.OTHER_RULES):
            rule, instead = "skills or an order", "lets any vehicle serve at any turn"
        elif column.says(spellings.DELIVERY_DAY) and _has_several_dates(column):
            rule, instead = "several days", "plans all parcels on one"
        else:
            return None
        return f"{column.name} is ignored: pdsc has no rule for {rule}, and {instead}"

    def _of_priority(self, column: _Column) -> str | None:
        if not self._leaves_over:
            return (
                f"{column.name} is ignored: pdsc has no rule for priorities in the order of stops; "
                "they say who is served under --leave-over"
            )
        flag = f"--column {_quoted(f'priority={column.title}')}"
        return (
            None
            if "priority" in self._declined
            else f"{column.name} is ignored; to use it, give {flag}"
        )

    def _of_role(self, column: _Column, role: str | None) -> str | None:
        if not role or self._declined & (set(ROLES) if role in ROLES else {role}):
            return None
        looks = {"service": "durations", "weight": "weights"}.get(role, "times of day")
        roles = [role] if column.side or role != "earliest" else ["earliest", "latest"]
        flags = " or ".join(f"--column {_quoted(f'{role}={column.title}')}" for role in roles)
        advice = f"to use it, give {flags}" if column.title else "to use it, give it a title"
        return f"{column.name} looks like {looks}, but is ignored; {advice}"

    def _likely_role(self, column: _Column) -> str | None:
        is_timed, is_stop = column.says(spellings.TIMES), column.says(spellings.DURATIONS)
        side = column.side or "earliest"
        if any(map(is_clock_range, column.cells)) or _are_ranges(column, is_timed):
            return "window"
        if column.mostly(_DURATION.fullmatch) and not column.side:
            return "service"
        if any(map(_has_time_of_day, column.cells)) and (column.is_measure() or not column.numbers):
            return side
        if column.has_unit(KILOGRAMS) or (column.is_measure() and column.says(spellings.WEIGHTS)):
            return "weight"
        if column.has_unit(MINUTES) or (column.is_measure() and is_stop):
            return column.side or "service"
        if column.is_measure() and (is_timed or column.is_paired or _are_times(column)):
            return side if column.side or max(column.numbers) > 120 else "service"
        if not column.is_measure() or _are_labels(column):
            return None
        if self._weights_count and "weight" not in self._roles:
            return "weight"
        like_stops = column.in_steps(5, 5, 120) or column.in_steps(60, 120, 3600)
        return "service" if like_stops and "service" not in self._roles else None


def _has_time_of_day(cell: str) -> bool:
    moment = parse_moment(cell)
    is_plain_date = moment and moment.date and not moment.minutes
    return is_time_of_day(cell) and not is_plain_date


def _are_ranges(column: _Column, is_timed: bool) -> bool:
    if is_timed:
        return column.mostly(number_range)
    like_windows = all(_is_window(number_range(cell)) for cell in column.cells)
    return like_windows and not column.says(spellings.NO_MEASURE)


def _are_times(column: _Column) -> bool:
    """Seconds since midnight, or as in 0930. Postcodes are seldom all so round."""
    clocks = [digits_as_clock(cell) if cell.isdigit() else None for cell in column.cells]
    as_digits = all(
        clock and 300 <= (m := clock.minutes or 0) <= DAY and not m % 15 for clock in clocks
    )
    return len(column.cells) > 1 and (as_digits or column.in_steps(300, 4 * 3600, 60 * DAY))


def _are_labels(column: _Column) -> bool:
    """Prices, floors, postcodes, running numbers and the like, under any title."""
    if all(_PRICE.fullmatch(cell) for cell in column.cells):
        return True
    if any(number % 1 for number in column.numbers):
        return False
    if 0 in column.numbers and max(column.numbers) <= _TOP_FLOOR:
        return not column.in_steps(5, 5, _TOP_FLOOR)  # as stops are, and floors are not
    steps = {later - number for number, later in pairwise(column.numbers)}
    are_codes = all(number >= 1000 for number in column.numbers if number)
    return (are_codes and not column.in_steps(10, 0, 1e5)) or steps == {1}


def _has_several_dates(column: _Column) -> bool:
    moments = map(parse_moment, set(column.every_cell))
    return len({moment.date for moment in moments if moment and moment.date}) > 1


def _quoted(argument: str) -> str:
    return argument if re.fullmatch(r"[\w=.-]{1,80}", argument) else f'"{argument[:80]}"'
