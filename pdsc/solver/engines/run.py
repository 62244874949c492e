"""One run of the engines, from the instance to the end of its time."""

import math

from pdsc.instance import Instance
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.certification import Proofs
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.compiling.kernels import compile_kernels
from pdsc.solver.engines import line_up, provers
from pdsc.solver.engines.search import come_close
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import PAPER_MODELS, Options
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import reduce, unreduced
from pdsc.solver.reduction.rules import needs_rules, without_rules
from pdsc.solver.timing import first_plan, timed_plan

_FIRST_SHARE = 0.6  # of the time, if a certificate must be made afterwards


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
    parts = ["day" if reduction.problem.rules else "search"]
    parts += line_up.kernels_needed(reduction.problem) if options.model == "auto" else []
    compile_kernels(parts, assistant if options.workers > 1 else None)

    # A checker can follow neither a model's proof nor one that uses windows or loads.
    again = proofs is not None and (options.model != "auto" or needs_rules(instance))
    share, clock = incumbent.clock.share, incumbent.clock
    clock.share = _FIRST_SHARE if again else share
    if options.model == "auto":
        _run_auto(reduction, order, incumbent, options, None if again else proofs)
    else:
        _run_one_model(reduction, incumbent, options)
    clock.share = share
    if incumbent.standing.bound == math.inf and incumbent.attempt:
        come_close(Context(reduction, incumbent), options.seed)
    elif proofs and again and incumbent.standing.plan:
        _prove_again(instance, order, incumbent, options, proofs)


def _run_auto(
    reduction: Reduction,
    order: list[int],
    incumbent: Incumbent,
    options: Options,
    proofs: Proofs | None,
) -> None:
    while True:
        context = Context(reduction, incumbent, proofs)
        provers.cheap_bounds(context)
        line_up.run_auto(context, options)
        if incumbent.finished or not context.needs_finer_ticks:
            return
        reduction = reduce(reduction.instance, order, incumbent.standing.makespan)


def _run_one_model(reduction: Reduction, incumbent: Incumbent, options: Options) -> None:
    context = Context(reduction, incumbent)
    if options.model not in PAPER_MODELS:  # the paper's models report their own bounds only
        provers.cheap_bounds(context)
    if options.model == "none":
        return line_up.run_search(context, options)
    if options.warm_start == "rnr":
        line_up.run_warm_start(context, options, single_customer_bound(context.problem))
    if options.model in PAPER_MODELS:
        context = Context(unreduced(reduction.instance, reduction.scale), incumbent)
    if context.has_plan:
        incumbent.handed_over = incumbent.standing.makespan
    if not incumbent.finished:
        line_up.run_model(context, options)
    return None


def _prove_again(
    instance: Instance, order: list[int], incumbent: Incumbent, options: Options, proofs: Proofs
) -> None:
    """Run the provers from no bound, on the day without its windows and loads."""
    relaxed, plan = needs_rules(instance), incumbent.standing.plan
    assert plan
    if relaxed:
        instance = without_rules(instance)
        flights = [(mission.customer, len(mission.drones)) for mission in plan.missions]
        plan = timed_plan(instance, [[c for c in tour if c] for tour in plan.tours], flights)
    second = Incumbent(incumbent.clock, incumbent, relaxed)
    second.offer(plan, str(incumbent.standing.found_by))
    reduction = reduce(instance, order, plan.makespan)
    compile_kernels(["search", *line_up.kernels_needed(reduction.problem)], None)
    _run_auto(reduction, order, second, options, proofs)
