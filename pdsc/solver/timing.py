"""Plans from who serves whom: working out their times, and a first one without any search."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from pdsc.instance import Instance
from pdsc.plan import Mission, Plan, plain
from pdsc.plan.left_over import unserved
from pdsc.plan.misfits import failed_by
from pdsc.plan.past import drones_ready, kept_plan, new_stops, open_customers
from pdsc.plan.timetable import (
    done_by,
    is_in_time,
    latest_departures,
    loads,
    timetable,
    timetables,
    trip_starts,
    with_reloads,
    within,
)

_QUICKLY_SORTED = 2000  # customers
_SAME_MOMENT = 1e-12  # of the end of a tour

Crew = int | list[int]  # so many of the drones that are free first, or else these


class _Day(NamedTuple):
    """One truck's."""

    tour: tuple[int, ...]
    departures: tuple[float, ...]
    end: float
    is_delayed: bool


def timed_plan(
    instance: Instance, tours: Iterable[Sequence[int]], flights: Iterable[tuple[int, Crew]]
) -> Plan:
    """Work out the times of tours (without their ends) and of (customer, crew) flights.

    They follow whatever the instance keeps, and each tour is then that of the truck in its place.
    If the order is that of the starts in some schedule, no mission starts later than it did there.
    The plan may break a rule of the day: see `keeps_rules`.
    """
    kept = kept_plan(instance)
    days = _continued(instance, kept, tours) if instance.past else _begun(instance, tours)
    missions = [*kept.missions, *_missions(instance, flights)]
    if instance.windows is not None or instance.past:
        missions.sort(key=lambda mission: (mission.start, mission.end))
    ends = [*(day.end for day in days), *(mission.end for mission in missions)]
    plan = Plan(tuple(day.tour for day in days), tuple(missions), plain(max(ends, default=0.0)))
    if instance.past or any(day.is_delayed for day in days):
        plan = replace(plan, departures=tuple(day.departures for day in days))
    return replace(plan, left_over=tuple(unserved(instance, plan))) if instance.leave_over else plan


def _begun(instance: Instance, tours: Iterable[Sequence[int]]) -> list[_Day]:
    return [_day(instance, (0, *map(int, tour), 0), (), 0) for tour in tours if len(tour)]


def _continued(instance: Instance, kept: Plan, tours: Iterable[Sequence[int]]) -> list[_Day]:
    assert instance.past
    days = []
    for tour, departures, stops in zip_longest(kept.tours, kept.departures, tours, fillvalue=()):
        if len(stops):
            tour = (*(tour if any(tour) else (0,)), *map(int, stops), 0)
        used = _day(instance, tour, departures, instance.past.now) if any(tour) else None
        days.append(used or _Day((0, 0), (), 0, False))
    while days and not any(days[-1].tour):
        days.pop()
    return days


def _day(instance: Instance, tour: tuple[int, ...], kept: tuple[float, ...], now: float) -> _Day:
    """Where waiting is paid, each new trip leaves as late as it can at no loss."""
    starts = trip_starts(tour)[len(kept) :]
    times = timetable(instance, tour, (*kept, now) if instance.past else ())
    leaving, end, delayed = times.departures[starts], float(times.done[-1]), False
    if instance.pays_for_waiting and end < np.inf:
        limits = np.minimum(np.maximum(done_by(instance, tour), times.done), end)
        latest = latest_departures(instance, tour, limits)[starts]
        gains = latest - leaving > _SAME_MOMENT * end
        leaving, delayed = np.where(gains, latest, leaving), bool(gains.any())
    return _Day(tour, (*kept, *map(plain, leaving)), end, delayed)


def _missions(instance: Instance, flights: Iterable[tuple[int, Crew]]) -> Iterator[Mission]:
    free = sorted((ready, drone) for drone, ready in enumerate(drones_ready(instance)))
    for customer, wanted in flights:
        crew = _take(free, wanted)
        start, size = max(crew)[0], len(crew)
        if instance.windows is not None:
            drop = float(instance.flight_drops[customer - 1, size - 1])
            start = max(start, instance.windows[customer, 0] - drop)
        end = start + float(instance.drone_times[customer - 1, size - 1])
        drones = tuple(sorted(drone for _, drone in crew))
        for drone in drones:
            heapq.heappush(free, (end, drone))
        yield Mission(int(customer), drones, plain(start), plain(end))


def _take(free: list[tuple[float, int]], crew: Crew) -> list[tuple[float, int]]:
    """From a heap of drones, each behind the time from which it is free."""
    if isinstance(crew, int):
        return [heapq.heappop(free) for _ in range(crew)]
    taken = [entry for entry in free if entry[1] in crew]
    free[:] = sorted(set(free) - set(taken))
    return taken


def keeps_rules(instance: Instance, plan: Plan) -> bool:
    """Whether a plan from `timed_plan` can be driven and flown."""
    if not instance.day_rules:
        return True
    closes, capacity = instance.opening_hours[:, 1], instance.truck_capacity
    if plan.makespan == np.inf or not within(plan.makespan, closes[0]):
        return False
    for truck, times in timetables(instance, plan).items():
        tour = plan.tours[truck]
        if not within(times.done, done_by(instance, tour)):  # the tolerance is that of this moment
            return False
        if 0 in tour[1:-1] and not instance.reloads:
            return False
        if capacity is not None and not within(loads(instance, tour), capacity):
            return False
    landed = max((mission.end for mission in plan.missions), default=0)
    if not within(landed, instance.drones_shift):
        return False
    return all(is_in_time(instance, mission) for mission in plan.missions)


def nearest_neighbour_order(
    instance: Instance, interrupted: Callable[[], bool] = lambda: False
) -> list[int]:
    """The open customers, each followed by the nearest left. An interrupt ends the sorting."""
    left, order = np.array(open_customers(instance), np.int64), [0]
    while len(left) and not (len(left) > _QUICKLY_SORTED and interrupted()):
        nearest = instance.driving_times(order[-1], left).argmin()
        order.append(int(left[nearest]))
        left[nearest] = left[-1]
        left = left[:-1]
    return [*order[1:], *left.tolist()]


def first_plan(instance: Instance, order: list[int]) -> Plan:
    """A plan that needs no search: the trucks share the customers evenly, in this order."""
    tours = [part.tolist() for part in np.array_split(order, instance.trucks)]
    return timed_plan(instance, [with_reloads(instance, tour) for tour in tours], [])


def without_misfits(instance: Instance, attempt: Plan) -> Plan:
    """Passing a customer by may break a rule too, where times are not metric."""
    dropped = {*failed_by(instance, attempt), *(instance.past.customers if instance.past else ())}
    tours = [[stop for stop in own if stop not in dropped] for own in new_stops(instance, attempt)]
    flights = [(m.customer, len(m.drones)) for m in attempt.missions if m.customer not in dropped]
    return timed_plan(instance, [with_reloads(instance, tour) for tour in tours], flights)
