"""The drones' missions as a list that is opened at a pivot.

The missions before the pivot are packed forwards from time 0, and those behind it backwards from
the target. All slack then gathers in the gap, where new missions go. Under windows that is only a
guide, and the truth is the whole list, flown forwards.
"""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import NEVER, Formations, Rules
from pdsc_heuristics.dispatch import drone_ready
from pdsc_heuristics.drones import copy, fly, launch, sort_by
from pdsc_heuristics.jit import Ints, Record, Records, helper, record, subroutine
from pdsc_heuristics.tours import FLOWN


class Schedule(NamedTuple):
    kept: Ints  # the accepted list of missions
    head: Ints  # the new list up to the gap
    tail: Ints  # the new list behind the gap, last mission first
    lead: Ints  # how long before the end each mission of the tail starts
    start: Ints  # under windows: of each mission of the head
    kept_start: Ints
    front: Ints  # when each drone is free after the head
    back: Ints  # how long each drone needs for the tail
    trial: Ints  # `front`, with missions that may yet be dropped
    scratch: Ints
    fares: Ints  # per formation
    count: Record


def new_schedule(formations: Formations, drones: int, missions: Ints, fares: Ints) -> Schedule:
    lists = np.zeros((6, len(formations.first_of_job)), np.int64)
    fields = ("kept", "head", "tail", "trial", "lateness", "work")
    count = record(**dict.fromkeys(fields, np.int64))
    lists[0, : len(missions)], count.kept = missions, len(missions)
    return Schedule._make([*lists, *np.zeros((4, drones), np.int64), fares, count])


@helper
def open_gap(
    formations: Formations,
    rules: Rules | None,
    schedule: Schedule,
    nodes: Records,
    gap: tuple[int, int],
    aim: int,
) -> None:
    """Start a new list without the gap's missions, and without those of sites no longer flown."""
    count = schedule.count
    count.head = count.tail = 0
    for drone in range(len(schedule.front)):
        schedule.front[drone] = schedule.back[drone] = 0
        if rules is not None:
            schedule.front[drone] = drone_ready(rules.dispatch, drone)
    for index in range(gap[0]):
        mission = schedule.kept[index]
        if nodes[formations.site[mission]].tour == FLOWN:
            fly(formations, rules, schedule.front, mission)
            schedule.head[count.head] = mission
            count.head += 1
    for index in range(count.kept - 1, gap[1] - 1, -1):
        mission = schedule.kept[index]
        if nodes[formations.site[mission]].tour == FLOWN:
            size, time = formations.size[mission], formations.time[mission]
            if rules is not None:
                time = max(time, aim - rules.deadline[mission] - schedule.back[size - 1])
            schedule.lead[count.tail] = schedule.back[size - 1] + time
            launch(schedule.back, size, time)
            schedule.tail[count.tail] = mission
            count.tail += 1


@subroutine
def fly_forwards(formations: Formations, rules: Rules, schedule: Schedule) -> None:
    """Make the whole list the head, and note its starts, its lateness and its work."""
    count, free = schedule.count, schedule.front
    while count.tail:
        count.head, count.tail = count.head + 1, count.tail - 1
        schedule.head[count.head - 1] = schedule.tail[count.tail]
    count.lateness = count.work = 0
    for drone in range(len(free)):
        free[drone], schedule.back[drone] = drone_ready(rules.dispatch, drone), 0
    for index in range(count.head):
        mission = schedule.head[index]
        schedule.start[index] = max(free[formations.size[mission] - 1], rules.release[mission])
        count.lateness += fly(formations, rules, free, mission)
        count.work += formations.size[mission] * formations.time[mission]


@helper
def close_gap(rules: Rules | None, schedule: Schedule) -> None:
    """Accept the new list. Only in the order of their starts do missions keep their times."""
    count = schedule.count
    if rules is not None and rules.timed:
        sort_by(schedule.start, schedule.head, count.head)
        copy(schedule.start, schedule.kept_start, count.head)
    sort_by(schedule.lead, schedule.tail, count.tail)
    copy(schedule.head, schedule.kept, count.head)
    count.kept = count.head + count.tail
    for index in range(count.tail):
        schedule.kept[count.kept - 1 - index] = schedule.tail[index]


@helper
def overrun(rules: Rules | None, front: Ints, back: Ints, run: Record) -> float:
    """The drones' summed time past the aim, plus a share of all the time that they are busy.

    The drone that is free first takes the longest tail.
    """
    excess = busy = 0
    for drone in range(len(front)):
        finish = front[drone] + back[len(front) - 1 - drone]
        excess += max(finish - run.drone_aim, 0)
        busy += finish
    if rules is not None and rules.timed:  # waiting is then no waste: see `window_cost`
        busy = 0
    return excess + run.busy_weight * busy


@helper
def window_cost(run: Record, work: int, lateness: int) -> float:
    return run.busy_weight * work + run.late_weight / run.drone_weight * lateness


@helper
def schedule_cost(rules: Rules | None, schedule: Schedule, run: Record) -> float:
    cost = overrun(rules, schedule.front, schedule.back, run)
    if rules is not None:
        cost += window_cost(run, schedule.count.work, schedule.count.lateness)
    return cost


@helper
def finish_time(schedule: Schedule) -> int:
    drones, finish = len(schedule.front), 0
    for drone in range(drones):
        finish = max(finish, schedule.front[drone] + schedule.back[drones - 1 - drone])
    return finish


@subroutine
def try_jobs(
    formations: Formations, rules: Rules | None, schedule: Schedule, run: Record, lo: int, hi: int
) -> float:
    """Put jobs lo:hi in the gap on trial, each in its best formation. Return what they add."""
    drones, count = len(schedule.front), schedule.count
    copy(schedule.front, schedule.trial, drones)
    count.trial = count.head
    before = least = overrun(rules, schedule.front, schedule.back, run)
    per_fare, paid, best = run.fare_weight / run.drone_weight, 0.0, 0
    for job in range(lo, hi):
        paid += per_fare * schedule.fares[best] if job > lo else 0.0
        best, least = 0, float(NEVER)
        for mission in range(formations.first_of_job[job], formations.first_of_job[job + 1]):
            copy(schedule.trial, schedule.scratch, drones)
            late = fly(formations, rules, schedule.scratch, mission)
            cost = overrun(rules, schedule.scratch, schedule.back, run)
            cost += per_fare * schedule.fares[mission]
            if rules is not None and rules.timed:
                cost += window_cost(run, formations.size[mission] * formations.time[mission], late)
            if cost < least or mission == formations.first_of_job[job]:
                best, least = mission, cost
        fly(formations, rules, schedule.trial, best)
        schedule.head[count.trial] = best
        count.trial += 1
    return paid + least - before


@helper
def keep_trial(schedule: Schedule) -> None:
    copy(schedule.trial, schedule.front, len(schedule.front))
    schedule.count.head = schedule.count.trial
