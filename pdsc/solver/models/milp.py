"""The paper's three-index MILP on SCIP, with subtour elimination as lazy constraints."""

import ctypes
import datetime
import itertools
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from ortools.math_opt.core.python import solver as mathopt_core
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from pdsc.errors import InternalError
from pdsc.solver.incumbent import Context
from pdsc.solver.models.builder import Builder, Expression, Name
from pdsc.solver.models.cpsat import watching
from pdsc.solver.models.drones import DroneFlow, Reader
from pdsc.solver.models.parameters import set_scip_parameters
from pdsc.solver.models.start import Start, start_and_horizon
from pdsc.solver.models.trucks import driving_time, follow, leg_variables, truck_names
from pdsc.solver.options import Options
from pdsc_heuristics.data import Draft

_LARGEST_TIME = 10_000  # longer horizons are scaled down, or SCIP's tolerances would not hold
_TOLERANCE = 1e-7
_SILENCE_LOCK, _silent_solves = threading.Lock(), set[object]()


class MilpBuilder(Builder):
    def __init__(self, context: Context, horizon: int, for_a_file: bool) -> None:
        super().__init__(context.incumbent, context.has_plan, named=for_a_file)
        self.model = mathopt.Model()
        self.hints: dict[Expression, float] = {}
        own_tick = min(1.0, _LARGEST_TIME / max(horizon, 1))
        self.tick = context.reduction.scale.tick if for_a_file else own_tick
        self._big_m = (horizon + int(context.problem.formations.time.max(initial=0))) * self.tick

    def boolean(self, hint: bool, name: Name) -> Expression:
        return self._hint(self.model.add_binary_variable(name=self._text(name)), hint)

    def amount(self, most: float, hint: float, name: Name) -> Expression:
        return self._hint(self.model.add_variable(lb=0, ub=most, name=self._text(name)), hint)

    def time(self, latest: int, hint: int, name: Name) -> Expression:
        return self.amount(latest * self.tick, hint * self.tick, name)

    def duration(self, ticks: Iterable[int], choices: Iterable[Expression]) -> Expression:
        return self.total(
            float(time * self.tick) * choice for time, choice in zip(ticks, choices, strict=True)
        )

    def total(self, terms: Iterable[Expression]) -> Expression:
        return mathopt.LinearExpression(mathopt.fast_sum(terms))

    def require(self, constraint: Expression) -> None:
        self.model.add_linear_constraint(constraint)

    def require_order(self, switch: Expression, earlier: Expression, later: Expression) -> None:
        self.require(earlier <= later + self._big_m * (1 - switch))

    def _hint(self, variable: Expression, hint: float) -> Expression:
        self.hints[variable] = float(hint)
        return variable


