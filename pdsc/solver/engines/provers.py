"""The ways to raise the bound: cheap ones, the relaxations that trees grow on, and a climb."""

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.ascent.ascent import Ascent
from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.forest import Forest
from pdsc.solver.bounds.least_work import fare_bound, late_work_bound, work_bound
from pdsc.solver.bounds.legs.leg_lp import LegRelaxation
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.routes.route_lp import RouteRelaxation
from pdsc.solver.bounds.single_customer import SingleCustomerProof, single_customer_bound
from pdsc.solver.engines import Engine
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.engines.tree import Tree
from pdsc.solver.goal import Goal
from pdsc.solver.incumbent import Context
from pdsc_heuristics.rng import new_rng

_CLIMBING_PRECISION = 1000  # the climb ends within this part of the bound
_WIDEST_STEP = 1.04  # times the bound; pricing a far target can take all the time


def cheap_bounds(context: Context) -> None:
    problem = context.problem
    if problem.fares:
        context.prove(fare_bound(problem, context.horizon), "cheapest legs and flights")
        return
    context.prove(single_customer_bound(problem), "single-customer bound", SingleCustomerProof())
    context.prove(work_bound(problem, context.bound, context.horizon + 1), "work bound")
    context.prove(late_work_bound(problem), "work bound")


def forest(context: Context) -> Engine:
    goal = context.goal.at(max(context.goal.target, 0))
    for found in Forest(context.problem, goal).bounds():
        if found:
            context.prove(found.bound, "forest bound", found)
        yield


def ascent(context: Context, by_load: bool) -> Engine:
    goal = context.goal.at(max(context.goal.target, 0))
    steps = Ascent(context.problem, goal, by_load, _tours(context))
    for found in steps.bounds():
        if found:
            root = Node(None, found.bound, evidence=[found])
            context.prove(found.bound, "ascent on routes", TreeProof(steps.statement(), root))
        yield


def shared_legs(context: Context, goal: Goal) -> Relaxation:
    return LegRelaxation(context.problem, goal, 1, _tours(context))


def own_legs(context: Context, goal: Goal) -> Relaxation:
    return LegRelaxation(context.problem, goal, context.problem.trucks, _tours(context))


def whole_tours(context: Context, goal: Goal) -> Relaxation:
    return RouteRelaxation(context.problem, goal, _tours(context))


def trips(context: Context, goal: Goal) -> Relaxation:
    """Without reloads, a trip is a whole tour."""
    return RouteRelaxation(context.problem, goal, _tours(context), context.problem.reloads)


def climb(context: Context, seed: int) -> Engine:
    """Find the highest target that the route LP refutes, by bisection.

    A low target rules out many routes, which the duals for a high one cannot show.
    Each try is nearer to the bound than to the plan, because low targets fall quickly.
    """
    unrefuted, most_nodes = context.goal.target + 1, 1
    earlier: RouteRelaxation | None = None
    while context.is_open:
        unrefuted = min(unrefuted, context.goal.target + 1)
        if unrefuted - context.bound <= unrefuted // _CLIMBING_PRECISION:
            unrefuted, most_nodes = context.goal.target + 1, 6 * most_nodes
        target = min((2 * context.bound + unrefuted) // 3, int(_WIDEST_STEP * context.bound))
        if target >= context.goal.target:
            return
        goal = context.goal.at(target)
        relaxation = earlier.afresh(goal) if earlier else RouteRelaxation(context.problem, goal, [])
        earlier = relaxation
        relaxation.certifiable = context.certifying
        relaxation.price_and_cut.narrows = most_nodes > 1
        tree = Tree(context, relaxation, DroneFit(context, target, 1.0, new_rng(seed)))
        while tree.cases.nodes < most_nodes and not tree.is_stuck and context.goal.target > target:
            yield from tree.advance()
        if tree.cases.bound > target:
            context.prove(target + 1, f"climb by the {tree.description}", tree.cases.proof)
        else:
            unrefuted = target
        yield


def _tours(context: Context) -> list[Ints]:
    return context.draft.tours if context.has_plan else []
