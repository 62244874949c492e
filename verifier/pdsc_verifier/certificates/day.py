"""The instance in whole ticks and in sites, with a target that any better plan would meet."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.certificates.jobs import Job, job_of
from pdsc_verifier.certificates.reading import entry, number, require, whole
from pdsc_verifier.certificates.rules import SiteRules
from pdsc_verifier.certificates.sites import Sites
from pdsc_verifier.certificates.units import NEVER, most_under, most_units, rounded_down
from pdsc_verifier.certificates.watch import Watch
from pdsc_verifier.tariff import measured
from pdsc_verifier.world import World


class Costs(NamedTuple):
    legs: np.ndarray
    reloading: np.ndarray  # what the leg to the depot costs more with a reload
    flights: np.ndarray
    cutoff: int  # no better plan costs more


class Day:
    """Without a `load_unit`, the certificate speaks of the day without its windows and loads.

    With a `cost_unit`, the target is the end of the day, and a better plan keeps to the cutoff.
    With a `priority_unit` too, but each site may then *stay* at the depot, and only that costs.
    A site that stays counts as flown, and takes nothing from the drones.
    """

    def __init__(
        self,
        world: World,
        certificate: Any,
        bound: float,
        watch: Watch,
        left_over: Sequence[int] = (),
    ) -> None:
        tick = _unit(certificate, "tick", "the tick")
        sites = Sites(world, entry(certificate, "sites"), watch, left_over)
        self.watch, self.sites = watch, len(sites.members)
        self.ruled, leaving = "load_unit" in certificate, "priority_unit" in certificate
        self.priced = leaving or "cost_unit" in certificate
        require(self.ruled or not leaving, "a proof of what is left over needs a unit of load")
        self.trucks, self.drones = max(min(world.trucks, self.sites - 1), 1), world.drones
        self._followers: dict[int, np.ndarray] = {}
        self.spare = whole(certificate.get("spare", 0), "the spare time", 0, NEVER)

        if self.ruled:
            require(self.sites == len(sites.nodes), "under rules, each site is one customer")
            load_unit = _unit(certificate, "load_unit", "the unit of load")
            self.rules = SiteRules.of(world, sites.nodes, tick, load_unit)
        else:
            self.rules = SiteRules.none(world, self.sites, tick)
        reload = np.inf if self.ruled else world.rules.reload_time  # as a part of the legs
        legs = sites.legs(partial(measured, world.roads), tick, reload)
        flights = rounded_down(world.flights[:, : self.drones], tick)
        self.times = legs.units

        if bound == math.inf or self.priced:
            shift = int(most_units(world.rules.windows[0, 1], tick))
            self.target = min(shift, _longest_day(legs.units, flights.units, self.rules))
        else:
            self.target = most_under(bound, legs.worth, flights.worth, self.rules.worth)
        require(self.target < NEVER - 1, "the tick is too short for the bound")
        self.flight_target = min(self.target, int(most_units(world.rules.drones_back_by, tick)))
        self.stays: np.ndarray | None = None  # what it costs that each site does
        if leaving:
            self.costs, self.stays = _priorities(world, sites, certificate, bound)
        elif self.priced:
            cost_unit = _unit(certificate, "cost_unit", "the unit of cost")
            self.costs = _costs(world, sites, cost_unit, bound, self.ruled)

        fares = self.costs.flights if self.priced else 0 * flights.units
        tables = flights.units, self.rules.release, self.rules.deadline, fares
        offers = np.stack([table[:, : fares.shape[1]] for table in tables], axis=2)
        self.jobs = [[], *(self._jobs(offers[own - 1]) for own in sites.members[1:])]
        is_customer = np.arange(self.sites) > 0
        self.can_fly = np.array([all(jobs) for jobs in self.jobs]) & is_customer
        self.flyable = is_customer if leaving else self.can_fly
        # One drone's flights add up to a multiple of this unit.
        unit = math.gcd(*(way.time for jobs in self.jobs for job in jobs for way in job))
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

    def followers(self, site: int) -> np.ndarray:
        """The other sites that a trip can serve at some time after this one."""
        if site not in self._followers:
            closes = np.append(-1, self.latest[1:])  # a trip does not pass the depot
            start = site, int(self.from_depot[site])
            done = _shortest_paths(self.times, self.rules.opens, closes, self.watch, start)
            self._followers[site] = (done < NEVER) & (np.arange(self.sites) != site)
        return self._followers[site]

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

    def _jobs(self, offers: np.ndarray) -> list[Job]:
        """Leaving a job out rules out no plan."""
        jobs = (job_of(own, self.flight_target) for own in offers.tolist())
        return [job for job in jobs if not any(formation.is_free for formation in job)]


def _unit(certificate: Any, key: str, what: str) -> float:
    return float(number(entry(certificate, key), what, 1e-300, 1e15))


def _costs(world: World, sites: Sites, unit: float, bound: float, ruled: bool) -> Costs:
    """Without the rules, the way by the depot is a part of the legs."""
    rules, tariff = world.rules, world.tariff
    legs = sites.legs(
        tariff.paid_legs, unit, np.inf if ruled or rules.reload_time == np.inf else 0.0
    )
    nodes = np.array([own[0] for own in sites.members])
    drive_back = np.where(ruled and rules.open_tours, tariff.paid_legs(nodes, 0 * nodes), 0)
    loading = tariff.wage * rules.reload_time if ruled and rules.reload_time < np.inf else 0
    reloading = rounded_down(drive_back + loading, unit)
    flights = rounded_down(tariff.flights[:, : world.drones], unit)
    cutoff = NEVER
    if bound < math.inf:
        cutoff = most_under(bound, legs.worth, reloading.worth, flights.worth)
    require(cutoff < NEVER - 1, "the unit of cost is too small for the bound")
    return Costs(legs.units, reloading.units, flights.units, cutoff)


def _priorities(
    world: World, sites: Sites, certificate: Any, bound: float
) -> tuple[Costs, np.ndarray]:
    require(bound < math.inf, "there is always a plan that leaves everyone over")
    unit = _unit(certificate, "priority_unit", "the unit of priority")
    stays = rounded_down(world.rules.priorities[sites.nodes] * (sites.nodes > 0), unit)
    cutoff, count = most_under(bound, stays.worth), len(sites.nodes)
    require(cutoff < NEVER - 1, "the unit of priority is too small for the bound")
    flights = np.zeros(world.flights[:, : world.drones].shape, np.int64)
    free = np.zeros((count, count), np.int64)
    return Costs(free, free[0], flights, cutoff), stays.units


def _longest_day(legs: np.ndarray, flights: np.ndarray, rules: SiteRules) -> int:
    """Once the last window has opened, a plan without needless waiting is always under way."""

    def longest(times: Any, axis: int | None = None) -> Any:
        return np.max(times, axis, initial=0, where=times < NEVER)

    reload = 0 if rules.reloading is None else longest(rules.reloading)
    stop = int(longest(legs) + longest(legs[:, 0]) + reload)
    waiting = max(int(rules.opens.max()), int(rules.release.max(initial=0)))
    return waiting + (len(legs) - 1) * stop + sum(longest(flights, 1).tolist())


def _shortest_paths(
    times: np.ndarray, opens: Any, closes: Any, watch: Watch, start: tuple[int, int] = (0, 0)
) -> np.ndarray:
    """From a site and a moment."""
    distance, settled = np.full(len(times), NEVER), np.zeros(len(times), bool)
    distance[start[0]] = start[1]
    for _ in range(len(times)):
        watch.look()
        nearest = np.where(settled, 2 * NEVER, distance).argmin()
        settled[nearest] = True
        done = np.maximum(distance[nearest] + times[nearest], opens)
        distance = np.minimum(distance, np.where(done <= closes, done, NEVER))
    return distance
