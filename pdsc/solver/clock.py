"""The time limit of one run."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from pdsc.solver.compiling.notice import around_compilation

_FIRST_TURN_SECONDS = 1.0


class Clock:
    """Counts the seconds of a run, without those spent compiling."""

    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._state: tuple[float, float | None] = (time.monotonic(), None)  # started, paused
        self._halted = threading.Event()
        self._share: Callable[[], float] = lambda: 1.0
        self._earliest_end = 0.0

    @property
    def seconds(self) -> float:
        started, paused = self._state
        return (time.monotonic() if paused is None else paused) - started

    def begin_phase(self, share: Callable[[], float]) -> None:
        """It ends at this share of the time limit."""
        self._share = share

    def time_left(self, share: float | None = None) -> float:
        """Of the present phase, or until another share of the time limit."""
        end = self._time_limit * (self._share() if share is None else share)
        left = max(end, self._earliest_end) - self.seconds
        return 0.0 if self._halted.is_set() else max(left, 0.0)

    def allowance(self, seconds: float) -> Callable[[], float]:
        """What is left of so many seconds from now on. It never outlasts the phase."""
        end = self.seconds + seconds
        return lambda: max(min(end - self.seconds, self.time_left()), 0.0)

    def halt(self) -> None:
        self._halted.set()

    @contextmanager
    def keeping_a_turn(self) -> Iterator[None]:
        """However long this block takes, the engines then have some time, if need be extra."""
        self._earliest_end = math.inf
        yield
        self._earliest_end = self.seconds + min(self._time_limit / 2, _FIRST_TURN_SECONDS)

    @contextmanager
    def excusing(self) -> Iterator[None]:
        self._pause()
        yield
        self._resume()

    def excusing_compilation(self) -> AbstractContextManager[None]:
        return around_compilation(self._pause, self._resume)

    def _pause(self) -> None:
        self._state = self._state[0], time.monotonic()

    def _resume(self) -> None:
        self._state = time.monotonic() - self.seconds, None
