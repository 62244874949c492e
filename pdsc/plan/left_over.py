"""Why a plan has no room for each customer that it leaves over."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.instance import Instance
from pdsc.plan import Plan, misfits
from pdsc.plan.misfits import Misfit
from pdsc.plan.past import new_stops, trucks_ready
from pdsc.plan.timetable import done_by, latest_departures, loads, timetable, trip_starts

_OVERLOOKED = Misfit("time-limit", "the run ended too soon", "the run ended before it was placed")
_CROWDED = Misfit("window", "the windows of others", "others would miss their windows")


class _Gaps(NamedTuple):
    """The legs on which a truck might make one more stop."""

    origins: Ints
    destinations: Ints
    departures: Floats  # at the earliest
    for_windows: Floats  # by when the truck must then reach the destination
    for_shift: Floats
    loads: Floats  # of the whole trip
    is_last: Floats


def unserved(instance: Instance, plan: Plan) -> list[int]:
    served = set().union(*plan.tours, (mission.customer for mission in plan.missions))
    return [customer for customer in range(1, instance.customers + 1) if customer not in served]


def obstacles(instance: Instance, plan: Plan) -> dict[int, Misfit]:
    """The rule that each would break if it were added to the plan as it stands."""
    if not plan.left_over:
        return {}
    found, rows = misfits.hopeless(instance), list(_gaps(instance, plan))
    gaps = _Gaps._make(map(np.concatenate, zip(*rows, strict=True))) if rows else None
    for customer in set(plan.left_over) - found.keys():
        misfit = _obstacle(instance, gaps, customer) if gaps else misfits.NO_TRUCK
        if misfit is not _OVERLOOKED:
            misfit = misfits.with_drones(instance, customer, misfit, "the drones have no time")
        found[customer] = misfit
    return {customer: found[customer] for customer in plan.left_over}


def _gaps(instance: Instance, plan: Plan) -> Iterator[_Gaps]:
    tours = dict(enumerate(new_stops(instance, plan)))
    for truck, ready in enumerate(trucks_ready(instance)):
        tour = [0, *tours.get(truck, []), 0]
        times = timetable(instance, tour, [ready if ready < np.inf else 0])
        if max(ready, times.done[-1]) == np.inf:
            continue
        windows = np.where(tour[1:], done_by(instance, tour), np.inf)
        shift = np.full(len(windows), instance.opening_hours[0, 1])
        driving = times.arrivals - times.departures
        latest = (latest_departures(instance, tour, own) + driving for own in (windows, shift))
        carried, starts = 0 * driving, trip_starts(tour)
        if instance.truck_capacity is not None:
            carried = loads(instance, tour)[starts].repeat(np.diff(starts, append=len(driving)))
        is_last = np.arange(len(driving)) == len(driving) - 1
        ends = np.array([tour[:-1], tour[1:]])
        yield _Gaps._make([*ends, times.departures, *latest, carried, is_last])


def _obstacle(instance: Instance, gaps: _Gaps, customer: int) -> Misfit:
    (opens, closes), capacity = instance.opening_hours[customer], instance.truck_capacity
    begins = np.maximum(gaps.departures + instance.driving_times(gaps.origins, customer), opens)
    onward = instance.driving_times(customer, gaps.destinations)
    onward = np.where(instance.open_tours & (gaps.is_last > 0), 0, onward)
    arrivals = begins + instance.stop_times[customer] + onward
    in_windows = (arrivals < np.inf) & (begins <= closes) & (arrivals <= gaps.for_windows)
    in_time = in_windows & (arrivals <= gaps.for_shift)
    if capacity is not None and instance.weights is not None:
        room = gaps.loads + instance.weights[customer] <= capacity
        is_full = in_time.any() or not (room.any() or instance.reloads)
        if is_full and not (in_time & room).any():
            return misfits.by_capacity(capacity)
    if in_time.any():
        return _OVERLOOKED
    if in_windows.any():
        return misfits.by_shift(instance, instance.opening_hours[0, 1])
    if np.isinf(arrivals).all():
        return misfits.NO_ROAD
    return misfits.by_window(instance, customer) if closes < np.inf else _CROWDED
