"""The compiled part of pricing.

A *label* is a way from the depot, or back to it. Its mask has the sites that it visited and that
every site since then remembers. It may not go to those, which no true route does either. A triple
is *open* after one visit, and costs its weight at the next. A label is needless beside one at its
site that is no later, carries no more, has part of its mask, and earns no less even if it must pay
for each triple that only it has open.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pdsc_verifier.compiling import compiled

SITE, TIME, PROFIT, LOAD, MASK, SPEND, OPEN = range(7)  # then come a path's sites, as bits
BITS = 60  # in a word
NOTHING = -(2**62)


class Graph(NamedTuple):
    """In one direction of travel."""

    first: np.ndarray  # the arcs from v are first[v]:first[v + 1]
    arcs: np.ndarray  # head, time, gain without a prize, whether by the depot, spend, and its hours
    sites: np.ndarray  # prize, earliest, latest and load
    memory: np.ndarray  # per site, those that it remembers
    bit: np.ndarray  # [site, other]: the bit of `other` in the masks at `site`, or 0
    triples: np.ndarray  # [whose member it is or who remembers it, site, word]
    weights: np.ndarray  # of the triples
    limit: int
    capacity: int


class Ways(NamedTuple):
    """Labels by site, by a cell of time, and then the best first. Complete up to `until`."""

    labels: np.ndarray
    first: np.ndarray  # [site, cell]
    peak: np.ndarray  # the best profit up to that cell
    width: int
    until: int


@compiled
def owed(weights: np.ndarray, word: int, bits: int) -> int:
    total, triple = 0, BITS * word
    while bits:
        skip = 8 if not bits & 255 else 1
        total, bits, triple = total + (bits & 1) * weights[triple], bits >> skip, triple + skip
    return total


@compiled
def step(graph: Graph, label: np.ndarray, arc: int, forgetful: bool, new: np.ndarray) -> bool:
    """Write the label behind an arc. Return whether it keeps to the rules."""
    head, time, gain, reloads, spend, opens, last = graph.arcs[arc]
    prize, earliest, latest, load = graph.sites[head]
    site = label[SITE]
    new[TIME] = max(label[TIME] + time, earliest, opens)
    new[LOAD] = load + (1 - reloads) * label[LOAD]
    late = label[TIME] > last or new[TIME] > latest
    if late or new[LOAD] > graph.capacity or label[MASK] & graph.bit[site, head]:
        return False
    new[SITE], new[PROFIT], new[SPEND] = head, label[PROFIT] + gain + prize, label[SPEND] + spend
    new[MASK], place = graph.bit[head, site], 0
    while label[MASK] >> place:
        new[MASK] |= (label[MASK] >> place & 1) * graph.bit[head, graph.memory[site, place]]
        place += 1
    for word in range(graph.triples.shape[2]):
        remembered = label[OPEN + word] & (graph.triples[1, head, word] if forgetful else -1)
        new[PROFIT] -= owed(graph.weights, word, remembered & graph.triples[0, head, word])
        new[OPEN + word] = remembered ^ graph.triples[0, head, word]
    return True


@compiled
def can_finish(
    graph: Graph, ways: Ways, label: np.ndarray, arc: int, new: np.ndarray, floor: int
) -> bool:
    """Whether some way from the other end, to the arc's head, brings a label above the floor."""
    head, left = new[SITE], graph.limit - new[TIME]
    needed = floor - label[PROFIT] - graph.arcs[arc, 2]
    if left > ways.until:
        return True
    free = graph.capacity - new[LOAD] + graph.sites[head, 3]
    for cell in range(left // ways.width, -1, -1):
        if ways.peak[head, cell] <= needed:
            break
        for index in range(ways.first[head, cell], ways.first[head, cell + 1]):
            way = ways.labels[index]
            if way[PROFIT] <= needed:
                break
            if way[TIME] <= left and way[LOAD] <= free and not way[MASK] & new[MASK]:
                profit = way[PROFIT]
                for word in range(graph.triples.shape[2]):
                    profit -= owed(graph.weights, word, label[OPEN + word] & way[OPEN + word])
                if profit > needed:
                    return True
    return False


@compiled
def beats(weights: np.ndarray, one: np.ndarray, other: np.ndarray) -> bool:
    """Apart from their times."""
    lead = one[PROFIT] - other[PROFIT]
    if lead < 0 or one[MASK] & ~other[MASK] or one[LOAD] > other[LOAD]:
        return False
    for word in range(len(one) - OPEN):
        lead -= owed(weights, word, one[OPEN + word] & ~other[OPEN + word])
    return lead >= 0


@compiled
def is_beaten(weights: np.ndarray, rivals: np.ndarray, count: int, label: np.ndarray) -> bool:
    for rival in range(count - 1, -1, -1):  # noqa: SIM110
        if beats(weights, rivals[rival], label):
            return True
    return False


@compiled
def grow(
    graph: Graph,
    until: int,
    others: Ways,
    floor: int,
    memory: tuple[np.ndarray, np.ndarray, np.ndarray],
    over: np.ndarray,
) -> tuple[int, int]:
    """Fill in the labels in the order of their times, and how soon each arc can pass the floor.

    Return how many labels there are, or all if too many, and the most that a whole route earns.
    A site's rivals are its labels so far, without some that a later one beats.
    """
    labels, rivals, soonest = memory
    counts, new = np.zeros(len(rivals), np.int64), np.zeros(labels.shape[1], np.int64)
    waiting, count, most = [(0, 0, 0, -1)], 0, NOTHING
    while waiting and not over[0]:
        if max(count + 1, len(waiting)) >= len(labels):
            return len(labels), most
        _, _, parent, arc = heapq.heappop(waiting)
        label = labels[count]
        if arc >= 0:
            step(graph, labels[parent], arc, True, label)
        site, kept = label[SITE], 0
        if is_beaten(graph.weights, rivals[site], counts[site], label):
            continue
        for rival in range(counts[site]):
            if not beats(graph.weights, label, rivals[site, rival]) and kept + 1 < rivals.shape[1]:
                for cell in range(len(label) if kept < rival else 0):
                    rivals[site, kept, cell] = rivals[site, rival, cell]
                kept += 1
        for cell in range(len(label)):
            rivals[site, kept, cell] = label[cell]
        counts[site] = kept + 1
        for arc in range(graph.first[site], graph.first[site + 1]):
            if not step(graph, label, arc, True, new) or new[TIME] > until:
                continue
            if can_finish(graph, others, label, arc, new, floor):
                head, soonest[arc] = new[SITE], min(soonest[arc], new[TIME])
                if not head:
                    most = max(most, new[PROFIT])
                elif not is_beaten(graph.weights, rivals[head], counts[head], new):
                    heapq.heappush(waiting, (new[TIME], -new[PROFIT], count, arc))
        count += 1
    return count, most


@compiled
def extend_paths(
    graph: Graph, home: Ways, floor: int, paths: np.ndarray, longer: np.ndarray, over: np.ndarray
) -> int:
    """Add an arc to each path in every way that can still pass the floor. No triple forgets."""
    count, visited = 0, OPEN + graph.triples.shape[2]
    for path in paths:
        for arc in range(graph.first[path[SITE]], 0 if over[0] else graph.first[path[SITE] + 1]):
            head, new = graph.arcs[arc, 0], longer[count]
            is_new = not path[visited + head // BITS] >> head % BITS & 1
            allowed = is_new and step(graph, path, arc, False, new)
            if allowed and can_finish(graph, home, path, arc, new, floor):
                for cell in range(visited, len(path)):
                    new[cell] = path[cell]
                new[visited + head // BITS] |= (head > 0) << head % BITS
                count += 1
                if count == len(longer):
                    return count
    return count


@compiled
def mark_needless(paths: np.ndarray, alike: np.ndarray, needless: np.ndarray) -> None:
    """Paths over the same sites to the same end stand together, from `alike`, and in time order."""
    for path in range(len(paths)):
        for earlier in range(alike[path], path):
            one, other = paths[earlier], paths[path]
            thriftier = one[LOAD] <= other[LOAD] and one[SPEND] <= other[SPEND]
            needless[path] |= thriftier and one[PROFIT] >= other[PROFIT]
