"""The instance in whole ticks and in sites, with a target that any sooner plan would meet."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from pdsc_verifier import kernels
from pdsc_verifier.certificates.reading import entry, listed, number, require, whole, wholes
from pdsc_verifier.certificates.rules import NEVER, Rules, most_units
from pdsc_verifier.certificates.watch import Watch, within
from pdsc_verifier.compiling import compiled
from pdsc_verifier.world import World

MOST_SITES = 12_001
MOST_SHORTCUT_CELLS = 400_000_000
_MARGIN = Fraction(1, 10**10)  # more than `in_ticks` and floating point can add to a real time

# Of each formation that can be back by the target: its size, time, and earliest and latest start.
Job = list[tuple[int, int, int, int]]


class Day:
    """Without a `load_unit`, the certificate speaks of the day without its windows and loads."""

    def __init__(self, world: World, certificate: Any, bound: float, watch: Watch) -> None:
        tick = float(number(entry(certificate, "tick"), "the tick", 1e-300, 1e15))
        members = _members(world, entry(certificate, "sites"))
        self.watch, self.sites, self.ruled = watch, len(members), "load_unit" in certificate
        self.trucks, self.drones = max(min(world.trucks, self.sites - 1), 1), world.drones
        self.spare = whole(certificate.get("spare", 0), "the spare time", 0, NEVER)
        self._raised = False  # whether some time was rounded up

        self.times, home = self._site_times(world, members, tick)
        self.rules = Rules.none(world, self.sites)
        if self.ruled:
            require(self.sites == world.customers + 1, "under rules, each site is one customer")
            unit = float(number(certificate["load_unit"], "the unit of load", 1e-300, 1e15))
            self.rules = Rules.of(world, np.concatenate(members), home, (tick, unit), self._down)
        self.timed = self.rules.opens.any() or (self.rules.closes < NEVER).any()
        flights = self._down(world.flights[:, : self.drones], tick)

        if bound == math.inf:
            shift = int(most_units(world.rules.windows[0, 1], tick))
            self.target = min(shift, self._longest_day(flights))
        else:
            worth = Fraction(tick) * (1 if tick.is_integer() and not self._raised else 1 - _MARGIN)
            self.target = math.ceil(Fraction(bound) / worth) - 1
        require(self.target < NEVER - 1, "the tick is too short for the bound")

        self.jobs = [[], *(self._jobs(site - 1, flights) for site in members[1:])]
        self.flyable = np.array([all(jobs) for jobs in self.jobs]) & (np.arange(self.sites) > 0)
        # Without windows, drones that never wait needlessly are back at a multiple of this unit.
        times = (way[1] for jobs in self.jobs for job in jobs for way in job)
        self.flight_unit = unit = math.gcd(*times)
        self.flight_limit = self.target - self.target % unit if unit else 0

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

    def _jobs(self, customers: np.ndarray, flights: np.ndarray) -> list[Job]:
        """Without windows, a formation no faster than a smaller one is needless, and so is a job
        of no time."""
        jobs, tables = [], (flights, self.rules.release, self.rules.deadline)
        for rows in np.stack([t[customers, : flights.shape[1]] for t in tables], axis=2).tolist():
            job: Job = []
            for size, (time, release, deadline) in enumerate(rows, 1):
                deadline = min(deadline, self.target - time)
                if release <= deadline and (self.timed or not job or time < job[-1][1]):
                    job.append((size, time, release, deadline))
            if self.timed or not job or job[-1][1]:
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

    def _site_times(
        self, world: World, members: list[np.ndarray], tick: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The shortest leg between members, or a shorter way through a place that allows a second
        call. Also return each site's drive to the depot."""
        sites, nodes = len(members), np.concatenate(members)
        firsts = np.cumsum([0, *map(len, members[:-1])])
        times, home = np.full((sites, sites), NEVER), np.zeros(sites)
        outward, legs = np.zeros((2, len(nodes)))
        legs_from(world.roads, 0, nodes, outward)
        for site, own in enumerate(members):
            for node in own.tolist():
                self.watch.look()
                legs_from(world.roads, node, nodes, legs)
                if not self.ruled:
                    np.minimum(legs, legs[0] + world.rules.reload_time + outward, out=legs)
                home[site], legs[0] = legs[0], 0 if world.rules.open_tours else legs[0]
                shortest = np.minimum.reduceat(self._down(legs, tick), firsts)
                np.minimum(times[site], shortest, out=times[site])
        shared = [site for site, nodes in enumerate(members) if len(nodes) > 1]
        within(len(shared) * sites**2, MOST_SHORTCUT_CELLS, "tests for shortcuts")
        for site in shared:
            for row in times:
                np.minimum(row, row[site] + times[site], out=row)
        return times, home

    def _down(self, amounts: np.ndarray, unit: float, are_times: bool = True) -> np.ndarray:
        ticks = np.zeros(amounts.shape, np.int64)
        raised = in_ticks(np.array(amounts, float).reshape(-1), unit, ticks.reshape(-1))
        self._raised |= raised and are_times
        return ticks


def least_work(job: Job) -> int:
    return min(size * time for size, time, *_ in job)


def _members(world: World, stated: Any) -> list[np.ndarray]:
    """The nodes at each site. The depot is at site 0, and a certificate leaves it out."""
    within(world.customers + 1, MOST_SITES, "nodes")
    require(0 < len(listed(stated, "the sites")) <= world.customers + 1, "the sites do not fit")
    members = [wholes(site, "a site's customers", 1, world.customers) for site in stated]
    members[0] = np.append(0, members[0])
    once = np.array_equal(np.sort(np.concatenate(members)), np.arange(world.customers + 1))
    require(once and all(map(len, members)), "the sites must list each customer once")
    return members


@compiled
def legs_from(roads: kernels.Roads, origin: int, nodes: np.ndarray, legs: np.ndarray) -> None:
    for index in range(len(nodes)):
        legs[index] = kernels.leg_time(roads, origin, nodes[index])


@compiled
def in_ticks(times: np.ndarray, tick: float, ticks: np.ndarray) -> bool:
    """Round down, but raise a time that is all but a multiple of the tick. Return if any was."""
    raised = False
    for index in range(len(times)):
        ratio = min(times[index] / tick, NEVER - 1) if times[index] < np.inf else NEVER
        ticks[index] = int(ratio + min(ratio * 2e-11, 0.5))
        raised |= ticks[index] * tick > times[index]
    return raised


def _shortest_paths(times: np.ndarray, opens: Any, closes: Any, watch: Watch) -> np.ndarray:
    distance, settled = np.append(0, np.full(len(times) - 1, NEVER)), np.zeros(len(times), bool)
    for _ in range(len(times)):
        watch.look()
        nearest = np.where(settled, 2 * NEVER, distance).argmin()
        settled[nearest] = True
        done = np.maximum(distance[nearest] + times[nearest], opens)
        distance = np.minimum(distance, np.where(done <= closes, done, NEVER))
    return distance
