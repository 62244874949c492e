"""How long and how hot the rounds of a search are, and how each cools."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from pdsc_heuristics.data import Task
from pdsc_heuristics.jit import Ints, Record
from pdsc_heuristics.state import set_bend

# Temperatures are multiples of a short leg.
HOTTEST, HOTTEST_UNDER_RULES = 15.0, 5.0
MILDEST = 0.5
WARM = 0.3
COLD = 0.03
HUGE_LEG = 10  # times the median

# Lengths of a round are iterations per site. Large plans gain from slow cooling, so the longest is
# at least 1.5 times the number of sites.
FIRST_ROUND = 5
LONGEST_ROUND = 400
LONGEST_UNDER_LOADS = 30_000
LONGEST_UNDER_WINDOWS = 150  # many restarts beat one slow cooling
LONGEST_FOR_FARES = 2000
CHUNK = 1000  # iterations between pauses
SHORT_CHUNK = 32  # with fewer, the pauses take longer than the work
STAGES, FEWEST_STAGES = 50, 8  # temperatures in a round, and in one that is too short for those

# With one truck there are no tours to balance, and a softer target lets truck and drones trade.
SOFT_SHARE = 0.7
SOFT_BUSY_WEIGHT = 1.0
# Long tours that are all full need a cost that bends gently: by so many temperatures for each stop
# past the first few. Short tours, and those under rules, did better with a kink.
BEND_PER_STOP, UNBENT_STOPS, WIDEST_BEND = 0.25, 40, 20.0
LEAST_DRONE_STEP, DRONE_RANGE = 0.01, 5.0  # logarithms: per chunk, and of a whole round


class Rounds:
    """The last round is cut to fit what is `left`, which may be seconds or iterations."""

    def __init__(self, task: Task, left: Callable[[], float], random: np.random.Generator) -> None:
        self._task, self._left, self._random = task, left, random
        self._sites = len(task.network.times) - 1
        self.short_leg = typical_step(task, task.network.times, task.formations.time)
        self._hottest, longest = HOTTEST, LONGEST_ROUND
        if task.rules:
            self._hottest = HOTTEST_UNDER_RULES
            longest = LONGEST_UNDER_WINDOWS if task.rules.timed else LONGEST_UNDER_LOADS
        if task.fares:
            self._hottest, longest = HOTTEST_UNDER_RULES, LONGEST_FOR_FARES
        self._longest = int(self._sites * max(longest, 1.5 * self._sites))

    def __iter__(self) -> Iterator[tuple[int, float]]:
        """The length and the heat of each round. They grow while there is much left."""
        budget, length, heat = self._left(), FIRST_ROUND * self._sites, self._hottest
        while self._sites and (left := self._left()) > 0:
            yield length, heat
            affordable = int(length * self._left() / max(left - self._left(), 1e-9))
            if affordable > 1.5 * self._longest or self._left() > 0.9 * budget:
                length = min(2 * length, self._longest)
                heat = MILDEST * (self._hottest / MILDEST) ** self._random.random()
            else:  # one slow cooling makes most of what is left, and any remainder polishes
                length = max(affordable, STAGES)
                heat = self._hottest if self._left() > 0.5 * budget else WARM

    def annealing(self, run: Record, length: int, heat: float) -> Iterator[int]:
        """Set the shape of the cost, and then the temperature for each chunk of iterations."""
        task, bend = self._task, 0.0
        pooled = not (run.scheduled or run.priced)
        if task.trucks == 1 and pooled and self._random.random() < SOFT_SHARE:
            run.busy_weight = SOFT_BUSY_WEIGHT
        if task.trucks > 1 and not (task.rules or task.fares):
            stops = (self._sites + 1) / task.trucks
            bend = min(BEND_PER_STOP * max(stops - UNBENT_STOPS, 0), WIDEST_BEND)
        run.steepest = max(bend / 2, 1)
        run.drone_step = math.exp(max(LEAST_DRONE_STEP, DRONE_RANGE / max(STAGES, length / CHUNK)))
        share = 1.0 if run.scheduled else 0.9 if task.drones > 1 else 0.97  # packing needs the rest
        for count, progress in self.cooling(length, share):
            run.temperature = self.short_leg * heat * (COLD / heat) ** progress
            set_bend(run, bend * run.temperature)
            yield count

    def cooling(self, length: int, share: float) -> Iterator[tuple[int, float]]:
        """Split `length` steps into chunks, each with how far along it is, from 0 to 1.

        The cooling speeds up if it would use more than `share` of what is left.
        """
        left, done = self._left(), 0
        chunk = min(max(length // STAGES + 1, SHORT_CHUNK), length // FEWEST_STAGES + 1, CHUNK)
        while left > 0:
            progress = max(done / max(length, 1), (1 - self._left() / left) / share)
            if progress >= 1:
                return
            yield chunk, progress
            done += chunk


def typical_step(task: Task, legs: Ints, flights: Ints) -> float:
    """The scale of a small change in times or in fares, from which all temperatures follow."""
    near = np.take_along_axis(legs, task.network.neighbours[:, :3], axis=1)
    for times in (near, legs[0], flights):
        if times.any():
            positive = times[times > 0]  # a few huge legs must not set the scale
            return float(np.minimum(positive, HUGE_LEG * np.median(positive)).mean())
    return 1.0
