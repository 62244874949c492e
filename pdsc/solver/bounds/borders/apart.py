"""Cuts for sites that cannot share a trip, by the deadline or by their windows.

If no two sites of a *clique* fit one trip, then each that is not left out has a trip of its own,
and that enters any set around the clique. A subtour cut is the case of a single site.
"""

import numpy as np

from pdsc.basics.arrays import Bools, Floats
from pdsc.solver.bounds.borders.cut import BorderCut, BrokenSet, Traffic
from pdsc.solver.bounds.borders.flows import Flow, is_cut_off, nearest_visited
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.jit import helper, kernel

_MOST_SEEDS = 150
_SEED_VISITS = 0.3  # a site that is driven to less begins no clique
_VIOLATION = 0.05


def apart_cut(inside: Bools, clique: Bools) -> BorderCut:
    return BorderCut("apart", inside, clique, int(clique.sum()), clique.astype(float))


def pairs_apart(problem: Problem, deadline: int) -> Bools:
    """Of the sites that a truck can reach, those of which it can serve neither after the other."""
    soonest, latest = problem.from_depot[:, None], problem.latest(deadline)
    in_reach = (problem.from_depot <= latest) & (np.arange(problem.sites) > 0)
    apart = in_reach[:, None] & in_reach & ~np.eye(problem.sites, dtype=bool)
    too_late = soonest + problem.times > latest
    if (apart & too_late & too_late.T).any():  # a way through other sites may be shorter
        too_late = soonest + problem.shortest_ways > latest
    return apart & too_late & too_late.T


def broken_cliques(
    problem: Problem, apart: Bools, traffic: Traffic, random: np.random.Generator
) -> list[BrokenSet]:
    """Cliques grow greedily, and a flow finds the best set for each."""
    visits, times = 1 - traffic.absent, problem.times
    seeds = np.flatnonzero(apart.any(axis=1) & (visits > _SEED_VISITS))
    seeds = random.permutation(seeds)[:_MOST_SEEDS]
    # Sites with many conflicts make large cliques, and so do those that lie close together.
    conflicts = apart.sum(axis=1) * random.uniform(0.7, 1, (len(seeds), problem.sites))
    nearness = 1 / (1.0 + times[seeds])
    liking = np.where(random.random((len(seeds), 1)) < 0.5, conflicts, nearness) * visits**2
    cliques, sets = np.zeros((2, len(seeds), problem.sites), bool)
    liking[np.arange(len(seeds)), seeds] = np.inf
    grow_cliques(Flow.of(traffic), apart, visits, liking, cliques, sets)

    cliques &= sets
    sets = sets[:, nearest_visited(traffic, times)] | cliques
    crossing = np.einsum("sl,l->s", sets[:, traffic.one] != sets[:, traffic.other], traffic.use)
    violations = np.einsum("sv,v->s", cliques, visits) - crossing / 2
    broken = np.flatnonzero((violations > _VIOLATION) & (cliques.sum(axis=1) > 1))
    return [BrokenSet(violations[seed], sets[seed], cliques[seed]) for seed in broken]


@helper
def favourite(liking: Floats, inside: Bools, only_inside: bool) -> int:
    """0 if there is none."""
    best = 0
    for site in range(len(liking)):
        if liking[site] > liking[best] and (inside[site] or not only_inside):
            best = site
    return best


@kernel
def grow_cliques(
    flow: Flow, apart: Bools, visits: Floats, likings: Floats, cliques: Bools, sets: Bools
) -> None:
    """Each new member sends twice its visits to the depot, beside what the others have sent.

    Once one is cut off, its set is broken, and only members inside that add to the cut.
    """
    for row in range(len(likings)):
        liking, inside, broken = likings[row], sets[row], False
        for arc in range(len(flow.capacity)):
            flow.residual[arc] = flow.capacity[arc]
        site = favourite(liking, inside, broken)
        while site:
            cliques[row, site] = True
            broken = broken or is_cut_off(flow, site, 2 * visits[site], inside)
            for other in range(len(liking)):
                liking[other] = liking[other] if apart[site, other] else 0.0
            site = favourite(liking, inside, broken)
