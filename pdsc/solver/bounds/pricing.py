"""The most profitable tour within a time limit, relaxed to ng-routes.

Each site has a few sites in its memory. A route may come back to a site only after passing one
that does not remember it. Every true tour is such a route, so the best route bounds them all.
"""

from typing import NamedTuple

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc_heuristics.jit import Record, Records, helper, kernel, record, wide

FIRST_MEMORY = 5
MOST_MEMORY = 10
_MOST_LABELS = 2_000_000

LABEL = np.dtype(
    [
        ("profit", np.float64),
        ("parent", np.int32),
        ("sibling", np.int32),
        ("site", np.int16),
        ("time", np.int16),
        ("mask", np.int32),
    ],
    align=True,
)


class TooManyLabelsError(Exception):
    """The dynamic programme outgrew its memory."""


class Memory(NamedTuple):
    """A label's mask says which of its site's remembered sites it may not visit."""

    members: Ints  # per site, the sites that it remembers
    bit: np.ndarray  # [v, site]: v's bit in the masks at `site`, or 0
    offset: Ints  # per site, where its masks start in a table of all states
    related: Ints  # per site, all other sites: first those for which its mask matters
    related_count: Ints


class Prices(NamedTuple):
    legs: Ints
    home: Ints  # per site, the least time to the depot
    prizes: Floats  # for entering a site
    gains: Floats  # for driving a leg, with the prize at its end
    floor: float  # routes that earn no more than this are of no interest
    symmetric: bool


class Tables(NamedTuple):
    labels: Records
    label_at: np.ndarray  # [time, state]: a label, or 0
    first_label: np.ndarray  # [time, site]: the start of a chain of siblings, or 0
    settled: Floats  # per state, the best profit at any earlier time
    needed: Floats  # [time, site]: the profit that a label needs to pass the floor in the end
    peak: Floats  # per site, the best profit so far
    masks: np.ndarray
    best_profit: Floats  # per site, of the best route that was finished there
    best_labels: Ints  # that route's way out, and its way home in reverse
    count: Record


class Pricer:
    """Prices routes whose legs, each at least 1, add up to at most `limit`."""

    def __init__(self, legs: Ints, home: Ints, limit: int, neighbours: Ints) -> None:
        self.legs, self._home, self.limit = legs, home, limit
        self._remembered: list[list[int]] = [[]] + [
            row[:FIRST_MEMORY].tolist() for row in neighbours[1:]
        ]
        self._labels = np.zeros(_MOST_LABELS, LABEL)
        self._symmetric = np.array_equal(legs, legs.T)
        self._prepare()

    def best_routes(
        self, prizes: Floats, bonus: Floats, floor: float, most: int
    ) -> tuple[float, list[Ints]]:
        """The highest profit of a route, or `floor` if that is more, and some good routes.

        A route earns the prize of each site and the bonus of each leg.
        """
        tables, symmetric = self._tables, self._symmetric and np.array_equal(bonus, bonus.T)
        prices = Prices(self.legs, self._home, prizes, prizes + bonus, float(floor), symmetric)
        if not extend_all(prices, self._memory, tables):
            raise TooManyLabelsError
        ends = np.argsort(-tables.best_profit)[:most]
        routes, stops = [], np.zeros(self.limit + 1, np.int64)
        for end in ends[np.isfinite(tables.best_profit[ends])]:
            routes.append(stops[: trace(tables.labels, tables.best_labels[end], stops)].copy())
        return float(tables.best_profit.max(initial=floor)), routes

    def remember(self, earlier: "Pricer") -> None:
        self._remembered = [list(memory) for memory in earlier._remembered]
        self._prepare()

    def allows(self, route: Ints) -> bool:
        return not any(
            all(site in self._remembered[between] for between in cycle)
            for site, cycle in _cycles(route)
        )

    def forbid_cycles(self, routes: list[Ints]) -> bool:
        """Lengthen memories so that these routes' cycles are ruled out, where there is room."""
        grown = False
        for site, cycle in sorted(
            (c for route in routes for c in _cycles(route)), key=lambda c: len(c[1])
        ):
            forgetful = [self._remembered[v] for v in set(cycle) if site not in self._remembered[v]]
            if forgetful and all(len(memory) < MOST_MEMORY for memory in forgetful):
                for memory in forgetful:
                    memory.append(site)
                grown = True
        if grown:
            self._prepare()
        return grown

    def _prepare(self) -> None:
        sites = len(self.legs)
        members = np.zeros((sites, MOST_MEMORY), np.int64)
        bit = np.zeros((sites, sites), np.uint16)
        for site, memory in enumerate(self._remembered):
            members[site, : len(memory)] = memory
            bit[memory, site] = 1 << np.arange(len(memory))
        offset = np.cumsum([0] + [1 << len(memory) for memory in self._remembered])
        knows = (bit > 0).astype(np.float32)
        matters = (knows.T @ knows + knows.T > 0) & (self.legs <= self.limit)
        matters[:, 0] = False
        np.fill_diagonal(matters, False)
        related = np.argsort(~matters, axis=1, kind="stable")
        self._memory = Memory(members, bit, offset, related, matters.sum(axis=1))
        self._tables = Tables(
            self._labels,
            np.zeros((self.limit + 1, offset[-1]), np.int32),
            np.zeros((self.limit + 1, sites), np.int32),
            np.zeros(offset[-1]),
            np.zeros((self.limit + 1, sites)),
            np.zeros(sites),
            np.zeros(sites, np.uint16),
            np.zeros(sites),
            np.zeros((sites, 2), np.int64),
            record(labels=np.int64),
        )


