"""Costs in whole ticks of their own. `scale` argues the rounding."""

import dataclasses
import math
from functools import partial

import numpy as np

from pdsc.basics.arrays import Floats, Ints, square_table
from pdsc.instance import Instance
from pdsc.plan.costs import cost_of
from pdsc.plan.past import kept_plan
from pdsc.solver.reduction.dispatch import call_outs, with_duties
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.rules import closing_times
from pdsc.solver.reduction.scale import MOST_CPSAT_TICKS, Scale, fit_scale
from pdsc_heuristics.data import Fares
from pdsc_verifier.tolerance import possibly_accepted


def with_fares(reduction: Reduction, cost: float, for_cpsat: bool = False) -> Reduction:
    """With ticks for plans up to this cost. A site has the fares of its first customer."""
    instance, problem = reduction.instance, reduction.problem
    nodes = np.array([0, *(members[0] for members in reduction.members[1:])])
    legs, reloading = cost_matrix(instance, nodes), np.zeros(len(nodes))
    if instance.open_tours and instance.reloads:  # only a truck that reloads drives back
        reloading = _leg_costs(instance, nodes, 0 * nodes)
    if instance.reloads:
        reloading = reloading + instance.wage_per_unit * (instance.reload_time or 0)
    customers = reduction.job_customers[problem.formations.job]
    flights = instance.flight_costs[customers - 1, problem.formations.size - 1]
    sunk = cost_of(instance, kept_plan(instance)) if instance.past else 0
    if instance.pays_for_waiting:
        scale = _scale_of_wage(reduction, cost, sunk)
    else:
        further = [reloading, instance.flight_costs.ravel(), call_outs(reduction)]
        scale = fit_scale(legs, np.append(np.concatenate(further), sunk), cost, for_cpsat)
        scale = dataclasses.replace(scale, sunk=int(scale.ticks(np.array(sunk, float))))
    ticks = scale.ticks_in_place(legs)
    if not scale.exact:
        take_shortcuts(ticks, reduction.members)
    fares = Fares(ticks, scale.ticks(reloading), scale.ticks(flights))
    problem = with_duties(reduction, scale)
    problem = dataclasses.replace(problem, fares=fares, endless=not instance.day_rules.shift_end)
    return dataclasses.replace(reduction, problem=problem, cost_scale=scale)


def _scale_of_wage(reduction: Reduction, cost: float, sunk: float) -> Scale:
    """The wage for a tick of time is a whole number of these ticks, or the other way round."""
    instance, horizon = reduction.instance, reduction.scale.horizon
    paid, finest = (
        instance.wage_per_unit * reduction.scale.tick,
        max(cost / MOST_CPSAT_TICKS, 1e-100),
    )
    tick = paid / math.floor(paid / finest) if paid > finest else paid * math.ceil(finest / paid)
    # A truck may leave later by as much as the verifier forgives at a window.
    closes = closing_times(instance, horizon).max(initial=0)
    forgiven = instance.trucks * instance.wage_per_unit * (possibly_accepted(closes) - closes)
    return Scale(tick, False, False, cost, sunk=math.floor((sunk - forgiven) / tick))


def _leg_costs(instance: Instance, origins: Ints, destinations: Ints) -> Floats:
    """With the wage for the leg and for the service at its end."""
    costs, wage = instance.driving_costs(origins, destinations), instance.wage_per_unit
    return costs + wage * instance.leg_times(origins, destinations) if wage else costs


def cost_matrix(instance: Instance, nodes: Ints) -> Floats:
    costs = square_table(partial(_leg_costs, instance), nodes)
    if instance.open_tours:
        costs[:, 0] = 0
    return costs


def take_shortcuts(ticks: Ints, members: list[list[int]]) -> None:
    """Rounding makes shortcuts through the sites of several nodes, which a checker takes."""
    for site, own in enumerate(members):
        if len(own) > (site > 0):
            np.minimum(ticks, ticks[:, [site]] + ticks[site], out=ticks)
