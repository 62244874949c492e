"""From an instance to a smaller integer problem with the same optimum."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from pdsc.basics.arrays import Floats, Ints, square_table
from pdsc.instance import Instance
from pdsc.plan.past import drones_ready, kept_plan, open_customers, trucks_ready
from pdsc.solver.reduction import rules as day
from pdsc.solver.reduction.dispatch import with_readiness, with_stays
from pdsc.solver.reduction.fares import cost_matrix, take_shortcuts, with_fares
from pdsc.solver.reduction.neighbours import neighbours
from pdsc.solver.reduction.problem import Problem, Reduction
from pdsc.solver.reduction.scale import MOST_CPSAT_TICKS, Scale, fit_scale
from pdsc_heuristics.data import NEVER, Formations, Network
from pdsc_verifier.tolerance import possibly_accepted

_SHORTCUT_TEST_CELLS = 200_000_000  # past this, sites stay apart rather than delay the search


def reduce(
    instance: Instance,
    order: list[int],
    horizon: float | None,
    for_cpsat: bool = False,
    cost: float | None = None,
    priority: float | None = None,
) -> Reduction:
    """Merge customers into sites, and drop formations that are no faster than a smaller one.

    `order` lists the customers to plan for, so that neighbours are close, which keeps the search in
    the processor's cache. `horizon` is the makespan of any plan, if one is known. To minimise the
    cost instead, or the priority that is left over, give that of any plan.
    """
    nodes = np.array([0, *order])
    times = _leg_matrix(instance, nodes)
    horizon = _longest_day(instance, times) if horizon is None else horizon
    further = np.append(day.further_times(instance), instance.flight_times)
    waits = cost is not None and instance.pays_for_waiting
    further = np.append(further, day.closing_times(instance, horizon)) if waits else further
    scale = fit_scale(times, further, horizon, for_cpsat, finest=waits)
    if instance.day_rules.beyond_legs or priority is not None:
        reduction = _unmerged(instance, scale, nodes, scale.ticks_in_place(times), ruled=True)
    else:
        reduction = _merged(instance, scale, nodes, times, priced=cost is not None)
    if priority is not None:
        return with_stays(reduction, priority, for_cpsat)
    return reduction if cost is None else with_fares(reduction, cost, for_cpsat)


def rescaled(reduction: Reduction, value: float, for_cpsat: bool = False) -> Reduction:
    """With the best ticks for plans up to this makespan or cost, which may be infinite."""
    order = [customer for members in reduction.members for customer in members]
    if reduction.problem.leaves_over:
        return reduce(reduction.instance, order, None, for_cpsat, priority=value)
    if reduction.cost_scale:
        return reduce(reduction.instance, order, None, for_cpsat, cost=value)
    return reduce(reduction.instance, order, min(value, reduction.scale.horizon), for_cpsat)


def unreduced(instance: Instance, scale: Scale, left_over: Sequence[int] = ()) -> Reduction:
    """The instance in ticks, with a site for each customer to plan for, and every formation."""
    nodes = np.setdiff1d([0, *open_customers(instance)], left_over)
    legs = scale.ticks_in_place(_leg_matrix(instance, nodes))
    return _unmerged(instance, scale, nodes, legs, instance.day_rules.beyond_legs)


def for_a_file(
    instance: Instance, makespan: float | None, for_cpsat: bool, left_over: Sequence[int] = ()
) -> Reduction:
    """Unreduced, with no time cut short, and in the instance's own unit where times are whole."""
    times = _leg_matrix(instance, np.arange(instance.customers + 1))
    further = np.append(day.further_times(instance), instance.flight_times)
    horizon = _longest_day(instance, times)
    if makespan is not None and not instance.day_rules:
        horizon = max(makespan, times.max(), further.max(initial=0, where=further < np.inf))
    if instance.pays_for_waiting:
        further = np.append(further, day.closing_times(instance, horizon))
    scale = fit_scale(times, further, horizon, for_cpsat)
    if scale.whole and not (for_cpsat and horizon > MOST_CPSAT_TICKS):
        scale = dataclasses.replace(scale, tick=1)
    return unreduced(instance, scale, left_over)


def _merged(
    instance: Instance, scale: Scale, nodes: Ints, times: Floats, priced: bool
) -> Reduction:
    groups = _group_twins(times)
    if len(groups) < len(times) and priced:
        groups = _group_twins(times, cost_matrix(instance, nodes))
    if len(groups) < len(times):
        leaders = [group[0] for group in groups]
        times = times[np.ix_(leaders, leaders)]
    members = [[int(nodes[index]) for index in group if index] for group in groups]
    ticks = scale.ticks_in_place(times)
    if not scale.exact:
        take_shortcuts(ticks, members)
    # Where kilometres are paid for, a flight that takes no time is no gift.
    lean = not (priced and instance.drone_cost and instance.drone_cost.per_km)
    return _assemble(instance, scale, ticks, members, lean)


def _unmerged(instance: Instance, scale: Scale, nodes: Ints, legs: Ints, ruled: bool) -> Reduction:
    """Rules need this: customers at one address may differ in window or weight, and a slower
    formation may drop its parcel sooner. Waiting also breaks the step of the tours.
    """
    members = [[], *([customer] for customer in nodes[1:].tolist())]
    reduction = _assemble(instance, scale, legs, members, False, nodes if ruled else None)
    return with_readiness(reduction) if instance.past else reduction


