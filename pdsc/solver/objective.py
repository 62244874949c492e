"""What a run, or a phase of it, is after."""

from dataclasses import dataclass

from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.costs import cost_of, priority_left_over
from pdsc.plan.past import open_customers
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

    def shortfall(self, plan: Plan) -> float:
        """Of two plans, the one with less of this is better, whatever their values."""
        return priority_left_over(self.instance, plan)

    def reduction(self, order: list[int], best: Plan | None) -> Reduction:
        """With ticks for the plans that could beat the best."""
        if not best and not self.instance.day_rules:
            best = first_plan(self.instance, sorted(order))
        return reduce(self.instance, _served(order, best), best.makespan if best else None)

    def for_a_file(self, best: Plan | None, for_cpsat: bool) -> Reduction:
        """With room for the plans that a changed model may have."""
        crude = first_plan(self.instance, open_customers(self.instance))
        makespan = max(crude.makespan, (best or crude).makespan)
        return for_a_file(self.instance, makespan, for_cpsat, (best or crude).left_over)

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
        return reduce(self.instance, _served(order, best), None, cost=self.value(best))

    def for_a_file(self, best: Plan | None, for_cpsat: bool) -> Reduction:
        assert best
        reduction = for_a_file(self.instance, None, for_cpsat, best.left_over)
        return with_fares(reduction, self.value(best), for_cpsat)


class LeftOver(Objective):
    """The least priority that is left over."""

    def value(self, plan: Plan) -> float:
        return self.shortfall(plan)

    def reduction(self, order: list[int], best: Plan | None) -> Reduction:
        assert best
        return reduce(self.instance, order, None, priority=self.value(best))

    def task(self, problem: Problem, horizon: int) -> Task:
        return problem.task_for_driving(horizon)  # as short tours make room for others


def _served(order: list[int], best: Plan | None) -> list[int]:
    left_over = set(best.left_over if best else ())
    return [customer for customer in order if customer not in left_over]


OBJECTIVES = {"makespan": Objective, "cost": Cost}