def _cycles(route: Ints) -> list[tuple[int, list[int]]]:
    """Each site that is visited again, with the sites in between."""
    stops, last_seen, cycles = route.tolist(), dict[int, int](), []
    for position, site in enumerate(stops):
        if site in last_seen:
            cycles.append((site, stops[last_seen[site] + 1 : position]))
        last_seen[site] = position
    return cycles


@helper
def put_label(
    memory: Memory, tables: Tables, time: int, site: int, mask: int, profit: float, parent: int
) -> None:
    state = memory.offset[site] + mask
    if profit <= tables.settled[state]:
        return
    index = tables.label_at[time, state]
    if not index:
        index = tables.label_at[time, state] = tables.count.labels
        tables.count.labels += 1
        label = tables.labels[index]
        label.site, label.time, label.mask, label.profit = site, time, mask, -np.inf
        label.sibling = tables.first_label[time, site]
        tables.first_label[time, site] = index
    if profit > tables.labels[index].profit:
        tables.labels[index].profit, tables.labels[index].parent = profit, parent


@helper
def is_dominated(settled: Floats, start: int, mask: int, profit: float) -> bool:
    """Whether a label that is no later, and remembers only part of the mask, earns as much."""
    subset = mask
    while subset:
        subset = (subset - 1) & mask
        if settled[start + subset] >= profit:
            return True
    return False


@helper
def extend(prices: Prices, memory: Memory, tables: Tables, index: int, lo: int, hi: int) -> None:
    """Extend a label to the sites `related[lo:hi]` of its own."""
    label, masks, limit = tables.labels[index], tables.masks, len(tables.label_at) - 1
    site = label.site
    for other in range(len(masks)):
        masks[other] = memory.bit[site, other]
    for place in range(MOST_MEMORY):
        if label.mask >> place & 1:
            member = memory.members[site, place]
            for other in range(len(masks)):
                masks[other] |= memory.bit[member, other]
    for other in memory.related[site, lo:hi]:
        time = label.time + prices.legs[site, other]
        profit = label.profit + prices.gains[site, other]
        promising = time <= limit and profit > tables.needed[time, other]
        if promising and not label.mask & memory.bit[other, site]:
            put_label(memory, tables, time, other, wide(masks[other]), profit, index)


@helper
def finish(tables: Tables, site: int, profit: float, way_out: int, way_home: int) -> None:
    if profit > tables.best_profit[site]:
        tables.best_profit[site] = profit
        tables.best_labels[site, 0], tables.best_labels[site, 1] = way_out, way_home


