"""Partition crossover: the best of two tours, region by region.

Two good tours share most legs, and differ in separate patches. A round that ends worse as a whole
is often better in some patches, and those can be taken over one by one.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.jit import Floats, Ints

MOST_PATCHES = 14  # every subset of them is priced
MOST_TRIES = 20

Legs = set[
    tuple[int, int]
]  # undirected; (v, v) is a flight, and (v, 0) the way back from a lone stop


class Patch(NamedTuple):
    legs: Legs  # those that only one of the tours has
    driving: float  # what taking it over adds
    flying: float


def children(
    times: Ints, flying: Floats, tour: Ints, other: Ints, reserve: float
) -> Iterator[Ints]:
    """Better tours for one truck on symmetric times, from the other's patches, the best first.

    `flying` is what each site adds to the drones' finish, on top of `reserve`. A tour may call at
    the depot on its way, and nothing here knows of any rule.
    """
    if min(len(tour), len(other)) < 2:
        return
    ours, theirs = _legs(tour, len(times)), _legs(other, len(times))
    differing = _patches(ours ^ theirs, apart_at_depot=not tour.all())
    patches = [_price(times, flying, ours, legs) for legs in differing]
    patches = sorted(patches, key=lambda patch: patch.driving + patch.flying)[: 3 * MOST_PATCHES]
    patches = [patch for patch in patches if _follow(ours ^ patch.legs) is not None][:MOST_PATCHES]

    whole = _price(times, flying, set(), ours)
    driving, finish = np.array([whole.driving]), np.array([whole.flying + reserve])
    for patch in patches:  # bit i of a subset's index says whether it takes patch i
        driving = np.append(driving, driving + patch.driving)
        finish = np.append(finish, finish + patch.flying)
    cost = np.maximum(driving, finish) + (driving + finish) / 1000
    for subset in np.argsort(cost, kind="stable")[:MOST_TRIES]:
        if cost[subset] >= cost[0]:
            break
        taken = (patch.legs for bit, patch in enumerate(patches) if subset >> bit & 1)
        if (child := _follow(ours ^ set().union(*taken))) is not None:
            yield child


def _legs(tour: Ints, sites: int) -> Legs:
    stops = tour.tolist()
    flown = set(range(1, sites)).difference(stops)
    legs = Legs((v, v) for v in flown)
    for leg in pairwise([0, *stops, 0]):
        legs.add(leg if leg[::-1] in legs else (min(leg), max(leg)))
    return legs


def _price(times: Ints, flying: Floats, ours: Legs, legs: Legs) -> Patch:
    signed = [(-1 if (a, b) in ours else 1, a, b) for a, b in legs]
    driving = sum(sign * times[a, b] for sign, a, b in signed)
    return Patch(legs, driving, sum(sign * flying[a] for sign, a, b in signed if a == b))


def _legs_at(legs: Legs) -> dict[int, list[tuple[int, int]]]:
    legs_at = defaultdict(list)
    for leg in sorted(legs):
        for end in set(leg):
            legs_at[end].append(leg)
    return legs_at


def _patches(differing: Legs, apart_at_depot: bool) -> list[Legs]:
    """The connected parts of a set of legs."""
    legs_at, patches = _legs_at(differing), []
    if apart_at_depot:
        legs_at.pop(0, None)
    while legs_at:
        frontier, patch = [next(iter(legs_at))], Legs()
        while frontier:
            for leg in legs_at.pop(frontier.pop(), ()):
                patch.add(leg)
                frontier += leg
        patches.append(patch)
    return patches


def _follow(legs: Legs) -> Ints | None:
    """The tour from the depot, or None if some legs make a ring without it."""
    driven = {(a, b) for a, b in legs if a != b}
    legs_at, stops = _legs_at(driven), [0]
    while onward := [leg for leg in legs_at[stops[-1]] if leg in driven]:
        driven.remove(onward[0])
        stops.append(sum(onward[0]) - stops[-1])
    return None if driven else np.array(stops[1:-1], np.int64)
