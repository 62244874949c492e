"""The route LP once every tour that matters is listed. Pricing is then a look-up.

Only a tour's set of sites counts here. So the tree asks whether two sites share a tour, and there
are *subset-row cuts*: at most one tour serves two or more of any three sites.
"""

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.drones.work import WorkRow
from pdsc.solver.bounds.lp import Ending, Solution
from pdsc.solver.bounds.relaxation import (
    TOLERANCE,
    Choice,
    Evidence,
    Point,
    Solving,
    Split,
    Splitting,
    fractional,
)
from pdsc.solver.bounds.routes.limits import PAIRS, RouteLimits, flight_splits
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc_heuristics.data import NEVER

_NEW_TOURS = 150
_MOST_TOURS = 1200  # in the LP
_NEW_CUTS = 40
_MOST_CUTS = 300
_TRIPLES_TRIED = 3000
_MOST_KINDS = 90  # of sites, among which triples are looked for
_PROBE_PIVOTS = 30
_MOST_ROUNDS = 1000
_STALLING = 0.06  # cutting ends when two rounds close less than this share of the room


class Triple(NamedTuple):
    sites: tuple[int, ...]
    most: int = 1

    def coefficients(self, stops: Ints) -> np.ndarray:
        one, two, three = self.sites
        return ((stops == one) | (stops == two) | (stops == three)).sum(axis=1) >> 1

    def statement(self) -> list[Any]:
        return ["triple", *self.sites]


