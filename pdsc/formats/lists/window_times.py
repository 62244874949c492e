"""From dates, zones and times of day to minutes from the start."""

import math
from typing import NamedTuple

from pdsc.basics.clock_times import LONGEST_NIGHT, ClockChange
from pdsc.basics.wording import shown
from pdsc.formats.lists import window_dates
from pdsc.formats.lists.window_cells import Limit, Window
from pdsc.formats.lists.window_dates import Days
from pdsc.formats.lists.window_zones import day_clock
from pdsc.formats.moments import DAY, Moment, clock_of, start_moment

_SURELY_TONIGHT = 8 * 60


class Start(NamedTuple):
    clock: str | None
    change: ClockChange | None = None


class _End(NamedTuple):
    """Of a window."""

    minutes: float  # from the start, as if that were on its own day. Infinite without a time
    day: int | None = None
    limit: Limit | None = None
    recurs: bool = True  # not where a count, or an hour from 24 on, has said which day is meant


class _Span(NamedTuple):
    """A window in minutes from the start, as if that were on the day when it opens."""

    node: int
    opening: _End
    closing: _End
    opens: float
    closes: float

    @property
    def day(self) -> int | None:
        return self.opening.day or self.closing.day


def read_times(windows: list[Window], start: str | None, notes: list[str]) -> Start:
    """Give each moment its minutes. The start is the given one, or else the depot's opening."""
    limits = [limit for window in windows for limit in window[1:] if limit and limit.moment]
    stated = None if start is None else start_moment(start)
    days = window_dates.numbered_days(limits, stated, start)
    window_dates.mark_plain_dates(limits, days)
    timed = [limit for limit in limits if _time_of(limit)]
    leaving, change = stated or _depots_opening(windows), None
    day = days.get(stated.date) if stated else None
    if timed:
        if not leaving:
            is_unix = timed[0].number and timed[0].moment and timed[0].moment.date
            kind = "a Unix time" if is_unix else "a time of day"
            raise timed[0].error(
                f"{kind} needs the time at which the vehicles leave: --start HH:MM"
            )
        zone, change = day_clock(leaving, timed, days, notes)
        spans = [_span(window, leaving, zone, days) for window in windows]
        day = days.get(leaving.date) or _first_day(spans)
        _place(spans, day, notes)
    window_dates.check_plain_dates(windows, days, day, notes)
    return Start(leaving and clock_of(leaving), change)


def _time_of(limit: Limit | None) -> Moment | None:
    """Its moment, if that has a time of day."""
    has_time = limit and limit.moment and limit.moment.minutes is not None
    return limit.moment if limit and has_time else None


def _depots_opening(windows: list[Window]) -> Moment | None:
    openings = (_time_of(window.opens) for window in windows if not window.node)
    return next(filter(None, openings), None)


def _span(window: Window, leaving: Moment, zone: int, days: Days) -> _Span:
    def end(limit: Limit | None, absent: float) -> _End:
        if not (limit and (moment := _time_of(limit))):
            return _End(absent)
        clock, ahead = moment.minutes or 0, 0 if moment.zone is None else moment.zone - zone
        recurs = clock < DAY and not limit.is_count
        return _End(clock - ahead - (leaving.minutes or 0), days.get(moment.date), limit, recurs)

    opening, closing = end(window.opens, -math.inf), end(window.closes, math.inf)
    closes = closing.minutes + DAY * _midnights_between(opening, closing)
    return _Span(window.node, opening, closing, opening.minutes, closes)


def _midnights_between(opening: _End, closing: _End) -> int:
    if opening.day and closing.day:
        return closing.day - opening.day
    if not (closing.recurs and (moment := _time_of(closing.limit))):
        return 0
    at_midnight = moment.minutes == 0 and not closing.day
    return int(at_midnight or 0 < closing.minutes + DAY - opening.minutes <= LONGEST_NIGHT)


def _first_day(spans: list[_Span]) -> int | None:
    """The day that fits the first window, unless others open only later."""
    dated = [(span.day, span) for span in spans if span.day]
    if not dated:
        return None

    def first_moment(entry: tuple[int, _Span]) -> float:
        day, span = entry
        return DAY * day + (span.opens if span.opening.limit else span.closes)

    day, first = min(dated, key=first_moment)
    is_tonight = (first.closes if first.closing.limit else first.opens) + DAY <= LONGEST_NIGHT
    openings = [own + math.floor(span.opens / DAY) for own, span in dated if span.opening.limit]
    return max([day - is_tonight, *openings])


def _place(spans: list[_Span], day: int | None, notes: list[str]) -> None:
    passes_midnight = False
    for span in spans:
        later = span.day - day if span.day and day else _days_later(span)
        passes_midnight |= later > 0 and not span.day
        opens, closes = span.opens + DAY * later, span.closes + DAY * later
        is_elsewhen = opens >= DAY or (closes < 0 and later < 0)
        for limit, minutes in ((span.opening.limit, opens), (span.closing.limit, closes)):
            if limit:
                limit.minutes = minutes
                if span.day and day and is_elsewhen:
                    raise window_dates.on_another_day(limit, day)
    if passes_midnight:
        notes.append("Times of day before the start are read as after midnight.")


def _days_later(span: _Span) -> int:
    """A time of day comes round every day. This picks the turn that the planner means."""
    if not (span.opening.recurs and span.closing.recurs):
        return 0
    if span.closing.limit:
        open_since_yesterday = span.opening.limit and span.opens < DAY < span.closes
        return -1 if open_since_yesterday else int(span.closes + DAY <= LONGEST_NIGHT)
    limit, tomorrow = span.opening.limit, span.opens + DAY
    if not (span.node and limit and tomorrow < LONGEST_NIGHT):
        return 0
    at_midnight = limit.moment == Moment(0)  # which often stands for no limit
    if at_midnight or tomorrow > _SURELY_TONIGHT:
        raise limit.error(
            f"{shown(limit.text)} may be before the start or after midnight; "
            "leave it empty or, past midnight, go on with 24:00, 25:00"
        )
    return 1
