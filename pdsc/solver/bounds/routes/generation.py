"""Column generation: solving the route LP at one node, with routes made as they are needed."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.lp import Ending
from pdsc.solver.bounds.relaxation import ROW_SCALE, TOLERANCE, Evidence
from pdsc.solver.bounds.routes.course import stacked
from pdsc.solver.bounds.routes.master import RouteMaster, Weighing
from pdsc.solver.bounds.routes.pricing import Effort, Pricer, Prices

_NEW_ROUTES = 70
_FEWEST_KEPT, _KEPT_PER_ROW = 300, 2  # routes in the LP
_SMOOTHINGS = (0.8, 0.4, 0.0)
_PROFIT_FLOOR = 0.9  # routes under this share of the best known one are not looked for
_FEW_LABELS = 4000  # exact pricing that makes no more is as quick as any other
_STALLED_ROUNDS = 6
_STALLING, _NEAR_ENOUGH = 1 / 15, 1 / 10  # shares of the room
_WIDEST_SHORTFALL = 0.002 * ROW_SCALE  # of a proof below the LP's objective


class PricedDuals(NamedTuple):
    """Prices at which the best route is known."""

    excess: float  # in the unit of the prices
    slack: float  # minus that, in the unit of the objective
    profit: int
    prices: Prices
    flight_costs: Floats
    evidence: Evidence


class Centre(NamedTuple):
    """The best duals so far."""

    duals: Floats
    excess: float = -np.inf  # if no route were better than those that the present effort found


class Generation:
    """Duals swing wildly. Prices near the best so far, the centre, find better routes.

    Pricing takes more effort each time that it finds nothing. What a great effort finds has new
    arcs, and so the next round begins by recombining them.
    """

    def __init__(
        self, master: RouteMaster, pricer: Pricer, on_proof: Callable[[PricedDuals], None]
    ) -> None:
        self.pricer, self._master, self._on_proof = pricer, master, on_proof
        self.proof: PricedDuals | None = None
        self._centre, self._rows = Centre(np.zeros(len(master.upper))), master.rows
        self._support = np.zeros((0, 0))  # the columns of the routes in use
        self._known = master.stops  # routes whose arcs every effort has
        self._objectives: list[float] = []  # since the effort last rose

    @property
    def refuted(self) -> bool:
        return bool(self.proof and self.proof.excess > 0)

    def converge(self, exactly: bool, most_labels: float = np.inf) -> Generator[None, None, bool]:
        """Return whether the LP has a solution to which more routes would add little.

        Any will do once pricing has made `most_labels`, since the root began.
        """
        master, self._objectives = self._master, []
        self._follow_rows()
        efforts, settled = self._efforts(exactly), False
        # Longer memories may have ruled these routes out, but their arcs are still good.
        earlier = self._known[-master.problem.sites :]
        while not self.refuted:
            solution = yield from master.solve()
            yield
            if solution.ending is not Ending.OPTIMAL:
                if solution.ending is Ending.FAILED or not self._mend(solution.duals):
                    return False
                continue
            if settled or self.pricer.store.all_labels > most_labels:
                return True
            self._support = master.support_columns()
            self._known = stacked(earlier, master.stops[~master.least_useful(master.problem.sites)])
            if not self._objectives and self._centre.excess > -np.inf:  # under the new rows
                self._price_centre(efforts[0])
            self._objectives.append(solution.objective)
            effort = yield from self._add_routes(solution.duals, efforts)
            if not effort:
                return not self.refuted
            settled = effort is efforts[-1] and self._is_settled(effort)
            if effort is not Effort.GREEDY and Effort.GREEDY in efforts:
                efforts.remove(Effort.GREEDY)
        return False

    def _efforts(self, exactly: bool) -> list[Effort]:
        labels = self.pricer.store.last_labels
        if labels.get(Effort.EXACT, np.inf) < _FEW_LABELS:
            return [Effort.EXACT]
        first = [] if labels else [Effort.GREEDY]  # while there is little to recombine
        return [*first, Effort.RECOMBINING, Effort.WIDE, *([Effort.EXACT] if exactly else [])]

    def _add_routes(
        self, duals: Floats, efforts: list[Effort]
    ) -> Generator[None, None, Effort | None]:
        """Return the effort that it took, if there were any."""
        effort, *greater = efforts
        added = not self._is_settled(effort) and self._add_near_centre(duals, effort)
        # An excess above 0 would refute the goal, unless it is the effort that falls short.
        while greater and (self._centre.excess > 0 or not added):
            yield
            effort = greater.pop(0)
            del self._objectives[:-1]
            routes = self._price_centre(effort)
            added = added or self._add(routes, duals)
            if not (added or self._is_settled(effort)):
                added = self._add_near_centre(duals, effort)
        return effort if added else None

    def _add_near_centre(self, duals: Floats, effort: Effort) -> bool:
        for smoothing in _SMOOTHINGS if self._centre.excess > -np.inf else (0.0,):
            trial = duals + smoothing * (self._centre.duals - duals)
            excess, routes = self._price(trial, effort)
            if excess > self._centre.excess:
                self._centre = Centre(trial, excess)
            if self._add(routes, duals):
                return True
            if self.refuted or (self._centre.excess > 0 and effort is not Effort.EXACT):
                break
        return False

    def _price_centre(self, effort: Effort) -> Ints:
        excess, routes = self._price(self._centre.duals, effort)
        self._centre = self._centre._replace(excess=excess)
        return routes

    def _follow_rows(self) -> None:
        """A row that is new has no weight at the centre."""
        master = self._master
        on_equations, on_rows = np.split(self._centre.duals, [master.equations])
        weights = dict(zip(self._rows, on_rows.tolist(), strict=True))
        duals = np.append(on_equations, [weights.pop(row, 0.0) for row in master.rows])
        self._centre, self._rows = self._centre._replace(duals=duals), master.rows

    def _mend(self, ray: Floats) -> bool:
        """Look for routes that make the LP feasible."""
        self._support, self._known = np.zeros((0, len(ray))), self._master.stops
        return any(self._add(self._price(ray, effort)[1], ray) for effort in Effort)

    def _price(self, duals: Floats, effort: Effort) -> tuple[float, Ints]:
        """The excess if no route were better than those found, and those routes."""
        master, pricer = self._master, self.pricer
        weighing = master.weighing(duals)
        prices = master.prices(weighing, pricer.course)
        weights = np.append(weighing.weights.equations, weighing.weights.rows)
        best_in_use = -dot(self._support, weights).min(initial=0)
        floor = 0 if pricer.course.adds_up else int(_PROFIT_FLOOR * best_in_use)
        priced = pricer.best_routes(prices, floor, effort, self._known, 2 * _NEW_ROUTES)
        if priced.exact:
            self._note_proof(weighing, prices, priced.profit)
        routes: float = master.most_routes
        if pricer.course.adds_up:  # they may be many, but hardly far more than the LP has
            routes = master.support()[1].sum() if len(self._support) else 0
        excess = weighing.rest - routes * max(priced.profit, best_in_use)
        return excess * weighing.weights.unit, priced.routes

    def _note_proof(self, weighing: Weighing, prices: Prices, profit: int) -> None:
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
        """Those that would improve the LP at these duals. Return whether there are any."""
        master, spends = self._master, self.pricer.course.spends(stops)
        columns = master.columns(stops, spends)
        distinct = {line.tobytes(): index for index, line in reversed(list(enumerate(columns)))}
        gains = -dot(columns, duals)
        noise = 10 * TOLERANCE * min(np.abs(duals).max(), 1)
        fresh = [index for index in sorted(distinct.values()) if gains[index] > noise][:_NEW_ROUTES]
        if not fresh or self.refuted:
            return False
        most = _FEWEST_KEPT + _KEPT_PER_ROW * len(master.upper)
        if len(master.stops) > most and master.solution.ending is Ending.OPTIMAL:
            master.drop_routes(master.least_useful(2 * most // 3))
        master.add_routes(stops[fresh], spends[fresh], columns[fresh])
        return True

    def _is_settled(self, effort: Effort) -> bool:
        """Whether the goal cannot be refuted here, and more routes would say little more."""
        objectives = self._objectives
        room = -objectives[-1]
        if room < 0:
            return False
        if effort is Effort.EXACT:
            shortfall = self.proof.slack - room if self.proof else np.inf
            return shortfall <= min(_NEAR_ENOUGH * room, _WIDEST_SHORTFALL)
        if objectives[-1] - self._centre.excess <= _NEAR_ENOUGH * room:
            return True
        fall = objectives[-_STALLED_ROUNDS:][0] - objectives[-1]
        return len(objectives) > _STALLED_ROUNDS and fall < _STALLING * room
