"""The route LP: at most one tour per truck, each within the target, and the rest by drone.

Tours are generated as they are needed. At any prices, the trucks together collect at most their
number times the profit of the best route, which is all that a refutation needs to know.
"""

from typing import Self

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc.solver.bounds.pricing import Pricer
from pdsc.solver.bounds.relaxation import TOLERANCE, Leg, Limits, Point, Relaxation, Solving
from pdsc.solver.reduction.problem import Problem

_MOST_TIME_STEPS = 400
_NEW_ROUTES = 20
_MOST_ROUTES = 300
_SMOOTHING = 0.8
_UNSERVED_COST = 0.3
_PROFIT_FLOOR = 0.9  # routes under this share of the best known one are not looked for
_MOST_USE = 1.1  # a route's bound must not bind, or it would take over the sites' prices
_STALLED_ROUNDS = 8
_MOST_ROUNDS = 5000


class RouteRelaxation(Relaxation):
    """Row 0 counts the tours, and row v the visits to site v. A row for a leg has it as its tag.

    The columns are the flights, a stand-in per site that leaves it unserved, and the routes.
    """

    name = "route LP"

    def __init__(self, problem: Problem, target: int) -> None:
        super().__init__(problem, target)
        self._pricer = _coarse_pricer(problem, target)
        sites = problem.sites
        self.lp.add_rows(np.zeros((1, 0)), -np.inf, problem.trucks, [None])
        # Second visits are allowed at first: prices that cannot go negative settle far sooner.
        self.lp.add_rows(np.eye(sites)[1:], 1.0, np.inf, [None] * (sites - 1))
        self.lp.add_columns(np.eye(sites)[:, 1:], _UNSERVED_COST, 2.0, [None] * (sites - 1))
        self._enforce(self.site_work)
        self._first_route = len(self.lp.costs)
        self._tours: dict[bytes, Ints] = {}  # every route that was part of a solution

    def learn_from(self, earlier: Self) -> None:
        self._pricer.remember(earlier._pricer)
        limit = self.problem.tour_limit(self.target)
        routes = [
            route
            for route in earlier.lp.column_tags[self._first_route :]
            if self.problem.tour_length(route) <= limit and self._pricer.allows(route)
        ]
        self.lp.add_columns(self._columns(routes), 0.0, _MOST_USE, routes)

    def known_tours(self) -> list[Ints]:
        return [*self._tours.values(), *self.lp.column_tags[self._first_route :]]

    def solve(self, limits: Limits) -> Solving:
        lp = self.lp
        self._limit_flying(limits)
        self._limit_legs(limits)
        centre, best, loads = np.zeros(0), -np.inf, []
        for _ in range(_MOST_ROUNDS):
            yield
            lp.solve()
            loads.append(lp.objective)
            centre = np.append(centre, np.zeros(len(lp.duals) - len(centre)))
            # Duals swing wildly. Prices near the best so far, the centre, find better routes.
            for smoothing in () if _settled(loads, 1 + best) else (_SMOOTHING, _SMOOTHING / 2, 0):
                prices = lp.duals + smoothing * (best > -np.inf) * (centre - lp.duals)
                excess, routes = self._price(prices)
                if excess > 0:
                    return None
                if excess > best:
                    centre, best = prices, excess
                if self._add_routes(routes):
                    break
            else:
                if not (self._separate_work_row() or self._forbid_cycles() or self._insist()):
                    return Point(self._legs(), lp.objective, self._implied_flying(centre, best))
                loads = []
        return Point(self._legs(), np.inf, {})

    def _price(self, prices: Floats) -> tuple[float, list[Ints]]:
        """The excess at these prices, and the most profitable routes."""
        lp, sites = self.lp, self.problem.sites
        prices[0] = 0.0  # the number of trucks is used directly
        prizes = np.where(lp.lower[:sites] > 0, -np.inf, prices[:sites])
        bonus = np.zeros((sites, sites))
        for row, leg in self._leg_rows():
            for way in {leg, leg if self.directed else leg[::-1]}:
                bonus[way] = prices[row] if lp.row_upper[row] > 0 else -np.inf
        known = prices @ lp.matrix[:, self._first_route :]
        floor = known[lp.values[self._first_route :] > TOLERANCE].max(initial=0.0) * _PROFIT_FLOOR
        profit, routes = self._pricer.best_routes(prizes, bonus, max(floor, 0.0), 3 * _NEW_ROUTES)
        return self._excess(prices, self.problem.trucks * profit), routes

    def _add_routes(self, routes: list[Ints]) -> bool:
        lp, block = self.lp, self._columns(routes)
        distinct = {column.tobytes(): index for index, column in reversed(list(enumerate(block.T)))}
        gains = lp.duals @ block
        fresh = [index for index in sorted(distinct.values()) if gains[index] > TOLERANCE][
            :_NEW_ROUTES
        ]
        if not fresh:
            return False
        if len(lp.costs) > self._first_route + _MOST_ROUTES:
            known = lp.duals @ lp.matrix
            known[: self._first_route] = np.inf
            lp.drop_columns(known < np.quantile(known[self._first_route :], 0.4))
        lp.add_columns(block[:, fresh], 0.0, _MOST_USE, [routes[index] for index in fresh])
        return True

    def _columns(self, routes: list[Ints]) -> Floats:
        block = np.zeros((len(self.lp.row_tags), len(routes)))
        if routes:
            origins, destinations, owners = self._legs_of(routes)
            np.add.at(block, (destinations, owners), 1.0)
            for row, leg in self._leg_rows():
                block[row] = self._uses(leg, origins, destinations, owners)
        return block

    def _uses(self, leg: Leg, origins: Ints, destinations: Ints, owners: Ints) -> np.ndarray:
        match = (origins == leg[0]) & (destinations == leg[1])
        if not self.directed:
            match |= (origins == leg[1]) & (destinations == leg[0])
        return np.bincount(owners, match)

    @staticmethod
    def _legs_of(routes: list[Ints]) -> tuple[Ints, Ints, Ints]:
        """The origin, destination and route of every leg."""
        depot = np.zeros(1, np.int64)
        stops = np.concatenate([depot, *(part for route in routes for part in (route, depot))])
        return stops[:-1], stops[1:], np.cumsum(stops[:-1] == 0) - 1

    def _leg_rows(self) -> list[tuple[int, Leg]]:
        return [(row, leg) for row, leg in enumerate(self.lp.row_tags) if leg]

    def _limit_legs(self, limits: Limits) -> None:
        lp, routes = self.lp, self.lp.column_tags[self._first_route :]
        for leg in limits:
            if leg[0] != leg[1] and leg not in lp.row_tags:
                uses = self._uses(leg, *self._legs_of(routes))
                lp.add_rows(np.append(np.zeros(self._first_route), uses)[None], 0.0, 2.0, [leg])
        for row, leg in self._leg_rows():
            lp.row_lower[row], lp.row_upper[row] = limits.get(leg, (0, 2))
        lp.drop_rows(np.array([bool(leg) and leg not in limits for leg in lp.row_tags]))

    def _support(self) -> list[int]:
        used = np.flatnonzero(self.lp.values > TOLERANCE / 100)
        return used[used >= self._first_route].tolist()

    def _forbid_cycles(self) -> bool:
        lp = self.lp
        support = [lp.column_tags[column] for column in self._support()]
        self._tours.update((route.tobytes(), route) for route in support)
        if not self._pricer.forbid_cycles(support):
            return False
        banned = np.array(
            [tag is not None and not self._pricer.allows(tag) for tag in lp.column_tags]
        )
        lp.upper[banned] = 0.0
        lp.drop_columns(banned)
        return True

    def _insist(self) -> bool:
        """Take away the stand-ins in use and, once only routing is open, the second visits."""
        lp, sites = self.lp, self.problem.sites
        twice = (lp.activities[1:sites] > 1 + TOLERANCE) & (lp.row_upper[1:sites] > 1)
        if twice.any() and self._flying_is_decided():
            lp.row_upper[1:sites][twice] = 1.0
            return True
        stand_ins = slice(self.problem.sites, self._first_route)
        used = self.lp.values[stand_ins] > TOLERANCE
        self.lp.upper[stand_ins][used] = 0.0
        return bool(used.any())

    def _legs(self) -> Floats:
        legs, support = np.zeros(self.problem.times.shape), self._support()
        origins, destinations, owners = self._legs_of([self.lp.column_tags[c] for c in support])
        np.add.at(legs, (origins, destinations), self.lp.values[support][owners])
        if not self.directed:
            legs = np.triu(legs + legs.T)
        np.fill_diagonal(legs, self._flown())
        return legs


