"""One run of the engines, from the instance to the end of its time."""

from pdsc.instance import Instance
from pdsc.solver.assistant import Assistant
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.engines import line_up, proof
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import PAPER_MODELS, Options
from pdsc.solver.proofs import Proofs
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import reduce, unreduced
from pdsc.solver.timing import first_plan
from pdsc.solver.warm_up import warm_up

_MODEL_SHARE = 0.6  # of the time, if a certificate must be made afterwards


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
    horizon = (
        incumbent.standing.plan or first_plan(instance, list(range(1, len(order) + 1)))
    ).makespan
    reduction = reduce(instance, order, horizon)
    proves = options.model == "auto" or options.certify
    provers = line_up.kernels_needed(reduction.problem) if proves else []
    warm_up(["search", *provers], assistant if options.workers > 1 else None)
    if options.model == "auto":
        _run_auto(Context(reduction, incumbent, proofs), options)
        while not incumbent.finished and reduction.scale.is_blunt(incumbent.standing.makespan):
            reduction = reduce(instance, order, incumbent.standing.makespan)
            _run_auto(Context(reduction, incumbent, proofs), options)
    elif not proofs:
        _run_one_model(reduction, incumbent, options)
    else:
        share, incumbent.clock.share = incumbent.clock.share, _MODEL_SHARE
        _run_one_model(reduction, incumbent, options)
        incumbent.clock.share = share
        _prove_again(reduction, incumbent, options, proofs)


def _run_auto(context: Context, options: Options) -> None:
    proof.cheap_bounds(context)
    line_up.run_auto(context, options)


def _run_one_model(reduction: Reduction, incumbent: Incumbent, options: Options) -> None:
    context = Context(reduction, incumbent)
    if options.model not in PAPER_MODELS:  # the paper's models report their own bounds only
        proof.cheap_bounds(context)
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
    reduction: Reduction, incumbent: Incumbent, options: Options, proofs: Proofs
) -> None:
    """A model's proof cannot be checked, so the provers start from its plan and no bound."""
    if plan := incumbent.standing.plan:
        second = Incumbent(incumbent.clock, reports_to=incumbent)
        second.offer(plan, str(incumbent.standing.found_by))
        _run_auto(Context(reduction, second, proofs), options)
