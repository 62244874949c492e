"""The few things that the blocks of a model need from a solver."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from ortools.sat.python import cp_model

from pdsc.solver.incumbent import Incumbent

Expression = Any
Name = tuple[str | int, ...]  # a letter, its superscript and its subscripts


class OutOfTimeError(Exception):
    """The run ended while a model was still being built."""


class Builder(ABC):
    """Every variable is made together with its value in the warm start, so no hint is missed."""

    def __init__(self, incumbent: Incumbent, hinted: bool, named: bool) -> None:
        self.hinted = hinted
        self._incumbent, self._named = incumbent, named

    def _text(self, name: Name) -> str:
        """Names take time and memory, so only a model for a file has them."""
        return "_".join(map(str, name)) if self._named else ""

    def check_time(self) -> None:
        if not self._incumbent.clock.time_left():
            raise OutOfTimeError

    @abstractmethod
    def boolean(self, hint: bool, name: Name) -> Expression: ...

    @abstractmethod
    def amount(self, most: int, hint: int, name: Name) -> Expression:
        """A count from 0, which may be fractional where the solver allows that."""

    @abstractmethod
    def time(self, latest: int, hint: int, name: Name) -> Expression: ...

    @abstractmethod
    def duration(self, ticks: Iterable[int], choices: Iterable[Expression]) -> Expression:
        """The sum of the chosen times."""

    @abstractmethod
    def total(self, terms: Iterable[Expression]) -> Expression: ...

    @abstractmethod
    def require(self, constraint: Expression) -> None: ...

    @abstractmethod
    def require_order(self, switch: Expression, earlier: Expression, later: Expression) -> None:
        """If the switch is on, one time is at most the other."""


class CpBuilder(Builder):
    def __init__(self, incumbent: Incumbent, hinted: bool, named: bool) -> None:
        super().__init__(incumbent, hinted, named)
        self.model = cp_model.CpModel()

    def boolean(self, hint: bool, name: Name) -> Expression:
        return self._hint(self.model.new_bool_var(self._text(name)), hint)

    def amount(self, most: int, hint: int, name: Name) -> Expression:
        return self._hint(self.model.new_int_var(0, most, self._text(name)), hint)

    def time(self, latest: int, hint: int, name: Name) -> Expression:
        return self.amount(latest, hint, name)

    def between(self, least: int, most: int, hint: int | None, name: Name) -> Expression:
        variable = self.model.new_int_var(int(least), int(most), self._text(name))
        return self._hint(variable, least if hint is None else hint)

    def duration(self, ticks: Iterable[int], choices: Iterable[Expression]) -> Expression:
        return cp_model.LinearExpr.weighted_sum(list(choices), [int(tick) for tick in ticks])

    def total(self, terms: Iterable[Expression]) -> Expression:
        return cp_model.LinearExpr.sum(list(terms))

    def require(self, constraint: Expression) -> None:
        self.model.add(constraint)

    def require_order(self, switch: Expression, earlier: Expression, later: Expression) -> None:
        self.model.add(earlier <= later).only_enforce_if(switch)

    def _hint(self, variable: Expression, hint: int) -> Expression:
        if self.hinted:
            self.model.add_hint(variable, int(hint))
        return variable
