"""Cases in terms of whole tours: each site is on one of them or is flown.

At any prices, the trucks earn at most their number times the profit of the best tour.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.pricing import Pricing
from pdsc_verifier.certificates.reading import (
    entry,
    require,
    site_set,
    whole,
    wholes,
)
from pdsc_verifier.certificates.tree import Sum, excess_and_limits
from pdsc_verifier.certificates.watch import within

MOST_SITES = 500
_LEGS, _PAIRS = 0, 1


@dataclass(frozen=True)
class RouteNode:
    day: Day
    directed: bool
    low: np.ndarray  # of flying each site
    high: np.ndarray
    uses: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)  # least and most
    tours: np.ndarray | None = None  # once they are listed: [site, tour] is 1 where it is served

    @classmethod
    def root(cls, day: Day, certificate: Any) -> "RouteNode":
        within(day.sites, MOST_SITES, "sites in a proof by routes")
        high = day.flyable.astype(np.int64)
        return cls(day, entry(certificate, "directed") is True, 0 * high, high)

    @property
    def size(self) -> int:
        return 16 * self.day.sites + 64 * len(self.uses) + getattr(self.tours, "size", 0)

    def half(self, layer: int, one: int, other: int, most: int, above: bool) -> "RouteNode | None":
        low, high = self.low.copy(), self.high.copy()
        if layer == _PAIRS:  # whether two sites are on one tour
            require(self.tours is not None, "a pair is split before the tours are listed")
            require(0 != one != other != 0 and most == 0, "a pair needs two customers' sites")
            assert self.tours is not None
            served = self.tours[one] + self.tours[other]
            high[[one, other]] *= not above
            return self._limited(low, high, self.tours[:, served != (1 if above else 2)])
        require(layer == _LEGS, "a split is in an unknown layer")
        if one != other:
            least, limit = self.uses.get((one, other), (0, 2))
            uses = (max(least, most + 1), limit) if above else (least, min(limit, most))
            return replace(self, uses=self.uses | {(one, other): uses})
        if above:
            low[one] = max(low[one], most + 1)
        else:
            high[one] = min(high[one], most)
        return self._limited(low, high, self.tours)

    def narrowed(self, step: Sum) -> "RouteNode | None":
        day, tours = self.day, self.tours
        require(len(step.equations) == day.sites, "a sum needs a weight for each site")
        prizes = np.append(0, -step.equations[1:])
        if tours is None:
            gains, right = self._leg_gains(step, prizes)
            best = whole(entry(step.details, "profit"), "the profit", 0, 2**55)
        else:
            profits, right = self._tour_profits(step, prizes, tours)
            best = int(profits.max(initial=0))
        right += step.right - sum(prizes.tolist()) + day.trucks * best
        excess, low, high = excess_and_limits(
            step.flight_costs - prizes, self.low, self.high, right
        )
        # A tour that earns less than this leaves the other trucks more than they can make up.
        needed = max(best + excess, -(2**60))
        if tours is None:
            lists = excess <= 0 and step.details.get("list") is True
            pricing = Pricing(day, self._usable(), gains, prizes, entry(step.details, "memory"))
            require(pricing.most(needed - 1 if lists else best) <= best, "a tour earns too much")
            tours = pricing.tours(needed - 1) if lists else None
        elif excess <= 0:
            tours = tours[:, profits >= needed]
        return None if excess > 0 else self._limited(low, high, tours)

    def _leg_gains(self, step: Sum, prizes: np.ndarray) -> tuple[np.ndarray, Fraction]:
        gains, right = np.tile(prizes, (self.day.sites, 1)), 0
        for _, row, weight in step.rows:
            require(row[:1] == ["leg"], "a row is of no kind that holds before tours are listed")
            one, other, sign = wholes(row[1:], "a leg's row", -1, self.day.sites, 3).tolist()
            require(
                (one, other) in self.uses and abs(sign) == 1, "a leg's row has no split behind it"
            )
            gains[self._ways(one, other)] -= sign * weight
            right += sign * weight * self.uses[one, other][sign > 0]
        return gains, Fraction(right)

    def _tour_profits(
        self, step: Sum, prizes: np.ndarray, tours: np.ndarray
    ) -> tuple[np.ndarray, Fraction]:
        profits = np.einsum("i,it->t", prizes, tours)
        for _, row, weight in step.rows:  # at most one tour serves two or more of three sites
            self.day.watch.look()
            require(row[:1] == ["triple"], "a row is of no kind that holds for listed tours")
            triple = np.flatnonzero(site_set(row[1:], "a triple", 1, self.day.sites))
            require(len(triple) == 3, "a triple needs three sites")
            profits[tours[triple].sum(axis=0) > 1] -= weight
        return profits, Fraction(sum(weight for *_, weight in step.rows))

    def _ways(self, one: int, other: int) -> tuple[list[int], list[int]]:
        return ([one], [other]) if self.directed else ([one, other], [other, one])

    def _usable(self) -> np.ndarray:
        usable = self.day.usable_legs() & (self.low == 0) & (self.low == 0)[:, None]
        for leg, (_, most) in self.uses.items():
            usable[self._ways(*leg)] &= most > 0
        return usable

    def _limited(
        self, low: np.ndarray, high: np.ndarray, tours: np.ndarray | None
    ) -> "RouteNode | None":
        if tours is not None:
            tours = tours[:, ~tours[low > 0].any(axis=0)]
        return None if (low > high).any() else replace(self, low=low, high=high, tours=tours)
