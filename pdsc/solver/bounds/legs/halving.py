"""Finding broken halved cuts, by Gaussian elimination modulo 2.

A sum of rows gives a broken cut if its right side is odd and its *waste* is under 1. The waste is
the rows' slack, plus, for each variable with an odd coefficient, its distance from the whole
number to which it is rounded. Eliminating the most fractional variables first makes waste small.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.legs.cuts import Cut
from pdsc.solver.bounds.legs.halves import halved_cut
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.bounds.legs.tight_sets import tight_sets
from pdsc.solver.bounds.relaxation import fractional
from pdsc_heuristics.jit import helper, kernel

_MOST_WASTE, _WASTE_PER_INGREDIENT = 0.9, 0.01


class Sums(NamedTuple):
    """Each row holds the parities of its variables and right side, and then its ingredients."""

    table: np.ndarray
    distance: Floats  # per variable, the largest first
    slack: Floats  # per ingredient
    size: Floats  # per row, a measure of its ingredients
    waste: Floats  # per row, the least that it has had
    best: np.ndarray  # per row, its ingredients at that time


def broken_halved_cuts(support: Support, known: list[Cut], most: int) -> list[Cut]:
    """`known` are subtour cuts that may serve as teeth."""
    loose = fractional(support.use)
    handles = np.unique(np.append(support.one[loose], support.other[loose]))
    sets, roots = tight_sets(support, known)
    sums = _single_rows(support, handles, sets, roots)
    eliminate(sums)

    found = np.flatnonzero(sums.waste < _MOST_WASTE)
    merit = sums.waste[found] + _WASTE_PER_INGREDIENT * sums.best[found].sum(axis=1)
    cuts = []
    for row in found[np.argsort(merit)][:most]:
        in_handle, teeth = np.split(sums.best[row].astype(bool), [len(handles)])
        if cut := halved_cut(support, handles[in_handle], sets[teeth], roots[teeth]):
            cuts.append(cut)
    return cuts


def _single_rows(support: Support, handles: Ints, sets: Bools, roots: Ints) -> Sums:
    """The degree equations of the `handles`, and then the sets' subtour rows."""
    loose_legs, loose_sites = fractional(support.use), np.flatnonzero(fractional(support.absent))
    one, other = support.one[loose_legs], support.other[loose_legs]
    values = np.append(support.use[loose_legs], support.absent[loose_sites])
    distance = np.abs(values - np.rint(values))
    order = np.argsort(-distance.round(6), kind="stable")

    # A degree equation has the even term 2 a(v), which does not count here.
    legs_at_site = (handles[:, None] == one) | (handles[:, None] == other)
    degrees = np.hstack([legs_at_site, np.zeros((len(handles), len(loose_sites)), bool)])
    absences_in_set = sets[:, loose_sites] ^ (roots[:, None] == loose_sites)
    subtours = np.hstack([sets[:, one] & sets[:, other], absences_in_set])
    rows = np.vstack([degrees, subtours])[:, order]

    whole_use, ends = np.rint(support.use), np.append(support.one, support.other)
    whole_degrees = np.bincount(ends, np.tile(whole_use, 2), len(support.absent))
    whole_slacks = _slacks(support, sets, roots, whole_use, np.rint(support.absent))
    odd = np.append(whole_degrees[handles], whole_slacks) % 2
    slacks = _slacks(support, sets, roots, support.use, support.absent)

    table = np.hstack([rows, odd[:, None], np.eye(len(rows), dtype=bool)])
    return Sums(
        table=np.ascontiguousarray(table, np.uint8),
        distance=distance[order],
        slack=np.append(np.zeros(len(handles)), slacks.clip(0)),
        size=np.append(np.ones(len(handles)), 3.0 + sets.sum(axis=1)),
        waste=np.full(len(rows), _MOST_WASTE),
        best=np.zeros((len(rows), len(rows)), np.uint8),
    )


def _slacks(support: Support, sets: Bools, roots: Ints, use: Floats, absent: Floats) -> Floats:
    inside = np.einsum("ij,j->i", sets[:, support.one] & sets[:, support.other], use)
    visits = np.einsum("ij,j->i", sets, 1 - absent) + sets[:, 0] * (support.trips - 1)
    return visits - (1 - absent[roots]) - inside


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
