"""The zone of a day's clock, and its change to or from summer time.

A list has only offsets from UTC. The regions that have those offsets at those moments say when
the clocks change.
"""

import zoneinfo
from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from pdsc.basics.clock_times import LONGEST_NIGHT, ClockChange
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists.window_cells import Limit
from pdsc.formats.lists.window_dates import Days
from pdsc.formats.moments import DAY, Moment, clock_of

_MINUTE = timedelta(minutes=1)
_LATEST_CHANGE = 4 * 60  # of the day, in any region
_LARGEST_CHANGE = 60
_STEP = 15  # minutes; clocks change at a multiple of this


class DayClock(NamedTuple):
    zone: int  # at the start, in minutes ahead of UTC
    change: ClockChange | None = None


class _Reading(NamedTuple):
    local: datetime
    zone: int

    @property
    def instant(self) -> datetime:
        return (self.local - self.zone * _MINUTE).replace(tzinfo=UTC)


def day_clock(leaving: Moment, timed: list[Limit], days: Days, notes: list[str]) -> DayClock:
    """For limits that all have a time of day."""
    zones = {limit.moment.zone: limit for limit in reversed(timed) if limit.moment}
    if zones.keys() == {None}:
        return DayClock(0)
    if None in zones:
        raise zones[None].error(f"{shown(zones[None].text)} has no zone, though other times have")
    clocks = _regional_clocks(leaving, timed, days) if zones.keys() != {0} else Counter()
    if len({clock.zone for clock in clocks}) > 1:
        raise _needs_a_zone(timed[0], leaving, "are near a change to or from summer time")
    if clocks and len(zones.keys() | {leaving.zone} - {None}) > 1:
        clock = clocks.most_common(1)[0][0]
    elif leaving.zone is not None:
        clock = DayClock(leaving.zone)
    elif 0 in zones:
        kind = "are Unix times, in UTC" if zones[0].number else "are in UTC"
        raise _needs_a_zone(zones[0], leaving, kind)
    elif len(zones) > 1:
        raise _needs_a_zone(timed[0], leaving, "are in several zones")
    else:
        clock = DayClock(next(iter(zones)) or 0)
    later = f", and then in {_name(clock.zone + clock.change.minutes)}" if clock.change else ""
    notes.append(f"Times of day are in {_name(clock.zone)}{later}.")
    return clock


def _name(zone: float) -> str:
    return f"UTC{zone / 60:+g}" if zone else "UTC"


def _needs_a_zone(limit: Limit, leaving: Moment, cause: str) -> InputError:
    return limit.error(
        f"the windows {cause}, so --start needs its zone, as in {clock_of(leaving)}+01:00"
    )


def _regional_clocks(leaving: Moment, timed: list[Limit], days: Days) -> Counter[DayClock]:
    """How many regions have each clock. None are asked on a day that cannot have a change."""
    moments = {limit.moment for limit in timed if limit.moment and limit.moment.date}
    readings = [_Reading(_local(moment, days[moment.date]), moment.zone or 0) for moment in moments]
    if not readings or not all(1970 < reading.local.year < 9000 for reading in readings):
        return Counter()
    first, last = min(readings), max(readings)
    start = _local(leaving, days.get(leaving.date) or first.local.toordinal())
    if not leaving.date and start - first.local >= LONGEST_NIGHT * _MINUTE:
        start -= DAY * _MINUTE
    zones = {reading.zone for reading in readings} | {leaving.zone} - {None}
    offsets = [zone or 0 for zone in zones]
    at_night = (leaving.minutes or 0) < _LATEST_CHANGE or last.local.date() > start.date()
    may_change = 0 < max(offsets) - min(offsets) <= _LARGEST_CHANGE
    if not (may_change or (len(zones) == 1 and at_night and leaving.zone is None)):
        return Counter()
    readings += [] if leaving.zone is None else [_Reading(start, leaving.zone)]
    regions = map(zoneinfo.ZoneInfo, sorted(zoneinfo.available_timezones()))
    return Counter(
        _clock_in(region, start, leaving.zone)
        for region in regions
        if all(_offset(region, reading.instant) == reading.zone for reading in readings)
    )


def _local(moment: Moment, day: int) -> datetime:
    return datetime.fromordinal(day) + (moment.minutes or 0) * _MINUTE


def _offset(region: zoneinfo.ZoneInfo, instant: datetime) -> int:
    return round((instant.astimezone(region).utcoffset() or timedelta()) / _MINUTE)


def _clock_in(region: zoneinfo.ZoneInfo, start: datetime, zone: int | None) -> DayClock:
    leaves = start.replace(tzinfo=region) if zone is None else _Reading(start, zone).instant
    leaves = leaves.astimezone(UTC)
    zone, hour = _offset(region, leaves), leaves.replace(minute=0, second=0, microsecond=0)
    for step in range(1, 2 * DAY // _STEP):
        instant = hour + step * _STEP * _MINUTE
        if instant > leaves and (jump := _offset(region, instant) - zone):
            return DayClock(zone, ClockChange((instant - leaves) / _MINUTE, jump))
    return DayClock(zone)
