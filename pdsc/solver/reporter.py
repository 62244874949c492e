"""The one way from the incumbent to a result, which leads through the verifier."""

import dataclasses
import functools
import time
from collections.abc import Callable
from importlib import metadata

from pdsc.errors import InternalError
from pdsc.instance import Instance
from pdsc.result import Result
from pdsc.solver.incumbent import Incumbent, Standing
from pdsc.solver.options import Options
from pdsc.verification import verify
from pdsc.version import __version__

_HEARTBEAT_SECONDS = 1.0
_MOST_HISTORY = 300
_UNSTATED = {"certify": False, "objective": "makespan", "tidy": True}


class Reporter:
    def __init__(
        self,
        instance: Instance,
        options: Options,
        incumbent: Incumbent,
        listener: Callable[[Result], None] | None,
        replanned: str | None,
    ) -> None:
        self._instance, self._options, self._incumbent = instance, options, incumbent
        self._listener, self._replanned = listener, replanned
        self._verified: Standing | None = None
        self._next_news = self._next_heartbeat = 0.0

    def result(self) -> Result | None:
        standing = self._incumbent.standing
        if not standing.plan:
            return None
        history, clock = standing.history, self._incumbent.clock
        tidying = clock.tidy_seconds
        run = {
            "options": {
                name: value
                for name, value in dataclasses.asdict(self._options).items()
                if value != _UNSTATED.get(name, ...)
            },
            "versions": _versions(),
            "seconds": round(clock.seconds - tidying, 3),
            "tidy_seconds": round(tidying, 3),
            "iterations": sum(self._incumbent.iterations.values()),
            "handed_over": self._incumbent.handed_over,
            "found_by": standing.found_by,
            "proved_by": standing.proved_by,
            "history": [
                list(moment)
                for moment in (*history[: -1 : len(history) // _MOST_HISTORY + 1], history[-1])
            ],
        }
        run |= {"replanned": self._replanned} if self._replanned else {}
        status, objective = "optimal" if standing.optimal else "feasible", self._options.objective
        result = Result(self._instance, standing.plan, standing.bound, status, run, None, objective)
        if standing is not self._verified and (violations := verify(self._instance, result)):
            raise InternalError(f"the {standing.found_by} made an invalid plan: {violations[0]}")
        self._verified = standing
        return result

    def report(self) -> None:
        first, news = self._verified is None, self._incumbent.standing is not self._verified
        began = time.monotonic()
        due = began >= (self._next_news if news else self._next_heartbeat)
        if due and (self._listener or first) and (result := self.result()):
            if self._listener:
                self._listener(result)
            # Checking and saving a large plan is slow, and must not take the engines' time.
            now = time.monotonic()
            spent = 0.0 if first else now - began
            self._next_news = now + max(min(20 * spent, 2.0), 5 * spent)
            self._next_heartbeat = now + max(_HEARTBEAT_SECONDS, 5 * spent)


@functools.cache
def _versions() -> dict[str, str]:
    return {"pdsc": __version__} | {
        name: metadata.version(name) for name in ("ortools", "numba", "numpy")
    }
