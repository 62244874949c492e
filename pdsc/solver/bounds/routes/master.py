"""The route LP as the LP solver sees it: the routes and rows that are in play at the moment."""

from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints, dot
from pdsc.solver.bounds.lp import Ending, LinearProgram, Lines, Solution
from pdsc.solver.bounds.relaxation import (
    ROW_SCALE,
    TOLERANCE,
    Evidence,
    rounding_margin,
    whole_weights,
)
from pdsc.solver.bounds.room import LengthRow, Room
from pdsc.solver.bounds.routes.course import Course, stacked
from pdsc.solver.bounds.routes.rows import CUTS, FLIGHTS, RouteRow, fill_counts, work_row

_UNSERVED_COST = 0.3 * ROW_SCALE


class Weighing(NamedTuple):
    """A weighted sum of the rows, apart from what the routes add to it."""

    weights: Floats
    unit: float
    flight_costs: Floats
    rest: float
    price: float  # of a tick that a route spends


class RouteMaster:
    """Minimises how far the cost, or the fullest of trucks and drones, is over the goal.

    Row 0 counts the routes, row v serves site v, and the next one adds up what the routes spend.
    Column 0 is the objective, and column v flies site v. Then come stand-ins that leave a site
    unserved, the flights' extra cost, and the routes.
    """

    def __init__(self, course: Course, room: Room) -> None:
        problem, sites = course.problem, course.problem.sites
        self.problem, self.room, self.most_routes = problem, room, course.most_routes
        self.lp = LinearProgram()
        self.lasting, self.first_route = sites + 1, 2 * sites
        self.stops, self.spends = np.zeros((0, 2), np.int64), np.zeros(0, np.int64)
        self.allowed = np.zeros(0, bool)
        self.rows: list[RouteRow] = []  # those that come and go
        self.flights = np.zeros((2, sites))
        self.solution = Solution(Ending.FAILED, np.inf, np.zeros(0), np.zeros(0))
        self._uses = np.zeros(0)
        self._spent = room.cost or LengthRow(0, room.divisor)
        self.per_tick = ROW_SCALE / self._spent.divisor
        self._only_gained_routes = False

        self.lower = np.concatenate([[-np.inf], np.ones(sites - 1), [-np.inf]])
        self.upper = np.append(course.most_routes, np.full(sites, np.inf))
        self.lp.add_rows(self.lower, self.upper, Lines.empty(self.lasting))
        in_last_row, serving = np.eye(self.lasting)[-1:], np.eye(self.lasting)[1:sites]
        flights = serving + room.flight_shares[1:, None] * in_last_row
        self.lp.add_columns(1.0, -ROW_SCALE, np.inf, Lines.of(-in_last_row))
        self.lp.add_columns(0.0, 0.0, np.inf, Lines.of(flights))
        self.lp.add_columns(_UNSERVED_COST, 0.0, np.inf, Lines.of(serving))
        self.lp.add_columns(0.0, 0.0, np.inf, Lines.of(room.on_extra(self._spent) * in_last_row))
        self.add_rows([work_row(room.work.row(0))])
        self.fit_to_room()

    @property
    def flown(self) -> Floats:
        return np.append(0.0, self.solution.values[1 : self.problem.sites])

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
        self._uses = solution.values[self.first_route :]
        return solution

    def fit_to_room(self) -> None:
        """After the goal has changed."""
        self.limit_row(self.lasting - 1, -np.inf, self.room.most(self._spent))
        for index, row in enumerate(self.rows, self.lasting):
            if row.kind == FLIGHTS:
                self.limit_row(index, -np.inf, self.room.most(row.source))

    def limit(self, flights: np.ndarray, allowed: Bools) -> None:
        """`allowed` has an entry for each route."""
        self.flights, self._only_gained_routes = flights, False
        self.lp.limit_columns(np.arange(1, self.problem.sites), *flights[:, 1:])
        changed = np.flatnonzero(allowed != self.allowed)
        self.lp.limit_columns(self.first_route + changed, 0, np.where(allowed[changed], np.inf, 0))
        self.allowed = allowed

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self.lower[row], self.upper[row], self._only_gained_routes = lower, upper, False
        self.lp.limit_row(row, lower, upper)

    def insist(self, once: bool) -> bool:
        """Take away the stand-ins in use and, if asked, second visits. Return whether any were.

        Both are allowed at first, as prices that are kept within limits settle far sooner.
        """
        sites, (stops, uses) = self.problem.sites, self.support()
        visits = np.bincount(stops.ravel(), np.repeat(uses, stops.shape[1]), sites) + self.flown
        twice = (visits > 1 + TOLERANCE) & np.isinf(self.upper[:sites]) & once
        for site in np.flatnonzero(twice).tolist():
            self.limit_row(site, 1, 1)
        used = np.flatnonzero(self.solution.values[sites : self.first_route - 1] > TOLERANCE)
        self.lp.limit_columns(sites + used, 0, 0)
        self._only_gained_routes = False
        return bool(twice.any() or len(used))

    def separate_work_row(self) -> bool:
        load = 1 if self.room.cost else 1 + self.solution.objective / ROW_SCALE
        if row := self.room.work.most_broken(self.flown, load):
            self.add_rows([work_row(row)])
        return bool(row)

    def add_rows(self, rows: list[RouteRow]) -> None:
        sites = self.problem.sites
        block = np.zeros((len(rows), self.first_route + len(self.stops)))
        block[:, :sites] = [row.flights for row in rows]
        block[:, 0] = [-(row.kind == FLIGHTS and self.room.tightens(row.source)) for row in rows]
        block[:, self.first_route - 1] = [self.room.on_extra(row.source) for row in rows]
        present = self.rows
        self._set_rows(rows)
        block[:, self.first_route :] = self._counts(self.stops).T
        most = [self.room.most(row.source) if row.kind == FLIGHTS else row.most for row in rows]
        self.lp.add_rows(-np.inf, most, Lines.of(block))
        self._set_rows([*present, *rows])
        self.lower = np.append(self.lower, np.full(len(rows), -np.inf))
        self.upper, self._only_gained_routes = np.append(self.upper, most), False

    def keep_to(self, rows: Iterable[RouteRow]) -> None:
        """These rows hold from now on, and no others but the drones'."""
        wanted = dict.fromkeys(rows)
        for index, row in enumerate(self.rows, self.lasting):
            most = row.most if row in wanted else np.inf
            wanted.pop(row, None)
            if row.kind != FLIGHTS and most != self.upper[index]:
                self.limit_row(index, -np.inf, most)
        self.drop_rows(np.isinf(self.upper[self.lasting :]))
        if wanted:
            self.add_rows(list(wanted))

    def drop_rows(self, unwanted: Bools) -> None:
        """`unwanted` has an entry for each of `rows`. Those that bind stay."""
        if unwanted.any():
            kept = self.lp.drop_rows(np.append(np.zeros(self.lasting, bool), unwanted))
            rows = zip(self.rows, kept[self.lasting :], strict=True)
            self._set_rows([row for row, keep in rows if keep])
            self.lower, self.upper = self.lower[kept], self.upper[kept]

    def drop_idle_cuts(self) -> None:
        """And the rows that no longer hold."""
        idle = np.isin(self.kinds, CUTS) & (self.solution.duals[self.lasting :] < TOLERANCE)
        self.drop_rows(idle | np.isinf(self.upper[self.lasting :]))

    def binding_cuts(self) -> tuple[RouteRow, ...]:
        binding = np.isin(self.kinds, CUTS) & (self.solution.duals[self.lasting :] >= TOLERANCE)
        return tuple(self.rows[index] for index in np.flatnonzero(binding))

    def columns(self, stops: Ints, spends: Ints) -> Floats:
        """A line for each route."""
        cells = stops + self.lasting * np.arange(len(stops))[:, None]
        counts = np.bincount(cells.ravel(), minlength=len(stops) * self.lasting)
        lasting = counts.astype(float).reshape(len(stops), self.lasting)
        lasting[:, 0], lasting[:, -1] = 1, spends * self.per_tick
        return np.hstack([lasting, self._counts(stops)])

    def add_routes(self, stops: Ints, spends: Ints, columns: Floats | None = None) -> None:
        columns = self.columns(stops, spends) if columns is None else columns
        self.lp.add_columns(0.0, 0.0, np.inf, Lines.of(columns))
        self.stops, self.spends = stacked(self.stops, stops), np.append(self.spends, spends)
        self.allowed = np.append(self.allowed, np.ones(len(stops), bool))

    def drop_routes(self, unwanted: Bools) -> Bools:
        kept = self.lp.drop_columns(np.append(np.zeros(self.first_route, bool), unwanted))
        kept = kept[self.first_route :]
        self.stops = self.stops[kept]
        self.spends = self.spends[kept]
        self.allowed = self.allowed[kept]
        self.stops = self.stops[
            :, : np.flatnonzero(self.stops.any(axis=0)).max(initial=0) + 2
        ].copy()
        self._uses = self._uses[kept[: len(self._uses)]]
        return kept

    def least_useful(self, keeping: int) -> Bools:
        """All routes but so many, by the last solution."""
        costs = np.where(self.allowed, self.lp.reduced_costs()[self.first_route :], np.inf)
        return np.argsort(np.argsort(costs)) >= min(keeping, self.allowed.sum())

    def weigh(self, duals: Floats) -> Weighing:
        sites = self.problem.sites
        usable = np.where(duals > 0, np.isfinite(self.upper), np.isfinite(self.lower))
        usable[0] = False  # the number of routes is used directly
        weights, unit = whole_weights(duals * usable)
        right = dot(weights[usable], np.where(duals > 0, self.upper, self.lower)[usable])
        costs = weights[:sites] + dot(self._row_flights.T, weights[self.lasting :])
        costs += weights[sites] * self.room.flight_shares
        costs -= 3  # a checker rounds down
        least = np.minimum(costs * self.flights[0], costs * self.flights[1]).sum()
        least += self.room.least_extra(self._named_rows(), weights[sites:])
        price = weights[sites] * self.per_tick
        return Weighing(weights, unit, costs, least - right - rounding_margin(weights), price)

    def evidence(self, weighing: Weighing, excess: float, **details: Any) -> Evidence:
        equations, others = np.split(weighing.weights, [self.problem.sites])
        rows, used = self._named_rows(), np.flatnonzero(others)
        named = [rows[index] for index in used]
        bound = self.room.first_unrefuted(excess, named, others[used])
        return Evidence(equations, named, others[used], bound, details)

    def _named_rows(self) -> list[Any]:
        return [self._spent, *(row.source if row.kind == FLIGHTS else row for row in self.rows)]

    def _set_rows(self, rows: list[RouteRow]) -> None:
        self.rows, sites = rows, self.problem.sites
        self.kinds = np.array([row.kind for row in rows], np.int64)
        self.signs = np.array([row.sign for row in rows], np.int64)
        self.marks = np.array([row.marks for row in rows], np.uint8).reshape(-1, sites)
        self._row_flights = np.array([row.flights for row in rows]).reshape(-1, sites)

    def _counts(self, stops: Ints) -> Floats:
        counts = np.zeros((len(stops), len(self.rows)))
        fill_counts(self.kinds, self.marks, stops, counts)
        return counts * self.signs
