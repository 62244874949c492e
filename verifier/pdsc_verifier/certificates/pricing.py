"""The most that a tour can earn, and the list of all tours that earn more than a floor.

A *label* is a way from the depot, or back to it. Its mask has the sites that it visited and that
every site since then remembers. It may not go to those, which no true tour does either. A label is
needless beside one at its site that is no longer, earns no less, and has part of its mask.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.reading import listed, require, wholes
from pdsc_verifier.certificates.watch import within
from pdsc_verifier.compiling import compiled

MOST_MEMORY = 12
MOST_LABELS = 6_000_000
MOST_PATHS = 2_000_000
_LARGEST_GAIN = 2**38  # of a leg; a label has fewer legs than there are labels, so profits fit
_NOTHING = -(2**62)
SITE, TIME, PROFIT, MASK = range(4)


class Roads(NamedTuple):
    """In one direction of travel."""

    times: np.ndarray
    gains: np.ndarray  # with the prize of the site that is reached
    latest: np.ndarray  # [origin, destination]: of an arrival, or -1 if the leg is not usable
    memory: np.ndarray  # per site, those that it remembers, and then zeros
    bit: np.ndarray  # [site, other]: the bit of `other` in the masks at `site`, or 0
    prizes: np.ndarray
    limit: int


class Ways(NamedTuple):
    """Labels by site and then time. They are complete up to the time `until`."""

    first: np.ndarray
    time: np.ndarray
    profit: np.ndarray
    mask: np.ndarray
    peak: np.ndarray  # the best profit at the site so far
    until: int


class Pricing:
    def __init__(
        self, day: Day, usable: np.ndarray, gains: np.ndarray, prizes: np.ndarray, stated: Any
    ) -> None:
        require(np.abs(gains).max() <= _LARGEST_GAIN, "the weights on a leg are too large")
        memory, bit = np.zeros((day.sites, MOST_MEMORY), np.int64), np.zeros_like(gains)
        for site, row in enumerate(listed(stated, "the memories", day.sites)):
            known = np.unique(wholes(row, "a memory", 1, day.sites - 1))
            require(len(known) <= MOST_MEMORY, "a memory is too long")
            memory[site, : len(known)], bit[site, known] = known, 1 << np.arange(len(known))
        limit, backwards = day.tour_limit, (gains - prizes).T + prizes
        self._day = day
        self._there, self._back = (
            Roads(
                times.copy(),
                gain.copy(),
                np.where(legs, limit - rest, -1).copy(),
                memory,
                bit,
                prizes,
                limit,
            )
            for times, gain, legs, rest in (
                (day.times, gains, usable, day.to_depot),
                (day.times.T, backwards, usable.T, day.from_depot),
            )
        )
        self._home = _ways(np.zeros((0, 4), np.int64), day.sites, -1)

    def most(self, floor: int) -> int:
        """No tour earns more than this or the floor. The ways home meet the ways out halfway."""
        out = self._grow(self._there, self._there.limit // 2, self._home, floor)
        home = self._home = self._grow(self._back, self._back.limit, out, floor)
        return int(home.profit[: home.first[1]].max())

    def tours(self, floor: int) -> np.ndarray:
        """After `most`: [site, tour] is 1 where a set of sites that earns over the floor has it."""
        words = self._day.sites // 63 + 1
        paths, tours, made = np.zeros((1, MASK + words), np.int64), [], 0
        while len(
            paths
        ):  # one stop more each time; a path has its sites as bits in place of a mask
            longer = np.zeros((2 * MOST_PATHS, MASK + words), np.int64)
            count = extend_paths(
                self._there, self._home, floor, paths, longer, self._day.watch.over
            )
            self._day.watch.look()
            within(count, len(longer) - 1, "paths")
            paths = _undominated(longer[:count])
            tours.append(paths[paths[:, SITE] == 0, MASK:])
            paths, made = paths[paths[:, SITE] > 0], made + len(paths)
            within(made, MOST_PATHS, "paths")
        sets = np.unique(np.vstack(tours), axis=0)
        within(len(sets) * self._day.sites, 2**28, "entries in a list of tours")
        return np.array(
            [(sets[:, v // 63] >> v % 63 & 1).astype(np.int8) for v in range(self._day.sites)]
        )

    def _grow(self, roads: Roads, until: int, others: Ways, floor: int) -> Ways:
        labels = np.zeros((MOST_LABELS, 4), np.int64)
        count = grow(roads, until, others, floor, labels, self._day.watch.over)
        self._day.watch.look()
        within(count, MOST_LABELS - 1, "labels")
        return _ways(labels[:count], self._day.sites, until)


def _ways(labels: np.ndarray, sites: int, until: int) -> Ways:
    site, time, profit, mask = labels[np.argsort(labels[:, SITE], kind="stable")].T.copy()
    first = np.searchsorted(site, np.arange(sites + 1))
    peak = np.concatenate([np.maximum.accumulate(part) for part in np.split(profit, first[1:-1])])
    return Ways(first, time, profit, mask, peak, until)


def _undominated(paths: np.ndarray) -> np.ndarray:
    """Of paths over the same sites to the same end, those that earn more than all shorter ones."""
    keys = paths[:, [SITE, *range(MASK, paths.shape[1])]]
    order = np.lexsort((-paths[:, PROFIT], paths[:, TIME], *keys.T))
    paths, keys = paths[order], keys[order]
    group = np.cumsum((keys != np.roll(keys, 1, axis=0)).any(axis=1))
    rank = group * len(paths) + np.unique(paths[:, PROFIT], return_inverse=True)[1]
    return paths[rank > np.append(-1, np.maximum.accumulate(rank)[:-1])]


@compiled
def can_finish(ways: Ways, site: int, time: int, mask: int, floor: int) -> bool:
    """Whether some way from the other end fits in this time and earns more than the floor."""
    if time > ways.until:
        return True
    start, end = ways.first[site], ways.first[site + 1]
    low = start
    while low < end:
        middle = (low + end) // 2
        low, end = (middle + 1, end) if ways.time[middle] <= time else (low, middle)
    for label in range(end - 1, start - 1, -1):
        if ways.peak[label] <= floor:
            break
        if ways.profit[label] > floor and not ways.mask[label] & mask:
            return True
    return False


@compiled
def grow(
    roads: Roads, until: int, others: Ways, floor: int, labels: np.ndarray, over: np.ndarray
) -> int:
    """Fill in the labels in the order of their times. Return how many, or all if too many."""
    times, gains, latest, memory, bit, prizes, limit = roads
    best = np.full((len(times), 1 << MOST_MEMORY), _NOTHING)
    waiting, count = [(0, 0, 0, 0)], 0
    while waiting and not over[0]:
        if max(count + 1, len(waiting)) >= len(labels):
            return len(labels)
        time, loss, site, mask = heapq.heappop(waiting)
        part = mask
        while part and best[site, part] < -loss:
            part = part - 1 & mask
        if best[site, part] >= -loss:
            continue
        best[site, mask] = -loss
        labels[count, SITE], labels[count, TIME] = site, time
        labels[count, PROFIT], labels[count, MASK] = -loss, mask
        count += 1
        for other in range(len(times) if site or count == 1 else 0):
            arrival, profit = time + times[site, other], gains[site, other] - loss
            if arrival > min(latest[site, other], until) or mask & bit[site, other]:
                continue
            if profit <= best[other, 0] or (not other and others.until < 0):
                continue
            after = bit[other, site]
            for place in range(MOST_MEMORY):
                after |= bit[other, memory[site, place]] if mask >> place & 1 else 0
            after &= ~bit[other, other] if other else 0
            needed = floor - profit + prizes[other]
            if profit > best[other, after] and can_finish(
                others, other, limit - arrival, after, needed
            ):
                heapq.heappush(waiting, (arrival, -profit, other, after))
    return count


@compiled
def extend_paths(
    roads: Roads, home: Ways, floor: int, paths: np.ndarray, longer: np.ndarray, over: np.ndarray
) -> int:
    """Add a leg to each path in every way that can still earn more than the floor."""
    times, gains, latest, memory, bit, prizes, limit = roads
    count = 0
    for path in paths:
        site = path[SITE]
        for other in range(0 if over[0] else len(times)):
            time, profit = path[TIME] + times[site, other], path[PROFIT] + gains[site, other]
            if time > latest[site, other] or path[MASK + other // 63] >> other % 63 & 1:
                continue
            mask = 0
            for known in memory[other]:
                mask |= bit[other, known] * (path[MASK + known // 63] >> known % 63 & 1)
            needed = floor - profit + prizes[other]
            if can_finish(home, other, limit - time, mask, needed) if other else profit > floor:
                if count == len(longer):
                    return count
                for cell in range(MASK, len(path)):
                    longer[count, cell] = path[cell]
                longer[count, SITE], longer[count, TIME], longer[count, PROFIT] = (
                    other,
                    time,
                    profit,
                )
                longer[count, MASK + other // 63] |= (other > 0) << other % 63
                count += 1
    return count