@helper
def meet_halfway(prices: Prices, tables: Tables, index: int) -> None:
    """Finish a label that is past half time with the best way out, in reverse, that fits."""
    label, limit = tables.labels[index], len(tables.label_at) - 1
    site = wide(label.site)
    for time in range(limit - label.time, 0, -1):
        if label.profit - tables.needed[limit - time, site] <= max(
            tables.best_profit[site] - prices.floor, 0.0
        ):
            return
        other = tables.first_label[time, site]
        while other:
            home = tables.labels[other]
            if not home.mask & label.mask:
                profit = label.profit + home.profit - prices.prizes[site]
                finish(tables, site, profit, index, wide(home.parent))
            other = home.sibling


@helper
def settle_cell(prices: Prices, memory: Memory, tables: Tables, time: int, site: int) -> None:
    """Extend or finish the undominated labels at one site and time."""
    labels, start, related = tables.labels, memory.offset[site], memory.related_count[site]
    limit = len(tables.label_at) - 1
    index = best = wide(tables.first_label[time, site])
    while index:
        state = start + labels[index].mask
        if labels[index].profit > tables.settled[state]:
            tables.settled[state] = labels[index].profit
        else:
            labels[index].profit = -np.inf
        if labels[index].profit > labels[best].profit:
            best = index
        index = wide(labels[index].sibling)
    halfway = prices.symmetric and 2 * time > limit
    index = wide(tables.first_label[time, site])
    while index:
        label = labels[index]
        if label.profit > tables.needed[time, site] and not is_dominated(
            tables.settled, start, wide(label.mask), label.profit
        ):
            if halfway:
                meet_halfway(prices, tables, index)
            else:
                extend(prices, memory, tables, index, 0, related)
        index = wide(label.sibling)
    if not halfway:
        # Far sites forget the mask, so only the best label needs to go there.
        extend(prices, memory, tables, best, related, len(prices.legs))
        tables.peak[site] = max(tables.peak[site], labels[best].profit)
        if time + prices.legs[site, 0] <= limit:
            finish(tables, site, labels[best].profit + prices.gains[site, 0], best, 0)


@helper
def reset(prices: Prices, memory: Memory, tables: Tables) -> None:
    for index in range(1, tables.count.labels):
        label = tables.labels[index]
        tables.label_at[label.time, memory.offset[label.site] + label.mask] = 0
        tables.first_label[label.time, label.site] = 0
    tables.count.labels = 1
    for state in range(len(tables.settled)):
        tables.settled[state] = -np.inf
    for site in range(len(prices.legs)):
        tables.best_profit[site] = tables.peak[site] = -np.inf
        for time in range(len(tables.needed)):
            gets_home = site > 0 and time + prices.home[site] < len(tables.needed)
            tables.needed[time, site] = -np.inf if gets_home else np.inf


@kernel
def extend_all(prices: Prices, memory: Memory, tables: Tables) -> bool:
    """Run the dynamic programme in order of time. Return False if it runs out of labels."""
    sites, limit = len(prices.legs), len(tables.label_at) - 1
    reset(prices, memory, tables)
    tables.needed[0, 0] = -np.inf
    put_label(memory, tables, wide(0), wide(0), wide(0), 0.0, wide(0))
    for time in range(limit + 1):
        for site in range(sites):
            if tables.count.labels + (sites << MOST_MEMORY) > len(tables.labels):
                return False
            if tables.first_label[time, site]:
                settle_cell(prices, memory, tables, time, site)
            if prices.symmetric and 2 * time < limit:
                # The way home is a way out in reverse, so it earns no more than the best of those.
                reached = site > 0 and tables.peak[site] > -np.inf
                way_home = tables.peak[site] - prices.prizes[site] if reached else -np.inf
                tables.needed[limit - time, site] = prices.floor - way_home
    return True


@kernel
def trace(labels: Records, halves: Ints, stops: Ints) -> int:
    """Write the sites of a way out and of a way home, and return how many there are."""
    count = 0
    for half in range(2):
        index = halves[half]
        while labels[index].site:
            stops[count] = labels[index].site
            count += 1
            index = labels[index].parent
        for place in range(0 if half else count // 2):
            stops[place], stops[count - 1 - place] = stops[count - 1 - place], stops[place]
    return count
