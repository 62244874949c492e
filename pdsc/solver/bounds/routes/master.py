"""The route LP as the LP solver sees it: the tours and rows that are in play at the moment."""

from collections.abc import Generator
from typing import Any, NamedTuple, Protocol

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints, dot
from pdsc.solver.bounds.drones.work import WorkRow, WorkRows
from pdsc.solver.bounds.lp import Ending, LinearProgram, Lines, Solution
from pdsc.solver.bounds.relaxation import (
    ROW_SCALE,
    TOLERANCE,
    Evidence,
    rounding_margin,
    whole_weights,
)
from pdsc.solver.reduction.problem import Problem

_UNSERVED_COST = 0.3 * ROW_SCALE


class TourRow(Protocol):
    """A row over the tours alone, with an upper limit."""

    @property
    def most(self) -> int: ...

    def coefficients(self, stops: Ints) -> np.ndarray: ...

    def statement(self) -> list[Any]: ...


class Weighing(NamedTuple):
    """A weighted sum of the rows, apart from what the tours add to it."""

    weights: Floats
    unit: float
    flight_costs: Floats
    rest: float


class RouteMaster:
    """Minimises how far the drones are over the target, or the trucks if nothing can fly.

    Row 0 counts the tours, and row v serves site v. Column 0 is the objective, and column v flies
    site v. Then come stand-ins that leave a site unserved, and the tours, as rows of `stops`.
    """

    def __init__(self, problem: Problem, work: WorkRows, rows: list[WorkRow]) -> None:
        sites = problem.sites
        self.problem, self.work = problem, work
        self.lp = LinearProgram()
        self.first_tour = 2 * sites - 1
        self.stops = np.zeros((0, 1), np.int64)  # with zeros at either end
        self.extras: list[Any] = []
        self.lower, self.upper = np.append(-np.inf, np.ones(sites - 1)), np.full(sites, np.inf)
        self.upper[0] = problem.trucks
        self.lp.add_rows(self.lower, self.upper, Lines.empty(sites))
        overrun = np.zeros((1, sites))
        overrun[0, 0] = 0 if work.weights.any() else -problem.trucks / ROW_SCALE
        self.lp.add_columns(1.0, -ROW_SCALE, np.inf, Lines.of(overrun))
        for cost in (0.0, _UNSERVED_COST):
            self.lp.add_columns(cost, 0.0, np.inf, Lines.of(np.eye(sites)[1:]))
        self.flights = np.zeros((2, sites))
        self.allowed = np.zeros(0, bool)
        self.solution = Solution(Ending.FAILED, np.inf, np.zeros(0), np.zeros(0))
        self._matrix = np.zeros((sites, 0))  # of the tours
        self._only_gained_tours = False
        for row in (work.row(0), *rows):
            self.add_work_row(row)

    @property
    def flown(self) -> Floats:
        return np.append(0.0, self.solution.values[1 : self.problem.sites])

    def support(self) -> tuple[Ints, Floats]:
        """The tours in use, and how much."""
        uses = self.solution.values[self.first_tour :]
        used = np.flatnonzero(uses > TOLERANCE / 100)
        return self.stops[used], uses[used]

    def solve(self) -> Generator[None, None, Solution]:
        while (solution := self.lp.solve(self._only_gained_tours)).ending is Ending.PAUSED:
            yield
        self.solution, self._only_gained_tours = solution, True
        return solution

    def limit(self, flights: np.ndarray, allowed: Bools) -> None:
        """`allowed` has an entry for each tour."""
        self.flights, self._only_gained_tours = flights, False
        self.lp.limit_columns(np.arange(1, self.problem.sites), *flights[:, 1:])
        changed = np.flatnonzero(allowed != self.allowed)
        self.lp.limit_columns(self.first_tour + changed, 0, np.where(allowed[changed], np.inf, 0))
        self.allowed = allowed

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self.lower[row], self.upper[row], self._only_gained_tours = lower, upper, False
        self.lp.limit_row(row, lower, upper)

    def insist(self, once: bool) -> bool:
        """Take away the stand-ins in use and, if asked, second visits. Return whether any were.

        Both are allowed at first, as prices that are kept within limits settle far sooner.
        """
        sites, values = self.problem.sites, self.solution.values
        visits = dot(self._matrix[:sites], values[self.first_tour :]) + self.flown
        twice = (visits > 1 + TOLERANCE) & np.isinf(self.upper[:sites]) & once
        for site in np.flatnonzero(twice).tolist():
            self.limit_row(site, 1, 1)
        used = np.flatnonzero(values[sites : self.first_tour] > TOLERANCE)
        self.lp.limit_columns(sites + used, 0, 0)
        self._only_gained_tours = False
        return bool(twice.any() or len(used))

    def add_work_row(self, row: WorkRow) -> None:
        line = np.append(-1.0, ROW_SCALE * row.weights[1:])
        self._add_rows([row], ROW_SCALE, Lines.of(line[None]), np.zeros((1, len(self.stops))))

    def separate_work_row(self) -> bool:
        if row := self.work.most_broken(self.flown, 1 + self.solution.objective / ROW_SCALE):
            self.add_work_row(row)
        return bool(row)

    def add_tour_rows(self, rows: list[TourRow]) -> None:
        block = np.array([row.coefficients(self.stops) for row in rows], float)
        lines = Lines.of(block)
        lines = lines._replace(places=self.first_tour + lines.places)
        self._add_rows(rows, [row.most for row in rows], lines, block)

    def drop_rows(self, unwanted: Bools) -> None:
        """`unwanted` has an entry for each of `extras`."""
        sites = self.problem.sites
        kept = self.lp.drop_rows(np.append(np.zeros(sites, bool), unwanted))
        self.extras = [row for row, keep in zip(self.extras, kept[sites:], strict=True) if keep]
        self.lower, self.upper, self._matrix = (
            self.lower[kept],
            self.upper[kept],
            self._matrix[kept],
        )

    def columns(self, stops: Ints) -> Floats:
        sites = self.problem.sites
        block = np.zeros((len(self.lower), len(stops)))
        np.add.at(block, (stops, np.arange(len(stops))[:, None]), 1)
        block[0] = 1
        for index, row in enumerate(self.extras):
            if not isinstance(row, WorkRow):
                block[sites + index] = row.coefficients(stops)
        return block

    def add_tours(self, stops: Ints, block: Floats) -> None:
        self.lp.add_columns(0.0, 0.0, np.inf, Lines.of(block.T))
        width = max(stops.shape[1], self.stops.shape[1])
        both = np.zeros((len(self.stops) + len(stops), width), np.int64)
        both[: len(self.stops), : self.stops.shape[1]] = self.stops
        both[len(self.stops) :, : stops.shape[1]] = stops
        self.stops, self._matrix = both, np.hstack([self._matrix, block])
        self.allowed = np.append(self.allowed, np.ones(len(stops), bool))

    def drop_tours(self, unwanted: Bools) -> Bools:
        kept = self.lp.drop_columns(np.append(np.zeros(self.first_tour, bool), unwanted))
        kept = kept[self.first_tour :]
        self.stops, self.allowed = self.stops[kept], self.allowed[kept]
        self._matrix = self._matrix[:, kept]
        return kept

    def profits(self, weights: Floats) -> Floats:
        """Of the tours in the LP."""
        return -dot(self._matrix.T, weights)

    def weigh(self, duals: Floats) -> Weighing:
        sites = self.problem.sites
        usable = np.where(duals > 0, np.isfinite(self.upper), np.isfinite(self.lower))
        usable[0] = False  # the number of trucks is used directly
        weights, unit = whole_weights(duals * usable)
        right = dot(weights[usable], np.where(duals > 0, self.upper, self.lower)[usable])
        costs = weights[:sites] - 2  # a checker rounds down
        for row, weight in zip(self.extras, weights[sites:].tolist(), strict=True):
            if weight and isinstance(row, WorkRow):
                costs += weight * ROW_SCALE * row.weights
        least = np.minimum(costs * self.flights[0], costs * self.flights[1]).sum()
        return Weighing(weights, unit, costs, least - right - rounding_margin(weights))

    def evidence(self, weighing: Weighing, bound: int, **details: Any) -> Evidence:
        equations, others = np.split(weighing.weights, [self.problem.sites])
        used = np.flatnonzero(others)
        return Evidence(equations, [self.extras[i] for i in used], others[used], bound, details)

    def _add_rows(self, rows: list[Any], most: Any, lines: Lines, block: Floats) -> None:
        self.lp.add_rows(-np.inf, most, lines)
        self.extras += rows
        self.lower = np.append(self.lower, np.full(len(rows), -np.inf))
        self.upper = np.append(self.upper, most)
        self._matrix, self._only_gained_tours = np.vstack([self._matrix, block]), False


def padded(routes: list[Ints]) -> Ints:
    stops = np.zeros((len(routes), max(map(len, routes), default=0) + 2), np.int64)
    for row, route in zip(stops, routes, strict=True):
        row[1 : len(route) + 1] = route
    return stops
