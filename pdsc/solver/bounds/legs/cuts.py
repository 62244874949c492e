"""Cuts on the legs of one group of trucks, in a form that gives any leg's coefficient.

Write x(S) for the legs inside a set of sites, a(v) for 1 if the group leaves site v out, a(0) for
the trips that it might make but does not, and d(v) for 1, or at the depot for the most trips: one a
truck, unless they reload. Each site has the *degree equation*
 (legs at v) + 2 a(v) = 2 d(v).

A *subtour cut*: if S parts site r from the depot, its border is crossed twice unless r is left
out. By the degree equations, that is x(S) + a(S) - a(r) <= d(S) - 1.

A *halved cut* adds up the degree equations of a handle, some subtour cuts (the teeth) and some
limits a(v) <= 1. It is then halved, and all its numbers are rounded down. That is valid because
every variable is a whole number from 0 up. Blossoms and combs are of this kind.

A *border cut* is one of `borders`, written like a subtour cut. One whose group is past the last
is on the legs of all groups together, and on the flights.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.borders.cut import BorderCut
from pdsc_heuristics.jit import helper, kernel

MOST_TEETH = 31


class Cut(NamedTuple):
    group: int
    marks: np.ndarray  # per site: bit 0 for the handle or the subtour's set, and a bit per tooth
    absences: np.ndarray  # the coefficients of a
    most: int
    roots: Ints  # the site r of a subtour cut, or of each tooth
    halved: bool
    border: BorderCut | None = None

    def statement(self) -> list[Any]:
        handle = np.flatnonzero(self.marks & 1).tolist()
        if border := self.border:
            return [border.kind, self.group, handle, np.flatnonzero(border.counted).tolist()]
        if not self.halved:
            return ["subtour", self.group, handle, int(self.roots[0])]
        twice = 2 * (self.marks & 1).astype(np.int64)
        teeth = []
        for bit, root in enumerate(self.roots.tolist(), 1):
            inside = self.marks >> bit & 1
            teeth.append([np.flatnonzero(inside).tolist(), root])
            twice += inside
            twice[root] -= 1
        lifted = np.flatnonzero(2 * self.absences > twice).tolist()
        return ["halved", self.group, handle, teeth, lifted]


class Legs(NamedTuple):
    """In the order of their origins. A loop at v stands for a(v)."""

    origin: Ints
    destination: Ints
    first: Ints  # the legs from v are first[v]:first[v + 1]

    @classmethod
    def of(cls, origin: Ints, destination: Ints, sites: int) -> "Legs":
        return cls(origin, destination, np.searchsorted(origin, np.arange(sites + 1)))

    def some(self, chosen: np.ndarray) -> "Legs":
        return Legs.of(self.origin[chosen], self.destination[chosen], len(self.first) - 1)


class CutTable:
    """Cuts side by side, for the kernels."""

    def __init__(self, sites: int) -> None:
        self.cuts: list[Cut] = []
        self.marks = np.zeros((64, sites), np.uint32)
        self.absences = np.zeros((64, sites))
        self.most, self.group, self.last_used = np.zeros((3, 64), np.int64)
        self._numbers: dict[bytes, int] = {}

    def number(self, cut: Cut) -> int:
        """The cut's place in the table, to which it is added if it is new."""
        key = bytes([cut.group]) + cut.marks.tobytes() + cut.absences.tobytes()
        key = hashlib.sha1(key + str(cut.most).encode()).digest()
        number = self._numbers.setdefault(key, len(self.cuts))
        if number == len(self.cuts):
            if number == len(self.most):
                for name in ("marks", "absences", "most", "group", "last_used"):
                    setattr(self, name, np.concatenate([getattr(self, name)] * 2))
            self.cuts.append(cut)
            self.marks[number], self.absences[number] = cut.marks, cut.absences
            self.most[number], self.group[number] = cut.most, cut.group
        return number

    def coefficients(self, numbers: Ints, legs: Legs) -> np.ndarray:
        table = np.zeros((len(numbers), len(legs.origin)))
        fill_coefficients(self.marks, self.absences, numbers, legs, table)
        return table

    def weighted(self, numbers: Ints, weights: Floats, legs: Legs) -> Floats:
        """Per leg, its coefficients in these cuts times their weights."""
        totals = np.zeros(len(legs.origin))
        add_weighted(self.marks, self.absences, numbers, weights, legs, totals)
        return totals


@helper
def coefficient(marks: np.ndarray, absences: np.ndarray, origin: int, destination: int) -> float:
    if origin == destination:
        return absences[origin]
    one, other = np.int64(marks[origin]), np.int64(marks[destination])
    twice, teeth = (one & 1) + (other & 1), (one & other) >> 1
    while teeth:
        twice += 1
        teeth &= teeth - 1
    return float(twice >> 1)


@kernel
def fill_coefficients(
    marks: np.ndarray, absences: np.ndarray, numbers: Ints, legs: Legs, table: np.ndarray
) -> None:
    for row in range(len(numbers)):
        own_marks, own_absences = marks[numbers[row]], absences[numbers[row]]
        for site in range(len(own_marks)):
            if own_marks[site] or own_absences[site]:
                for leg in range(legs.first[site], legs.first[site + 1]):
                    other = legs.destination[leg]
                    table[row, leg] = coefficient(own_marks, own_absences, site, other)


@kernel
def add_weighted(
    marks: np.ndarray,
    absences: np.ndarray,
    numbers: Ints,
    weights: Floats,
    legs: Legs,
    totals: Floats,
) -> None:
    for row in range(len(numbers)):
        own_marks, own_absences = marks[numbers[row]], absences[numbers[row]]
        for site in range(len(own_marks)):
            if own_marks[site] or own_absences[site]:
                for leg in range(legs.first[site], legs.first[site + 1]):
                    other = legs.destination[leg]
                    totals[leg] += weights[row] * coefficient(own_marks, own_absences, site, other)
