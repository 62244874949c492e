"""Cases in terms of routes, which are whole tours or else trips: each site is on one or is flown.

At any prices, the routes of a plan earn at most their number times the profit of the best one.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from pdsc_verifier.certificates.cuts import FINE, read_border_cut, read_subtour_cut, read_triple
from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.pricing import LARGEST_GAIN, Hours, Market, Pricing
from pdsc_verifier.certificates.reading import RejectedError, entry, require, whole, wholes
from pdsc_verifier.certificates.tree import Sum, excess_and_limits, length_price, priced
from pdsc_verifier.certificates.units import NEVER
from pdsc_verifier.certificates.walks import most_by_walks
from pdsc_verifier.certificates.watch import within

MOST_SITES = 2100
_LEGS, _PAIRS, _TRIPS = range(3)
_DEPARTURES = 0, 0  # in place of a leg: all those from the depot


@dataclass
class Terms:
    """The rows of a sum, sorted by what they say of a route."""

    right: Fraction
    flight_costs: np.ndarray
    legs: np.ndarray  # gains
    price: Fraction = Fraction(0)  # of a tick or, in a proof of the cost, of a unit of that
    sets: list[tuple[np.ndarray, int]] = field(default_factory=list)  # of cuts on borders
    triples: list[tuple[np.ndarray, np.ndarray, int]] = field(default_factory=list)


@dataclass(frozen=True)
class RouteNode:
    day: Day
    directed: bool
    trips: bool
    low: np.ndarray  # of flying each site
    high: np.ndarray
    usable: np.ndarray  # arcs
    uses: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)  # least and most
    listed: tuple[np.ndarray, np.ndarray] | None = None  # see `Pricing.routes`
    hours: dict[bool, Hours] = field(default_factory=dict)  # by whether the clock is the load

    @classmethod
    def root(cls, day: Day, certificate: Any) -> "RouteNode":
        within(day.sites, MOST_SITES, "sites in a proof by routes")
        trips, high = certificate.get("trips") is True, day.flyable.astype(np.int64)
        usable = np.array([day.usable_legs(), *map(day.in_reach, _times(day, trips)[1:])])
        usable[1:, 0] = usable[1:, :, 0] = False
        if day.ruled:
            usable[0, 1:, 1:] &= _in_order(day)
        return cls(day, entry(certificate, "directed") is True, trips, 0 * high, high, usable)

    @property
    def size(self) -> int:
        listed = self.listed[0].size if self.listed else 0
        arcs = self.usable.size * (1 + 16 * len(self.hours))
        return 16 * self.day.sites + 64 * len(self.uses) + arcs + listed

    def half(self, layer: int, one: int, other: int, most: int, above: bool) -> "RouteNode | None":
        low, high = self.low.copy(), self.high.copy()
        if layer == _PAIRS:  # whether two sites are on one route
            if not self.listed:
                raise RejectedError("a pair is split before the tours are listed")
            require(0 != one != other != 0 and most == 0, "a pair needs two customers' sites")
            served = self.listed[0][one] + self.listed[0][other]
            high[[one, other]] *= not above
            return self._limited(low, high, served != (1 if above else 2))
        require(layer in (_LEGS, _TRIPS), "a split is in an unknown layer")
        if layer == _TRIPS or one != other:
            leg = _DEPARTURES if layer == _TRIPS else (one, other)
            least, limit = self.uses.get(leg, (0, self.day.sites if layer == _TRIPS else 2))
            uses = (max(least, most + 1), limit) if above else (least, min(limit, most))
            return replace(self, uses=self.uses | {leg: uses})
        low[one] = max(low[one], most + 1) if above else low[one]
        high[one] = high[one] if above else min(high[one], most)
        return self._limited(low, high)

    def narrowed(self, step: Sum) -> "RouteNode | None":
        day, details = self.day, step.details
        require(len(step.equations) == day.sites, "a sum needs a weight for each site")
        prizes, terms = np.append(0, -step.equations[1:]), self._terms(step)
        if self.listed:
            profits = self._listed_profits(prizes, terms, *self.listed)
            best = int(profits.max(initial=0))
        else:
            best = whole(entry(details, "profit"), "the profit", 0, 2**55)
        routes = day.sites - 1 if self.trips else day.trucks
        right = terms.right - sum(prizes.tolist()) + routes * best
        costs = terms.flight_costs - prizes
        excess, low, high = excess_and_limits(costs, self.low, self.high, right)
        # A route that earns no more than this leaves the others more than they can make up.
        floor = max(best + excess, -(2**60)) - 1
        if self.listed:
            return None if excess > 0 else self._limited(low, high, profits > floor)

        lists, thins = (excess <= 0 and details.get(key) is True for key in ("list", "thin"))
        by_load, market = details.get("loads") == "clock", self._market(prizes, terms)
        if "grade" in details:
            require(most_by_walks(day, market, details) <= best, "a walk earns too much")
            return None if excess > 0 else self._limited(low, high)
        pricing = Pricing(day, market, self.trips, details, self.hours.get(by_load))
        require(pricing.most(floor if lists or thins else best) <= best, "a tour earns too much")
        node = replace(self, listed=pricing.routes(floor) if lists else None)
        if thins:
            hours = pricing.useful_hours(floor)
            node = replace(node, usable=hours.opens < NEVER, hours=self.hours | {by_load: hours})
        return None if excess > 0 else node._limited(low, high)

    def _terms(self, step: Sum) -> Terms:
        day, relief = self.day, np.zeros(self.day.sites, np.int64)
        terms = Terms(step.right, step.flight_costs, np.zeros_like(day.times), step.fare)
        has_borders = not self.listed or len(self.usable) == 1  # a list does not show reloads
        for _, row, weight in step.rows:
            day.watch.look()
            match row:
                case ["length", 0, _] if not day.priced:
                    terms.price += (price := length_price(row, weight))
                    terms.right += price * day.trucks * (day.tour_limit + self.trips * day.spare)
                case ["capacity" | "apart" | "subtour", 0, _, _] if has_borders:
                    if row[0] == "subtour":
                        cut = read_subtour_cut(row, day.sites)
                    else:
                        cut = read_border_cut(day, row, first_site=1)
                    terms.sets.append((cut.inside, weight))
                    terms.right -= 2 * weight * cut.trips
                    relief += cut.relief(weight)
                case ["triple", _, _, _] | ["triple", _, _, _, _]:
                    terms.triples.append((*read_triple(row, day.sites), weight))
                    terms.right += weight
                case ["leg", *leg] if not self.listed:
                    one, other, sign = wholes(leg, "a leg's row", -1, day.sites, 3).tolist()
                    split = (one, other) in self.uses and abs(sign) == 1
                    require(split, "a leg's row has no split behind it")
                    terms.legs[self._ways(one, other)] -= sign * weight
                    terms.right += sign * weight * self.uses[one, other][sign > 0]
                case _:
                    stage = "for listed tours" if self.listed else "before tours are listed"
                    raise RejectedError(f"a row is of no kind that holds {stage}")
        terms.flight_costs = terms.flight_costs + -2 * relief // FINE
        return terms

    def _market(self, prizes: np.ndarray, terms: Terms) -> Market:
        day, times, leaving = self.day, _times(self.day, self.trips), 0 * terms.legs
        for inside, weight in terms.sets:  # a trip into the set crosses its border twice
            day.watch.look()
            leaving[inside > 0] += weight * (1 - inside)
        legs = terms.legs + leaving + leaving.T
        allowed = (self.low == 0) & (self.low == 0)[:, None]
        for leg, (_, most) in self.uses.items():
            allowed[self._ways(*leg)] &= most > 0
        usable = self.usable & np.array([allowed, allowed[:, :1] & allowed[0]])[: len(times)]
        spends = times.copy()
        spends[0, :, 0] += self.trips * day.surcharges
        spends = _costs(day, self.trips) if day.priced else spends
        gains = np.array([legs, legs[:, :1] + legs[0]])[: len(times)]
        gains -= priced(spends, terms.price, LARGEST_GAIN // 2)
        require(np.abs(gains).max() <= LARGEST_GAIN, "the weights on a leg are too large")
        return Market(usable, times, spends, gains, prizes, terms.triples)

    def _listed_profits(
        self, prizes: np.ndarray, terms: Terms, serves: np.ndarray, lengths: np.ndarray
    ) -> np.ndarray:
        profits = np.einsum("i,it->t", prizes, serves) - priced(lengths, terms.price, 2**50)
        for inside, weight in terms.sets:  # each route is one trip, and counts once
            profits += 2 * weight * serves[inside > 0].any(axis=0)
        for members, _, weight in terms.triples:
            self.day.watch.look()
            profits[serves[members > 0].sum(axis=0) > 1] -= weight
        return profits

    def _ways(self, one: int, other: int) -> tuple[list[int], list[int]]:
        if (one, other) == _DEPARTURES:
            return [0] * (self.day.sites - 1), list(range(1, self.day.sites))
        return ([one], [other]) if self.directed else ([one, other], [other, one])

    def _limited(self, low: np.ndarray, high: np.ndarray, kept: Any = True) -> "RouteNode | None":
        """`kept` says which of the listed routes remain."""
        if listed := self.listed:
            kept = kept & ~listed[0][low > 0].any(axis=0)
            listed = listed[0][:, kept], listed[1][kept]
        return None if (low > high).any() else replace(self, low=low, high=high, listed=listed)


def _in_order(day: Day) -> np.ndarray:
    """Between customers. At one address, no order is sooner than that in which the windows open.

    Arcs that no better plan can use count as alike.
    """
    tables = [np.minimum(_times(day, False), day.target + 1)]
    if day.priced:
        tables.append(np.minimum(_costs(day, False), day.costs.cutoff + 1))
    ways = np.hstack([part for t in tables for part in (t[0], t[0].T, t[-1])])[1:]
    address = np.unique(ways, axis=0, return_inverse=True)[1]
    rank = np.argsort(np.argsort(day.rules.opens[1:], kind="stable"))
    return (address[:, None] != address) | (day.times[1:, 1:] > 0) | (rank[:, None] < rank)


def _costs(day: Day, trips: bool) -> np.ndarray:
    """Of the arcs."""
    legs = day.costs.legs
    by_depot = (legs[:, 0] + day.costs.reloading)[:, None] + legs[0]
    return np.array([legs, by_depot])[: len(_times(day, trips))]


def _times(day: Day, trips: bool) -> np.ndarray:
    """Of the arcs."""
    if trips or day.rules.reloading is None:
        return day.times[None]
    return np.array([day.times, (day.times[:, 0] + day.rules.reloading)[:, None] + day.times[0]])
