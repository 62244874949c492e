"""Which customers cannot be fitted in, and the rule that stands in the way of each."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats
from pdsc.basics.wording import number
from pdsc.instance import Instance
from pdsc.instance.wording import moment_text
from pdsc.plan import Plan
from pdsc.plan.past import drones_ready, new_stops, open_customers, trucks_ready
from pdsc.plan.timetable import is_in_time, within
from pdsc_verifier.tolerance import surely_accepted

_MOST_FOR_DETOURS = 2000  # between coordinates, a detour gains only by rounding


class Misfit(NamedTuple):
    rule: str  # for programs
    cause: str  # what it has in common with others
    reason: str


NO_ROAD = Misfit("road", "no road", "no road joins it to the others")
NO_TRUCK = Misfit("reload", "no truck may leave again", "no truck may leave again")


def misfits(instance: Instance, attempt: Plan | None) -> dict[int, Misfit]:
    """Those that nothing can serve even alone, or else those that the closest attempt fails."""
    return hopeless(instance) or (failed_by(instance, attempt) if attempt else {})


def failed_by(instance: Instance, attempt: Plan) -> dict[int, Misfit]:
    found: dict[int, Misfit] = {}
    for stops, ready in zip(new_stops(instance, attempt), trucks_ready(instance), strict=False):
        found |= _left_behind(instance, stops, ready)
    for mission in attempt.missions:
        if not is_in_time(instance, mission):
            found[mission.customer] = by_window(instance, mission.customer)
        elif not within(mission.end, instance.drones_shift):
            found[mission.customer] = by_shift(instance, instance.drones_shift)
    return dict(sorted(found.items()))


def hopeless(instance: Instance) -> dict[int, Misfit]:
    (opens, closes), capacity = instance.opening_hours.T, instance.truck_capacity
    service, by_truck, found = instance.stop_times, ~can_fly_in_time(instance), {}
    leaving = min(trucks_ready(instance))
    there, back = _quickest_ways(instance, by_truck, leaving if leaving < np.inf else 0)
    for customer in (customer for customer in open_customers(instance) if by_truck[customer - 1]):
        weight = 0.0 if instance.weights is None else instance.weights[customer]
        end = max(there[customer], opens[customer]) + service[customer] + back[customer]
        if capacity is not None and not within(weight, capacity):
            reason = f"its parcel of {number(weight)} is over a truck's {number(capacity)}"
            misfit = Misfit("capacity", "too heavy for a truck", reason)
        elif leaving == np.inf:
            misfit = NO_TRUCK
        elif end == np.inf:
            misfit = Misfit("road", "no road", "no road leads there and back")
        elif not within(there[customer], closes[customer]):
            soonest = f", but no truck is there before {moment_text(instance, there[customer])}"
            misfit = _adding(by_window(instance, customer), soonest)
        elif not within(end, closes[0]):
            soonest = f", but no truck is done before {moment_text(instance, end)}"
            misfit = _adding(by_shift(instance, closes[0]), soonest)
        else:
            continue
        found[customer] = with_drones(instance, customer, misfit, "drones are too late")
    return found


def by_window(instance: Instance, customer: int) -> Misfit:
    closes = moment_text(instance, instance.opening_hours[customer, 1])
    return Misfit("window", "their windows close too soon", f"its window closes at {closes}")


def by_shift(instance: Instance, end: float) -> Misfit:
    whose = "the shift" if end == instance.opening_hours[0, 1] else "the drones' shift"
    reason = f"{whose} ends at {moment_text(instance, end)}"
    return Misfit("shift-end", reason, reason)


def by_capacity(capacity: float) -> Misfit:
    reason = f"the trucks are full at {number(capacity)}"
    return Misfit("capacity", reason, reason)


def with_drones(instance: Instance, customer: int, misfit: Misfit, if_it_flies: str) -> Misfit:
    flies = np.isfinite(instance.flight_times[customer - 1]).any()
    drones = if_it_flies if flies else "no drone can fly it"
    return _adding(misfit, f", and {drones}") if instance.drones else misfit


def _adding(misfit: Misfit, words: str) -> Misfit:
    return misfit._replace(reason=misfit.reason + words)


def can_fly_in_time(instance: Instance) -> Bools:
    (opens, closes), flights = instance.opening_hours[1:].T, instance.flight_times
    ready = np.sort(drones_ready(instance))[: flights.shape[1]]  # for each size of formation
    starts = np.maximum(opens[:, None] - instance.flight_drops, ready)
    timely = starts + instance.flight_drops <= surely_accepted(closes[:, None])
    timely &= starts + flights <= surely_accepted(instance.drones_shift)
    return (timely & np.isfinite(flights)).any(axis=1)


def _left_behind(instance: Instance, stops: list[int], now: float) -> dict[int, Misfit]:
    """Drive the tour, and pass by each customer at which it would break a rule."""
    if now == np.inf:
        return dict.fromkeys(filter(None, stops), NO_TRUCK)
    (opens, closes), capacity = instance.opening_hours.T, instance.truck_capacity
    found, here, load = {}, 0, 0.0
    for index, stop in enumerate(stops, 1):
        begin = max(now + float(instance.driving_times(here, stop)), opens[stop])
        if not stop:
            if here and begin < np.inf:
                here, now, load = 0, begin + (instance.reload_time or 0), 0.0
            continue
        weight = 0.0 if instance.weights is None else instance.weights[stop]
        done = begin + instance.stop_times[stop]
        home = 0.0 if instance.open_tours else float(instance.driving_times(stop, 0))
        if begin == np.inf or (home == np.inf and index == len(stops)):
            found[stop] = NO_ROAD
        elif capacity is not None and not within(load + weight, capacity):
            found[stop] = by_capacity(capacity)
        elif not within(begin, closes[stop]):
            found[stop] = by_window(instance, stop)
        elif not within(done + (home if home < np.inf else 0), closes[0]):
            found[stop] = by_shift(instance, closes[0])
        else:
            here, now, load = stop, done, load + weight
    return found


def _quickest_ways(instance: Instance, by_truck: Bools, leaving: float) -> tuple[Floats, Floats]:
    """To each node and back. Detours take long to find, and matter only where a leg is too slow."""
    nodes, (opens, closes) = np.arange(instance.customers + 1), instance.opening_hours.T
    service, closed = instance.stop_times, not instance.open_tours
    there = leaving + instance.leg_times(0, nodes) - service
    back = instance.leg_times(nodes, 0) if closed else np.zeros(len(nodes))
    end = np.maximum(there, opens) + service + back
    late = ((there > closes) | (end > closes[0]) | (end == np.inf))[1:] & by_truck
    is_metric = instance.travel is not None and instance.customers > _MOST_FOR_DETOURS
    if is_metric or not late.any():
        return there, back
    there = leaving + _quickest(instance, homeward=False) - service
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
