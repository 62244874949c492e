"""Cuts that make each pass through a set of sites fit the shift.

A *pass* runs from a leg that enters the set to the next leg that leaves it. With the shortest way
to the first of these legs, and the shortest way home from the last, it takes no longer than the
shift. So if each leg across the border is credited half a shift, all passes add up to at most 0.
Without these cuts, the trucks near the depot lend their time to those far from it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, dot
from pdsc.solver.bounds.borders.cut import BrokenSet, Traffic
from pdsc.solver.bounds.borders.flows import cut_off_sets
from pdsc.solver.bounds.borders.separation import diverse
from pdsc.solver.bounds.legs.cuts import Legs
from pdsc.solver.reduction.problem import Problem

_PARTS = 2**16  # of the shift. Times are rounded down to them, as a checker does
_WHOLE_SHIFT = 1024  # what it counts for in a row
_VIOLATION = 0.005 * _WHOLE_SHIFT
_NEW_CUTS = 20


@dataclass(frozen=True, eq=False)
class PassCut:
    inside: Bools
    most = 0

    def statement(self) -> list[Any]:
        return ["passes", 0, np.flatnonzero(self.inside).tolist()]


class Charges(NamedTuple):
    """Each leg's coefficient, by which of its ends are in the set. A loop has none."""

    within: Floats
    entering: Floats
    leaving: Floats

    def by_ends(self, origin: Floats, destination: Floats, both: Floats) -> Floats:
        """Given the weight of the sets that hold one end, the other, and both."""
        crossing = (destination - both) * self.entering + (origin - both) * self.leaving
        return both * self.within + crossing


class Passes:
    def __init__(self, problem: Problem, deadline: int) -> None:
        self._problem, self._deadline = problem, deadline
        self._shift = max(problem.tour_limit(deadline), 1)

    @cached_property
    def are_worth_cuts(self) -> bool:
        """Where the shift is fixed and a tour could pass it. Windows say more than these cuts."""
        problem = self._problem
        if not problem.fares or problem.trucks == 1 or problem.timed:
            return False
        longest_legs = (problem.times * problem.usable_legs(self._deadline)).max(axis=1)
        return bool(longest_legs.sum() > self._shift)

    def coefficients(self, cuts: list[PassCut], legs: Legs) -> Floats:
        inside = np.array([cut.inside for cut in cuts], float)
        origin, destination = inside[:, legs.origin], inside[:, legs.destination]
        return self._charges(legs).by_ends(origin, destination, origin * destination)

    def weighted(self, cuts: list[PassCut], weights: Floats, legs: Legs) -> Floats:
        """Per leg, its coefficients in these cuts times their weights."""
        inside = np.array([cut.inside for cut in cuts], float)[weights > 0]
        of_pair = np.einsum("cu,cv->uv", inside * weights[weights > 0, None], inside)
        of_site, both = of_pair.diagonal(), of_pair[legs.origin, legs.destination]
        return self._charges(legs).by_ends(of_site[legs.origin], of_site[legs.destination], both)

    def broken_cuts(self, legs: Legs, uses: Floats, absent: Floats) -> list[PassCut]:
        """A cut's left side is the sum of its sites' detours, less the slack on its border.

        A leg's slack is half of what the quickest trip over it leaves of the shift. With that as
        its capacity, a set is broken if no flow takes its detours out of it.
        """
        within, entering, leaving = (charge * uses for charge in self._charges(legs))
        slack = (within - entering - leaving) / 2
        detours = np.bincount(legs.destination, entering + slack, len(absent)).astype(float)
        detours += np.bincount(legs.origin, leaving + slack, len(absent))
        traffic = Traffic(legs.origin, legs.destination, slack.clip(0), absent)
        farthest_first = 1 + np.argsort(-self._problem.from_depot[1:])
        broken = []
        for inside, _ in cut_off_sets(traffic, self._problem.times, farthest_first, detours, False):
            border = inside[legs.origin] != inside[legs.destination]
            if (violation := dot(inside, detours) - dot(border, slack)) > _VIOLATION:
                broken.append(BrokenSet(violation, inside, inside))
        return [PassCut(found.inside) for found in diverse(broken, _NEW_CUTS)]

    def _charges(self, legs: Legs) -> Charges:
        problem, (origin, destination, _) = self._problem, legs
        there, home = problem.from_depot, problem.to_depot
        if problem.symmetric:  # a leg may then be driven either way
            there = home = np.minimum(there, home)
        times = problem.times[origin, destination]
        spans = np.array([times, there[origin] + times, times + home[destination]])
        parts = np.minimum(spans, self._shift) * _PARTS // self._shift
        parts[1:] -= _PARTS // 2
        return Charges(*parts * (origin != destination) * (_WHOLE_SHIFT / _PARTS))
