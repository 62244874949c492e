"""The rounds of the search for a day with windows or loads."""

from collections.abc import Iterator

import numpy as np

from pdsc_heuristics.data import Draft, Rules
from pdsc_heuristics.day.anneal import anneal_day, lay_out
from pdsc_heuristics.day.state import BROKEN, DayState, new_day_state
from pdsc_heuristics.day.trips import list_trips
from pdsc_heuristics.rounds import Rounds, Task
from pdsc_heuristics.tours import FLOWN, UNSERVED

HOTTEST = 5.0
LONGEST_ROUND = {True: 1000, False: 30_000}  # with windows, many restarts beat one slow cooling
BROKEN_SHARE = 0.5  # of the time, in which the prices let a rule be broken
PRICE_STEP = 1.15
CHEAPEST, DEAREST = 0.05, 1e5
AIM_SCATTER = 1.0  # in temperatures, under the target

NOBODY = Draft([], np.zeros(0, np.int64))


class DaySearch(Rounds):
    """Until a draft keeps to the rules, `best` is the closest, with a `makespan` past BROKEN."""

    def __init__(self, task: Task, rules: Rules, horizon: int, start: Draft) -> None:
        self._rules, self._horizon = rules, horizon
        self.hottest, self.longest_round = HOTTEST, LONGEST_ROUND[rules.timed]
        self._late_price, self._load_price, self._drone_price = 10.0, 10.0, 1.5
        super().__init__(task, start)

    def steps(self) -> Iterator[None]:
        self.consider(self._best_of(self._state(NOBODY)))
        yield from super().steps()

    def _round(self, start: Draft, length: int, heat: float) -> Iterator[None]:
        state = self._state(start)
        run, shown = state.run, self.makespan
        for count, progress in self._cooling(length, 0.98):
            run.temperature = self._temperature(heat, progress)
            self._set_prices(state, min(run.best, self.makespan))
            self._anneal(state, count)
            self._adapt_prices(state, count)
            self.iterations += count
            if run.best < min(self.makespan, shown - shown // 2000 * (shown < BROKEN)):
                self.best, self.makespan = self._best_of(state), int(run.best)
                shown = self.makespan
            yield
        if run.best <= self.makespan:
            self.best, self.makespan = self._best_of(state), int(run.best)

    def _makespan(self, draft: Draft) -> int:
        return int(self._state(draft).run.best)

    def _state(self, draft: Draft) -> DayState:
        """Whoever the draft leaves out is inserted, the most urgent first."""
        rules, sites = self._rules, len(self._rules.legs)
        state = new_day_state(rules, self._formations, self._trucks, self._drones)
        for truck, tour in enumerate((tour for tour in draft.tours if len(tour)), sites):
            lay_out(rules, state, truck, np.ascontiguousarray(tour))
        nodes, flights = state.trips.nodes, state.flights
        nodes["tour"][self._formations.site[draft.missions]] = FLOWN
        state.trips.kept["tour"][self._formations.site[draft.missions]] = FLOWN
        flights.kept[: len(draft.missions)], flights.count.kept = (
            draft.missions,
            len(draft.missions),
        )
        waiting = np.flatnonzero(nodes["tour"][:sites] == UNSERVED)
        state.removed[: len(waiting)] = waiting[np.argsort(rules.closes[waiting], kind="stable")]
        state.run.removed = len(waiting)
        self._set_prices(state, BROKEN)
        if len(waiting):
            state.run.late_weight *= 100
            state.run.load_weight *= 100
        self._anneal(state, 0)
        return state

    def _anneal(self, state: DayState, iterations: int) -> None:
        neighbours = self._network.neighbours
        anneal_day(neighbours, self._formations, self._rules, state, self._rng, iterations)

    def _set_prices(self, state: DayState, best: int) -> None:
        run = state.run
        run.aim = max(min(best - 1, self._horizon) - int(AIM_SCATTER * run.temperature), 0)
        run.load_scale = self._short_leg / max(self._rules.load.mean(), 1e-9)
        run.late_weight, run.load_weight = self._late_price, self._load_price * run.load_scale
        run.drone_weight = self._drone_price / max(self._drones, 1)

    def _adapt_prices(self, state: DayState, iterations: int) -> None:
        """What is wrong for much of the time gets dearer, and all else cheaper."""

        def adapted(price: float, count: int, step: float, least: float, most: float) -> float:
            dearer = count > BROKEN_SHARE * iterations
            return min(max(price * step if dearer else price / step, least), most)

        run, limits = state.run, (PRICE_STEP, CHEAPEST, DEAREST)
        self._late_price = adapted(self._late_price, run.late_drafts, *limits)
        self._load_price = adapted(self._load_price, run.overloaded_drafts, *limits)
        self._drone_price = adapted(self._drone_price, run.drones_last, 1.01, 0.1, 20)

    def _best_of(self, state: DayState) -> Draft:
        tours = list_trips(state.best_successors, state.trips.sites, self._trucks)
        return Draft(tours, state.best_missions[: state.run.best_missions].copy())
