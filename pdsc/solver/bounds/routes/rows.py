"""The rows that come and go in the route LP, in one form that gives any route's coefficient."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.borders.cut import BorderCut
from pdsc.solver.bounds.room import Budget, Room
from pdsc_heuristics.jit import helper, kernel

# What a row counts along a route, by its marks on the sites.
BUDGET = 0  # nothing
USES = 1  # the legs from a site with the first mark to one with the second
CROSSINGS = 2  # the legs with just one marked end
TOUCHES = 3  # 2 if any stop is marked
PAIRS = 4  # every second stop with the first mark, while each site between has the second
FIRST, SECOND = 1, 2


@dataclass(frozen=True, eq=False)
class RouteRow:
    """`sign` times that count, plus `flights @ flown`, is at most `most`."""

    kind: int
    marks: np.ndarray
    sign: int
    most: float
    flights: Floats
    source: Any = field(repr=False)  # its statement, or the cut that it stands for

    def statement(self) -> list[Any]:
        return self.source if isinstance(self.source, list) else self.source.statement()

    def for_sets(self) -> "RouteRow":
        """The same row or a stronger one, where only a route's set of sites counts."""
        if self.kind == PAIRS:
            return triple_row(np.flatnonzero(self.marks & FIRST), np.ones(len(self.marks), bool))
        kind = TOUCHES if self.kind == CROSSINGS else self.kind
        return RouteRow(kind, self.marks, self.sign, self.most, self.flights, self.source)


class RowTable(NamedTuple):
    """Rows side by side, for the kernels."""

    kinds: Ints
    signs: Ints
    marks: np.ndarray
    flights: Floats

    @classmethod
    def of(cls, rows: Sequence[Budget | RouteRow], room: Room) -> "RowTable":
        shape = len(rows), len(room.flight_shares)
        kinds, signs = np.full(len(rows), BUDGET), np.ones(len(rows), np.int64)
        marks, flights = np.zeros(shape, np.uint8), np.zeros(shape)
        for place, row in enumerate(rows):
            if isinstance(row, RouteRow):
                kinds[place], signs[place] = row.kind, row.sign
                marks[place], flights[place] = row.marks, row.flights
            else:
                flights[place] = room.on_flights(row)
        return cls(kinds, signs, marks, flights)

    def counts(self, stops: Ints) -> Floats:
        """[route, row], with their signs."""
        counts = np.zeros((len(stops), len(self.kinds)))
        fill_counts(self.kinds, self.marks, stops, counts)
        return counts * self.signs


def border_row(cut: BorderCut) -> RouteRow:
    """Each trip into the set crosses its border twice."""
    marks = cut.inside.astype(np.uint8)
    return RouteRow(CROSSINGS, marks, -1, -2 * cut.trips, -2 * cut.relief, cut)


def leg_row(sites: int, leg: tuple[int, int], directed: bool, sign: int, most: int) -> RouteRow:
    """The leg from the depot to itself stands for all that leave it."""
    marks = np.zeros(sites, np.uint8)
    if leg == (0, 0):
        marks[0], marks[1:] = FIRST, SECOND
    else:
        marks[list(leg)] = (FIRST, SECOND) if directed else FIRST | SECOND
    return RouteRow(USES, marks, sign, most, np.zeros(sites), ["leg", *leg, sign])


def triple_row(members: Ints, memory: Bools) -> RouteRow:
    """At most one route serves two or more of three sites. Forgetting a visit only counts less."""
    marks = (SECOND * memory).astype(np.uint8)
    marks[0], marks[members] = SECOND, FIRST | SECOND
    statement = ["triple", *members.tolist()]
    if not marks.all():
        statement.append(np.flatnonzero(marks == SECOND)[1:].tolist())
    return RouteRow(PAIRS, marks, 1, 1, np.zeros(len(marks)), statement)


@helper
def count_along(kind: int, marks: np.ndarray, stops: Ints) -> int:
    count, paired = 0, True
    for position in range(1, len(stops)):
        if not (stops[position - 1] or stops[position]):
            break
        before, here = marks[stops[position - 1]], marks[stops[position]]
        if kind == USES:
            count += before & FIRST != 0 and here & SECOND != 0
        elif kind == CROSSINGS:
            count += before != here
        elif kind == TOUCHES:
            count |= 2 * here
        elif here & FIRST:
            count, paired = count + (not paired), not paired
        elif not here:
            paired = True
    return count


@kernel
def fill_counts(kinds: Ints, marks: np.ndarray, stops: Ints, counts: Floats) -> None:
    """`counts` is [route, row]."""
    for row in range(len(kinds)):
        for route in range(len(stops) if kinds[row] != BUDGET else 0):
            counts[route, row] = count_along(kinds[row], marks[row], stops[route])


@kernel
def add_leg_gains(kinds: Ints, marks: np.ndarray, weights: Ints, gains: Ints) -> None:
    """For the rows that count legs, with weights that have their signs."""
    for row in range(len(kinds)):
        own, weight, crossing = marks[row], weights[row], kinds[row] == CROSSINGS
        for one in range(len(own) if weight and (crossing or kinds[row] == USES) else 0):
            for other in range(len(own) if own[one] & FIRST else 0):
                if crossing and not own[other]:
                    gains[one, other] -= weight
                    gains[other, one] -= weight
                elif not crossing and own[other] & SECOND:
                    gains[one, other] -= weight
