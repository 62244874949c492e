"""A small linear programme whose rows, columns and bounds change between solves."""

import copy
from typing import Any

import numpy as np

from pdsc.arrays import Floats
from pdsc.solver.bounds.simplex import Tableau, dual_simplex, enter_basis

_FAR = 1e4  # stands in for a missing bound on a row
_PERTURBATION = 1e-7
_PIVOTS_PER_REBUILD = 2000
_MOST_PIVOTS = 3000


class LinearProgram:
    """Minimises `costs @ x` with `row_lower <= matrix @ x <= row_upper`, `lower <= x <= upper`.

    The bounds may be changed in place. Each row and column has a tag of the caller's choice.
    Solutions are approximate: whoever wants a valid bound works it out from `duals`.
    """

    def __init__(self) -> None:
        self.matrix = np.zeros((0, 0))
        self.costs, self.lower, self.upper, self.values = np.zeros((4, 0))
        self.row_lower, self.row_upper, self.activities, self.duals = np.zeros((4, 0))
        self.row_tags: list[Any] = []
        self.column_tags: list[Any] = []
        self.objective = 0.0
        self.solved = False
        # Variables are numbered with the columns first, and then the rows.
        self._table = np.zeros((1, 0))
        self._basic, self._nonbasic = np.zeros((2, 0), np.int64)
        self._pivots = 0
        self._rng = np.random.default_rng(0)

    def add_columns(self, block: Floats, costs: Any, upper: Any, tags: list[Any]) -> None:
        old, count = len(self.costs), len(tags)
        costs = costs + _PERTURBATION * self._rng.random(count)  # breaks the ties that stall
        slack, tight = self._basic >= old, self._nonbasic >= old
        entries = -self._table[:, tight] @ block[self._nonbasic[tight] - old]
        entries[:-1][slack] += block[self._basic[slack] - old]
        entries[-1] += costs
        self._table = np.hstack([self._table, entries])
        self._basic = self._basic + count * slack
        self._nonbasic = np.append(self._nonbasic + count * tight, old + np.arange(count))
        self.matrix = np.hstack([self.matrix, block])
        self.costs = np.append(self.costs, costs)
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.values = np.append(self.values, np.zeros(count))
        self.column_tags += tags

    def add_rows(self, block: Floats, lower: Any, upper: Any, tags: list[Any]) -> None:
        """Add rows. Columns beyond the width of `block` get zeros."""
        variables, count = sum(self.matrix.shape), len(tags)
        padded = np.zeros((count, variables))
        padded[:, : block.shape[1]] = block
        entries = padded[:, self._nonbasic] + padded[:, self._basic] @ self._table[:-1]
        self._table = np.vstack([self._table[:-1], entries, self._table[-1]])
        self._basic = np.append(self._basic, variables + np.arange(count))
        self.matrix = np.vstack([self.matrix, padded[:, : len(self.costs)]])
        self.row_lower = np.append(self.row_lower, np.broadcast_to(lower, count))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, count))
        self.activities = np.append(self.activities, np.zeros(count))
        self.duals = np.append(self.duals, np.zeros(count))
        self.row_tags += tags

    def drop_columns(self, unwanted: np.ndarray) -> None:
        """Drop those of the marked columns that are not in the basis."""
        keep = ~unwanted | self._in_basis()[: len(self.costs)]
        self._keep(keep, np.ones(len(self.row_tags), bool))

    def drop_rows(self, unwanted: np.ndarray) -> None:
        """Drop those of the marked rows that do not bind."""
        keep = ~unwanted | ~self._in_basis()[len(self.costs) :]
        self._keep(np.ones(len(self.costs), bool), keep)

    def solve(self) -> None:
        """Pivot to the optimum. If there is none, the duals point far along the proof of that."""
        if self._pivots > _PIVOTS_PER_REBUILD:
            self.rebuild()
        tableau, columns = self._tableau(), len(self.costs)
        pivots, stuck = _run(tableau, _MOST_PIVOTS)
        self._pivots += pivots + 1
        self.solved = stuck < 0 and pivots < _MOST_PIVOTS
        self.values, self.activities = np.split(tableau.value, [columns])
        self.objective = float(self.costs @ self.values) if self.solved else np.inf
        reduced = np.zeros(len(tableau.value))
        reduced[self._nonbasic] = self._table[-1]
        if stuck >= 0:
            variable = self._basic[stuck]
            value, lower, upper = (
                a[variable] for a in (tableau.value, tableau.lower, tableau.upper)
            )
            step = 10 / (np.clip(value, lower, upper) - value)
            reduced[self._nonbasic] -= step * self._table[stuck]
            reduced[variable] = step
        duals = reduced[columns:]
        duals[(duals > 0) & np.isinf(self.row_lower) | (duals < 0) & np.isinf(self.row_upper)] = 0
        self.duals = duals

    def probe(self, column: int, lower: float, upper: float, pivots: int) -> float:
        """Estimate the objective if a column had these bounds, by a few pivots on a copy."""
        tableau = copy.deepcopy(self._tableau())
        tableau.lower[column], tableau.upper[column] = lower, upper
        stuck = _run(tableau, pivots)[1] >= 0
        return np.inf if stuck else float(self.costs @ tableau.value[: len(self.costs)])

    def row_bound(self, duals: Floats) -> float:
        """The least that `duals @ matrix @ x` can be while x keeps to the rows."""
        used = duals != 0
        return float(duals[used] @ np.where(duals > 0, self.row_lower, self.row_upper)[used])

    def _tableau(self) -> Tableau:
        return Tableau(
            self._table,
            self._basic,
            self._nonbasic,
            np.append(self.lower, np.maximum(self.row_lower, -_FAR)),
            np.append(self.upper, np.minimum(self.row_upper, _FAR)),
            np.append(self.values, self.activities),
        )

    def _in_basis(self) -> np.ndarray:
        basic = np.zeros(sum(self.matrix.shape), bool)
        basic[self._basic] = True
        return basic

    def rebuild(self) -> None:
        """Work out the tableau again from the matrix, to be rid of accumulated rounding."""
        wanted, (rows, columns) = self._in_basis(), self.matrix.shape
        self._table = np.vstack([self.matrix, self.costs])
        self._basic, self._nonbasic = columns + np.arange(rows), np.arange(columns)
        enter_basis(self._tableau(), wanted)
        self._pivots = 0

    def _keep(self, columns: np.ndarray, rows: np.ndarray) -> None:
        keep = np.append(columns, rows)
        number, basic, nonbasic = np.cumsum(keep) - 1, keep[self._basic], keep[self._nonbasic]
        self._table = self._table[np.append(basic, True)].compress(nonbasic, axis=1)
        self._basic, self._nonbasic = number[self._basic[basic]], number[self._nonbasic[nonbasic]]
        self.matrix = self.matrix[rows].compress(columns, axis=1)
        for name in ("costs", "lower", "upper", "values"):
            setattr(self, name, getattr(self, name)[columns])
        for name in ("row_lower", "row_upper", "activities", "duals"):
            setattr(self, name, getattr(self, name)[rows])
        self.column_tags = [self.column_tags[index] for index in np.flatnonzero(columns)]
        self.row_tags = [self.row_tags[index] for index in np.flatnonzero(rows)]


def _run(tableau: Tableau, pivots: int) -> tuple[int, int]:
    width = len(tableau.nonbasic)
    return dual_simplex(tableau, pivots, np.empty(width), np.empty(width, np.int64))
