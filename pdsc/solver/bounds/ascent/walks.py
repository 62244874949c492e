"""The most profitable *walks*, from a table with an entry for each size and site.

A walk is a route that may visit a site again, though not straight after the next one. Its size is
its load or its time, in whole *grades*. Every true route is a walk that fits the table.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.reduction.problem import shortest_paths
from pdsc_heuristics.jit import helper, kernel, unsigned

# An entry is a profit with the site before in its lowest bits, so one comparison decides both.
_SITE_BITS = 12
_SITE = (1 << _SITE_BITS) - 1
_NOTHING = -(2**61)
LARGEST_GAIN, MOST_GRADES = 2**34, 2**13  # with these, no entry comes near half of that
_WORK_PER_PAUSE = 10_000_000  # legs times grades


class Sizes(NamedTuple):
    by_load: bool
    grade: int
    limit: int  # for a walk
    legs: np.ndarray
    hours: Ints  # [2, site]: the least size of a way there, and of a way home

    @classmethod
    def of(cls, exact: Ints, limit: int, grade: int, by_load: bool) -> "Sizes":
        """Sizes are rounded down, but a leg to a site has at least 1. The limit makes up for it."""
        smallest = np.where(np.eye(len(exact), dtype=bool), grade, exact).min(axis=0)
        limit = (limit + int((grade - smallest[1:]).clip(0).sum())) // grade
        return cls(by_load, grade, limit, *_with_hours(np.minimum(exact // grade, limit + 1)))

    def backwards(self) -> "Sizes":
        if self.by_load:
            return self
        return Sizes(self.by_load, self.grade, self.limit, *_with_hours(self.legs.T))


def _with_hours(legs: Ints) -> tuple[np.ndarray, Ints]:
    legs = legs.astype(np.int32, order="C")
    legs[:, 1:] = legs[:, 1:].clip(1)
    return legs, np.array([shortest_paths(ways, ways[0]) for ways in (legs, legs.T)])


class Legs(NamedTuple):
    """Those into site v are first[v]:first[v + 1]."""

    first: Ints
    tail: np.ndarray
    head: np.ndarray
    size: np.ndarray

    @classmethod
    def of(cls, chosen: Bools, sizes: Sizes) -> "Legs":
        head, tail = (end.astype(np.int32) for end in np.nonzero(chosen.T))
        first = np.searchsorted(head, np.arange(len(chosen) + 1))
        return cls(first, tail, head, sizes.legs[tail, head])


class BestWalks(NamedTuple):
    """Through each site. These only steer the ascent, and a bound rests on `by_size` alone."""

    profit: Ints
    owner: Ints  # these three have an entry for each leg of each site's walk
    tail: Ints
    head: Ints
    by_size: Callable[[], Ints]  # the profit of the best walk of at most each size


class Walks:
    """Over the chosen legs. If those are `mirrored`, a way out is as good as a way home."""

    def __init__(self, sizes: Sizes, chosen: Bools, mirrored: bool) -> None:
        self.sizes, self.legs, self._mirrored = sizes, Legs.of(chosen, sizes), mirrored
        self._back_sizes = sizes if mirrored else sizes.backwards()
        self._back = self.legs if mirrored else Legs.of(chosen.T, self._back_sizes)
        self.place = np.zeros(chosen.shape, np.int32)  # of each leg
        self.place[self.legs.tail, self.legs.head] = np.arange(len(self.legs.tail))

    def best(self, gains: Ints, prizes: Ints) -> Generator[None, None, BestWalks]:
        """With a gain for each leg. A larger one than the largest would make the result wrong."""
        legs, back, sizes = self.legs, self._back, self.sizes
        outwards = gains + prizes[legs.head]
        out = home = yield from _filled_table(legs, outwards, sizes)
        if not self._mirrored:
            homewards = gains[self.place[back.head, back.tail]] + prizes[back.head]
            home = yield from _filled_table(back, homewards, self._back_sizes)
        # Both halves of a site's walk hold its prize, and its load.
        room = sizes.limit + sizes.legs[0].astype(np.int64) * sizes.by_load
        meetings = np.full((len(room), 4), _NOTHING // 2)
        meet_halves(out, home, room, meetings)
        steps = np.empty((3, out.size), np.int32)
        count = trace_walks(out, home, sizes.legs, self._back_sizes.legs, room, meetings, steps)
        profits = np.where(meetings[:, 0] > _NOTHING // 2, meetings[:, 0] >> _SITE_BITS, 0)
        owner, tail, head = steps[:, :count]
        by_size = partial(_by_size, legs, outwards, out)
        return BestWalks(profits - prizes, owner, tail, head, by_size)


def _filled_table(legs: Legs, gains: Ints, sizes: Sizes) -> Generator[None, None, Ints]:
    """[size, site] has the best way from the depot, and the best that comes from another site."""
    table = np.empty((sizes.limit + 1, len(legs.first) - 1, 2), np.int64)
    entries = gains.clip(-LARGEST_GAIN, LARGEST_GAIN) << _SITE_BITS | legs.tail
    rows = max(_WORK_PER_PAUSE // max(len(gains), 1), 1)
    for size in range(0, len(table), rows):
        fill_rows(legs, entries, sizes.hours, table, size, min(size + rows, len(table)))
        yield
    return table


def _by_size(legs: Legs, gains: Ints, table: Ints) -> Ints:
    profits = np.zeros(len(table), np.int64)
    for leg in np.flatnonzero((legs.head == 0) & (legs.size < len(table))).tolist():
        size = legs.size[leg]
        home = (table[: len(table) - size, legs.tail[leg], 0] >> _SITE_BITS) + gains[leg]
        np.maximum(profits[size:], home, out=profits[size:])
    return profits


@helper
def entry_towards(table: Ints, size: int, site: int, following: int) -> int:
    """The best that does not come from where the walk goes next."""
    turns_back = table[size, site, 0] & _SITE == following
    return table[size, site, unsigned(turns_back)]


@kernel
def fill_rows(legs: Legs, entries: Ints, hours: Ints, table: Ints, begin: int, end: int) -> None:
    for size in range(begin, end):
        table[size, 0, 0] = table[size, 0, 1] = 0
        for site in range(1, table.shape[1]):
            best = second = _NOTHING
            in_hours = hours[0, site] <= size < len(table) - hours[1, site]
            for leg in range(unsigned(legs.first[site]), unsigned(legs.first[site + in_hours])):
                before = size - legs.size[leg]
                if before >= 0:
                    entry = entry_towards(table, unsigned(before), unsigned(legs.tail[leg]), site)
                    entry = (entry & ~_SITE) + entries[leg]
                    second = max(second, min(best, entry))
                    best = max(best, entry)
            table[size, site, 0], table[size, site, 1] = best, second


@helper
def trace_half(
    table: Ints,
    sizes: np.ndarray,
    start: tuple[int, int, int],
    steps: np.ndarray,
    count: int,
    end: int,
) -> int:
    """Append the legs from a site, size and entry to the depot. `end` is the near end's row."""
    site, size, entry = start
    owner = site
    while site:
        before = entry & _SITE
        steps[0, count], steps[end, count], steps[3 - end, count] = owner, site, before
        size -= sizes[before, site]
        site, entry, count = before, entry_towards(table, size, before, site), count + 1
    return count


