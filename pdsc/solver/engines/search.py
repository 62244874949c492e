"""The ruin-and-recreate search as an engine."""

from collections.abc import Callable
from itertools import chain

from pdsc.solver.bounds.relaxation import Rounded
from pdsc.solver.engines import Engine
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft
from pdsc_heuristics.leaving import LeavingSearch
from pdsc_heuristics.search import Search

NAME = "search"
_CLOSING_SECONDS = 2.0
_CLOSING_ITERATIONS = 1000  # per site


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
    run = _kind(context)(context.task, start, (seed, number), time_left, iterations)
    shared = None  # the start is offered too, as it may be shorter than the plan that it came from
    for _ in chain([None], run.steps(), [None]):
        incumbent.iterations[number] = run.iterations
        incumbent.close_searches[number] = run.is_close
        if run.best is not shared:
            context.offer(run.best, NAME, rank=number if iterations else 0)
            if not context.has_plan:
                context.note_attempt(run.best)
        elif (
            iterations is None
            and context.has_plan
            and context.goal.target < run.score - 1
            and context.draft is not shared
        ):
            run.consider(context.draft)
        shared = run.best
        if run.score <= context.bound or not time_left():
            return
        yield


def polish(context: Context, rounded: Rounded, seed: int, source: str) -> Engine:
    """Look for a better plan near these tours."""
    start = context.draft
    run = _kind(context)(context.task, start, (seed,), context.incumbent.clock.time_left)
    tours = context.problem.in_turn(rounded.tours, context.goal.deadline)
    yield from run.polish(tours, rounded.waiting)
    if run.best is not start:
        context.offer(run.best, f"{source} and {NAME}")


def come_close(context: Context, seed: int) -> None:
    """Where no plan exists, look briefly for the attempt that best shows why."""
    time_left = context.incumbent.clock.allowance(_CLOSING_SECONDS)
    run = Search(context.task, context.draft, (seed,), time_left)
    for _ in run.steps():
        if run.iterations > _CLOSING_ITERATIONS * context.problem.sites:
            break
    context.note_attempt(run.best)


def _kind(context: Context) -> type[Search]:
    return LeavingSearch if context.problem.leaves_over else Search
