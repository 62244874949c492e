"""One run of the engines, from the instance to the end of its time."""

from pdsc.instance import Instance
from pdsc.solver.assistant import Assistant
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.engines import line_up, proof
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import PAPER_MODELS, Options
from pdsc.solver.reduction.reduce import reduce, unreduced
from pdsc.solver.timing import first_plan
from pdsc.solver.warm_up import warm_up


def run_engines(
    instance: Instance,
    order: list[int],
    incumbent: Incumbent,
    options: Options,
    assistant: Assistant,
) -> None:
    if incumbent.finished:
        return
    horizon = (
        incumbent.standing.plan or first_plan(instance, list(range(1, len(order) + 1)))
    ).makespan
    reduction = reduce(instance, order, horizon)
    context = Context(reduction, incumbent)
    provers = line_up.kernels_needed(context.problem) if options.model == "auto" else []
    warm_up(["search", *provers], assistant if options.workers > 1 else None)
    if options.model not in PAPER_MODELS:  # the paper's models report their own bounds only
        proof.cheap_bounds(context)

    if options.model == "auto":
        line_up.run_auto(context, options)
    elif options.model == "none":
        line_up.run_search(context, options)
    else:
        if options.warm_start == "rnr":
            line_up.run_warm_start(context, options, single_customer_bound(context.problem))
        if options.model in PAPER_MODELS:
            context = Context(unreduced(instance, reduction.scale), incumbent)
        if context.has_plan:
            incumbent.handed_over = incumbent.standing.makespan
        if not incumbent.finished:
            line_up.run_model(context, options)
