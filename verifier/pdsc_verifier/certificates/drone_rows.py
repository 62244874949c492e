"""Rows that limit which sites can be flown together, and the flights' part of the cost row."""

import functools
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.jobs import least_cost
from pdsc_verifier.certificates.packing import cannot_fly, cannot_fly_enough
from pdsc_verifier.certificates.reading import listed, require, site_set, whole, wholes
from pdsc_verifier.certificates.units import NEVER
from pdsc_verifier.certificates.watch import within
from pdsc_verifier.compiling import compiled

FULL = 55_440  # the parts of a whole in a table
ROW_SCALE = 1000  # each of these rows, and a length row, is multiplied by this
LARGEST_COST = 2**50  # a coefficient may always be lowered, as no variable is negative
RELIEF_PARTS = 2**50
_MOST_ENTRIES = 50_000
_FINE = 2**20  # rows are added up in these parts, and rounded down afterwards


class DroneRow(NamedTuple):
    """`loads @ flown + extra * e <= most`, with both sides divided by `divisor`.

    `e` is what the flights cost beyond their cheapest formations, from 0 to the cutoff.
    """

    loads: np.ndarray  # of Python's integers
    most: int
    divisor: int
    extra: int = 0


class DroneRows:
    def __init__(self, day: Day) -> None:
        self._day, self._checked = day, dict[int, DroneRow]()

    def add_up(self, rows: list[tuple[int, list[Any], int]]) -> tuple[np.ndarray, Fraction]:
        """The cost of flying each site, and the right side."""
        costs, right, on_extra = np.zeros(self._day.sites, object), Fraction(0), Fraction(0)
        for number, row, weight in rows:
            self._day.watch.look()
            if number not in self._checked:
                within(len(self._checked) * self._day.sites, 10**7, "coefficients of drones' rows")
                self._checked[number] = BUILDERS[row[0]](self._day, row)
            loads, most, divisor, extra = self._checked[number]
            costs += loads * (weight * ROW_SCALE * _FINE) // divisor
            right += Fraction(weight * ROW_SCALE * most, divisor)
            on_extra += Fraction(weight * ROW_SCALE * extra, divisor)
        if on_extra < 0:
            right -= on_extra * self._day.costs.cutoff
        return np.minimum(costs // _FINE, LARGEST_COST).astype(np.int64), right


def _packing_row(day: Day, row: list[Any]) -> DroneRow:
    """Not all of these sites fly."""
    require(day.stays is None, "a packing row leaves nobody over")
    inside = site_set(listed(row, "a packing row", 2)[1], "the packed sites", 1, day.sites)
    jobs = [job for site in np.flatnonzero(inside) for job in day.jobs[site]]
    require(cannot_fly(day, jobs), "the sites of a packing row can be flown in time")
    most = 2 * (int(inside.sum()) - 1)
    return DroneRow(2 * inside.astype(object), most, max(most, 1))


def _cost_row(day: Day, row: list[Any]) -> DroneRow:
    """Without the legs, which each kind of proof adds for itself."""
    require(day.priced, "a row speaks of a cost that has no unit")
    loads = np.array([sum(map(least_cost, jobs)) for jobs in day.jobs], object)
    if day.stays is not None:
        loads += (day.stays * ~day.can_fly).astype(object)
    return DroneRow(loads, day.costs.cutoff, divisor_of(row, 2), 1)


def _dear_row(day: Day, row: list[Any]) -> DroneRow:
    """If all these sites fly, `e` is at least so much."""
    require(day.priced, "a row speaks of a cost that has no unit")
    inside = site_set(listed(row, "a dear row", 4)[1], "the dear sites", 1, day.sites)
    jobs = [job for site in np.flatnonzero(inside) for job in day.jobs[site]]
    extra = whole(row[2], "the extra cost", 1, NEVER)
    if day.stays is None:
        shares, refuted = extra * inside, cannot_fly(day, jobs, extra - 1)
    else:  # without one of the sites, `e` is less by no more than it would cost if it stayed
        require(day.can_fly[inside > 0].all(), "a site of a dear row cannot fly at all")
        shares = np.minimum(day.stays, extra) * inside
        refuted = cannot_fly_enough(day, np.flatnonzero(inside), day.stays, extra - 1)
    require(refuted, "the sites of a dear row can be flown for less")
    return DroneRow(shares.astype(object), sum(shares.tolist()) - extra, divisor_of(row, 4), -1)


def divisor_of(row: list[Any], length: int) -> int:
    return whole(listed(row, f"a {row[0]} row", length)[-1], "a divisor", 1, 2**9 * NEVER)


def _work_row(day: Day, row: list[Any]) -> DroneRow:
    """The missions' widths times their lengths fit in the fleet's width times the day's length."""
    _, divisor, widths, lengths, *relief = listed(row, "a work row", 4 + (day.stays is not None))
    width, length = _table(widths, day.drones), _table(lengths, day.flight_limit)

    @functools.cache
    def area(size: int, time: int) -> int:
        wide = size if width is None else width.get(size, 0)
        return wide * (time if length is None else length.get(time, 0))

    loads = [
        sum(min((area(*way[:2]) for way in job), default=0) for job in jobs) for jobs in day.jobs
    ]
    fleet = day.drones if width is None else FULL
    most = fleet * (day.flight_limit if length is None else FULL)
    divisor = max(fleet, 1) * (whole(divisor, "a divisor", 1, NEVER) if length is None else FULL)
    plain = DroneRow(np.array(loads, object), most, divisor)
    return plain if day.stays is None else _relieved(plain, day.stays, relief[0])


def _relieved(row: DroneRow, stays: np.ndarray, relief: Any) -> DroneRow:
    """A site flies and adds its load to the row, or else stays and adds its cost to `e`."""
    price = row.divisor * whole(relief, "a relief", 0, RELIEF_PARTS)
    loads = np.minimum(row.loads * RELIEF_PARTS, stays.astype(object) * price)
    return DroneRow(loads, row.most * RELIEF_PARTS, row.divisor * RELIEF_PARTS, -price)


BUILDERS = {"work": _work_row, "packing": _packing_row, "cost": _cost_row, "dear": _dear_row}


def _table(stated: Any, capacity: int) -> dict[int, int] | None:
    """Parts for some sizes, such that sizes which fit in the capacity have at most FULL."""
    if stated is None:
        return None
    within(len(listed(stated, "a table")), _MOST_ENTRIES, "entries in a table")
    table = dict(wholes(pair, "a table's entry", 0, NEVER, 2).tolist() for pair in stated)
    sizes, parts = np.array(sorted(table.items()), np.int64).reshape(-1, 2).T.copy()
    require(least_overfull(sizes, parts) > capacity, "a table gives more than the whole")
    return table


@compiled
def least_overfull(sizes: np.ndarray, parts: np.ndarray) -> int:
    """A knapsack: the least sum of sizes, each any number of times, with more than FULL parts."""
    least = np.full(FULL + 2, NEVER)  # for at least so many parts
    least[0] = most = 0
    for item in range(len(sizes)):
        if parts[item] > most:  # or a smaller size gives as much
            most = parts[item]
            for wanted in range(1, FULL + 2):
                least[wanted] = min(least[wanted], least[max(wanted - most, 0)] + sizes[item])
    return least[FULL + 1]
