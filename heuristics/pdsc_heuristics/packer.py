"""Packing a fixed set of jobs onto the drones, by annealing their order and their formations."""

import math
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.balance import balanced
from pdsc_heuristics.data import BROKEN, Formations, Rules, Task
from pdsc_heuristics.drones import copy, fly
from pdsc_heuristics.jit import Ints, Record, helper, kernel, record, wide
from pdsc_heuristics.rng import below, uniform

IDLE_WEIGHT = 0.5
LATE_WEIGHT = 3.0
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
    lateness: Ints  # of the missions before each
    scratch: Ints
    run: Record


class Packer:
    """Looks for an order of missions that is done by a target, a few moves at a time."""

    def __init__(
        self,
        task: Task,
        missions: Ints,
        target: int,
        rng: Record,
        in_order: bool = False,
        resizing: bool = True,
    ) -> None:
        formations = task.formations
        if not resizing:  # each formation is then the only one of its job
            each = np.arange(len(formations.job) + 1)
            formations = formations._replace(job=each[:-1], first_of_job=each)
        self._formations = formations
        target = formations.limit(target)
        rules = task.rules
        self._windows = rules._replace(dispatch=None) if rules and rules.timed else None
        order = missions.copy() if in_order else self._first_order(missions, target)
        run = record(target=np.int64, best=np.int64, work=np.int64, temperature=np.float64)
        run.target, run.best = target, 4 * BROKEN
        run.work = (formations.size[order] * formations.time[order]).sum()
        free = np.zeros((len(order) + 1, task.drones), np.int64)
        free[0] = rules.dispatch.drones_ready if rules and rules.dispatch else 0
        lateness, scratch = np.zeros(len(free), np.int64), np.zeros(task.drones, np.int64)
        self._packing = Packing(order, order.copy(), order.copy(), free, lateness, scratch, run)
        self._rng = rng
        self._random: np.random.Generator | None = None
        self._typical_flight = formations.time[order].sum() / max(len(order), 1)
        anneal_packing(formations, self._windows, self._packing, rng, 0)

    @property
    def missions(self) -> Ints:
        """The order that ends earliest so far."""
        return self._packing.best.copy()

    @property
    def finish(self) -> int:
        """Past BROKEN while every order misses a window."""
        return int(self._packing.run.best)

    @property
    def done(self) -> bool:
        return self.finish <= self._packing.run.target or not len(self._packing.best)

    def advance(self, moves: int, progress: float) -> None:
        """Try some moves. `progress` goes from 0 to 1 as the packing cools."""
        packing, drones = self._packing, len(self._packing.scratch)
        solo = self._formations.size.max(initial=1) == 1 and not self._windows
        if solo and not self.done and drones > 1:
            self._balance(moves // MOVES_PER_BALANCING + drones)
        if not self.done and not (solo and len(packing.best) > MANY_MISSIONS * drones):
            packing.run.temperature = self._typical_flight * HOT * (COLD / HOT) ** progress
            anneal_packing(self._formations, self._windows, packing, self._rng, moves)

    def _first_order(self, missions: Ints, target: int) -> Ints:
        size, time = self._formations.size[missions], self._formations.time[missions]
        if rules := self._windows:
            last_start = np.minimum(rules.deadline[missions], target - time)
            return missions[np.lexsort((-size, rules.release[missions] + last_start))]
        # Wide formations first: missions of equal size stack without anyone waiting.
        return missions[np.lexsort((-time, -size))]

    def _balance(self, rounds: int) -> None:
        packing, best = self._packing, self._packing.best
        self._random = self._random or np.random.default_rng(int(self._rng.state))
        times, drones = self._formations.time[best], len(packing.scratch)
        order = best[balanced(times, drones, packing.run.target, rounds, self._random)]
        best[:] = order
        anneal_packing(self._formations, None, packing._replace(missions=order), self._rng, 0)


@helper
def packing_cost(free: Ints, target: int, lateness: int) -> float:
    excess = busy = 0
    for time in free:
        excess += max(time - target, 0)
        busy += time
    return excess + IDLE_WEIGHT * (busy - len(free) * target) + LATE_WEIGHT * lateness


@helper
def decode_from(formations: Formations, rules: Rules | None, packing: Packing, start: int) -> float:
    """Refresh the free times behind `start`, note a new best, and return the cost."""
    missions, free = packing.missions, packing.free
    drones = free.shape[1]
    for index in range(start, len(missions)):
        copy(free[index], free[index + 1], drones)
        late = fly(formations, rules, free[index + 1], missions[index])
        packing.lateness[index + 1] = packing.lateness[index] + late
    last, lateness = free[len(missions)], packing.lateness[len(missions)]
    finish = BROKEN + lateness if lateness else last[drones - 1] if drones else 0
    if finish < packing.run.best:
        packing.run.best = finish
        copy(missions, packing.best, len(missions))
    return packing_cost(last, packing.run.target, lateness)


@helper
def trial_cost(
    formations: Formations,
    rules: Rules | None,
    packing: Packing,
    start: int,
    work: int,
    limit: float,
) -> float:
    """The cost of the trial list, or infinity once its waiting alone puts it past `limit`."""
    free, drones = packing.scratch, len(packing.scratch)
    copy(packing.free[start], free, drones)
    overload, lateness = work - drones * packing.run.target, packing.lateness[start]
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
        lateness += fly(formations, rules, free, packing.trial[index])
    return packing_cost(free, packing.run.target, lateness)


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
def anneal_packing(
    formations: Formations, rules: Rules | None, packing: Packing, rng: Record, moves: int
) -> None:
    missions, trial, run = packing.missions, packing.trial, packing.run
    cost = decode_from(formations, rules, packing, wide(0))
    for _ in range(moves):
        lo, hi, added = mutate(formations, trial, rng)
        limit = cost - run.temperature * math.log(uniform(rng))
        if trial_cost(formations, rules, packing, lo, run.work + added, limit) < limit:
            copy(trial[lo:], missions[lo:], hi - lo)
            run.work += added
            cost = decode_from(formations, rules, packing, lo)
            if run.best <= run.target:
                return
        else:
            copy(missions[lo:], trial[lo:], hi - lo)
