"""Cuts on one group's legs. Each is half a sum of valid rows, with all its numbers rounded down.

Write x(S) for the legs inside a set, a(v) for the loop at v, and d(v) for 1, or at the depot
the most trips that the group can make. The rows are the degree equations
(legs at v) + 2 a(v) = 2 d(v), the limits a(v) <= 1, and, where S parts site r from the depot,
x(S) + a(S) - a(r) <= d(S) - 1.
"""

from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.reading import RejectedError, listed, require, site_set, whole
from pdsc_verifier.compiling import compiled

BORDERS = "capacity", "apart"  # kinds of row
MOST_TEETH = 32
FINE = 2**14  # reliefs are added up in these parts, and rounded up afterwards


class Cut(NamedTuple):
    handle: np.ndarray  # 1 for each site whose degree equation is in the sum
    teeth: np.ndarray  # per site, a bit for each set S that holds it
    loops: np.ndarray  # the coefficients of a
    most: int


class BorderCut(NamedTuple):
    """The trips across a border, plus `share / rest` of each site left out, reach `trips`."""

    inside: np.ndarray
    trips: int
    rest: int
    share: np.ndarray

    def relief(self, weight: int) -> np.ndarray:
        full, part = np.divmod(weight * self.share, self.rest)
        return full * FINE - -part * FINE // self.rest


def read_border_cut(day: Day, row: list[Any], first_site: int) -> BorderCut:
    kind, _, members, named = listed(row, "a row on a border", 4)
    inside = site_set(members, "a cut's set", first_site, day.sites)
    counted = site_set(named, "the counted sites", 1, day.sites)
    load = counted * day.rules.load if kind == "capacity" else counted
    require((inside != inside[0])[load > 0].all(), "a counted site is on the depot's side")
    if kind == "apart":  # each has a trip of its own
        clique = np.flatnonzero(counted)
        shared = any(day.followers(site)[clique].any() for site in clique.tolist())
        require(not shared, "two sites of an apart row can share a trip")
        return BorderCut(inside, len(clique), 1, counted)
    # For each trip that is missing, at least `rest` of the weighed parcels is left out.
    capacity = day.rules.capacity
    require(0 < load.max() <= capacity, "the weighed parcels must each fit a truck")
    trips = -(-int(load.sum()) // capacity)
    rest = int(load.sum()) - (trips - 1) * capacity
    return BorderCut(inside, trips, rest, np.minimum(load, rest))


def read_subtour_cut(row: list[Any], sites: int) -> BorderCut:
    """One trip, which only the root's absence relieves."""
    inside = site_set(row[2], "a cut's set", 1, sites)
    root = site_set(row[3:], "a cut's root", 1, sites)
    require((root <= inside).all(), "a cut's set does not part its root from the depot")
    return BorderCut(inside, 1, 1, root)


def read_triple(row: list[Any], sites: int) -> tuple[np.ndarray, np.ndarray]:
    """Its members, and the sites that remember it."""
    members = site_set(row[1:4], "a triple", 1, sites)
    require(members.sum() == 3, "a triple needs three sites")
    return members, members | (site_set(row[4], "a triple's memory", 1, sites) if row[4:] else 1)


def read_cut(row: list[Any], sites: int, trips: int) -> Cut:
    match row:
        case ["subtour", _, inside, root]:
            return read_cut(["halved", 0, [], [[inside, root]] * 2, []], sites, trips)
        case ["halved", _, handle, teeth, lifted]:
            require(len(listed(teeth, "the teeth")) <= MOST_TEETH, "a cut has too many teeth")
        case _:
            raise RejectedError("a row is of no kind that a proof by legs has")
    demand = np.append(trips, np.ones(sites - 1, np.int64))
    in_handle = site_set(handle, "a handle", 0, sites)
    limited = site_set(lifted, "the lifted sites", 1, sites)
    loops, bits = 2 * in_handle + limited, np.zeros(sites, np.int64)
    most = int((2 * in_handle * demand + limited).sum())
    for bit, tooth in enumerate(teeth):
        inside = site_set(listed(tooth, "a tooth", 2)[0], "a cut's set", 0, sites)
        root = whole(tooth[1], "a cut's root", 1, sites - 1)
        require(inside[root] != inside[0], "a cut's set does not part its root from the depot")
        bits |= inside << bit
        loops += inside
        loops[root] -= 1
        most += int((inside * demand).sum()) - 1
    return Cut(in_handle, bits, loops // 2, most // 2)


@compiled
def add_cut(
    cut: Cut, weight: int, first: np.ndarray, destination: np.ndarray, costs: np.ndarray
) -> None:
    """The variables from site v are first[v]:first[v + 1]."""
    handle, teeth, loops, _ = cut
    for site in range(len(handle)):
        if not (handle[site] or teeth[site] or loops[site]):
            continue
        for variable in range(first[site], first[site + 1]):
            other = destination[variable]
            twice, shared = handle[site] + handle[other], teeth[site] & teeth[other]
            while shared:
                twice, shared = twice + 1, shared & shared - 1
            costs[variable] += weight * (loops[site] if other == site else twice // 2)
