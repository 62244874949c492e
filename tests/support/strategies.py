"""Instances with everything awkward in them."""

import itertools

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

import pdsc
from pdsc.solver.clock import Clock
from pdsc.solver.engines import provers
from pdsc.solver.engines.stay_fit import fit_for
from pdsc.solver.engines.tree import Tree
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.models.start import Start
from pdsc.solver.objective import OBJECTIVES
from pdsc.solver.reduction.reduce import reduce, unreduced
from pdsc.solver.timing import first_plan
from pdsc_heuristics.rng import new_rng


def examples(share):
    """Settings for a slow property: this share of the usual number of examples."""
    return settings(max_examples=max(1, int(settings().max_examples * share)))


@st.composite
def instances(draw, fewest=0, most=5, whole=False, most_trucks=3, most_drones=3):
    # Sizes are drawn and may shrink. Times come from a seed, or most of them would be 0.
    customers = draw(st.sampled_from([most, most, *range(fewest, most + 1)]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes, drones = customers + 1, draw(st.sampled_from([2, *range(most_drones + 1)]))
    kind = draw(st.sampled_from(["grid", "symmetric", "one-way"]))
    if kind == "grid":  # metric, with shared sites and customers on the depot
        points = rng.integers(0, rng.integers(2, 4 + most), (nodes, 2))
        times = 2.0 * np.abs(points[:, None] - points).sum(axis=2)
    else:  # not metric, with zeros
        times = rng.integers(0, rng.choice([4, 15, 40]), (nodes, nodes)).astype(float)
        if kind == "symmetric":
            times = np.triu(times) + np.triu(times).T
        np.fill_diagonal(times, 0)
        if draw(st.booleans()):  # twins, which may be shortcuts
            places = rng.integers(0, nodes, nodes)
            times = times[np.ix_(places, places)]
    flights = rng.integers(
        0, rng.choice([3, 10, 25]), (customers, rng.integers(0, 2) + drones)
    ).astype(float)
    flights[rng.random(flights.shape) < draw(st.sampled_from([0.3, 0.0, 0.7]))] = np.inf
    service = np.append(0, rng.integers(0, 3, customers)) if rng.random() < 0.2 else None
    units = "whole" if whole else draw(st.sampled_from(["whole", "thirds", "real", "real flights"]))
    if units == "thirds":
        times, flights = times / 3, flights / 3
    if units == "real":
        stretch = 1 + rng.random(times.shape) / 2
        times = times * (stretch if kind == "one-way" else stretch + stretch.T)
    if units.startswith("real"):
        flights = flights * (1 + rng.random(flights.shape) / 2)
    trucks = draw(st.integers(1, most_trucks))
    return pdsc.Instance(
        truck_times=times, drone_times=flights, service_times=service, trucks=trucks, drones=drones
    )


@st.composite
def days(draw, fewest=1, most=5):
    """With any of the rules of a real day, and so now and then without a plan."""
    instance = draw(instances(fewest, most))
    rng, nodes = np.random.default_rng(draw(st.integers(0, 2**32))), instance.customers + 1
    usual, rules = int(instance.truck_times.mean()) + 2, {}
    if draw(st.booleans()):
        earliest = rng.integers(0, 3 * usual, nodes) * (rng.random(nodes) < 0.7)
        latest = np.where(
            rng.random(nodes) < 0.3, np.inf, earliest + rng.integers(0, 3 * usual, nodes)
        )
        rules["windows"] = np.column_stack([earliest, latest]) * rng.choice([1, 1, np.e / 3])
        rules["windows"][0] = 0, np.inf
        if draw(st.booleans()):
            shares = rng.choice([0, 0.25, 1], instance.drone_times.shape)
            rules["drop_times"] = np.nan_to_num(instance.drone_times, posinf=0) * shares
    if draw(st.booleans()):
        rules["weights"] = rng.integers(0, 6, nodes) * (unit := rng.choice([1, 0.1, np.pi]))
        rules["truck_capacity"] = rng.integers(4, 10) * unit
        rules["reload_time"] = draw(st.sampled_from([0, 2, None, 0.7]))
    if rng.random() < 0.3:
        rules["windows"] = rules.get("windows", np.tile([0, np.inf], (nodes, 1)))
        rules["windows"][0, 1] = rng.integers(usual, 6 * usual) + rng.choice([0, 0.5])
    if rng.random() < 0.3:
        missing = rng.random((nodes, nodes)) < rng.choice([0.15, 0.4])
        rules["truck_times"] = np.where(missing, np.inf, instance.truck_times)
    shift = {"drones_back_by": rng.integers(0, 30) + rng.choice([0, 0.5])}
    open_tours = rng.random() < 0.3
    return instance.replace(open_tours=open_tours, **rules, **shift if rng.random() < 0.2 else {})


def context_for(instance, plan=None, reduced=True, proofs=None):
    """What an engine is given, with a crude plan unless there is another."""
    order = list(range(1, instance.customers + 1))
    plan = plan or first_plan(instance, order)
    incumbent = Incumbent(Clock(120), OBJECTIVES[instance.objective](instance))
    incumbent.consider(instance, plan, "test")
    if instance.objective == "cost":
        reduction = reduce(instance, order, None, cost=incumbent.standing.value)
    else:
        reduction = reduce(instance, order, plan.makespan if incumbent.standing.plan else None)
    return Context(
        reduction if reduced else unreduced(instance, reduction.scale), incumbent, proofs
    )


def short_ascents(context):
    """The first two stages, by time and then by load."""
    for by_load in {False, context.problem.has_loads}:
        yield from itertools.islice(provers.ascent(context, by_load), 115)


def finish(work):
    """Run an iterator to its end, and give what it returns."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def grown(context, relax, goal, most_nodes=np.inf):
    """A tree that has met its goal, or has refuted it, or is stuck."""
    tree = Tree(context, relax(context, goal), fit_for(context, goal.deadline, new_rng(0)))
    while context.goal.target >= goal.target >= tree.cases.bound or not tree.cases.nodes:
        if tree.is_stuck or tree.cases.nodes >= most_nodes:
            break
        finish(tree.advance())
    return tree


def makespan_of(problem, draft):
    """In ticks."""
    return Start(problem, draft).makespan
