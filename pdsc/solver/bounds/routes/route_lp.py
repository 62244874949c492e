"""The route LP: at most one tour per truck, each within the target, and the rest by drone.

At any prices, the trucks together collect at most their number times the profit of the best route,
which is all that a refutation needs to know.
"""

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.drones.work import WorkRow, WorkRows
from pdsc.solver.bounds.relaxation import (
    Choice,
    Point,
    Relaxation,
    Solving,
    Split,
    Splitting,
    follow_legs,
    fractional,
)
from pdsc.solver.bounds.routes.generation import Generation, Proof
from pdsc.solver.bounds.routes.limits import LEGS, LegRow, RouteLimits, flight_splits
from pdsc.solver.bounds.routes.listed import ListedTours
from pdsc.solver.bounds.routes.listing import Listing
from pdsc.solver.bounds.routes.master import RouteMaster, padded
from pdsc.solver.bounds.routes.memory import Memory
from pdsc.solver.bounds.routes.pricing import Pricer
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

_PROBE_PIVOTS = 30
_MOST_PATHS = 1_000_000
# Long tours in a wide gap are too many to list, so that is tried only briefly.
_FEW_PATHS, _LONG_TOUR, _WIDE_SLACK = 20_000, 20, 10
_LISTING_AGAIN = 0.6  # after a failure, at this share of its slack
_MOST_KNOWN_TOURS = 3000


