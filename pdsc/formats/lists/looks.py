"""What a column looks like, by its title and its values."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from pdsc.basics.wording import shown
from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.window_cells import (
    digits_as_clock,
    is_clock_range,
    is_time_of_day,
    number_range,
)
from pdsc.formats.moments import DAY, parse_moment
from pdsc.formats.text.tables import KILOGRAMS, MINUTES, Row, is_blank, parse_number

_SAMPLE = 100  # cells of a column
_DURATION = re.compile(r"0?[0-2]:\d\d(:\d\d)?|PT\d[\dHMS.]*")
_AMOUNT = re.compile(r"[\d.,]+ ?([^\W\d]+)\.?")
_PRICE = re.compile(r"0|\d+[.,]\d\d")
_TOP_FLOOR = 50
_LONGEST_STOP = 120


class Sample:
    """Of one column's cells."""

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


def pair_up(columns: list[Sample]) -> None:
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


def likely_role(column: Sample) -> str | None:
    """The first look that it has decides."""
    return next((role(column) for has, role in _LOOKS if has(column)), None)


def is_plain_measure(column: Sample) -> bool:
    """Numbers that may be of any role, as they have none of the looks above."""
    return column.is_measure() and not _are_labels(column)


def _has_windows(column: Sample) -> bool:
    return any(map(is_clock_range, column.cells)) or _are_ranges(column)


def _has_durations(column: Sample) -> bool:
    return column.mostly(_DURATION.fullmatch) and not column.side


def _has_times_of_day(column: Sample) -> bool:
    may_be_times = column.is_measure() or not column.numbers
    return may_be_times and any(map(_has_time_of_day, column.cells))


def _has_weights(column: Sample) -> bool:
    return column.has_unit(KILOGRAMS) or (column.is_measure() and column.says(spellings.WEIGHTS))


def _has_minutes(column: Sample) -> bool:
    return column.has_unit(MINUTES) or (column.is_measure() and column.says(spellings.DURATIONS))


def _counts_time(column: Sample) -> bool:
    is_timed = column.says(spellings.TIMES) or column.is_paired
    return column.is_measure() and (is_timed or _are_times(column))


def _end_or_stop(column: Sample) -> str:
    return column.side or ("earliest" if max(column.numbers) > _LONGEST_STOP else "service")


_LOOKS: tuple[tuple[Callable[[Sample], bool], Callable[[Sample], str]], ...] = (
    (_has_windows, lambda _: "window"),
    (_has_durations, lambda _: "service"),
    (_has_times_of_day, lambda column: column.side or "earliest"),
    (_has_weights, lambda _: "weight"),
    (_has_minutes, lambda column: column.side or "service"),
    (_counts_time, _end_or_stop),
)


def _has_time_of_day(cell: str) -> bool:
    moment = parse_moment(cell)
    is_plain_date = moment and moment.date and not moment.minutes
    return is_time_of_day(cell) and not is_plain_date


def _are_ranges(column: Sample) -> bool:
    if column.says(spellings.TIMES):
        return column.mostly(number_range)
    like_windows = all(_is_window(number_range(cell)) for cell in column.cells)
    return like_windows and not column.says(spellings.NO_MEASURE)


def _are_times(column: Sample) -> bool:
    """Seconds since midnight, or as in 0930. Postcodes are seldom all so round."""
    clocks = [digits_as_clock(cell) if cell.isdigit() else None for cell in column.cells]
    as_digits = all(
        clock and 300 <= (m := clock.minutes or 0) <= DAY and not m % 15 for clock in clocks
    )
    return len(column.cells) > 1 and (as_digits or column.in_steps(300, 4 * 3600, 60 * DAY))


def _are_labels(column: Sample) -> bool:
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
