"""Column generation: solving the route LP at one node, with tours made as they are needed."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.lp import Ending
from pdsc.solver.bounds.relaxation import TOLERANCE, Evidence
from pdsc.solver.bounds.routes.limits import LegRow
from pdsc.solver.bounds.routes.master import RouteMaster, padded
from pdsc.solver.bounds.routes.pricing import Pricer, Prices

_NEW_ROUTES = 25
_ROUTES_PER_SITE = 3  # in the LP, beyond the first 200
_SMOOTHINGS = (0.8, 0.4, 0.0)
_PROFIT_FLOOR = 0.9  # routes under this share of the best known one are not looked for
_STALLED_ROUNDS = 10
# Exact pricing of so few labels beats greedy. On coarse times, greedy loses much to ties.
_FEW_LABELS = {False: 3000, True: 100_000}
_STALLING, _NEAR_ENOUGH = 30, 6  # parts of the room


class Proof(NamedTuple):
    """Prices at which the best route is known."""

    excess: float  # in the unit of the prices
    unit: float
    profit: float
    prices: Prices
    flight_costs: Floats
    evidence: Evidence


class Generation:
    """Duals swing wildly. Prices near the best so far, the centre, find better routes.

    Greedy pricing does most of the work, and exact pricing checks the centre now and then.
    """

    def __init__(self, master: RouteMaster, pricer: Pricer, target: int) -> None:
        self.pricer, self._master, self._target = pricer, master, target
        self.proof: Proof | None = None
        self._centre, self._estimate, self._checked = np.zeros(0), -np.inf, True
        self._greedy = not pricer.coarse

    @property
    def refuted(self) -> bool:
        return bool(self.proof and self.proof.excess > 0)

    def converge(self) -> Generator[None, None, bool]:
        """Return whether the LP has a solution to which more routes would add little."""
        master, objectives = self._master, []
        while not self.refuted:
            solution = yield from master.solve()
            yield
            duals = solution.duals
            if solution.ending is not Ending.OPTIMAL:
                if solution.ending is Ending.FAILED or not self._mend(duals):
                    return False
                continue
            objectives.append(solution.objective)
            self._centre = np.append(self._centre, np.zeros(len(duals) - len(self._centre)))
            settled = _settled(objectives, self._estimate)
            added = not settled and self._price_near_centre(duals)
            if not self._checked and (self._estimate > 0 or not added):
                self._estimate, routes = self._price(self._centre, greedy=False)
                self._checked = True
                added |= self._add(routes, duals)
                settled = _settled(objectives, self._estimate)
            if not (added or settled or self.refuted):
                added = self._try(duals, duals, greedy=False)
            if not added:
                return not self.refuted
        return False

    def _mend(self, ray: Floats) -> bool:
        """Look for routes that make the LP feasible."""
        return any(self._add(self._price(ray, greedy)[1], ray) for greedy in (True, False))

    def _price_near_centre(self, duals: Floats) -> bool:
        for smoothing in _SMOOTHINGS if self._estimate > -np.inf else (0.0,):
            if self._try(duals + smoothing * (self._centre - duals), duals, self._greedy):
                return True
            if self._estimate > 0:
                break
        return False

    def _try(self, weights: Floats, duals: Floats, greedy: bool) -> bool:
        excess, routes = self._price(weights, greedy)
        if excess > self._estimate:
            self._centre, self._estimate, self._checked = weights, excess, not greedy
        return self._add(routes, duals)

    def _price(self, duals: Floats, greedy: bool) -> tuple[float, list[Ints]]:
        """The excess if no route were better than those found, and those routes."""
        master, problem = self._master, self._master.problem
        weighing = master.weigh(duals)
        bonus = np.zeros(problem.times.shape)
        for row, weight in zip(master.extras, weighing.weights[problem.sites :], strict=True):
            for way in row.ways() if isinstance(row, LegRow) else ():
                bonus[way] -= weight * row.sign
        prices = Prices(-weighing.weights[: problem.sites], bonus)
        known = master.profits(weighing.weights)[master.allowed].max(initial=0.0)
        priced = self.pricer.best_routes(prices, _PROFIT_FLOOR * known, greedy, 2 * _NEW_ROUTES)
        if not greedy:
            many = self.pricer.work > _FEW_LABELS[self.pricer.coarse]
            self._greedy = many or priced.most > priced.profit
            excess = weighing.rest - problem.trucks * priced.most
            if (
                not self.proof
                or excess > 0
                or (
                    excess * weighing.unit > self.proof.excess * self.proof.unit
                    and master.solution.ending is Ending.OPTIMAL
                )
            ):
                evidence = master.evidence(
                    weighing,
                    self._target + 1 if excess > 0 else 0,
                    memory=self.pricer.memory.remembered,
                    profit=int(np.ceil(priced.most)),
                )
                unit = weighing.unit if master.solution.ending is Ending.OPTIMAL else np.inf
                self.proof = Proof(
                    excess, unit, priced.most, prices, weighing.flight_costs, evidence
                )
        excess = weighing.rest - problem.trucks * max(priced.profit, known)
        return excess * weighing.unit, priced.routes

    def _add(self, routes: list[Ints], duals: Floats) -> bool:
        master, stops = self._master, padded(routes)
        block = master.columns(stops)
        distinct = {column.tobytes(): index for index, column in reversed(list(enumerate(block.T)))}
        gains, noise = -dot(block.T, duals), 10 * TOLERANCE * min(np.abs(duals).max(), 1)
        fresh = [index for index in sorted(distinct.values()) if gains[index] > noise][:_NEW_ROUTES]
        if not fresh or self.refuted:
            return False
        if len(master.stops) > 200 + _ROUTES_PER_SITE * master.problem.sites:
            known = np.where(master.allowed, master.profits(duals), -np.inf)
            master.drop_tours(known <= np.sort(known)[len(known) // 3])
        master.add_tours(stops[fresh], block[:, fresh])
        return True


def _settled(objectives: list[float], bound: float) -> bool:
    """Whether the target cannot be refuted here, and more routes would say little more."""
    room, rounds = -objectives[-1], _STALLED_ROUNDS
    stalled = len(objectives) > rounds and objectives[-rounds] - objectives[-1] < room / _STALLING
    return room >= 0 and (stalled or objectives[-1] - bound <= room / _NEAR_ENOUGH)
