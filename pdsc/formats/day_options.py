"""The rules and the costs of the day that options add to an instance of any format."""

from typing import Any

from pdsc.basics import limits
from pdsc.basics.clock_times import LONGEST_NIGHT, MINUTES_PER_UNIT, clock_minutes, parse_clock
from pdsc.errors import InputError
from pdsc.formats.moments import DAY, clock_of, start_moment
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import parse_number
from pdsc.instance import Instance, coerce
from pdsc.instance.formations import with_max_formation

_AS_GIVEN = (
    *("truck_capacity", "reload_time", "start", "open_tours"),
    *("truck_cost", "drone_cost", "objective"),
)
DAY_OPTIONS = (*_AS_GIVEN, "no_reload", "back_by", "drones_back_by", "max_formation")


def with_day_options(instance: Instance, options: ReadOptions) -> Instance:
    changes: dict[str, Any] = {
        name: value for name in _AS_GIVEN if (value := getattr(options, name)) is not None
    }
    if options.start is not None and parse_clock(str(options.start)) is None:
        changes["start"] = clock_of(start_moment(options.start))  # without its date and zone
    if options.no_reload:
        changes["reload_time"] = None
    if options.truck_capacity is None and instance.truck_capacity is None:
        options.refuse("without --truck-capacity", "reload_time", "no_reload")
    elif instance.weights is None:
        raise InputError("--truck-capacity needs weights; for demands, give --conventions file")
    if options.drone_cost is not None and options.truck_cost is instance.truck_cost is None:
        changes["notes"] = (*instance.notes, f"{WARNING}without --truck-cost, driving is free.")
    instance = instance.replace(**changes) if changes else instance
    instance = with_max_formation(instance, options.max_formation)
    if options.drones_back_by is not None:
        length = _shift_length(instance, options.drones_back_by, "--drones-back-by")
        instance = instance.replace(drones_back_by=length)
    if options.back_by is None:
        return instance
    return with_shift(instance, _shift_length(instance, options.back_by, "--back-by"))


def with_shift(instance: Instance, length: float) -> Instance:
    windows = instance.opening_hours.copy()
    windows[0, 1] = length
    return instance.replace(windows=windows)


def _shift_length(instance: Instance, back_by: str | float, flag: str) -> float:
    """From a time of day or, where there is no start, a plain number."""
    plain = parse_number(str(back_by))
    if instance.start is None and plain is not None:
        return coerce.real_number(plain, flag, 0, limits.MAX_TIME)
    end = clock_minutes(back_by, flag)
    if instance.start is None:
        raise InputError(f"{flag} needs the time at which the vehicles leave: --start HH:MM")
    minutes = end - clock_minutes(instance.start, "--start")
    minutes += DAY * (minutes + DAY <= LONGEST_NIGHT)
    if minutes < 0:
        raise InputError(f"{flag} is before the start; past midnight, go on with 24:00, 25:00")
    return minutes / MINUTES_PER_UNIT[instance.time_unit]
