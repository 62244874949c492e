"""Costs in whole ticks of their own. `scale` argues the rounding."""

import dataclasses

import numpy as np

from pdsc.basics.arrays import Floats, Ints, square_table
from pdsc.instance import Instance
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.scale import fit_scale
from pdsc_heuristics.data import Fares


def with_fares(reduction: Reduction, cost: float, for_cpsat: bool = False) -> Reduction:
    """With ticks for plans up to this cost. A site has the fares of its first customer."""
    instance, problem = reduction.instance, reduction.problem
    nodes = np.array([0, *(members[0] for members in reduction.members[1:])])
    legs, reloading = cost_matrix(instance, nodes), np.zeros(len(nodes))
    if instance.open_tours and instance.reloads:  # only a truck that reloads drives back
        reloading = instance.driving_costs(nodes, 0)
    customers = reduction.job_customers[problem.formations.job]
    flights = instance.flight_costs[customers - 1, problem.formations.size - 1]
    scale = fit_scale(legs, np.append(reloading, instance.flight_costs), cost, for_cpsat)
    ticks = scale.ticks_in_place(legs)
    if not scale.exact:
        take_shortcuts(ticks, reduction.members)
    fares = Fares(ticks, scale.ticks(reloading), scale.ticks(flights))
    problem = dataclasses.replace(problem, fares=fares, endless=not instance.day_rules.shift_end)
    return dataclasses.replace(reduction, problem=problem, cost_scale=scale)


def cost_matrix(instance: Instance, nodes: Ints) -> Floats:
    costs = square_table(instance.driving_costs, nodes)
    if instance.open_tours:
        costs[:, 0] = 0
    return costs


def take_shortcuts(ticks: Ints, members: list[list[int]]) -> None:
    """Rounding makes shortcuts through the sites of several nodes, which a checker takes."""
    for site, own in enumerate(members):
        if len(own) > (site > 0):
            np.minimum(ticks, ticks[:, [site]] + ticks[site], out=ticks)
