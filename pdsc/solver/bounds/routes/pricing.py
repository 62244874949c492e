"""The most profitable routes that meet the goal, and the arcs that no good route uses."""

from enum import Enum
from typing import Any, Literal, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.routes.course import Arcs, Course, arcs_of, trimmed
from pdsc.solver.bounds.routes.graph import (
    BIT_PLACES,
    CLASSES,
    FORGETS_LOAD,
    FORGETS_MASK,
    MOST_WORDS,
    Graph,
    Triples,
)
from pdsc.solver.bounds.routes.joins import Joins, Ways, join, spell
from pdsc.solver.bounds.routes.labels import (
    ALL_LABELS,
    GRADES,
    LABEL,
    NOTHING,
    ONE_LABEL,
    Labels,
    Rivals,
    grow,
)
from pdsc.solver.bounds.routes.memory import MOST_MEMORY, Memory
from pdsc.solver.bounds.routes.waiting import HEAP_ENTRY, Waiting
from pdsc_heuristics.jit import record

MOST_LABELS = 600_000
_NEVER = 2**60
_CELLS = 64
_MOST_RIVALS = 2056  # no power of two, which would crowd the processor's cache
_STEPS_PER_LABEL = 12
_BUCKETS, _GREEDY_BUCKETS = 400, 200
_IMBALANCE, _HALF_STEP = 1.3, 0.02  # of the labels in both directions, and of the limit


class Prices(NamedTuple):
    """All are whole numbers."""

    prizes: Ints
    gains: Ints  # per arc, without a prize
    triples: Triples


class Effort(Enum):
    """The labels per site and bucket, and the promising arcs per site beside the known ones."""

    GREEDY = ONE_LABEL, 6
    RECOMBINING = 30, 3  # mostly the known arcs, put together in new ways
    WIDE = 100, 12
    EXACT = ALL_LABELS, 0


class BestRoutes(NamedTuple):
    profit: int  # of the best route that was found, or the floor
    exact: bool  # no route earns more
    routes: Ints


class Store:
    """Working memory, of which only the part that is used is ever touched."""

    def __init__(self, sites: int) -> None:
        self.settled = np.empty((2, MOST_LABELS), LABEL)
        self.open_triples = np.empty((2, MOST_LABELS, MOST_WORDS), np.int64)
        self.rivals = np.empty((4, sites, _MOST_RIVALS), np.int64)
        self.blocks = np.empty(_STEPS_PER_LABEL * MOST_LABELS + 1024 * sites, np.int64)
        self.heap = np.empty(MOST_LABELS + 2 * sites, HEAP_ENTRY)
        self.last_labels: dict[Effort, int] = {}  # how many each made when it was last used
        self.all_labels = 0
        self.half = 0.5  # the share of the limit at which both directions have as many labels


