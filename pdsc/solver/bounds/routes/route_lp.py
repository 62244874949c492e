"""The route LP: at most one tour per truck, each within the deadline, and the rest by drone.

At any prices, the trucks together collect at most their number times the profit of the best route,
which is all that a refutation needs to know. With trips as its routes, it asks only that they fit
the time which the trucks have together. That is exact for one truck without windows.
With a cutoff, what the routes cost takes the place of that time.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.drones.work import WorkRow
from pdsc.solver.bounds.lp import Ending
from pdsc.solver.bounds.relaxation import (
    Choice,
    Point,
    Relaxation,
    Rounded,
    Solving,
    Split,
    Splitting,
    trips_of,
)
from pdsc.solver.bounds.room import Room
from pdsc.solver.bounds.routes.course import Course, padded, unpadded
from pdsc.solver.bounds.routes.limits import LEGS, RouteLimits
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc.solver.bounds.routes.pool import PoolLp
from pdsc.solver.bounds.routes.price_and_cut import PriceAndCut
from pdsc.solver.bounds.routes.rounding import disjoint_routes
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

_KEPT_POOLS = 3


class RouteRelaxation(Relaxation):
    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        tours: list[Ints],
        trips: bool = False,
        costs: PseudoCosts | None = None,
    ) -> None:
        """The LP starts with those of `tours`, or of their trips, that meet the goal."""
        super().__init__(problem, goal)
        self.name = "route LP" + " on trips" * trips
        self.directed = not problem.reversible
        self._course = Course(problem, goal.deadline, trips)
        self._room = Room(problem, goal, problem.trucks, self._course.spare)
        self._master = RouteMaster(self._course, self._room)
        self._last = self._master
        self._pool_lps: list[PoolLp] = []  # the last one was used last
        self._costs = costs or PseudoCosts()
        self.price_and_cut = PriceAndCut(self._master, self._course, self._costs)
        routes = [trip for tour in tours for trip in trips_of(tour)] if trips else tours
        self._first_routes = padded([route for route in routes if len(route)])
        self.aim_at(goal)

    def aim_at(self, goal: Goal) -> None:
        self.goal, self._course = goal, Course(self.problem, goal.deadline, self._course.trips)
        self._flyable = self.problem.optional(goal.deadline)
        self.price_and_cut.strengthening.take_up(self._course)
        self._room.aim_at(goal)
        for master in self._masters():
            master.fit_to_room()

    def twin(self) -> "RouteRelaxation":
        routes, trips = unpadded(self._master.stops), self._course.trips
        other = RouteRelaxation(self.problem, self.goal, routes, trips, self._costs)
        learnt, fresh = self.price_and_cut.strengthening, other.price_and_cut.strengthening
        fresh.memory, fresh.loaded = learnt.memory, learnt.loaded
        other.certifiable = self.certifiable
        return other

    def root(self) -> RouteLimits:
        flights = np.array([0 * self._flyable, self._flyable], float)
        cuts = self._master.cuts(binding=False)
        return RouteLimits(flights, self._course.arcs, cuts=cuts, routes=self._first_routes)

    def statement(self) -> dict[str, Any]:
        return self._course.statement()

    def add_work_row(self, row: WorkRow) -> None:
        for master in self._masters():
            master.add_rows([row])

    def rounded(self) -> Rounded | None:
        if (master := self._last).solution.ending is not Ending.OPTIMAL:
            return None
        flown = (master.flown > 0.5) & self._flyable
        routes = disjoint_routes(*master.support(), ~flown, master.most_routes)
        waiting = np.setdiff1d(np.flatnonzero(~flown), np.concatenate([[0], *routes]))
        tours = self.problem.shared_out(routes) if self._course.trips else routes
        return Rounded(tours, waiting.tolist())

    def solve(self, limits: RouteLimits, depth: int) -> Solving:
        limits = replace(
            limits, flights=limits.flights * [np.ones_like(self._flyable), self._flyable]
        )
        if (limits.flights[0] > limits.flights[1]).any():
            return Point(self.target + 1, [])
        if not depth and not limits.pool:  # a better plan may have cut the root's work short
            limits = replace(limits, cuts=(*limits.cuts, *self._master.cuts(binding=False)))

        def on_bound(point: Point) -> None:
            self.progress = self.progress if depth else point

        point = Point(0, [], limits)
        if not limits.pool:
            point = yield from self.price_and_cut.solve(limits, on_bound)
        self._last = self._master
        if point.limits and point.limits.pool:
            self._last = self._pool_lp(point.limits).master
            later = yield from self._pool_lp(point.limits).solve(point.limits, self._course)
            bound, evidence = max(point.bound, later.bound), point.evidence + later.evidence
            point = replace(later, bound=bound, evidence=evidence)
        if point.tours is not None and self._course.trips:
            point.tours = self.problem.shared_out(point.tours)
        return point

    def split(self, point: Point) -> Splitting:
        return self._stage(point.limits).split(point)

    def halves(self, limits: RouteLimits, split: Split) -> tuple[RouteLimits, RouteLimits]:
        return self._stage(limits).halves(limits, split)

    def open_flight(self, point: Point) -> Split | None:
        sites = np.flatnonzero(point.flown > point.limits.flights[0] + 0.5).tolist()
        return Split(Choice(LEGS, sites[0], sites[0]), 0.5) if sites else None

    def _stage(self, limits: RouteLimits) -> PriceAndCut | PoolLp:
        return self._pool_lp(limits) if limits.pool else self.price_and_cut

    def _masters(self) -> list[RouteMaster]:
        return [self._master, *(lp.master for lp in self._pool_lps)]

    def _pool_lp(self, limits: RouteLimits) -> PoolLp:
        """The LP for the node's pool."""
        assert limits.pool
        own = [lp for lp in self._pool_lps if lp.pool is limits.pool]
        if not own:
            master = RouteMaster(self._course, self._room)
            if rows := [row for row in self._master.rows if isinstance(row, WorkRow)]:
                master.add_rows(rows)
            own = [PoolLp(master, limits.pool, self._costs)]
        others = [lp for lp in self._pool_lps if lp is not own[0]]
        self._pool_lps = [*others, *own][-_KEPT_POOLS:]
        return own[0]
