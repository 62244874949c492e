"""What a route of the LP is, and what it uses up along its legs.

A route is a whole tour, or else one trip. An *arc* is a leg, or the way between two sites by the
depot, with a reload. Tables over arcs have a layer for each of the two kinds that a route may use.
Routes are rows of stops, with zeros at either end and for each reload.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Ints, done_at_each_stop, shortest_ways
from pdsc.solver.reduction.problem import Problem

# By its load, a trip could circle among a few light parcels for too long.
_SHORT_CYCLE, _MOST_STOPS = 6, 1000


class Arcs(NamedTuple):
    """Those that a route may use, each with its *hours* on the clock."""

    opens: Ints  # the least at its head: a route that comes sooner waits
    last: Ints  # the most at its tail, or below 0 if the arc is ruled out

    @property
    def usable(self) -> Bools:
        return self.last >= 0

    def only(self, kept: Bools) -> "Arcs":
        return Arcs(self.opens, np.where(kept, self.last, -1))

    def without_leg(self, origin: int, destination: int) -> "Arcs":
        """A reload drives a leg to the depot, and one from it."""
        kept = np.ones(self.opens.shape, bool)
        kept[0, origin, destination] = False
        if not destination:
            kept[1:, origin] = False
        if not origin:
            kept[1:, :, destination] = False
        return self.only(kept)


class Course:
    """The *clock* is what grows along every route: its time or, for trips, maybe its load.

    Trips are timed as if each left at 0, or not at all. That only allows more of them.
    """

    def __init__(self, problem: Problem, deadline: int, trips: bool) -> None:
        self.problem, self.trips, self.deadline = problem, trips, deadline
        rules, self.reloads = problem.rules, problem.reloads and not trips
        self.load = rules.load if rules else np.zeros(problem.sites, np.int64)
        self.capacity = rules.capacity if rules else 0
        lightest = np.sort(self.load[1:])[:_SHORT_CYCLE]
        heavy = lightest.all() and self.capacity * len(lightest) <= _MOST_STOPS * lightest.sum()
        untimed = trips or (problem.endless and not self.reloads)
        self.by_load = untimed and not problem.timed and self.capacity > 0 and bool(heavy)
        self.most_routes = problem.sites - 1 if trips else problem.trucks
        # Routes then spend by the arc, with no waiting, and a plan has fewer than it might.
        self.adds_up = trips or problem.fares is not None
        self.spare = problem.spare if trips else 0
        if self.by_load:  # each site's load counts on both its legs
            self.clock, self.limit = (self.load[:, None] + self.load)[None], 2 * self.capacity
            self.earliest, self.latest = self.load, self.limit - self.load
        else:
            self.clock, self.limit = self._arc_times, problem.tour_limit(deadline)
            self.earliest, self.latest = problem.from_depot, problem.latest(deadline)

    @cached_property
    def spend(self) -> Ints:
        """What each arc takes of the time that the trucks have together, or else of the cutoff."""
        if fares := self.problem.fares:
            return np.array(
                [fares.legs, self.problem.fares_by_depot] if self.reloads else [fares.legs]
            )
        return self.problem.trip_times[None] if self.trips else self._arc_times

    @cached_property
    def usable(self) -> Bools:
        usable = [self.problem.usable_legs(self.deadline) & ~self.problem.out_of_order]
        if self.reloads:
            usable.append(self.problem.usable_reloads(self.deadline))
        return np.array(usable)

    @cached_property
    def arcs(self) -> Arcs:
        opens = np.zeros_like(self.clock) + self.earliest
        return Arcs(opens, np.where(self.usable, self.latest - self.clock, -1))

    def statement(self) -> dict[str, Any]:
        """A proof by such routes, as a certificate names it."""
        statement = {"kind": "routes", "directed": not self.problem.reversible}
        return statement | ({"trips": True, "spare": self.spare} if self.trips else {})

    def narrowed(self, arcs: Arcs) -> Arcs:
        """Arcs from a goal that may have been easier."""
        opens, last = np.maximum(arcs.opens, self.arcs.opens), np.minimum(arcs.last, self.arcs.last)
        return Arcs(opens, last).only((opens <= self.latest) & (last >= self.earliest[:, None]))

    @cached_property
    def ways(self) -> Ints:
        """The least that the clock grows from site to site."""
        return shortest_ways(self.clock.min(axis=0))

    def spends(self, stops: Ints) -> Ints:
        return self._along(self.spend, stops).sum(axis=1)

    def allows(self, stops: Ints, arcs: Arcs, loaded: bool) -> np.ndarray:
        """Whether pricing over these arcs could have made each route."""
        clocks = done_at_each_stop(self._along(self.clock, stops), self._along(arcs.opens, stops))
        before = np.pad(clocks[:, :-1], ((0, 0), (1, 0)))
        latest = self.limit + self._along(arcs.last - self.limit, stops)
        allowed = (before <= latest).all(axis=1)
        return allowed & (self.fits(stops) if loaded else True)

    def fits(self, stops: Ints) -> Bools:
        """Whether each route keeps to the capacity."""
        delivered = np.cumsum(self.load[stops], axis=1)
        unloaded = np.maximum.accumulate(np.where(stops == 0, delivered, 0), axis=1)
        return (delivered - unloaded).max(axis=1) <= self.capacity

    @cached_property
    def _arc_times(self) -> Ints:
        problem = self.problem
        return np.array([problem.times, problem.by_depot]) if self.reloads else problem.times[None]

    def _along(self, table: np.ndarray, stops: Ints) -> np.ndarray:
        """The entry of the arc that leaves each stop, and 0 where none does."""
        leaves = stops[:, :-1] > 0
        leaves[:, 0] = True
        return table[arcs_of(stops)] * leaves


def arcs_of(stops: Ints) -> tuple[Ints, Ints, Ints]:
    """The layer, tail and head behind each stop. A reload's 0 has the leg that leaves the depot."""
    origin, following = stops[:, :-1], stops[:, 1:]
    beyond = np.pad(stops[:, 2:], ((0, 0), (0, 1)))
    reloading = (following == 0) & (beyond > 0)
    return reloading.astype(int), origin, np.where(reloading, beyond, following)


def padded(routes: list[Ints]) -> Ints:
    stops = np.zeros((len(routes), max(map(len, routes), default=0) + 2), np.int64)
    for row, route in zip(stops, routes, strict=True):
        row[1 : len(route) + 1] = route
    return stops


def unpadded(stops: Ints) -> list[Ints]:
    ends = stops.shape[1] - (stops[:, ::-1] > 0).argmax(axis=1)
    return [row[1:end] for row, end in zip(stops, ends.tolist(), strict=True)]


def trimmed(stops: Ints) -> Ints:
    """With no more zeros behind the longest route than it needs."""
    return stops[:, : np.flatnonzero(stops.any(axis=0)).max(initial=0) + 2].copy()


def stacked(*blocks: Ints) -> Ints:
    """Rows of stops, one block below the other."""
    stops = np.zeros((sum(map(len, blocks)), max(block.shape[1] for block in blocks)), np.int64)
    first = 0
    for block in blocks:
        stops[first : first + len(block), : block.shape[1]] = block
        first += len(block)
    return stops
