"""The integer problem that the engines see, and the way between its drafts and users' plans."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdsc.arrays import Ints
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.solver.reduction.scale import Scale
from pdsc.solver.timing import timed_plan
from pdsc_heuristics.data import Draft, Formations, Network
from pdsc_heuristics.drones import launch_all


@dataclass(frozen=True)
class Problem:
    """Sites, formations and a fleet, in ticks. It has no name and knows nothing of its source."""

    network: Network
    formations: Formations
    trucks: int
    drones: int

    @property
    def times(self) -> Ints:
        return self.network.times

    @property
    def sites(self) -> int:
        """How many sites there are, the depot included."""
        return len(self.network.times)

    @property
    def reversible(self) -> bool:
        """Whether every tour is as good backwards."""
        return self.network.symmetric

    def tour_limit(self, target: int) -> int:
        """The longest tour that can exist and meets the target."""
        return target - target % self.network.tour_step

    def tour_length(self, tour: Ints) -> int:
        return self.network.tour_length(tour)

    def makespan(self, draft: Draft) -> int:
        flying = launch_all(self.formations, draft.missions, np.zeros(self.drones, np.int64))
        return max([flying, *map(self.tour_length, draft.tours)])

    def flyable(self, target: int) -> np.ndarray:
        """Per site, whether each of its jobs has a formation that is back by the target."""
        flyable = np.isfinite(self.formations.site_costs(self.formations.time, target))
        flyable[0] = False
        return flyable

    @cached_property
    def from_depot(self) -> Ints:
        """The quickest drive to each site, by any path: times need not be metric."""
        return _shortest_paths(self.times)

    @cached_property
    def to_depot(self) -> Ints:
        return self.from_depot if self.network.symmetric else _shortest_paths(self.times.T)

    def usable_legs(self, target: int) -> np.ndarray:
        """Whether each leg between two sites lies on some tour that meets the target."""
        usable = self.from_depot[:, None] + self.times + self.to_depot <= self.tour_limit(target)
        np.fill_diagonal(usable, False)
        return usable


@dataclass(frozen=True)
class Reduction:
    """A problem with what it takes to translate between it and its instance."""

    instance: Instance
    scale: Scale
    problem: Problem
    members: list[list[int]]  # the customers at each site; those of site 0 sit on the depot
    job_customers: Ints
    instant_flights: dict[int, int]  # customer: the size of a formation that takes no time

    def to_plan(self, draft: Draft) -> Plan:
        formations = self.problem.formations
        tours = [[c for site in tour for c in self.members[site]] for tour in draft.tours]
        tours = [tour for tour in tours if tour] or [[]]
        tours[0] = self.members[0] + tours[0]
        driven = {customer for tour in tours for customer in tour}
        # Flights that take no time go first, while every drone is still at home.
        flights = [flight for flight in self.instant_flights.items() if flight[0] not in driven]
        customers = self.job_customers[formations.job[draft.missions]]
        flights += zip(customers.tolist(), formations.size[draft.missions].tolist(), strict=True)
        return timed_plan(self.instance, tours, flights)

    def to_draft(self, plan: Plan) -> Draft:
        """The plan in terms of sites. It takes no longer, for the reasons given in `reduce`."""
        site_of = {c: site for site, members in enumerate(self.members) for c in members}
        driven, tours = {0}, []
        for tour in plan.tours:
            sites = dict.fromkeys(site_of[customer] for customer in tour[1:-1])
            if stops := [site for site in sites if site not in driven]:
                tours.append(np.array(stops, np.int64))
                driven.update(stops)
        formations, missions = self.problem.formations, []
        job_of = {customer: job for job, customer in enumerate(self.job_customers.tolist())}
        for mission in sorted(plan.missions, key=lambda mission: (mission.start, mission.end)):
            if site_of[mission.customer] not in driven and mission.customer in job_of:
                job = job_of[mission.customer]
                lo, hi = formations.first_of_job[job : job + 2]
                # The largest formation that was kept and needs no more drones is no slower.
                missions.append(
                    lo + np.count_nonzero(formations.size[lo:hi] <= len(mission.drones)) - 1
                )
        return Draft(tours, np.array(missions, np.int64))


def _shortest_paths(times: Ints) -> Ints:
    """Dijkstra from site 0, row by row: scipy's would copy the matrix, and drop legs of time 0."""
    distance = times[0].copy()
    settled = np.zeros(len(times), np.int64)
    for _ in range(len(times)):
        nearest = (distance + settled).argmin()
        settled[nearest] = 1 << 61
        np.minimum(distance, distance[nearest] + times[nearest], out=distance)
    return distance
