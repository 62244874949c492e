"""Which engines work on a problem, for each choice of model."""

from collections.abc import Iterator
from contextlib import suppress

from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.routing import RoutingRelaxation
from pdsc.solver.engines import proof
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.engines.cumulative import cumulative_turns
from pdsc.solver.engines.search import search
from pdsc.solver.incumbent import Context
from pdsc.solver.options import Options

_WARM_START_SHARE = 0.25  # of the time limit, at most
_WARM_START_ITERATIONS = 2000  # per site
_MOST_LP_SITES = 320  # beyond this, one step of a dense LP takes too long
_MOST_CP_SITES = 140
_SMALL_SITES = 35  # up to here CP-SAT often has the first proof


def run_auto(context: Context, options: Options) -> None:
    """Search, branch and bound, and CP-SAT side by side, as far as the problem's size allows."""
    cp_workers = max(options.workers // 2, 1) if context.problem.sites <= _MOST_CP_SITES else 1
    workers = options.workers - (cp_workers - 1)  # CP-SAT brings its own threads
    provers = list(_provers(context, options.seed, cp_workers))
    searches = (
        [] if provers and options.warm_start == "none" else _searches(context, options, workers)
    )
    for spare in searches[1:] if provers else ():
        spare.charged = 2.5  # these fill idle cores, and claim more once the proof is slow to come
    conduct(searches + provers, context.incumbent, workers, lambda: context.incumbent.finished)


def _provers(context: Context, seed: int, cp_workers: int) -> Iterator[Part]:
    """The tree starts once the search has a fair plan, and the others only if the tree is slow."""
    problem = context.problem
    if problem.sites <= _MOST_LP_SITES:
        yield Part(proof.branch_and_bound(context, seed), share=1.0, charged=0.03)
        kinds: list[type[Relaxation]] = [proof.strongest_relaxation(problem), RoutingRelaxation]
        share = 0.5 if problem.trucks > 1 else 0.2  # one truck's bound starts close to its plan
        for kind in dict.fromkeys(kinds):
            yield Part(proof.climb(context, kind), share, charged=2.0)
    if problem.sites <= _MOST_CP_SITES:
        share, charged = (0.5, 0.3) if problem.sites <= _SMALL_SITES else (0.05, 5.0)
        yield Part(cumulative_turns(context, cp_workers, seed), share, charged)


def run_search(context: Context, options: Options) -> None:
    """The search alone. With a number of iterations, each worker runs to its own end."""
    incumbent = context.incumbent
    parts = _searches(context, options, options.workers)
    conduct(
        parts, incumbent, options.workers, lambda: not options.iterations and incumbent.finished
    )


def run_warm_start(context: Context, options: Options, bound: int) -> None:
    """A search that hands over early. It stops at `bound`, which it keeps to itself."""
    incumbent, clock = context.incumbent, context.incumbent.clock
    kept = 0.0 if options.iterations else (1 - _WARM_START_SHARE) * clock.time_left()
    enough = options.workers * _WARM_START_ITERATIONS * context.problem.sites

    def done() -> bool:
        ample = not options.iterations and sum(incumbent.iterations.values()) >= enough
        return ample or context.target < bound or incumbent.finished

    conduct(_searches(context, options, options.workers, kept), incumbent, options.workers, done)


def run_model(context: Context, options: Options) -> None:
    """Build one exact model, and give it the rest of the time."""
    from pdsc.solver.models.builder import OutOfTimeError
    from pdsc.solver.models.cp import cumulative_model, paper_model
    from pdsc.solver.models.cpsat import Effort

    with suppress(OutOfTimeError):
        if options.model == "milp":
            from pdsc.solver.models.milp import MilpModel

            MilpModel(context, options.valid_inequality).solve(options.seed)
        else:
            model = (
                cumulative_model(context)
                if options.model == "cumulative"
                else paper_model(context, options.model, options.valid_inequality)
            )
            model.solve(context, Effort(workers=options.workers, seed=options.seed))


def _searches(
    context: Context, options: Options, count: int, seconds_kept: float = 0.0
) -> list[Part]:
    def time_left() -> float:
        return max(context.incumbent.clock.time_left() - seconds_kept, 0.0)

    start = context.draft
    return [
        Part(search(context, start, options.seed, n, time_left, options.iterations))
        for n in range(count)
    ]
