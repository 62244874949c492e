"""Exact packing: can the drones fly a given set of sites by a target?"""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pdsc.basics.arrays import Ints
from pdsc.solver.models.cpsat import Values
from pdsc.solver.reduction.problem import Problem
from pdsc.solver.reduction.scale import MOST_CPSAT_TICKS

_MOST_STARTS = 30_000

Shape = tuple[int, ...]  # size, time, and the earliest and latest start


class StartsModel:
    """Counts the missions of each shape that start at each moment, so that alike jobs do not tie.

    With windows, or too many moments for that, each formation is an optional interval instead.
    Times are rounded down to what CP-SAT can take, so an order that it finds must be timed again.
    """

    def __init__(self, problem: Problem, sites: Ints, target: int) -> None:
        self.model = cp_model.CpModel()
        formations, target = problem.formations, problem.formations.limit(target)
        in_time = np.isin(formations.site, sites) & problem.in_time(target)
        step, shapes = problem.mission_shapes(target)
        coarser = target // step // MOST_CPSAT_TICKS + 1
        target = target // step // coarser
        shapes = shapes // np.array([1, coarser, coarser, coarser])
        self._drones, self._target = problem.drones, target
        self._options: dict[int, dict[Shape, int]] = defaultdict(dict)  # per job, its missions
        for mission in np.flatnonzero(in_time):
            shape = tuple(shapes[mission].tolist())
            self._options[formations.job[mission]][shape] = int(mission)
        # A job that takes no time goes first. In the flow, it would lend drones to the others.
        self._instant = []
        for job, options in list(self._options.items()):
            if instant := [mission for (_, time, *_), mission in options.items() if not time]:
                self._instant.append(instant[0])
                del self._options[job]

        self._kinds = Counter(tuple(options) for options in self._options.values())
        self._uses = {
            (kind, shape): self.model.new_int_var(0, count, "")
            for kind, count in self._kinds.items()
            for shape in kind
        }
        for kind, count in self._kinds.items():
            self.model.add(sum(self._uses[kind, shape] for shape in kind) == count)
        self._demand: dict[Shape, list[tuple[Any, int]]] = defaultdict(list)
        for (kind, shape), uses in self._uses.items():
            self._demand[shape].append((uses, self._kinds[kind]))
        work = sum(size * time * uses for (_, (size, time, *_)), uses in self._uses.items())
        self.model.add(work <= self._drones * target)
        self._starts: list[tuple[Shape, Any, Any]] = []  # shape, when, how many
        if len(self._demand) * target <= _MOST_STARTS and not problem.timed:
            self._count_starts()
        else:
            self._add_intervals()

    def missions(self, values: Values) -> Ints:
        """The missions of a solution in the order of their starts."""
        left = {key: values(uses) for key, uses in self._uses.items()}
        waiting = defaultdict(list)
        for options in self._options.values():
            shape = next(shape for shape in options if left[tuple(options), shape])
            left[tuple(options), shape] -= 1
            waiting[shape].append(options[shape])
        starts = sorted((values(when), shape, values(count)) for shape, when, count in self._starts)
        order = [waiting[shape].pop() for _, shape, count in starts for _ in range(count)]
        return np.array(self._instant + order, np.int64)

    def _count_starts(self) -> None:
        """Drones flow through time: along a mission, or waiting from one moment to the next."""
        model, target = self.model, self._target
        # In a schedule pushed to the left, each mission starts at 0 or when another one ends.
        moments = {0}
        for moment in range(target):
            if moment in moments:
                moments.update(
                    moment + time for _, time, *_ in self._demand if moment + time <= target
                )
        leaving, returning = defaultdict(list), defaultdict(list)
        for shape, demand in self._demand.items():
            size, time, _, deadline = shape
            most = min(self._drones // size, sum(count for _, count in demand))
            counts = {at: model.new_int_var(0, most, "") for at in moments if at <= deadline}
            model.add(sum(counts.values()) == sum(uses for uses, _ in demand))
            for at, count in counts.items():
                leaving[at].append(size * count)
                returning[at + time].append(size * count)
                self._starts.append((shape, at, count))
        at_home: Any = self._drones
        for moment in sorted(moments):
            before, at_home = at_home, model.new_int_var(0, self._drones, "")
            model.add(at_home == before + sum(returning[moment]) - sum(leaving[moment]))

    def _add_intervals(self) -> None:
        model, intervals, sizes = self.model, [], []
        for shape, demand in self._demand.items():
            size, time, release, deadline = shape
            flown = [model.new_bool_var("") for _ in range(sum(count for _, count in demand))]
            model.add(sum(flown) == sum(uses for uses, _ in demand))
            for present in flown:
                start = model.new_int_var(release, deadline, "")
                intervals.append(
                    model.new_optional_fixed_size_interval_var(start, time, present, "")
                )
                sizes.append(size)
                self._starts.append((shape, start, present))
        model.add_cumulative(intervals, sizes, self._drones)
