"""A node of the route LP's tree."""

from dataclasses import dataclass, field, replace

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.relaxation import Choice, Split, fractional
from pdsc.solver.bounds.routes.course import Arcs
from pdsc.solver.bounds.routes.enumeration import RoutePool
from pdsc.solver.bounds.routes.rows import RouteRow, leg_row

# The layers of choices. A loop among the legs means that the site is flown.
LEGS, TOGETHER, TRIPS = range(3)


@dataclass(frozen=True)
class RouteLimits:
    """With the cuts and routes of its parent, so that any LP can take it up."""

    flights: np.ndarray  # the least and the most for each site
    arcs: Arcs
    splits: tuple[RouteRow, ...] = ()
    cuts: tuple[RouteRow, ...] = ()
    routes: np.ndarray = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    narrowed_at: float = np.inf  # the slack at which arcs were last dropped
    pool: RoutePool | None = None
    alive: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # of the routes in the pool

    def with_flight(self, site: int, flown: int) -> "RouteLimits":
        flights = self.flights.copy()
        flights[1 - flown, site] = flown
        return replace(self, flights=flights)

    def with_leg(self, split: Split, directed: bool) -> tuple["RouteLimits", "RouteLimits"]:
        sites, most = self.flights.shape[1], int(split.value)
        leg = split.choice.origin, split.choice.destination
        below = replace(self, splits=(*self.splits, leg_row(sites, leg, directed, 1, most)))
        if not most and split.choice.layer == LEGS:
            arcs = self.arcs.without_leg(*leg)
            below = replace(self, arcs=arcs if directed else arcs.without_leg(*leg[::-1]))
        above = leg_row(sites, leg, directed, -1, -1 - most)
        return below, replace(self, splits=(*self.splits, above))

    def fixing_flights(self, costs: Floats, excess: float) -> "RouteLimits":
        """Fix each site whose other choice alone would refute the goal."""
        decided = (excess + np.abs(costs) > 0) & (self.flights[0] < self.flights[1])
        return replace(self, flights=np.where(decided, costs < 0, self.flights).astype(float))


def flight_splits(flown: Floats, work: Floats) -> list[Split]:
    """The most doubtful and the heaviest first."""
    sites = np.flatnonzero(fractional(flown))
    doubt = np.minimum(flown, 1 - flown) * (work + work.mean() + 1e-9)
    return [Split(Choice(LEGS, v, v), flown[v]) for v in sites[np.argsort(-doubt[sites])].tolist()]
