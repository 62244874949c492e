"""The one way from the incumbent to a result, which leads through the verifier."""

import dataclasses
import functools
import time
from collections.abc import Callable
from importlib import metadata
from typing import Any

from pdsc.errors import InternalError
from pdsc.plan import Plan
from pdsc.result import Result
from pdsc.solver.incumbent import Standing
from pdsc.solver.run import PhaseRecord, Run
from pdsc.solver.warm_start import WarmStart
from pdsc.verification import verify
from pdsc.version import __version__

_HEARTBEAT_SECONDS = 1.0
_MOST_HISTORY = 300
_UNSTATED = {
    "certify": False,
    "objective": "makespan",
    "tidy": True,
    "as_printed": False,
    "solver_option": {},
}


class Reporter:
    def __init__(
        self, run: Run, listener: Callable[[Result], None] | None, start: WarmStart | None
    ) -> None:
        self._run, self._incumbent = run, run.incumbent
        self._listener, self._start = listener, start
        self._verified: Standing | None = None
        self._next_news = self._next_heartbeat = 0.0

    def result(self) -> Result | None:
        standing = self._incumbent.standing
        if not standing.plan:
            return None
        instance, objective = self._run.instance, self._run.options.objective
        least, is_least = self._least_left_over(standing.plan)
        status = "optimal" if standing.optimal and is_least else "feasible"
        story = self._story(standing)
        result = Result(instance, standing.plan, standing.bound, status, story, None, objective)
        result = dataclasses.replace(result, left_over_bound=least)
        if standing is not self._verified and (violations := verify(instance, result)):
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

    def _least_left_over(self, plan: Plan) -> tuple[float, bool]:
        """A bound on that priority, and whether the plan meets it."""
        leaving = self._run.leaving
        if not (plan.left_over and leaving):
            return 0, not plan.left_over
        bound, amount = leaving.standing.bound, leaving.objective.value(plan)
        return bound, bound >= amount * (1 - leaving.allowed_gap)

    def _story(self, standing: Standing) -> dict[str, Any]:
        run, history = self._run, standing.history
        phases = [_phase(run, record, standing) for record in list(run.records)]
        tidying = sum(phase["seconds"] for phase in phases if phase["name"] == "tidy")
        return {
            "options": {
                name: value
                for name, value in dataclasses.asdict(run.options).items()
                if value != _UNSTATED.get(name, ...)
            },
            "versions": _versions(),
            "seconds": round(run.clock.seconds - tidying, 3),
            "tidy_seconds": tidying,
            "seconds_to_best": standing.found_at,
            "iterations": sum(self._incumbent.iterations.values()),
            "handed_over": self._incumbent.handed_over,
            "found_by": standing.found_by,
            "proved_by": standing.proved_by,
            "phases": phases,
            "history": [
                list(moment)
                for moment in (*history[: -1 : len(history) // _MOST_HISTORY + 1], history[-1])
            ],
        } | self._dispatch_story(standing)

    def _dispatch_story(self, standing: Standing) -> dict[str, Any]:
        story: dict[str, Any] = {}
        leaving, start, plan = self._run.leaving, self._start, standing.plan
        if start and start.changes:
            story["replanned"] = start.changes
        if start and start.vehicles and plan:
            story["changes"] = start.vehicles(plan)
        if leaving and plan and plan.left_over:
            story["left_over_proved_by"] = leaving.standing.proved_by
            story["optimal_for_those_served"] = standing.optimal
        return story


def _phase(run: Run, record: PhaseRecord, latest: Standing) -> dict[str, Any]:
    standing = record.standing or (record.incumbent.standing if record.incumbent else latest)
    return {
        "name": record.name,
        "seconds": round(min(record.ended, run.clock.seconds) - record.began, 3),
        "value": standing.value if standing.plan else None,
        "found_by": standing.found_by,
        "seconds_to_best": standing.found_at if standing.plan else None,
        "bound": standing.bound,
        "proved_by": standing.proved_by,
    }


@functools.cache
def _versions() -> dict[str, str]:
    return {"pdsc": __version__} | {
        name: metadata.version(name) for name in ("ortools", "numba", "numpy")
    }
