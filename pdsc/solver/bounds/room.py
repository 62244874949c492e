"""The time and the money that a plan has, and how an LP's rows tighten with the target."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.solver.bounds.drones.staying import StayingRows
from pdsc.solver.bounds.drones.work import WorkRow, WorkRows
from pdsc.solver.bounds.relaxation import ROW_SCALE
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem


class LengthRow(NamedTuple):
    """A group of trucks spends no more than its time."""

    group: int
    divisor: int

    def statement(self) -> list[Any]:
        return ["length", self.group, self.divisor]


class CostRow(NamedTuple):
    """The legs, each flown site's cheapest formations and the *extra* for others fit the cutoff."""

    divisor: int

    def statement(self) -> list[Any]:
        return ["cost", self.divisor]


Budget = LengthRow | CostRow | WorkRow


class Room:
    """For a group of `trucks`, each with `spare` ticks on top of its tour."""

    def __init__(self, problem: Problem, goal: Goal, trucks: int, spare: int) -> None:
        self._problem, self._trucks, self._spare = problem, trucks, spare
        self.goal = goal
        self.work = (StayingRows if problem.leaves_over else WorkRows)(problem, goal.deadline)
        self.divisor = max(self.driving(goal.deadline), 1)
        self.cost = None if goal.cutoff is None else CostRow(max(goal.cutoff, 1))
        self.flight_shares: np.ndarray = np.zeros(problem.sites)  # the coefficients in that row
        if self.cost:
            fares = problem.absence_fares(goal.deadline)
            self.flight_shares = fares * (ROW_SCALE / self.cost.divisor)

    def aim_at(self, goal: Goal) -> None:
        if goal.deadline != self.goal.deadline:
            self.work = type(self.work)(self._problem, goal.deadline)
        self.goal = goal

    def driving(self, deadline: int) -> int:
        return self._trucks * (self._problem.tour_limit(deadline) + self._spare)

    def most(self, row: Budget) -> float:
        """The row's right side."""
        if isinstance(row, WorkRow) and not row.divisor:
            return ROW_SCALE * row.most
        if isinstance(row, CostRow):
            return ROW_SCALE * self.goal.target / row.divisor
        room = self.driving if isinstance(row, LengthRow) else self._flying
        return ROW_SCALE * room(self.goal.deadline) / row.divisor

    def tightens(self, row: Budget) -> bool:
        """Whether a lower target lowers the row's right side."""
        return isinstance(row, CostRow) if self.cost else row.divisor > 0

    def on_flights(self, row: Budget) -> Floats:
        """The coefficient of flying each site."""
        if isinstance(row, WorkRow):
            return ROW_SCALE * row.weights
        return self.flight_shares * isinstance(row, CostRow)

    def on_extra(self, row: Budget) -> float:
        """The coefficient of the extra, which is counted like the cost row's right side."""
        if isinstance(row, WorkRow) and self.cost:
            return -row.relief * self.cost.divisor
        return float(isinstance(row, CostRow))

    def least_extra(self, weighted: Sequence[tuple[Budget, float]]) -> float:
        """The least that the extra adds to a weighted sum of rows."""
        if not self.cost:
            return 0.0
        coefficient = sum(weight * self.on_extra(row) for row, weight in weighted)
        return min(coefficient, 0.0) * self.most(self.cost)

    def first_unrefuted(self, excess: float, weighted: Sequence[tuple[Budget, float]]) -> int:
        """A lower target leaves a plan less room, and so the same duals more excess."""
        driving = flying = paying = 0.0  # the prices of a tick
        for row, weight in weighted:
            if isinstance(row, LengthRow):
                driving += ROW_SCALE * weight / row.divisor
            elif isinstance(row, CostRow):
                paying += ROW_SCALE * weight / row.divisor
            elif row.divisor:
                flying += ROW_SCALE * weight / row.divisor
        deadline = self.goal.deadline
        lowest, highest = 0, self.goal.target + 1
        while lowest < highest:
            target = (lowest + highest) // 2
            if self.cost:
                gained = paying * (self.goal.target - target)
            else:
                gained = driving * (self.driving(deadline) - self.driving(target))
                gained += flying * (self._flying(deadline) - self._flying(target))
            if excess + gained > 0:
                lowest = target + 1
            else:
                highest = target
        return lowest

    def _flying(self, deadline: int) -> int:
        limit = self._problem.formations.limit(deadline)
        return limit - limit % self.work.step
