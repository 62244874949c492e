"""From dates, zones and times of day to minutes from the start."""

import datetime
import math

from pdsc.basics.clock_times import LONGEST_NIGHT
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists.window_cells import Limit, Window
from pdsc.formats.moments import DAY, Moment, clock_of, day_numbers, start_moment

_SURELY_TONIGHT = 8 * 60
_PAST_MIDNIGHT = "past midnight, go on with 24:00, 25:00"


def read_times(windows: list[Window], start: str | None, notes: list[str]) -> str | None:
    """Give each moment its minutes. Return the start: the given one, or the depot's opening."""
    limits = [limit for window in windows for limit in window[1:] if limit and limit.moment]
    stated = None if start is None else start_moment(start)
    moments = [moment for limit in limits if (moment := limit.moment)]
    days = day_numbers({moment.date for moment in [*moments, stated] if moment and moment.date})
    for limit in limits:
        if limit.moment and limit.moment.date and not days[limit.moment.date]:
            raise limit.error(f"{shown(limit.text)} has no valid date")
    if stated and stated.date and not days[stated.date]:
        raise InputError(f"--start {shown(start)} has no valid date")
    numbered = {date: day for date, day in days.items() if day}
    _mark_plain_dates(limits, numbered)
    timed = [limit for limit in limits if _is_timed(limit)]
    depot = [w.opens.moment for w in windows if not w.node and w.opens and _is_timed(w.opens)]
    leaving = stated or next(iter(depot), None)
    day = numbered.get(stated.date) if stated else None
    if timed and not leaving:
        kind = "a Unix time" if timed[0].number and moments[0].date else "a time of day"
        raise timed[0].error(f"{kind} needs the time at which the vehicles leave: --start HH:MM")
    if timed and leaving:
        clock = _Clock(leaving, _zone(leaving, timed, notes), numbered)
        day = clock.place(windows, notes)
    _check_dates(windows, numbered, day, notes)
    return leaving and clock_of(leaving)


def _is_timed(limit: Limit | None) -> bool:
    return bool(limit and limit.moment and limit.moment.minutes is not None)


def _mark_plain_dates(limits: list[Limit], days: dict[str, int]) -> None:
    """A spreadsheet gives a date the time 00:00. A true midnight ends or opens a day with times."""
    moments = [(limit, limit.moment) for limit in limits if limit.moment]
    timed_days = {days[moment.date] for _, moment in moments if moment.date and moment.minutes}
    for role in {limit.role for limit in limits}:
        own = [(limit, moment) for limit, moment in moments if limit.role == role]
        dates = {days.get(moment.date) for _, moment in own}
        if role == "earliest" and len(dates) == 1 and dates <= timed_days:
            continue
        if all(m.date and not m.minutes and days[m.date] - 1 not in timed_days for _, m in own):
            for limit, moment in own:
                limit.moment = Moment(None, moment.date)


def _zone(leaving: Moment, timed: list[Limit], notes: list[str]) -> int:
    """That of the day's clock."""
    zones = {limit.moment.zone: limit for limit in reversed(timed) if limit.moment}
    if zones.keys() == {None}:
        return 0
    if None in zones:
        raise zones[None].error(f"{shown(zones[None].text)} has no zone, though other times have")
    if leaving.zone is None and (0 in zones or len(zones) > 1):
        limit = zones.get(0, timed[0])
        kind = "are in several zones" if 0 not in zones else "are in UTC"
        kind = "are Unix times, in UTC" if limit.number else kind
        raise limit.error(
            f"the windows {kind}, so --start needs its zone, as in {clock_of(leaving)}+01:00"
        )
    zone = (next(iter(zones)) if leaving.zone is None else leaving.zone) or 0
    notes.append(f"Times of day are in UTC{f'{zone / 60:+g}' * bool(zone)}.")
    return zone


