"""What a run, or a phase of it, is after."""

from dataclasses import dataclass

from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.costs import cost_of
from pdsc.solver.reduction.fares import with_fares
from pdsc.solver.reduction.problem import Problem, Reduction
from pdsc.solver.reduction.reduce import for_a_file, reduce
from pdsc.solver.timing import first_plan
from pdsc_heuristics.data import Task


@dataclass(frozen=True)
class Objective:
    """The makespan, unless a subclass says otherwise."""

    instance: Instance
    any_plan_will_do = False
    needs_a_plan = False  # before there can be a reduction

    def value(self, plan: Plan) -> float:
        return plan.makespan

    def reduction(self, order: list[int], best: Plan | None) -> Reduction:
        """With ticks for the plans that could beat the best."""
        if not best and not self.instance.day_rules:
            best = first_plan(self.instance, sorted(order))
        return reduce(self.instance, order, best.makespan if best else None)

    def for_a_file(self, best: Plan | None, for_cpsat: bool) -> Reduction:
        """With room for the plans that a changed model may have."""
        crude = first_plan(self.instance, list(range(1, self.instance.customers + 1)))
        return for_a_file(self.instance, max(crude.makespan, (best or crude).makespan), for_cpsat)

    def task(self, problem: Problem, horizon: int) -> Task:
        return problem.task(horizon)


class AnyPlan(Objective):
    """Or the proof that there is none. Neither is a matter of costs."""

    any_plan_will_do = True

    def task(self, problem: Problem, horizon: int) -> Task:
        return problem.task_for_driving(horizon)  # which makes overtime as dear as it must be


class Cost(Objective):
    needs_a_plan = True

    def value(self, plan: Plan) -> float:
        return cost_of(self.instance, plan)

    def reduction(self, order: list[int], best: Plan | None) -> Reduction:
        assert best
        return reduce(self.instance, order, None, cost=self.value(best))

    def for_a_file(self, best: Plan | None, for_cpsat: bool) -> Reduction:
        assert best
        return with_fares(for_a_file(self.instance, None, for_cpsat), self.value(best), for_cpsat)


OBJECTIVES = {"makespan": Objective, "cost": Cost}
