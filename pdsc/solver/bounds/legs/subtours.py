"""Finding broken subtour cuts by maximum flows.

Each site in turn, the most visited first, sends twice its visits to the depot and then joins it.
That loses no cut: a set that holds an earlier site was tested against a need at least as high. The
flow is never reset, as what left an earlier site now starts and ends at the depot.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.legs.cuts import Cut
from pdsc.solver.bounds.legs.support import Support
from pdsc_heuristics.jit import helper, kernel

_EMPTY = 1e-9
_VIOLATION = 0.01


class Flow(NamedTuple):
    first: Ints  # the arcs from v are first[v]:first[v + 1]
    head: Ints
    reverse: Ints
    residual: Floats
    joined: Bools  # to the depot
    arrival: Ints  # the arc by which the search reached each site, or -1
    queue: Ints


def broken_subtour_cuts(support: Support, times: Ints) -> list[Cut]:
    cuts = [support.subtour_cut(inside, root) for inside, root in weak_sets(support, times)]
    return cuts + _broken_pairs(support)


def weak_sets(support: Support, times: Ints) -> list[tuple[Bools, int]]:
    """Each with a site in it that is visited more often than the set is entered."""
    sites, visits = len(support.absent), 1 - support.absent
    tail, head = np.append(support.one, support.other), np.append(support.other, support.one)
    order = np.argsort(tail, kind="stable")
    flow = Flow(
        np.searchsorted(tail[order], np.arange(sites + 1)),
        head[order],
        np.roll(np.argsort(order), len(support.use))[order],
        np.tile(support.use, 2)[order],
        np.arange(sites) == 0,
        np.full(sites, -1),
        np.zeros(sites, np.int64),
    )
    sets = np.zeros((sites, sites), bool)
    mark_weak_sets(flow, 1 + np.argsort(-visits[1:].round(6), kind="stable"), visits, sets)
    # A site that is left out joins the side of the nearest visited one. Otherwise the next point
    # gets round the cut by a short step to that site.
    visited = np.flatnonzero((visits > _VIOLATION / 2) | (np.arange(sites) == 0))
    nearest = visited[times[:, visited].argmin(axis=1)]
    nearest[visited] = visited
    roots = np.flatnonzero(sets.diagonal()).tolist()
    return [(sets[root, nearest], root) for root in roots]


def _broken_pairs(support: Support) -> list[Cut]:
    """A leg is used no more than either end is visited. These cuts are many, and the sparsest."""
    one, other, absent = support.one, support.other, support.absent
    broken = support.use + np.maximum(absent[one], absent[other]) > 1 + _VIOLATION
    cuts = []
    for leg in np.flatnonzero(broken & (one > 0)):
        inside, ends = np.zeros(len(absent), bool), [one[leg], other[leg]]
        inside[ends] = True
        cuts.append(support.subtour_cut(inside, min(ends, key=absent.__getitem__)))
    return cuts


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
def push(flow: Flow, source: int, end: int) -> float:
    site, amount = end, np.inf
    while site != source:
        amount = min(amount, flow.residual[flow.arrival[site]])
        site = flow.head[flow.reverse[flow.arrival[site]]]
    while end != source:
        arc = flow.arrival[end]
        flow.residual[arc] -= amount
        flow.residual[flow.reverse[arc]] += amount
        end = flow.head[flow.reverse[arc]]
    return amount


@kernel
def mark_weak_sets(flow: Flow, order: Ints, visits: Floats, sets: Bools) -> None:
    """Fill a site's row with a set around it whose border is crossed too little."""
    for site in order:
        needed = 2 * visits[site] - _VIOLATION
        while needed > 0:
            end, reached = search_depot(flow, site)
            needed = 0.0 if end < 0 else needed - push(flow, site, end)
            for index in range(reached):
                sets[site, flow.queue[index]] = end < 0
                flow.arrival[flow.queue[index]] = -1
        flow.joined[site] = True
