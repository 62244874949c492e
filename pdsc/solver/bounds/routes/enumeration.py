"""Every route that earns enough to be part of a plan.

If the best route earns P, and the weighted sum of the rows holds with some slack when each earns
that, then no route of a plan earns less than P less the slack. Here a triple forgets nothing.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.routes.graph import BIT_PLACES, CLASSES, Graph, arrival, penalty_of
from pdsc.solver.bounds.routes.joins import Ways, best_way_home, most_to_come, spell
from pdsc.solver.bounds.routes.labels import LABEL
from pdsc.solver.bounds.routes.memory import MOST_MEMORY
from pdsc.solver.bounds.routes.pricing import Pricer, Prices
from pdsc_heuristics.jit import Record, Records, helper, kernel, record, wide

_STEP = 5000  # paths between pauses


class RoutePool(NamedTuple):
    """For each set of sites, the order that spends least."""

    stops: Ints
    spends: Ints  # a whole tour's time has its waiting


class Paths(NamedTuple):
    """True paths from the depot, in the order of their numbers of stops. No mask is kept."""

    labels: Records
    spend: Ints
    way_home: Ints  # the last arc, where the path gets home as a route worth listing, or -1
    visited: Ints  # per path, its sites as bits
    open_triples: Ints
    slots: np.ndarray  # a hash table of paths, by their sites and their end
    count: Record


def enumerate_routes(
    pricer: Pricer, prices: Prices, floor: int, home: Ways, room: int
) -> Generator[None, None, RoutePool | None]:
    """None if there are more than `room` paths."""
    course, graph, sites = pricer.course, pricer.graph(prices, False), len(prices.prizes)
    graph = graph._replace(load=course.load * (not course.by_load))
    arc_spend, size = course.spend[pricer.arcs] * course.adds_up, room + 2 * sites
    paths = Paths(
        np.zeros(size, LABEL),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros((size, sites // 64 + 1), np.int64),
        np.zeros((size, len(prices.triples.penalty)), np.int64),
        np.zeros(1 << (3 * size).bit_length(), np.int32),
        record(made=np.int64, done=np.int64),
    )
    paths.count.made = 1
    while paths.count.done < paths.count.made:
        if paths.count.made >= room:
            return None
        grow_paths(graph, home, arc_spend, floor, paths, _STEP)
        yield

    ends = np.flatnonzero(paths.way_home[: paths.count.made] >= 0)
    last, visited = paths.way_home[ends], paths.visited[ends]
    spends = paths.spend[ends] + arc_spend[last]
    if not course.adds_up:
        spends = paths.labels["time"][ends] + graph.time[last]
    order = np.lexsort((spends, *visited.T))
    new = np.append(True, (visited[order[1:]] != visited[order[:-1]]).any(axis=1))
    best = order[new[: len(ends)]]
    longest = int(np.bitwise_count(visited.view(np.uint64)).sum(axis=1).max(initial=0))
    stops = np.zeros((len(best), longest * (1 + course.reloads) + 8), np.int64)
    parts = np.column_stack([ends[best], last[best], 0 * best])
    spell(graph, paths.labels, graph, paths.labels, parts, stops)
    width = np.flatnonzero(stops.any(axis=0)).max(initial=0) + 2
    return RoutePool(stops[:, :width].copy(), spends[best])


@helper
def has_visited(paths: Paths, path: int, site: int) -> bool:
    return paths.visited[path, site >> 6] >> (site & 63) & 1 == 1


@helper
def is_no_worse(paths: Paths, one: int, other: int) -> bool:
    a, b = paths.labels[one], paths.labels[other]
    cheaper = paths.spend[one] <= paths.spend[other]
    return cheaper and a.time <= b.time and a.load <= b.load and a.profit >= b.profit


@helper
def add_path(paths: Paths) -> None:
    """Keep the next path, unless one over the same sites to the same end is no worse."""
    visited, new = paths.visited, paths.count.made
    code = wide(paths.labels[new].site)
    for word in range(visited.shape[1]):
        code = (code ^ visited[new, word] ^ visited[new, word] >> 29) * 0x1E3779B97F4A7C15
    slot = (code >> 32) & (len(paths.slots) - 1)
    while paths.slots[slot]:
        other = wide(paths.slots[slot])
        same = paths.labels[other].site == paths.labels[new].site
        for word in range(visited.shape[1]):
            same &= visited[other, word] == visited[new, word]
        if same and is_no_worse(paths, other, new):
            return
        if same and is_no_worse(paths, new, other):
            paths.labels[other], paths.spend[other] = paths.labels[new], paths.spend[new]
            return
        slot = (slot + 1) & (len(paths.slots) - 1)
    paths.slots[slot] = new
    paths.count.made += 1


@helper
def write_next_path(graph: Graph, paths: Paths, parent: int, arc: int, time: int) -> None:
    index, head = paths.count.made, graph.head[arc]
    old, new = paths.labels[parent], paths.labels[index]
    new.parent, new.arc, new.site, new.time = parent, arc, head, time
    new.load = graph.load[head] + (0 if graph.reloads[arc] else old.load)
    new.profit = old.profit + graph.gain[arc]
    for word in range(paths.open_triples.shape[1]):
        before, member = paths.open_triples[parent, word], graph.triples.member[head, word]
        new.profit -= penalty_of(graph.triples, word, before & member)
        paths.open_triples[index, word] = before ^ member
    for word in range(paths.visited.shape[1]):
        own = wide(word == head >> 6) << (head & 63)
        paths.visited[index, word] = paths.visited[parent, word] | own


@kernel
def grow_paths(graph: Graph, home: Ways, spend: Ints, floor: int, paths: Paths, steps: int) -> None:
    count = paths.count
    for path in range(count.done, count.done + steps):
        if path == count.made or count.made + 2 * len(graph.prizes) > len(paths.labels):
            return
        label, paths.way_home[path] = paths.labels[path], -1
        for arc in range(
            graph.first[CLASSES * label.site], graph.first[CLASSES * (label.site + 1)]
        ):
            head, time = graph.head[arc], arrival(graph, label, arc)
            if time < 0 or has_visited(paths, path, head):
                continue
            left = graph.limit - time
            needed = floor - label.profit - graph.gain[arc] + graph.prizes[head]
            load = graph.capacity - (0 if graph.reloads[arc] else label.load)
            if most_to_come(home, head, left, load) <= needed:
                continue
            if not head:
                paths.way_home[path] = arc
                continue
            mask = 0
            for bit in range(MOST_MEMORY):
                mask |= wide(has_visited(paths, path, graph.members[head, BIT_PLACES[bit]])) << bit
            room = left, load, mask
            if best_way_home(graph, home, head, room, paths.open_triples[path], needed)[0] >= 0:
                write_next_path(graph, paths, path, arc, time)
                paths.spend[count.made] = paths.spend[path] + spend[arc]
                add_path(paths)
        count.done += 1
