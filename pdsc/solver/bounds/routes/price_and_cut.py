"""The route LP before its routes are listed: pricing makes them, between rounds of cuts."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.relaxation import (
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
from pdsc.solver.bounds.routes.enumeration import RoutePool, enumerate_routes
from pdsc.solver.bounds.routes.generation import Generation, PricedDuals
from pdsc.solver.bounds.routes.limits import LEGS, RouteLimits
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc.solver.bounds.routes.pricing import Pricer
from pdsc.solver.bounds.routes.rows import PAIRS
from pdsc.solver.bounds.routes.strengthening import Stall, Strengthening

_STALLING = 0.04
_LAGGING = 1.2  # a proof's slack, in times the LP's room
_FIRST_PROOF, _RARER_PROOFS = 2e6, 2  # labels before it, and the factor for the next
_LATER_ROUNDS = 2  # of borders and memories, other than the root's first
_NARROWING_AGAIN = 0.75  # at this share of the last slack
_LISTING_AGAIN = 2  # or with so many times the paths
# A list that fails costs a small part of what pricing has.
_FEWEST_PATHS, _MOST_PATHS, _LABELS_PER_PATH = 100_000, 800_000, 10
# Long routes in a wide gap are too many to list, so that is tried only briefly.
_BRIEF_PATHS, _LONG_ROUTE, _WIDE_SLACK = 20_000, 20, 10

Work = Generator[None, None, None]


@dataclass
class Case:
    """The node at hand."""

    limits: RouteLimits
    generation: Generation = field(init=False)
    narrowings: list[Evidence] = field(default_factory=list)
    bound: int = 0

    @property
    def evidence(self) -> list[Evidence]:
        proof = self.generation.proof
        return [*self.narrowings, proof.evidence] if proof else self.narrowings


class PriceAndCut:
    def __init__(self, master: RouteMaster, course: Course, costs: PseudoCosts) -> None:
        self.master, self.problem, self._costs = master, master.problem, costs
        self.directed = not self.problem.reversible
        self.strengthening = Strengthening(master, course)
        self._labels_for_a_proof, self._paths_tried = _FIRST_PROOF, _FEWEST_PATHS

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
        case, triples = self._open(limits, on_bound), Stall(self.master, _STALLING)
        if limits.narrowed_at == np.inf and not limits.splits:
            yield from self._cut_borders(case)
            if self.strengthening.has_short_trips and self.strengthening.begin_to_weigh():
                self._renew_pricer(case)
            yield from self._forbid_cycles(case, np.inf)
        else:
            yield from self._forbid_cycles(case, _LATER_ROUNDS)
        while (yield from self._converge_exactly(case)):
            if self.strengthening.begin_to_weigh():
                self._renew_pricer(case)
            elif (tours := self._tours()) is not None:
                return self._point(case, tours)
            else:
                yield from self._narrow(case)
                if case.limits.pool:
                    return Point(case.bound, case.narrowings, case.limits)
                if triples.is_reached() or not (yield from self._add_triples(case)):
                    return self._point(case, None)
            yield from self._forbid_cycles(case, _LATER_ROUNDS)
        return Point(case.bound, case.evidence)

    def _open(self, limits: RouteLimits, on_bound: Callable[[Point], None]) -> Case:
        case = Case(limits)

        def on_proof(proof: PricedDuals) -> None:
            case.bound = max(case.bound, proof.evidence.bound)
            on_bound(Point(proof.evidence.bound, case.evidence))

        self.master.keep_to((*limits.splits, *limits.cuts))
        case.generation = Generation(self.master, self.strengthening.pricer(limits), on_proof)
        self._add_missing(limits.routes, case.generation.pricer)
        return case

    def _point(self, case: Case, tours: list[Ints] | None) -> Point:
        """With limits from which any LP can take up the node's halves."""
        master, limits = self.master, case.limits
        if proof := case.generation.proof:
            limits = limits.fixing_flights(proof.flight_costs, proof.excess)
        routes = master.stops[~master.least_useful(3 * self.problem.sites)].astype(np.int16)
        limits = replace(limits, cuts=master.cuts(binding=True), routes=routes)
        objective = master.solution.objective
        return Point(case.bound, case.evidence, limits, master.flown, objective, tours)

    def _renew_pricer(self, case: Case) -> None:
        case.generation.pricer = self.strengthening.pricer(case.limits)

    def _converge_roughly(self, case: Case) -> Generator[None, None, bool]:
        """Return whether there is a point to cut off."""
        while (yield from case.generation.converge(exactly=False)):
            if not self.master.separate_work_row():
                return not self._is_proof_due(case) or (yield from self._prove(case))
        return False

    def _is_proof_due(self, case: Case) -> bool:
        """Time may be up before the last cut, so what has been gained is proven now and then."""
        proof, labels = case.generation.proof, case.generation.pricer.store.all_labels
        lagging = not proof or proof.slack > -_LAGGING * self.master.solution.objective
        return lagging and labels > self._labels_for_a_proof

    def _prove(self, case: Case) -> Generator[None, None, bool]:
        """With no more work than all before it, as the next cuts may gain far more."""
        store = case.generation.pricer.store
        self._labels_for_a_proof = most_labels = 2 * store.all_labels  # a better plan may cut in
        solved = yield from case.generation.converge(exactly=True, most_labels=most_labels)
        self._labels_for_a_proof = _RARER_PROOFS * store.all_labels
        return solved

    def _converge_exactly(self, case: Case) -> Generator[None, None, bool]:
        """The same, for a point that serves every site."""
        master, generation = self.master, case.generation
        while True:
            solved = yield from generation.converge(exactly=True)
            if not generation.refuted and self.strengthening.forbid_circling(generation.pricer):
                self._renew_pricer(case)
            elif not solved:
                return False
            elif not (
                master.separate_work_row() or master.insist(not fractional(master.flown).any())
            ):
                return True

    def _cut_borders(self, case: Case) -> Work:
        """These cuts come first. They take away what a route gains by circling in a cluster."""
        stall = Stall(self.master, _STALLING)
        while (yield from self._converge_roughly(case)):
            if stall.is_reached() or not self.strengthening.add_borders():
                return

    def _forbid_cycles(self, case: Case, rounds: float) -> Work:
        """With more cuts on borders along the way."""
        stall = Stall(self.master, _STALLING)
        while rounds and (yield from self._converge_roughly(case)) and not stall.is_reached():
            forbidden = self.strengthening.forbid_cycles(case.generation.pricer)
            cut = self.strengthening.add_borders()
            if forbidden:
                self._renew_pricer(case)
            rounds = rounds - 1 if forbidden or cut else 0

    def _add_triples(self, case: Case) -> Generator[None, None, bool]:
        """Two rounds, while pricing is quick. Return whether there were any."""
        strengthening = self.strengthening
        if not strengthening.add_triples(case.generation.pricer):
            return False
        if strengthening.bears_many_triples and (yield from self._converge_roughly(case)):
            strengthening.add_triples(case.generation.pricer)
        return True

    def _narrow(self, case: Case) -> Work:
        """List the routes that a plan may use or, if they are too many, at least drop some arcs."""
        pricer, proof = case.generation.pricer, case.generation.proof
        if not proof:
            return
        most = self._most_paths(pricer, proof)
        if proof.slack >= case.limits.narrowed_at and most < _LISTING_AGAIN * self._paths_tried:
            return
        self._paths_tried = max(self._paths_tried, most)
        case.limits = replace(case.limits, narrowed_at=_NARROWING_AGAIN * proof.slack)
        floor = int(proof.profit + proof.excess) - 2
        if not (home := pricer.ways_home(proof.prices, floor)):
            return
        yield
        limits = case.limits.fixing_flights(proof.flight_costs, proof.excess)
        details = proof.evidence.details | pricer.statement()
        if pool := (yield from enumerate_routes(pricer, proof.prices, floor, home, most)):
            case.narrowings.append(proof.evidence._replace(details=details | {"list": True}))
            case.limits = self._listed(limits, pool)
            return
        arcs = pricer.useful_arcs(proof.prices, floor, home)
        details |= {"thin": arcs is not None}
        case.narrowings.append(proof.evidence._replace(details=details))
        case.limits = limits if arcs is None else replace(limits, arcs=arcs)
        self._renew_pricer(case)

    def _most_paths(self, pricer: Pricer, proof: PricedDuals) -> int:
        longest = np.count_nonzero(self.master.support()[0], axis=1).max(initial=0)
        if longest >= _LONG_ROUTE and (proof.slack > _WIDE_SLACK or pricer.has_ties):
            return _BRIEF_PATHS
        return min(max(pricer.store.all_labels // _LABELS_PER_PATH, _FEWEST_PATHS), _MOST_PATHS)

    def _listed(self, limits: RouteLimits, pool: RoutePool) -> RouteLimits:
        """A list does not show reloads, and so not how often a tour crosses a border."""
        reloads, binding = self.strengthening.course.reloads, self.master.cuts(binding=True)
        cuts = tuple(row.for_sets() for row in binding if row.kind == PAIRS or not reloads)
        return replace(limits, pool=pool, alive=np.arange(len(pool.stops)), cuts=cuts)

    def _add_missing(self, routes: Ints, pricer: Pricer) -> None:
        known = {route.tobytes() for route in unpadded(self.master.stops[self.master.allowed])}
        routes = routes.astype(np.int64)
        routes = routes[pricer.allows(routes)]
        routes = routes[[route.tobytes() not in known for route in unpadded(routes)]]
        self.master.add_routes(routes, pricer.course.spends(routes))

    def _tours(self) -> list[Ints] | None:
        """Those of the point, if it is whole."""
        master, course = self.master, self.strengthening.course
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
