import itertools

import numpy as np
import pytest
from hypothesis import given

from pdsc.solver.bounds.routes import pricing
from pdsc.solver.bounds.routes.listing import Listing
from pdsc.solver.bounds.routes.memory import Memory
from pdsc.solver.bounds.routes.pricing import Pricer, Prices
from tests.support.strategies import context_for, finish, instances


class Market:
    """Random prices, and the profit of every tour that meets a target."""

    def __init__(self, instance):
        apart = instance.replace(truck_times=instance.truck_times + 1)
        self.problem = problem = context_for(apart).problem
        rng, sites = np.random.default_rng(problem.times.sum()), problem.sites
        bonus = rng.integers(-20, 20, (sites, sites))
        bonus = bonus + bonus.T * problem.reversible
        self.prices = Prices(np.append(0.0, rng.integers(-50, 200, sites - 1)), 1.0 * bonus)
        self.target = int(problem.times.sum() * rng.random() / sites)
        orders = (itertools.permutations(range(1, sites), n) for n in range(1, sites))
        self.profits = {
            tour: self.profit(tour)
            for tour in itertools.chain(*orders)
            if problem.tour_length(np.array(tour)) <= self.target
        }
        self.best = max([0, *self.profits.values()])

    def profit(self, route):
        gains = self.prices.prizes + self.prices.bonus
        return sum(gains[leg] for leg in itertools.pairwise([0, *route, 0]))

    def pricer(self, memory=None):
        memory = memory or Memory([[] for _ in range(self.problem.sites)])
        return Pricer(self.problem, self.target, self.problem.usable_legs(self.target), memory)


@given(instances(fewest=2, most=6))
def test_pricing_bounds_every_tour_and_is_exact_once_cycles_are_forbidden(instance):
    market, memory = Market(instance), None
    while True:
        pricer = market.pricer(memory)
        priced = pricer.best_routes(market.prices, 0.0, greedy=False, most=3)
        assert priced.most >= market.best and all(map(pricer.memory.allows, priced.routes))
        if (memory := pricer.memory.without_cycles(priced.routes)) is pricer.memory:
            break
    assert priced.most == market.best == max([0, *map(market.profit, priced.routes)])


@given(instances(fewest=2, most=6))
def test_running_out_of_labels_only_weakens_the_bound(instance):
    market = Market(instance)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "MOST_LABELS", market.problem.sites + 4)
        assert market.pricer().best_routes(market.prices, 0.0, False, 3).most >= market.best - 1e-6


@given(instances(fewest=2, most=6))
def test_listing_and_dropping_legs_lose_no_tour_above_the_floor(instance):
    market = Market(instance)
    floor = market.best // 2 + 0.5
    pricer = market.pricer(Memory.nearest(market.problem.network.neighbours[:, :2]))
    listing = Listing(pricer, market.prices, floor)
    wanted = [tour for tour, profit in market.profits.items() if profit > floor]
    listed = {frozenset(row[row > 0].tolist()) for row in finish(listing.tours(10_000))}
    assert listed == set(map(frozenset, wanted))
    useful = listing.useful_legs()
    assert all(useful[leg] for tour in wanted for leg in itertools.pairwise([0, *tour, 0]))
