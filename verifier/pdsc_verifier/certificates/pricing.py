"""The most that a route can earn, and the arcs and routes that earn more than a floor.

An *arc* is a leg, or else the way from site to site by the depot: tables have a layer for each.
"""

from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.certificates import labels
from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.labels import BITS, OPEN, PROFIT, SITE, SPEND, TIME, Graph, Ways
from pdsc_verifier.certificates.reading import entry, listed, require, whole, wholes
from pdsc_verifier.certificates.units import NEVER
from pdsc_verifier.certificates.watch import within

MOST_SITES = 500
MOST_MEMORY = 16
MOST_TRIPLES = 300
MOST_LABELS = 6_000_000
MOST_PATHS = 2_000_000
LARGEST_GAIN = 2**38  # of an arc; a label has fewer arcs than there are labels, so profits fit
_RIVALS, _CELLS = 1024, 128


class Hours(NamedTuple):
    """Per arc, what is known of the clock of each route in a plan."""

    opens: np.ndarray  # the least at its head
    last: np.ndarray  # the most at its tail


class Market(NamedTuple):
    usable: np.ndarray
    times: np.ndarray
    spends: np.ndarray  # in the length row, or else in the cost row
    gains: np.ndarray
    prizes: np.ndarray
    triples: list[tuple[np.ndarray, np.ndarray, int]]  # members, memory and weight


