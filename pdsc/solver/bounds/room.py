"""The time that trucks and drones have, and how an LP's rows tighten with the deadline."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pdsc.basics.arrays import Floats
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


class Room:
    """For a group of `trucks`, each with `spare` ticks on top of its tour."""

    def __init__(self, problem: Problem, goal: Goal, trucks: int, spare: int) -> None:
        self._problem, self._trucks, self._spare = problem, trucks, spare
        self.goal, self.work = goal, WorkRows(problem, goal.deadline)
        self.divisor = max(self.driving(goal.deadline), 1)

    def aim_at(self, goal: Goal) -> None:
        if goal.deadline != self.goal.deadline:
            self.work = WorkRows(self._problem, goal.deadline)
        self.goal = goal

    def driving(self, deadline: int) -> int:
        return self._trucks * (self._problem.tour_limit(deadline) + self._spare)

    def most(self, row: LengthRow | WorkRow) -> float:
        """The row's right side."""
        if not row.divisor:
            return ROW_SCALE
        room = self.driving if isinstance(row, LengthRow) else self._flying
        return ROW_SCALE * room(self.goal.deadline) / row.divisor

    def first_unrefuted(self, excess: float, rows: Sequence[Any], weights: Floats) -> int:
        """A lower target leaves trucks and drones less room, and so the same duals more excess."""
        driving = flying = 0.0  # the prices of a tick
        for row, weight in zip(rows, weights.tolist(), strict=True):
            if isinstance(row, LengthRow):
                driving += ROW_SCALE * weight / row.divisor
            elif isinstance(row, WorkRow) and row.divisor:
                flying += ROW_SCALE * weight / row.divisor
        deadline = self.goal.deadline
        lowest, highest = 0, deadline + 1
        while lowest < highest:
            target = (lowest + highest) // 2
            gained = driving * (self.driving(deadline) - self.driving(target))
            gained += flying * (self._flying(deadline) - self._flying(target))
            if excess + gained > 0:
                lowest = target + 1
            else:
                highest = target
        return lowest

    def _flying(self, deadline: int) -> int:
        return deadline - deadline % self.work.step
