"""A dispatcher's day in ticks: when vehicles are ready, and what waiting and staying cost."""

import dataclasses

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.plan.past import drones_ready, kept_plan, trucks_ready
from pdsc.plan.timetable import timetables
from pdsc.solver.reduction.problem import Problem, Reduction, shortest_paths
from pdsc.solver.reduction.scale import Scale, fit_scale
from pdsc_heuristics.data import NEVER, Dispatch, Fares


def with_readiness(reduction: Reduction) -> Reduction:
    """Only the search and the cumulative model know when each vehicle is ready.

    For the other engines, no window opens before the first vehicle could be there. That holds for
    every plan, so their day is a relaxation.
    """
    instance, scale, problem = reduction.instance, reduction.scale, reduction.problem
    assert problem.rules and instance.past
    ready = np.array(trucks_ready(instance))
    trucks = np.argsort(ready, kind="stable")[: max(np.isfinite(ready).sum(), 1)]
    leaving, flying = scale.ticks(ready[trucks]), np.sort(drones_ready(instance))
    rules, soonest = problem.rules, leaving[0] + shortest_paths(problem.times, problem.times[0])
    soonest[0] = 0
    too_late = soonest > rules.closes
    rules = rules._replace(
        opens=np.where(too_late, 0, np.maximum(rules.opens, soonest)),
        closes=np.where(too_late, 0, rules.closes),
        release=np.maximum(rules.release, scale.ticks(flying)[problem.formations.size - 1]),
    )
    # A drone that is at home waits only by its releases, so that its waiting ends no day.
    away = scale.ticks(np.where(flying > instance.past.now, flying, 0))
    problem = dataclasses.replace(problem, rules=rules, trucks=len(trucks))
    problem = _dispatched(problem, trucks_ready=leaving, trucks_leave_by=leaving, drones_ready=away)
    return dataclasses.replace(reduction, problem=problem, truck_numbers=tuple(trucks.tolist()))


def call_outs(reduction: Reduction) -> Floats:
    """What it costs to have a truck that has been out go again, until it is ready."""
    instance, costs = reduction.instance, np.zeros(reduction.problem.trucks)
    kept, ready = kept_plan(instance), trucks_ready(instance)
    days = timetables(instance, kept)
    for place, truck in enumerate(reduction.truck_numbers):
        if truck in days and ready[truck] < np.inf:
            costs[place] = instance.wage_per_unit * (ready[truck] - days[truck].done[-1])
            if instance.open_tours:
                costs[place] += instance.driving_costs(kept.tours[truck][-2], 0)
    return costs


def with_duties(reduction: Reduction, scale: Scale) -> Problem:
    """The problem with the fares of its trucks, in these ticks. One that is out is paid already."""
    instance, problem = reduction.instance, reduction.problem
    if not (instance.past or instance.pays_for_waiting):
        return problem
    problem = _dispatched(problem, call_out=scale.ticks(call_outs(reduction)))
    if not instance.pays_for_waiting:
        return problem
    assert problem.dispatch
    out = timetables(instance, kept_plan(instance)).keys()
    is_out = [truck in out for truck in reduction.truck_numbers] or False
    return _dispatched(
        problem,
        trucks_leave_by=np.where(is_out, problem.dispatch.trucks_ready, NEVER),
        wage=instance.wage_per_unit * reduction.scale.tick / scale.tick,
    )


def with_stays(reduction: Reduction, priority: float, for_cpsat: bool) -> Reduction:
    """For plans that leave up to this priority over. Nothing else has a fare."""
    instance, problem = reduction.instance, reduction.problem
    scale = fit_scale(np.zeros((0, 0)), instance.worths[1:], priority, for_cpsat)
    stays = scale.ticks(np.array([instance.worths[own].sum() for own in reduction.members]))
    free = np.zeros(problem.times.shape, np.int64)
    problem = dataclasses.replace(
        _dispatched(problem, stays=stays),
        fares=Fares(free, free[0], 0 * problem.formations.time),
        endless=not instance.day_rules.shift_end,
    )
    return dataclasses.replace(reduction, problem=problem, cost_scale=scale)


def _dispatched(problem: Problem, **changes: Ints | float) -> Problem:
    assert problem.rules
    trucks, drones = (np.zeros(count, np.int64) for count in (problem.trucks, problem.drones))
    dispatch = problem.dispatch or Dispatch(trucks, trucks, drones, trucks, 0.0, trucks[:0])
    dispatch = Dispatch._make((dispatch._asdict() | changes).values())
    return dataclasses.replace(problem, rules=problem.rules._replace(dispatch=dispatch))
