"""A sparse linear programme that stays warm while its rows, columns and limits change.

This is all that the bounds know of HiGHS. Its answers are approximate: whoever wants a valid bound
works it out from the duals.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Any, NamedTuple

import highspy
import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints

_Status = highspy.HighsModelStatus
_DUAL, _PRIMAL = 1, 4
_DEVEX = 1  # steepest edge works out all its weights again after each new row
_SLICE_PIVOTS = 4000


class Ending(Enum):
    OPTIMAL = "optimal"
    CUT_OFF = "cut off"  # the objective has passed the cutoff, as the duals show
    INFEASIBLE = "infeasible"  # the duals are a ray that shows it
    PAUSED = "paused"  # solve again to go on
    FAILED = "failed"


class Solution(NamedTuple):
    ending: Ending
    objective: float
    values: Floats
    duals: Floats  # above 0 for a row at its upper limit, and below 0 at its lower one


class Lines(NamedTuple):
    """Sparse rows or columns. Line i has the entries from `starts[i]` to the next start."""

    starts: np.ndarray
    places: np.ndarray
    entries: np.ndarray

    @classmethod
    def of(cls, dense: np.ndarray) -> "Lines":
        line, place = np.nonzero(dense)
        return cls(np.searchsorted(line, np.arange(len(dense))), place, dense[line, place])

    @classmethod
    def empty(cls, count: int) -> "Lines":
        return cls(np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0))

    def behind(self, dense: np.ndarray) -> "Lines":
        """Each with a line of `dense` in front."""
        line, place = np.nonzero(dense)
        return Lines(
            self.starts + np.searchsorted(line, np.arange(len(dense))),
            np.insert(self.places + dense.shape[1], self.starts[line], place),
            np.insert(self.entries.astype(float), self.starts[line], dense[line, place]),
        )


class LinearProgram:
    """Minimises. Rows and columns count from 0, and close ranks when some are dropped.

    No single entry is ever changed: after that, HiGHS misreports which variables are basic.
    """

    def __init__(self, cutoff: float = np.inf) -> None:
        self._highs = highspy.Highs()
        self._cutoff = cutoff
        self._set(
            output_flag=False,
            threads=1,  # or it starts one for every other core, whatever the workers
            presolve="off",
            solver="simplex",
            simplex_scale_strategy=0,
            simplex_dual_edge_weight_strategy=_DEVEX,
        )

    def add_columns(self, costs: Any, lower: Any, upper: Any, lines: Lines) -> None:
        count = len(lines.starts)
        numbers = (_spread(value, count) for value in (costs, lower, upper))
        self._highs.addCols(count, *numbers, *_packed(lines))

    def add_rows(self, lower: Any, upper: Any, lines: Lines) -> None:
        count = len(lines.starts)
        self._highs.addRows(count, _spread(lower, count), _spread(upper, count), *_packed(lines))

    def limit_columns(self, columns: Ints, lower: Any, upper: Any) -> None:
        count, chosen = len(columns), np.asarray(columns, np.int32)
        self._highs.changeColsBounds(count, chosen, _spread(lower, count), _spread(upper, count))

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def drop_columns(self, unwanted: Bools) -> Bools:
        """Drop those of the marked columns that are not in the basis. Return which are kept."""
        dropped, basic = unwanted.copy(), self._basic()
        dropped[basic[basic >= 0]] = False
        self._highs.deleteCols(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))
        return ~dropped

    def drop_rows(self, unwanted: Bools) -> Bools:
        """Drop those of the marked rows that do not bind. Return which are kept."""
        slack, basic = np.zeros_like(unwanted), self._basic()
        slack[-1 - basic[basic < 0]] = True
        dropped = unwanted & slack
        self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))
        return ~dropped

    def solve(self, primal: bool = False, to_the_end: bool = False) -> Solution:
        """Pivot for a while. The primal method suits an LP that has only gained columns."""
        cutoff = np.inf if to_the_end else self._cutoff
        ending = self._run(_PRIMAL if primal else _DUAL, _SLICE_PIVOTS, cutoff)
        if ending is Ending.INFEASIBLE and primal:  # only the dual method gives a ray
            ending = self._run(_DUAL, _SLICE_PIVOTS, cutoff)
        if ending is Ending.FAILED:
            self._highs.clearSolver()
            ending = self._run(_DUAL, _SLICE_PIVOTS, cutoff)
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if ending is Ending.INFEASIBLE:
            _, found, duals = self._highs.getDualRay()
            ending = ending if found else Ending.FAILED
        return Solution(ending, self._highs.getObjectiveValue(), values, -duals)

    def reduced_costs(self) -> Floats:
        """At the last solution."""
        return np.array(self._highs.getSolution().col_dual)

    @contextmanager
    def probing(self) -> Iterator[None]:
        """Come back to the present basis afterwards."""
        self._start = self._highs.getBasis()
        yield
        self._highs.setBasis(self._start)

    def estimate(self, pivots: int) -> float:
        """The objective after a few pivots from the basis at which `probing` began."""
        self._highs.setBasis(self._start)
        ending = self._run(_DUAL, pivots, self._cutoff)
        hopeless = ending in (Ending.INFEASIBLE, Ending.CUT_OFF)
        return np.inf if hopeless else self._highs.getObjectiveValue()

    def _run(self, method: int, pivots: int, cutoff: float) -> Ending:
        self._set(simplex_strategy=method, simplex_iteration_limit=pivots, objective_bound=cutoff)
        self._highs.run()
        return {
            _Status.kOptimal: Ending.OPTIMAL,
            _Status.kObjectiveBound: Ending.CUT_OFF,
            _Status.kInfeasible: Ending.INFEASIBLE,
            _Status.kIterationLimit: Ending.PAUSED,
        }.get(self._highs.getModelStatus(), Ending.FAILED)

    def _basic(self) -> np.ndarray:
        """Columns as they are, and row i as -1 - i."""
        status, basic = self._highs.getBasicVariables()
        return basic if status == highspy.HighsStatus.kOk else np.zeros(0, np.int32)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _spread(value: Any, count: int) -> Floats:
    return np.full(count, value, float)


def _packed(lines: Lines) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    starts, places = lines.starts.astype(np.int32), lines.places.astype(np.int32)
    return len(places), starts, places, lines.entries.astype(float)
