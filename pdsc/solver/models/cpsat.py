"""Running CP-SAT under an incumbent's deadline."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from pdsc.errors import InternalError
from pdsc.solver.incumbent import Incumbent

Values = Callable[[Any], int]  # reads a variable of a solution


@dataclass(frozen=True)
class CpsatEffort:
    seconds: float = math.inf
    workers: int = 1
    seed: int = 0
    linearization: int = 2
    parameters: str = ""  # further ones, in protobuf's text format
    log: Callable[[str], None] | None = None


@dataclass(frozen=True)
class CpsatOutcome:
    infeasible: bool
    values: Values | None
    bound: int  # on a whole-number objective


def run_cpsat(
    model: cp_model.CpModel,
    incumbent: Incumbent,
    effort: CpsatEffort,
    on_solution: Callable[[Values], None] | None = None,
    on_bound: Callable[[int], None] | None = None,
    outdated: Callable[[], bool] = lambda: False,
) -> CpsatOutcome:
    """Solve until done, out of time, or `outdated`."""
    seconds = min(effort.seconds, incumbent.clock.time_left())
    if seconds <= 0:
        return CpsatOutcome(False, None, 0)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = min(seconds, 1e9)
    parameters.num_workers, parameters.random_seed = effort.workers, effort.seed % 2**31
    parameters.linearization_level = effort.linearization
    parameters.catch_sigint_signal = False  # or a later Ctrl-C kills Python outright
    # In 9.15 this step of presolve overflows on large coefficients, and can prove a wrong optimum.
    parameters.presolve_inclusion_work_limit = 0
    parameters.auto_detect_greater_than_at_least_one_of = False  # as can this one
    parameters.merge_text_format(effort.parameters)
    if 1 < effort.workers < 8 and not (parameters.subsolvers or parameters.extra_subsolvers):
        parameters.extra_subsolvers.append("max_lp")  # few workers run only a weak LP otherwise

    failures: list[Exception] = []
    if effort.log:
        parameters.log_search_progress, parameters.log_to_stdout = True, False
        solver.log_callback = _guarded(effort.log, failures)
    if on_bound:
        solver.best_bound_callback = _guarded(lambda bound: on_bound(_whole(bound)), failures)
    callback = _OnSolution(_guarded(on_solution, failures)) if on_solution else None
    with watching(lambda: incumbent.finished or outdated() or bool(failures), solver.stop_search):
        status = solver.solve(model, callback)
    if failures:
        raise failures[0]
    if status == cp_model.MODEL_INVALID:
        raise InternalError(f"CP-SAT rejects a model: {model.validate() or solver.solution_info()}")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    bound = _whole(solver.best_objective_bound) if solved else 0
    return CpsatOutcome(status == cp_model.INFEASIBLE, solver.value if solved else None, bound)


@contextmanager
def watching(should_stop: Callable[[], bool], stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` again and again while `should_stop`: a solver forgets one that comes early."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(0.01):
            if should_stop():
                stop()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _whole(bound: float) -> int:
    """CP-SAT reports 11 as 11.000000000000002, so rounding up would give a false bound."""
    return round(bound) if math.isfinite(bound) else 0


def _guarded(callback: Callable[[Any], None], failures: list[Exception]) -> Callable[[Any], None]:
    """An exception must not unwind through CP-SAT's own threads."""

    def call(argument: Any) -> None:
        try:
            callback(argument)
        except Exception as error:
            failures.append(error)

    return call


class _OnSolution(cp_model.CpSolverSolutionCallback):
    def __init__(self, callback: Callable[[Values], None]) -> None:
        super().__init__()
        self._callback = callback

    def on_solution_callback(self) -> None:
        self._callback(self.value)
