"""Pricing and listing against every true route, in the solver and in the checker."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

import pdsc
from pdsc.formats.native import instance_to_document
from pdsc.solver.bounds.routes import pricing
from pdsc.solver.bounds.routes.course import Arcs, Course, padded, unpadded
from pdsc.solver.bounds.routes.enumeration import enumerate_routes
from pdsc.solver.bounds.routes.graph import Triples
from pdsc.solver.bounds.routes.memory import Memory
from pdsc.solver.bounds.routes.pricing import Effort, Pricer, Prices, Store
from pdsc.solver.bounds.routes.rows import triple_row
from pdsc.solver.reduction.rules import load_scale
from pdsc_verifier.certificates import Watch
from pdsc_verifier.certificates import pricing as checker
from pdsc_verifier.certificates.day import Day
from pdsc_verifier.world import World
from tests.support.strategies import context_for, days, finish, instances

NO_ROUTES = np.zeros((0, 2), np.int64)


class Market:
    """Random prices and triples, and the profit of every route that meets a deadline."""

    def __init__(self, instance, trips):
        self.instance = instance.replace(truck_times=instance.truck_times + 1)
        self.context = context_for(self.instance)
        self.problem = problem = self.context.problem
        rng, sites = np.random.default_rng(problem.times.sum()), problem.sites
        self.deadline = min(
            int(np.median(problem.times) * sites * rng.random() * 2), self.context.horizon
        )
        self.course = course = Course(problem, self.deadline, trips and problem.reloads)
        gains = rng.integers(-20, 20, course.clock.shape)
        gains = gains + gains.transpose(0, 2, 1) * problem.reversible
        self.triples = [
            triple_row(1 + rng.permutation(sites - 1)[:3], rng.random(sites) < 0.6)
            for _ in range(rng.choice([0, 3, 70]) if sites > 3 else 0)
        ]
        self.weights = rng.integers(1, 1 + 200 // (1 + len(self.triples)), len(self.triples))
        marks = np.array([row.marks for row in self.triples], np.uint8).reshape(-1, sites)
        prizes = np.append(0, rng.integers(-50, 200, sites - 1))
        self.prices = Prices(prizes, gains, Triples.of(marks, self.weights))

        stops = padded([np.array(route) for route in self._orders()])
        self.routes = [tuple(r) for r in unpadded(stops[course.allows(stops, course.arcs, True)])]
        self.best = max([0, *map(self.profit, self.routes)])

    def _orders(self):
        gaps = [(), (0,)] if self.course.reloads else [()]
        for size in range(1, self.problem.sites):
            for order in itertools.permutations(range(1, self.problem.sites), size):
                for reloads in itertools.product(gaps, repeat=size - 1):
                    yield [
                        *itertools.chain(
                            *((*gap, v) for gap, v in zip([(), *reloads], order, strict=True))
                        )
                    ]

    def arcs(self, route):
        origin, layer = 0, 0
        for stop in route:
            if stop:
                yield layer, origin, stop
            origin, layer = stop or origin, int(not stop)
        yield 0, origin, 0

    def profit(self, route, forgetful=True):
        profit = sum(
            self.prices.gains[arc] + self.prices.prizes[arc[2]] for arc in self.arcs(route)
        )
        for row, weight in zip(self.triples, self.weights, strict=True):
            is_open = False
            for mark in row.marks[list(route)]:
                profit -= weight * (is_open and mark & 1)
                is_open = (is_open and (mark > 0 or not forgetful)) != mark & 1
        return profit

    def pricer(self, memory):
        return Pricer(self.course, self.course.arcs, memory, True, Store(self.problem.sites))

    def short_memory(self):
        return Memory.nearest(self.problem.network.neighbours[:, :2])

    def checker(self, pricer):
        reduction, course, problem = self.context.reduction, self.course, self.problem
        certificate = {"tick": float(reduction.scale.tick), "sites": reduction.members}
        if problem.rules:
            certificate["load_unit"] = float(load_scale(self.instance).tick)
        world = World(instance_to_document(self.instance))
        day = Day(world, certificate, reduction.scale.bound(self.deadline + 1), Watch())
        assume(day.tour_limit == problem.tour_limit(self.deadline))
        triples = [
            ((row.marks & 1).astype(int), (row.marks >> 1).astype(int), weight)
            for row, weight in zip(self.triples, self.weights, strict=True)
        ]
        times = problem.times[None] if course.trips else course.clock
        gains, prizes = self.prices.gains, self.prices.prizes
        terms = checker.Market(course.usable, times, course.spend, gains, prizes, triples)
        return checker.Pricing(day, terms, course.trips, pricer.statement())

    def keeps_hours(self, floor, arcs):
        """Whether each route that earns more can keep to these."""
        routes = padded([np.array(route) for route in self.routes if self.profit(route) > floor])
        return self.course.allows(routes, arcs, True).all()

    def above(self, floor):
        """The sets of sites and the arcs of the routes that earn more."""
        sets = {frozenset(r) - {0} for r in self.routes if self.profit(r, False) > floor}
        return sets, {arc for r in self.routes if self.profit(r) > floor for arc in self.arcs(r)}


markets = st.builds(Market, instances(fewest=2, most=5) | days(fewest=2, most=4), st.booleans())

# Here a step would be outbid by a better one, if that did not bring a mask along.
OUTBID = squareform([4, 6, 12, 14, 4, 6, 8, 14, 8, 6, 8, 10, 10, 16, 10])


@given(markets)
@example(Market(pdsc.Instance(truck_times=OUTBID), False))
def test_pricing_bounds_every_route_and_is_exact_once_cycles_are_forbidden(market):
    memory = Memory([[] for _ in range(market.problem.sites)])
    while True:
        pricer = market.pricer(memory)
        greedy, *_, priced = (
            pricer.best_routes(market.prices, 0, effort, NO_ROUTES, 3) for effort in Effort
        )
        assert priced.exact and not greedy.exact and greedy.profit <= priced.profit >= market.best
        assert pricer.allows(priced.routes).all() and pricer.allows(greedy.routes).all()
        if (memory := memory.without_cycles(priced.routes)) is pricer.memory:
            break
    if priced.profit > max([0, *map(market.profit, unpadded(priced.routes))]):  # too long to spell
        pricer = market.pricer(Memory.nearest(market.problem.network.neighbours))
        priced = pricer.best_routes(market.prices, 0, Effort.EXACT, NO_ROUTES, 3)
    assert priced.profit == market.best == max([0, *map(market.profit, unpadded(priced.routes))])


@given(markets)
def test_solver_and_checker_find_the_same_best_route_under_any_memories(market):
    rng, sites = np.random.default_rng(market.best), market.problem.sites
    for _ in range(12):
        knows = (rng.random((sites, sites)) < 0.5 * rng.random()) & ~np.eye(sites, dtype=bool)
        pricer = market.pricer(
            Memory([[], *((1 + row[1:].nonzero()[0]).tolist() for row in knows[1:])])
        )
        ours = pricer.best_routes(market.prices, 0, Effort.EXACT, NO_ROUTES, 1).profit
        assert ours == max(market.checker(pricer).most(0), 0) >= market.best


@given(markets)
def test_running_out_of_labels_proves_nothing_false(market):
    pricer = market.pricer(market.short_memory())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "MOST_LABELS", 4)
        priced = pricer.best_routes(market.prices, 0, Effort.EXACT, NO_ROUTES, 3)
    assert not priced.exact or priced.profit >= market.best


@given(markets)
def test_listing_and_dropping_arcs_lose_no_route_above_the_floor(market):
    floor, pricer = market.best // 2, market.pricer(market.short_memory())
    sets, arcs = market.above(floor)
    home = pricer.ways_home(market.prices, floor)
    listed = finish(enumerate_routes(pricer, market.prices, floor, home, 10_000))
    assert {frozenset(row) - {0} for row in listed.stops.tolist()} == sets
    useful = pricer.useful_arcs(market.prices, floor, home)
    assert all(useful.usable[arc] for arc in arcs)
    assert market.keeps_hours(floor, useful)


@given(markets)
def test_the_checker_prices_thins_and_lists_as_the_solver_does(market):
    pricer = market.pricer(market.short_memory())
    theirs, floor = market.checker(pricer), market.best // 2
    ours = pricer.best_routes(market.prices, floor, Effort.EXACT, NO_ROUTES, 1).profit
    assert max(theirs.most(floor), floor) == ours
    sets, arcs = market.above(floor)
    assert {frozenset(np.flatnonzero(column)) for column in theirs.routes(floor)[0].T} == sets
    useful = pricer.useful_arcs(market.prices, floor, pricer.ways_home(market.prices, floor))
    hours = Arcs(*theirs.useful_hours(floor))
    assert arcs <= set(map(tuple, np.argwhere(hours.usable)))
    assert market.keeps_hours(floor, hours)
    # Later steps of a proof need the checker to rule out all that the solver does.
    assert (useful.usable >= hours.usable).all()
    assert (useful.opens <= hours.opens)[hours.usable].all()
    assert (useful.last >= hours.last)[hours.usable].all()
