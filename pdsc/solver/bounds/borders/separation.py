"""Choosing the cuts on borders that a fractional plan gets."""

from functools import cached_property

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.borders.apart import apart_cut, broken_cliques, pairs_apart
from pdsc.solver.bounds.borders.capacity import capacity_cut, overloaded_sets
from pdsc.solver.bounds.borders.cut import BorderCut, BrokenSet, Traffic
from pdsc.solver.bounds.borders.flows import weak_sets
from pdsc.solver.reduction.problem import Problem


class Borders:
    """Its cuts hold for this deadline, and for every earlier one."""

    def __init__(self, problem: Problem, deadline: int) -> None:
        self._problem, self._deadline = problem, deadline
        self._random = np.random.default_rng(0)

    @cached_property
    def _apart(self) -> Bools:
        return pairs_apart(self._problem, self._deadline)

    @property
    def need_several_trips(self) -> bool:
        """Whether there are any such cuts."""
        return self._problem.has_loads or bool(self._apart.any())

    def broken_cuts(self, traffic: Traffic, most: int) -> list[BorderCut]:
        """At most so many of each kind."""
        problem, cuts = self._problem, []
        if problem.rules and problem.has_loads:
            found = diverse(overloaded_sets(problem.rules, traffic), most)
            cuts += [capacity_cut(problem.rules, inside, weighed) for _, inside, weighed in found]
        if self._apart.any():
            found = diverse(broken_cliques(problem, self._apart, traffic, self._random), most)
            cuts += [apart_cut(inside, clique) for _, inside, clique in found]
        return cuts


def subtour_cuts(traffic: Traffic, times: Ints, most: int) -> list[BorderCut]:
    """Broken ones, those on large sets first."""
    sites = np.arange(len(traffic.absent))
    broken = [BrokenSet(own.sum(), own, sites == root) for own, root in weak_sets(traffic, times)]
    return [apart_cut(inside, root) for _, inside, root in diverse(broken, most)]


def diverse(broken: list[BrokenSet], most: int) -> list[BrokenSet]:
    """The best, without those that differ little from a better one."""
    chosen: list[BrokenSet] = []
    taken = np.zeros((most, len(broken[0].inside) if broken else 0), bool)
    for found in sorted(broken, key=lambda found: -found.score)[: 10 * most]:
        size = min(np.count_nonzero(found.inside), np.count_nonzero(~found.inside))
        differences = np.count_nonzero(taken[: len(chosen)] != found.inside, axis=1)
        if len(chosen) < most and (differences > size // 5).all():
            taken[len(chosen)] = found.inside
            chosen.append(found)
    return chosen
