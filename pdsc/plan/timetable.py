"""When a truck is where along its tour, and what it carries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, done_at_each_stop
from pdsc.instance import Instance
from pdsc.plan import Mission, Plan
from pdsc_verifier.tolerance import surely_accepted


class Timetable(NamedTuple):
    """An entry for each leg, and for the stop at its end."""

    departures: Floats
    arrivals: Floats
    begins: Floats  # the service, after any waiting
    done: Floats  # with the service or the reloading


def timetable(
    instance: Instance, tour: Sequence[int], departures: Sequence[float] = ()
) -> Timetable:
    """For a tour with at least one leg. No trip leaves before its entry in `departures`.

    Times behind a missing road are infinite.
    """
    driving, staying = _driving_and_staying(instance, tour)
    opens = instance.opening_hours[list(tour[1:]), 0]
    earliest_done = np.where(opens > 0, opens + staying, 0)
    held = _held_until(instance, tour, departures)
    if held.any():
        earliest_done = np.maximum(earliest_done, np.nan_to_num(held + driving, posinf=0) + staying)
    done = done_at_each_stop(driving + staying, earliest_done)
    leaving = np.maximum(np.append(0.0, done[:-1]), held)
    return Timetable(leaving, leaving + driving, np.maximum(leaving + driving, opens), done)


def timetables(instance: Instance, plan: Plan) -> dict[int, Timetable]:
    """Of each truck that is used."""
    departures = dict(enumerate(plan.departures))
    return {
        truck: timetable(instance, tour, departures.get(truck, ()))
        for truck, tour in enumerate(plan.tours)
        if len(tour) > 1 and any(tour)
    }


def trip_starts(tour: Sequence[int]) -> Ints:
    """The legs that leave the depot."""
    return np.flatnonzero(np.equal(tour[:-1], 0))


def latest_departures(instance: Instance, tour: Sequence[int], limits: Floats) -> Floats:
    """For each leg, such that no stop is done after its limit. Waiting is not allowed for."""
    durations = np.add(*_driving_and_staying(instance, tour))
    busy = np.cumsum(durations)
    return np.minimum.accumulate((limits - busy)[::-1])[::-1] + busy - durations


def done_by(instance: Instance, tour: Sequence[int]) -> Floats:
    """For each leg, when the window at its end wants the truck to be done."""
    stops = list(tour[1:])
    return instance.opening_hours[stops, 1] + instance.stop_times[stops]


def _driving_and_staying(instance: Instance, tour: Sequence[int]) -> tuple[Floats, Floats]:
    stops = np.array(tour[1:], np.int64)
    driving = instance.driving_times(tour[:-1], stops)
    staying = instance.stop_times[stops] * (stops != tour[:-1])
    if instance.reloads:
        staying[:-1] += (stops[:-1] == 0) * instance.reload_time
    if instance.open_tours and not stops[-1]:
        driving[-1] = 0
    return driving, staying


def _held_until(instance: Instance, tour: Sequence[int], departures: Sequence[float]) -> Floats:
    held = np.zeros(len(tour) - 1)
    if instance.past and instance.past.holds:
        held[:-1] = [instance.past.holds.get(origin, 0) for origin in tour[:-2]]
    if len(departures):
        starts = trip_starts(tour)[: len(departures)]
        held[starts] = departures[: len(starts)]
    return held


def loads(instance: Instance, tour: Sequence[int]) -> Floats:
    """For each leg, the weight on board. A truck loads just the parcels for its next trip."""
    assert instance.weights is not None
    on_board = [0.0]
    for stop in tour[:0:-1]:
        on_board.append(on_board[-1] + instance.weights[stop] if stop else 0.0)
    return np.array(on_board[:0:-1])


def with_reloads(instance: Instance, stops: list[int]) -> list[int]:
    """Go back to the depot, where that is allowed, whenever the next parcel would not fit."""
    if not instance.reloads:
        return stops
    capacity = np.inf if instance.truck_capacity is None else instance.truck_capacity
    weights = 0 * instance.stop_times if instance.weights is None else instance.weights
    tour: list[int] = []
    load = 0.0
    for stop in stops:
        if not stop or not within(load + weights[stop], capacity):
            tour, load = [*tour, 0] if tour and tour[-1] else tour, 0.0
        if stop:
            tour.append(stop)
            load += weights[stop]
    return tour[:-1] if tour[-1:] == [0] else tour


def is_in_time(instance: Instance, mission: Mission) -> bool:
    drop = mission.start + instance.flight_drops[mission.customer - 1, len(mission.drones) - 1]
    return within(drop, instance.opening_hours[mission.customer, 1])


def within(amounts: Floats | float, limit: Floats | float) -> bool:
    """Whether times or loads keep to their limits, so that the verifier is sure to agree."""
    return bool(np.all(amounts <= surely_accepted(limit)))
