"""From an instance to a smaller integer problem with the same optimum."""

import dataclasses
import math

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.instance import Instance
from pdsc.solver.reduction import rules as day
from pdsc.solver.reduction.problem import Problem, Reduction
from pdsc.solver.reduction.scale import Scale, fit_scale
from pdsc_heuristics.data import Formations, Network, Rules
from pdsc_verifier.tolerance import possibly_accepted

NEIGHBOURS = 64
_SHORTCUT_TEST_CELLS = 200_000_000  # past this, sites stay apart rather than delay the search


def reduce(
    instance: Instance, order: list[int], horizon: float | None, for_cpsat: bool = False
) -> Reduction:
    """Merge customers into sites, and drop formations that are no faster than a smaller one.

    `order` lists the customers so that neighbours are close, which keeps the search in the
    processor's cache. `horizon` is the makespan of any plan, if one is known.
    """
    nodes = np.array([0, *order])
    times = _leg_matrix(instance, nodes)
    horizon = _longest_day(instance, times) if horizon is None else horizon
    further = np.append(day.further_times(instance), instance.flight_times)
    scale = fit_scale(times, further, horizon, for_cpsat)
    if instance.day_rules.beyond_legs:
        return _with_rules(instance, scale, nodes, scale.ticks_in_place(times))
    groups = _group_twins(times)
    if len(groups) < len(times):
        leaders = [group[0] for group in groups]
        times = times[np.ix_(leaders, leaders)]
    members = [[int(nodes[index]) for index in group if index] for group in groups]
    ticks = scale.ticks_in_place(times)
    for site, group in enumerate(groups):
        if len(group) > 1 and not scale.exact:  # rounding makes shortcuts, which a checker takes
            np.minimum(ticks, ticks[:, [site]] + ticks[site], out=ticks)
    return _assemble(instance, scale, ticks, members, lean=True)


def rescaled(reduction: Reduction, makespan: float, for_cpsat: bool = False) -> Reduction:
    """With the best ticks for plans up to this makespan, which is infinite if none is known."""
    order = [customer for members in reduction.members for customer in members]
    return reduce(reduction.instance, order, min(makespan, reduction.scale.horizon), for_cpsat)


def unreduced(instance: Instance, scale: Scale) -> Reduction:
    """The instance in ticks, with a site for each customer and every formation."""
    times = scale.ticks_in_place(_leg_matrix(instance, np.arange(instance.customers + 1)))
    members = [[], *([customer] for customer in range(1, instance.customers + 1))]
    return _assemble(instance, scale, times, members, lean=False)


def _with_rules(instance: Instance, scale: Scale, nodes: Ints, legs: Ints) -> Reduction:
    """Nothing is merged or dropped: customers at one address may differ in window or weight, and a
    slower formation may drop its parcel sooner. Waiting also breaks the step of the tours.
    """
    members = [[], *([customer] for customer in nodes[1:].tolist())]
    reduction = _assemble(instance, scale, legs, members, lean=False)
    problem = reduction.problem
    rules = day.rules_in_ticks(instance, scale, nodes, problem.formations)
    network = problem.network._replace(tour_step=1)
    if rules.timed:
        network = network._replace(neighbours=_neighbours(legs, rules))
    problem = dataclasses.replace(problem, network=network, rules=rules)
    return dataclasses.replace(reduction, problem=problem)


def _longest_day(instance: Instance, times: Floats) -> float:
    """Once the last window has opened, a plan without needless waiting is always under way."""
    flights, (opens, closes) = instance.flight_times, instance.opening_hours.T
    legs = (times, instance.driving_times(np.arange(len(times)), 0))
    leg = max(float(table.max(initial=0, where=np.isfinite(table))) for table in legs)
    flying = flights.max(axis=1, initial=0, where=np.isfinite(flights)).sum()
    busy = 2 * len(times) * (leg + (instance.reload_time or 0)) + flying
    return float(min(math.ceil(opens.max() + busy), possibly_accepted(closes[0])))


def _leg_matrix(instance: Instance, nodes: Ints) -> Floats:
    times = np.empty((len(nodes), len(nodes)))
    rows = max(1, 50_000 // len(nodes))
    for row in range(0, len(nodes), rows):
        times[row : row + rows] = instance.leg_times(nodes[row : row + rows, None], nodes)
    if instance.open_tours:
        times[:, 0] = 0
    return times


def _group_twins(times: Floats) -> list[list[int]]:
    """Group nodes that have the same times to and from everywhere, and so none between them.

    The groups come in the order of their first nodes.

    A truck at one twin serves the others for free, and a second visit to the place can be left
    out unless the place is a shortcut. So some optimal plan serves a group in one stop or flies
    all of it. Service times are part of the legs, and keep customers apart.
    """
    groups, grouped = [], np.zeros(len(times), bool)
    for node in range(len(times)):
        if not grouped[node]:
            twins = [
                int(other)
                for other in np.flatnonzero(times[node] == 0)
                if other > node
                and np.array_equal(times[node], times[other])
                and np.array_equal(times[:, node], times[:, other])
            ]
            grouped[twins] = True
            groups.append([node, *twins])
    shared = sum(len(group) > 1 for group in groups)
    if not shared or shared * len(groups) ** 2 > _SHORTCUT_TEST_CELLS:
        return [[node] for node in range(len(times))]
    leaders = [group[0] for group in groups]
    direct = times[np.ix_(leaders, leaders)]
    result = []
    for site, group in enumerate(groups):
        # The margin forgives floating point in real times, and less than 1 in whole ones.
        safe = len(group) == 1 or (direct <= (direct[:, [site]] + direct[site]) * (1 + 1e-14)).all()
        result += [group] if safe else [[node] for node in group]
    return sorted(result)


def _assemble(
    instance: Instance, scale: Scale, times: Ints, members: list[list[int]], lean: bool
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
    formations = Formations(
        size_of, time_of, job_of, site_of, np.array(first_of_job), np.array(first_job)
    )
    network = Network(times, _neighbours(times), _is_symmetric(times), _tour_step(times))
    trucks = max(1, min(instance.trucks, len(members) - 1))
    problem = Problem(network, formations, trucks, instance.drones)
    return Reduction(instance, scale, problem, members, np.array(job_customers, np.int64), instant)


def _neighbours(times: Ints, rules: Rules | None = None) -> Ints:
    count = max(0, min(NEIGHBOURS, len(times) - 2))
    neighbours = np.empty((len(times), count), np.int64)
    for site in range(len(times) if count else 0):
        distance = times[site].copy() if rules is None else _distance_in_time(times, rules, site)
        distance[[0, site]] = np.iinfo(np.int64).max
        nearest = np.argpartition(distance, count)[:count]
        neighbours[site] = nearest[np.lexsort((nearest, distance[nearest]))]
    return neighbours


def _distance_in_time(times: Ints, rules: Rules, site: int) -> Ints:
    """To or from each other site: the leg, with the least lateness and a part of the waiting."""

    def apart(leg: Ints, opens: Ints, closes: Ints, next_opens: Ints, next_closes: Ints) -> Ints:
        waiting, lateness = next_opens - leg - closes, opens + leg - next_closes
        return leg + np.maximum(waiting, 0) // 5 + np.maximum(lateness, 0)

    own, others = (rules.opens[[site]], rules.closes[[site]]), (rules.opens, rules.closes)
    return np.minimum(apart(times[site], *own, *others), apart(times[:, site], *others, *own))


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
