"""The dates in a list's windows: which are real, which set no time, and which day they allow."""

import datetime

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists.window_cells import Limit, Window
from pdsc.formats.moments import Moment, day_numbers

Days = dict[str, int]  # the number of each date as it is written


def numbered_days(limits: list[Limit], start: Moment | None, start_text: str | None) -> Days:
    dated = [(limit, limit.moment.date) for limit in limits if limit.moment and limit.moment.date]
    own_date = start.date if start else ""
    days = day_numbers({date for _, date in dated} | {own_date} - {""})
    for limit in (limit for limit, date in dated if not days[date]):
        raise limit.error(f"{shown(limit.text)} has no valid date")
    if own_date and not days[own_date]:
        raise InputError(f"--start {shown(start_text)} has no valid date")
    return {date: day for date, day in days.items() if day}


def mark_plain_dates(limits: list[Limit], days: Days) -> None:
    """A spreadsheet gives a date the time 00:00. A true midnight ends or opens a day with times."""
    moments = [(limit, limit.moment) for limit in limits if limit.moment]
    timed_days = {days[moment.date] for _, moment in moments if moment.date and moment.minutes}

    def is_plain(moment: Moment) -> bool:
        ends_a_timed_day = moment.date and days[moment.date] - 1 in timed_days
        return bool(moment.date and not moment.minutes and not ends_a_timed_day)

    for role in {limit.role for limit in limits}:
        column = [(limit, moment) for limit, moment in moments if limit.role == role]
        dates = {days.get(moment.date) for _, moment in column}
        opens_a_timed_day = role == "earliest" and len(dates) == 1 and dates <= timed_days
        if not opens_a_timed_day and all(is_plain(moment) for _, moment in column):
            for limit, moment in column:
                limit.moment = Moment(None, moment.date)


def check_plain_dates(windows: list[Window], days: Days, day: int | None, notes: list[str]) -> None:
    """A date alone sets no time, but the day that is planned must keep to it."""
    firsts = _plain_dates([window.opens for window in windows], days)
    lasts = _plain_dates([window.closes for window in windows], days)
    if not firsts and not lasts:
        return
    if not day:
        day = max(first for first, _ in firsts) if firsts else min(last for last, _ in lasts)
    too_late = [limit for first, limit in firsts if first > day]
    too_early = [limit for last, limit in lasts if last < day]
    for limit in too_late + too_early:
        raise on_another_day(limit, day)
    notes.append(f"Dates without a time set no limit: all allow {datetime.date.fromordinal(day)}.")


def _plain_dates(limits: list[Limit | None], days: Days) -> list[tuple[int, Limit]]:
    return [
        (days[limit.moment.date], limit)
        for limit in limits
        if limit and limit.moment and limit.moment.minutes is None
    ]


def on_another_day(limit: Limit, day: int) -> InputError:
    return limit.error(
        f"the windows are on several days, and this is not on {datetime.date.fromordinal(day)}; "
        "list one day's parcels, or give --start with its date"
    )