@kernel
def meet_halves(out: Ints, home: Ints, room: Ints, meetings: Ints) -> None:
    """Per site: the best sum of two entries, the size of the way out, and both entries."""
    for size in range(len(out)):
        for site in range(1, len(room)):
            left = unsigned(room[site] - size)
            if left >= len(home) or out[size, site, 0] + home[left, site, 0] <= meetings[site, 0]:
                continue
            for choice in range(2):
                there, back = out[size, site, choice], home[left, site, 0]
                if there & _SITE:  # only the depot may come both before and after
                    back = entry_towards(home, left, site, there & _SITE)
                if there + back > meetings[site, 0]:
                    meetings[site, 0], meetings[site, 1] = there + back, size
                    meetings[site, 2], meetings[site, 3] = there, back


@kernel
def trace_walks(
    out: Ints,
    home: Ints,
    out_sizes: np.ndarray,
    home_sizes: np.ndarray,
    room: Ints,
    meetings: Ints,
    steps: np.ndarray,
) -> int:
    """Return how many steps there are. A site that no walk reaches has none."""
    count = 0
    for site in range(1, len(room)):
        if meetings[site, 0] > _NOTHING // 2:
            size, there, back = meetings[site, 1], meetings[site, 2], meetings[site, 3]
            count = trace_half(out, out_sizes, (site, size, there), steps, count, 2)
            count = trace_half(home, home_sizes, (site, room[site] - size, back), steps, count, 1)
    return count
