"""What the linear relaxations share: the choice of sites to fly, and the limits on it.

A relaxation asks whether any plan can meet a target. It drops the drones' schedule, keeps rows
`W @ flown <= load`, and minimises the load. A plan has a load of at most 1.

The answer "no" never rests on the LP's objective. The rows are added up with the duals as weights,
and the target is refuted only if no choice of flights and tours can satisfy that one inequality.
This holds for any weights, however inexact.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc.solver.bounds.drone_work import work_rows
from pdsc.solver.bounds.lp import LinearProgram
from pdsc.solver.reduction.problem import Problem

TOLERANCE = 1e-6

Leg = tuple[int, int]
# Limits on how often a leg (origin, destination) is driven. The loop (v, v) means that v is flown.
Limits = Mapping[Leg, tuple[int, int]]


@dataclass(frozen=True)
class Point:
    """A fractional plan."""

    legs: Floats  # as in Limits; where direction does not count, only origin <= destination is used
    load: float
    implied: Limits  # further limits that every plan within the given ones keeps to

    @property
    def flown(self) -> Floats:
        return self.legs.diagonal()


Solving = Generator[None, None, Point | None]


def fractional(values: Floats) -> np.ndarray:
    return np.abs(values - np.rint(values)) > 100 * TOLERANCE


class Relaxation(ABC):
    """Column v of the LP says whether site v is flown. Column 0, the depot's, is the load."""

    name: str

    def __init__(self, problem: Problem, target: int) -> None:
        self.problem, self.target = problem, target
        self.directed = not problem.network.symmetric
        self.flyable = problem.flyable(target)
        self.lp = LinearProgram()
        sites = problem.sites
        self.lp.add_columns(np.zeros((0, sites)), np.arange(sites) == 0, 2.0, [None] * sites)
        self.work_rows = work_rows(problem, target)
        self.site_work = self.work_rows[0]

    @abstractmethod
    def solve(self, limits: Limits) -> Solving:
        """Return None if no plan within these limits meets the target. Pauses between LPs."""

    @abstractmethod
    def learn_from(self, earlier: Self) -> None:
        """Start with the rows or columns that served for another target."""

    def known_tours(self) -> list[Ints]:
        """Promising tours that have come up so far."""
        return []

    def add_work_row(self, weights: Floats) -> None:
        """From now on, require `weights @ flown <= 1`."""
        self.work_rows = np.vstack([self.work_rows, weights])

    def _enforce(self, weights: Floats) -> None:
        self.lp.add_rows(np.append(-1.0, weights[1:])[None], -np.inf, 0.0, [None])

    def _separate_work_row(self) -> bool:
        """Enforce the row that the last solution breaks most, if there is one."""
        loads = self.work_rows @ self._flown()
        if loads.max() <= max(1.0, self.lp.values[0]) + TOLERANCE:
            return False
        self._enforce(self.work_rows[loads.argmax()])
        return True

    def _limit_flying(self, limits: Limits) -> None:
        lp, sites = self.lp, self.problem.sites
        lp.lower[1:sites], lp.upper[1:sites] = 0.0, self.flyable[1:]
        for (origin, destination), limit in limits.items():
            if origin == destination:
                lp.lower[origin], lp.upper[origin] = limit

    def _flying_is_decided(self) -> bool:
        return not fractional(self._flown()).any()

    def _flown(self) -> Floats:
        return np.append(0.0, self.lp.values[1 : self.problem.sites])

    def _excess(self, duals: Floats, most_from_tours: float) -> float:
        """By how much the weighted sum of the rows must fail. Above 0, the target is refuted."""
        lp, sites = self.lp, self.problem.sites
        gains = duals @ lp.matrix[:, :sites]
        most_from_flights = np.maximum(gains * lp.lower[:sites], gains * lp.upper[:sites])[1:].sum()
        rounding = 1e-9 * (1 + np.abs(duals).sum())  # a thousand times what floating point loses
        return lp.row_bound(duals) - gains[0] - most_from_flights - most_from_tours - rounding

    def _implied_flying(self, duals: Floats, excess: float) -> dict[Leg, tuple[int, int]]:
        """Fix each site whose other choice alone would refute the target."""
        lp, sites = self.lp, self.problem.sites
        gains = duals @ lp.matrix[:, :sites]
        decided = (excess + np.abs(gains) > 0) & (lp.lower < lp.upper)[:sites]
        return {(v, v): (int(gains[v] > 0),) * 2 for v in np.flatnonzero(decided).tolist() if v}
