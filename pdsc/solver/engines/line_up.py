"""Which engines work on a problem, for each choice of model."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from pdsc.solver.engines import Engine, provers
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.engines.cumulative import cumulative_turns
from pdsc.solver.engines.search import search
from pdsc.solver.incumbent import Context
from pdsc.solver.options import Options
from pdsc.solver.reduction.problem import Problem

_WARM_START_SHARE = 0.25  # of the time limit, at most
_WARM_START_ITERATIONS = 2000  # per site
_FEWEST_FOREST_SITES = 250  # below this the leg LP is as quick
_MOST_LEG_SITES = 1100  # beyond these, one step of an LP takes too long
_MOST_ROUTE_SITES = 320
_MOST_OWN_LEGS = 3  # trucks
_LONG_TOUR, _VERY_LONG_TOUR = 14, 30  # stops
_COARSE_MOMENTS = 25  # in a usual leg from the depot
_MOST_CP_SITES = 140
_SMALL_SITES = 35  # up to here CP-SAT often has the first proof


def run_auto(context: Context, options: Options) -> None:
    """Search, branch and bound, and CP-SAT side by side, as far as the problem's size allows."""
    problem, incumbent = context.problem, context.incumbent
    cp_workers = max(options.workers // 2, 1) if _suits_cpsat(context) else 1
    workers = options.workers - (cp_workers - 1)  # CP-SAT brings its own threads
    provers = list((_day_provers if problem.rules else _provers)(context, options.seed, cp_workers))
    cold = "legs" in kernels_needed(problem) and options.warm_start == "none" and not problem.rules
    searches = [] if cold else _searches(context, options, workers)
    for spare in searches[1:] if provers else ():
        spare.charged = 2.5  # these fill idle cores, and claim more once the proof is slow to come
        spare.share = 0.3 if _plans_come_easily(context) else 1.0
    conduct(
        searches + provers,
        incumbent,
        workers,
        lambda: incumbent.finished or context.needs_finer_ticks,
    )


def kernels_needed(problem: Problem) -> list[str]:
    """The parts of `compile_kernels` that the provers of this problem use."""
    by_legs = problem.sites <= _MOST_LEG_SITES
    by_routes = (
        problem.rules.timed or not problem.rules.reloads if problem.rules else problem.trucks > 1
    )
    needed = {
        "legs": by_legs,
        "routes": by_routes and problem.sites <= _MOST_ROUTE_SITES,
        "orders": by_legs and len(problem.formations.size) > 0,
        "forest": problem.sites >= _FEWEST_FOREST_SITES,
    }
    return [part for part in needed if needed[part]]


def _provers(context: Context, seed: int, cp_workers: int) -> Iterator[Part]:
    """A tree starts once the search has a fair plan, and the others only if it is slow."""
    problem = context.problem
    kernels = kernels_needed(problem)
    if "forest" in kernels:
        yield Part(provers.forest(context), 2.0, charged=0.02)
    if "legs" in kernels and problem.trucks == 1:
        yield Part(provers.branch_and_bound(context, provers.shared_legs, seed), 2.0, charged=0.03)
    elif "legs" in kernels:
        yield Part(
            provers.branch_and_bound(context, provers.shared_legs, seed, 1), 0.5, charged=0.3
        )
    if "routes" in kernels and problem.trucks > 1:
        coarse = _is_coarse(context)
        by_tours = provers.branch_and_bound(context, provers.whole_tours, seed)
        by_legs = provers.branch_and_bound(context, provers.own_legs, seed)
        yield Part(_only_if(_suits_pricing, context, by_tours), 1.5, charged=0.03)
        climb = _only_if(_suits_pricing, context, provers.climb(context, seed))
        yield Part(climb, 0.2 if coarse else 0.5, charged=4.0 if coarse else 2.0)
        share = 1.5 if problem.trucks == 2 else 0.3
        yield Part(_only_if(_suits_own_legs, context, by_legs), share, charged=0.3)
    if _suits_cpsat(context):
        share, charged = (0.5, 0.3) if problem.sites <= _SMALL_SITES else (0.05, 5.0)
        yield Part(cumulative_turns(context, cp_workers, seed), share, charged)


def _day_provers(context: Context, seed: int, cp_workers: int) -> Iterator[Part]:
    """Only CP-SAT knows all the rules, and the route LP the trucks' windows. Others give bounds."""
    kernels = kernels_needed(context.problem)
    if _suits_cpsat(context):
        share = 1.5 if context.problem.sites <= _SMALL_SITES or "routes" in kernels else 0.1
        yield Part(cumulative_turns(context, cp_workers, seed), share, charged=0.2)
    if "routes" in kernels:
        yield Part(provers.branch_and_bound(context, provers.whole_tours, seed), 0.7, charged=0.1)
        yield Part(provers.climb(context, seed), 0.2, charged=2.0)
    if "legs" in kernels:
        yield Part(
            provers.branch_and_bound(context, provers.shared_legs, seed, 1), 0.2, charged=0.5
        )
    if "forest" in kernels:
        yield Part(provers.forest(context), 0.5, charged=0.5)


def _suits_cpsat(context: Context) -> bool:
    """Windows may rule out most legs."""
    problem = context.problem
    if problem.rules and problem.sites <= _MOST_ROUTE_SITES:
        return bool(problem.usable_legs(context.horizon).sum() <= _MOST_CP_SITES**2 * 1.5)
    return problem.sites <= _MOST_CP_SITES


def _suits_own_legs(context: Context) -> bool:
    return context.problem.trucks <= _MOST_OWN_LEGS and _most_stops(context) >= _LONG_TOUR


def _suits_pricing(context: Context) -> bool:
    very_long = context.problem.trucks == 2 and _most_stops(context) >= _VERY_LONG_TOUR
    return _is_coarse(context) or not very_long


def _plans_come_easily(context: Context) -> bool:
    """On coarse times the next better plan is a whole step away, and may be rare."""
    problem = context.problem
    return problem.sites <= _MOST_ROUTE_SITES and not problem.rules and not _is_coarse(context)


def _is_coarse(context: Context) -> bool:
    """Whether a tour has so few moments that pricing is quick however many its stops."""
    problem = context.problem
    unit = max(int(np.gcd.reduce(problem.times, axis=None)), 1)
    return bool(np.median(problem.times[0]) // unit < _COARSE_MOMENTS)


def _most_stops(context: Context) -> int:
    return max(map(len, context.draft.tours), default=0)


def _only_if(suits: Callable[[Context], bool], context: Context, engine: Engine) -> Engine:
    """Asked at the first turn, when the search has shown what the tours are like."""
    if suits(context):
        yield from engine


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
