"""Column generation: solving the route LP at one node, with routes made as they are needed."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.lp import Ending
from pdsc.solver.bounds.relaxation import TOLERANCE, Evidence
from pdsc.solver.bounds.routes.master import RouteMaster, Weighing
from pdsc.solver.bounds.routes.pricing import EFFORTS, Pricer, Prices

_NEW_ROUTES = 40
_FEWEST_KEPT, _KEPT_PER_SITE, _KEPT_PER_ROW = 200, 5, 2  # routes in the LP
_SMOOTHINGS = (0.8, 0.8 / 2, 0.0)
_PROFIT_FLOOR = 0.9  # routes under this share of the best known one are not looked for
_STALLED_ROUNDS = 10
_FEW_LABELS = 4000  # an effort that makes no more is as good a start as any lower one
_MANY_LABELS = 20_000  # past this, exact pricing is left for the last word
_ROUGH, _EXACT = 1, len(EFFORTS) - 1  # efforts
_STALLING, _NEAR_ENOUGH = 30, 10  # parts of the room


class PricedDuals(NamedTuple):
    """Prices at which the best route is known."""

    excess: float  # in the unit of the prices
    slack: float  # minus that, in the unit of the objective
    profit: int
    prices: Prices
    flight_costs: Floats
    evidence: Evidence


class Generation:
    """Duals swing wildly. Prices near the best so far, the centre, find better routes.

    Pricing takes more effort each time that it finds nothing, and only the last one is exact.
    """

    def __init__(
        self,
        master: RouteMaster,
        pricer: Pricer,
        labels: list[float],
        on_proof: Callable[[PricedDuals], None],
    ) -> None:
        """`labels` keeps how many each effort made the last time."""
        self.pricer, self._master, self._labels, self._on_proof = pricer, master, labels, on_proof
        self._known = np.zeros((0, 0))  # the columns of the routes in use
        self._objectives: list[float] = []
        self.proof: PricedDuals | None = None
        self._centre, self._rows = np.zeros(len(master.upper)), master.rows
        self._estimate = -np.inf  # the centre's excess, as far as the present effort shows

    @property
    def refuted(self) -> bool:
        return bool(self.proof and self.proof.excess > 0)

    def converge(self, roughly: bool = False) -> Generator[None, None, bool]:
        """Return whether the LP has a solution to which more routes would add little."""
        master, self._objectives = self._master, []
        utmost = _ROUGH if roughly else _EXACT
        self._follow_rows()
        cheap = [effort for effort, made in enumerate(self._labels) if made < _FEW_LABELS]
        effort, settled = min(max(cheap, default=0), utmost), False
        while not self.refuted:
            solution = yield from master.solve()
            yield
            duals = solution.duals
            if solution.ending is not Ending.OPTIMAL:
                if solution.ending is Ending.FAILED or not self._mend(duals):
                    return False
                continue
            if settled:
                return True
            self._known = master.support_columns()
            if not self._objectives and self._estimate > -np.inf:  # new rows have moved the centre
                self._estimate = -np.inf
                self._try(self._centre, duals, effort, False)
            self._objectives.append(solution.objective)
            effort, added = yield from self._add_routes(duals, effort, utmost)
            if not added:
                return not self.refuted
            settled = bool(effort == _EXACT and self._settled(effort) and self.proof)
            if effort == _EXACT and self._labels[_EXACT] > _MANY_LABELS:
                effort -= 1
        return False

    def _add_routes(
        self, duals: Floats, effort: int, utmost: int
    ) -> Generator[None, None, tuple[int, bool]]:
        """Return the effort that it took, and whether there were any."""
        added = not self._settled(effort) and self._price_near_centre(duals, effort)
        while effort < utmost and (self._estimate > 0 or not added):
            yield
            effort, self._estimate = effort + 1, -np.inf
            if self.pricer.course.adds_up:  # each effort gets its own chance
                del self._objectives[:-1]
            added = self._try(self._centre, duals, effort, not added) or added
            if not (added or self._settled(effort)):
                added = self._price_near_centre(duals, effort)
        return effort, added

    def _follow_rows(self) -> None:
        master = self._master
        weights = dict(zip(self._rows, self._centre[master.equations :].tolist(), strict=True))
        kept = [weights.pop(row, 0.0) for row in master.rows]
        self._centre, self._rows = np.append(self._centre[: master.equations], kept), master.rows

    def _mend(self, ray: Floats) -> bool:
        """Look for routes that make the LP feasible."""
        self._known = np.zeros((0, len(ray)))
        return any(self._add(self._price(ray, effort)[1], ray) for effort in range(len(EFFORTS)))

    def _price_near_centre(self, duals: Floats, effort: int) -> bool:
        for smoothing in _SMOOTHINGS if self._estimate > -np.inf else (0.0,):
            if self._try(duals + smoothing * (self._centre - duals), duals, effort):
                return True
            if self.refuted or (self._estimate > 0 and effort < _EXACT):
                break
        return False

    def _try(self, weights: Floats, duals: Floats, effort: int, adding: bool = True) -> bool:
        excess, routes = self._price(weights, effort)
        if excess > self._estimate:
            self._centre, self._estimate = weights, excess
        return adding and self._add(routes, duals)

    def _price(self, duals: Floats, effort: int) -> tuple[float, Ints]:
        """The excess if no route were better than those found, and those routes."""
        master, pricer = self._master, self.pricer
        weighing = master.weighing(duals)
        prices = master.prices(weighing, pricer.course)
        weights = np.append(weighing.weights.equations, weighing.weights.rows)
        known = -dot(self._known, weights).min(initial=0)  # the best profit in the LP
        floor = 0 if pricer.course.adds_up else int(_PROFIT_FLOOR * known)
        priced = pricer.best_routes(prices, floor, EFFORTS[effort], 2 * _NEW_ROUTES)
        self._labels[effort] = pricer.work
        if priced.exact:
            self._note(weighing, prices, priced.profit)
        # Routes may be many, but a plan is unlikely to have far more than the LP.
        routes: float = master.most_routes
        if pricer.course.adds_up:
            routes = master.support()[1].sum() if len(self._known) else 0
        return (
            weighing.rest - routes * max(priced.profit, known)
        ) * weighing.weights.unit, priced.routes

    def _note(self, weighing: Weighing, prices: Prices, profit: int) -> None:
        master = self._master
        excess = weighing.rest - master.most_routes * profit
        comparable = master.solution.ending is Ending.OPTIMAL
        slack = -excess * weighing.weights.unit if comparable else np.inf
        if not self.proof or excess > 0 or slack < self.proof.slack:
            evidence = master.evidence(
                weighing.weights, excess, profit=profit, **self.pricer.statement()
            )
            self.proof = PricedDuals(excess, slack, profit, prices, weighing.flight_costs, evidence)
            self._on_proof(self.proof)

    def _add(self, stops: Ints, duals: Floats) -> bool:
        master, spends = self._master, self.pricer.course.spends(stops)
        columns = master.columns(stops, spends)
        distinct = {line.tobytes(): index for index, line in reversed(list(enumerate(columns)))}
        gains = -dot(columns, duals)
        noise = 10 * TOLERANCE * min(np.abs(duals).max(), 1)
        fresh = [index for index in sorted(distinct.values()) if gains[index] > noise][:_NEW_ROUTES]
        if not fresh or self.refuted:
            return False
        most = _FEWEST_KEPT + _KEPT_PER_SITE * master.problem.sites
        most += _KEPT_PER_ROW * len(master.rows)
        if len(master.stops) > most and master.solution.ending is Ending.OPTIMAL:
            master.drop_routes(master.least_useful(2 * most // 3))
        master.add_routes(stops[fresh], spends[fresh], columns[fresh])
        return True

    def _settled(self, effort: int) -> bool:
        """Whether the goal cannot be refuted here, and more routes would say little more."""
        objectives, rounds = self._objectives, _STALLED_ROUNDS
        room = -objectives[-1]
        if room < 0:
            return False
        if self.pricer.course.adds_up and effort == _EXACT:  # the estimate counts too few routes
            shortfall = self.proof.slack - room if self.proof and len(objectives) > 1 else np.inf
            return 0 <= shortfall <= room / _NEAR_ENOUGH
        stalled = (
            len(objectives) > rounds and objectives[-rounds] - objectives[-1] < room / _STALLING
        )
        return stalled or objectives[-1] - self._estimate <= room / _NEAR_ENOUGH
