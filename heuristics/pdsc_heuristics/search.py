"""The search for days without windows or loads."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from pdsc_heuristics.anneal import anneal
from pdsc_heuristics.crossover import cross
from pdsc_heuristics.data import Draft
from pdsc_heuristics.drones import launch_all
from pdsc_heuristics.jit import Ints
from pdsc_heuristics.packer import Packer
from pdsc_heuristics.rounds import WARM, Rounds, Task
from pdsc_heuristics.state import State, new_state
from pdsc_heuristics.tours import list_tours

HOTTEST = 15.0

# Lengths of a round are iterations per site.
POLISHING = 25
LONGEST_ROUND = 400  # or 1.5 times the number of sites: large plans gain from slow cooling

# With one truck there are no tours to balance, and a softer target lets truck and drones trade.
SOFT_SHARE = 0.7
SOFT_BUSY_WEIGHT = 1.0

PACKING_MOVES = 3  # per iteration of the round
EASY_SCHEDULE = 1000  # missions times drones; a longer schedule gets fewer iterations

Steps = Generator[None, None, Draft]


class Search(Rounds):
    """A round first routes the trucks with the drones as a mere pool of work, which is fast, and
    packs the missions afterwards. Where packing loses time, it goes on with the true schedule.
    """

    def __init__(self, task: Task, start: Draft) -> None:
        super().__init__(task, start)
        self.hottest, self.longest_round = (
            HOTTEST,
            max(LONGEST_ROUND, 1.5 * len(task.network.times)),
        )
        self._routing_share = (
            0.9 if task.drones > 1 else 0.97
        )  # of the time; packing needs the rest
        self._drone_weight = 1.5 / max(task.drones, 1)
        self._reserve = 0.0

    def polish(self, tours: list[Ints]) -> Iterator[None]:
        """One short, mild round from these tours. They leave out only sites that can be flown."""
        return self._round(self._with_missions(tours), POLISHING * len(self._network.times), WARM)

    def _round(self, start: Draft, length: int, heat: float) -> Iterator[None]:
        routed = yield from self._anneal(start, length, heat, scheduled=False)
        work = (self._formations.size * self._formations.time)[routed.missions].sum()
        pooled = work / max(self._drones, 1)
        step = self._formations.step(self.makespan - 1)
        ideal = max(self._longest_tour(routed), math.ceil(pooled / step) * step)
        self._reserve = 0.0
        if ideal >= self.makespan:
            return
        length = int(length * min(1.0, EASY_SCHEDULE / max(len(routed.missions) * self._drones, 1)))
        packed = yield from self._pack(routed, ideal, PACKING_MOVES * length)
        if self.makespan > ideal:
            # Half the time, the next round leaves the drones room for a loss like this one.
            loss = self._drone_finish(packed.missions) - pooled
            self._reserve = loss * self._random.integers(2)
            heat = WARM * self._random.choice([1, 3])
            yield from self._anneal(packed, length // 2, heat, scheduled=True)

    def _anneal(self, start: Draft, length: int, heat: float, scheduled: bool) -> Steps:
        state = new_state(
            self._network, self._formations, self._trucks, self._drones, start, self.makespan - 1
        )
        run = state.run
        run.scheduled, run.drone_weight, run.reserve = scheduled, self._drone_weight, self._reserve
        if self._trucks == 1 and not scheduled and self._random.random() < SOFT_SHARE:
            run.busy_weight = SOFT_BUSY_WEIGHT
        shown = np.inf
        for count, progress in self._cooling(length, 1.0 if scheduled else self._routing_share):
            run.temperature = self._temperature(heat, progress)
            run.target = min(run.target, self.makespan - 1)
            anneal(self._network, self._formations, state, self._rng, count)
            self.iterations += count
            if run.best < min(self.makespan, shown * 0.999):
                shown = run.best
                self.consider(self._best_of(state))
            yield
        self._drone_weight = run.drone_weight
        if run.best == np.inf:  # there was no time for a single iteration
            return start
        found = self._best_of(state)
        if not scheduled and self._trucks == 1 and self._network.symmetric and self._left() > 0:
            found = self._crossed(found, state)
        self.consider(found)
        return found

    def _crossed(self, draft: Draft, state: State) -> Draft:
        """The draft, with whatever is better in the tour at which the annealing ended."""
        (last,) = list_tours(state.tours.nodes["next"], len(self._network.times))
        flying = state.site_work / max(self._drones, 1)
        child = cross(self._network.times, flying, draft.tours[0], last, self._reserve)
        return draft if child is None else self._with_missions([child])

    def _pack(self, draft: Draft, target: int, moves: int) -> Steps:
        packer = Packer(self._formations, self._drones, draft.missions, target, self._rng)
        for count, progress in self._cooling(moves, 0.5):
            if packer.done:
                break
            packer.advance(count, progress)
            yield
        packed = Draft(draft.tours, packer.missions)
        self.consider(packed)
        return packed

    def _best_of(self, state: State) -> Draft:
        tours = list_tours(state.best_successors, len(self._network.times))
        if state.run.scheduled:
            return Draft(tours, state.best_missions[: state.run.best_missions].copy())
        return self._with_missions(tours)

    def _with_missions(self, tours: list[Ints]) -> Draft:
        """Fly every other site, in the packer's first order."""
        flown = np.setdiff1d(np.arange(1, len(self._network.times)), np.concatenate(tours))
        missions = self._formations.leanest(flown, self.makespan - 1)
        return Draft(tours, Packer(self._formations, self._drones, missions, 0, self._rng).missions)

    def _longest_tour(self, draft: Draft) -> int:
        return max(map(self._network.tour_length, draft.tours), default=0)

    def _drone_finish(self, missions: Ints) -> int:
        return launch_all(self._formations, missions, np.zeros(self._drones, np.int64))

    def _makespan(self, draft: Draft) -> int:
        return max(self._longest_tour(draft), self._drone_finish(draft.missions))
