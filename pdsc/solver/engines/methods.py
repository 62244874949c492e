"""The ways to work on a problem: all engines side by side, the search alone, or one model."""

import math
from collections.abc import Callable
from contextlib import suppress

from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.engines import line_up, provers
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.engines.search import search
from pdsc.solver.incumbent import Context
from pdsc.solver.models.parameters import cpsat_text, tuned_for_the_paper
from pdsc.solver.options import PAPER_MODELS, Options

_WARM_START_SHARE = 0.25  # of the time limit, at most
_WARM_START_ITERATIONS = 2000  # per site

Log = Callable[[str], None]


def side_by_side(context: Context, options: Options) -> None:
    """Searches and provers. They begin again whenever a far better plan allows finer ticks."""
    _line_up(context, options)
    while context.needs_finer_ticks and not context.incumbent.finished:
        _line_up(context := context.with_finer_ticks(), options)


def search_alone(context: Context, options: Options) -> None:
    """With a number of iterations, each worker runs to its own end."""
    incumbent, parts = context.incumbent, _searches(context, options, options.workers)
    patient = options.iterations and not incumbent.objective.any_plan_will_do
    conduct(parts, incumbent, options.workers, lambda: not patient and incumbent.finished)


def warm_start(context: Context, options: Options) -> None:
    """A search that hands over early. It stops at a cheap bound, which it keeps to itself."""
    incumbent, problem = context.incumbent, context.problem
    bound = 0 if problem.fares else single_customer_bound(problem)
    seconds = math.inf if options.iterations else _WARM_START_SHARE * incumbent.clock.time_left()
    enough = options.workers * _WARM_START_ITERATIONS * context.problem.sites

    def done() -> bool:
        ample = not options.iterations and sum(incumbent.iterations.values()) >= enough
        return ample or context.goal.target < bound or incumbent.finished

    searches = _searches(context, options, options.workers, seconds)
    conduct(searches, incumbent, options.workers, done)


def one_model(context: Context, options: Options, log: Log | None) -> None:
    incumbent = context.incumbent
    if context.has_plan:
        incumbent.handed_over = incumbent.standing.value
    while not incumbent.finished:
        context = context.with_finer_ticks() if context.needs_finer_ticks else context
        own = context.for_a_model(as_stated=options.model in PAPER_MODELS)
        _solve_model(own, options, log)
        if not own.needs_finer_ticks:
            return


def _line_up(context: Context, options: Options) -> None:
    provers.cheap_bounds(context)
    day, incumbent, workers = line_up.Day(context), context.incumbent, options.workers
    seats = line_up.seats_for(day)
    if any(seat.prover is line_up.MODEL for seat in seats):  # CP-SAT brings its own threads
        workers -= line_up.model_threads(options) - 1
    parts = [part for seat in seats for part in line_up.prover_parts(seat, context, options)]
    if not (options.warm_start == "none" and day.by_legs and day.plain):
        engines = [part.engine for part in _searches(context, options, workers)]
        parts = [*line_up.search_parts(engines, day, incumbent), *parts]
    conduct(parts, incumbent, workers, lambda: incumbent.finished or context.needs_finer_ticks)


def _solve_model(context: Context, options: Options, log: Log | None) -> None:
    from pdsc.solver.models.builder import OutOfTimeError
    from pdsc.solver.models.cp import cp_model_for
    from pdsc.solver.models.cpsat import CpsatEffort

    with suppress(OutOfTimeError):
        if options.model == "milp":
            from pdsc.solver.models.milp import MilpModel

            MilpModel(context, options).solve(log)
            return
        chosen = options.solver_option
        if options.model in PAPER_MODELS:
            chosen = tuned_for_the_paper(options.workers, context.has_plan, chosen)
        text = cpsat_text(chosen)
        effort = CpsatEffort(workers=options.workers, seed=options.seed, parameters=text, log=log)
        cp_model_for(context, options).solve(context, effort, lambda: context.needs_finer_ticks)


def _searches(
    context: Context, options: Options, count: int, seconds: float = math.inf
) -> list[Part]:
    start, time_left = context.draft, context.incumbent.clock.allowance(seconds)
    return [
        Part(search(context, start, options.seed, number, time_left, options.iterations))
        for number in range(count)
    ]
