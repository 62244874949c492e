"""What the leg LP and the route LP keep alike: their rows, and what weights on those prove."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from pdsc.basics.arrays import Bools, Floats, dot
from pdsc.solver.bounds.lp import LinearProgram, Lines
from pdsc.solver.bounds.relaxation import ROW_SCALE, TOLERANCE, Evidence, StatedRow
from pdsc.solver.bounds.room import Budget, Room

_OVERRUN, _EXTRA, FIRST_OWN_COLUMN = range(3)
_LARGEST_WEIGHT = 2.0**32


class StatedCut(StatedRow, Protocol):
    @property
    def most(self) -> float:
        """Its right side."""


AnyCut = TypeVar("AnyCut", bound=StatedCut)


class Weights(NamedTuple):
    """Duals as whole numbers, so that a checker can use the very same."""

    equations: Floats
    rows: Floats
    unit: float
    rest: float  # the excess of their sum, apart from what the LP's own columns add


class Master(ABC, Generic[AnyCut]):
    """Minimises the *overrun*: how far the cost, or else the fullest vehicle, is over the target.

    The second column is the flights' extra cost. The `equations` come first and stay. The `rows`
    behind them are budgets, whose limits follow the goal, and cuts, which come and go.
    """

    def __init__(self, room: Room, lower: Floats, upper: Floats, cutoff: float = np.inf) -> None:
        self.room, self.lp = room, LinearProgram(cutoff)
        self.equations, self.lower, self.upper = len(lower), lower.copy(), upper.copy()
        self.rows: list[Budget | AnyCut] = []
        self.is_cut = np.zeros(0, bool)
        self._idle = np.zeros(0, np.int64)  # for how many solutions each row has had no dual
        self.lp.add_rows(lower, upper, Lines.empty(self.equations))
        self.lp.add_columns([1.0, 0.0], [-ROW_SCALE, 0.0], np.inf, Lines.empty(FIRST_OWN_COLUMN))

    @abstractmethod
    def _take_in(self, rows: Sequence[Budget | AnyCut]) -> Lines:
        """Note new rows, and return their entries in the LP's own columns, counted from 0."""

    @abstractmethod
    def _keep_rows(self, kept: Bools) -> None:
        """Forget what was noted of the other rows."""

    def budgets(self) -> Iterator[tuple[int, Budget]]:
        """Each with its place among the rows."""
        for place in np.flatnonzero(~self.is_cut).tolist():
            budget = self.rows[place]
            assert isinstance(budget, Budget)
            yield place, budget

    def add_rows(self, rows: Sequence[Budget | AnyCut]) -> None:
        room, shared = self.room, np.zeros((len(rows), FIRST_OWN_COLUMN))
        most = [room.most(row) if isinstance(row, Budget) else row.most for row in rows]
        for line, row in zip(shared, rows, strict=True):
            if isinstance(row, Budget):
                line[_OVERRUN], line[_EXTRA] = -float(room.tightens(row)), room.on_extra(row)
        self.lp.add_rows(-np.inf, most, self._take_in(rows).behind(shared))
        self.rows = [*self.rows, *rows]
        self.is_cut = np.array([not isinstance(row, Budget) for row in self.rows], bool)
        self._idle = np.append(self._idle, np.zeros(len(rows), np.int64))
        self.lower = np.append(self.lower, np.full(len(rows), -np.inf))
        self.upper = np.append(self.upper, most)

    def limit_row(self, index: int, lower: float, upper: float) -> None:
        """The index counts the equations too."""
        self.lower[index], self.upper[index] = lower, upper
        self.lp.limit_row(index, lower, upper)

    def fit_to_room(self) -> None:
        """After the goal has changed."""
        for place, budget in self.budgets():
            self.limit_row(self.equations + place, -np.inf, self.room.most(budget))

    def note(self, duals: Floats) -> None:
        """Those of a solution."""
        self._idle = np.where(duals[self.equations :] > TOLERANCE, 0, self._idle + 1)

    def idle_cuts(self, solutions: int) -> Bools:
        return self.is_cut & (self._idle >= solutions)

    def drop_rows(self, unwanted: Bools) -> None:
        """Those that bind stay."""
        if not unwanted.any():
            return
        kept = self.lp.drop_rows(np.append(np.zeros(self.equations, bool), unwanted))
        self.lower, self.upper = self.lower[kept], self.upper[kept]
        kept = kept[self.equations :]
        self.rows = [row for row, stays in zip(self.rows, kept.tolist(), strict=True) if stays]
        self.is_cut, self._idle = self.is_cut[kept], self._idle[kept]
        self._keep_rows(kept)

    def weigh(self, duals: Floats, unit: float = 0.0) -> Weights:
        """Without a `unit`, in the finest that a checker takes."""
        limits = np.where(duals > 0, self.upper, self.lower)
        limited = np.isfinite(limits)
        unit = unit or max(float(np.abs(duals[limited]).max(initial=0)), 1e-30) / _LARGEST_WEIGHT
        weights = np.rint(duals * limited / unit)
        on_equations, on_rows = weights[: self.equations], weights[self.equations :]
        right = dot(weights[limited], limits[limited])
        margin = 1e-9 * (_LARGEST_WEIGHT + np.abs(weights).sum())  # a thousand times any rounding
        rest = self.room.least_extra(self._weighted_budgets(on_rows)) - right - margin
        return Weights(on_equations, on_rows, unit, float(rest))

    def extra(self, values: Floats) -> float:
        """That of a solution, in ticks."""
        return values[_EXTRA] * self.room.cost.divisor / ROW_SCALE if self.room.cost else 0.0

    def flight_costs(self, weights: Weights) -> Floats:
        """What the budgets charge for flying each site."""
        costs = np.zeros(len(self.room.flight_shares))
        for budget, weight in self._weighted_budgets(weights.rows):
            costs += weight * self.room.on_flights(budget)
        return costs

    def evidence(self, weights: Weights, excess: float, **details: Any) -> Evidence:
        used = np.flatnonzero(weights.rows)
        named: list[StatedRow] = [self.rows[place] for place in used.tolist()]
        bound = self.room.first_unrefuted(excess, self._weighted_budgets(weights.rows))
        return Evidence(weights.equations, named, weights.rows[used], bound, details)

    def _weighted_budgets(self, weights: Floats) -> list[tuple[Budget, float]]:
        return [(row, float(weights[place])) for place, row in self.budgets() if weights[place]]
