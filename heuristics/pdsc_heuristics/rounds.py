"""A search as rounds of annealing, each longer than the last."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Draft, Formations, Network
from pdsc_heuristics.rng import new_rng

# Temperatures are multiples of a short leg.
MILDEST = 0.5
WARM = 0.3
COLD = 0.03
HUGE_LEG = 10  # times the median

FIRST_ROUND = 5  # iterations per site
CHUNK = 1000  # iterations between pauses
STAGES = 50  # a round has at least this many temperatures


class Task(NamedTuple):
    network: Network
    formations: Formations
    trucks: int
    drones: int
    seeds: tuple[int, ...]
    time_left: Callable[[], float]
    iterations: int | None = None


class Rounds(ABC):
    """One thread's search. `steps` pauses every few milliseconds; `best` is then up to date.

    The last round is cut to fit `iterations` or else `time_left`. With `iterations`, the clock
    has no influence.
    """

    hottest: float
    longest_round: float  # iterations per site

    def __init__(self, task: Task, start: Draft) -> None:
        self._network, self._formations = task.network, task.formations
        self._trucks, self._drones = task.trucks, task.drones
        self._rng, self._random = new_rng(*task.seeds), np.random.default_rng(task.seeds)
        self._time_left, self._budget = task.time_left, task.iterations
        self._short_leg = _short_leg(task.network, task.formations)
        self.iterations = 0
        self.best, self.makespan = start, self._makespan(start)

    def consider(self, draft: Draft) -> None:
        """Take this draft as the best one unless it is worse. Equals vary where rounds start."""
        if (makespan := self._makespan(draft)) <= self.makespan:
            self.best, self.makespan = draft, makespan

    def steps(self) -> Iterator[None]:
        sites, budget = len(self._network.times) - 1, self._left()
        length, heat, longest = FIRST_ROUND * sites, self.hottest, int(sites * self.longest_round)
        while sites and (left := self._left()) > 0:
            yield from self._round(self.best, length, heat)
            affordable = int(length * self._left() / max(left - self._left(), 1e-9))
            if affordable > 1.5 * longest or self._left() > 0.9 * budget:
                length = min(2 * length, longest)
                heat = MILDEST * (self.hottest / MILDEST) ** self._random.random()
            else:  # one slow cooling makes most of what is left, and any remainder polishes
                length = max(affordable, STAGES)
                heat = self.hottest if self._left() > 0.5 * budget else WARM

    @abstractmethod
    def _round(self, start: Draft, length: int, heat: float) -> Iterator[None]: ...

    @abstractmethod
    def _makespan(self, draft: Draft) -> int: ...

    def _temperature(self, heat: float, progress: float) -> float:
        return self._short_leg * heat * (COLD / heat) ** progress

    def _cooling(self, length: int, share: float) -> Iterator[tuple[int, float]]:
        """Split `length` steps into chunks, each with how far along it is, from 0 to 1.

        The cooling speeds up if it would use more than `share` of what is left.
        """
        left, done = self._left(), 0
        chunk = min(CHUNK, length // STAGES + 1)
        while (
            left > 0
            and (progress := max(done / max(length, 1), (1 - self._left() / left) / share)) < 1
        ):
            count = chunk if self._budget is None else min(chunk, int(self._left()))
            yield count, progress
            done += count

    def _left(self) -> float:
        if self._budget is None:
            return self._time_left()
        return self._budget - self.iterations


def _short_leg(network: Network, formations: Formations) -> float:
    """The scale of a small change in cost, from which all temperatures follow."""
    near = np.take_along_axis(network.times, network.neighbours[:, :3], axis=1)
    for times in (near, network.times[0], formations.time):
        if times.any():
            positive = times[times > 0]  # a few huge legs must not set the scale
            return float(np.minimum(positive, HUGE_LEG * np.median(positive)).mean())
    return 1.0
