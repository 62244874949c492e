"""What the numbers in a list's windows count, and from when. They are judged together."""

import datetime
import re

from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.window_cells import Limit, Window, digits_as_clock
from pdsc.formats.moments import DAY, Moment, start_moment, unix_moment
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import MINUTES, words

SECOND = MINUTES["s"]
_USUAL_START = 7 * 60
_LONG_WAIT = 4 * 60  # no day is planned so that everyone waits this long
_SURELY_SECONDS = 10 * DAY
_SERIAL_DAYS = 36_526, 73_050  # of spreadsheets, from 2000 to 2099
_ENDLESS = re.compile(r"9{4,}|10{5,}|2147483647|4294967295")  # as people write "no limit"


class WindowNumbers:
    def __init__(
        self, sheet: Sheet, windows: list[Window], options: ReadOptions, notes: list[str]
    ) -> None:
        self._sheet, self._options, self._notes = sheet, options, notes
        self._start = options.start and start_moment(options.start).minutes
        self._opens = [w.opens for w in windows if w.opens and w.opens.number]
        self._closes = [w.closes for w in windows if w.closes and w.closes.number is not None]
        self._depot_opens = any(w.opens and w.opens.number for w in windows if not w.node)
        self._limits = self._opens + self._closes
        self._telling = [n for n in self._limits if n.number and not _ENDLESS.fullmatch(n.text)]

    def read(self) -> float | None:
        """Give each number its moment or its minutes. Return the unit, if it is known."""
        if self._telling and (self._read_as_dates() or self._read_as_clock()):
            return None
        untitled = [n for n in self._telling if not self._sheet.unit(n.role)]
        guessed = self._unit(untitled) if untitled else None
        for limit in self._limits:
            limit.minutes = (limit.number or 0) * (self._sheet.unit(limit.role) or guessed or 1)
        if self._telling and self._count_from_midnight(bool(untitled), guessed):
            for limit in self._limits:
                limit.moment, limit.is_count = Moment(limit.minutes), True
        return guessed or next((self._sheet.unit(n.role) for n in self._telling), None)

    def _read_as_dates(self) -> bool:
        numbers = [limit.number or 0 for limit in self._telling]
        low, high = min(numbers), max(numbers)
        is_serial = _SERIAL_DAYS[0] <= low <= high <= min(low + 31, _SERIAL_DAYS[1])
        if unix_moment(low) and unix_moment(high):
            read, form = unix_moment, "Unix times"
        elif is_serial and any(n % 60 for n in numbers) and not self._has_unit():
            read, form = _serial_moment, "a spreadsheet's dates"
        else:
            return False
        for limit in self._telling:
            limit.moment = read(limit.number or 0)
        self._notes.append(f"The windows' numbers are read as {form}.")
        return True

    def _read_as_clock(self) -> bool:
        titles = {word for n in self._telling for word in words(self._sheet.columns[n.role].title)}
        stated = self._options.units().get("window") == "hhmm" or "hhmm" in titles
        padded = any(re.fullmatch(r"0\d[.,]?\d\d", limit.text) for limit in self._telling)
        if not stated and (not padded or self._has_unit()):
            return False
        for limit in self._telling:
            if not (moment := digits_as_clock(limit.text)):
                raise limit.error(f"{limit.text} is not a time of day such as 0930")
            limit.moment = moment
        return True

    def _has_unit(self) -> bool:
        return any(self._sheet.unit(limit.role) for limit in self._telling)

    def _unit(self, untitled: list[Limit]) -> float | None:
        numbers = [limit.number or 0 for limit in untitled]
        last, largest = max(untitled, key=lambda limit: limit.number or 0), max(numbers)
        if largest > 7 * 60 * DAY:
            raise last.error(f"{last.text} is no time within a week, and no Unix time")
        if largest >= _SURELY_SECONDS:
            self._notes.append("The windows' numbers are too large for minutes, and count seconds.")
            return SECOND
        as_digits = all(600 <= n <= 2400 and n % 100 in (0, 15, 30, 45) for n in numbers)
        hours = (self._start or _USUAL_START) / 60 < largest <= 24
        for fits, form, flags in (
            (largest < 1, "a share of a day", "window=days --windows-from midnight"),
            (hours, "an hour of the day", "window=h --windows-from midnight"),
            (as_digits, "a time such as 9:30", "window=hhmm"),
            (largest > DAY, "seconds", "window=s"),
        ):
            if fits:
                doubt = f"{last.text} may be {form} or minutes; give --unit {flags}, or window=min"
                in_whole_minutes = form == "seconds" and not any(n % 60 for n in numbers)
                if in_whole_minutes or (self._options.start and form != "seconds"):
                    raise last.error(doubt)
                self._notes.append(f"{WARNING}{last.where}: {doubt}. They are read as minutes.")
                break
        return None

    def _count_from_midnight(self, untitled: bool, guessed: float | None) -> bool:
        if self._options.windows_from:
            return self._options.windows_from == "midnight"
        first = min(self._telling, key=lambda limit: limit.minutes or 0)
        if not self._depot_opens and not self._could_be_of_the_day(first.minutes or 0):
            return False
        if self._depot_opens or (guessed and self._options.start):
            self._notes.append("The windows count from midnight.")
            return True
        unit = "seconds" if (guessed or self._sheet.unit(first.role)) == SECOND else "it"
        doubt = (
            f"{first.text} is the first time of any window, so {unit} may count from midnight; "
            "give --windows-from midnight and --start HH:MM, or --windows-from start"
        )
        if guessed or (untitled and self._options.start):
            raise first.error(doubt)
        self._notes.append(f"{WARNING}{first.where}: {doubt}. They are counted from the start.")
        return False

    def _could_be_of_the_day(self, first: float) -> bool:
        if first < _LONG_WAIT or first > 2 * DAY:
            return False
        if not self._options.start:
            return bool(self._opens) or first >= _USUAL_START
        start = self._start or 0
        return start > 0 and all((limit.minutes or 0) >= start for limit in self._closes)


def _serial_moment(number: float) -> Moment:
    date = datetime.date(1899, 12, 30) + datetime.timedelta(int(number))
    return Moment(round(number % 1 * DAY * 60) / 60, date.isoformat())
