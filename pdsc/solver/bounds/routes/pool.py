"""The route LP once every route that matters is listed. Pricing is then a look-up.

Only a route's set of sites counts here, so the tree asks whether two sites share one.
"""

from collections.abc import Generator
from dataclasses import replace
from functools import partial

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.lp import Ending, Solution
from pdsc.solver.bounds.relaxation import (
    TOLERANCE,
    Choice,
    Evidence,
    Point,
    Solving,
    Split,
    Splitting,
    fractional,
)
from pdsc.solver.bounds.routes.course import Course, unpadded
from pdsc.solver.bounds.routes.enumeration import RoutePool
from pdsc.solver.bounds.routes.graph import Triples, penalty_of
from pdsc.solver.bounds.routes.limits import TOGETHER, RouteLimits, flight_splits
from pdsc.solver.bounds.routes.master import SPENDING, RouteMaster
from pdsc.solver.bounds.routes.rows import PAIRS, TOUCHES
from pdsc.solver.bounds.routes.strengthening import Stall
from pdsc.solver.bounds.routes.triples import broken_triples
from pdsc_heuristics.jit import kernel

_NEW_ROUTES = 150
_MOST_ROUTES = 1200  # in the LP
_NEW_CUTS = 40
_MOST_CUTS = 300
_PROBE_PIVOTS = 30
_MOST_ROUNDS = 1000
_STALLING = 0.06


