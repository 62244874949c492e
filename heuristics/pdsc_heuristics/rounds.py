"""How long and how hot the rounds of a search are, and how each cools."""

from collections.abc import Callable, Iterator

import numpy as np

from pdsc_heuristics.data import Task
from pdsc_heuristics.jit import Ints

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


class Rounds:
    """The last round is cut to fit what is `left`, which may be seconds or iterations."""

    def __init__(self, task: Task, left: Callable[[], float], random: np.random.Generator) -> None:
        self._left, self._random, self._sites = left, random, len(task.network.times) - 1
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

    def temperature(self, heat: float, progress: float) -> float:
        return self.short_leg * heat * (COLD / heat) ** progress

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
