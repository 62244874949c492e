"""A date, a time of day or both, perhaps with a zone, as people and programs write them."""

import datetime
import functools
import re
from typing import NamedTuple

from pdsc.basics.clock_times import clock_text, parse_clock
from pdsc.basics.wording import shown
from pdsc.errors import InputError

DAY = 24 * 60
_UNIX_SECONDS = 1e9, 4e9  # from 2001 to 2096
_MOMENT = re.compile(
    r"""(?:(?P<date>(?:[a-z]{3,9},?\ )?(?:
        \d{4}[-/.]\d\d?[-/.]\d\d?
        | \d\d?[-/.]\d\d?[-/.]\d{4} | \d\d?/\d\d?/\d\d | \d\d?[-.]\d\d?[-.]\d\d(?=\ )
        | \d\d?[-.\ ]+[a-z]{3,9}[-.,\ ]+\d\d(?:\d\d)? | [a-z]{3,9}\.?\ \d\d?,?\ \d{4}
    ))(?:T|,?\ (?:at\ )?|$))?
    (?P<clock>\d.*?)?
    \ ?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?
    """,
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# Spreadsheets and pandas put these in front of a time that has no date.
_NO_DATES = {"1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1904-01-02", "1970-01-01"}


class Moment(NamedTuple):
    minutes: float | None  # since midnight; None for a date alone
    date: str = ""  # as written
    zone: int | None = None  # minutes ahead of UTC


@functools.lru_cache(maxsize=4096)
def parse_moment(text: str, single: bool = False) -> Moment | None:
    """A bare number is none. Nor is 09:00-11:00, unless the text is known to be a `single` time."""
    text = " ".join(text[:100].split())
    if not (found := _MOMENT.fullmatch(text)):
        return None
    date, minutes = found["date"] or "", parse_clock(found["clock"] or "")
    if minutes is None:
        return Moment(None, date) if date and not (found["clock"] or found["zone"]) else None
    by_program = re.search(r"\dT\d|:\d\d:\d\d|UTC|GMT| -\d{4}$", text)
    if found["sign"] == "-" and not (single or (date and by_program)):
        return None
    ahead = 60 * int(found["hours"] or 0) + int(found["minutes"] or 0)
    zone = (-ahead if found["sign"] == "-" else ahead) if found["zone"] else None
    return Moment(minutes, "" if date in _NO_DATES else date, zone)


def unix_moment(number: float) -> Moment | None:
    """From seconds or milliseconds since 1970."""
    for seconds in (number, number / 1000):
        if _UNIX_SECONDS[0] <= seconds <= _UNIX_SECONDS[1]:
            days, minutes = divmod(seconds, 60 * DAY)
            date = datetime.date(1970, 1, 1) + datetime.timedelta(days)
            return Moment(minutes / 60, date.isoformat(), 0)
    return None


def start_moment(start: object) -> Moment:
    moment = parse_moment(str(start), single=True)  # a time or datetime reads as one too
    if moment is None or moment.minutes is None:
        raise InputError(f"--start must be a time of day such as 08:00, not {shown(start)}")
    return moment


def exact_moment(start: object) -> datetime.datetime | None:
    """None unless it has an offset from UTC, and a date that can be read in one way only."""
    minutes, date, zone = start_moment(start)
    days = {_day(date, first) for first in (True, False)} - {None} if date else set()
    if zone is None or len(days) != 1 or abs(zone) >= DAY:
        return None
    midnight = datetime.datetime.fromordinal(days.pop() or 1)
    offset = datetime.timezone(datetime.timedelta(minutes=zone))
    known = 1900 < midnight.year < 9000
    return (
        midnight.replace(tzinfo=offset) + datetime.timedelta(minutes=minutes or 0)
        if known
        else None
    )


def clock_of(moment: Moment) -> str:
    return clock_text(moment.minutes or 0, seconds=bool((moment.minutes or 0) % 1))


def day_numbers(dates: set[str]) -> dict[str, int | None]:
    """None for no real date. Day and month are in the order that keeps the dates closest."""
    readings = [{date: _day(date, first) for date in dates} for first in (True, False)]

    def spread(days: dict[str, int | None]) -> tuple[int, int]:
        real = [day for day in days.values() if day]
        return -len(real), max(real, default=0) - min(real, default=0)

    return min(readings, key=spread)


def _day(date: str, day_first: bool) -> int | None:
    from dateutil.parser import parse  # which a list without dates does without

    try:
        return parse(date, dayfirst=day_first and not re.search(r"\d{4}[-/.]", date)).toordinal()
    except (ValueError, OverflowError):
        return None
