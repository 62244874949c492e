"""Finding broken halved cuts, by Gaussian elimination modulo 2.

A sum of rows gives a broken cut if its right side is odd and its *waste* is under 1. The waste is
the rows' slack, plus, for each variable with an odd coefficient, its distance from the whole
number to which it is rounded. Eliminating the most fractional variables first makes waste small.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.legs.cuts import MOST_TEETH, Cut
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.bounds.legs.tight_sets import tight_sets
from pdsc.solver.bounds.relaxation import fractional
from pdsc_heuristics.jit import helper, kernel, wide

_MOST_WASTE = 0.9


class Sums(NamedTuple):
    """Each row holds the parities of its variables and right side, and then its ingredients."""

    table: np.ndarray
    distance: Floats  # per variable, the largest first
    slack: Floats  # per ingredient
    size: Floats  # per row, a measure of its ingredients
    waste: Floats  # per row, the least that it has had
    best: np.ndarray  # per row, its ingredients at that time


class Parts(NamedTuple):
    """A cut in the making."""

    marks: np.ndarray
    twice: Ints  # the coefficients of a, before halving
    roots: Ints
    chain: Ints  # per site, -1 less the tooth of its path of full legs, or 0


def broken_halved_cuts(support: Support, known: list[Cut], most: int) -> list[Cut]:
    """`known` are subtour cuts that may serve as teeth."""
    loose_legs, loose_sites = fractional(support.use), np.flatnonzero(fractional(support.absent))
    one, other = support.one[loose_legs], support.other[loose_legs]
    handles = np.unique(np.append(one, other))
    sets, roots = tight_sets(support, known)
    values = np.append(support.use[loose_legs], support.absent[loose_sites])
    distance = np.abs(values - np.rint(values))

    at_site = (handles[:, None] == one) | (handles[:, None] == other)
    degrees = np.hstack([at_site, np.zeros((len(handles), len(loose_sites)), bool)])
    in_set = sets[:, loose_sites] ^ (roots[:, None] == loose_sites)
    rows = np.vstack([degrees, np.hstack([sets[:, one] & sets[:, other], in_set])])
    slack = np.append(np.zeros(len(handles)), _slacks(support, sets, roots, support.use, False))
    # A degree equation has the even term 2 a(v), which does not count here.
    rounded = np.bincount(
        np.append(support.one, support.other), np.tile(np.rint(support.use), 2), len(support.absent)
    )
    odd = np.append(rounded[handles], _slacks(support, sets, roots, np.rint(support.use), True)) % 2

    order = np.argsort(-distance.round(6), kind="stable")
    table = np.hstack([rows[:, order], odd[:, None], np.eye(len(rows), dtype=bool)])
    sums = Sums(
        np.ascontiguousarray(table, np.uint8),
        distance[order],
        np.maximum(slack, 0),
        np.append(np.ones(len(handles)), 3.0 + sets.sum(axis=1)),
        np.full(len(rows), _MOST_WASTE),
        np.zeros((len(rows), len(rows)), np.uint8),
    )
    eliminate(sums)

    cuts = []
    found = np.flatnonzero(sums.waste < _MOST_WASTE)
    for row in found[np.argsort(sums.waste[found] + 0.01 * sums.best[found].sum(axis=1))][:most]:
        chosen = sums.best[row].astype(bool)
        teeth = chosen[len(handles) :]
        if cut := _halved(support, handles[chosen[: len(handles)]], sets[teeth], roots[teeth]):
            cuts.append(cut)
    return cuts


def _slacks(support: Support, sets: Bools, roots: Ints, use: Floats, rounded: bool) -> Floats:
    absent = np.rint(support.absent) if rounded else support.absent
    inside = np.einsum("ij,j->i", sets[:, support.one] & sets[:, support.other], use)
    visits = np.einsum("ij,j->i", sets, 1 - absent) + sets[:, 0] * (support.trips - 1)
    return visits - (1 - absent[roots]) - inside


def _halved(support: Support, handle: Ints, sets: Bools, roots: Ints) -> Cut | None:
    sites = len(support.absent)
    parts = Parts(
        np.zeros(sites, np.uint32),
        np.zeros(sites, np.int64),
        np.zeros(MOST_TEETH, np.int64),
        np.arange(sites),
    )
    if len(roots) > MOST_TEETH:
        return None
    teeth, twice_most = complete_cut(support, handle, sets, roots, parts)
    if teeth < 0:
        return None
    absences = (parts.twice >> 1).astype(np.int8)
    return Cut(support.group, parts.marks, absences, twice_most >> 1, parts.roots[:teeth], True)


@helper
def note_waste(sums: Sums, row: int) -> None:
    """An even right side is mended by rounding the most fractional variable the other way."""
    line, variables = sums.table[row], len(sums.distance)
    waste = farthest = 0.0
    for column in range(variables):
        if line[column]:
            waste += sums.distance[column]
            farthest = max(farthest, sums.distance[column])
    if not line[variables]:
        waste += 1 - 2 * farthest
    if waste < sums.waste[row]:
        for ingredient in range(len(sums.slack)):
            waste += line[variables + 1 + ingredient] * sums.slack[ingredient]
        if waste < sums.waste[row] - 1e-3:
            sums.waste[row] = waste
            for ingredient in range(len(sums.slack)):
                sums.best[row, ingredient] = line[variables + 1 + ingredient]


@kernel
def eliminate(sums: Sums) -> None:
    table = sums.table
    for column in range(len(sums.distance)):
        pivot, least = -1, np.inf
        for row in range(len(table)):
            cost = sums.size[row] + 1e4 * sums.slack[row]
            if table[row, column] and cost < least:
                pivot, least = row, cost
        if pivot < 0 or sums.slack[pivot] >= sums.distance[column]:
            continue
        for row in range(len(table)):
            if table[row, column] and row != pivot and sums.size[row] < np.inf:
                line, added = table[row], table[pivot]
                for place in range(len(line)):
                    line[place] ^= added[place]
                sums.size[row] += sums.size[pivot]
                note_waste(sums, row)
        sums.size[pivot] = np.inf  # each row is a pivot only once


@helper
def is_odd(marks: np.ndarray, one: int, other: int) -> bool:
    count, teeth = np.int64(marks[one] ^ marks[other]), np.int64(marks[one] & marks[other]) >> 1
    while teeth:
        count += 1
        teeth &= teeth - 1
    return count & 1 == 1


@helper
def add_to_tooth(support: Support, parts: Parts, tooth: int, site: int) -> int:
    """Return what the site adds to the right side."""
    parts.marks[site] |= 2 << tooth
    parts.twice[site] += 1
    return 1 if site else support.trips


@helper
def round_legs_up(support: Support, parts: Parts, teeth: int, turned: int) -> tuple[int, int]:
    """Add a tooth for each odd leg that is mostly in use, or for its whole path of full legs.

    The leg `turned` is rounded the other way. Return the teeth, and what the right side gains.
    """
    marks, absent, gain, first = parts.marks, support.absent, 0, teeth
    for leg in range(len(support.use)):
        one, other = support.one[leg], support.other[leg]
        rounds_up = (0.5 < support.use[leg] < 1.5) != (leg == turned)
        if not rounds_up or not is_odd(marks, one, other):
            continue
        tooth, full = teeth, one > 0 and support.use[leg] > 1 - 1e-6
        for earlier in range(first, teeth if full else first):
            if parts.chain[one] == -1 - earlier or parts.chain[other] == -1 - earlier:
                tooth = earlier
        if tooth == MOST_TEETH:
            return -1, 0
        if tooth == teeth:
            root = one if absent[one] <= absent[other] else other
            for site in range(1, 0 if one else len(absent)):  # with the depot, r lies outside
                if site != other and (root == 0 or root == other or absent[site] < absent[root]):
                    root = site
            if root == 0 or (root == other and not one):
                return -1, 0
            parts.roots[tooth] = root
            parts.twice[root] -= 1
            teeth, gain = teeth + 1, gain - 1
        for site in (one, other):
            if not marks[site] & (2 << tooth):
                gain += add_to_tooth(support, parts, tooth, site)
            if full:
                parts.chain[site] = -1 - tooth
    return teeth, gain


@kernel
def complete_cut(
    support: Support, handle: Ints, sets: Bools, roots: Ints, parts: Parts
) -> tuple[int, int]:
    """Add up the rows, and round. Return the teeth, or -1, and twice the right side."""
    turned = wide(-1)
    for _ in range(2):
        twice_most = 0
        for site in range(len(parts.marks)):
            parts.marks[site] = parts.twice[site] = parts.chain[site] = 0
        for site in handle:
            parts.marks[site], parts.twice[site] = 1, 2
            twice_most += 2 if site else 2 * support.trips
        for tooth in range(len(roots)):
            parts.roots[tooth] = roots[tooth]
            parts.twice[roots[tooth]] -= 1
            twice_most -= 1
            for site in range(len(parts.marks)):
                if sets[tooth, site]:
                    twice_most += add_to_tooth(support, parts, tooth, site)
        nearest, doubt = -1, 0.5
        for leg in range(len(support.use)):
            odd = is_odd(parts.marks, support.one[leg], support.other[leg])
            if odd and abs(support.use[leg] - 0.5) < doubt:
                nearest, doubt = leg, abs(support.use[leg] - 0.5)
        teeth, gain = round_legs_up(support, parts, len(roots), turned)
        twice_most += gain
        spare = 0
        for site in range(1, len(parts.marks)):
            if parts.twice[site] & 1:
                if abs(support.absent[site] - 0.5) < doubt:
                    spare, doubt = site, abs(support.absent[site] - 0.5)
                if support.absent[site] > 0.5:
                    parts.twice[site] += 1
                    twice_most += 1
        if spare and not twice_most & 1:
            change = -1 if support.absent[spare] > 0.5 else 1
            parts.twice[spare] += change
            twice_most += change
        if twice_most & 1:
            return teeth, twice_most
        turned = nearest
    return -1, 0
