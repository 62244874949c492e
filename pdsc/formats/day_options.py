"""The rules and the costs of the day that options add to an instance of any format."""

import math
from typing import Any, NamedTuple

from pdsc.basics import limits
from pdsc.basics.clock_times import (
    LONGEST_NIGHT,
    MINUTES_PER_UNIT,
    ClockChange,
    clock_minutes,
    parse_clock,
)
from pdsc.errors import InputError
from pdsc.formats.moments import DAY, clock_of, start_moment
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import parse_number
from pdsc.instance import Instance, coerce
from pdsc.instance.formations import with_max_formation

_AS_GIVEN = (
    *("truck_capacity", "reload_time", "start", "open_tours"),
    *("truck_cost", "drone_cost", "wage", "objective", "leave_over"),
)
DAY_OPTIONS = (*_AS_GIVEN, "no_reload", "back_by", "drones_back_by", "max_formation", "replanning")


def with_day_options(instance: Instance, options: ReadOptions) -> Instance:
    changes: dict[str, Any] = {
        name: value for name in _AS_GIVEN if (value := getattr(options, name)) is not None
    }
    if options.start is not None and parse_clock(str(options.start)) is None:
        changes["start"] = clock_of(start_moment(options.start))  # without its date and zone
    if "start" in changes and clock_of(start_moment(options.start)) == instance.start:
        del changes["start"]  # which keeps a change of the clocks
    if options.no_reload:
        changes["reload_time"] = None
    if options.truck_capacity is None and instance.truck_capacity is None:
        if not (options.replanning or instance.past):
            options.refuse("without --truck-capacity or --now", "reload_time", "no_reload")
    elif instance.weights is None:
        raise InputError("--truck-capacity needs weights; for demands, give --conventions file")
    trucks_rates = options.truck_cost, instance.truck_cost, options.wage, instance.wage
    if options.drone_cost is not None and all(rate is None for rate in trucks_rates):
        changes["notes"] = (*instance.notes, f"{WARNING}without --truck-cost, driving is free.")
    instance = instance.replace(**changes) if changes else instance
    instance = with_max_formation(instance, options.max_formation)
    clock = Clock.of(instance)
    if options.drones_back_by is not None:
        length = clock.time_of(options.drones_back_by, "--drones-back-by")
        instance = instance.replace(drones_back_by=length)
    if options.back_by is None:
        return instance
    return with_shift(instance, clock.time_of(options.back_by, "--back-by"))


def drones_shift(places: Places, options: ReadOptions) -> float:
    """The minutes that the instance of a list will have for it."""
    start = places.start if options.start is None else clock_of(start_moment(options.start))
    shift = math.inf if places.windows is None else float(places.windows[0, 1])
    clock = Clock(start, "min", places.clock_change)
    if options.back_by is not None:
        shift = clock.time_of(options.back_by, "--back-by")
    if options.drones_back_by is not None:
        shift = min(shift, clock.time_of(options.drones_back_by, "--drones-back-by"))
    return shift


def with_stored_air(before: Instance, after: Instance) -> Instance:
    """A stored instance has only the zones of the shift for which it was made."""
    moved = after.start != before.start or after.drones_shift > before.drones_shift
    if not (moved and before.air and before.air.by_schedule):
        return after
    note = (
        f"{WARNING}zones that apply only outside the stored shift are missing; read the list again."
    )
    return after.replace(notes=(*after.notes, note))


def with_shift(instance: Instance, length: float) -> Instance:
    windows = instance.opening_hours.copy()
    windows[0, 1] = length
    return instance.replace(windows=windows)


class Clock(NamedTuple):
    start: str | None
    unit: str
    change: ClockChange | None

    @classmethod
    def of(cls, instance: Instance) -> "Clock":
        return cls(instance.start, instance.time_unit, instance.clock_change)

    def time_of(self, moment: str | float, flag: str) -> float:
        """From the start: of a time of day or, where there is no start, of a plain number."""
        plain = parse_number(str(moment))
        if self.start is None and plain is not None:
            return coerce.real_number(plain, flag, 0, limits.MAX_TIME)
        end = clock_minutes(moment, flag)
        if self.start is None:
            raise InputError(f"{flag} needs the time at which the vehicles leave: --start HH:MM")
        minutes = end - clock_minutes(self.start, "--start")
        minutes += DAY * (minutes + DAY <= LONGEST_NIGHT)
        if minutes < 0:
            raise InputError(f"{flag} is before the start; past midnight, go on with 24:00, 25:00")
        minutes = self.change.elapsed(minutes) if self.change else minutes
        return minutes / MINUTES_PER_UNIT[self.unit]
