"""The instance in whole ticks and in sites, with a target that any better plan would meet."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from pdsc_verifier.certificates.reading import entry, listed, number, require, whole, wholes
from pdsc_verifier.certificates.rules import Rules
from pdsc_verifier.certificates.units import NEVER, Rounding, most_units
from pdsc_verifier.certificates.watch import Watch, within
from pdsc_verifier.tariff import measured
from pdsc_verifier.world import World

MOST_SITES = 12_001
MOST_SHORTCUT_CELLS = 400_000_000

# Of each formation that can be back in time: its size, time, earliest and latest start, and cost.
Job = list[tuple[int, int, int, int, int]]


class Day:
    """Without a `load_unit`, the certificate speaks of the day without its windows and loads.

    With a `cost_unit`, the target is the end of the day, and a better plan keeps to the `cutoff`.
    """

    def __init__(self, world: World, certificate: Any, bound: float, watch: Watch) -> None:
        tick = float(number(entry(certificate, "tick"), "the tick", 1e-300, 1e15))
        members = _members(world, entry(certificate, "sites"))
        self.watch, self.sites, self.ruled = watch, len(members), "load_unit" in certificate
        self.trucks, self.drones = max(min(world.trucks, self.sites - 1), 1), world.drones
        self.spare = whole(certificate.get("spare", 0), "the spare time", 0, NEVER)
        self._world, self._members, self.priced = world, members, "cost_unit" in certificate
        down = Rounding(tick)
        reload = np.inf if self.ruled else world.rules.reload_time
        self.times, home = self._site_table(partial(measured, world.roads), down, reload)
        self.rules = Rules.none(world, self.sites)
        if self.ruled:
            require(self.sites == world.customers + 1, "under rules, each site is one customer")
            unit = float(number(certificate["load_unit"], "the unit of load", 1e-300, 1e15))
            self.rules = Rules.of(world, np.concatenate(members), home, down, Rounding(unit))
        self.timed = self.rules.opens.any() or (self.rules.closes < NEVER).any()
        flights = down(world.flights[:, : self.drones])
        if bound == math.inf or self.priced:
            shift = int(most_units(world.rules.windows[0, 1], tick))
            self.target = min(shift, self._longest_day(flights))
        else:
            self.target = down.most_under(bound)
        require(self.target < NEVER - 1, "the tick is too short for the bound")
        self.flight_target = min(self.target, int(most_units(world.rules.drones_back_by, tick)))
        fares = self._read_costs(certificate, bound) if self.priced else 0 * flights
        self.jobs = [[], *(self._jobs(site - 1, flights, fares) for site in members[1:])]
        self.flyable = np.array([all(jobs) for jobs in self.jobs]) & (np.arange(self.sites) > 0)
        # Without windows, drones that never wait needlessly are back at a multiple of this unit.
        times = (way[1] for jobs in self.jobs for job in jobs for way in job)
        self.flight_unit = unit = math.gcd(*times)
        self.flight_limit = self.flight_target - self.flight_target % unit if unit else 0

    @cached_property
    def from_depot(self) -> np.ndarray:
        """How soon a truck can be done at each site."""
        closes = np.where(self.rules.load > self.rules.capacity, -1, self.rules.closes)
        return _shortest_paths(self.times, self.rules.opens, closes, self.watch)

    @cached_property
    def to_depot(self) -> np.ndarray:
        return _shortest_paths(self.times.T, 0, NEVER, self.watch)

    @cached_property
    def tour_limit(self) -> int:
        """Along a tour the detours add up to its length, so their common unit divides that."""
        if self.ruled:  # waiting and reloading have no such unit
            return self.target
        unit, there = 0, self.from_depot
        for site in range(self.sites):
            arrival = there[site] + self.times[site]
            detours = (arrival - there)[arrival + self.to_depot <= self.target]
            if (unit := math.gcd(unit, int(np.gcd.reduce(detours)))) == 1:
                break
        return self.target - self.target % unit if unit else 0

    @cached_property
    def latest(self) -> np.ndarray:
        """By when a truck must be done at each site, or -1 if none can be."""
        latest = np.minimum(self.tour_limit - self.to_depot, self.rules.closes)
        return np.where(self.from_depot <= latest, latest, -1)

    def usable_legs(self) -> np.ndarray:
        load = self.rules.load
        return self.in_reach(self.times) & (load[:, None] + load <= self.rules.capacity)

    def in_reach(self, times: np.ndarray) -> np.ndarray:
        usable = (self.from_depot[:, None] + times <= self.latest) & (self.latest >= 0)[:, None]
        return usable & ~np.eye(self.sites, dtype=bool)

    @cached_property
    def surcharges(self) -> np.ndarray:
        """Every trip may be charged this for its last leg, if each truck gets `spare` on top."""
        reloading = self.spare if self.rules.reloading is None else self.rules.reloading
        return np.minimum(reloading, self.spare) * (np.arange(self.sites) > 0)

    def _read_costs(self, certificate: Any, bound: float) -> np.ndarray:
        """Set the legs' `costs`, what a reload adds, and the `cutoff`. Return the flights'."""
        world, rules = self._world, self._world.rules
        down = Rounding(float(number(certificate["cost_unit"], "the unit of cost", 1e-300, 1e15)))
        reload = 0.0 if rules.reload_time < np.inf and not self.ruled else np.inf
        self.costs, home = self._site_table(world.tariff.legs, down, reload)
        self.reload_costs = down(home if rules.open_tours else np.zeros(self.sites))
        flights = down(world.tariff.flights[:, : self.drones])
        self.cutoff = down.most_under(bound) if bound < math.inf else NEVER
        require(self.cutoff < NEVER - 1, "the unit of cost is too small for the bound")
        return flights

    def _jobs(self, customers: np.ndarray, flights: np.ndarray, costs: np.ndarray) -> list[Job]:
        """Without windows, a formation no faster than a smaller one is needless, unless it is
        cheaper. So is a job of no time, unless costs count."""
        jobs, tables = [], (flights, self.rules.release, self.rules.deadline, costs)
        for rows in np.stack([t[customers, : flights.shape[1]] for t in tables], axis=2).tolist():
            job: Job = []
            for size, (time, release, deadline, cost) in enumerate(rows, 1):
                deadline = min(deadline, self.flight_target - time)
                outdone = job and not self.timed and time >= job[-1][1] and cost >= job[-1][4]
                if release <= deadline and not outdone:
                    job.append((size, time, release, deadline, cost))
            if self.timed or self.priced or not job or job[-1][1]:
                jobs.append(job)
        return jobs

    def _longest_day(self, flights: np.ndarray) -> int:
        """Once the last window has opened, a plan without needless waiting is always under way."""

        def longest(times: Any, axis: int | None = None) -> Any:
            return np.max(times, axis, initial=0, where=times < NEVER)

        rules = self.rules
        reload = 0 if rules.reloading is None else longest(rules.reloading)
        stop = int(longest(self.times) + longest(self.times[:, 0]) + reload)
        waiting = max(int(rules.opens.max()), int(rules.release.max(initial=0)))
        return waiting + (self.sites - 1) * stop + sum(longest(flights, 1).tolist())

    def _site_table(
        self, measure: Callable[..., np.ndarray], down: Rounding, reload: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of times or costs: the least leg between members, or a lesser way through a place that
        allows a second call. Also return each site's drive to the depot."""
        members, open_tours = self._members, self._world.rules.open_tours
        sites, nodes = len(members), np.concatenate(members)
        firsts = np.cumsum([0, *map(len, members[:-1])])
        times, home = np.full((sites, sites), NEVER), np.zeros(sites)
        outward = measure(0 * nodes, nodes)
        for site, own in enumerate(members):
            for node in own.tolist():
                self.watch.look()
                legs = measure(np.full(len(nodes), node), nodes)
                np.minimum(legs, legs[0] + reload + outward, out=legs)
                home[site], legs[0] = legs[0], 0 if open_tours else legs[0]
                np.minimum(times[site], np.minimum.reduceat(down(legs), firsts), out=times[site])
        shared = [site for site, nodes in enumerate(members) if len(nodes) > 1]
        within(len(shared) * sites**2, MOST_SHORTCUT_CELLS, "tests for shortcuts")
        for site in shared:
            for row in times:
                np.minimum(row, row[site] + times[site], out=row)
        return times, home


