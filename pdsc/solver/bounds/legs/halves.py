"""From a sum of rows to its halved cut, with each odd variable rounded to where the point is."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.legs.cuts import MOST_TEETH, Cut
from pdsc.solver.bounds.legs.support import Support
from pdsc_heuristics.jit import Record, helper, kernel, record, wide

_NONE = -1


class Parts(NamedTuple):
    """A cut in the making."""

    marks: np.ndarray
    twice: Ints  # the coefficients of a, before halving
    roots: Ints
    path_tooth: Ints  # per site, the tooth of its path of full legs
    count: Record  # of the teeth, and the right side before halving


def halved_cut(support: Support, handle: Ints, sets: Bools, roots: Ints) -> Cut | None:
    sites = len(support.absent)
    parts = Parts(
        np.zeros(sites, np.uint32),
        np.zeros(sites, np.int64),
        np.zeros(MOST_TEETH, np.int64),
        np.zeros(sites, np.int64),
        record(teeth=np.int64, twice_most=np.int64),
    )
    if len(roots) > MOST_TEETH or not complete_cut(support, handle, sets, roots, parts):
        return None
    absences, most = (parts.twice >> 1).astype(np.int8), int(parts.count.twice_most) >> 1
    return Cut(support.group, parts.marks, absences, most, parts.roots[: parts.count.teeth], True)


@helper
def is_odd(marks: np.ndarray, one: int, other: int) -> bool:
    """Whether the leg is in an odd number of the rows."""
    count = wide(marks[one] ^ marks[other]) & 1
    teeth = wide(marks[one] & marks[other]) >> 1
    while teeth:
        count += 1
        teeth &= teeth - 1
    return count & 1 == 1


@helper
def begin_tooth(parts: Parts, root: int) -> int:
    tooth = parts.count.teeth
    parts.roots[tooth] = root
    parts.twice[root] -= 1
    parts.count.twice_most -= 1
    parts.count.teeth += 1
    return tooth


@helper
def add_to_tooth(support: Support, parts: Parts, tooth: int, site: int) -> None:
    if not parts.marks[site] & (2 << tooth):
        parts.marks[site] |= 2 << tooth
        parts.twice[site] += 1
        parts.count.twice_most += 1 if site else support.trips


@helper
def add_up_rows(support: Support, handle: Ints, sets: Bools, roots: Ints, parts: Parts) -> None:
    parts.count.teeth = parts.count.twice_most = 0
    for site in range(len(parts.marks)):
        parts.marks[site], parts.twice[site], parts.path_tooth[site] = 0, 0, _NONE
    for site in handle:
        parts.marks[site], parts.twice[site] = 1, 2
        parts.count.twice_most += 2 if site else 2 * support.trips
    for root in roots:
        tooth = begin_tooth(parts, root)
        for site in range(len(parts.marks)):
            if sets[tooth, site]:
                add_to_tooth(support, parts, tooth, site)


@helper
def most_doubtful_leg(support: Support, parts: Parts) -> tuple[int, float]:
    """Of the odd ones, and how far it is from a half."""
    nearest, doubt = _NONE, 0.5
    for leg in range(len(support.use)):
        odd = is_odd(parts.marks, support.one[leg], support.other[leg])
        if odd and abs(support.use[leg] - 0.5) < doubt:
            nearest, doubt = leg, abs(support.use[leg] - 0.5)
    return nearest, doubt


@helper
def root_for_leg(support: Support, one: int, other: int) -> int:
    """The most visited site that the leg parts from the depot, or 0."""
    absent = support.absent
    if one:
        return one if absent[one] <= absent[other] else other
    root = 0
    for site in range(1, len(absent)):
        if site != other and (not root or absent[site] < absent[root]):
            root = site
    return root


@helper
def round_legs_up(support: Support, parts: Parts, turned: int) -> bool:
    """Add a tooth for each odd leg that is mostly in use, or for its whole path of full legs.

    The leg `turned` is rounded the other way. Return whether every leg got its tooth.
    """
    for leg in range(len(support.use)):
        one, other = wide(support.one[leg]), wide(support.other[leg])
        rounds_up = (0.5 < support.use[leg] < 1.5) != (leg == turned)
        if not rounds_up or not is_odd(parts.marks, one, other):
            continue
        full = one > 0 and support.use[leg] > 1 - 1e-6
        tooth = max(parts.path_tooth[one], parts.path_tooth[other]) if full else _NONE
        if tooth == _NONE:
            root = root_for_leg(support, one, other)
            if not root or parts.count.teeth == MOST_TEETH:
                return False
            tooth = begin_tooth(parts, root)
        for site in (one, other):
            add_to_tooth(support, parts, tooth, site)
            if full:
                parts.path_tooth[site] = tooth
    return True


@helper
def round_absences(support: Support, parts: Parts, doubt: float) -> None:
    """If the right side is then even, one that is nearer a half than `doubt` goes the other way."""
    turned = 0
    for site in range(1, len(parts.marks)):
        if parts.twice[site] & 1:
            if abs(support.absent[site] - 0.5) < doubt:
                turned, doubt = site, abs(support.absent[site] - 0.5)
            if support.absent[site] > 0.5:
                parts.twice[site] += 1
                parts.count.twice_most += 1
    if turned and not parts.count.twice_most & 1:
        change = -1 if support.absent[turned] > 0.5 else 1
        parts.twice[turned] += change
        parts.count.twice_most += change


@kernel
def complete_cut(support: Support, handle: Ints, sets: Bools, roots: Ints, parts: Parts) -> bool:
    """Return whether the right side is odd. If it is not at first, one leg is turned."""
    turned = wide(_NONE)
    for _ in range(2):
        add_up_rows(support, handle, sets, roots, parts)
        doubtful, doubt = most_doubtful_leg(support, parts)
        if not round_legs_up(support, parts, turned):
            return False
        round_absences(support, parts, doubt)
        if parts.count.twice_most & 1:
            return True
        turned = doubtful
    return False
