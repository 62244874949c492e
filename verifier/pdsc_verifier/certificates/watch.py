"""The limits of one check, and its progress."""

import threading
import time
from collections.abc import Callable

import numpy as np

MOST_SECONDS = 600.0
_REPORT_SECONDS = 2.0


class LimitError(Exception):
    """The check would pass a limit of time or memory, so there is no verdict."""


def within(amount: int, most: int, what: str) -> None:
    if amount > most:
        raise LimitError(f"it needs more than the limit of {most:,} {what}")


class Watch:
    """Sets `over[0]` when the time is up. Long kernels look at that, and then give up."""

    def __init__(
        self,
        on_progress: Callable[[float], None] | None = None,
        expired: Callable[[], bool] | None = None,
    ) -> None:
        deadline = time.monotonic() + MOST_SECONDS
        self.over = np.zeros(1, np.int64)
        self.share = 0.0  # of the steps, that are done
        self._on_progress = on_progress
        self._expired = expired or (lambda: time.monotonic() > deadline)

    def look(self) -> None:
        if self.over[0]:
            raise LimitError(f"it needs more than the limit of {MOST_SECONDS:g} seconds")

    def end(self) -> None:
        """From another thread."""
        self.over[0] = 1

    def __enter__(self) -> None:
        self._ended = threading.Event()  # a plan may have two certificates
        threading.Thread(target=self._keep_watch, args=[self._ended], daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    def _keep_watch(self, ended: threading.Event) -> None:
        reported = time.monotonic()
        while not ended.wait(0.02):
            if self._expired():
                self.end()
            if self._on_progress and time.monotonic() > reported + _REPORT_SECONDS:
                reported = time.monotonic()
                self._on_progress(self.share)