class _Clock:
    def __init__(self, leaving: Moment, zone: int, days: dict[str, int]) -> None:
        self._leaving, self._zone, self._days = leaving, zone, days
        self._passes_midnight = False

    def place(self, windows: list[Window], notes: list[str]) -> int | None:
        """Return the number of the start's day, if there are dates."""
        dated = [window for window in windows if any(map(self._day_of, window[1:]))]
        day = self._days.get(self._leaving.date) or (self._first_day(dated) if dated else None)
        for window in windows:
            opens, closes = self._ends(window)
            own_day = self._day_of(window.opens) or self._day_of(window.closes)
            later = own_day - day if own_day and day else self._days_later(window, opens, closes)
            self._passes_midnight |= later > 0 and not own_day
            opens, closes = opens + DAY * later, closes + DAY * later
            for limit, minutes in ((window.opens, opens), (window.closes, closes)):
                if limit and _is_timed(limit):
                    limit.minutes = minutes
                    if own_day and day and (opens >= DAY or (closes < 0 and later < 0)):
                        raise limit.error(_on_another_day(day))
        if self._passes_midnight:
            notes.append("Times of day before the start are read as after midnight.")
        return day

    def _day_of(self, limit: Limit | None) -> int | None:
        return (
            self._days.get(limit.moment.date)
            if limit and limit.moment and _is_timed(limit)
            else None
        )

    def _minutes(self, limit: Limit | None, absent: float) -> float:
        """From the start, as if that were on the limit's own day."""
        if not (limit and limit.moment and limit.moment.minutes is not None):
            return absent
        ahead = 0 if limit.moment.zone is None else limit.moment.zone - self._zone
        return limit.moment.minutes - ahead - (self._leaving.minutes or 0)

    def _ends(self, window: Window) -> tuple[float, float]:
        """From the start, as if that were on the day when the window opens."""
        opens = self._minutes(window.opens, -math.inf)
        closes = self._minutes(window.closes, math.inf)
        first, last = self._day_of(window.opens), self._day_of(window.closes)
        if first and last:
            return opens, closes + DAY * (last - first)
        if window.closes and window.closes.moment and _may_pass_midnight(window.closes):
            at_midnight = window.closes.moment.minutes == 0 and not last
            if at_midnight or 0 < closes + DAY - opens <= LONGEST_NIGHT:
                closes += DAY
        return opens, closes

    def _days_later(self, window: Window, opens: float, closes: float) -> int:
        """A time of day comes round every day. This picks the turn that the planner means."""
        if not all(_may_pass_midnight(limit) for limit in window[1:] if limit):
            return 0
        if closes < math.inf:
            open_since_yesterday = opens - DAY < 0 < closes - DAY and opens > -math.inf
            return -1 if open_since_yesterday else int(closes + DAY <= LONGEST_NIGHT)
        if not (window.node and window.opens and -math.inf < opens + DAY < LONGEST_NIGHT):
            return 0
        at_midnight = window.opens.moment == Moment(0)  # which often stands for no limit
        if at_midnight or opens + DAY > _SURELY_TONIGHT:
            raise window.opens.error(
                f"{shown(window.opens.text)} may be before the start or after midnight; "
                f"leave it empty or, {_PAST_MIDNIGHT}"
            )
        return 1

    def _first_day(self, dated: list[Window]) -> int:
        """The day that fits the first window, unless others open only later."""
        spans = []
        for window in dated:
            day = self._day_of(window.opens) or self._day_of(window.closes) or 0
            spans.append((day, *self._ends(window)))
        day, opens, closes = min(
            spans, key=lambda s: DAY * s[0] + (s[1] if s[1] > -math.inf else s[2])
        )
        if (closes if closes < math.inf else opens) + DAY <= LONGEST_NIGHT:
            day -= 1
        last = [own + math.floor(opens / DAY) for own, opens, _ in spans if opens > -math.inf]
        return max([day, *last])


def _may_pass_midnight(limit: Limit) -> bool:
    """Not where a count, or an hour from 24 on, has said which day is meant."""
    if not (limit.moment and limit.moment.minutes is not None):
        return True
    return limit.moment.minutes < DAY and not limit.is_count


def _check_dates(
    windows: list[Window], days: dict[str, int], day: int | None, notes: list[str]
) -> None:
    """A date alone sets no time, but the day that is planned must keep to it."""
    opens, closes = (
        [
            (days[limit.moment.date], limit)
            for limit in limits
            if limit and limit.moment and limit.moment.minutes is None
        ]
        for limits in ([w.opens for w in windows], [w.closes for w in windows])
    )
    if not opens and not closes:
        return
    day = day or (max(first for first, _ in opens) if opens else min(last for last, _ in closes))
    missed = [limit for first, limit in opens if first > day]
    for limit in missed + [limit for last, limit in closes if last < day]:
        raise limit.error(_on_another_day(day))
    notes.append(f"Dates without a time set no limit: all allow {datetime.date.fromordinal(day)}.")


def _on_another_day(day: int) -> str:
    return (
        f"the windows are on several days, and this is not on {datetime.date.fromordinal(day)}; "
        "list one day's parcels, or give --start with its date"
    )
