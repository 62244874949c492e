"""One thread's search, as rounds of annealing."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np

from pdsc_heuristics.anneal import anneal
from pdsc_heuristics.crossover import children
from pdsc_heuristics.data import BROKEN, NEVER, Draft, Task
from pdsc_heuristics.fewer_trucks import FewerTrucks
from pdsc_heuristics.jit import Ints, Record
from pdsc_heuristics.packer import Packer
from pdsc_heuristics.penalties import Penalties
from pdsc_heuristics.rng import new_rng
from pdsc_heuristics.rounds import HOTTEST, WARM, Rounds
from pdsc_heuristics.state import State, new_state
from pdsc_heuristics.tours import list_tours

POLISHING = 25  # iterations per site
# Where tours come in long steps, some rounds are lean: they keep to the next step down, however
# full the tours get, and seek the least work for the drones.
LEAN_SHARE, LEAN_HEAT, LEAN_DRONE_WEIGHT = 0.5, 0.4, 0.2
# No move makes two trucks share a remote cluster, so a search that is stuck may start afresh.
STUCK_ROUNDS, FRESH_SHARE, MOST_FRESH_SITES = 3, 0.3, 500
# A larger day has time for that only at first, and in short rounds.
SPLITS, SPLITS_SHARE = 10, 0.08
SPLIT_ROUND = 15  # iterations per site
PACKING_MOVES = 3  # per iteration of the round
EASY_SCHEDULE = 1000  # missions times drones; a longer schedule gets fewer iterations
FIRST_STRICTNESS = 100  # times the usual prices, when all sites are served for the first time
WORTH_SHOWING = 0.999  # within a round, a better draft is shown at this share of the last

Steps = Generator[None, None, Draft]


class Search:
    """`steps` pauses every few milliseconds, and `best` is then up to date.

    Its `score` is its makespan or its fare. Until a draft keeps to the rules, the best is the
    closest, and its score is past BROKEN. With `iterations`, the clock has no influence.
    """

    def __init__(
        self,
        task: Task,
        start: Draft,
        seeds: tuple[int, ...],
        time_left: Callable[[], float],
        iterations: int | None = None,
    ) -> None:
        self._task, self._formations, self._drones = task, task.formations, task.drones
        self._rng, self._random = new_rng(*seeds), np.random.default_rng(seeds)
        self._budget, self.iterations, self._reserve = iterations, 0, 0.0
        self._loss = 0.0  # by packing, the last time; most rounds leave room for a part of it
        self._left = time_left if iterations is None else lambda: iterations - self.iterations
        self._rounds = Rounds(task, self._left, self._random)
        self._penalties = Penalties(task, self._rounds.short_leg)
        self._timed_flights = bool(task.rules and task.rules.timed and len(task.formations.size))
        self._plain = not task.rules and not task.fares
        several, flies = task.trucks > 1 and self._plain, len(task.formations.size) > 0
        self._has_long_steps = several and flies and task.network.tour_step > self._rounds.short_leg
        self._may_restart = several and len(task.round_trips) <= MOST_FRESH_SITES
        self._tries_splits = several and not self._may_restart
        self._fewer = None
        if task.fares and task.trucks > 1 and not len(task.stays):
            self._fewer = FewerTrucks(task, self.with_trucks_for)
        self.best, self.score, self._nearly_beaten = start, NEVER, -1
        self.consider(start)

    @property
    def is_close(self) -> bool:
        """Whether only the packing kept a lean round from beating the best draft."""
        return self._nearly_beaten == self.score

    @property
    def _target(self) -> int:
        return self._task.horizon if self._task.fares else min(self.score - 1, self._task.horizon)

    def consider(self, draft: Draft) -> None:
        """Take this draft as the best one unless it is worse. Equals vary where rounds start."""
        if (score := self._score(draft)) <= self.score:
            self.best, self.score = draft, score

    def steps(self, patience: float = math.inf) -> Iterator[None]:
        """To the end of the budget, or until so many rounds in a row gain next to nothing."""
        if self._task.rules:
            order = 1 + np.argsort(self._task.rules.closes[1:], kind="stable")
            self.consider(self._served(order[:0], [], order.tolist()))
        if self._tries_splits:
            yield from self._try_splits()
        idle = futile = 0  # rounds since the last better draft, and since one worth showing
        for length, heat in self._rounds:
            if self._fewer and self.score < BROKEN:
                yield from self._with_a_truck_fewer(self._fewer, length)
            start, before = self.best, self.score
            lean = self._has_long_steps and self._random.random() < LEAN_SHARE
            stuck = self._may_restart and idle >= STUCK_ROUNDS and heat > WARM
            if stuck and self._random.random() < FRESH_SHARE:
                start = self._fresh_draft()
            yield from self._round(start, length, LEAN_HEAT if lean else heat, lean)
            idle = idle + 1 if self.score == before else 0
            futile = futile + 1 if self.score >= WORTH_SHOWING * before else 0
            if futile >= patience:
                return

    def reset_prices(self, strictness: float) -> None:
        """Those of broken rules, which have soared if no draft kept to them."""
        self._penalties = Penalties(self._task, self._rounds.short_leg, strictness)

    def polish(
        self, tours: list[Ints], waiting: Sequence[int] = (), length: int = 0, heat: float = WARM
    ) -> Iterator[None]:
        """One round from these tours, by default a short one. Sites not named are flown."""
        flown = self._with_missions([*tours, np.array(waiting, np.int64)]).missions
        start = self._served(flown, tours, waiting)
        return self._round(start, length or POLISHING * len(self._task.network.times), heat)

    def _try_splits(self) -> Iterator[None]:
        """A short round from the start, and from fresh drafts, so that the best of them goes on."""
        start, enough_left = self.best, (1 - SPLITS_SHARE) * self._left()
        for _ in range(SPLITS):
            yield from self._round(start, SPLIT_ROUND * len(self._task.round_trips), HOTTEST)
            if self._left() < enough_left:
                return
            start = self._fresh_draft()

    def _with_a_truck_fewer(self, fewer: FewerTrucks, length: int) -> Iterator[None]:
        """Its share of a round of this length."""
        end = self.iterations + fewer.share * length - fewer.length / 4
        least_left = 0 if self._budget is None else 2 * fewer.length
        while self.iterations < end and self._left() > least_left:
            if not (turn := fewer.next_try(self.best, self.score)):
                return
            search, steps = turn
            counted = search.iterations
            for _ in steps:
                self.iterations += search.iterations - counted
                counted = search.iterations
                yield
            if search.score < self.score:
                self.consider(search.best)

    def with_trucks_for(self, tours: list[Ints]) -> "Search":
        task, seed = self._task._replace(trucks=len(tours)), int(self._random.integers(2**31))
        search = Search(task, Draft(tours, self.best.missions[:0]), (seed,), self._left)
        search.score = NEVER  # that draft leaves sites out
        return search

    def _round(self, start: Draft, length: int, heat: float, lean: bool = False) -> Iterator[None]:
        """Route the trucks with the drones as a mere pool of work, which is fast, and then pack.

        Where packing loses time, go on with the true schedule. Windows need that from the start.
        """
        self._reserve = 0.0 if lean else self._loss * max(self._random.uniform(-0.5, 1), 0)
        routed = yield from self._anneal(start, length, heat, self._timed_flights, lean)
        work = (self._formations.size * self._formations.time)[routed.missions].sum()
        pooled, step = work / max(self._drones, 1), self._formations.step(self._target)
        driving = self._score(routed._replace(missions=routed.missions[:0]))
        ideal = finish = max(driving, math.ceil(pooled / step) * step)
        if self._task.fares:
            flown = np.unique(self._formations.site[routed.missions])
            ideal, finish = driving + int(self._task.site_fares()[flown].sum()), self._target
        if ideal >= min(self.score, BROKEN):
            return
        length = int(length * min(1.0, EASY_SCHEDULE / max(len(routed.missions) * self._drones, 1)))
        packer = Packer(
            self._task, routed.missions, finish, self._rng, in_order=self._timed_flights
        )
        yield from self._pack(
            packer, length // 2 if self._timed_flights else PACKING_MOVES * length
        )
        self.consider(packed := Draft(routed.tours, packer.missions))
        if self.score > ideal and not self._timed_flights:
            if not self._task.fares:
                self._loss = min(packer.finish, self.score) - pooled
            elif not packer.done:
                self._loss = min(packer.finish, finish) - pooled
            self._nearly_beaten = self.score if lean else self._nearly_beaten
            heat = WARM * self._random.choice([1, 3])
            yield from self._anneal(packed, length // 2, heat, scheduled=True)

    def _anneal(
        self, start: Draft, length: int, heat: float, scheduled: bool, lean: bool = False
    ) -> Steps:
        state = new_state(self._task, start, self._target, scheduled)
        run, shown = state.run, NEVER
        run.lean, run.reserve = lean, self._reserve
        for count in self._rounds.annealing(run, length, heat):
            count = count if self._budget is None else min(count, int(self._left()))
            run.target = min(run.target, self._target)
            self._set_prices(run)
            if lean:
                run.busy_weight, run.drone_weight = 0.0, LEAN_DRONE_WEIGHT / self._drones
            self._iterate(state, count)
            self._penalties.learn(run, count)
            if run.best < min(self.score, shown if shown > BROKEN else shown * WORTH_SHOWING):
                shown = run.best
                self.consider(self._best_of(state))
            yield
        if run.best == NEVER:  # there was no time for a single iteration
            return start
        found = self._best_of(state)
        one_tour = self._task.trucks == 1 and self._task.network.symmetric
        if one_tour and not scheduled and self._left() > 0:
            found = self._crossed(found, state)
        self.consider(found)
        return found

    def _crossed(self, draft: Draft, state: State) -> Draft:
        """The draft, with whatever is better in the tour at which the annealing ended."""
        times, rules = self._task.network.times, self._task.rules
        (last,) = list_tours(state.tours.nodes["next"], len(times), 1)
        flying = state.site_work / max(self._drones, 1)
        score = NEVER if self._plain else self._score(draft)  # the crossover knows legs alone
        for tour in children(times, flying, draft.tours[0], last, self._reserve):
            if tour.all() or (rules and rules.reloads):
                child = self._with_missions([tour])
                if self._plain or self._score(child) < score:
                    return child
        return draft

    def _pack(self, packer: Packer, moves: int) -> Iterator[None]:
        for count, progress in self._rounds.cooling(moves, 0.5):
            if packer.done:
                break
            packer.advance(count, progress)
            yield

    def _fresh_draft(self) -> Draft:
        """Each truck starts from one of the remoter sites, and the others join, far ones first."""
        round_trips = self._task.round_trips[1:]
        remoteness = round_trips * self._random.uniform(0.5, 1, len(round_trips))
        seeds, others = np.split(1 + np.argsort(-remoteness), [self._task.trucks])
        return self._served(seeds[:0], list(seeds[:, None]), others.tolist())

    def _served(self, missions: Ints, tours: list[Ints], waiting: Sequence[int]) -> Draft:
        state = new_state(self._task, Draft(tours, missions), self._target, True, waiting)
        state.run.tour_aim, state.run.drone_aim = self._target, self._formations.limit(self._target)
        self._settle(state, FIRST_STRICTNESS)
        return self._best_of(state)

    def _score(self, draft: Draft) -> int:
        return self._settle(new_state(self._task, draft, self._target, True))

    def _settle(self, state: State, strictness: float = 1.0) -> int:
        self._set_prices(state.run, strictness)
        self._iterate(state, 0)
        return int(state.run.best)

    def _set_prices(self, run: Record, strictness: float = 1.0) -> None:
        self._penalties.apply(run, strictness)

    def _iterate(self, state: State, count: int) -> None:
        task = self._task
        anneal(task.network, task.formations, task.rules, state, self._rng, count)
        self.iterations += count

    def _best_of(self, state: State) -> Draft:
        tours = list_tours(state.best_successors, len(state.site_work), self._task.trucks)
        if state.run.scheduled:
            return Draft(tours, state.best_missions[: state.run.best_missions].copy())
        return self._with_missions(tours)

    def _with_missions(self, tours: list[Ints]) -> Draft:
        """Fly every other site, in the packer's first order."""
        flown = np.setdiff1d(np.arange(1, len(self._task.network.times)), np.concatenate(tours))
        missions = self._formations.leanest(flown, self._target)
        return Draft(tours, Packer(self._task, missions, self._target, self._rng).missions)
