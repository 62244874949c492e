"""What drones' time and broken rules cost in the search, as it has learnt so far."""

from pdsc_heuristics.data import Task
from pdsc_heuristics.jit import Record
from pdsc_heuristics.rounds import typical_step

FIRST_PRICE, CHEAPEST, DEAREST = 10.0, 0.05, 1e5
# A full trip is hard to relieve once the timetable has settled round it, so loads come first.
FIRST_LOAD_PRICE_UNDER_WINDOWS = 1000.0
PRICE_STEP = 1.15
BROKEN_SHARE = 0.5  # of the time, in which the prices let a rule be broken


class Penalties:
    def __init__(self, task: Task, short_leg: float, strictness: float = 1.0) -> None:
        self._late = strictness * FIRST_PRICE
        timed = task.rules and task.rules.timed
        self._load = FIRST_LOAD_PRICE_UNDER_WINDOWS if timed else FIRST_PRICE
        self._drone = 1.5 / max(task.drones, 1)
        self._load_scale = short_leg / max(task.rules.load.mean(), 1e-9) if task.rules else 0.0
        self._fare = 0.0  # a short leg weighs as much in fares as in time
        if task.fares:
            self._fare = short_leg / typical_step(task, task.fares.legs, task.fares.flights)

    def apply(self, run: Record, strictness: float = 1.0) -> None:
        run.drone_weight, run.load_scale = self._drone, self._load_scale
        run.fare_weight = self._fare
        run.late_weight = strictness * self._late
        run.load_weight = strictness * self._load * self._load_scale

    def learn(self, run: Record, iterations: int) -> None:
        """A rule that was broken for much of the time gets dearer, and any other cheaper."""
        self._drone = self._drone if run.lean else run.drone_weight
        self._late = _adapted(self._late, run.late_drafts / iterations)
        self._load = _adapted(self._load, run.overloaded_drafts / iterations)


def _adapted(price: float, broken: float) -> float:
    price = price * PRICE_STEP if broken > BROKEN_SHARE else price / PRICE_STEP
    return min(max(price, CHEAPEST), DEAREST)
