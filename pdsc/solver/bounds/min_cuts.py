"""Finding the sets of sites that a fractional tour does not connect well enough to the depot."""

from typing import NamedTuple

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc_heuristics.jit import helper, kernel

_EMPTY = 1e-9
_VIOLATION = 1e-3


class Graph(NamedTuple):
    first: Ints  # node v is joined to adjacent[first[v]:first[v + 1]]
    adjacent: Ints
    capacity: Floats
    residual: Floats
    parent: Ints
    queue: Ints


def weak_sets(legs: Floats, visits: Floats) -> list[tuple[np.ndarray, int]]:
    """Sets with a site inside, such that less than twice its visits cross the set's border."""
    capacity, sites = legs + legs.T, len(legs)
    origins, adjacent = np.nonzero(capacity > _EMPTY)
    parent, queue = np.zeros((2, sites), np.int64)
    graph = Graph(
        np.searchsorted(origins, np.arange(sites + 1)),
        adjacent.copy(),
        capacity,
        capacity.copy(),
        parent,
        queue,
    )
    sets = np.zeros((sites, sites), bool)
    mark_weak_sets(graph, np.argsort(-visits, kind="stable"), visits, sets)
    return [(sets[site], site) for site in np.flatnonzero(sets.diagonal()).tolist()]


@helper
def reach_depot(graph: Graph, source: int) -> bool:
    """Search breadth first. Afterwards `parent` is set for just the nodes that were reached."""
    parent, queue = graph.parent, graph.queue
    for node in range(len(parent)):
        parent[node] = -1
    parent[source], queue[0] = source, source
    head, tail = 0, 1
    while head < tail and parent[0] < 0:
        node = queue[head]
        head += 1
        for other in graph.adjacent[graph.first[node] : graph.first[node + 1]]:
            if parent[other] < 0 and graph.residual[node, other] > _EMPTY:
                parent[other], queue[tail] = node, other
                tail += 1
    return parent[0] >= 0


@helper
def can_send(graph: Graph, source: int, needed: float) -> bool:
    """Whether so much can flow to the depot."""
    parent, residual = graph.parent, graph.residual
    for node in range(len(parent)):
        for other in graph.adjacent[graph.first[node] : graph.first[node + 1]]:
            residual[node, other] = graph.capacity[node, other]
    while needed > 0 and reach_depot(graph, source):
        node, push = 0, np.inf
        while node != source:
            node, push = parent[node], min(push, residual[parent[node], node])
        node = 0
        while node != source:
            residual[parent[node], node] -= push
            residual[node, parent[node]] += push
            node = parent[node]
        needed -= push
    return needed <= 0


@kernel
def mark_weak_sets(graph: Graph, order: Ints, visits: Floats, sets: np.ndarray) -> None:
    """Fill the row of each site that lies in a weak set that no earlier site has given."""
    for rank, site in enumerate(order):
        if site and not can_send(graph, site, 2 * visits[site] - _VIOLATION):
            repeats = False
            for earlier in order[:rank]:
                if sets[earlier, site] and graph.parent[earlier] >= 0:
                    repeats = True
            for node in range(0 if repeats else len(order)):
                sets[site, node] = graph.parent[node] >= 0
