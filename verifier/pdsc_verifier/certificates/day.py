"""The instance in whole ticks and in sites, with a target that any sooner plan would meet."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from pdsc_verifier import kernels
from pdsc_verifier.certificates.reading import entry, listed, number, require, wholes
from pdsc_verifier.certificates.watch import Watch, within
from pdsc_verifier.compiling import compiled
from pdsc_verifier.world import World

NEVER = 2**45  # longer times are cut to this, which is past every target
MOST_SITES = 12_001
MOST_SHORTCUT_CELLS = 400_000_000
_MARGIN = Fraction(1, 10**10)  # more than `in_ticks` and floating point can add to a real time

Job = list[tuple[int, int]]  # the size and time of each formation that is back by the target


class Day:
    def __init__(self, world: World, certificate: Any, bound: float, watch: Watch) -> None:
        tick = float(number(entry(certificate, "tick"), "the tick", 1e-300, 1e15))
        members = _members(world, entry(certificate, "sites"))
        self.watch, self.sites = watch, len(members)
        self.trucks, self.drones = max(min(world.trucks, self.sites - 1), 1), world.drones
        self.times, raised = _site_times(world, members, tick, watch)
        flights = world.flights[:, : self.drones]
        flight_ticks = np.zeros(flights.shape, np.int64)
        raised |= in_ticks(flights.flatten(), tick, flight_ticks.reshape(-1))

        worth = Fraction(tick) * (1 if tick.is_integer() and not raised else 1 - _MARGIN)
        self.target = math.ceil(Fraction(bound) / worth) - 1
        require(self.target < NEVER, "the tick is too short for the bound")
        self.jobs = [[], *(self._jobs(flight_ticks[site - 1]) for site in members[1:])]
        self.flyable = np.array([all(jobs) for jobs in self.jobs]) & (np.arange(self.sites) > 0)
        # Drones that never wait needlessly are back at a multiple of the flights' common unit.
        times = (time for jobs in self.jobs for job in jobs for _, time in job)
        self.flight_unit = unit = math.gcd(*times)
        self.flight_limit = self.target - self.target % unit if unit else 0

    @cached_property
    def from_depot(self) -> np.ndarray:
        return _shortest_paths(self.times, self.watch)

    @cached_property
    def to_depot(self) -> np.ndarray:
        return _shortest_paths(self.times.T, self.watch)

    @cached_property
    def tour_limit(self) -> int:
        """Along a tour the detours add up to its length, so their common unit divides that."""
        unit, there = 0, self.from_depot
        for site in range(self.sites):
            arrival = there[site] + self.times[site]
            detours = (arrival - there)[arrival + self.to_depot <= self.target]
            if (unit := math.gcd(unit, int(np.gcd.reduce(detours)))) == 1:
                break
        return self.target - self.target % unit if unit else 0

    @property
    def drivable(self) -> np.ndarray:
        return self.from_depot + self.to_depot <= self.tour_limit

    def usable_legs(self) -> np.ndarray:
        usable = self.from_depot[:, None] + self.times + self.to_depot <= self.tour_limit
        return usable & ~np.eye(self.sites, dtype=bool)

    def _jobs(self, flights: np.ndarray) -> list[Job]:
        """A formation no faster than a smaller one is needless, and so is a job of no time."""
        jobs = []
        for row in flights.tolist():
            job: Job = []
            for size, time in enumerate(row, 1):
                if time <= self.target and (not job or time < job[-1][1]):
                    job.append((size, time))
            if not job or job[-1][1]:
                jobs.append(job)
        return jobs


def _members(world: World, stated: Any) -> list[np.ndarray]:
    """The nodes at each site. The depot is at site 0, and a certificate leaves it out."""
    within(world.customers + 1, MOST_SITES, "nodes")
    require(0 < len(listed(stated, "the sites")) <= world.customers + 1, "the sites do not fit")
    members = [wholes(site, "a site's customers", 1, world.customers) for site in stated]
    members[0] = np.append(0, members[0])
    once = np.array_equal(np.sort(np.concatenate(members)), np.arange(world.customers + 1))
    require(once and all(map(len, members)), "the sites must list each customer once")
    return members


def _site_times(
    world: World, members: list[np.ndarray], tick: float, watch: Watch
) -> tuple[np.ndarray, bool]:
    """The shortest leg between members, or a shorter way through a place that allows a second call.

    Also return whether some time was raised to a tick.
    """
    sites, nodes = len(members), np.concatenate(members)
    firsts = np.cumsum([0, *map(len, members[:-1])])
    times, raised = np.full((sites, sites), NEVER), False
    outward, legs, ticks = (
        np.zeros(len(nodes)),
        np.zeros(len(nodes)),
        np.zeros(len(nodes), np.int64),
    )
    legs_from(world.roads, 0, nodes, outward)
    for site, own in enumerate(members):
        for node in own.tolist():
            watch.look()
            legs_from(world.roads, node, nodes, legs)
            np.minimum(legs, legs[0] + world.rules.reload_time + outward, out=legs)
            legs[0] = 0 if world.rules.open_tours else legs[0]
            raised |= in_ticks(legs, tick, ticks)
            np.minimum(times[site], np.minimum.reduceat(ticks, firsts), out=times[site])
    shared = [site for site, nodes in enumerate(members) if len(nodes) > 1]
    within(len(shared) * sites**2, MOST_SHORTCUT_CELLS, "tests for shortcuts")
    for site in shared:
        for row in times:
            np.minimum(row, row[site] + times[site], out=row)
    return times, raised


@compiled
def legs_from(roads: kernels.Roads, origin: int, nodes: np.ndarray, legs: np.ndarray) -> None:
    for index in range(len(nodes)):
        legs[index] = kernels.leg_time(roads, origin, nodes[index])


@compiled
def in_ticks(times: np.ndarray, tick: float, ticks: np.ndarray) -> bool:
    """Round down, but raise a time that is all but a multiple of the tick. Return if any was."""
    raised = False
    for index in range(len(times)):
        ratio = min(times[index] / tick, NEVER)
        ticks[index] = int(ratio + min(ratio * 2e-11, 0.5))
        raised |= ticks[index] * tick > times[index]
    return raised


def _shortest_paths(times: np.ndarray, watch: Watch) -> np.ndarray:
    distance, settled = times[0].copy(), np.zeros(len(times), bool)
    for _ in range(len(times)):
        watch.look()
        nearest = np.where(settled, 2 * NEVER, distance).argmin()
        settled[nearest] = True
        distance = np.minimum(distance, distance[nearest] + times[nearest])
    return distance