def least_work(job: Job) -> int:
    return min(size * time for size, time, *_ in job)


def least_cost(job: Job) -> int:
    return min((cost for *_, cost in job), default=0)


def _members(world: World, stated: Any) -> list[np.ndarray]:
    """The nodes at each site. The depot is at site 0, and a certificate leaves it out."""
    within(world.customers + 1, MOST_SITES, "nodes")
    require(0 < len(listed(stated, "the sites")) <= world.customers + 1, "the sites do not fit")
    members = [wholes(site, "a site's customers", 1, world.customers) for site in stated]
    members[0] = np.append(0, members[0])
    once = np.array_equal(np.sort(np.concatenate(members)), np.arange(world.customers + 1))
    require(once and all(map(len, members)), "the sites must list each customer once")
    return members


def _shortest_paths(times: np.ndarray, opens: Any, closes: Any, watch: Watch) -> np.ndarray:
    distance, settled = np.append(0, np.full(len(times) - 1, NEVER)), np.zeros(len(times), bool)
    for _ in range(len(times)):
        watch.look()
        nearest = np.where(settled, 2 * NEVER, distance).argmin()
        settled[nearest] = True
        done = np.maximum(distance[nearest] + times[nearest], opens)
        distance = np.minimum(distance, np.where(done <= closes, done, NEVER))
    return distance
