"""The drones' missions under windows: a list in the order of their starts, opened at a gap.

The missions before the gap are flown as early as they may, and those behind it as late. That tells
at once what a new mission in the gap costs. Only the whole list, flown forwards, is the truth.
"""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Formations, Rules
from pdsc_heuristics.drones import copy, launch
from pdsc_heuristics.jit import Ints, Record, Records, helper, record
from pdsc_heuristics.schedule import overrun
from pdsc_heuristics.tours import FLOWN


class Flights(NamedTuple):
    kept: Ints  # the accepted list
    order: Ints  # the new one
    tail: Ints  # the missions behind the gap, the last one first
    start: Ints  # per formation, when it was last flown
    front: Ints  # when each drone is free
    back: Ints  # how long before the aim each drone is needed for the tail
    scratch: Ints
    count: Record


def new_flights(formations: Formations, drones: int) -> Flights:
    kept, order, tail = np.zeros((3, len(formations.first_of_job)), np.int64)
    front, back, scratch = np.zeros((3, drones), np.int64)
    count = record(kept=np.int64, order=np.int64, tail=np.int64, lateness=np.int64, work=np.int64)
    start = np.zeros(len(formations.size), np.int64)
    return Flights(kept, order, tail, start, front, back, scratch, count)


@helper
def fly(formations: Formations, rules: Rules, free: Ints, mission: int) -> int:
    """Launch a mission once its drones and its window allow. Return its start."""
    ready = free[formations.size[mission] - 1]
    start = max(ready, rules.release[mission])
    launch(free, formations.size[mission], start - ready + formations.time[mission])
    return start


@helper
def append(formations: Formations, rules: Rules, flights: Flights, mission: int) -> None:
    count = flights.count
    start = flights.start[mission] = fly(formations, rules, flights.front, mission)
    count.lateness += max(start - rules.deadline[mission], 0)
    count.work += formations.size[mission] * formations.time[mission]
    flights.order[count.order] = mission
    count.order += 1


@helper
def open_at(
    formations: Formations, rules: Rules, flights: Flights, nodes: Records, gap: int, aim: int
) -> None:
    """Begin a new list, without the sites that are no longer flown."""
    count = flights.count
    count.order = count.tail = count.lateness = count.work = 0
    for drone in range(len(flights.front)):
        flights.front[drone] = flights.back[drone] = 0
    for index in range(count.kept):
        mission = flights.kept[index if index < gap else count.kept - 1 - index + gap]
        if nodes[formations.site[mission]].tour != FLOWN:
            continue
        if index < gap:
            append(formations, rules, flights, mission)
        else:
            size, time = formations.size[mission], formations.time[mission]
            early = max(aim - rules.deadline[mission] - time - flights.back[size - 1], 0)
            launch(flights.back, size, early + time)
            flights.tail[count.tail] = mission
            count.tail += 1


@helper
def close(formations: Formations, rules: Rules, flights: Flights) -> None:
    for index in range(flights.count.tail - 1, -1, -1):
        append(formations, rules, flights, flights.tail[index])


@helper
def keep(flights: Flights) -> None:
    """Accept the new list. In the order of their starts, no mission starts later."""
    kept, start = flights.kept, flights.start
    for index in range(flights.count.order):
        mission = flights.order[index]
        while index and start[kept[index - 1]] > start[mission]:
            kept[index], index = kept[index - 1], index - 1
        kept[index] = mission
    flights.count.kept = flights.count.order


@helper
def cheapest_mission(
    formations: Formations, rules: Rules, flights: Flights, run: Record, site: int
) -> tuple[int, float]:
    """The site's best formation for the gap, or -1, and what it adds to the drones' cost."""
    best, least, job = -1, np.inf, formations.first_job[site]
    before = overrun(flights.front, flights.back, run.aim, 0.0)
    for mission in range(formations.first_of_job[job], formations.first_of_job[job + 1]):
        cost = run.busy_weight * formations.size[mission] * formations.time[mission]
        if cost * run.drone_weight < least:
            copy(flights.front, flights.scratch, len(flights.front))
            late = fly(formations, rules, flights.scratch, mission) - rules.deadline[mission]
            cost += overrun(flights.scratch, flights.back, run.aim, 0.0) - before
            cost = run.drone_weight * cost + run.late_weight * max(late, 0)
            if cost < least:
                best, least = mission, cost
    return best, least
