"""One annealing run's working memory, and the cost that it minimises.

Wherever `rules` is None, Numba drops the branches that use it before it compiles them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import NEVER, Draft, Fares, Rules, Task
from pdsc_heuristics.dispatch import duty_fare
from pdsc_heuristics.fares import changed_fare, scheduled_fare
from pdsc_heuristics.jit import Floats, Ints, Record, helper, record
from pdsc_heuristics.schedule import Schedule, new_schedule, schedule_cost
from pdsc_heuristics.tours import FLOWN, STAYING, UNSERVED, Tours, link_tours
from pdsc_heuristics.windows import up_to, whole_tour

# Time under the target is not free: shorter tours and leaner missions make room for others.
BUSY_WEIGHT = 0.1

# In time past the aim.
_PRICES = tuple(f"{what}_weight" for what in ("drone", "busy", "late", "load", "fare", "stay"))
RUN = {
    "scheduled": np.bool_,  # False: the drones are a pool of work, to be packed afterwards
    "priced": np.bool_,  # the target is a deadline that stays, and the score is the sum of fares
    "leaving": np.bool_,  # as if priced, but sites may stay, and the score is what they count for
    "staying": np.int64,
    "lean": np.bool_,  # the target stays, and all of the pool's work counts as past it
    **dict.fromkeys(("temperature", "cost", "work", "best_work", *_PRICES), np.float64),
    "drone_step": np.float64,  # the factor by which the drones' weight may change at a time
    **dict.fromkeys(("bend", "curvature", "steepest"), np.float64),  # see `truck_cost`
    "load_scale": np.float64,  # makes an overload comparable to lateness in a score
    "reserve": np.float64,  # time that pooled drones hold back for what packing will lose
    **dict.fromkeys(("target", "flight_step", "removed", "best", "best_missions"), np.int64),
    **dict.fromkeys(("tour_aim", "drone_aim"), np.int64),  # at or a little under the target
    "back_by": np.int64,  # past this, the drones break a rule
    **dict.fromkeys(("driving", "lateness", "fare"), np.int64),  # of the draft that was judged last
    **dict.fromkeys(("kept_fare", "changed_fare"), np.int64),  # without scheduled missions
    **dict.fromkeys(("late_drafts", "overloaded_drafts"), np.int64),  # counts that set the prices
}


class State(NamedTuple):
    tours: Tours
    segments: Ints  # [node, up to it or from it on, field]
    schedule: Schedule
    site_work: Floats  # the least drone time that serves each site; infinite if none does
    fares: Fares
    pooled_fares: Ints  # the least for each site; zeros where the drones have a schedule
    round_trips: Ints
    removed: Ints
    sort_keys: Ints
    best_successors: Ints
    best_missions: Ints
    run: Record


def new_state(
    task: Task, draft: Draft, target: int, scheduled: bool, waiting: Sequence[int] = ()
) -> State:
    """Start from a draft, with formations that are back by `target` or already in use.

    The sites that are `waiting` are not in the draft, and are to be served in that order.
    """
    formations, rules = task.formations, task.rules
    tours = link_tours(task.network, rules, task.trucks, draft.tours)
    sites, jobs = len(tours.times), len(formations.first_of_job)
    work = np.where(formations.in_time(rules, target), formations.size * formations.time, np.inf)
    site_work = formations.site_costs(work, target)
    removed = np.zeros(sites, np.int64)
    removed[: len(waiting)] = waiting
    staying = np.setdiff1d(task.staying(draft), waiting) if len(task.stays) else task.stays
    for nodes in (tours.nodes, tours.kept):
        nodes["tour"][staying] = STAYING
        nodes["tour"][removed[: len(waiting)]] = UNSERVED
    flown = np.flatnonzero(tours.nodes["tour"] == FLOWN)[1:]
    site_work[flown[np.isinf(site_work[flown])]] = 2.0 * task.drones * (target + 1)

    run = record(**RUN)
    run.work, run.target, run.best = site_work[flown].sum(), target, NEVER
    run.flight_step = 1 if rules and rules.timed else formations.step(target)
    run.busy_weight, run.drone_weight, run.removed = BUSY_WEIGHT, 1.0, len(waiting)
    run.drone_step, run.steepest = 1.0, 1.0
    run.scheduled, run.priced = scheduled, task.fares is not None
    run.leaving, run.staying = len(task.stays) > 0, task.stays[staying].sum()
    run.back_by = formations.limit(target if task.fares else NEVER)
    set_bend(run, 0.0)
    fares = task.fares or Fares(tours.times, removed[:0], np.zeros_like(formations.time))
    return State(
        tours,
        np.zeros((len(tours.nodes) if rules else 0, 2, 4), np.int64),
        new_schedule(formations, task.drones, draft.missions, fares.flights),
        site_work,
        fares,
        np.zeros(sites, np.int64) if scheduled else task.site_fares(),
        task.round_trips,
        removed,
        np.zeros(sites, np.int64),
        np.zeros(len(tours.nodes), np.int64),
        np.zeros(jobs, np.int64),
        run,
    )


def set_bend(run: Record, bend: float) -> None:
    run.bend = max(bend, 1e-3)
    run.curvature = 0.5 / run.bend


@helper
def truck_end(rules: Rules | None, state: State, truck: int) -> tuple[int, int]:
    """And its lateness on the way."""
    if rules is not None and rules.timed:
        tour = whole_tour(rules, state.tours, state.segments, truck)
        return tour.earliest + tour.span, tour.lateness
    return state.tours.nodes[truck].length, 0


@helper
def truck_fare(rules: Rules, state: State, truck: int) -> int:
    """Beyond its legs. Its timetable must be up to date."""
    node, tour = state.tours.nodes[truck], up_to(rules, state.segments, truck)
    waiting = tour.span + tour.lateness - node.length if rules.timed else 0
    return duty_fare(rules.dispatch, state.tours, truck, waiting) if node.next != truck else 0


@helper
def truck_cost(run: Record, end: int, length: int, lateness: int) -> float:
    """Time gets ever dearer from a `bend` under the aim, where it costs 1, up to `steepest`.

    At a sharp kink, two full tours could trade only pieces of the very same length.
    """
    over = max(end - run.tour_aim + run.bend, 0.0)
    bent = min(over, run.steepest * run.bend)
    cost = run.curvature * bent * (2 * over - bent) + run.busy_weight * length
    return cost + run.late_weight * lateness if lateness else cost


@helper
def overtime(run: Record, end: int) -> int:
    return max(end - run.target, 0)


@helper
def pool_cost(state: State, added_work: float) -> float:
    run, work = state.run, state.run.work + added_work
    room = 0.0 if run.lean else len(state.schedule.front) * (run.drone_aim - run.reserve)
    return max(work - room, 0.0) + run.busy_weight * work


@helper
def total_cost(rules: Rules | None, state: State) -> float:
    tours, schedule, run = state.tours, state.schedule, state.run
    flying = schedule_cost(rules, schedule, run) if run.scheduled else pool_cost(state, 0.0)
    cost = run.drone_weight * flying + run.load_weight * tours.count.overload
    run.driving, run.lateness, duties = 0, schedule.count.lateness, 0
    for truck in range(len(tours.times), tours.first_reload):
        end, lateness = truck_end(rules, state, truck)
        if run.priced:
            lateness += overtime(run, end)
            cost += run.late_weight * lateness
            if rules is not None:
                duties += truck_fare(rules, state, truck)
        else:
            cost += truck_cost(run, end, tours.nodes[truck].length, lateness)
        run.driving, run.lateness = max(run.driving, end), run.lateness + lateness
    if run.priced:
        run.changed_fare = changed_fare(state.fares, tours, state.pooled_fares)
        run.fare = run.kept_fare + run.changed_fare + scheduled_fare(schedule) + duties
        cost += run.fare_weight * run.fare + run.stay_weight * run.staying
    return cost
