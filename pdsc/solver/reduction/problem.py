"""The integer problem that the engines see, and the way between its drafts and users' plans."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdsc.basics.arrays import Ints, done_at_each_stop, shortest_ways
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.past import new_stops
from pdsc.solver.reduction.scale import Scale
from pdsc.solver.timing import timed_plan
from pdsc_heuristics.data import NEVER, Dispatch, Draft, Fares, Formations, Network, Rules, Task


@dataclass(frozen=True)
class Problem:
    """Sites, formations and a fleet, in ticks. It has no name and knows nothing of its source.

    A tour lists sites, with a 0 for each reload.
    """

    network: Network
    formations: Formations
    trucks: int
    drones: int
    rules: Rules | None = None
    fares: Fares | None = None  # in ticks of their own, if the aim is the least cost
    endless: bool = False  # with fares: the trucks have no deadline but a formal one

    @property
    def times(self) -> Ints:
        return self.network.times

    @property
    def sites(self) -> int:
        """How many sites there are, the depot included."""
        return len(self.network.times)

    @property
    def timed(self) -> bool:
        return bool(self.rules and self.rules.timed)

    @property
    def reloads(self) -> bool:
        return bool(self.rules and self.rules.reloads)

    @property
    def dispatch(self) -> Dispatch | None:
        return self.rules.dispatch if self.rules else None

    @property
    def stays(self) -> Ints:
        """See `Dispatch`."""
        return self.rules.stays if self.rules else self.times[0, :0]

    @property
    def leaves_over(self) -> bool:
        """Whether sites may stay at the depot. That is then all that has a fare."""
        return len(self.stays) > 0

    @property
    def has_loads(self) -> bool:
        """Whether the parcels are too heavy for one trip."""
        return bool(self.rules and self.rules.load.sum() > self.rules.capacity > 0)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every tour is as long and as dear backwards."""
        fares = self.fares
        even = not fares or (np.array_equal(fares.legs, fares.legs.T) and not fares.reloading.any())
        return self.network.symmetric and self.reloads_evenly and even

    @property
    def reloads_evenly(self) -> bool:
        """Whether it is all the same which trip comes last. With open tours it is not."""
        return bool((self.reloading[1:] == self.spare).all())

    @property
    def reversible(self) -> bool:
        """Whether every tour in order is as good backwards."""
        return self.symmetric and not self.timed and not self.out_of_order.any()

    @cached_property
    def out_of_order(self) -> np.ndarray:
        """Legs that no tour needs: at one address, it may serve its stops as their windows open.

        Each is then done as early as it can be. Without rules, an address is one site already.
        """
        if not self.rules:
            return np.zeros(self.times.shape, bool)
        ways = np.column_stack([self.times, self.times.T, self.reloading])
        if fares := self.fares:
            ways = np.column_stack([ways, fares.legs, fares.legs.T, fares.reloading])
        address = np.unique(ways, axis=0, return_inverse=True)[1]
        rank = np.argsort(np.argsort(self.rules.opens, kind="stable"))
        address[0] = -1
        return (address[:, None] == address) & (self.times == 0) & (rank[:, None] > rank)

    @cached_property
    def reloading(self) -> Ints:
        return self.rules.reloading if self.rules else np.zeros(self.sites, np.int64)

    @property
    def spare(self) -> int:
        """The most that a truck saves by not reloading after its last trip."""
        return int(self.reloading[1:].max(initial=0))

    @cached_property
    def trip_times(self) -> Ints:
        """The legs if every trip ended with a reload. A truck then has `spare` more."""
        if not self.spare:
            return self.times
        times = self.times.copy()
        times[1:, 0] += self.reloading[1:]
        return times

    @cached_property
    def by_depot(self) -> Ints:
        """From site to site with a reload on the way."""
        return self.trip_times[:, :1] + self.times[0]

    @cached_property
    def fares_by_depot(self) -> Ints:
        assert self.fares
        return (self.fares.legs[:, 0] + self.fares.reloading)[:, None] + self.fares.legs[0]

    def tour_fare(self, tour: Ints) -> int:
        assert self.fares
        stops = np.pad(tour, 1)
        reloading = self.fares.reloading[stops[:-2][tour == 0]].sum()
        return int(self.fares.legs[stops[:-1], stops[1:]].sum() + reloading)

    def extra_fares(self, deadline: int) -> Ints:
        """Per formation, what it costs beyond the cheapest of its job that is in time."""
        assert self.fares
        job, in_time = self.formations.job, self.in_time(deadline)
        least = np.full(len(self.formations.first_of_job), NEVER)
        np.minimum.at(least, job[in_time], self.fares.flights[in_time])
        return np.where(in_time, self.fares.flights - least[job], NEVER)

    def task(self, horizon: int) -> Task:
        fleet, round_trips = (self.trucks, self.drones), self.from_depot + self.to_depot
        parts = self.network, self.formations, self.rules
        return Task(*parts, *fleet, horizon, round_trips, self.fares)

    def task_for_driving(self, deadline: int) -> Task:
        """The least time on the road within a deadline."""
        fares = Fares(self.times, 0 * self.reloading, 0 * self.formations.time)
        return self.task(deadline)._replace(fares=fares)

    def tour_limit(self, target: int) -> int:
        """The longest tour that can exist and meets the target."""
        return target - target % self.network.tour_step

    def tour_length(self, tour: Ints) -> int:
        return int(self._legs(np.pad(tour, 1)).sum())

    def done_times(self, stops: Ints, leaving: int = 0) -> Ints:
        """At each stop but the first, in rows with zeros at either end. Windows may be missed."""
        opens = self.rules.opens[stops[..., 1:]] if self.rules else 0
        return leaving + done_at_each_stop(self._legs(stops), opens - leaving)

    def tour_ends(self, stops: Ints) -> Ints:
        """For such rows. NEVER for one that misses a window."""
        done = self.done_times(stops)
        late = (done > self.rules.closes[stops[:, 1:]]).any(axis=1) if self.rules else False
        return np.where(late, NEVER, done[:, -1])

    def shared_out(self, trips: list[Ints]) -> list[Ints]:
        """Tours of these trips: the longest first, each for the truck that is back first."""
        tours, ends = [np.zeros(0, np.int64)] * self.trucks, np.zeros(self.trucks)
        for trip in sorted(trips, key=self.tour_length, reverse=True):
            truck = ends.argmin()
            tours[truck] = np.append(tours[truck], np.append(0, trip))
            ends[truck] += self.tour_length(trip) + self.spare + 1
        return [tour[1:] for tour in tours if len(tour)]

    def latest_departure(self, tour: Ints, deadline: int) -> int:
        """At which it misses neither a window nor the deadline, unless it does by waiting."""
        assert self.rules
        stops = np.pad(tour, 1)
        closes = np.minimum(self.rules.closes[stops[1:]], deadline)
        return int((closes - self._legs(stops).cumsum()).min())

    def in_turn(self, tours: list[Ints], deadline: int) -> list[Ints]:
        """For trucks that differ: the tour that must leave first gets the first that is ready."""
        if not self.dispatch:
            return tours
        return sorted(filter(len, tours), key=lambda tour: self.latest_departure(tour, deadline))

    def _legs(self, stops: Ints) -> Ints:
        legs = self.times[stops[..., :-1], stops[..., 1:]]
        reloads = (stops[..., 1:-1] == 0) & (stops[..., 2:] > 0)
        legs[..., :-1] += reloads * self.reloading[stops[..., :-2]]
        return legs

    def in_time(self, target: int) -> np.ndarray:
        return self.formations.in_time(self.rules, target)

    def mission_shapes(self, target: int) -> tuple[int, Ints]:
        """A unit of time, and in it each formation's size, time, and earliest and latest start."""
        (size, time, *_), rules = self.formations, self.rules
        target = self.formations.limit(target)
        if rules and rules.timed:
            latest = np.minimum(rules.deadline, target - time)
            return 1, np.column_stack([size, time, rules.release, latest])
        step = self.formations.step(target)
        return step, np.column_stack([size, time // step, 0 * time, (target - time) // step])

    def flyable(self, target: int) -> np.ndarray:
        """Per site, whether each of its jobs has a formation that is back by the target."""
        in_time = np.where(self.in_time(target), 0, np.inf)
        flyable = np.isfinite(self.formations.site_costs(in_time, target))
        flyable[0] = False
        return flyable

    def optional(self, deadline: int) -> np.ndarray:
        """Per site, whether the trucks may leave it out. The LPs call that flying it."""
        return np.arange(self.sites) > 0 if self.leaves_over else self.flyable(deadline)

    def absence_fares(self, deadline: int) -> Ints:
        """The least that it costs if they do."""
        if self.leaves_over:
            return self.stays * ~self.flyable(deadline)
        return self.task(deadline).site_fares()

    @cached_property
    def from_depot(self) -> Ints:
        """How soon a truck can be done at each site, by any path: times need not be metric."""
        return shortest_paths(self.times, self.times[0], self.rules)

    @cached_property
    def to_depot(self) -> Ints:
        same = self.network.symmetric and not self.rules
        return self.from_depot if same else shortest_paths(self.times.T, self.times[:, 0])

    @cached_property
    def shortest_ways(self) -> Ints:
        """From site to site, through any others but the depot."""
        return shortest_ways(self.times)

    def latest(self, target: int) -> Ints:
        """By when a truck must be done at each site."""
        latest = self.tour_limit(target) - self.to_depot
        return np.minimum(latest, self.rules.closes) if self.rules else latest

    def usable_legs(self, target: int) -> np.ndarray:
        """Whether each leg between two sites lies on some tour that meets the target."""
        usable = self._in_reach(self.times, target)
        if self.rules:
            usable &= self.rules.load[:, None] + self.rules.load <= self.rules.capacity
        return usable

    def usable_reloads(self, target: int) -> np.ndarray:
        """The same for the ways by the depot."""
        usable = self._in_reach(self.by_depot, target) & self.reloads
        usable[0] = usable[:, 0] = False
        return usable

    def _in_reach(self, times: Ints, target: int) -> np.ndarray:
        latest = np.where(self.from_depot <= self.latest(target), self.latest(target), -1)
        usable = (self.from_depot[:, None] + times <= latest) & (latest >= 0)[:, None]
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
    cost_scale: Scale | None = None  # of the problem's fares
    truck_numbers: tuple[int, ...] = ()  # of the problem's trucks, where they differ

    @cached_property
    def horizon(self) -> int:
        """If there is a plan, an optimal one takes no more ticks."""
        return int(self.scale.limits(self.instance.opening_hours[0, 1:])[0])

    @property
    def objective_scale(self) -> Scale:
        return self.cost_scale or self.scale

    def stated_bound(self, ticks: int) -> float:
        """A bound in the user's unit. Past the horizon, a day with rules has no plan."""
        hopeless = not self.cost_scale and ticks > self.horizon and self.instance.day_rules
        return math.inf if hopeless else self.objective_scale.bound(ticks)

    def to_plan(self, draft: Draft) -> Plan:
        formations = self.problem.formations
        tours = [[c for v in tour for c in (self.members[v] if v else [0])] for tour in draft.tours]
        if self.truck_numbers:
            by_truck = dict(zip(self.truck_numbers, tours, strict=False))
            tours = [by_truck.get(truck, []) for truck in range(self.instance.trucks)]
        else:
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
        for customers in self._by_truck(new_stops(self.instance, plan)):
            if self.problem.rules:
                stops = [site_of.get(customer, 0) for customer in customers]
            else:
                sites = dict.fromkeys(site_of[customer] for customer in customers if customer)
                stops = [site for site in sites if site not in driven]
            if stops or self.truck_numbers:
                tours.append(np.array(stops, np.int64))
                driven.update(stops)
        formations, missions = self.problem.formations, []
        job_of = {customer: job for job, customer in enumerate(self.job_customers.tolist())}
        for mission in sorted(plan.missions, key=lambda mission: (mission.start, mission.end)):
            if mission.customer in job_of and site_of[mission.customer] not in driven:
                job = job_of[mission.customer]
                lo, hi = formations.first_of_job[job : job + 2]
                # The largest formation that was kept and needs no more drones is no slower.
                missions.append(
                    lo + np.count_nonzero(formations.size[lo:hi] <= len(mission.drones)) - 1
                )
        return Draft(tours, np.array(missions, np.int64))

    def _by_truck(self, tours: list[list[int]]) -> list[list[int]]:
        """An attempt may use a truck that cannot leave. Its stops go to the first one that can."""
        if not self.truck_numbers:
            return tours
        left = dict(enumerate(tours))
        first, *others = (left.pop(truck, []) for truck in self.truck_numbers)
        return [first + [stop for stops in left.values() for stop in stops], *others]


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
