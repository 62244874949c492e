"""Rounded capacity cuts, which allow for flown sites, and a greedy search for broken ones.

Take a set of sites, and among them parcels that each fit a truck of Q and weigh W together. Let
k = ceil(W / Q) and r = W - (k - 1) Q. With fewer than k trips into the set, at least r is left
behind for each trip that is missing. So the trips into the set, plus min(1, w / r) for each of
those parcels that is left out, are at least k.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.borders.cut import BorderCut, BrokenSet, Traffic
from pdsc_heuristics.data import Rules
from pdsc_heuristics.jit import helper, kernel

_VIOLATION = 0.02
# Each search weighs the parcels that are left out less than so much, and prefers heavy ones or not.
_SEARCHES = ((0.5, 0.0), (0.5, 1.0), (0.95, 0.5))
_CUTS_PER_SEED = 3


def capacity_cut(rules: Rules, inside: Bools, weighed: Bools) -> BorderCut:
    weight = int(rules.load[weighed].sum())
    trips = -(-weight // rules.capacity)
    rest = weight - (trips - 1) * rules.capacity
    return BorderCut("capacity", inside, weighed, trips, np.minimum(rules.load / rest, 1) * weighed)


class Shares(NamedTuple):
    """A fractional plan as an undirected graph. Those from v are first[v]:first[v + 1]."""

    first: Ints
    head: Ints
    use: Floats
    absent: Floats
    load: Ints  # 0 for a parcel that is not weighed
    capacity: int


class Growth(NamedTuple):
    order: Ints  # [seed]: the sites in the order in which its set took them
    sizes: Ints  # [seed, cut]: of the set, or minus that if the cut is on all the other sites
    violations: Floats
    attached: Floats  # per site, its legs to the set, or -1 once it is inside
    frontier: Ints


def overloaded_sets(rules: Rules, traffic: Traffic) -> list[BrokenSet]:
    """The score of each is how much its cut is broken, for its size."""
    sites, absent, (first, head, places) = len(traffic.absent), traffic.absent, traffic.by_site()
    use, found = np.tile(traffic.use, 2)[places], dict[bytes, BrokenSet]()
    for doubt, greed in _SEARCHES if absent[1:].any() else _SEARCHES[:2]:
        weighed = (absent < doubt) & (rules.load <= rules.capacity) & (rules.load > 0)
        shares = Shares(first, head, use, absent, rules.load * weighed, rules.capacity)
        growth = Growth(
            np.zeros((sites, sites), np.int64),
            np.zeros((sites, _CUTS_PER_SEED), np.int64),
            np.full((sites, _CUTS_PER_SEED), _VIOLATION),
            np.zeros(sites),
            np.zeros(sites, np.int64),
        )
        grow_sets(shares, np.flatnonzero(weighed & (absent > 1e-6)), greed, growth)
        for seed, cut in np.argwhere(growth.sizes).tolist():
            size, inside = growth.sizes[seed, cut], np.zeros(sites, bool)
            inside[growth.order[seed, : abs(size)]] = True
            inside[1:] ^= size < 0
            score = growth.violations[seed, cut] / (3 + abs(size)) ** 0.25
            if (own := inside & weighed).any():  # second visits can make any set look broken
                found[np.packbits([inside, own]).tobytes()] = BrokenSet(score, inside, own)
    return list(found.values())


@helper
def violation(
    shares: Shares, doubtful: Ints, growth: Growth, crossing: float, weight: int, own: bool
) -> float:
    """Of the cut on the set, or else on all the other sites."""
    trips = (weight + shares.capacity - 1) // shares.capacity
    missing, rest = trips - crossing / 2, weight - (trips - 1) * shares.capacity
    for index in range(len(doubtful) if missing > _VIOLATION else 0):
        site = doubtful[index]
        if (growth.attached[site] < 0) == own:
            missing -= shares.absent[site] * min(shares.load[site] / rest, 1.0)
    return missing


@kernel
def grow_sets(shares: Shares, doubtful: Ints, greed: float, growth: Growth) -> None:
    """From each site, keep adding the one that widens the border least.

    Each seed keeps its most broken cut on one or two trips, on more, and on the other sites.
    """
    attached, frontier, total, at_depot = growth.attached, growth.frontier, 0, 0.0
    for site in range(len(attached)):
        total += shares.load[site]
    for leg in range(shares.first[1]):
        at_depot += shares.use[leg]
    for seed in range(1, len(attached)):
        for site in range(len(attached)):
            attached[site] = 0
        frontier[0], waiting, size, weight, crossing = seed, int(shares.load[seed] > 0), 0, 0, 0.0
        while waiting:
            best, most = 0, -np.inf
            for index in range(waiting):
                site = frontier[index]
                heft = greed * shares.load[site] / shares.capacity
                score = attached[site] - (1 - shares.absent[site]) * (1 - heft)
                if score > most:
                    best, most = index, score
            site, waiting = frontier[best], waiting - 1
            frontier[best], growth.order[seed, size] = frontier[waiting], site
            crossing += 2 * (1 - shares.absent[site] - attached[site])
            size, weight, attached[site] = size + 1, weight + shares.load[site], -1
            for leg in range(shares.first[site], shares.first[site + 1]):
                head = shares.head[leg]
                if head and attached[head] == 0:
                    frontier[waiting], waiting = head, waiting + 1
                if attached[head] >= 0:
                    attached[head] += shares.use[leg]
            for own in (True, False):
                border = crossing if own else crossing + at_depot - 2 * attached[0]
                broken = violation(
                    shares, doubtful, growth, border, weight if own else total - weight, own
                )
                cut = int(weight > 2 * shares.capacity) if own else 2
                if broken > growth.violations[seed, cut] + 1e-3:
                    growth.violations[seed, cut] = broken
                    growth.sizes[seed, cut] = size if own else -size
