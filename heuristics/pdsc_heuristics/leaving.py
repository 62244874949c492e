"""The search for the plan that leaves the least over."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pdsc_heuristics.data import Draft
from pdsc_heuristics.jit import Ints, Record
from pdsc_heuristics.rounds import WARM
from pdsc_heuristics.search import POLISHING, Search

# A usual site's staying costs between so many usual stops, and the longest detour.
LEAST_STOPS = 3.0


class LeavingSearch(Search):
    """Its score is what the staying sites count for. It steers by the fares too.

    A draft names them nowhere. The drones always have a schedule, as a pool would hide who stays.
    """

    _stay_weight = math.inf  # outside a round, a site stays only if it would break a rule

    def polish(
        self, tours: list[Ints], waiting: Sequence[int] = (), length: int = 0, heat: float = WARM
    ) -> Iterator[None]:
        start = self._filled(Draft(tours, self.best.missions[:0]))
        return self._round(start, length or POLISHING * len(self._task.round_trips), heat)

    def _round(self, start: Draft, length: int, heat: float, lean: bool = False) -> Iterator[None]:
        lightest, heaviest = self._stay_weights(start)
        self._stay_weight = lightest * (heaviest / lightest) ** self._random.random()
        found = yield from self._anneal(start, length, heat, scheduled=True)
        self.consider(self._filled(found))

    def _filled(self, draft: Draft) -> Draft:
        """With whoever else fits, however long the detour. Those who count most go first."""
        self._stay_weight = math.inf
        staying = self._task.staying(draft)
        waiting = staying[np.argsort(-self._task.stays[staying], kind="stable")]
        return self._served(draft.missions, draft.tours, waiting.tolist())

    def _stay_weights(self, draft: Draft) -> tuple[float, float]:
        task, stays = self._task, self._task.stays[1:].clip(1)
        legs = [task.network.times[np.append(0, tour), np.append(tour, 0)] for tour in draft.tours]
        stop = max(np.concatenate([[0], *legs]).mean(), self._rounds.short_leg)
        lightest = LEAST_STOPS * stop / stays.mean()
        return lightest, max(self._longest_detour / stays.min(), lightest)

    @property
    def _longest_detour(self) -> float:
        return 2.0 * min(self._task.round_trips.max(), self._task.horizon) + 1

    def _set_prices(self, run: Record, strictness: float = 1.0) -> None:
        self._penalties.apply(run, strictness)
        run.stay_weight = self._stay_weight
        if self._stay_weight == math.inf:
            run.stay_weight = 1e3 * self._longest_detour
            run.late_weight = run.load_weight = run.stay_weight * self._task.stays.max() + 1
            run.drone_weight, run.busy_weight = run.late_weight, 0.0