class RouteRelaxation(Relaxation):
    name = "route LP"

    def __init__(
        self, problem: Problem, goal: Goal, tours: list[Ints], memory: Memory | None = None
    ) -> None:
        """The LP starts with those of `tours` that meet the target."""
        super().__init__(problem, goal)
        target = goal.deadline
        self.directed = not problem.reversible
        self.memory = memory or Memory.nearest(problem.network.neighbours)
        self.lists = True  # whether a node that is not refuted gets ready for branching
        self._master = self._latest = RouteMaster(problem, WorkRows(problem, target), [])
        self._packing_rows: list[WorkRow] = []
        self._usable = problem.usable_legs(target)
        self._flyable = problem.flyable(target)
        self._costs = PseudoCosts()
        self._listable_slack = np.inf
        self._used: dict[bytes, Ints] = {}  # the routes that were part of a solution
        stops = padded([tour for tour in tours if len(tour) and self.memory.allows(tour)])
        stops = stops[self._drivable(stops, self._usable)]
        self._master.add_tours(stops, self._master.columns(stops))

    def aim_at(self, goal: Goal) -> None:
        target = goal.deadline
        self.goal, self._master.work = goal, WorkRows(self.problem, target)
        self._usable, self._flyable = self.problem.usable_legs(target), self.problem.flyable(target)
        self._master.add_work_row(self._master.work.row(0))

    def root(self) -> RouteLimits:
        self._listable_slack = np.inf
        return RouteLimits(np.array([0 * self._flyable, self._flyable], float), self._usable)

    def statement(self) -> dict[str, Any]:
        return {"kind": "routes", "directed": self.directed}

    def add_work_row(self, row: WorkRow) -> None:
        self._packing_rows.append(row)
        for master in {self._master, self._latest}:
            master.add_work_row(row)

    def known_tours(self) -> list[Ints]:
        used = list(self._used.values())[-_MOST_KNOWN_TOURS:]
        return [*used, *(row[row > 0] for row in self._master.stops)]

    def tours_in_play(self) -> list[Ints]:
        return [row[row > 0] for row in self._master.stops]

    def solve(self, limits: RouteLimits, depth: int) -> Solving:
        limits = replace(
            limits, flights=limits.flights * [np.ones_like(self._flyable), self._flyable]
        )
        if (limits.flights[0] > limits.flights[1]).any():
            return Point(self.target + 1, [])
        if limits.listed:
            return (yield from self._solve_listed(limits))
        master = self._latest = self._master
        usable = limits.usable & self._usable
        usable[limits.flights[0] > 0] = usable[:, limits.flights[0] > 0] = False
        self._limit(limits, usable)
        generation = Generation(master, self._pricer(usable), self.target)
        while (solved := (yield from generation.converge())) and (
            master.separate_work_row()
            or self._forbid_cycles(generation)
            or master.insist(once=not fractional(master.flown).any())
        ):
            pass
        proof = generation.proof
        if not solved or not proof:
            return Point(self.target + 1, [proof.evidence]) if generation.refuted else Point(0, [])  # type: ignore[union-attr]
        limits = limits.fixing_flights(proof.flight_costs, proof.excess)
        tours = self._tours()
        if tours is None and self.lists:
            limits = yield from self._narrow(limits, generation.pricer, proof)
        if limits.listed:
            point = yield from self._solve_listed(limits)
            return replace(point, evidence=[proof.evidence, *point.evidence])
        return Point(0, [proof.evidence], limits, master.flown, master.solution.objective, tours)

    def split(self, point: Point) -> Splitting:
        if point.limits.listed:
            return (yield from point.limits.listed.split(point))
        legs = self._legs()
        doubt = np.abs(legs - np.rint(legs)) * fractional(legs)
        score = doubt**2 * (self.problem.times + 1.0)
        doubtful = [divmod(int(cell), len(legs)) for cell in np.argsort(-score, axis=None)[:5]]
        splits = flight_splits(self._master.flown, self._master.work.weights[0])[:8]
        splits = splits or [Split(Choice(LEGS, *leg), legs[leg]) for leg in doubtful if doubt[leg]]
        if not splits:
            return self._whole_leg_split(legs, point.limits)
        probe = partial(self._probe, point.limits)
        return (yield from self._costs.choose(splits, point.objective, self._master.lp, probe))

    def halves(self, limits: RouteLimits, split: Split) -> tuple[RouteLimits, RouteLimits]:
        _, origin, destination = split.choice
        if limits.listed:
            return limits.listed.halves(limits, split)
        if origin == destination:
            return limits.with_flight(origin, 0), limits.with_flight(origin, 1)
        return limits.with_leg(split, self.directed)

    def open_flight(self, point: Point) -> Split | None:
        sites = np.flatnonzero(point.flown > point.limits.flights[0] + 0.5).tolist()
        return Split(Choice(LEGS, sites[0], sites[0]), 0.5) if sites else None

    def _solve_listed(self, limits: RouteLimits) -> Solving:
        master = self._latest = limits.listed.master
        if master.work is not self._master.work:
            master.work = self._master.work
            master.add_work_row(master.work.row(0))
        return (yield from limits.listed.solve(limits, self.target))

    def _narrow(
        self, limits: RouteLimits, pricer: Pricer, proof: Proof
    ) -> Generator[None, None, RouteLimits]:
        """List the tours that a plan may use or, if they are too many, at least drop some legs."""
        slack = -proof.excess * proof.unit
        if slack >= self._listable_slack:
            return limits
        listing = Listing(pricer, proof.prices, proof.profit + proof.excess - 1)
        longest = np.count_nonzero(self._master.support()[0], axis=1).max(initial=0)
        most = _FEW_PATHS if longest >= _LONG_TOUR and slack > _WIDE_SLACK else _MOST_PATHS
        stops = (yield from listing.tours(most)) if listing.home else None
        if stops is None:
            self._listable_slack = _LISTING_AGAIN * slack
            dropping = listing.home and not self.certifiable
            return replace(limits, usable=listing.useful_legs()) if dropping else limits
        proof.evidence.details["list"] = True
        rows = [row for row in self._master.extras if isinstance(row, WorkRow)]
        listed = ListedTours(RouteMaster(self.problem, self._master.work, rows[1:]), stops)
        return replace(limits, listed=listed, alive=np.arange(len(stops)))

    def _pricer(self, usable: Bools) -> Pricer:
        return Pricer(self.problem, self.target, usable, self.memory)

    def _drivable(self, stops: Ints, usable: Bools) -> Bools:
        legs = stops[:, :-1], stops[:, 1:]
        in_time = self.problem.tour_ends(stops) <= self.target
        return in_time & (usable[legs] | (legs[0] + legs[1] == 0)).all(axis=1)

    def _limit(self, limits: RouteLimits, usable: Bools) -> None:
        master, sites = self._master, self.problem.sites
        master.limit(limits.flights, self._drivable(master.stops, usable))
        present = {row: index for index, row in enumerate(master.extras) if isinstance(row, LegRow)}
        for row, index in present.items():
            master.limit_row(sites + index, -np.inf, row.most if row in limits.rows else np.inf)
        if present:
            master.drop_rows(np.isinf(master.upper[sites:]))
        if missing := sorted(limits.rows - present.keys()):
            master.add_tour_rows(list(missing))

    def _probe(self, limits: RouteLimits, split: Split) -> tuple[float, float]:
        """With the tours at hand. A leg is forced by leaving out the tours that shun it."""
        master, (_, origin, destination) = self._master, split.choice
        allowed, ends = master.allowed, []
        if origin == destination:
            trials = [(half.flights, allowed) for half in self.halves(limits, split)]
        else:
            uses = LegRow(origin, destination, self.directed, 1, 0).coefficients(master.stops) > 0
            touches = np.isin(master.stops, [end for end in (origin, destination) if end]).any(
                axis=1
            )
            trials = [
                (limits.flights, allowed & ~uses),
                (limits.flights, allowed & (uses | ~touches)),
            ]
        for flights, tours in trials:
            master.limit(flights, tours)
            ends.append(master.lp.estimate(_PROBE_PIVOTS))
        master.limit(limits.flights, allowed)
        return ends[0], ends[1]

    def _forbid_cycles(self, generation: Generation) -> bool:
        master = self._master
        routes = [row[row > 0] for row in master.support()[0]]
        self._used.update((route.tobytes(), route) for route in routes)
        earlier, self.memory = self.memory, self.memory.without_cycles(routes)
        if self.memory is earlier:
            return False
        generation.pricer = self._pricer(generation.pricer.usable)
        banned = np.array([not self.memory.allows(row[row > 0]) for row in master.stops])
        master.limit(master.flights, master.allowed & ~banned)
        master.drop_tours(banned)
        return True

    def _legs(self) -> Floats:
        stops, uses = self._master.support()
        legs = np.zeros(self.problem.times.shape)
        np.add.at(legs, (stops[:, :-1], stops[:, 1:]), uses[:, None])
        legs[0, 0] = 0
        return legs if self.directed else np.triu(legs + legs.T)

    def _tours(self) -> list[Ints] | None:
        legs, flown = self._legs(), self._master.flown
        if fractional(legs).any() or fractional(flown).any():
            return None
        ends = np.repeat(np.argwhere(legs > 0.5), np.rint(legs[legs > 0.5]).astype(int), axis=0)
        tours = follow_legs([(a, b) for a, b in ends.tolist()], self.directed)
        if tours is None or len(tours) > self.problem.trucks:
            return None
        return tours if self._drivable(padded(tours), self._usable).all() else None

    def _whole_leg_split(self, legs: Floats, limits: RouteLimits) -> Split | None:
        """Whole legs may still form no tours, where a route comes back to a site."""
        for origin, destination in np.argwhere(legs > 0.5).tolist():
            uses = round(float(legs[origin, destination]))
            if LegRow(origin, destination, self.directed, -1, -uses) not in limits.rows:
                return Split(Choice(LEGS, origin, destination), uses - 0.25)
        return None
