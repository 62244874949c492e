"""Every tour that earns enough to be part of a plan, and the legs that no such tour uses.

If the best tour earns P, and the weighted sum of the rows holds with some slack when each truck
earns that, then no truck of a plan earns less than P less the slack.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.routes.labels import LABEL, Graph, Labels, best_way_home
from pdsc.solver.bounds.routes.pricing import Pricer, Prices, peaks, trace
from pdsc_heuristics.jit import Record, Records, helper, kernel, record, wide

_STEP = 20_000  # paths between pauses


class Paths(NamedTuple):
    """True paths from the depot, in the order of their numbers of stops."""

    labels: Records  # the mask is 1 for a path that gets home as a tour worth listing
    visited: np.ndarray  # per path, its sites as bits
    slots: np.ndarray  # a hash table of paths, by their sites and their end
    count: Record


class Listing:
    """Needs the ways home in full. `home` is None where even those are too many."""

    def __init__(self, pricer: Pricer, prices: Prices, floor: float) -> None:
        self._pricer, self._prices, self._floor = pricer, prices, floor
        self._graph = pricer.graph(prices, backwards=False)
        out = pricer.labels(self._graph, pricer.limit // 2, greedy=False)
        self.home = out and self._in_full(backwards=True, other=out, known=pricer.limit // 2)

    def useful_legs(self) -> Bools:
        pricer, graph = self._pricer, self._graph
        assert self.home
        both_ways = pricer.problem.reversible
        out = self.home if both_ways else self._in_full(False, self.home, pricer.limit)
        if not out:
            return pricer.usable
        usable = np.zeros_like(pricer.usable)
        ahead = peaks(self.home) - self._prices.prizes[:, None]
        mark_useful_legs(graph, peaks(out), ahead, self._floor, usable)
        return usable & usable.T if both_ways else usable

    def tours(self, room: int) -> Generator[None, None, Ints | None]:
        """A row of stops for each set of sites, in its quickest order. None if too many."""
        assert self.home
        sites = len(self._pricer.usable)
        paths = Paths(
            np.zeros(room + sites, LABEL),
            np.zeros((room + sites, sites // 64 + 1), np.int64),
            np.zeros(1 << (3 * room).bit_length(), np.int32),
            record(made=np.int64, done=np.int64),
        )
        paths.count.made = 1
        while paths.count.done < paths.count.made:
            if paths.count.made >= room:
                return None
            grow_paths(self._graph, self.home, self._prices.prizes, self._floor, paths, _STEP)
            yield
        ends = np.flatnonzero(paths.labels["mask"][: paths.count.made])
        labels, visited = paths.labels[ends], paths.visited[ends]
        length = labels["time"] + self._pricer.problem.times[labels["site"], 0]
        order = np.lexsort((length, *visited.T))
        new = np.append(True, (visited[order[1:]] != visited[order[:-1]]).any(axis=1))
        stops = trace(paths.labels["site"], paths.labels["parent"], ends[order[new[: len(ends)]]])
        return stops[:, ::-1]

    def _in_full(self, backwards: bool, other: Labels, known: int) -> Labels | None:
        """Labels up to the limit, as far as the `other` direction's let them reach the floor."""
        pricer = self._pricer
        ahead = peaks(other) - self._prices.prizes[:, None]
        left = (pricer.limit - pricer.width * np.arange(ahead.shape[1])).clip(0)
        needed = np.where(left <= known, self._floor - ahead[:, left // pricer.width], -np.inf)
        graph = pricer.graph(self._prices, backwards)
        return pricer.labels(
            graph, pricer.limit, False, int(backwards), np.ascontiguousarray(needed)
        )


@kernel
def mark_useful_legs(graph: Graph, out: Floats, home: Floats, floor: float, usable: Bools) -> None:
    for site in range(len(usable)):
        for leg in range(graph.first[site], graph.first[site + 1]):
            head, left = graph.head[leg], (graph.limit - graph.time[leg]) // graph.width
            for bucket in range(left + 1):
                if out[site, bucket] + graph.gain[leg] + home[head, left - bucket] > floor:
                    usable[site, head] = True
                    break


@helper
def has_visited(paths: Paths, path: int, site: int) -> bool:
    return paths.visited[path, site >> 6] >> (site & 63) & 1 == 1


@helper
def add_path(paths: Paths, parent: int, site: int, time: int, profit: float) -> None:
    """Of two paths over the same sites to the same end, one that is later and poorer goes."""
    visited, new, code = paths.visited, paths.count.made, site
    for word in range(visited.shape[1]):
        visited[new, word] = visited[parent, word] | wide(word == site >> 6) << (site & 63)
        code = (code ^ visited[new, word] ^ visited[new, word] >> 29) * 0x1E3779B97F4A7C15
    slot = (code >> 32) & (len(paths.slots) - 1)
    while paths.slots[slot]:
        other = paths.labels[paths.slots[slot]]
        same = other.site == site
        for word in range(visited.shape[1]):
            same &= visited[paths.slots[slot], word] == visited[new, word]
        if same and other.time <= time and other.profit >= profit:
            return
        if same and time <= other.time and profit >= other.profit:
            other.time, other.profit, other.parent = time, profit, parent
            return
        slot = (slot + 1) & (len(paths.slots) - 1)
    label = paths.labels[new]
    label.site, label.time, label.profit, label.parent = site, time, profit, parent
    paths.slots[slot] = new
    paths.count.made += 1


@kernel
def grow_paths(
    graph: Graph, home: Labels, prizes: Floats, floor: float, paths: Paths, steps: int
) -> None:
    count = paths.count
    for path in range(count.done, count.done + steps):
        if path == count.made or count.made + len(prizes) > len(paths.labels):
            return
        label = paths.labels[path]
        for leg in range(graph.first[label.site], graph.first[label.site + 1]):
            head, profit = graph.head[leg], label.profit + graph.gain[leg]
            time = max(label.time + graph.time[leg], graph.earliest[head])
            if time > graph.latest[head] or has_visited(paths, path, head):
                continue
            left, needed = graph.limit - time, floor - profit + prizes[head]
            last = home.last[head, left // graph.width]
            if last < 0 or home.peak[last] <= needed:
                continue
            mask = 0
            for place in range(graph.members.shape[1]):
                mask |= wide(has_visited(paths, path, graph.members[head, place])) << place
            if not head:
                label.mask = 1
            elif best_way_home(home, last, left, mask, needed) >= 0:
                add_path(paths, path, head, time, profit)
        count.done += 1
