"""Finding sets whose borders are crossed too little, by maximum flows to the depot."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.borders.cut import Traffic
from pdsc_heuristics.jit import helper, kernel, subroutine

_EMPTY = 1e-9
VIOLATION = 0.01


class Flow(NamedTuple):
    first: Ints  # the arcs from v are first[v]:first[v + 1]
    head: Ints
    reverse: Ints
    capacity: Floats
    residual: Floats
    joined: Bools  # to the depot
    arrival: Ints  # the arc by which the search reached each site, or -1
    queue: Ints

    @classmethod
    def of(cls, traffic: Traffic) -> "Flow":
        sites, (first, head, places) = len(traffic.absent), traffic.by_site()
        reverse = np.roll(np.argsort(places), len(traffic.use))[places]
        capacity = np.tile(traffic.use, 2)[places]
        search = np.arange(sites) == 0, np.full(sites, -1), np.zeros(sites, np.int64)
        return cls(first, head, reverse, capacity, capacity.copy(), *search)


def weak_sets(traffic: Traffic, times: Ints) -> list[tuple[Bools, int]]:
    """Each with a site in it that is visited more often than the set is entered.

    Each site in turn, the most visited first, sends twice its visits to the depot and then joins
    it. That loses no cut: a set that holds an earlier site was tested against a need at least as
    high. The flow is never reset, as what left an earlier site now starts and ends at the depot.
    """
    visits = 1 - traffic.absent
    order = 1 + np.argsort(-visits[1:].round(6), kind="stable")
    return cut_off_sets(traffic, times, order, 2 * visits, joining=True)


def cut_off_sets(
    traffic: Traffic, times: Ints, order: Ints, amounts: Floats, joining: bool
) -> list[tuple[Bools, int]]:
    """Each site in turn sends its amount to the depot. Those that cannot, with what they reach."""
    sets = np.zeros((len(amounts), len(amounts)), bool)
    mark_cut_off_sets(Flow.of(traffic), order, amounts, joining, sets)
    side = nearest_visited(traffic, times)
    return [(sets[root, side], root) for root in np.flatnonzero(sets.diagonal()).tolist()]


def nearest_visited(traffic: Traffic, times: Ints) -> Ints:
    """A site that is left out joins the side of this one.

    Otherwise the next point gets round the cut by a short step to that site.
    """
    is_visited = 1 - traffic.absent > VIOLATION / 2
    is_visited[0] = True
    visited = np.flatnonzero(is_visited)
    nearest = visited[times[:, visited].argmin(axis=1)]
    nearest[visited] = visited
    return nearest


@helper
def search_depot(flow: Flow, source: int) -> tuple[int, int]:
    """Breadth first. Return a joined site or -1, and how many sites are in the queue."""
    flow.queue[0], flow.arrival[source] = source, 0
    done, reached = 0, 1
    while done < reached:
        site = flow.queue[done]
        done += 1
        for arc in range(flow.first[site], flow.first[site + 1]):
            other = flow.head[arc]
            if flow.arrival[other] < 0 and flow.residual[arc] > _EMPTY:
                flow.arrival[other], flow.queue[reached] = arc, other
                reached += 1
                if flow.joined[other]:
                    return other, reached
    return -1, reached


@helper
def push(flow: Flow, source: int, end: int, amount: float) -> float:
    """As much of the amount as the path that was found can take."""
    site = end
    while site != source:
        amount = min(amount, flow.residual[flow.arrival[site]])
        site = flow.head[flow.reverse[flow.arrival[site]]]
    while end != source:
        arc = flow.arrival[end]
        flow.residual[arc] -= amount
        flow.residual[flow.reverse[arc]] += amount
        end = flow.head[flow.reverse[arc]]
    return amount


@subroutine
def is_cut_off(flow: Flow, source: int, amount: float, inside: Bools) -> bool:
    """Send an amount to the depot. If it cannot all get there, mark the sites that it reaches."""
    while amount > VIOLATION:
        end, reached = search_depot(flow, source)
        if end >= 0:
            amount -= push(flow, source, end, amount)
        for index in range(reached):
            inside[flow.queue[index]] |= end < 0
            flow.arrival[flow.queue[index]] = -1
        if end < 0:
            return True
    return False


@kernel
def mark_cut_off_sets(flow: Flow, order: Ints, amounts: Floats, joining: bool, sets: Bools) -> None:
    for site in order:
        is_cut_off(flow, site, amounts[site], sets[site])
        flow.joined[site] = joining