def _longest_day(instance: Instance, times: Floats) -> float:
    """Once the last window has opened, a plan without needless waiting is always under way."""
    flights, (opens, closes) = instance.flight_times, instance.opening_hours.T
    legs = (times, instance.driving_times(np.arange(len(times)), 0))
    leg = max(float(table.max(initial=0, where=np.isfinite(table))) for table in legs)
    flying = flights.max(axis=1, initial=0, where=np.isfinite(flights)).sum()
    busy = 2 * len(times) * (leg + (instance.reload_time or 0)) + flying
    ready = (time for time in (*trucks_ready(instance), *drones_ready(instance)) if time < np.inf)
    waiting = max((opens + instance.stop_times).max(), *ready, kept_plan(instance).makespan)
    return float(min(waiting + busy, possibly_accepted(closes[0])))


def _leg_matrix(instance: Instance, nodes: Ints) -> Floats:
    times = square_table(instance.leg_times, nodes)
    if instance.open_tours:
        times[:, 0] = 0
    return times


def _group_twins(times: Floats, *costs: Floats) -> list[list[int]]:
    """Group nodes that have the same times and costs to and from everywhere, and so none between.

    The groups come in the order of their first nodes.

    A truck at one twin serves the others for free, and a second visit to the place can be left
    out unless the place is a shortcut. So some optimal plan serves a group in one stop or flies
    all of it. Service times are part of the legs, and keep customers apart.
    """
    groups, grouped, tables = [], np.zeros(len(times), bool), (times, *costs)
    for node in range(len(times)):
        if not grouped[node]:
            twins = [
                int(other)
                for other in np.flatnonzero(times[node] == 0)
                if other > node
                and all(np.array_equal(table[node], table[other]) for table in tables)
                and all(np.array_equal(table[:, node], table[:, other]) for table in tables)
            ]
            grouped[twins] = True
            groups.append([node, *twins])
    shared = sum(len(group) > 1 for group in groups)
    if not shared or shared * len(groups) ** 2 > _SHORTCUT_TEST_CELLS:
        return [[node] for node in range(len(times))]
    leaders = [group[0] for group in groups]
    directs = [table[np.ix_(leaders, leaders)] for table in tables]
    result = []
    for site, group in enumerate(groups):
        # The margin forgives floating point in real times, and less than 1 in whole ones.
        safe = len(group) == 1 or all(
            (direct <= (direct[:, [site]] + direct[site]) * (1 + 1e-14)).all() for direct in directs
        )
        result += [group] if safe else [[node] for node in group]
    return sorted(result)


def _assemble(
    instance: Instance,
    scale: Scale,
    times: Ints,
    members: list[list[int]],
    lean: bool,
    ruled_nodes: Ints | None = None,
) -> Reduction:
    flights = scale.ticks(instance.flight_times).tolist()
    possible = np.isfinite(instance.flight_times).tolist()
    rows: list[tuple[int, int, int, int]] = []
    job_customers: list[int] = []
    first_of_job, first_job, instant = [0], [0, 0], {}
    for site in range(1, len(members)):
        for customer in members[site]:
            options: list[tuple[int, int]] = []
            for size, time in enumerate(flights[customer - 1], start=1):
                outdone = lean and options and options[-1][1] <= time
                if possible[customer - 1][size - 1] and not outdone:
                    options.append((size, time))
            if lean and options and options[-1][1] == 0:
                instant[customer] = options[-1][0]
                continue
            rows += [(size, time, len(job_customers), site) for size, time in options]
            job_customers.append(customer)
            first_of_job.append(len(rows))
        first_job.append(len(job_customers))
    size_of, time_of, job_of, site_of = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    shift = instance.drones_back_by
    back_by = NEVER if shift is None else int(scale.limits(np.array(shift)))
    formations = Formations(
        size_of, time_of, job_of, site_of, np.array(first_of_job), np.array(first_job), back_by
    )
    rules = None
    if ruled_nodes is not None:
        rules = day.rules_in_ticks(instance, scale, ruled_nodes, formations)
    step = 1 if rules else _tour_step(times)
    network = Network(times, neighbours(times, rules), _is_symmetric(times), step)
    trucks = max(1, min(instance.trucks, len(members) - 1))
    problem = Problem(network, formations, trucks, instance.drones, rules=rules)
    return Reduction(instance, scale, problem, members, np.array(job_customers, np.int64), instant)


def _is_symmetric(times: Ints) -> bool:
    return all(
        np.array_equal(times[row : row + 64, row:], times[row:, row : row + 64].T)
        for row in range(0, len(times), 64)
    )


def _tour_step(times: Ints) -> int:
    """The gcd of t[0][i] + t[i][j] - t[0][j]. Along a tour these add up to its length."""
    step = 0
    for site in range(len(times)):
        step = math.gcd(step, int(np.gcd.reduce(times[0, site] + times[site] - times[0])))
        if step == 1:
            break
    return max(step, 1)
