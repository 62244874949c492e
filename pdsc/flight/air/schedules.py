"""When a zone applies. What is not known for sure counts as applying."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

DAY = dt.timedelta(days=1)
_WIDEST_OFFSET = dt.timedelta(hours=14)


class Shift(NamedTuple):
    """Both moments have their offset from UTC."""

    start: dt.datetime
    end: dt.datetime


class Hours(NamedTuple):
    weekdays: frozenset[int]  # from Monday, 0
    start: dt.time | None  # None for an event such as sunrise
    end: dt.time | None

    def spans(self, shift: Shift) -> Iterator[tuple[dt.datetime, dt.datetime]]:
        """Those around the shift. A time without an offset may be UTC, or local."""
        start, end = self.start or dt.time(), self.end or dt.time()
        stated = start.tzinfo or end.tzinfo
        days = min((shift.end - shift.start).days, 7) + 4
        for zone in [stated] if stated else [dt.UTC, shift.start.tzinfo]:
            for date in (shift.start.date() + ahead * DAY for ahead in range(-3, days)):
                if date.weekday() in self.weekdays:
                    begins = dt.datetime.combine(date, start, start.tzinfo or zone)
                    ends = dt.datetime.combine(date, end, end.tzinfo or zone)
                    # From or to an event, the hours may run through the night.
                    overnight = ends <= begins or self.start is None or self.end is None
                    yield begins, ends + DAY * (overnight + (self.end is None))


class Period(NamedTuple):
    start: dt.datetime | None
    end: dt.datetime | None
    hours: tuple[Hours, ...]  # without any, it applies all the time

    def applies(self, shift: Shift) -> bool:
        first = max(shift.start, _at_the(self.start, -1)) if self.start else shift.start
        last = min(shift.end, _at_the(self.end, 1)) if self.end else shift.end
        spans = (span for hours in self.hours for span in hours.spans(Shift(first, last)))
        return first <= last and (
            not self.hours or any(start <= last and first <= end for start, end in spans)
        )


def _at_the(moment: dt.datetime, side: int) -> dt.datetime:
    """The earliest (-1) or latest (1) that a moment can be."""
    if moment.tzinfo:
        return moment
    return moment.replace(tzinfo=dt.timezone(-side * _WIDEST_OFFSET))
