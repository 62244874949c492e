"""A node of the route LP's tree."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.relaxation import Choice, Split, fractional

LEGS, PAIRS = 0, 1  # the layers of choices. A loop among the legs means that the site is flown


class LegRow(NamedTuple):
    """`sign` times the uses of a leg is at most `most`."""

    origin: int
    destination: int
    directed: bool
    sign: int
    most: int

    def ways(self) -> set[tuple[int, int]]:
        leg = self.origin, self.destination
        return {leg} if self.directed else {leg, (self.destination, self.origin)}

    def coefficients(self, stops: Ints) -> np.ndarray:
        uses = (((stops[:, :-1] == a) & (stops[:, 1:] == b)).sum(axis=1) for a, b in self.ways())
        return self.sign * sum(uses)  # type: ignore[return-value]

    def statement(self) -> list[Any]:
        return ["leg", self.origin, self.destination, self.sign]


@dataclass(frozen=True)
class RouteLimits:
    flights: np.ndarray  # the least and the most for each site
    usable: Bools  # legs
    rows: frozenset[LegRow] = field(default_factory=frozenset)
    listed: Any = None  # the `ListedTours` to which the node keeps
    alive: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # of those tours

    def with_flight(self, site: int, flown: int) -> "RouteLimits":
        flights = self.flights.copy()
        flights[1 - flown, site] = flown
        return replace(self, flights=flights)

    def with_leg(self, split: Split, directed: bool) -> tuple["RouteLimits", "RouteLimits"]:
        _, origin, destination = split.choice
        below = LegRow(origin, destination, directed, 1, int(split.value))
        above = LegRow(origin, destination, directed, -1, -1 - int(split.value))
        usable = self.usable.copy()
        for way in () if below.most else below.ways():
            usable[way] = False
        return (
            replace(self, usable=usable, rows=self.rows | ({below} if below.most else set())),
            replace(self, rows=self.rows | {above}),
        )

    def fixing_flights(self, costs: Floats, excess: float) -> "RouteLimits":
        """Fix each site whose other choice alone would refute the target."""
        decided = (excess + np.abs(costs) > 0) & (self.flights[0] < self.flights[1])
        return replace(self, flights=np.where(decided, costs < 0, self.flights).astype(float))


def flight_splits(flown: Floats, work: Floats) -> list[Split]:
    """The most doubtful and the heaviest first."""
    sites = np.flatnonzero(fractional(flown))
    doubt = np.minimum(flown, 1 - flown) * (work + work.mean() + 1e-9)
    return [Split(Choice(LEGS, v, v), flown[v]) for v in sites[np.argsort(-doubt[sites])].tolist()]
