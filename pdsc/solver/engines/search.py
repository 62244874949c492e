"""The ruin-and-recreate search as an engine."""

from collections.abc import Callable

from pdsc.arrays import Ints
from pdsc.solver.engines import Engine
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft
from pdsc_heuristics.search import Search

NAME = "search"


def search(
    context: Context,
    start: Draft,
    seed: int,
    number: int,
    time_left: Callable[[], float],
    iterations: int | None,
) -> Engine:
    """One of several searches.

    With `iterations` it ignores what the others find, so that its result does not depend on timing.
    """
    incumbent = context.incumbent
    run = _new_search(context, start, (seed, number), time_left, iterations)
    shared = run.best
    steps = run.steps()
    while run.makespan > context.bound and time_left():
        ended = next(steps, True)
        incumbent.iterations[number] = run.iterations
        if run.best is not shared:
            context.offer(run.best, NAME, rank=number if iterations else 0)
        elif (
            iterations is None and context.target < run.makespan - 1 and context.draft is not shared
        ):
            run.consider(context.draft)
        shared = run.best
        if ended:
            return
        yield


def polish(context: Context, tours: list[Ints], seed: int, source: str) -> Engine:
    """Look for a better plan near these tours."""
    start = context.draft
    run = _new_search(context, start, (seed,), context.incumbent.clock.time_left)
    yield from run.polish(tours)
    if run.best is not start:
        context.offer(run.best, f"{source} and {NAME}")


def _new_search(
    context: Context,
    start: Draft,
    seeds: tuple[int, ...],
    time_left: Callable[[], float],
    iterations: int | None = None,
) -> Search:
    problem = context.problem
    fleet = problem.trucks, problem.drones
    return Search(problem.network, problem.formations, *fleet, start, seeds, time_left, iterations)
