"""Where a day that has begun stands: what is kept, and when each vehicle can leave."""

import math

from pdsc.instance import Instance
from pdsc.plan import Mission, Plan, plain
from pdsc.plan.timetable import timetable, timetables


def kept_plan(instance: Instance) -> Plan:
    """It has a tour for each truck, or none if there is no past."""
    if not (past := instance.past):
        return Plan((), (), 0)
    idle = max(instance.trucks - len(past.tours), 0)
    tours, departures = past.tours + ((0, 0),) * idle, past.departures + ((),) * idle
    missions = []
    for customer, drones, start in past.missions:
        flight = instance.drone_times[customer - 1, len(drones) - 1 : len(drones)].sum()
        missions.append(Mission(customer, drones, start, plain(start + flight)))
    plan = Plan(tours[: instance.trucks], tuple(missions), 0, departures[: instance.trucks])
    ends = [day.done[-1] for day in timetables(instance, plan).values()]
    last = max([0, *ends, *(mission.end for mission in missions)])
    return Plan(plan.tours, plan.missions, plain(last), plan.departures)


def trucks_ready(instance: Instance) -> list[float]:
    """When each can begin a new trip. Infinite for one that cannot."""
    if not instance.past:
        return [0.0] * instance.trucks
    kept, ready = kept_plan(instance), []
    for tour, departures in zip(kept.tours, kept.departures, strict=True):
        reloaded = 0.0
        if any(tour):
            reloaded = timetable(instance, (*tour, 0), departures).done[-1]
            reloaded = reloaded if instance.reloads else math.inf
        ready.append(max(float(reloaded), instance.past.now))
    return ready


def drones_ready(instance: Instance) -> list[float]:
    ready = [instance.past.now if instance.past else 0.0] * instance.drones
    for mission in kept_plan(instance).missions:
        for drone in mission.drones:
            ready[drone] = max(ready[drone], mission.end)
    return ready


def open_customers(instance: Instance) -> list[int]:
    """Those whose parcels are still at the depot."""
    kept = set(instance.past.customers if instance.past else ())
    return [customer for customer in range(1, instance.customers + 1) if customer not in kept]


def new_stops(instance: Instance, plan: Plan) -> list[list[int]]:
    """Of each tour, what follows its kept trips, without the depot at either end."""
    kept = dict(enumerate(instance.past.tours if instance.past else ()))
    firsts = (len(kept[t]) if any(kept.get(t, ())) else 1 for t in range(len(plan.tours)))
    return [list(tour[first:-1]) for tour, first in zip(plan.tours, firsts, strict=True)]
