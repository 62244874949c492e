"""A bound from the least that each site costs a truck or the drones."""

import math
from collections.abc import Iterator

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.drones.work import WorkRows
from pdsc.solver.reduction.problem import Problem, shortest_paths
from pdsc_heuristics.data import NEVER

_FEW_THRESHOLDS = 4
_MOMENTS = 17
_PRICES = 40
_ROUNDING = 1e-9


def work_bound(problem: Problem, lowest: int, highest: int) -> int:
    """Found by bisection, up to `highest`."""
    measures = list(_measures(problem))
    while lowest < highest:
        target = (lowest + highest) // 2
        limit = problem.tour_limit(target)
        shares = [
            costs / max(problem.trucks * (rate * limit + spare), 1)
            for costs, rate, spare in measures
        ]
        if _overloads(problem, shares, target):
            lowest = target + 1
        else:
            highest = target
    return lowest


def fare_bound(problem: Problem, deadline: int) -> int:
    """Each site is reached by a leg of its own, or is flown."""
    assert problem.fares
    flying = np.where(problem.flyable(deadline), problem.task(deadline).site_fares(), NEVER)
    return int(np.minimum(_shortest_legs_in(problem.fares.legs), flying).sum())


def staying_bound(problem: Problem, deadline: int) -> int:
    """At any prices for the trucks' and the drones' time, each site pays its cheapest way.

    The vehicles have only so much to sell, and the rest is what staying costs.
    """
    stays, limit = problem.stays.astype(float), problem.tour_limit(deadline)
    drivable = problem.from_depot <= problem.latest(deadline)
    work = WorkRows(problem, deadline, 0).weights[0]
    prices, bound = np.append(0, stays.sum() * np.geomspace(1e-3, 30, _PRICES)), 0.0
    flying = np.where(problem.flyable(deadline), prices[:, None] * work, np.inf)
    by_other_ways = np.minimum(flying, stays)
    for costs, rate, spare in _measures(problem):
        shares = costs / max(problem.trucks * (rate * limit + spare), 1)
        for price in prices.tolist():
            paid = np.minimum(by_other_ways, np.where(drivable, price * shares, np.inf)).sum(axis=1)
            bound = max(bound, (paid * (1 - _ROUNDING) - prices - price).max())
    return math.ceil(bound)


def late_work_bound(problem: Problem) -> int:
    """What cannot begin before some moment must fit the time that is left after it.

    A truck leaves a site only once its window has opened, and a mission waits for its release. At
    any price for the drones' time, each site takes at least the cheaper of the two.
    """
    rules, formations = problem.rules, problem.formations
    if not rules or not rules.timed or problem.sites < 2:
        return 0
    legs_out = _shortest_legs_out(problem.times)
    prices = np.geomspace(0.05, 20, 25)[:, None] * problem.trucks / max(problem.drones, 1)
    bound = 0.0
    for moment in np.unique(
        np.quantile(rules.opens[1:], np.linspace(0, 1, _MOMENTS), method="lower")
    ):
        after = np.minimum(rules.release + formations.time - moment, formations.time).clip(0)
        work = formations.site_costs(
            np.where(problem.in_time(NEVER), formations.size * after, np.inf), NEVER
        )
        least = np.minimum(legs_out * (rules.opens >= moment), prices * work)[:, 1:].sum(axis=1)
        if (left := (least / (problem.trucks + prices[:, 0] * problem.drones)).max()) > 0:
            bound = max(bound, moment + left * (1 - _ROUNDING))
    return math.ceil(bound)


def _measures(problem: Problem) -> Iterator[tuple[Floats, int, float]]:
    """Costs per site, of which a tour has at most `rate` times its time, plus `spare`."""
    times, rules = problem.times, problem.rules
    if problem.network.symmetric and not rules:  # with rules, neighbours need not be the nearest
        # Half of each of a site's two legs. They go to two different sites, or both to the depot.
        near = np.take_along_axis(times, problem.network.neighbours[:, :2], axis=1)
        yield np.sort(np.hstack([near, times[:, :1], times[:, :1]]))[:, :2].mean(axis=1), 1, 0
    else:
        yield _shortest_legs_in(times).astype(float), 1, 0
    if rules and not rules.reloads:
        yield rules.load.astype(float), 0, rules.capacity
    elif rules and rules.capacity:
        # A trip takes as long as the way to any of its sites and back, and so as their mean by
        # weight. Only a truck's last trip is spared the reloading.
        there = shortest_paths(times, times[0])
        back = shortest_paths(times.T, problem.trip_times[:, 0])
        spare = float((back - problem.to_depot).max())
        yield (there + back) * (rules.load / rules.capacity), 1, spare


def _shortest_legs_in(times: Ints) -> Ints:
    """Per site, the shortest leg from another site; 0 for the depot."""
    shortest = times[0].copy()
    for origin in range(1, len(times)):
        own = shortest[origin]
        np.minimum(shortest, times[origin], out=shortest)
        shortest[origin] = own
    return shortest


def _shortest_legs_out(times: Ints) -> Ints:
    return np.array([np.delete(row, site).min() for site, row in enumerate(times)])


def _overloads(problem: Problem, truck_shares: list[Floats], target: int) -> bool:
    """Whether the target fails even if each site takes just these shares of all the trucks."""
    flyable, drivable = problem.flyable(target), problem.from_depot <= problem.latest(target)
    if (~flyable & ~drivable).any():
        return True
    rows = WorkRows(problem, target, _FEW_THRESHOLDS if not drivable.all() else 0).weights
    if dot(rows, ~drivable).max() > 1 + _ROUNDING:
        return True
    # Trucks and drones are each at most full, and so is any weighted mean of the two.
    mix = np.linspace(0, 1, 21)[:, None]
    by_drone = np.where(flyable, (1 - mix) * rows[0], np.inf)
    for shares in truck_shares:
        by_truck = np.where(drivable, mix * shares, np.inf)
        if np.minimum(by_truck, by_drone).sum(axis=1).max() > 1 + _ROUNDING:
            return True
    return False
