"""The time limit of one run."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class Clock:
    """Counts the seconds of a run, without those spent compiling."""

    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._state: tuple[float, float | None] = (time.monotonic(), None)  # started, paused
        self._halted = threading.Event()
        self.share = 1.0  # of the time limit, after which the present work must end
        self.reserve: Callable[[], float] = lambda: 0.0  # a part of that share, kept for later work
        self._tidying: tuple[float, float] | None = None  # from and until

    @property
    def seconds(self) -> float:
        started, paused = self._state
        return (time.monotonic() if paused is None else paused) - started

    @property
    def tidy_seconds(self) -> float:
        """The part of `seconds` that was spent tidying."""
        began, ended = self._tidying or (0.0, 0.0)
        return min(ended, self.seconds) - began

    @contextmanager
    def tidying(self) -> Iterator[None]:
        began = self.seconds
        self._tidying = began, math.inf
        yield
        self._tidying = began, self.seconds

    def time_left(self) -> float:
        left = self.share * (1 - self.reserve()) * self._time_limit - self.seconds
        return 0.0 if self._halted.is_set() else max(left, 0.0)

    def allowance(self, seconds: float) -> Callable[[], float]:
        """What is left of so many seconds from now on. It never outlasts the run."""
        end = self.seconds + seconds
        return lambda: max(min(end - self.seconds, self.time_left()), 0.0)

    def halt(self) -> None:
        self._halted.set()

    @contextmanager
    def excusing_compilation(self) -> Iterator[None]:
        """Stand still while Numba compiles."""
        with event.install_listener("numba:compile", _Compiling(self)):
            yield

    def _pause(self) -> None:
        self._state = self._state[0], time.monotonic()

    def _resume(self) -> None:
        self._state = time.monotonic() - self.seconds, None


class _Compiling(event.Listener):
    """Numba compiles under one lock, so these calls nest and never interleave."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._depth = clock, 0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._clock._pause()

    def on_end(self, _: Any) -> None:
        self._depth = max(self._depth - 1, 0)
        if not self._depth:
            self._clock._resume()
