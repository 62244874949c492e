"""The ways to raise the bound: cheap ones, two ascents, and the relaxations that trees grow on."""

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.ascent.ascent import Ascent
from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.forest import Forest
from pdsc.solver.bounds.least_work import fare_bound, late_work_bound, staying_bound, work_bound
from pdsc.solver.bounds.legs.leg_lp import LegRelaxation
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.bounds.routes.route_lp import RouteRelaxation
from pdsc.solver.bounds.single_customer import (
    SingleCustomerProof,
    hopeless_bound,
    single_customer_bound,
)
from pdsc.solver.engines import Engine
from pdsc.solver.goal import Goal
from pdsc.solver.incumbent import Context


def cheap_bounds(context: Context) -> None:
    problem = context.problem
    if problem.leaves_over:
        hopeless = hopeless_bound(problem, context.horizon)
        context.prove(hopeless, "customers that nothing can serve", SingleCustomerProof())
        context.prove(staying_bound(problem, context.horizon), "work bound")
        return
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
    steps.certifiable = context.certifying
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


def _tours(context: Context) -> list[Ints]:
    return list(filter(len, context.draft.tours)) if context.has_plan else []