class MilpModel:
    def __init__(self, context: Context, options: Options, for_a_file: bool = False) -> None:
        self._context, self._options, problem = context, options, context.problem
        start, horizon = start_and_horizon(context, for_a_file)
        builder = self.builder = MilpBuilder(context, horizon, for_a_file)
        makespan = builder.time(horizon, start.makespan, ("alpha",))
        builder.model.minimize(makespan)
        self._drones = DroneFlow(builder, problem, start, horizon, makespan, tight=True)
        if options.valid_inequality:
            self._drones.limit_work(makespan)

        nodes, every_leg = range(problem.sites), ~np.eye(problem.sites, dtype=bool)
        self._legs = [
            leg_variables(builder, every_leg, hinted, name)
            for hinted, name in zip(start.legs, truck_names(problem), strict=True)
        ]
        serves = [
            [builder.boolean(v in tour or (v == 0 and bool(tour)), ("u", k, v)) for v in nodes]
            for k, tour in enumerate(start.tours, 1)
        ]
        for legs, served in zip(self._legs, serves, strict=True):
            builder.require(driving_time(builder, problem, legs) <= makespan)
            for node in nodes:  # a truck enters and leaves each node that it serves, once
                builder.check_time()
                others = [other for other in nodes if other != node]
                builder.require(
                    builder.total(legs[other, node] for other in others) == served[node]
                )
                builder.require(
                    builder.total(legs[node, other] for other in others) == served[node]
                )
                if node:  # and serves no one if it stays at home
                    builder.require(served[node] <= served[0])
        for site in nodes[1:]:  # each customer is served once
            by_truck = builder.total(served[site] for served in serves)
            builder.require(by_truck + self._drones.flights(site - 1) == 1)
        if for_a_file:
            self._number_the_stops(start)

    def _number_the_stops(self, start: Start) -> None:
        """Miller, Tucker and Zemlin's rows, in place of the lazy ones that no file can hold.

        A customer's place is past that of the one before it, which no subtour can keep up.
        """
        builder, customers = self.builder, range(1, self._context.problem.sites)
        hints = {site: place for tour in start.tours for place, site in enumerate(tour)}
        most = len(customers) - 1
        places = {v: builder.amount(most, hints.get(v, 0), ("p", v)) for v in customers}
        for origin, site in itertools.permutations(customers, 2):
            builder.check_time()
            used = builder.total(legs[origin, site] for legs in self._legs)
            builder.require(places[origin] - places[site] + (most + 1) * used <= most)

    def solve(self, log: Callable[[str], None] | None) -> None:
        """Report every plan, and the final bound, to the context."""
        incumbent, builder = self._context.incumbent, self.builder
        # SCIP stops a little early, so that its bound arrives within the time limit.
        seconds = min(max(incumbent.clock.time_left() - 0.1, 0.0), 1e8)
        parameters = mathopt.SolveParameters(
            time_limit=datetime.timedelta(seconds=seconds),
            random_seed=self._options.seed % 2**31,
            relative_gap_tolerance=0.0,
        )
        parameters.gscip.real_params["numerics/feastol"] = _TOLERANCE
        if builder.tick == 1:  # the optimum is a whole number
            parameters.absolute_gap_tolerance = 0.99
        set_parameters(self._options, parameters)
        hints = [mathopt.SolutionHint(variable_values=builder.hints)] if builder.hinted else []
        interrupter = SolveInterrupter()
        with _scip_silenced(), watching(lambda: incumbent.finished, interrupter.interrupt):
            result = mathopt.solve(
                builder.model,
                mathopt.SolverType.GSCIP,
                params=parameters,
                model_params=mathopt.ModelSolveParameters(solution_hints=hints),
                callback_reg=mathopt.CallbackRegistration(
                    events={mathopt.Event.MIP_SOLUTION}, add_lazy_constraints=True
                ),
                cb=self._on_integer_solution,
                interrupter=interrupter,
                msg_cb=log and (lambda lines: log("\n".join(lines))),
            )
        if result.termination.reason == mathopt.TerminationReason.INFEASIBLE:
            raise InternalError("SCIP calls the milp model infeasible, but there always is a plan")
        if result.has_primal_feasible_solution():
            self._offer(result.variable_values().__getitem__)
        if math.isfinite(bound := result.termination.objective_bounds.dual_bound):
            safe = bound - 10 * _TOLERANCE * max(abs(bound), 1.0)
            self._context.prove(math.ceil(safe / builder.tick), "milp model")

    def _on_integer_solution(self, data: mathopt.CallbackData) -> mathopt.CallbackResult:
        read, answer = data.solution.__getitem__, mathopt.CallbackResult()
        subtours = [cycle for legs in self._driven(read) for cycle in _subtours(legs)]
        for cycle in subtours:
            for legs in self._legs:
                inside = mathopt.fast_sum(legs[a, b] for a in cycle for b in cycle if a != b)
                answer.add_lazy_constraint(inside <= len(cycle) - 1)
        if not subtours:
            self._offer(read)
        return answer

    def _driven(self, read: Reader) -> list[list[tuple[int, int]]]:
        return [[leg for leg, used in legs.items() if read(used) > 0.5] for legs in self._legs]

    def _offer(self, read: Reader) -> None:
        """SCIP also shows candidates that break other rules, so only whole plans are passed on."""
        problem, driven = self._context.problem, self._driven(read)
        if any(sorted(a for a, _ in legs) != sorted({b for _, b in legs}) for legs in driven):
            return
        tours = [tour for legs in driven for tour in follow(legs)]
        missions = self._drones.missions(read, self.builder.tick)
        served = np.sort(np.concatenate([problem.formations.site[missions], *tours]))
        if np.array_equal(served, np.arange(1, problem.sites)):
            self._context.offer(Draft(tours, missions), "milp model")


def set_parameters(options: Options, parameters: mathopt.SolveParameters) -> None:
    with _scip_silenced():
        set_scip_parameters(options.solver_option, parameters)


def _subtours(legs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """The cycles that miss the depot."""
    following = dict(legs)
    while following:
        first, node = following.popitem()
        cycle = [first]
        while node in following:
            cycle.append(node)
            node = following.pop(node)
        if node == first and 0 not in cycle:
            yield cycle


@contextmanager
def _scip_silenced() -> Iterator[None]:
    """With a callback, SCIP prints two harmless 'SCIPcatchEvent' errors to the terminal.

    The switch is one for all threads, so the last solve to end puts it back.
    """
    library, solve = ctypes.CDLL(mathopt_core.__file__), object()
    if not hasattr(library, "SCIPmessageSetErrorPrinting"):  # not exported on every platform
        yield
        return
    with _SILENCE_LOCK:
        _silent_solves.add(solve)
        library.SCIPmessageSetErrorPrinting(None, None)
    try:
        yield
    finally:
        with _SILENCE_LOCK:
            _silent_solves.remove(solve)
            if not _silent_solves:
                library.SCIPmessageSetErrorPrintingDefault()
