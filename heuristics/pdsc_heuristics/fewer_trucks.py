"""A second search beside one for the least fare, with one truck fewer than the best draft has.

A truck's drive to a remote cluster is saved only when its last stop goes, and the others are late
long before. So moves of a few stops never get there.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from pdsc_heuristics.data import BROKEN, Draft, Task
from pdsc_heuristics.jit import Ints

TRY = 100  # iterations per site
HEAT, STRICTNESS = 30.0, 10.0  # the stops may go anywhere, but hardly make a truck late
NEARLY_IN_TIME = 0.03  # of the horizon
NEARLY_AS_CHEAP = 1.03
PATIENCE = 12  # after so many tries, its share is half as large


class Smaller(Protocol):
    """A search."""

    best: Draft
    score: int
    iterations: int

    def reset_prices(self, strictness: float) -> None: ...

    def polish(
        self, tours: list[Ints], waiting: Sequence[int], length: int, heat: float
    ) -> Iterator[None]: ...


class FewerTrucks:
    def __init__(self, task: Task, new_search: Callable[[list[Ints]], Smaller]) -> None:
        self._task, self._new_search = task, new_search
        self.length = TRY * len(task.round_trips)
        self._search: Smaller | None = None
        self._tours: list[Ints] = []  # those of which one is spared
        self._tries = 0

    @property
    def share(self) -> float:
        """Of the iterations."""
        return 0.5 * PATIENCE / (PATIENCE + self._tries)

    def next_try(self, best: Draft, score: int) -> tuple[Smaller, Iterator[None]] | None:
        """Each spares another tour. A success ends nothing, as the others may be better still."""
        tours = [tour for tour in best.tours if len(tour)]
        if len(tours) == len(self._tours):
            self._tours = tours
        elif len(tours) > len(self._tours) or self._tries >= 2 * len(self._tours):
            self._tours, self._search, self._tries = tours, None, 0
        if len(self._tours) < 2 or (self._search and not self._comes_close(self._search, score)):
            return None
        others = sorted(self._tours, key=len)
        spared = others.pop(self._tries % len(others))
        self._tries += 1
        self._search = search = self._search or self._new_search(others)
        search.reset_prices(STRICTNESS)
        return search, search.polish(others, spared[spared > 0].tolist(), self.length, HEAT)

    def _comes_close(self, search: Smaller, score: int) -> bool:
        if search.score < BROKEN:
            return search.score <= NEARLY_AS_CHEAP * score
        return search.score - BROKEN <= NEARLY_IN_TIME * self._task.horizon
