"""One run of the engines, from the instance to the end of its time."""

import math
from contextlib import suppress

from pdsc.instance import Instance
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.certification import Proofs
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.compiling.kernels import compile_kernels
from pdsc.solver.engines import line_up, provers
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.engines.search import come_close, search
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import PAPER_MODELS, Options
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import reduce
from pdsc.solver.timing import first_plan

_FIRST_SHARE = 0.6  # of the time, if a certificate must be made afterwards
_WARM_START_SHARE = 0.25  # of the time limit, at most
_WARM_START_ITERATIONS = 2000  # per site


def run_engines(
    instance: Instance,
    order: list[int],
    incumbent: Incumbent,
    options: Options,
    assistant: Assistant,
    proofs: Proofs | None,
) -> None:
    if incumbent.finished:
        return
    known = incumbent.standing.plan
    if not known and not instance.day_rules:
        known = first_plan(instance, list(range(1, len(order) + 1)))
    reduction = reduce(instance, order, known.makespan if known else None)
    again = proofs is not None and options.model != "auto"  # a checker cannot follow a model
    context = Context(reduction, incumbent, None if again else proofs)
    parts = ["search under rules" if context.problem.rules else "search"]
    parts += line_up.kernels_needed(context) if options.model == "auto" else []
    compile_kernels(parts, assistant if options.workers > 1 else None)
    share, clock = incumbent.clock.share, incumbent.clock
    clock.share = _FIRST_SHARE if again else share
    (_run_auto if options.model == "auto" else _run_one_model)(context, options)
    clock.share = share
    if proofs and again and (incumbent.standing.plan or incumbent.attempt):
        _prove_again(reduction, incumbent, options, proofs)
    if incumbent.standing.bound == math.inf and incumbent.attempt:
        come_close(context, options.seed)


def _run_auto(context: Context, options: Options) -> None:
    """Searches and provers side by side."""
    provers.cheap_bounds(context)
    day, incumbent = line_up.Day(context), context.incumbent
    rows = line_up.rows_for(day)
    workers = options.workers
    if any(row.prover is line_up.MODEL for row in rows):  # CP-SAT brings its own threads
        workers -= line_up.model_threads(options) - 1
    parts = [part for row in rows for part in line_up.prover_parts(row, context, options)]
    if not (options.warm_start == "none" and day.by_legs and day.plain):
        engines = [part.engine for part in _searches(context, options, workers)]
        parts = [*line_up.search_parts(engines, day, incumbent), *parts]
    conduct(parts, incumbent, workers, lambda: incumbent.finished or context.needs_finer_ticks)
    if context.needs_finer_ticks and not incumbent.finished:
        _run_auto(context.with_finer_ticks(), options)


def _run_one_model(context: Context, options: Options) -> None:
    incumbent, workers = context.incumbent, options.workers
    if options.model not in PAPER_MODELS:  # the paper's models report their own bounds only
        provers.cheap_bounds(context)
    if options.model == "none":  # with a number of iterations, each worker runs to its own end
        parts = _searches(context, options, workers)
        conduct(parts, incumbent, workers, lambda: not options.iterations and incumbent.finished)
        return
    if options.warm_start == "rnr":
        _warm_start(context, options)
    if context.has_plan:
        incumbent.handed_over = incumbent.standing.makespan
    while not incumbent.finished:
        context = context.with_finer_ticks() if context.needs_finer_ticks else context
        own = context.for_a_model(as_stated=options.model in PAPER_MODELS)
        _solve_model(own, options)
        if not own.needs_finer_ticks:
            return


def _warm_start(context: Context, options: Options) -> None:
    """A search that hands over early. It stops at a cheap bound, which it keeps to itself."""
    incumbent, bound = context.incumbent, single_customer_bound(context.problem)
    kept = 0.0 if options.iterations else (1 - _WARM_START_SHARE) * incumbent.clock.time_left()
    enough = options.workers * _WARM_START_ITERATIONS * context.problem.sites

    def done() -> bool:
        ample = not options.iterations and sum(incumbent.iterations.values()) >= enough
        return ample or context.goal.target < bound or incumbent.finished

    conduct(_searches(context, options, options.workers, kept), incumbent, options.workers, done)


def _solve_model(context: Context, options: Options) -> None:
    from pdsc.solver.models.builder import OutOfTimeError
    from pdsc.solver.models.cp import cumulative_model, paper_model
    from pdsc.solver.models.cpsat import Effort

    with suppress(OutOfTimeError):
        if options.model == "milp":
            from pdsc.solver.models.milp import MilpModel

            MilpModel(context, options.valid_inequality).solve(options.seed)
            return
        if options.model == "cumulative":
            model = cumulative_model(context)
        else:
            model = paper_model(context, options.model, options.valid_inequality)
        effort = Effort(workers=options.workers, seed=options.seed)
        model.solve(context, effort, lambda: context.needs_finer_ticks)


def _searches(context: Context, options: Options, count: int, kept: float = 0.0) -> list[Part]:
    """They leave `kept` seconds over."""

    def time_left() -> float:
        return max(context.incumbent.clock.time_left() - kept, 0.0)

    start = context.draft
    return [
        Part(search(context, start, options.seed, number, time_left, options.iterations))
        for number in range(count)
    ]


def _prove_again(
    reduction: Reduction, incumbent: Incumbent, options: Options, proofs: Proofs
) -> None:
    """Run the provers from no bound."""
    second, standing = Incumbent(incumbent.clock, incumbent), incumbent.standing
    second.attempt = incumbent.attempt
    if standing.plan:
        second.offer(standing.plan, str(standing.found_by))
    context = Context(reduction, second, proofs)
    compile_kernels(line_up.kernels_needed(context), None)
    _run_auto(context, options)
