"""Where there is no plan: which customers could not be fitted in, and why."""

import numpy as np

from pdsc.basics.arrays import Bools, Floats
from pdsc.basics.wording import duration, number
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.timetable import within
from pdsc.solver.timing import is_in_time
from pdsc_verifier.tolerance import surely_accepted

_MOST_FOR_DETOURS = 2000  # between coordinates, a detour gains only by rounding


def misfits(instance: Instance, attempt: Plan | None) -> dict[int, str]:
    """Those that nothing can serve even alone, or else those that the closest attempt fails."""
    if hopeless := _hopeless(instance):
        return hopeless
    found: dict[int, str] = {}
    for tour in attempt.tours if attempt else ():
        found |= _left_behind(instance, tour)
    for mission in attempt.missions if attempt else ():
        if not is_in_time(instance, mission):
            found[mission.customer] = _window(instance, mission.customer)
        elif not within(mission.end, instance.drones_shift):
            found[mission.customer] = _shift(instance, instance.drones_shift)
    return dict(sorted(found.items()))


def _hopeless(instance: Instance) -> dict[int, str]:
    (opens, closes), capacity = instance.opening_hours.T, instance.truck_capacity
    service = instance.stop_times
    starts = np.maximum(opens[1:, None] - instance.flight_drops, 0)
    flights = np.isfinite(instance.flight_times)
    timely = (starts + instance.flight_drops <= surely_accepted(closes[1:, None])) & flights
    timely &= starts + instance.flight_times <= surely_accepted(instance.drones_shift)
    there, back = _quickest_ways(instance, ~timely.any(axis=1))
    found = {}
    for customer in (np.flatnonzero(~timely.any(axis=1)) + 1).tolist():
        weight = 0.0 if instance.weights is None else instance.weights[customer]
        end = max(there[customer], opens[customer]) + service[customer] + back[customer]
        if capacity is not None and not within(weight, capacity):
            cause = f"its parcel of {number(weight)} is over a truck's {number(capacity)}"
        elif end == np.inf:
            cause = "no road leads there and back"
        elif not within(there[customer], closes[customer]):
            soonest = _moment(instance, there[customer])
            cause = f"{_window(instance, customer)}, but no truck is there before {soonest}"
        elif not within(end, closes[0]):
            soonest = _moment(instance, end)
            cause = f"{_shift(instance, closes[0])}, but no truck is done before {soonest}"
        else:
            continue
        drones = "drones are too late" if flights[customer - 1].any() else "no drone can fly it"
        found[customer] = f"{cause}, and {drones}" if instance.drones else cause
    return found


def _left_behind(instance: Instance, tour: tuple[int, ...]) -> dict[int, str]:
    """Drive the tour, and pass by each customer at which it would break a rule."""
    (opens, closes), capacity = instance.opening_hours.T, instance.truck_capacity
    found, here, now, load = {}, 0, 0.0, 0.0
    for index, stop in enumerate(tour[1:-1], 1):
        begin = max(now + float(instance.driving_times(here, stop)), opens[stop])
        if not stop:
            if here and begin < np.inf:
                here, now, load = 0, begin + (instance.reload_time or 0), 0.0
            continue
        weight = 0.0 if instance.weights is None else instance.weights[stop]
        done = begin + instance.stop_times[stop]
        home = 0.0 if instance.open_tours else float(instance.driving_times(stop, 0))
        if begin == np.inf or (home == np.inf and index == len(tour) - 2):
            found[stop] = "no road joins it to the others"
        elif capacity is not None and not within(load + weight, capacity):
            found[stop] = f"the trucks are full at {number(capacity)}"
        elif not within(begin, closes[stop]):
            found[stop] = _window(instance, stop)
        elif not within(done + (home if home < np.inf else 0), closes[0]):
            found[stop] = _shift(instance, closes[0])
        else:
            here, now, load = stop, done, load + weight
    return found


def _quickest_ways(instance: Instance, by_truck: Bools) -> tuple[Floats, Floats]:
    """To each node and back. Detours take long to find, and matter only where a leg is too slow."""
    nodes, (opens, closes) = np.arange(instance.customers + 1), instance.opening_hours.T
    service, closed = instance.stop_times, not instance.open_tours
    there = instance.leg_times(0, nodes) - service
    back = instance.leg_times(nodes, 0) if closed else np.zeros(len(nodes))
    end = np.maximum(there, opens) + service + back
    late = ((there > closes) | (end > closes[0]) | (end == np.inf))[1:] & by_truck
    is_metric = instance.travel is not None and instance.customers > _MOST_FOR_DETOURS
    if is_metric or not late.any():
        return there, back
    there = _quickest(instance, homeward=False) - service
    return there, _quickest(instance, homeward=True) if closed else back


def _quickest(instance: Instance, homeward: bool) -> Floats:
    """Between the depot and each node, by any path and with the service on the way."""
    nodes = np.arange(instance.customers + 1)
    time, left = np.where(nodes, np.inf, 0.0), nodes
    while len(left):
        nearest = left[time[left].argmin()]
        left = left[left != nearest]
        legs = instance.leg_times(left, nearest) if homeward else instance.leg_times(nearest, left)
        time[left] = np.minimum(time[left], time[nearest] + legs)
    return time


def _window(instance: Instance, customer: int) -> str:
    return f"its window closes at {_moment(instance, instance.opening_hours[customer, 1])}"


def _shift(instance: Instance, end: float) -> str:
    whose = "the shift" if end == instance.opening_hours[0, 1] else "the drones' shift"
    return f"{whose} ends at {_moment(instance, end)}"


def _moment(instance: Instance, time: float) -> str:
    return instance.clock(time) or duration(time, instance.time_unit)
