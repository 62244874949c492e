"""The route LP as the LP solver sees it: the routes and rows that are in play at the moment."""

from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints, dot
from pdsc.solver.bounds.lp import Ending, Lines, Solution
from pdsc.solver.bounds.master import FIRST_OWN_COLUMN, Master, Weights
from pdsc.solver.bounds.relaxation import ROW_SCALE, TOLERANCE
from pdsc.solver.bounds.room import Budget, LengthRow, Room
from pdsc.solver.bounds.routes.course import Course, stacked, trimmed
from pdsc.solver.bounds.routes.graph import Triples
from pdsc.solver.bounds.routes.pricing import Prices
from pdsc.solver.bounds.routes.rows import PAIRS, USES, RouteRow, RowTable, add_leg_gains

_UNSERVED_COST = 0.3 * ROW_SCALE
_LARGEST_COST = 2**37  # of an arc
SPENDING = 0  # the place of the budget that routes spend from


class Weighing(NamedTuple):
    """A weighted sum of the rows."""

    weights: Weights
    flight_costs: Floats
    rest: float  # its excess, apart from what the routes add
    price: float  # of a tick that a route spends


class RouteMaster(Master[RouteRow]):
    """Equation 0 counts the routes, and equation v serves site v.

    Its own columns fly each site, then stand in for its service at a high cost, then are routes.
    """

    def __init__(self, course: Course, room: Room) -> None:
        problem, sites = course.problem, course.problem.sites
        lower, upper = np.ones(sites), np.full(sites, np.inf)
        lower[0], upper[0] = -np.inf, course.most_routes
        super().__init__(room, lower, upper)
        self.problem, self.most_routes = problem, course.most_routes
        self.table = RowTable.of([], room)
        self.stops, self.spends = np.zeros((0, 2), np.int64), np.zeros(0, np.int64)
        self.allowed = np.zeros(0, bool)
        self.flights = np.zeros((2, sites))
        self.solution = Solution(Ending.FAILED, np.inf, np.zeros(0), np.zeros(0))
        self._uses = np.zeros(0)
        self._only_gained_routes = False

        self._flying = FIRST_OWN_COLUMN + np.arange(sites - 1)
        self._stand_ins = self._flying + sites - 1
        self._first_route = FIRST_OWN_COLUMN + 2 * (sites - 1)
        serving = Lines.of(np.eye(sites)[1:])
        self.lp.add_columns(0.0, 0.0, np.inf, serving)
        self.lp.add_columns(_UNSERVED_COST, 0.0, np.inf, serving)
        spending = room.cost or LengthRow(0, room.divisor)
        self.per_tick = ROW_SCALE / spending.divisor
        self.add_rows([spending, room.work.row(0)])

    @property
    def flown(self) -> Floats:
        return np.append(0.0, self.solution.values[self._flying])

    def support(self) -> tuple[Ints, Floats]:
        """The routes in use, and how much."""
        used = np.flatnonzero(self._uses > TOLERANCE / 100)
        return self.stops[used], self._uses[used]

    def support_columns(self) -> Floats:
        used = np.flatnonzero(self._uses > TOLERANCE / 100)
        return self.columns(self.stops[used], self.spends[used])

    def solve(self) -> Generator[None, None, Solution]:
        while (solution := self.lp.solve(self._only_gained_routes)).ending is Ending.PAUSED:
            yield
        self.solution, self._only_gained_routes = solution, True
        self._uses = solution.values[self._first_route :]
        if solution.ending is Ending.OPTIMAL:
            self.note(solution.duals)
        return solution

    def limit(self, flights: np.ndarray, allowed: Bools) -> None:
        """`allowed` has an entry for each route."""
        self.flights, self._only_gained_routes = flights, False
        self.lp.limit_columns(self._flying, *flights[:, 1:])
        changed = np.flatnonzero(allowed != self.allowed)
        self.lp.limit_columns(self._first_route + changed, 0, np.where(allowed[changed], np.inf, 0))
        self.allowed = allowed

    def limit_row(self, index: int, lower: float, upper: float) -> None:
        super().limit_row(index, lower, upper)
        self._only_gained_routes = False

    def serve_once(self) -> None:
        for site in range(1, self.problem.sites):
            self.limit_row(site, 1, 1)

    def insist(self, once: bool) -> bool:
        """Take away the stand-ins in use and, if asked, second visits. Return whether any were.

        Both are allowed at first, as prices that are kept within limits settle far sooner.
        """
        sites, (stops, uses) = self.problem.sites, self.support()
        visits = np.bincount(stops.ravel(), np.repeat(uses, stops.shape[1]), sites) + self.flown
        twice = (visits > 1 + TOLERANCE) & np.isinf(self.upper[:sites]) & once
        for site in np.flatnonzero(twice).tolist():
            self.limit_row(site, 1, 1)
        used = self._stand_ins[self.solution.values[self._stand_ins] > TOLERANCE]
        self.lp.limit_columns(used, 0, 0)
        self._only_gained_routes = False
        return bool(twice.any() or len(used))

    def separate_work_row(self) -> bool:
        load = 1 if self.room.cost else 1 + self.solution.objective / ROW_SCALE
        if row := self.room.work.most_broken(self.flown, load, self.extra(self.solution.values)):
            self.add_rows([row])
        return bool(row)

    def keep_to(self, cuts: Iterable[RouteRow]) -> None:
        """These hold from now on, and no other cuts or splits."""
        missing = dict.fromkeys(cuts)
        for index, row in enumerate(self.rows, self.equations):
            if isinstance(row, RouteRow):
                most = row.most if row in missing else np.inf
                missing.pop(row, None)
                if most != self.upper[index]:
                    self.limit_row(index, -np.inf, most)
        self.drop_rows(self._lifted)
        if missing:
            self.add_rows(list(missing))

    def drop_idle_cuts(self) -> None:
        """And the rows that no longer hold."""
        self.drop_rows((self.idle_cuts(1) & (self.table.kinds != USES)) | self._lifted)

    def cuts(self, binding: bool) -> tuple[RouteRow, ...]:
        """Without the rows of splits."""
        wanted = self.table.kinds != USES
        if binding:
            wanted &= ~self.idle_cuts(1)
        rows = (self.rows[place] for place in np.flatnonzero(wanted).tolist())
        return tuple(row for row in rows if isinstance(row, RouteRow))

    def columns(self, stops: Ints, spends: Ints) -> Floats:
        """A line for each route."""
        sites, count = self.problem.sites, len(stops)
        cells = stops + sites * np.arange(count)[:, None]
        visits = np.bincount(cells.ravel(), minlength=count * sites).reshape(count, sites)
        visits[:, 0] = 1
        counts = self.table.counts(stops)
        counts[:, SPENDING] = spends * self.per_tick
        return np.hstack([visits, counts])

    def add_routes(self, stops: Ints, spends: Ints, columns: Floats | None = None) -> None:
        columns = self.columns(stops, spends) if columns is None else columns
        self.lp.add_columns(0.0, 0.0, np.inf, Lines.of(columns))
        self.stops, self.spends = stacked(self.stops, stops), np.append(self.spends, spends)
        self.allowed = np.append(self.allowed, np.ones(len(stops), bool))

    def drop_routes(self, unwanted: Bools) -> Bools:
        kept = self.lp.drop_columns(np.append(np.zeros(self._first_route, bool), unwanted))
        kept = kept[self._first_route :]
        self.stops, self.spends = trimmed(self.stops[kept]), self.spends[kept]
        self.allowed, self._uses = self.allowed[kept], self._uses[kept[: len(self._uses)]]
        return kept

    def least_useful(self, keeping: int) -> Bools:
        """All routes but so many, by the last solution."""
        costs = np.where(self.allowed, self.lp.reduced_costs()[self._first_route :], np.inf)
        return np.argsort(np.argsort(costs)) >= min(keeping, self.allowed.sum())

    def weighing(self, duals: Floats, unit: float = 0.0) -> Weighing:
        weights = self.weigh(np.append(0, duals[1:]), unit)  # the number of routes is used directly
        costs = weights.equations + dot(self.table.flights.T, weights.rows)
        costs -= 3  # a checker rounds down
        least = np.minimum(costs * self.flights[0], costs * self.flights[1]).sum()
        return Weighing(
            weights, costs, least + weights.rest, weights.rows[SPENDING] * self.per_tick
        )

    def prices(self, weighing: Weighing, course: Course) -> Prices:
        table = self.table
        sites, own = course.problem.sites, weighing.weights.rows.astype(np.int64)
        legs = np.zeros((sites, sites), np.int64)
        add_leg_gains(table.kinds, table.marks, own * table.signs, legs)
        gains = np.array([legs, legs[:, :1] + legs[0]]) if course.reloads else legs[None]
        if weighing.price:  # a checker rounds down, and each of a reload's two legs
            costs = np.minimum(weighing.price * course.spend, _LARGEST_COST).astype(np.int64)
            gains = gains - (costs - 2).clip(0)
        if course.problem.reversible:  # a route earns as much either way, and then so does an arc
            gains = (gains + gains.transpose(0, 2, 1) + 1) // 2
        triples = np.flatnonzero((table.kinds == PAIRS) & (own > 0))
        return Prices(
            -weighing.weights.equations.astype(np.int64),
            gains,
            Triples.of(table.marks[triples], own[triples]),
        )

    @property
    def _lifted(self) -> Bools:
        return np.isinf(self.upper[self.equations :])

    def _take_in(self, rows: Sequence[Budget | RouteRow]) -> Lines:
        new = RowTable.of(rows, self.room)
        self.table = RowTable(*map(np.concatenate, zip(self.table, new, strict=True)))
        self._only_gained_routes = False
        flights = new.flights[:, 1:]
        return Lines.of(np.hstack([flights, 0 * flights, new.counts(self.stops).T]))

    def _keep_rows(self, kept: Bools) -> None:
        self.table = RowTable._make(part[kept] for part in self.table)
