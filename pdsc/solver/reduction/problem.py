"""The integer problem that the engines see, and the way between its drafts and users' plans."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdsc.basics.arrays import Ints, done_at_each_stop
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.solver.reduction.scale import Scale
from pdsc.solver.timing import timed_plan
from pdsc_heuristics.data import NEVER, Draft, Formations, Network, Rules, Task


@dataclass(frozen=True)
class Problem:
    """Sites, formations and a fleet, in ticks. It has no name and knows nothing of its source.

    With `rules`, the network and the formations alone are a relaxation: see `Rules`.
    """

    network: Network
    formations: Formations
    trucks: int
    drones: int
    rules: Rules | None = None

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
        return self.network.symmetric and not (self.rules and self.rules.timed)

    def task(self, horizon: int) -> Task:
        return Task(self.network, self.formations, self.rules, self.trucks, self.drones, horizon)

    def tour_limit(self, target: int) -> int:
        """The longest tour that can exist and meets the target."""
        return target - target % self.network.tour_step

    def tour_length(self, tour: Ints) -> int:
        return int(self.times[np.append(0, tour), np.append(tour, 0)].sum())

    def done_times(self, tour: Ints) -> Ints:
        """For each stop and the end of a tour, whether or not it keeps to the windows."""
        origins, stops = np.append(0, tour), np.append(tour, 0)
        if not (rules := self.rules):
            return np.cumsum(self.times[origins, stops])
        legs = rules.legs[origins, stops]
        legs[:-1] = np.where(tour == 0, rules.reload_legs[origins[:-1]], legs[:-1])
        return done_at_each_stop(legs, rules.opens[stops])

    def tour_ends(self, stops: Ints) -> Ints:
        """For rows of stops with zeros at either end. NEVER for one that breaks a rule."""
        legs = self.times[stops[:, :-1], stops[:, 1:]]
        if not (rules := self.rules):
            return legs.sum(axis=1)
        done = done_at_each_stop(legs, rules.opens[stops[:, 1:]])
        return np.where((done > rules.closes[stops[:, 1:]]).any(axis=1), NEVER, done[:, -1])

    def in_time(self, target: int) -> np.ndarray:
        return self.formations.in_time(self.rules, target)

    def flyable(self, target: int) -> np.ndarray:
        """Per site, whether each of its jobs has a formation that is back by the target."""
        in_time = np.where(self.in_time(target), 0, np.inf)
        flyable = np.isfinite(self.formations.site_costs(in_time, target))
        flyable[0] = False
        return flyable

    @cached_property
    def from_depot(self) -> Ints:
        """How soon a truck can be done at each site, by any path: times need not be metric."""
        return shortest_paths(self.times, self.times[0], self.rules)

    @cached_property
    def to_depot(self) -> Ints:
        same = self.network.symmetric and not self.rules
        return self.from_depot if same else shortest_paths(self.times.T, self.times[:, 0])

    def latest(self, target: int) -> Ints:
        """By when a truck must be done at each site."""
        latest = self.tour_limit(target) - self.to_depot
        return np.minimum(latest, self.rules.closes) if self.rules else latest

    def usable_legs(self, target: int) -> np.ndarray:
        """Whether each leg between two sites lies on some tour that meets the target."""
        latest = np.where(self.from_depot <= self.latest(target), self.latest(target), -1)
        usable = (self.from_depot[:, None] + self.times <= latest) & (latest >= 0)[:, None]
        if self.rules and not self.rules.reloads:
            usable &= self.rules.load[:, None] + self.rules.load <= self.rules.capacity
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
        tours = [[c for v in tour for c in (self.members[v] if v else [0])] for tour in draft.tours]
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
            if self.problem.rules:
                stops = [site_of.get(customer, 0) for customer in tour[1:-1]]
            else:
                sites = dict.fromkeys(site_of[customer] for customer in tour[1:-1])
                stops = [site for site in sites if site not in driven]
            if stops:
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


def shortest_paths(times: Ints, first_legs: Ints, rules: Rules | None = None) -> Ints:
    """Dijkstra from site 0, row by row: scipy's would copy the matrix, and drop legs of time 0.

    With `rules` a truck waits, and a site that it cannot serve is NEVER reached.
    """

    def done(arrival: Ints) -> Ints:
        if not rules:
            return arrival
        served = (arrival <= rules.closes) & (rules.load <= rules.capacity)
        return np.where(served, np.maximum(arrival, rules.opens), NEVER)

    distance = done(np.append(0, first_legs[1:]))
    settled = np.append(1 << 61, np.zeros(len(times) - 1, np.int64))
    for _ in range(len(times) - 1):
        nearest = (distance + settled).argmin()
        settled[nearest] = 1 << 61
        np.minimum(distance, done(distance[nearest] + times[nearest]), out=distance)
    return distance