def _settled(loads: list[float], bound: float) -> bool:
    """Whether the target cannot be refuted here, and more routes would say little more."""
    room = 1 - loads[-1]
    stalled = len(loads) > _STALLED_ROUNDS and 0 <= loads[-_STALLED_ROUNDS] - loads[-1] < room / 12
    return room >= 0 and (stalled or loads[-1] - bound <= room / 3)


def _coarse_pricer(problem: Problem, target: int) -> Pricer:
    """Price on a grid of few time steps. Legs are rounded down, so every true tour still fits."""
    usable, limit = problem.usable_legs(target), problem.tour_limit(target)
    unit = max(int(np.gcd.reduce(problem.times[usable], initial=0)), 1)
    if limit // unit > _MOST_TIME_STEPS:
        unit = -(-limit // _MOST_TIME_STEPS)
    legs = problem.times // unit
    # Time must pass on every leg. A tour enters each node once, which bounds what that adds.
    limit = limit // unit + int((usable & (legs == 0)).any(axis=0).sum())
    legs = np.where(usable, np.maximum(legs, 1), limit + 1)
    home = legs[:, 0].copy()
    home[0] = 0
    while ((shorter := (legs + home).min(axis=1)) < home).any():
        home = np.minimum(home, shorter)
    return Pricer(legs, home, limit, problem.network.neighbours)
