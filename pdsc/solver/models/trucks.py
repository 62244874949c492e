"""The trucks' part of a CP-SAT model: a circuit for each truck, or one multiple circuit."""

from collections.abc import Iterable, Mapping

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.models.builder import Builder, CpBuilder, Expression, Name
from pdsc.solver.models.drones import Reader
from pdsc.solver.models.start import Start
from pdsc.solver.reduction.problem import Problem

Legs = dict[tuple[int, int], Expression]


def leg_variables(
    builder: Builder, usable: np.ndarray, hinted: set[tuple[int, int]], name: Name
) -> Legs:
    legs = {}
    for origin, row in enumerate(usable):
        builder.check_time()
        for destination in np.flatnonzero(row).tolist():
            leg = origin, destination
            legs[leg] = builder.boolean(leg in hinted, name + leg)
    return legs


def truck_names(problem: Problem) -> list[Name]:
    """The paper counts its trucks from 1."""
    return [("w", truck + 1) for truck in range(problem.trucks)]


def driving_time(builder: Builder, problem: Problem, legs: Legs) -> Expression:
    """At the least: a leg may stand for the way by the depot."""
    times = np.minimum(problem.times, problem.by_depot) if problem.reloads else problem.times
    return builder.duration((times[leg] for leg in legs), legs.values())


def follow(driven: Iterable[tuple[int, int]]) -> list[Ints]:
    """The tours that these legs make from the depot."""
    legs = list(driven)
    following, tours = dict(legs), []
    for site in (destination for origin, destination in legs if origin == 0):
        stops = []
        while site:
            stops.append(site)
            site = following[site]
        tours.append(np.array(stops, np.int64))
    return tours


class Circuits:
    """One circuit for each truck, in which the sites that it skips have loops."""

    def __init__(
        self,
        builder: CpBuilder,
        problem: Problem,
        start: Start,
        usable: np.ndarray,
        makespan: Expression,
        names: list[Name],
    ) -> None:
        self.legs: list[Legs] = []
        self.skips: list[list[Expression]] = []
        for hinted, tour, name in zip(start.legs, start.tours, names, strict=True):
            self.legs.append(legs := leg_variables(builder, usable, hinted, name))
            visited = {0, *tour} if tour else set()
            skips = [builder.boolean(v not in visited, (*name, v, v)) for v in range(problem.sites)]
            loops = [(site, site, skip) for site, skip in enumerate(skips)]
            builder.model.add_circuit([(*leg, used) for leg, used in legs.items()] + loops)
            for skip in skips[1:]:  # a truck that stays at home serves no one
                builder.model.add_implication(skips[0], skip)
            builder.require(driving_time(builder, problem, legs) <= makespan)
            self.skips.append(skips)

    def number_trucks(self, builder: CpBuilder, landmarks: list[int]) -> None:
        """Trucks are alike. Sorted by their first landmarks, truck k has none before the k-th."""
        for truck, skips in enumerate(self.skips):
            for site in landmarks[:truck]:
                builder.require(skips[site] == 1)

    def visits(self, site: int) -> Expression:
        return sum(1 - skips[site] for skips in self.skips)

    def tours(self, read: Reader) -> list[Ints]:
        return [
            tour for legs in self.legs for tour in follow(leg for leg in legs if read(legs[leg]))
        ]


class MultipleCircuit:
    """All tours in one set of legs. Arrival times tell how long each tour is."""

    def __init__(
        self,
        builder: CpBuilder,
        problem: Problem,
        start: Start,
        usable: np.ndarray,
        makespan: Expression,
        arrivals: Mapping[int, Expression] | None,
    ) -> None:
        sites, times = problem.sites, problem.times
        self.legs = leg_variables(builder, usable, set().union(*start.legs), ("x",))
        self._skips = {
            v: builder.boolean(v not in start.driven, ("x", v, v)) for v in range(1, sites)
        }
        loops = [(site, site, skip) for site, skip in self._skips.items()]
        # CP-SAT wants at least one tour, so a tour to a dummy node lets every truck stay at home.
        dummy = [(0, sites, True), (sites, 0, True)]
        builder.model.add_multiple_circuit(
            [(*leg, used) for leg, used in self.legs.items()] + loops + dummy
        )
        departures = builder.total(used for leg, used in self.legs.items() if leg[0] == 0)
        builder.require(departures <= problem.trucks)
        if arrivals is None:  # the rules of the day time the tours
            return
        for (origin, site), used in self.legs.items():
            if site:  # the truck arrives a leg after it left
                builder.require_order(
                    used, arrivals.get(origin, 0) + int(times[origin, site]), arrivals[site]
                )
            else:  # and is home by the makespan
                builder.check_time()
                builder.require(arrivals[origin] + int(times[origin, 0]) * used <= makespan)

    def visits(self, site: int) -> Expression:
        return 1 - self._skips[site]

    def tours(self, read: Reader) -> list[Ints]:
        return follow(leg for leg, used in self.legs.items() if read(used))