class ListedTours:
    def __init__(self, master: RouteMaster, stops: Ints) -> None:
        """`master` has no tours yet."""
        problem = master.problem
        self.master, self.stops = master, np.pad(stops, ((0, 0), (1, 1)))
        self._lengths = problem.tour_ends(self.stops)
        if (rules := problem.rules) and not rules.reloads:
            self._lengths[rules.load[stops].sum(axis=1) > rules.capacity] = NEVER
        self._serves = np.zeros((problem.sites, len(stops)), np.int8)
        self._serves[stops, np.arange(len(stops))[:, None]] = 1
        self._in_lp = np.zeros(0, np.int64)
        self._costs = PseudoCosts()
        for site in range(1, problem.sites):
            master.limit_row(site, 1, 1)

    def solve(self, limits: RouteLimits, target: int) -> Solving:
        master, evidence, objectives = self.master, list[Evidence](), list[float]()
        limits = replace(limits, alive=limits.alive[self._lengths[limits.alive] <= target])
        for _ in range(_MOST_ROUNDS):
            self._limit(limits)
            solution = yield from self._solve_with_pricing(limits.alive)
            if solution.ending is Ending.FAILED:
                break
            weighing = master.weigh(solution.duals)
            profits = self._profits(weighing.weights, limits.alive)
            best = profits.max(initial=0)
            excess = weighing.rest - master.problem.trucks * best
            evidence.append(master.evidence(weighing, target + 1 if excess > 0 else 0))
            if excess > 0:
                return Point(target + 1, evidence)
            if solution.ending is not Ending.OPTIMAL:
                break
            limits = limits.fixing_flights(weighing.flight_costs, excess)
            limits = replace(limits, alive=limits.alive[profits >= best + excess])
            if master.insist(once=True) or master.separate_work_row():
                continue
            objectives.append(solution.objective)
            rise = objectives[-1] - objectives[-3] if len(objectives) > 2 else np.inf
            if rise < _STALLING * -solution.objective or not self._cut():
                stops, uses = master.support()
                whole = not fractional(uses).any()
                tours = [row[row > 0] for row in stops[uses > 0.5]] if whole else None
                return Point(0, evidence, limits, master.flown, solution.objective, tours)
        return Point(0, evidence)

    def split(self, point: Point) -> Splitting:
        stops, uses = self.master.support()
        serves = self._members(stops)
        together = np.triu(np.einsum("t,ti,tj->ij", uses, serves, serves), 1)
        together[0] = 0
        doubt = np.minimum(together, 1 - together) * fractional(together)
        # Sites that lie far apart shape the tours most.
        score = doubt * (self.master.problem.times + 1.0)
        pairs = [divmod(int(cell), len(doubt)) for cell in np.argsort(-score, axis=None)[:6]]
        splits = flight_splits(self.master.flown, self.master.work.weights[0])[:3]
        splits += [Split(Choice(PAIRS, *pair), together[pair]) for pair in pairs if doubt[pair]]
        if not splits:
            return None
        probe = partial(self._probe, point.limits)
        return (yield from self._costs.choose(splits, point.objective, self.master.lp, probe))

    def halves(self, limits: RouteLimits, split: Split) -> tuple[RouteLimits, RouteLimits]:
        layer, one, other = split.choice
        if layer != PAIRS:
            free = limits.alive[self._serves[one, limits.alive] == 0]
            return limits.with_flight(one, 0), replace(limits.with_flight(one, 1), alive=free)
        count = self._serves[one, limits.alive] + self._serves[other, limits.alive]
        both = limits.with_flight(one, 0).with_flight(other, 0)
        return (
            replace(limits, alive=limits.alive[count < 2]),
            replace(both, alive=limits.alive[count != 1]),
        )

    def _probe(self, limits: RouteLimits, split: Split) -> tuple[float, float]:
        ends = []
        for half in self.halves(limits, split):
            self._limit(half)
            ends.append(self.master.lp.estimate(_PROBE_PIVOTS))
        return ends[0], ends[1]

    def _limit(self, limits: RouteLimits) -> None:
        alive = np.zeros(len(self.stops), bool)
        alive[limits.alive] = True
        self.master.limit(limits.flights, alive[self._in_lp])

    def _solve_with_pricing(self, alive: Ints) -> Generator[None, None, Solution]:
        master = self.master
        while (solution := (yield from master.solve())).ending is not Ending.FAILED:
            yield
            gains = self._profits(solution.duals, alive) - solution.duals[0]
            wanted = np.flatnonzero(gains > TOLERANCE)
            best = alive[wanted[np.argsort(-gains[wanted])[:_NEW_TOURS]]]
            if not len(best := np.setdiff1d(best, self._in_lp)):
                break
            if len(self._in_lp) > _MOST_TOURS:
                known = np.where(master.allowed, master.profits(solution.duals), -np.inf)
                self._in_lp = self._in_lp[
                    master.drop_tours(known <= np.sort(known)[len(known) // 2])
                ]
            master.add_tours(self.stops[best], master.columns(self.stops[best]))
            self._in_lp = np.append(self._in_lp, best)
        return solution

    def _profits(self, weights: Floats, alive: Ints) -> Floats:
        sites = self.master.problem.sites
        profits = np.append(0.0, -weights[1:sites])[self.stops[alive]].sum(axis=1)
        rows = zip(self.master.extras, weights[sites:].tolist(), strict=True)
        cuts = [(row.sites, weight) for row, weight in rows if weight and isinstance(row, Triple)]
        serves = self._serves[:, alive] if cuts else self._serves
        for (one, two, three), weight in cuts:
            profits -= weight * ((serves[one] + serves[two] + serves[three]) >> 1)
        return profits

    def _members(self, stops: Ints) -> Floats:
        serves = np.zeros((len(stops), self.master.problem.sites))
        serves[np.arange(len(stops))[:, None], stops] = 1
        serves[:, 0] = 0
        return serves

    def _cut(self) -> bool:
        master = self.master
        stops, uses = master.support()
        triples = _broken_triples(self._members(stops), uses)
        if triples:
            idle = master.solution.duals[master.problem.sites :] < TOLERANCE
            master.drop_rows(idle & [not isinstance(row, WorkRow) for row in master.extras])
        if triples := triples[: max(_MOST_CUTS - len(master.extras), 0)]:
            master.add_tour_rows(list(triples))
        return bool(triples)


def _broken_triples(serves: Floats, uses: Floats) -> list[Triple]:
    """Sites on the very same tours are one kind, and a triple takes one site of three kinds."""
    _, sites = np.unique(serves, axis=1, return_index=True)
    sites = sites[np.argsort(-dot(serves[:, sites].T, uses))[:_MOST_KINDS]]
    serves = serves[:, sites]
    pairs = np.einsum("t,ti,tj->ij", uses, serves, serves)
    pairs[np.tril_indices(len(pairs))] = -np.inf
    most = pairs[:, :, None] + pairs[:, None, :] + pairs[None, :, :]
    cells = np.flatnonzero(most > 1.02)
    if len(cells) > _TRIPLES_TRIED:
        cells = cells[np.linspace(0, len(cells) - 1, _TRIPLES_TRIED).astype(int)]
    tried = np.column_stack(np.unravel_index(cells, most.shape))
    loads = dot((serves[:, tried].sum(axis=2) >= 2).T, uses)
    triples, taken = list[Triple](), np.zeros(len(sites), int)
    for index in np.argsort(-loads)[: 10 * _NEW_CUTS]:
        if loads[index] > 1.02 and taken[tried[index]].max() < 6 and len(triples) < _NEW_CUTS:
            triples.append(Triple(tuple(sites[tried[index]].tolist())))
            taken[tried[index]] += 1
    return triples
