"""An integer solve over known tours: the cheapest, or those that leave the drones least to do."""

import numpy as np
from ortools.sat.python import cp_model

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.drones.work import WorkRows
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.routes.rounding import serve_along
from pdsc.solver.incumbent import Context
from pdsc.solver.models.cpsat import CpsatEffort, run_cpsat

_MOST_TOURS = 1500
_FULL_LOAD = 100_000


def choose_tours(context: Context, relaxation: Relaxation, seconds: float) -> list[Ints] | None:
    """Tours, with no site twice, such that the drones may have time for all the other sites."""
    problem, model = context.problem, cp_model.CpModel()
    known, deadline = relaxation.known_tours()[-_MOST_TOURS:], relaxation.goal.deadline
    known = sorted(known, key=problem.tour_fare, reverse=True) if problem.fares else known
    distinct = {frozenset(tour.tolist()) - {0}: tour for tour in known}
    taken = {sites: model.new_bool_var("") for sites in distinct}
    flown = [model.new_int_var(0, int(can), "") for can in problem.flyable(deadline)]
    model.add(sum(taken.values()) <= problem.trucks)
    for site in range(1, problem.sites):
        model.add(flown[site] + sum(take for sites, take in taken.items() if site in sites) >= 1)
    site_work = WorkRows(problem, deadline, 0).weights[0]
    work = cp_model.LinearExpr.weighted_sum(flown, (site_work * _FULL_LOAD).astype(int).tolist())
    model.add(work <= _FULL_LOAD)
    if problem.fares:
        fares = [*map(problem.tour_fare, distinct.values()), *context.task.site_fares().tolist()]
        shares = [fare * _FULL_LOAD // max(relaxation.target, 1) for fare in fares]
        model.minimize(cp_model.LinearExpr.weighted_sum([*taken.values(), *flown], shares))
    else:
        model.minimize(work)

    values = run_cpsat(model, context.incumbent, CpsatEffort(seconds)).values
    if not values:
        return None
    left = np.arange(problem.sites) > 0
    return [serve_along(distinct[sites], left) for sites, take in taken.items() if values(take)]
