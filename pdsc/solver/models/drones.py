"""The drones' part of a model: the paper's flow, or one cumulative resource."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.models.builder import Builder, CpBuilder, Expression
from pdsc.solver.models.start import Start
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.data import Rules

Reader = Callable[[Any], float]
_MOST_PARTS = 11


class DroneChoices:
    """Which formation, if any, flies each job: the paper's z."""

    def __init__(self, builder: Builder, problem: Problem, start: Start, missions: Ints) -> None:
        self._builder, self._problem = builder, problem
        self._formations = problem.formations
        sizes, sites = problem.formations.size.tolist(), problem.formations.site.tolist()
        self.chosen = {
            m: builder.boolean(m in start.starts, ("z", sizes[m], sites[m]))
            for m in missions.tolist()
        }
        self.of_job: dict[int, list[int]] = defaultdict(list)
        for mission in self.chosen:
            self.of_job[int(self._formations.job[mission])].append(mission)

    def flights(self, job: int) -> Expression:
        """1 if the job is flown, else 0."""
        return self._builder.total(self.chosen[mission] for mission in self.of_job.get(job, []))

    def limit_work(self, makespan: Expression) -> None:
        """The paper's valid inequality: all time in the air fits in m times the makespan."""
        work = (self._formations.size * self._formations.time)[list(self.chosen)]
        if len(work):
            flying = self._builder.duration(work, self.chosen.values())
            self._builder.require(flying <= self._problem.drones * makespan)

    def _in_order(self, read: Reader, start_of: Callable[[int], float]) -> Ints:
        """The chosen missions by their starts. Those of no length go first, which costs nothing.

        That also mends solutions in which such missions have no real drones: a flow can run in a
        cycle through them, and a cumulative resource ignores them.
        """
        flown = [mission for mission, chosen in self.chosen.items() if read(chosen) > 0.5]
        flown.sort(key=lambda mission: (self._formations.time[mission] > 0, start_of(mission)))
        return np.array(flown, np.int64)


class DroneFlow(DroneChoices):
    """Each drone is a unit of flow through its customers, for a problem with one job per site."""

    def __init__(
        self,
        builder: Builder,
        problem: Problem,
        start: Start,
        horizon: int,
        makespan: Expression,
        tight: bool = False,
    ) -> None:
        super().__init__(builder, problem, start, np.arange(len(problem.formations.size)))
        formations, drones = problem.formations, problem.drones
        options = {int(formations.site[missions[0]]): missions for missions in self.of_job.values()}
        # T: when a customer's mission is over. Under CP2, a truck's arrival uses the same variable.
        hints = start.arrivals | start.ends
        self.finish = {v: builder.time(horizon, hints.get(v, 0), ("T", v)) for v in options}
        entering, leaving = defaultdict(list), defaultdict(list)

        for site in [0, *options]:
            builder.check_time()
            missions = options.get(site, [])
            choices = [self.chosen[mission] for mission in missions]
            flight = builder.duration(formations.time[missions], choices)
            for earlier in (other for other in [0, *options] if other != site):
                count = start.flows[earlier, site]
                flow = builder.amount(drones, count, ("f", earlier, site))
                follows = builder.boolean(count > 0, ("y", earlier, site))
                entering[site].append(flow)
                leaving[earlier].append(flow)
                builder.require(flow <= drones * follows)  # flow switches its arc on
                if tight:
                    builder.require(follows <= flow)  # and only flow does
                if site:  # a mission waits for every mission that sends it a drone
                    builder.require_order(
                        follows, self.finish.get(earlier, 0) + flight, self.finish[site]
                    )
            if site:
                sizes = formations.size[missions].tolist()
                crew = builder.total(
                    size * choice for size, choice in zip(sizes, choices, strict=True)
                )
                builder.require(builder.total(entering[site]) == crew)  # the formation arrives
                builder.require(self.finish[site] <= makespan)

        if options:
            builder.require(builder.total(leaving[0]) <= drones)  # the fleet is finite
        for site in entering:  # every drone that arrives goes on
            builder.require(builder.total(entering[site]) == builder.total(leaving[site]))

    def limit_overlaps(self, builder: CpBuilder, makespan: Expression) -> None:
        """Our sharper forms of the valid inequality: overlapping missions share m drones."""
        formations, drones, chosen = self._formations, self._problem.drones, self.chosen.values()
        flights = zip(formations.site.tolist(), formations.time.tolist(), chosen, strict=True)
        intervals = [
            builder.model.new_optional_fixed_size_interval_var(
                self.finish[site] - time, time, z, ""
            )
            for site, time, z in flights
        ]
        builder.model.add_cumulative(intervals, formations.size.tolist(), drones)
        for parts in range(1, min(drones, _MOST_PARTS + 1)):
            # Sizes that add up to m at most give shares that add up to under `parts` + 1.
            shares = formations.size * (parts + 1) // (drones + 1)
            builder.require(builder.duration(shares * formations.time, chosen) <= parts * makespan)

    def missions(self, read: Reader, tick: float = 1.0) -> Ints:
        site, time = self._formations.site, self._formations.time
        return self._in_order(read, lambda m: read(self.finish[int(site[m])]) / tick - time[m])


