"""Raising the bound: at once by the cheap bounds, and then by trees on the linear relaxations."""

import math
from collections.abc import Callable, Generator

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.forest import Forest
from pdsc.solver.bounds.least_work import work_bound
from pdsc.solver.bounds.legs.leg_lp import LegRelaxation
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.routes.route_lp import RouteRelaxation
from pdsc.solver.bounds.single_customer import SingleCustomerProof, single_customer_bound
from pdsc.solver.engines import Engine
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.engines.search import polish
from pdsc.solver.engines.tree import Tree
from pdsc.solver.goal import Goal
from pdsc.solver.incumbent import Context
from pdsc_heuristics.rng import new_rng

_MOST_PATIENCE = 1e6
_CLIMBING_PRECISION = 1000  # the climb ends within this part of the bound
_FIRST_TOUR_CHOICE = 16  # nodes; after that, at four times as many each time
_TOUR_CHOICE_SECONDS = 0.5
_REPLANTING = 0.6  # a tree starts again once the gap at its root has shrunk to this share

Relax = Callable[[Context, Goal], Relaxation]


def cheap_bounds(context: Context) -> None:
    problem = context.problem
    context.prove(single_customer_bound(problem), "single-customer bound", SingleCustomerProof())
    context.prove(work_bound(problem, context.bound, context.horizon + 1), "work bound")


def forest(context: Context) -> Engine:
    for found in Forest(context.problem, max(context.goal.deadline, 0)).bounds():
        if found:
            context.prove(found.bound, "forest bound", found)
        yield


def shared_legs(context: Context, goal: Goal) -> Relaxation:
    return LegRelaxation(context.problem, goal, 1, _tours(context))


def own_legs(context: Context, goal: Goal) -> Relaxation:
    return LegRelaxation(context.problem, goal, context.problem.trucks, _tours(context))


def whole_tours(context: Context, goal: Goal) -> Relaxation:
    return RouteRelaxation(context.problem, goal, _tours(context))


def branch_and_bound(context: Context, relax: Relax, seed: int, most_nodes: float = 1e18) -> Engine:
    """Try to refute the target. When a better plan lowers it, what was refuted stays so."""
    if not context.is_open:
        return
    relaxation = relax(context, context.goal)
    relaxation.certifiable = context.certifying
    fit = DroneFit(context, relaxation.goal.deadline, 1.0, new_rng(seed))
    tree, planted_for = Tree(context, relaxation, fit), relaxation.target
    next_choice, steps = _FIRST_TOUR_CHOICE, 0
    while context.is_open and tree.nodes < most_nodes:
        if context.goal.target < relaxation.target:
            relaxation.aim_at(context.goal)
            tree.fit = DroneFit(context, context.goal.deadline, tree.fit.patience, tree.fit.rng)
            tree.retry_stuck()
            floor = tree.root.bound or context.bound
            if tree.nodes > 1 and context.goal.target - floor < _REPLANTING * (planted_for - floor):
                tree, planted_for = Tree(context, relaxation, tree.fit), context.goal.target
        elif tree.is_stuck:
            if tree.fit.patience > _MOST_PATIENCE:
                return
            tree.fit.be_more_patient()
            tree.retry_stuck()
        yield from _while_current(context, relaxation, tree.advance())
        context.prove(tree.bound, tree.description, tree.proof)
        steps += 1
        if math.isqrt(steps) ** 2 == steps and context.is_open:  # ever rarer
            yield from _polish_point(context, relaxation, seed + steps)
        if tree.nodes >= next_choice and context.goal.target == relaxation.target:
            next_choice *= 4
            yield from _combine_known_tours(context, relaxation, tree)
        yield


def climb(context: Context, seed: int) -> Engine:
    """Find the highest target that the route LP refutes, by bisection.

    Its duals say nothing of other targets, so its tree gives no bound until it ends. Each try is
    nearer to the bound than to the plan, because low targets fall quickly and others do not.
    """
    unrefuted, most_nodes = context.goal.target + 1, 1
    earlier: RouteRelaxation | None = None
    while context.is_open:
        unrefuted = min(unrefuted, context.goal.target + 1)
        if unrefuted - context.bound <= unrefuted // _CLIMBING_PRECISION:
            unrefuted, most_nodes = context.goal.target + 1, 6 * most_nodes
        target = (2 * context.bound + unrefuted) // 3
        if target >= context.goal.target:
            return
        tours, memory = (earlier.tours_in_play(), earlier.memory) if earlier else ([], None)
        relaxation = earlier = RouteRelaxation(
            context.problem, context.goal.at(target), tours, memory
        )
        relaxation.certifiable, relaxation.lists = context.certifying, most_nodes > 1
        tree = Tree(context, relaxation, DroneFit(context, target, 1.0, new_rng(seed)))
        while tree.nodes < most_nodes and not tree.is_stuck and context.goal.target > target:
            yield from tree.advance()
        if tree.bound > target:
            context.prove(target + 1, tree.description, tree.proof)
        else:
            unrefuted = target
        yield


def _tours(context: Context) -> list[Ints]:
    """The relaxations know no reloads."""
    return [tour[tour > 0] for tour in context.draft.tours]


def _polish_point(context: Context, relaxation: Relaxation, seed: int) -> Engine:
    if tours := relaxation.rounded_tours():
        yield from polish(context, tours, seed, relaxation.name)


def _combine_known_tours(context: Context, relaxation: Relaxation, tree: Tree) -> Engine:
    if relaxation.known_tours() and not context.problem.rules and context.is_open:
        from pdsc.solver.models.tour_choice import choose_tours

        seconds = _TOUR_CHOICE_SECONDS * tree.fit.patience
        if (tours := choose_tours(context, relaxation, seconds)) is not None:
            yield from tree.offer(tours)


def _while_current(
    context: Context, relaxation: Relaxation, work: Generator[None, None, None]
) -> Engine:
    """Run some work to its end, unless a better plan makes its target obsolete."""
    for _ in work:
        if (point := relaxation.progress).bound > context.bound:
            root = Node(None, point.bound, evidence=point.evidence)
            context.prove(point.bound, relaxation.name, TreeProof(relaxation.statement(), root))
        yield
        if context.goal.target < relaxation.target:
            work.close()
