"""Plans from who serves whom: working out their times, and a first one without any search."""

import heapq
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pdsc.instance import Instance
from pdsc.plan import Mission, Plan, plain
from pdsc.plan.timetable import loads, timetable, with_reloads, within

_QUICKLY_SORTED = 2000  # customers

Crew = int | list[int]  # so many of the drones that are free first, or else these


def timed_plan(
    instance: Instance, tours: Iterable[Sequence[int]], flights: Iterable[tuple[int, Crew]]
) -> Plan:
    """Work out the times of tours (without their ends) and of (customer, crew) flights.

    If the order is that of the starts in some schedule, no mission starts later than it did there.
    The plan may break a rule of the day: see `keeps_rules`.
    """
    closed = tuple((0, *map(int, tour), 0) for tour in tours if len(tour))
    ends = [float(timetable(instance, tour).done[-1]) for tour in closed]
    free = [(0.0, drone) for drone in range(instance.drones)]
    missions = []
    for customer, wanted in flights:
        crew = _take(free, wanted)
        start, size = max(crew)[0], len(crew)
        if instance.windows is not None:
            start = max(start, instance.windows[customer, 0] - _drop(instance, customer, size))
        end = start + float(instance.drone_times[customer - 1, size - 1])
        drones = tuple(sorted(drone for _, drone in crew))
        for drone in drones:
            heapq.heappush(free, (end, drone))
        missions.append(Mission(int(customer), drones, plain(start), plain(end)))
        ends.append(end)
    if instance.windows is not None:
        missions.sort(key=lambda mission: (mission.start, mission.end))
    return Plan(closed, tuple(missions), plain(max(ends, default=0.0)))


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
    for tour in plan.tours:
        stops = list(tour[1:])  # a truck's tolerance is that of the end of its service
        if not within(timetable(instance, tour).done, closes[stops] + instance.stop_times[stops]):
            return False
        if capacity is not None and not within(loads(instance, tour), capacity):
            return False
    landed = max((mission.end for mission in plan.missions), default=0)
    if not within(landed, instance.drones_shift):
        return False
    return all(is_in_time(instance, mission) for mission in plan.missions)


def is_in_time(instance: Instance, mission: Mission) -> bool:
    drop = mission.start + _drop(instance, mission.customer, len(mission.drones))
    return within(drop, instance.opening_hours[mission.customer, 1])


def _drop(instance: Instance, customer: int, size: int) -> float:
    return float(instance.flight_drops[customer - 1, size - 1])


def nearest_neighbour_order(
    instance: Instance, interrupted: Callable[[], bool] = lambda: False
) -> list[int]:
    """All customers, each followed by the nearest that is left. An interrupt ends the sorting."""
    left, order = np.arange(1, instance.customers + 1), [0]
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
