"""Limits on what the drones can do by a target, whatever their schedule.

A function f is dual feasible for a capacity C if sizes that fit in C together still fit in f(C)
after f. With f for the m drones and g for the target T, every schedule has

    sum of f(size) * g(time) over its missions  <=  f(m) * g(T).

Why: give each mission the duration g(time), and start it once all missions that preceded it have
ended. Any chain of missions fitted in T, so now fits in g(T). Missions that overlap now did so
before, so their f(size) add up to at most f(m). With f and g the identity, this is the paper's
inequality.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.reduction.problem import Problem

FULL = 55_440  # shares are counted in parts of this, which 1 to 12 all divide
_MOST_THRESHOLDS = 24


@dataclass(frozen=True, eq=False)
class WorkRow:
    """Every set of sites that can be flown by the target has `weights @ flown <= most`.

    Each tick that its flights cost beyond the cheapest formations takes `relief` off the left side.
    """

    weights: Floats
    reason: list[Any]
    divisor: int = 0  # the time that the 1 stands for, where the row tightens with the target
    most: float = 1.0
    relief: float = 0.0

    def statement(self) -> list[Any]:
        return self.reason


class WorkRows:
    """A row for each pair of functions. Sites that cannot be flown at all have zeros.

    Row 0 is plain work.
    """

    def __init__(
        self, problem: Problem, target: int, most_thresholds: int = _MOST_THRESHOLDS
    ) -> None:
        formations, target = problem.formations, problem.formations.limit(target)
        self.step = formations.step(target)
        self.limit = target - target % self.step
        in_time = np.flatnonzero(formations.time <= target)
        self.sizes, size_of = np.unique(formations.size[in_time], return_inverse=True)
        self.times, time_of = np.unique(formations.time[in_time], return_inverse=True)
        self._widths = rounded_shares(self.sizes, max(problem.drones, 1), most_thresholds)
        self._lengths = rounded_shares(self.times, max(self.limit, 1), most_thresholds)
        rows = np.zeros((len(self._widths), len(self._lengths), problem.sites))
        jobs = np.flatnonzero(np.diff(formations.job[in_time], prepend=-1))
        owner = formations.site[in_time][jobs]
        sites = np.flatnonzero(np.diff(owner, prepend=-1))
        lengths = self._lengths[:, time_of]
        for block, width in zip(rows, self._widths[:, size_of], strict=True) if len(jobs) else ():
            least = np.minimum.reduceat(width * lengths, jobs, axis=1)
            block[:, owner[sites]] = np.add.reduceat(least, sites, axis=1)
        self.weights = rows.reshape(-1, problem.sites) * problem.flyable(target)

    def row(self, index: int) -> WorkRow:
        width, length = divmod(index, len(self._lengths))
        statement = [
            "work",
            max(self.limit, 1),
            parts_by_size(self.sizes, self._widths[width]) if width else None,
            parts_by_size(self.times, self._lengths[length]) if length else None,
        ]
        return WorkRow(self.weights[index], statement, 0 if length else max(self.limit, 1))

    def most_broken(self, flown: Floats, load: float = 1.0, extra: float = 0.0) -> WorkRow | None:
        """The row that is most over 1 and over a load that is known already.

        `extra` is what the point pays beyond the cheapest formations, in ticks.
        """
        loads = dot(self.weights, flown)
        return self.row(int(loads.argmax())) if loads.max() > max(load, 1) + 1e-5 else None


def parts_by_size(sizes: Ints, share: Floats) -> list[list[int]]:
    return np.column_stack([sizes, np.rint(share * FULL).astype(np.int64)]).tolist()


def packing_cut(sites: Ints, count: int) -> WorkRow:
    """Not all of these sites fly."""
    weights = np.zeros(count)
    weights[sites] = 1 / max(len(sites) - 1, 0.5)
    return WorkRow(weights, ["packing", sites.tolist()])


def dear_cut(
    sites: Ints, count: int, extra: int, divisor: int, stays: Ints | None = None
) -> WorkRow:
    """If all these sites fly, that costs so much more than their cheapest formations.

    Where sites may stay, each that is driven instead saves no more of it than its staying costs.
    """
    weights = np.zeros(count)
    weights[sites] = extra if stays is None else np.minimum(stays[sites], extra)
    most = (weights.sum() - extra) / divisor
    statement = ["dear", sites.tolist(), extra, divisor]
    return WorkRow(weights / divisor, statement, 0, most, 1 / divisor)


def rounded_shares(sizes: Ints, capacity: int, most_thresholds: int) -> Floats:
    """The identity, and then the other functions, each rounded down to whole parts."""
    identity, *others = shares(sizes, capacity, most_thresholds)
    parts = np.floor(np.reshape(others, (len(others), len(sizes))) * FULL + 1e-7)
    distinct = {row.tobytes(): row for row in parts if row.any()}
    return np.array([identity, *(row / FULL for row in distinct.values())])


def shares(sizes: Ints, capacity: int, most_thresholds: int) -> Iterator[np.ndarray]:
    """f(size) / f(capacity) for a family of dual feasible functions, the identity first."""
    yield sizes / capacity
    # The interesting thresholds are the sizes that occur.
    thresholds = np.unique(sizes[sizes > 1])
    if len(thresholds) > most_thresholds:
        thresholds = thresholds[np.linspace(0, len(thresholds) - 1, most_thresholds).astype(int)]
    if most_thresholds:
        yield (2 * sizes > capacity) * 1.0
    for unit in thresholds[2 * thresholds <= capacity].tolist():
        # Whole units only: the rounded-down sizes add up to at most the rounded-down capacity.
        # A size above half leaves room for just the units beside it, and takes all the rest.
        units = capacity // unit
        rounded = np.where(2 * sizes > capacity, units - (capacity - sizes) // unit, sizes // unit)
        yield np.where(2 * sizes == capacity, 0.5, rounded / units)
        # Sizes under the threshold count 0, so one that leaves room only for those counts in full.
        yield np.where(sizes > capacity - unit, 1.0, np.where(sizes < unit, 0.0, sizes / capacity))
    for parts in range(2, min(most_thresholds // 2, 12)):
        # Fekete and Schepers: round down to (parts + 1)ths, and count each as 1 / parts.
        whole, rest = np.divmod(sizes * (parts + 1), capacity)
        yield np.where(rest == 0, sizes / capacity, whole / parts)
