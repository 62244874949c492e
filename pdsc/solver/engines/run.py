"""One run of the engines, from the instance to the end of its time."""

import dataclasses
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
from pdsc.solver.engines.tidy import tidy
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import PAPER_MODELS, Options
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import reduce
from pdsc.solver.timing import first_plan

_TIDYING_SHARE = 0.07  # of the time, at the least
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
    run, clock = _Run(instance, order, assistant, proofs), incumbent.clock
    if options.objective == "cost":
        if not incumbent.standing.plan:
            run.find_any_plan(incumbent, options)
        if incumbent.standing.plan and not incumbent.finished:
            cost = incumbent.standing.value
            run.minimise(reduce(instance, order, None, cost=cost), incumbent, options)
        return
    reduction = run.for_makespan(incumbent)
    clock.reserve = lambda: _TIDYING_SHARE if options.tidy and incumbent.standing.plan else 0.0
    run.minimise(reduction, incumbent, options)
    clock.reserve = lambda: 0.0
    if options.tidy:  # an early proof must leave its certificate time to be checked
        seconds = clock.time_left() / (2 if proofs and incumbent.standing.optimal else 1)
        tidy(reduction, incumbent, options, seconds)


@dataclasses.dataclass
class _Run:
    instance: Instance
    order: list[int]
    assistant: Assistant
    proofs: Proofs | None

    def for_makespan(self, incumbent: Incumbent) -> Reduction:
        known = incumbent.standing.plan
        if not known and not self.instance.day_rules:
            known = first_plan(self.instance, list(range(1, len(self.order) + 1)))
        return reduce(self.instance, self.order, known.makespan if known else None)

    def find_any_plan(self, incumbent: Incumbent, options: Options) -> None:
        """Or prove that there is none. Neither is a matter of costs."""
        scout = Incumbent(incumbent.clock, on_plan=incumbent.offer)
        scout.attempt, scout.any_plan_will_do = incumbent.attempt, True
        if options.iterations:  # which of several searches is first depends on the clock
            options = dataclasses.replace(options, workers=1)
        self.minimise(self.for_makespan(scout), scout, options)
        incumbent.attempt = scout.attempt
        if scout.standing.bound == math.inf:
            incumbent.raise_bound(math.inf, str(scout.standing.proved_by))
        elif self.proofs:
            self.proofs.forget()

    def minimise(self, reduction: Reduction, incumbent: Incumbent, options: Options) -> None:
        proofs = self.proofs
        again = proofs is not None and options.model != "auto"  # a checker cannot follow a model
        context = Context(reduction, incumbent, None if again else proofs)
        parts = ["search under rules" if context.problem.rules else "search"]
        parts += line_up.kernels_needed(context) if options.model == "auto" else []
        compile_kernels(parts, self.assistant if options.workers > 1 else None)
        share, clock = incumbent.clock.share, incumbent.clock
        clock.share = _FIRST_SHARE if again else share
        (_run_auto if options.model == "auto" else _run_one_model)(context, options)
        clock.share = share
        plan, attempt = incumbent.standing.plan, incumbent.attempt
        if proofs and again and (not incumbent.any_plan_will_do if plan else attempt):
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
        patient = options.iterations and not incumbent.any_plan_will_do
        conduct(parts, incumbent, workers, lambda: not patient and incumbent.finished)
        return
    if options.warm_start == "rnr":
        _warm_start(context, options)
    if context.has_plan:
        incumbent.handed_over = incumbent.standing.value
    while not incumbent.finished:
        context = context.with_finer_ticks() if context.needs_finer_ticks else context
        own = context.for_a_model(as_stated=options.model in PAPER_MODELS)
        _solve_model(own, options)
        if not own.needs_finer_ticks:
            return


def _warm_start(context: Context, options: Options) -> None:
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


def _searches(
    context: Context, options: Options, count: int, seconds: float = math.inf
) -> list[Part]:
    start, time_left = context.draft, context.incumbent.clock.allowance(seconds)
    return [
        Part(search(context, start, options.seed, number, time_left, options.iterations))
        for number in range(count)
    ]


def _prove_again(
    reduction: Reduction, incumbent: Incumbent, options: Options, proofs: Proofs
) -> None:
    """Run the provers from no bound."""
    second, standing = (
        Incumbent(incumbent.clock, incumbent.offer, incumbent.raise_bound),
        incumbent.standing,
    )
    second.attempt, second.value_of = incumbent.attempt, incumbent.value_of
    second.any_plan_will_do = incumbent.any_plan_will_do
    if standing.plan:
        second.offer(standing.plan, str(standing.found_by))
    context = Context(reduction, second, proofs)
    compile_kernels(line_up.kernels_needed(context), None)
    _run_auto(context, options)