class Pricer:
    """Unless `loaded`, routes may pass the capacity, which makes far fewer labels."""

    def __init__(
        self, course: Course, arcs: Arcs, memory: Memory, loaded: bool, store: Store
    ) -> None:
        self.course, self._hours, self.memory = course, arcs, memory
        self.usable = usable = arcs.usable
        # The one word on what pricing heeds: the labels here and the checker both follow it.
        self.loads: bool | Literal["clock"] = "clock" if course.by_load else loaded
        self.store, self._reversible = store, course.problem.reversible
        self.circling = np.zeros((0, 2), np.int64)  # parts of the last routes that were too long
        self._unit = max(int(np.gcd.reduce(course.clock[usable], initial=0)), 1)
        # On coarse times, many routes are just as good. They get round triples and memories.
        self.has_ties = course.limit < self._unit * _GREEDY_BUCKETS and not course.problem.rules
        forwards = self._graph(backwards=False)
        self._graphs = [forwards, forwards if self._reversible else self._graph(backwards=True)]
        self.arcs = forwards[0]

    @property
    def half(self) -> int:
        return (
            self.course.limit // 2 if self._reversible else int(self.course.limit * self.store.half)
        )

    def statement(self) -> dict[str, Any]:
        """What a checker needs to price the same routes, and as quickly."""
        return {"memory": self.memory.remembered, "half": self.half, "loads": self.loads}

    def allows(self, stops: Ints) -> Bools:
        """Whether pricing could have made each of these routes."""
        return self.course.allows(stops, self._hours, bool(self.loads)) & self.memory.allows(stops)

    def best_routes(
        self, prices: Prices, floor: int, effort: Effort, known: Ints, most: int
    ) -> BestRoutes:
        """Routes that earn more than `floor`, the best first. Any effort has the `known` arcs."""
        there, back, half = self.graph(prices, False), self.graph(prices, True), self.half
        tails, (beam, arcs) = self.arcs[1], effort.value
        if arcs:
            promising = self._promising(prices, floor, arcs)
            promising[arcs_of(known)] = True
            if self._reversible:
                promising |= promising.transpose(0, 2, 1)
            there, tails = _with_arcs(there, promising[self.arcs]), tails[promising[self.arcs]]
            back = there if self._reversible else _with_arcs(back, promising[self._graphs[1][0]])
        out, complete = self.ways(there, half, 0, beam)
        home = out
        if not self._reversible:
            home, complete_too = self.ways(back, self.course.limit - half, 1, beam)
            complete &= complete_too
            if beam == ALL_LABELS:
                self._balance(len(out.ranked), len(home.ranked))
        made = len(out.ranked) + (0 if self._reversible else len(home.ranked))
        self.store.last_labels[effort] = made
        self.store.all_labels += made

        sites = len(prices.prizes)
        slots = np.where(there.head > 0, there.head, tails)
        joins = Joins(
            slots,
            np.full(sites, floor),
            np.zeros((sites, 3), np.int64),
            np.full(len(slots), _NEVER),
        )
        join(there, out, home, half, joins)
        best = np.argsort(-joins.profit)[:most]
        parts = joins.parts[best[joins.profit[best] > floor]]
        stops = np.zeros((len(parts), 3 * sites + 8), np.int64)
        spell(there, out.labels, back, home.labels, parts, stops)
        self.circling, stops = stops[stops[:, 0] < 0], stops[stops[:, 0] == 0]
        return BestRoutes(int(joins.profit.max()), complete and beam == ALL_LABELS, trimmed(stops))

    def ways_home(self, prices: Prices, floor: int) -> Ways | None:
        """All that can be part of a route above the floor, or None if they are too many."""
        out, complete = self.ways(self.graph(prices, False), self.half, 0)
        return self._in_full(prices, floor, True, out, self.half) if complete else None

    def useful_arcs(self, prices: Prices, floor: int, home: Ways) -> Arcs | None:
        """Those on some route above the floor, with the hours at which they are."""
        limit = self.course.limit
        out = home if self._reversible else self._in_full(prices, floor, False, home, limit)
        if not out:
            return None
        opens = self._soonest(prices, floor, False, out, home)
        if self._reversible:
            backwards = opens.transpose(0, 2, 1)
        else:
            backwards = self._soonest(prices, floor, True, home, out)
        arcs = Arcs(opens, limit - backwards).only(opens < _NEVER)
        return self.course.narrowed(arcs)

    def _soonest(self, prices: Prices, floor: int, backwards: bool, out: Ways, home: Ways) -> Ints:
        graph = self.graph(prices, backwards)
        arcs = len(graph.head)
        joins = Joins(
            np.arange(arcs), np.full(arcs, floor), np.zeros((0, 3), np.int64), np.full(arcs, _NEVER)
        )
        join(graph, out, home, -1, joins)
        soonest = np.full(self.usable.shape, _NEVER)
        soonest[self._graphs[backwards][0]] = joins.soonest
        return soonest

    def graph(self, prices: Prices, backwards: bool) -> Graph:
        arcs, graph = self._graphs[backwards]
        gain = prices.gains[arcs] + prices.prizes[graph.head]
        return graph._replace(gain=gain, prizes=prices.prizes, triples=prices.triples)

    def ways(
        self,
        graph: Graph,
        until: int,
        side: int,
        beam: int = ALL_LABELS,
        needed: Ints | None = None,
    ) -> tuple[Ways, bool]:
        """They last until the same side is used again. Also whether there was room for all."""
        store, sites, width = self.store, len(graph.prizes), self._width(beam)
        count = record(settled=np.int64, room=np.int64)
        count.settled, count.room = 1, MOST_LABELS
        store.settled[side, 0] = store.open_triples[side, 0] = 0
        buckets = until // width + 1
        labels = Labels(
            store.settled[side],
            store.open_triples[side],
            np.full((sites, buckets), NOTHING) if needed is None else needed,
            width,
            np.full((GRADES if graph.load.any() else 1, sites), NOTHING),
            Rivals(np.zeros(sites, np.int64), *store.rivals),
            np.zeros(sites, np.int64),
            Waiting.empty(store.blocks, store.heap, buckets),
            count,
        )
        complete = grow(graph, labels, until, beam)
        return Ways.of(labels, graph), complete

    def _in_full(
        self, prices: Prices, floor: int, backwards: bool, other: Ways, known: int
    ) -> Ways | None:
        """Labels up to the limit, as far as the `other` direction's let them pass the floor.

        A step is judged before it pays for a triple, so the two halves pay for no pair twice.
        """
        limit, width = self.course.limit, self._width(ALL_LABELS)
        left = limit - width * np.arange(limit // width + 1)
        ahead = other.peak[:, -1, left // other.width] - prices.prizes[:, None]
        needed = np.ascontiguousarray(np.where(left <= known, floor - ahead, NOTHING))
        graph = self.graph(prices, backwards)
        ways, complete = self.ways(graph, limit, int(backwards), needed=needed)
        return ways if complete else None

    def _promising(self, prices: Prices, floor: int, most: int) -> Bools:
        """A few arcs from and to each site: those that earn most for their time."""
        worth = prices.gains + (prices.prizes[:, None] + prices.prizes) / 2
        worth -= floor / max(self.course.limit, 1) * self.course.clock
        worth[~self.usable], most = -np.inf, min(most, len(prices.prizes))
        promising = worth >= np.partition(worth, -most, axis=2)[:, :, -most, None]
        promising |= worth >= np.partition(worth, -most, axis=1)[:, None, -most]
        promising[:, 0] = promising[:, :, 0] = True
        return promising

    def _width(self, beam: int) -> int:
        buckets = _BUCKETS if beam == ALL_LABELS else _GREEDY_BUCKETS
        return self._unit * (self.course.limit // (self._unit * buckets) + 1)

    def _balance(self, out: int, home: int) -> None:
        if max(out, home) > _IMBALANCE * min(out, home):
            half = self.store.half + (_HALF_STEP if home > out else -_HALF_STEP)
            self.store.half = min(max(half, _HALF_STEP), 1 - _HALF_STEP)

    def _graph(self, backwards: bool) -> tuple[tuple[Ints, ...], Graph]:
        """With each arc's place in the tables."""
        course, memory, sites = self.course, self.memory, self.usable.shape[1]
        layer, origin, destination = np.nonzero(self.usable)
        tail, head = (destination, origin) if backwards else (origin, destination)
        kind = CLASSES * tail + FORGETS_LOAD * layer + FORGETS_MASK * ~memory.related[tail, head]
        time = course.clock[layer, origin, destination]
        opens, last = (table[layer, origin, destination] for table in self._hours)
        latest = course.latest
        if backwards:
            opens, last = (
                course.limit - np.minimum(last, course.latest[origin]),
                course.limit - np.maximum(opens, course.earliest[origin] + time),
            )
            latest = course.limit - course.earliest
        order = np.lexsort((-last, kind))
        closed, per_tick = np.zeros((sites, _CELLS + 1), np.int64), _CELLS / (course.limit + 1)
        if course.problem.timed:
            members = memory.members[:, BIT_PLACES[:MOST_MEMORY]]
            ways = np.take_along_axis(course.ways.T if backwards else course.ways, members, axis=1)
            moments = np.arange(_CELLS + 1)[:, None] / per_tick - 1
            missed = (moments > (latest[members] - ways)[:, None]) & (members > 0)[:, None]
            closed[:] = (missed << np.arange(MOST_MEMORY)).sum(axis=2)
        unpriced = np.zeros(0, np.int64)
        return (layer[order], origin[order], destination[order]), Graph(
            np.searchsorted(kind[order], np.arange(CLASSES * sites + 1)),
            head[order],
            time[order],
            opens[order],
            last[order],
            layer[order] > 0,
            unpriced,
            unpriced,
            course.load * (self.loads is True),
            closed,
            per_tick,
            course.capacity,
            memory.members,
            memory.bit,
            Triples.of(np.zeros((0, sites), np.uint8), unpriced),
            course.limit,
        )


def _with_arcs(graph: Graph, kept: Bools) -> Graph:
    arcs = {
        name: getattr(graph, name)[kept]
        for name in ("head", "time", "opens", "last", "reloads", "gain")
    }
    return graph._replace(first=np.append(0, np.cumsum(kept))[graph.first], **arcs)
