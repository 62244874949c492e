"""The routing relaxation: legs, subtour cuts, and one limit on all the driving.

Any plan gives a solution: each driven site has two legs, the depot at most two per truck, and a
tour that enters a set of sites leaves it again. With one-way times the legs are directed, and as
many enter a site as leave it. The relaxation is strong for one truck, and weak for several.
"""

from typing import Any, Self

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc.solver.bounds.min_cuts import weak_sets
from pdsc.solver.bounds.relaxation import TOLERANCE, Limits, Point, Relaxation, Solving
from pdsc.solver.reduction.problem import Problem

_FIRST_NEIGHBOURS = 5
_NEW_LEGS = 60
_MOST_SLACK_CUTS = 40
_MOST_ROUNDS = 2000


class RoutingRelaxation(Relaxation):
    """Row v counts the legs at site v, and the next row is the driving.

    If legs are directed, a balance row per site follows. A row that counts the legs across the
    border of a set has that set as its tag. A leg's column has its flat index as its tag.
    """

    name = "routing relaxation"

    def __init__(self, problem: Problem, target: int) -> None:
        super().__init__(problem, target)
        sites, usable = problem.sites, problem.usable_legs(target)
        self._most = usable.astype(float)
        if not self.directed:
            self._most = np.triu(self._most)
            self._most[0] *= 2  # there and back
        self._lower, self._upper = np.zeros_like(self._most), self._most
        driving = problem.trucks * problem.tour_limit(target)
        self._share = problem.times / max(driving, 1)

        singles = np.eye(sites, dtype=bool)
        self.lp.add_rows(np.zeros((1, 0)), 0.0, 2.0 * problem.trucks, [singles[0]])
        self.lp.add_rows(2.0 * singles[1:], 2.0, 2.0, list(singles[1:]))
        self.lp.add_rows(np.zeros((1, 0)), 0.0, 1.0, [None])
        if self.directed:
            self.lp.add_rows(np.zeros((sites, 0)), 0.0, 0.0, [None] * sites)
        self._enforce(self.site_work)
        near = np.zeros((sites, sites), bool)
        np.put_along_axis(near, problem.network.neighbours[:, :_FIRST_NEIGHBOURS], True, axis=1)
        self._add_legs(np.argwhere((near | near.T) & (self._most > 0)))

    def learn_from(self, earlier: Self) -> None:
        lp, sites = earlier.lp, self.problem.sites
        wanted = np.zeros_like(self._most, bool)
        wanted[earlier._legs_in_lp()] = lp.values[sites:] > 0
        wanted[self._legs_in_lp()] = False
        self._add_legs(np.argwhere(wanted & (self._most > 0)))
        binding = np.flatnonzero(np.isinf(lp.row_upper) & (lp.duals > 0))
        self._add_cuts([(lp.row_tags[row], lp.matrix[row, :sites].argmax()) for row in binding])

    def solve(self, limits: Limits) -> Solving:
        lp, sites = self.lp, self.problem.sites
        self._limit_flying(limits)
        self._limit_legs(limits)
        for _ in range(_MOST_ROUNDS):
            lp.solve()
            duals, gains = lp.duals, self._leg_gains()
            excess = self._excess(duals, np.maximum(gains * self._lower, gains * self._upper).sum())
            if excess > 0:
                return None
            legs, columns = np.zeros_like(gains), self._legs_in_lp()
            legs[columns] = lp.values[sites:]
            implied = self._implied_flying(duals, excess)
            if not limits:  # what is ruled out here is ruled out for good
                self._most = self._most * (excess - gains <= 0)
            cuts = weak_sets(legs, 1 - self._flown()) if lp.solved else []
            gains[columns] = 0.0
            wanted = np.argwhere((gains > TOLERANCE) & (self._upper > 0))
            if not (cuts or len(wanted) or self._separate_work_row()):
                break
            self._add_cuts(cuts)
            self._add_legs(wanted[np.argsort(-gains[tuple(wanted.T)])[:_NEW_LEGS]])
            yield
        np.fill_diagonal(legs, self._flown())
        return Point(legs, lp.objective, implied)

    def _legs_in_lp(self) -> tuple[Ints, Ints]:
        origins, destinations = np.divmod(
            self.lp.column_tags[self.problem.sites :], len(self._most)
        )
        return origins.astype(np.int64), destinations.astype(np.int64)

    def _row_sets(self) -> np.ndarray:
        empty = np.zeros(self.problem.sites, bool)
        return np.array([empty if tag is None else tag for tag in self.lp.row_tags])

    def _leg_gains(self) -> Floats:
        """What each leg, in the LP or not, adds to the weighted sum of the rows."""
        duals = self.lp.duals
        inside, weights = self._row_sets()[duals != 0].astype(float), duals[duals != 0]
        ends = weights @ inside
        crossings = ends[:, None] + ends - 2 * (inside.T * weights) @ inside
        sites = self.problem.sites
        balance = duals[sites + 1 : 2 * sites + 1] if self.directed else np.zeros(sites)
        return crossings + duals[sites] * self._share + balance[:, None] - balance

    def _limit_legs(self, limits: Limits) -> None:
        lp, sites = self.lp, self.problem.sites
        self._lower, self._upper = np.zeros_like(self._most), self._most.copy()
        for leg, (least, most) in limits.items():
            if leg[0] != leg[1]:
                self._lower[leg], self._upper[leg] = least, max(least, min(most, self._most[leg]))
        lp.drop_columns(np.append(np.zeros(sites, bool), self._upper[self._legs_in_lp()] == 0))
        missing = self._lower > 0
        missing[self._legs_in_lp()] = False
        self._add_legs(np.argwhere(missing))
        columns = self._legs_in_lp()
        lp.lower[sites:], lp.upper[sites:] = self._lower[columns], self._upper[columns]

    def _add_legs(self, legs: Ints) -> None:
        if len(legs):
            (one, other), sets, sites = legs.T, self._row_sets(), self.problem.sites
            block = (sets[:, one] != sets[:, other]).astype(float)
            block[sites] = self._share[one, other]
            if self.directed:
                block[sites + 1 + one, np.arange(len(legs))] = 1.0
                block[sites + 1 + other, np.arange(len(legs))] = -1.0
            self.lp.add_columns(block, 0.0, self._upper[one, other], (one * sites + other).tolist())

    def _add_cuts(self, cuts: list[tuple[np.ndarray, Any]]) -> None:
        """A set's border is crossed twice, unless the given site inside it is flown."""
        lp, (one, other) = self.lp, self._legs_in_lp()
        slack = np.isinf(lp.row_upper) & (lp.activities > lp.row_lower + TOLERANCE)
        if slack.sum() > _MOST_SLACK_CUTS:
            lp.drop_rows(slack)
        if cuts:
            sets = np.array([inside for inside, _ in cuts])
            flown = np.array([site for _, site in cuts])[:, None] == np.arange(self.problem.sites)
            block = np.hstack([2.0 * flown, sets[:, one] != sets[:, other]])
            lp.add_rows(block, 2.0, np.inf, list(sets))
