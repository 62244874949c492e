"""Packing a fixed set of jobs onto the drones, by annealing their order and their formations."""

import math
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.balance import balanced
from pdsc_heuristics.data import Formations
from pdsc_heuristics.drones import copy, launch, launch_all
from pdsc_heuristics.jit import Ints, Record, helper, kernel, record, wide
from pdsc_heuristics.rng import below, uniform

IDLE_WEIGHT = 0.5
# Temperatures are shares of the mean flight time.
HOT = 0.1
COLD = 0.02
MOVES_PER_BALANCING = 1000
MANY_MISSIONS = 5  # per drone; with so many, balancing needs no help from annealing


class Packing(NamedTuple):
    missions: Ints
    trial: Ints
    best: Ints
    free: Ints  # row i: when the drones are free before mission i
    scratch: Ints
    run: Record


class Packer:
    """Looks for an order of missions that is done by a target, a few moves at a time."""

    def __init__(
        self, formations: Formations, drones: int, missions: Ints, target: int, rng: Record
    ) -> None:
        # Wide formations first: missions of equal size stack without anyone waiting.
        order = missions[np.lexsort((-formations.time[missions], -formations.size[missions]))]
        run = record(target=np.int64, best=np.int64, work=np.int64, temperature=np.float64)
        scratch = np.zeros(drones, np.int64)
        run.target, run.best = target, launch_all(formations, order, scratch)
        run.work = (formations.size[order] * formations.time[order]).sum()
        free = np.zeros((len(order) + 1, drones), np.int64)
        self._packing = Packing(order, order.copy(), order.copy(), free, scratch, run)
        self._formations, self._rng = formations, rng
        self._random: np.random.Generator | None = None
        self._typical_flight = formations.time[order].sum() / max(len(order), 1)

    @property
    def missions(self) -> Ints:
        """The order that ends earliest so far."""
        return self._packing.best.copy()

    @property
    def finish(self) -> int:
        return int(self._packing.run.best)

    @property
    def done(self) -> bool:
        return self.finish <= self._packing.run.target or not len(self._packing.best)

    def advance(self, moves: int, progress: float) -> None:
        """Try some moves. `progress` goes from 0 to 1 as the packing cools."""
        packing, drones = self._packing, len(self._packing.scratch)
        solo = self._formations.size.max(initial=1) == 1
        if solo and not self.done and drones > 1:
            self._balance(moves // MOVES_PER_BALANCING + drones)
        if not self.done and not (solo and len(packing.best) > MANY_MISSIONS * drones):
            packing.run.temperature = self._typical_flight * HOT * (COLD / HOT) ** progress
            anneal_packing(self._formations, packing, self._rng, moves)

    def _balance(self, rounds: int) -> None:
        best, run, free = self._packing.best, self._packing.run, 0 * self._packing.scratch
        self._random = self._random or np.random.default_rng(int(self._rng.state))
        times = self._formations.time[best]
        best[:] = best[balanced(times, len(free), run.target, rounds, self._random)]
        run.best = launch_all(self._formations, best, free)


@helper
def packing_cost(free: Ints, target: int) -> float:
    excess = busy = 0
    for time in free:
        excess += max(time - target, 0)
        busy += time
    return excess + IDLE_WEIGHT * (busy - len(free) * target)


@helper
def decode_from(formations: Formations, packing: Packing, start: int) -> float:
    """Refresh the free times behind `start`, note a new best, and return the cost."""
    missions, free = packing.missions, packing.free
    drones = free.shape[1]
    for index in range(start, len(missions)):
        copy(free[index], free[index + 1], drones)
        launch(free[index + 1], formations.size[missions[index]], formations.time[missions[index]])
    if free[len(missions), drones - 1] < packing.run.best:
        packing.run.best = free[len(missions), drones - 1]
        copy(missions, packing.best, len(missions))
    return packing_cost(free[len(missions)], packing.run.target)


@helper
def trial_cost(
    formations: Formations, packing: Packing, start: int, work: int, limit: float
) -> float:
    """The cost of the trial list, or infinity once its waiting alone puts it past `limit`."""
    free, drones = packing.scratch, len(packing.scratch)
    copy(packing.free[start], free, drones)
    overload = work - drones * packing.run.target
    for drone in range(drones):
        overload += free[drone]
    for index in range(start):
        overload -= formations.size[packing.trial[index]] * formations.time[packing.trial[index]]
    allowed = limit / (1 + IDLE_WEIGHT) if limit > 0 else limit / IDLE_WEIGHT
    for index in range(start, len(packing.trial)):
        size = formations.size[packing.trial[index]]
        for drone in range(size - 1):
            overload += free[size - 1] - free[drone]
        if overload > allowed:
            return np.inf
        launch(free, size, formations.time[packing.trial[index]])
    return packing_cost(free, packing.run.target)


@helper
def mutate(formations: Formations, trial: Ints, rng: Record) -> tuple[int, int, int]:
    """Swap two missions, move one, or resize one. Return the range changed and the added work."""
    one, kind = below(rng, len(trial)), below(rng, 10)
    other = below(rng, len(trial))
    if below(rng, 2):
        other = min(max(one + below(rng, 13) - 6, 0), len(trial) - 1)
    old = new = trial[one]
    if kind < 2:
        first = formations.first_of_job[formations.job[old]]
        new = first + below(rng, formations.first_of_job[formations.job[old] + 1] - first)
        trial[one] = new
    if 1 <= kind < 5:
        step = 1 if other > one else -1
        for index in range(one, other, step):
            trial[index] = trial[index + step]
        trial[other] = new
    elif kind >= 5:
        trial[one], trial[other] = trial[other], new
    added = (
        formations.size[new] * formations.time[new] - formations.size[old] * formations.time[old]
    )
    return min(one, other), max(one, other) + 1, added


@kernel
def anneal_packing(formations: Formations, packing: Packing, rng: Record, moves: int) -> None:
    missions, trial, run = packing.missions, packing.trial, packing.run
    cost = decode_from(formations, packing, wide(0))
    for _ in range(moves):
        lo, hi, added = mutate(formations, trial, rng)
        limit = cost - run.temperature * math.log(uniform(rng))
        if trial_cost(formations, packing, lo, run.work + added, limit) < limit:
            copy(trial[lo:], missions[lo:], hi - lo)
            run.work += added
            cost = decode_from(formations, packing, lo)
            if run.best <= run.target:
                return
        else:
            copy(missions[lo:], trial[lo:], hi - lo)
