"""Raising the bound: at once by the cheap bounds, and then by the linear relaxations."""

from collections.abc import Generator
from contextlib import suppress
from typing import TypeVar

from pdsc.solver.bounds.drone_work import work_bound
from pdsc.solver.bounds.pricing import TooManyLabelsError
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.route_lp import RouteRelaxation
from pdsc.solver.bounds.routing import RoutingRelaxation
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.engines import Engine
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.engines.tree import Tree
from pdsc.solver.incumbent import Context
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.rng import new_rng

T = TypeVar("T")

_MOST_PATIENCE = 1e6
_CLIMBING_PRECISION = 1000  # the climb ends within this part of the bound


def cheap_bounds(context: Context) -> None:
    problem = context.problem
    context.prove(single_customer_bound(problem), "single-customer bound")
    context.prove(work_bound(problem, context.bound, context.horizon), "work bound")


def strongest_relaxation(problem: Problem) -> type[Relaxation]:
    return RoutingRelaxation if problem.trucks == 1 else RouteRelaxation


def branch_and_bound(context: Context, seed: int) -> Engine:
    """Try to refute the target. Start again, with what was learnt, whenever the target drops."""
    kind, relaxation = strongest_relaxation(context.problem), None
    rng, patience = new_rng(seed), 1.0
    with suppress(TooManyLabelsError):
        while (target := context.target) >= context.bound and patience <= _MOST_PATIENCE:
            relaxation = _relax(kind, context.problem, target, relaxation)
            tree = Tree(context, relaxation, DroneFit(context, target, patience, rng))
            if (yield from _while_current(context, target, tree.explore())):
                context.prove(target + 1, tree.description)
            elif context.target == target:
                patience *= 3
            yield


def climb(context: Context, kind: type[Relaxation]) -> Engine:
    """Find the highest target that the relaxation refutes without branching, by bisection.

    This gives a good bound where the tree does not finish. Each try is nearer to the bound than to
    the plan, because low targets fall quickly and those near the relaxation's value do not.
    """
    unrefuted, relaxation = context.target + 1, None
    with suppress(TooManyLabelsError):
        while (
            unrefuted := min(unrefuted, context.target + 1)
        ) - context.bound > unrefuted // _CLIMBING_PRECISION:
            target = (2 * context.bound + unrefuted) // 3
            relaxation = _relax(kind, context.problem, target, relaxation)
            if (yield from relaxation.solve({})) is None:
                context.prove(target + 1, relaxation.name)
            else:
                unrefuted = target
            yield


def _relax(
    kind: type[Relaxation], problem: Problem, target: int, earlier: Relaxation | None
) -> Relaxation:
    relaxation = kind(problem, target)
    if earlier:
        relaxation.learn_from(earlier)
    return relaxation


def _while_current(
    context: Context, target: int, work: Generator[None, None, T]
) -> Generator[None, None, T | None]:
    """Run some work to its result, unless a better plan makes its target obsolete."""
    while context.target == target:
        try:
            next(work)
        except StopIteration as end:
            return end.value
        yield
    return None