class CumulativeDrones(DroneChoices):
    """Identical drones can fly a schedule exactly when at most m are away at any moment."""

    def __init__(
        self, builder: CpBuilder, problem: Problem, start: Start, horizon: int, makespan: Expression
    ) -> None:
        formations = problem.formations
        in_time = np.flatnonzero(problem.in_time(horizon))
        super().__init__(builder, problem, start, in_time)
        self._starts, intervals = {}, {}
        for missions in self.of_job.values():
            hint = max(start.starts.get(mission, 0) for mission in missions)
            begins = builder.time(horizon, hint, ("start", formations.site[missions[0]]))
            for mission in missions:
                self._starts[mission] = begins
                intervals[mission] = builder.model.new_optional_fixed_size_interval_var(
                    begins, int(formations.time[mission]), self.chosen[mission], ""
                )
            flight = builder.duration(formations.time[missions], map(self.chosen.get, missions))
            builder.require(begins + flight <= makespan)
            if formations.back_by < horizon:
                builder.require(begins + flight <= formations.back_by)
        sizes = formations.size[list(intervals)].tolist()
        away = self._still_away(builder, 1)
        builder.model.add_cumulative(
            [*intervals.values(), *away], sizes + [1] * len(away), problem.drones
        )
        self.limit_work(makespan)
        if problem.rules and problem.rules.timed:
            self._keep_to_windows(builder, problem.rules)

    def missions(self, read: Reader) -> Ints:
        if not (self._problem.rules and self._problem.rules.timed):
            return self._in_order(read, lambda mission: read(self._starts[mission]))
        flown = [mission for mission, chosen in self.chosen.items() if read(chosen)]
        flown.sort(
            key=lambda mission: (read(self._starts[mission]), self._formations.time[mission])
        )
        return np.array(flown, np.int64)

    def _still_away(self, builder: CpBuilder, parts_of_a_tick: int) -> list[Expression]:
        """An interval for each drone that is not back from a kept mission."""
        ready = self._problem.dispatch.drones_ready.tolist() if self._problem.dispatch else []
        new = builder.model.new_fixed_size_interval_var
        return [new(0, parts_of_a_tick * time, "") for time in ready if time]

    def _keep_to_windows(self, builder: CpBuilder, rules: Rules) -> None:
        sizes, times = self._formations.size.tolist(), self._formations.time.tolist()
        for mission, begins in self._starts.items():
            builder.require_order(self.chosen[mission], int(rules.release[mission]), begins)
            builder.require_order(self.chosen[mission], begins, int(rules.deadline[mission]))
        # A mission of no length cannot go first any more, and needs drones that are at home. In
        # half ticks, it takes the moment that the others leave free at either end.
        lasting = [mission for mission in self.chosen if times[mission]]
        for instant in (mission for mission in self.chosen if not times[mission]):
            intervals = [
                builder.model.new_optional_fixed_size_interval_var(
                    2 * self._starts[m] + (m != instant), abs(2 * times[m] - 1), self.chosen[m], ""
                )
                for m in (instant, *lasting)
            ]
            away = self._still_away(builder, 2)
            demands = [sizes[mission] for mission in (instant, *lasting)] + [1] * len(away)
            builder.model.add_cumulative(intervals + away, demands, self._problem.drones)