class Pricing:
    def __init__(
        self, day: Day, market: Market, trips: bool, details: Any, hours: Hours | None = None
    ) -> None:
        within(day.sites, MOST_SITES, "sites in a pricing by labels")
        within(len(market.triples), MOST_TRIPLES, "triples in a pricing")
        self._day, self._market, load = day, market, day.rules.load
        self._adds_up = trips or day.priced  # otherwise a route spends its time, with the waiting
        self._memory = _memory(day, entry(details, "memory"))
        self._loaded = details.get("loads") is True
        self._clock, self._limit = market.times, day.tour_limit
        self._hours = np.array([day.from_depot, day.latest])
        if details.get("loads") == "clock":  # times are dropped, and each leg has its ends' loads
            require(
                len(market.usable) == 1 and self._adds_up,
                "only a trip can have its load as its clock",
            )
            self._clock, self._limit = (load[:, None] + load)[None], 2 * day.rules.capacity
            self._hours = np.array([load, self._limit - load])
        self._known = hours or Hours(0 * market.times, 0 * market.times + self._limit)
        self._half = whole(details.get("half", self._limit // 2), "the half", 0, 2**62)
        self._home = self._nothing = self._ways(np.zeros((0, OPEN), np.int64), -1)

    def most(self, floor: int) -> int:
        """No route earns more than this or the floor. The ways home meet the ways out halfway."""
        out = self._grow(False, min(self._half, self._limit), self._nothing, floor)[0]
        self._home, most, _ = self._grow(True, self._limit, out, floor)
        return most

    def useful_hours(self, floor: int) -> Hours:
        """After `most`: those of the routes that earn more than the floor. Other arcs stay shut."""
        out, _, opens = self._grow(False, self._limit, self._home, floor)
        return Hours(opens, self._limit - self._grow(True, self._limit, out, floor)[2])

    def routes(self, floor: int) -> tuple[np.ndarray, np.ndarray]:
        """After `most`: the sets of sites that earn more than the floor, and the least that each
        spends. [site, set] is 1 where a set has the site."""
        day, graph = self._day, self._graph(False, loaded=True)
        visited = OPEN + graph.triples.shape[2]
        paths, ends, made = np.zeros((1, visited + day.sites // BITS + 1), np.int64), [], 0
        while len(paths):  # one stop more each time
            longer = np.zeros((2 * MOST_PATHS, paths.shape[1]), np.int64)
            count = labels.extend_paths(graph, self._home, floor, paths, longer, day.watch.over)
            day.watch.look()
            within(count, len(longer) - 1, "paths")
            paths, alike = _grouped(longer[:count], [SITE, *range(visited, paths.shape[1])], TIME)
            needless = np.zeros(len(paths), bool)
            labels.mark_needless(paths, alike, needless)
            ends.append(paths[~needless & (paths[:, SITE] == 0)])
            paths = paths[~needless & (paths[:, SITE] > 0)]
            within(made := made + len(paths), MOST_PATHS, "paths")
        length = SPEND if self._adds_up else TIME
        routes, alike = _grouped(np.vstack(ends), list(range(visited, paths.shape[1])), length)
        routes = routes[np.unique(alike)]
        within(len(routes) * day.sites, 2**28, "entries in a list of tours")
        bits = [routes[:, visited + site // BITS] >> site % BITS & 1 for site in range(day.sites)]
        return np.array([bit.astype(np.int8) for bit in bits]), routes[:, length]

    def _grow(
        self, backwards: bool, until: int, others: Ways, floor: int
    ) -> tuple[Ways, int, np.ndarray]:
        graph, watch = self._graph(backwards, self._loaded), self._day.watch
        width, soonest = OPEN + graph.triples.shape[2], np.full(len(graph.arcs), NEVER)
        settled = np.zeros((MOST_LABELS, width), np.int64)
        memory = settled, np.zeros((self._day.sites, _RIVALS, width), np.int64), soonest
        count, most = labels.grow(graph, until, others, floor, memory, watch.over)
        watch.look()
        within(count, MOST_LABELS - 1, "labels")
        by_arc = np.full(self._market.usable.shape, NEVER)
        by_arc[self._arcs(backwards)] = soonest
        return self._ways(settled[:count], until), most, by_arc

    def _arcs(self, backwards: bool) -> tuple[np.ndarray, ...]:
        """Their layers, origins and destinations, in the order of the ends that they leave."""
        arcs = np.array(np.nonzero(self._market.usable))
        return tuple(arcs[:, np.argsort(arcs[1 + backwards], kind="stable")])

    def _graph(self, backwards: bool, loaded: bool) -> Graph:
        day, market, arcs = self._day, self._market, self._arcs(backwards)
        spends = market.spends[arcs] * self._adds_up
        opens, last = self._known.opens[arcs], self._known.last[arcs]
        known = (self._limit - last, self._limit - opens) if backwards else (opens, last)
        columns = (
            arcs[2 - backwards],
            self._clock[arcs],
            market.gains[arcs],
            arcs[0],
            spends,
            *known,
        )
        hours = self._limit - self._hours[::-1] if backwards else self._hours
        triples = np.zeros((2, day.sites, -(-len(market.triples) // BITS)), np.int64)
        for index, (members, memory, _) in enumerate(market.triples):
            triples[:, :, index // BITS] |= np.array([members, members | memory]) << index % BITS
        return Graph(
            np.searchsorted(arcs[1 + backwards], np.arange(day.sites + 1)),
            np.ascontiguousarray(np.column_stack(columns)),
            np.ascontiguousarray(np.column_stack([market.prizes, *hours, day.rules.load * loaded])),
            *self._memory,
            triples,
            np.array([weight for *_, weight in market.triples], np.int64),
            self._limit,
            day.rules.capacity,
        )

    def _ways(self, settled: np.ndarray, until: int) -> Ways:
        width, sites = self._limit // _CELLS + 1, self._day.sites
        cell = settled[:, SITE] * _CELLS + settled[:, TIME] // width
        order = np.lexsort((-settled[:, PROFIT], cell))
        cells = np.arange(sites)[:, None] * _CELLS + np.arange(_CELLS + 1)
        best = np.full(sites * _CELLS, labels.NOTHING)
        np.maximum.at(best, cell, settled[:, PROFIT])
        peak = np.maximum.accumulate(best.reshape(sites, _CELLS), axis=1)
        return Ways(settled[order], np.searchsorted(cell[order], cells), peak, width, until)


def _memory(day: Day, stated: Any) -> tuple[np.ndarray, np.ndarray]:
    memory, bit = np.zeros((day.sites, MOST_MEMORY), np.int64), np.zeros_like(day.times)
    for site, row in enumerate(listed(stated, "the memories", day.sites)):
        known = np.setdiff1d(wholes(row, "a memory", 1, day.sites - 1), [site])
        require(len(known) <= MOST_MEMORY, "a memory is too long")
        memory[site, : len(known)], bit[site, known] = known, 1 << np.arange(len(known))
    return memory, bit


def _grouped(paths: np.ndarray, keys: list[int], then: int) -> tuple[np.ndarray, np.ndarray]:
    """Sorted by some columns and then by another, with where each one's group begins."""
    paths = paths[np.lexsort((-paths[:, PROFIT], paths[:, then], *paths[:, keys].T))]
    begins = (paths[:, keys] != np.roll(paths[:, keys], 1, axis=0)).any(axis=1)
    return paths, np.maximum.accumulate(begins * np.arange(len(paths)))
