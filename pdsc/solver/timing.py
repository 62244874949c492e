"""Plans from who serves whom: working out their times, and a first one without any search."""

import heapq
from collections.abc import Iterable, Sequence

import numpy as np

from pdsc.instance import Instance
from pdsc.plan import Mission, Plan, plain


def timed_plan(
    instance: Instance, tours: Iterable[Sequence[int]], flights: Iterable[tuple[int, int]]
) -> Plan:
    """Work out the times of tours (without the depot) and of (customer, formation size) flights.

    Each flight, in order, takes the drones that are free first. If the order is that of the
    starts in some schedule, no mission starts later than it did there.
    """
    closed = tuple((0, *map(int, tour), 0) for tour in tours if len(tour))
    ends = [float(instance.leg_times(tour[:-1], tour[1:]).sum()) for tour in closed]
    free = [(0.0, drone) for drone in range(instance.drones)]
    missions = []
    for customer, size in flights:
        crew = [heapq.heappop(free) for _ in range(size)]
        start = crew[-1][0]
        end = start + float(instance.drone_times[customer - 1, size - 1])
        drones = tuple(sorted(drone for _, drone in crew))
        for drone in drones:
            heapq.heappush(free, (end, drone))
        missions.append(Mission(int(customer), drones, plain(start), plain(end)))
        ends.append(end)
    return Plan(closed, tuple(missions), plain(max(ends, default=0.0)))


def nearest_neighbour_order(instance: Instance) -> list[int]:
    """All customers, each followed by the nearest that is left."""
    left, order = np.arange(1, instance.customers + 1), [0]
    while len(left):
        nearest = instance.driving_times(order[-1], left).argmin()
        order.append(int(left[nearest]))
        left[nearest] = left[-1]
        left = left[:-1]
    return order[1:]


def first_plan(instance: Instance, order: list[int]) -> Plan:
    """A plan that needs no search: the trucks share the customers evenly, in this order."""
    return timed_plan(
        instance, [part.tolist() for part in np.array_split(order, instance.trucks)], []
    )
