"""Cases in terms of how often each group of trucks drives each leg.

Each group has a layer of variables, in which a loop at a site is 1 if the group leaves it out, and
at the depot counts the trips that it might make but does not. The loops of the last layer are 1 for
the sites that are flown.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from pdsc_verifier.certificates.cuts import BORDERS, FINE, Cut, add_cut, read_border_cut, read_cut
from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.drone_rows import LARGEST_COST
from pdsc_verifier.certificates.reading import entry, listed, require, site_set, whole, wholes
from pdsc_verifier.certificates.tree import Sum, excess_and_limits, length_price, priced
from pdsc_verifier.certificates.watch import within

MOST_VARIABLES = 6_000_000
MOST_TRUCKS = 256
_KEPT_CUT_CELLS = 5_000_000
_SHIFT_PARTS, _WHOLE_SHIFT = 2**16, 1024  # times are rounded down to these, which count so much


@dataclass(frozen=True)
class LegNode:
    day: Day
    groups: int
    directed: bool
    variables: np.ndarray  # rows for the layer, origin and destination, in that order
    low: np.ndarray
    high: np.ndarray  # a variable that is not listed is 0
    cuts: dict[int, Cut] = field(default_factory=dict)

    @classmethod
    def root(cls, day: Day, certificate: Any) -> "LegNode | None":
        groups = whole(entry(certificate, "groups"), "the groups", 1, day.trucks)
        require(groups in (1, day.trucks), "there must be one group, or one for each truck")
        within((groups + 1) * day.sites**2, MOST_VARIABLES, "variables")
        within(day.trucks, MOST_TRUCKS, "trucks")
        directed, usable = entry(certificate, "directed") is True, day.usable_legs()
        high = np.zeros((groups + (groups > 1), day.sites, day.sites), np.int64)
        high[:groups] = usable if directed else np.triu(usable | usable.T)
        high[:groups, 0] *= 1 if directed else 2  # there and back
        low, loop = np.zeros_like(high), np.arange(day.sites)
        high[:, loop, loop] = 1
        high[-1, loop, loop] = day.flyable
        high[:groups, 0, 0] = _most_trips(day, groups)
        even = directed or (day.surcharges[1:] == day.spare).all()
        require(even, "without directions, every reload must take the spare time")
        # Trucks are alike, so they may be numbered in the order in which they serve the anchors.
        anchors = wholes(entry(certificate, "anchors"), "the anchors", 1, day.sites - 1)
        for rank, site in enumerate(anchors[:groups]):
            low[rank + 1 : groups, site, site] = 1
        listing = np.nonzero(high)
        node = cls(day, groups, directed, np.array(listing), low[listing], high[listing])
        return node._limited(node.low, node.high)

    @property
    def size(self) -> int:
        return 40 * len(self.low)

    def half(self, layer: int, one: int, other: int, most: int, above: bool) -> "LegNode | None":
        chosen = (self.variables == np.array([[layer], [one], [other]])).all(axis=0)
        if not above:
            return self._limited(self.low, np.where(chosen, np.minimum(self.high, most), self.high))
        low = np.where(chosen, np.maximum(self.low, most + 1), self.low)
        return self._limited(low, self.high) if chosen.any() else None

    def narrowed(self, step: Sum) -> "LegNode | None":
        day, (layer, origin, destination) = self.day, self.variables
        costs, right = self._equations(step.equations)
        loops = origin == destination
        flights = (layer == self.groups - (self.groups == 1)) & loops & (origin > 0)
        costs[flights] += step.flight_costs[origin[flights]]
        right += step.right
        first = np.searchsorted(layer * day.sites + origin, np.arange(self.groups * day.sites + 1))
        lengths = [Fraction(0)] * self.groups
        relief = np.zeros((self.groups + 1, day.sites), np.int64)
        passes = np.zeros(len(layer), np.int64)  # MOST_ROWS * LARGEST_WEIGHT * 2**16 < 2**63
        for number, row, weight in step.rows:
            day.watch.look()
            require(len(row) > 2, "a row is too short")
            on_all = row[0] in BORDERS and self.groups > 1
            group = whole(row[1], "a row's group", 0, self.groups - 1 + on_all)
            if row[0] == "length":
                lengths[group] += length_price(row, weight) / 2
            elif row[0] == "passes":
                inside = site_set(listed(row, "a row on passes", 3)[2], "a cut's set", 1, day.sites)
                parts = self._pass_parts[inside[origin], inside[destination], np.arange(len(layer))]
                passes += weight * (layer == group) * parts
            elif row[0] in BORDERS:  # x(S) + a(S) - relief <= d(S) - trips, as for a subtour
                rounded = read_border_cut(day, row, first_site=int(group == self.groups))
                inside = rounded.inside
                own = layer == group if group < self.groups else (layer < group) != loops
                costs += weight * (own & (inside[origin] & inside[destination] > 0))
                depot = int(inside[0]) * (_most_trips(day, self.groups) - 1)
                right += weight * (int(inside.sum()) + depot - rounded.trips)
                relief[group] += rounded.relief(weight)
            else:
                cut = self._cut(number, row)
                add_cut(cut, weight, first[group * day.sites :], destination, costs)
                right += weight * cut.most
        costs += loops * (-relief[layer, origin] // FINE) + passes // (_SHIFT_PARTS // _WHOLE_SHIFT)
        for group, price in enumerate(lengths):  # a group drives no more than its trucks' time
            costs[layer == group] += priced(self._times()[layer == group], price, LARGEST_COST)
            right += price * self._room()

        if step.fare:
            there, back = day.costs.legs[origin, destination], day.costs.legs[destination, origin]
            costs += priced(
                there if self.directed else np.minimum(there, back), step.fare, LARGEST_COST
            )
        excess, low, high = excess_and_limits(costs, self.low, self.high, right)
        return None if excess > 0 else self._limited(low, high)

    def _equations(self, weights: np.ndarray) -> tuple[np.ndarray, Fraction]:
        """Per group the degrees, and a balance if legs are directed. Then who serves each site."""
        day, (layer, origin, destination), kinds = self.day, self.variables, 1 + self.directed
        count = self.groups * kinds + (self.groups > 1)
        require(len(weights) == count * day.sites, "a sum needs a weight for each equation")
        weights, costs, right = weights.reshape(count, -1), np.zeros(len(layer), np.int64), 0
        for group in range(self.groups):
            degree = weights[group * kinds]
            balance = weights[group * kinds + 1] if self.directed else 0 * degree
            own = layer == group
            costs[own] = (degree + balance)[origin[own]] + (degree - balance)[destination[own]]
            right += 2 * (_most_trips(day, self.groups) * int(degree[0]) + sum(degree[1:].tolist()))
        if self.groups > 1:  # all groups but one leave a site out, and all do if it is flown
            loops = (origin == destination) & (origin > 0)
            costs += loops * np.where(layer < self.groups, 1, -1) * weights[-1, origin]
            right += (self.groups - 1) * sum(weights[-1, 1:].tolist())
        return costs, Fraction(right)

    def _cut(self, number: int, row: list[Any]) -> Cut:
        if number not in self.cuts:
            if len(self.cuts) * self.day.sites > _KEPT_CUT_CELLS:
                self.cuts.clear()
            self.cuts[number] = read_cut(row, self.day.sites, _most_trips(self.day, self.groups))
        return self.cuts[number]

    @cached_property
    def _pass_parts(self) -> np.ndarray:
        """[whether the set holds its origin, and its destination, variable]

        A pass through a set, with the shortest ways to its first leg and home from its last, fits
        the shift. Each of those two legs is credited half of that, so no pass adds up to over 0.
        """
        day, (_, origin, destination) = self.day, self.variables
        shift = max(day.tour_limit, 1)

        def parts(tail: np.ndarray, head: np.ndarray) -> np.ndarray:
            leg = day.times[tail, head]
            spans = [[0 * leg, day.from_depot[tail] + leg], [leg + day.to_depot[head], leg]]
            credits = np.array([[[0], [1]], [[1], [0]]]) * (_SHIFT_PARTS // 2)
            return np.minimum(spans, shift) * _SHIFT_PARTS // shift - credits

        forwards, backwards = parts(origin, destination), parts(destination, origin).swapaxes(0, 1)
        either = forwards if self.directed else np.minimum(forwards, backwards)
        return either * (origin != destination)

    def _times(self) -> np.ndarray:
        """Doubled, as without directions both legs of a trip at the depot share its reload."""
        day, (_, origin, destination) = self.day, self.variables
        there, back = day.times[origin, destination], day.times[destination, origin]
        idle = (origin + destination == 0) & day.priced & (day.rules.reloading is None)
        if self.directed:
            spent = 2 * (there + day.surcharges[origin] * (destination == 0))
        else:
            spent = 2 * np.minimum(there, back) + day.surcharges[destination] * (origin == 0)
        return np.where(idle, 2 * day.tour_limit, spent)  # it lends the other trucks no time

    def _room(self) -> int:
        """A group's time, doubled likewise."""
        return 2 * (self.day.trucks // self.groups) * (self.day.tour_limit + self.day.spare)

    def _limited(self, low: np.ndarray, high: np.ndarray) -> "LegNode | None":
        """None if the limits clash, or force a group to drive for too long."""
        if (low > high).any():
            return None
        forced, layer = self._times() * low, np.where(low > 0, self.variables[0], -1)
        if any(sum(forced[layer == group].tolist()) > self._room() for group in range(self.groups)):
            return None
        variables = np.ascontiguousarray(self.variables[:, kept := high > 0])
        return replace(self, variables=variables, low=low[kept], high=high[kept])


def _most_trips(day: Day, groups: int) -> int:
    return day.trucks // groups if day.rules.reloading is None else day.sites - 1