class PoolLp:
    def __init__(self, master: RouteMaster, pool: RoutePool, costs: PseudoCosts) -> None:
        """`master` has no routes yet."""
        self.master, self.pool, self._costs = master, pool, costs
        self._in_lp = np.zeros(0, np.int64)
        master.serve_once()

    def solve(self, limits: RouteLimits, course: Course) -> Solving:
        master, evidence, stall = self.master, list[Evidence](), Stall(self.master, _STALLING)
        if not course.adds_up:
            limits = replace(
                limits, alive=limits.alive[self.pool.spends[limits.alive] <= course.limit]
            )
        master.keep_to(limits.cuts)
        bound = 0
        for _ in range(_MOST_ROUNDS):
            self._limit(limits)
            solution = yield from self._solve_with_pricing(limits.alive)
            if solution.ending is Ending.FAILED:
                break
            weighing = master.weighing(solution.duals)
            weights = weighing.weights
            profits = self._profits(weights.equations, weights.rows, limits.alive)
            profits += 2  # a checker rounds down
            best = profits.max(initial=0)
            excess = weighing.rest - master.most_routes * best
            evidence.append(master.evidence(weights, excess))
            bound = max(bound, evidence[-1].bound)
            if excess > 0 or solution.ending is not Ending.OPTIMAL:
                break
            limits = limits.fixing_flights(weighing.flight_costs, excess)
            limits = replace(limits, alive=limits.alive[profits >= best + excess - 2])
            if master.insist(once=True) or master.separate_work_row():
                continue
            if stall.is_reached() or not self._cut():
                stops, uses = master.support()
                routes = None if fractional(uses).any() else unpadded(stops[uses > 0.5])
                limits = replace(limits, cuts=master.cuts(binding=True))
                return Point(bound, evidence, limits, master.flown, solution.objective, routes)
        return Point(bound, evidence)

    def split(self, point: Point) -> Splitting:
        stops, uses = self.master.support()
        serves = np.zeros((len(stops), self.master.problem.sites))
        serves[np.arange(len(stops))[:, None], stops] = stops > 0
        together = np.triu(np.einsum("ti,tj->ij", uses[:, None] * serves, serves), 1)
        doubt = np.minimum(together, 1 - together) * fractional(together)
        # Sites that lie far apart shape the routes most.
        score = doubt * (self.master.problem.times + 1.0)
        pairs = [divmod(int(cell), len(doubt)) for cell in np.argsort(-score, axis=None)[:6]]
        splits = flight_splits(self.master.flown, self.master.room.work.weights[0])[:3]
        splits += [Split(Choice(TOGETHER, *pair), together[pair]) for pair in pairs if doubt[pair]]
        if not splits:
            return None
        probe = partial(self._probe, point.limits)
        return (yield from self._costs.choose(splits, point.objective, self.master.lp, probe))

    def halves(self, limits: RouteLimits, split: Split) -> tuple[RouteLimits, RouteLimits]:
        (layer, one, other), stops = split.choice, self.pool.stops[limits.alive]
        count = np.count_nonzero((stops == one) | (stops == other), axis=1)
        if layer != TOGETHER:
            flown = replace(limits.with_flight(one, 1), alive=limits.alive[count == 0])
            return limits.with_flight(one, 0), flown
        both = limits.with_flight(one, 0).with_flight(other, 0)
        return (
            replace(limits, alive=limits.alive[count < 2]),
            replace(both, alive=limits.alive[count != 1]),
        )

    def _probe(self, limits: RouteLimits, split: Split) -> tuple[float, float]:
        ends = []
        in_lp = replace(limits, alive=self._in_lp[np.isin(self._in_lp, limits.alive, kind="table")])
        for half in self.halves(in_lp, split):
            self._limit(half)
            ends.append(self.master.lp.estimate(_PROBE_PIVOTS))
        return ends[0], ends[1]

    def _limit(self, limits: RouteLimits) -> None:
        alive = np.zeros(len(self.pool.stops), bool)
        alive[limits.alive] = True
        self.master.limit(limits.flights, alive[self._in_lp])

    def _solve_with_pricing(self, alive: Ints) -> Generator[None, None, Solution]:
        master = self.master
        while (solution := (yield from master.solve())).ending is not Ending.FAILED:
            yield
            unit = np.abs(solution.duals).max() / 2**32 or 1
            on_sites, on_rows = np.split(solution.duals / unit, [master.equations])
            gains = self._profits(on_sites, on_rows, alive) * unit - solution.duals[0]
            best = np.flatnonzero(gains > TOLERANCE)
            if len(best) > _NEW_ROUTES:
                best = best[np.argpartition(-gains[best], _NEW_ROUTES)[:_NEW_ROUTES]]
            if not len(best := np.setdiff1d(alive[best], self._in_lp)):
                break
            if len(self._in_lp) > _MOST_ROUTES and solution.ending is Ending.OPTIMAL:
                self._in_lp = self._in_lp[
                    master.drop_routes(master.least_useful(_MOST_ROUTES // 2))
                ]
            master.add_routes(self.pool.stops[best], self.pool.spends[best])
            self._in_lp = np.append(self._in_lp, best)
        return solution

    def _profits(self, on_sites: Floats, on_rows: Floats, alive: Ints) -> Floats:
        table, own = self.master.table, on_rows.astype(np.int64)
        pairs = np.flatnonzero((table.kinds == PAIRS) & (own > 0))
        touches = np.flatnonzero((table.kinds == TOUCHES) & (own > 0))
        profits = -on_rows[SPENDING] * self.master.per_tick * self.pool.spends[alive]
        prizes = np.append(0, -on_sites[1:])
        twice = Triples.of(table.marks[pairs], own[pairs])
        once = Triples.of(table.marks[touches], own[touches])
        add_set_profits(self.pool.stops, alive, prizes, twice, once, profits)
        return profits

    def _cut(self) -> bool:
        master = self.master
        triples = broken_triples(*master.support(), master.problem.times, _NEW_CUTS, False)
        if triples:
            master.drop_idle_cuts()
        if triples := triples[: max(_MOST_CUTS - len(master.rows), 0)]:
            master.add_rows(triples)
        return bool(triples)


@kernel
def add_set_profits(
    stops: Ints, alive: Ints, prizes: Floats, twice: Triples, once: Triples, profits: Floats
) -> None:
    """A route pays for each set of `twice` that it visits twice, and earns doubly by `once`."""
    for index in range(len(alive)):
        route, profit = stops[alive[index]], 0.0
        for site in route:
            profit += prizes[site]
        for word in range(len(twice.penalty)):
            seen = again = 0
            for site in route:
                again |= seen & twice.member[site, word]
                seen |= twice.member[site, word]
            profit -= penalty_of(twice, word, again)
        for word in range(len(once.penalty)):
            seen = 0
            for site in route:
                seen |= once.member[site, word]
            profit += 2 * penalty_of(once, word, seen)
        profits[index] += profit
