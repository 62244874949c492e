"""Making the best plan for the makespan cheaper, without ending later."""

import threading
from collections.abc import Callable

import numpy as np

from pdsc.plan import Plan
from pdsc.plan.costs import cost_of
from pdsc.solver.compiling.kernels import load_kernels, search_part
from pdsc.solver.engines import Engine
from pdsc.solver.engines.conductor import Part, conduct
from pdsc.solver.incumbent import Incumbent
from pdsc.solver.options import Options
from pdsc.solver.reduction.fares import with_fares
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import rescaled
from pdsc.solver.timing import keeps_rules
from pdsc_heuristics.data import Draft, Task
from pdsc_heuristics.search import Search

_NAME = "tidying search"
_PATIENCE, _PATIENCE_UNDER_RULES = 2, 4  # rounds that gain nothing
_ITERATIONS_SHARE = 0.1
_SAME_MOMENT = 1 + 1e-13  # the same legs, added up in another order


def tidy(reduction: Reduction, incumbent: Incumbent, options: Options, seconds: float) -> None:
    plan, clock = incumbent.standing.plan, incumbent.clock
    if plan and cost_of(reduction.instance, plan) > 0:
        time_left = clock.allowance(seconds)
        tidier = _Tidier(reduction, incumbent, plan, time_left, options.is_single_model)
        parts = [Part(tidier.search(options, number)) for number in range(options.workers)]
        conduct(parts, incumbent, options.workers, lambda: not time_left())
        incumbent.exchange(tidier.plan, _NAME)


class _Tidier:
    def __init__(
        self,
        reduction: Reduction,
        incumbent: Incumbent,
        plan: Plan,
        time_left: Callable[[], float],
        pinned: bool,
    ) -> None:
        """If `pinned`, the makespan is a model's result, and must stay just what it is."""
        self._ends = (plan.makespan,) * 2 if pinned else (0, plan.makespan * _SAME_MOMENT)
        if reduction.scale.is_blunt(plan.makespan, reduction.problem.sites):
            reduction = rescaled(reduction, plan.makespan)
        self._reduction, self._incumbent, self._time_left = reduction, incumbent, time_left
        self.plan, self._makespan, self._start = plan, plan.makespan, reduction.to_draft(plan)
        self._best = cost_of(reduction.instance, plan), -1  # of equals, the first search's wins
        self._task = _priced_task(reduction, plan.makespan, self._best[0])
        self._lock = threading.Lock()
        load_kernels([search_part(self._task.rules)])

    def search(self, options: Options, number: int) -> Engine:
        iterations = options.iterations and int(_ITERATIONS_SHARE * options.iterations) + 1
        seeds, shown = (options.seed, number), None
        run = Search(self._task, self._start, seeds, self._time_left, iterations)
        for _ in run.steps(_PATIENCE_UNDER_RULES if self._task.rules else _PATIENCE):
            if run.best is not shown:
                self._offer(shown := run.best, number)
            yield
        self._offer(run.best, number)

    def _offer(self, draft: Draft, number: int) -> None:
        instance, plan = self._reduction.instance, self._reduction.to_plan(draft)
        if self._ends[0] <= plan.makespan <= self._ends[1] and keeps_rules(instance, plan):
            cost = cost_of(instance, plan)
            with self._lock:
                if (cost, number) < self._best:
                    self._best, self.plan = (cost, number), plan
                    # One that ends earlier by chance waits, as a cheaper one may end later again.
                    if plan.makespan >= self._makespan:
                        self._incumbent.exchange(plan, _NAME)


def _priced_task(reduction: Reduction, makespan: float, cost: float) -> Task:
    instance, problem = reduction.instance, reduction.problem
    deadline = int(reduction.scale.ticks(np.array(makespan, float)))
    is_more_than_time = instance.has_rates or instance.stop_times.any() or instance.past
    if is_more_than_time or (instance.open_tours and problem.reloads):
        return with_fares(reduction, cost).problem.task(deadline)
    return problem.task_for_driving(deadline)  # which spares a large day a second matrix
