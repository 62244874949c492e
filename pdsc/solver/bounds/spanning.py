"""Cheapest spanning trees, in which each site may be tied straight to the depot."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc_heuristics.jit import helper, kernel

UNIT = 1024  # what a tick of driving costs, so that prices can be whole numbers


class Surcharges(NamedTuple):
    first: Ints  # those on the legs at v are first[v]:first[v + 1]
    head: Ints
    amount: Floats
    degree: Floats  # per site, on each of its legs
    height: Floats  # a leg gets back the difference between its ends


@helper
def leader(group: Ints, site: int) -> int:
    while group[site] != site:
        group[site] = group[group[site]]
        site = group[site]
    return site


@kernel
def take_cheapest(order: Ints, one: Ints, other: Ints, group: Ints, taken: Floats) -> None:
    """Kruskal's rule over some legs, which are followed by a tie for each site."""
    for leg in order:
        a = leader(group, one[leg] if leg < len(one) else leg - len(one))
        b = leader(group, other[leg] if leg < len(one) else 0)
        if a != b:
            group[max(a, b)], taken[leg] = min(a, b), 1


@kernel
def span(
    times: Ints,
    symmetric: bool,
    shift: Ints,
    extra: Surcharges,
    left: Ints,
    reach: Floats,
    parent: Ints,
) -> None:
    """Prim's rule over all legs. `reach` starts as the ties, and ends as each site's own leg."""
    count, site = len(left), 0
    while count > 1:
        own = extra.degree[site]
        for leg in range(extra.first[site], extra.first[site + 1]):
            extra.degree[extra.head[leg]] += extra.amount[leg]
        nearest, least, kept = 0, np.inf, 0
        for index in range(count):
            other = left[index]
            if other == site:
                continue
            left[kept], kept = other, kept + 1
            cost = UNIT * times[site, other] + shift[site] - shift[other]
            if not symmetric:
                cost = min(cost, UNIT * times[other, site] + shift[other] - shift[site])
            total = cost + own + extra.degree[other] - abs(extra.height[site] - extra.height[other])
            if site and total < reach[other]:
                reach[other], parent[other] = total, site
            if reach[other] < least:
                nearest, least = other, reach[other]
        for leg in range(extra.first[site], extra.first[site + 1]):
            extra.degree[extra.head[leg]] -= extra.amount[leg]
        site, count = nearest, kept
