"""What the search is given and what it gives back. All times and fares are whole numbers."""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.jit import Ints

NEVER = 1 << 60  # longer than any time, and small enough to add to one
BROKEN = NEVER // 2  # the score of a draft that breaks a rule is this, plus by how much


class Formations(NamedTuple):
    """Every way to fly every job. A job is one customer's parcel; a mission is an index here.

    The formations of a job are adjacent and ordered by size, and so are the jobs of a site.
    """

    size: Ints
    time: Ints
    job: Ints
    site: Ints
    first_of_job: Ints  # job j has the formations first_of_job[j]:first_of_job[j + 1]
    first_job: Ints  # site v has the jobs first_job[v]:first_job[v + 1]
    back_by: int = NEVER  # the end of the drones' own shift

    def limit(self, target: int) -> int:
        """By when the drones must be back. The methods below all allow for this."""
        return min(target, self.back_by)

    def site_costs(self, costs: np.ndarray, target: int) -> np.ndarray:
        """Per site, the sum over its jobs of the least cost of a formation back by `target`.

        The cost is infinite where a job has no such formation.
        """
        least = np.full(len(self.first_of_job) - 1, np.inf)
        np.minimum.at(least, self.job, np.where(self.time <= self.limit(target), costs, np.inf))
        sites = len(self.first_job) - 1
        owner = np.repeat(np.arange(sites), np.diff(self.first_job))
        return np.bincount(owner, least, sites).astype(float)

    def in_time(self, rules: "Rules | None", target: int) -> np.ndarray:
        """Per formation, whether it alone could keep to its window and be back by the target."""
        if not rules:
            return self.time <= self.limit(target)
        return rules.release <= np.minimum(rules.deadline, self.limit(target) - self.time)

    def step(self, target: int) -> int:
        """Drones that never wait needlessly and meet the target are back at a multiple of this."""
        return max(int(np.gcd.reduce(self.time[self.in_time(None, target)], initial=0)), 1)

    def leanest(self, sites: Ints, target: int) -> Ints:
        """For each job of these sites, the formation of least work among those least late."""
        mine = np.flatnonzero(np.isin(self.site, sites))
        time, target = self.time[mine], self.limit(target)
        mine = mine[np.lexsort((self.size[mine] * time, np.maximum(time, target), self.job[mine]))]
        return mine[np.unique(self.job[mine], return_index=True)[1]]


class Network(NamedTuple):
    """The truck times between sites. Site 0 is the depot."""

    times: Ints
    neighbours: Ints  # per site, the nearest other sites, without the depot
    symmetric: bool
    tour_step: int  # the length of every tour is a multiple of this


class Draft(NamedTuple):
    """A plan without clock times.

    Each tour lists sites, without the depot. Each mission, in order, takes the drones that are
    free first.
    """

    tours: list[Ints]
    missions: Ints


class Dispatch(NamedTuple):
    """What only a dispatcher's day has. A draft's tours are then those of the trucks in turn."""

    trucks_ready: Ints  # in rising order
    trucks_leave_by: Ints  # NEVER where leaving later saves wages
    drones_ready: Ints  # in rising order
    call_out: Ints  # per truck, the fare of using it at all
    wage: float  # the fare of a tick that a truck waits
    stays: Ints  # per site, what leaving it over counts for. Empty where none may be


class Rules(NamedTuple):
    """Windows and loads. A site is then one customer, and a 0 inside a draft's tour is a reload.

    A leg includes the service at its end, so a truck's windows are those for being done.
    """

    reloading: Ints  # per site, what its leg to the depot takes longer if the truck reloads there
    reloads: bool
    timed: bool  # whether there are any windows
    opens: Ints
    closes: Ints
    load: Ints
    capacity: int
    release: Ints  # per formation, its earliest and latest start
    deadline: Ints
    dispatch: Dispatch | None = None

    @property
    def stays(self) -> Ints:
        return self.dispatch.stays if self.dispatch else self.load[:0]


class Fares(NamedTuple):
    """What the user pays, as opposed to the costs by which the search steers."""

    legs: Ints
    reloading: Ints  # per site, what its leg to the depot costs more if the truck reloads there
    flights: Ints  # per formation


class Task(NamedTuple):
    """With fares, the aim is the cheapest plan within the horizon, and otherwise the earliest."""

    network: Network
    formations: Formations
    rules: Rules | None
    trucks: int
    drones: int
    horizon: int  # no plan of interest takes longer
    round_trips: Ints  # per site, the least time of any tour that serves it
    fares: Fares | None = None

    @property
    def stays(self) -> Ints:
        """See `Dispatch`."""
        return self.rules.stays if self.rules else self.round_trips[:0]

    def staying(self, draft: Draft) -> Ints:
        served = np.concatenate([[0], *draft.tours, self.formations.site[draft.missions]])
        return np.setdiff1d(np.arange(len(self.round_trips)), served)

    def site_fares(self) -> Ints:
        """The least that flying each site costs. 0 where it cannot be flown."""
        if not self.fares:
            return np.zeros(len(self.round_trips), np.int64)
        in_time = self.formations.in_time(self.rules, self.horizon)
        fares = np.where(in_time, self.fares.flights, np.inf)
        return np.nan_to_num(self.formations.site_costs(fares, NEVER), posinf=0).astype(np.int64)
