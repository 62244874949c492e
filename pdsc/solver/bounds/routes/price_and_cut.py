"""The route LP before its routes are listed: pricing makes them, between rounds of cuts."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.borders.apart import apart_cut
from pdsc.solver.bounds.borders.cut import Traffic
from pdsc.solver.bounds.borders.flows import weak_sets
from pdsc.solver.bounds.borders.separation import Borders
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.relaxation import (
    TOLERANCE,
    Evidence,
    Point,
    Solving,
    Split,
    Splitting,
    follow_legs,
    fractional,
)
from pdsc.solver.bounds.routes import splits
from pdsc.solver.bounds.routes.course import Course, padded, unpadded
from pdsc.solver.bounds.routes.enumeration import enumerate_routes
from pdsc.solver.bounds.routes.generation import Generation, PricedDuals
from pdsc.solver.bounds.routes.labels import MOST_WORDS
from pdsc.solver.bounds.routes.limits import LEGS, RouteLimits
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc.solver.bounds.routes.memory import MOST_MEMORY, Memory
from pdsc.solver.bounds.routes.pricing import EFFORTS, Pricer, Store
from pdsc.solver.bounds.routes.rows import (
    BUDGET,
    CROSSINGS,
    PAIRS,
    RouteRow,
    border_row,
)
from pdsc.solver.bounds.routes.triples import broken_triples

_MOST_PATHS = 400_000
# Long routes in a wide gap are too many to list, so that is tried only briefly.
_FEW_PATHS, _LONG_ROUTE, _WIDE_SLACK = 20_000, 20, 10
_THINNING_AGAIN = 0.75  # at this share of the last slack
_NEW_CAPACITY_CUTS, _NEW_TRIPLES = 40, 30
_LABELS_FOR_TRIPLES = 40_000  # past so many, pricing cannot bear more of them
_LABELS_FOR_LOADS = 10_000
_STALLING = 0.04  # a kind of cut is given up when two rounds close less than this share of the room
_MOST_KNOWN_ROUTES = 3000
_SHORT_MEMORY = 8


class PriceAndCut:
    def __init__(self, master: RouteMaster, course: Course, costs: PseudoCosts) -> None:
        self.master, self.problem, self._costs = master, master.problem, costs
        self.directed = not self.problem.reversible
        self.memory = Memory.nearest(self.problem.network.neighbours)
        self.loaded = self.problem.reloads  # whether pricing heeds the capacity
        self.lists = True  # whether a node that is not refuted gets ready for branching
        self._store, self._labels = Store(self.problem.sites), [np.inf] * len(EFFORTS)
        self._used: dict[bytes, Ints] = {}  # the routes that were part of a solution
        self.take_up(course)

    def take_up(self, course: Course) -> None:
        self._course = course
        self._borders = Borders(self.problem, course.deadline)

    def used_routes(self) -> list[Ints]:
        return list(self._used.values())[-_MOST_KNOWN_ROUTES:]

    def split(self, point: Point) -> Splitting:
        master, limits = self.master, point.limits
        if not (candidates := splits.candidates(master, self.directed)):
            return splits.whole_leg_split(master, self.directed, limits)

        def probe(split: Split) -> tuple[float, float]:
            return splits.probe(master, self.directed, self.halves(limits, split), split)

        return (yield from self._costs.choose(candidates, point.objective, master.lp, probe))

    def halves(self, limits: RouteLimits, split: Split) -> tuple[RouteLimits, RouteLimits]:
        layer, origin, destination = split.choice
        if layer == LEGS and origin == destination:
            return limits.with_flight(origin, 0), limits.with_flight(origin, 1)
        return limits.with_leg(split, self.directed)

    def solve(self, limits: RouteLimits, on_bound: Callable[[Point], None]) -> Solving:
        """Price and cut, until the node is refuted, or listed, or cuts no longer pay."""
        master, evidence, bound = self.master, list[Evidence](), 0
        master.keep_to((*limits.splits, *limits.cuts))

        def publish(proof: PricedDuals) -> None:
            on_bound(Point(proof.evidence.bound, [*evidence, proof.evidence]))

        generation = Generation(master, self._pricer(limits), self._labels, publish)
        self._add_missing(limits.routes, generation.pricer)
        history: dict[int, list[float]] = {CROSSINGS: [], PAIRS: [], BUDGET: []}
        tied = self._has_ties(generation.pricer)
        if self.problem.fares:  # bounds on the makespan gained nothing by cutting early
            yield from self._cut_roughly(generation)
        while True:
            solved = yield from generation.converge()
            if proof := generation.proof:
                bound = max(bound, proof.evidence.bound)
            if not generation.refuted and self._forbid_circling(generation.pricer):
                generation.pricer = self._pricer(limits)
                continue
            if not solved:
                return Point(bound, [*evidence, proof.evidence] if proof else evidence)
            if master.separate_work_row() or master.insist(once=not fractional(master.flown).any()):
                continue
            if self.problem.fares and self._cut(CROSSINGS, history[CROSSINGS]):
                continue
            if self._forbid_cycles(history[BUDGET], _SHORT_MEMORY if tied else MOST_MEMORY):
                generation.pricer = self._pricer(limits)
                continue
            if self._cut(CROSSINGS, history[CROSSINGS]):
                continue
            if self._begin_to_weigh():
                generation.pricer, history[CROSSINGS] = self._pricer(limits), []
                continue
            tours = self._tours()
            if proof and tours is None and self.lists and proof.slack < limits.thinned_at:
                limits = yield from self._narrow(limits, generation.pricer, proof, evidence)
                if limits.pool:
                    return Point(bound, evidence, limits)
                generation.pricer = self._pricer(limits)
            bearable = self._labels[-1] < _LABELS_FOR_TRIPLES and tours is None and not tied
            if not (bearable and self._cut(PAIRS, history[PAIRS])):
                break
            history[CROSSINGS], history[BUDGET] = [], []
        if proof:
            limits = limits.fixing_flights(proof.flight_costs, proof.excess)
            evidence.append(proof.evidence)
        routes = master.stops[~master.least_useful(3 * self.problem.sites)].astype(np.int16)
        limits = replace(limits, cuts=master.cuts(binding=True), routes=routes)
        return Point(bound, evidence, limits, master.flown, master.solution.objective, tours)

    def _cut_roughly(self, generation: Generation) -> Generator[None, None, None]:
        """Before any exact pricing. Routes that circle in a cluster would make that very slow."""
        objectives: list[float] = []
        while (yield from generation.converge(roughly=True)):
            if not (self.master.separate_work_row() or self._cut(CROSSINGS, objectives)):
                return

    def _narrow(
        self, limits: RouteLimits, pricer: Pricer, proof: PricedDuals, evidence: list[Evidence]
    ) -> Generator[None, None, RouteLimits]:
        """List the routes that a plan may use or, if they are too many, at least drop some arcs."""
        limits = replace(limits, thinned_at=_THINNING_AGAIN * proof.slack)
        floor = int(proof.profit + proof.excess) - 2
        if not (home := pricer.ways_home(proof.prices, floor)):
            return limits
        yield
        limits = limits.fixing_flights(proof.flight_costs, proof.excess)
        details = proof.evidence.details | pricer.statement()
        longest = np.count_nonzero(self.master.support()[0], axis=1).max(initial=0)
        wide = proof.slack > _WIDE_SLACK or self._has_ties(pricer)
        most = _FEW_PATHS if longest >= _LONG_ROUTE and wide else _MOST_PATHS
        pool = yield from enumerate_routes(pricer, proof.prices, floor, home, most)
        if pool:
            evidence.append(proof.evidence._replace(details=details | {"list": True}))
            cuts = [
                row
                for row in self.master.cuts(binding=True)
                if row.kind == PAIRS or not self._course.reloads
            ]
            for_sets = tuple(row.for_sets() for row in cuts)
            return replace(limits, pool=pool, alive=np.arange(len(pool.stops)), cuts=for_sets)
        arcs = pricer.useful_arcs(proof.prices, floor, home)
        evidence.append(proof.evidence._replace(details=details | {"thin": arcs is not None}))
        return limits if arcs is None else replace(limits, arcs=arcs)

    def _begin_to_weigh(self) -> bool:
        """Once cuts leave some route overloaded, and if pricing can bear more labels."""
        if self.loaded or self._labels[-1] >= _LABELS_FOR_LOADS:
            return False
        if not self._course.fits(self.master.support()[0]).all():
            self.loaded, self._labels[:] = True, [np.inf] * len(EFFORTS)
        return self.loaded

    def _has_ties(self, pricer: Pricer) -> bool:
        """On coarse times, many routes are just as good. They get round triples and memories."""
        return pricer.coarse and not self.problem.rules

    def _pricer(self, limits: RouteLimits) -> Pricer:
        """For this node. The LP's routes that it could not make are left out."""
        master, driven = self.master, limits.flights[0] == 0
        arcs = self._course.narrowed(limits.arcs).only(driven[:, None] & driven)
        pricer = Pricer(self._course, arcs, self.memory, self.loaded, self._store)
        master.limit(limits.flights, pricer.allows(master.stops))
        return pricer

    def _add_missing(self, routes: Ints, pricer: Pricer) -> None:
        known = {route.tobytes() for route in unpadded(self.master.stops[self.master.allowed])}
        routes = routes.astype(np.int64)
        routes = routes[pricer.allows(routes)]
        routes = routes[[route.tobytes() not in known for route in unpadded(routes)]]
        self.master.add_routes(routes, self._course.spends(routes))

    def _forbid_cycles(self, objectives: list[float], most: int) -> bool:
        stops, earlier = self.master.support()[0], self.memory
        self._used.update((route.tobytes(), route) for route in unpadded(stops))
        if not self._has_stalled(objectives):
            self.memory = earlier.without_cycles(stops, most)
        return self.memory is not earlier

    def _forbid_circling(self, pricer: Pricer) -> bool:
        """On legs of next to no time, the best routes may be too long ever to enter the LP."""
        earlier, self.memory = self.memory, self.memory.without_cycles(pricer.circling)
        return self.memory is not earlier

    def _cut(self, kind: int, objectives: list[float]) -> bool:
        master = self.master
        if self._has_stalled(objectives):
            return False
        if kind == PAIRS:
            rows = broken_triples(*master.support(), self.problem.times, _NEW_TRIPLES, True)
        else:
            rows = self._broken_borders()
        if rows:
            master.drop_idle_cuts()
            free = 64 * MOST_WORDS - np.count_nonzero(master.table.kinds == PAIRS)
            rows = rows[:free] if kind == PAIRS else rows
        if rows:
            master.add_rows(rows)
        return bool(rows)

    def _broken_borders(self) -> list[RouteRow]:
        problem, flown = self.problem, self.master.flown
        legs = splits.leg_uses(self.master, directed=False)
        one, other = np.nonzero(legs > 1e-9)
        traffic = Traffic(one, other, legs[one, other], flown)
        cuts = self._borders.broken_cuts(traffic, _NEW_CAPACITY_CUTS)
        if problem.fares:
            for inside, root in weak_sets(traffic, problem.times):
                cuts.append(apart_cut(inside, np.arange(problem.sites) == root))
        return list(map(border_row, cuts))

    def _has_stalled(self, objectives: list[float]) -> bool:
        """With the present objective, which is noted."""
        objectives.append(objective := self.master.solution.objective)
        return (
            len(objectives) > 2
            and objective - objectives[-3] < _STALLING * abs(objective) + TOLERANCE
        )

    def _tours(self) -> list[Ints] | None:
        """Those of the point, if it is whole."""
        master, course = self.master, self._course
        stops, uses = master.support()
        legs = splits.leg_uses(master, self.directed)
        if fractional(legs).any() or fractional(master.flown).any():
            return None
        ends = np.repeat(np.argwhere(legs > 0.5), np.rint(legs[legs > 0.5]).astype(int), axis=0)
        routes = follow_legs([(a, b) for a, b in ends.tolist()], self.directed)
        if routes is not None and course.reloads:  # the legs do not tell who drives which trip
            routes = None if fractional(uses).any() else unpadded(stops[uses > 0.5])
        if routes is None or len(routes) > course.most_routes:
            return None
        return routes if course.allows(padded(routes), course.arcs, loaded=True).all() else None
