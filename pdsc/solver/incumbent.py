"""The one place where the engines meet: the best plan, the best bound and the deadline."""

import math
import threading
from collections import Counter
from typing import NamedTuple

from pdsc.errors import InternalError
from pdsc.instance import Instance
from pdsc.plan import Plan, plain
from pdsc.solver.certification import Proof, Proofs
from pdsc.solver.clock import Clock
from pdsc.solver.goal import Goal
from pdsc.solver.objective import Objective
from pdsc.solver.reduction.problem import Reduction
from pdsc.solver.reduction.reduce import rescaled, unreduced
from pdsc.solver.reduction.scale import MOST_CPSAT_TICKS
from pdsc.solver.timing import keeps_rules
from pdsc_heuristics.data import Draft, Task
from pdsc_verifier.tolerance import OPTIMALITY_GAP


class Standing(NamedTuple):
    plan: Plan | None = None
    value: float = math.inf  # its makespan or its cost
    bound: float = 0
    optimal: bool = False
    found_by: str | None = None
    found_at: float = 0.0  # seconds
    proved_by: str | None = None
    history: tuple[tuple[float, float, float], ...] = ()  # seconds, value, bound


def check_agreement(proving: Standing, finding: Standing) -> None:
    if proving.bound > finding.value:
        raise InternalError(
            f"the {proving.proved_by} claims a bound of {proving.bound}, "
            f"but the {finding.found_by} has a plan of {finding.value}"
        )


class Incumbent:
    """Safe to share between threads. `standing` is replaced whole, so it can be read unlocked."""

    def __init__(
        self, clock: Clock, objective: Objective, parent: "Incumbent | None" = None
    ) -> None:
        self.clock, self.objective, self._parent = clock, objective, parent
        self.standing = Standing()
        self.allowed_gap = 0.0  # until the times are known not to be whole numbers
        self.iterations: dict[int, int] = {}  # of each search
        self.close_searches: dict[int, bool] = {}  # whether each has all but found a better plan
        self.handed_over: float | None = None  # the value with which an exact model began
        self.attempt: Plan | None = None  # breaks a rule, but comes close
        self._rank, self._shortfall = 0, math.inf
        self._improvements: Counter[int] = Counter()
        self._lock = threading.Lock()

    @property
    def finished(self) -> bool:
        content = self.standing.optimal or (self.objective.any_plan_will_do and self.standing.plan)
        return bool(content) or not self.clock.time_left()

    def aside(self, objective: Objective, apart: bool = False) -> "Incumbent":
        """Another, from this plan and no bound. Unless `apart`, it passes on what holds here."""
        other = Incumbent(self.clock, objective, None if apart else self)
        other.attempt = self.attempt
        if self.standing.plan:
            other.offer(self.standing.plan, str(self.standing.found_by))
        return other

    def note_attempt(self, plan: Plan) -> None:
        self.attempt = plan
        if self._parent:
            self._parent.note_attempt(plan)

    def improvements_here(self) -> int:
        """How often the calling thread has narrowed the gap."""
        return self._improvements[threading.get_ident()]

    def consider(self, instance: Instance, plan: Plan, found_by: str, rank: int = 0) -> None:
        """Offer a plan, unless it breaks a rule of the day."""
        if keeps_rules(instance, plan):
            self.offer(plan, found_by, rank)
        elif not self.attempt:
            self.note_attempt(plan)

    def offer(self, plan: Plan, found_by: str, rank: int = 0) -> None:
        """Keep a better plan. Of equal ones the lowest rank wins, whichever came first."""
        if self._parent:
            self._parent.offer(plan, found_by, rank)
        shortfall, value = self.objective.shortfall(plan), self.objective.value(plan)
        with self._lock:
            if (shortfall, value, rank) < (self._shortfall, self.standing.value, self._rank):
                new = self.standing._replace(plan=plan, value=value, found_by=found_by)
                if value > self.standing.value:  # it serves more, and its story begins here
                    new = new._replace(found_at=round(self.clock.seconds, 3), history=())
                self._shortfall, self._rank = shortfall, rank
                self._update(new)

    def exchange(self, plan: Plan, found_by: str) -> None:
        """Take a plan that has some other merit. Only a better one is credited."""
        with self._lock:
            value = self.objective.value(plan)
            if value == self.standing.value:
                self.standing = self.standing._replace(plan=plan)
            else:
                credit = found_by if self._is_beaten_by(value) else self.standing.found_by
                self._update(self.standing._replace(plan=plan, value=value, found_by=credit))

    def raise_bound(self, bound: float, proved_by: str) -> None:
        if self._parent and (bound == math.inf or self.objective == self._parent.objective):
            self._parent.raise_bound(bound, proved_by)
        with self._lock:
            if bound > self.standing.bound:
                self._update(self.standing._replace(bound=plain(bound), proved_by=proved_by))

    def _is_beaten_by(self, value: float) -> bool:
        """The same legs, added up in another order, beat nothing."""
        return value < self.standing.value * (1 - 1e-12)

    def _update(self, new: Standing) -> None:
        check_agreement(new, new)
        self._improvements[threading.get_ident()] += 1
        moment = round(self.clock.seconds, 3), new.value, new.bound
        self.standing = new._replace(
            found_at=moment[0] if self._is_beaten_by(new.value) else new.found_at,
            optimal=new.bound >= new.value * (1 - self.allowed_gap),
            history=(*new.history, moment) if new.plan else (),
        )


class Context:
    """An engine's view of the incumbent: in ticks and drafts, and with no word of the instance."""

    def __init__(
        self, reduction: Reduction, incumbent: Incumbent, proofs: Proofs | None = None
    ) -> None:
        """With `proofs`, a bound counts only if it comes with one."""
        self.problem, self.incumbent = reduction.problem, incumbent
        self.reduction, self.horizon = reduction, reduction.horizon
        self._scale = reduction.objective_scale
        self._proofs, self.certifying = proofs, proofs is not None
        self._converted: tuple[Plan, Draft] | None = None
        incumbent.allowed_gap = 0.0 if self._scale.whole else OPTIMALITY_GAP

    @property
    def goal(self) -> Goal:
        """What a better plan must meet. Without a plan any will do, and there are no fares yet."""
        value = self.incumbent.standing.value
        if self.problem.fares:
            return Goal(self.horizon, self._scale.target(value))
        return Goal(self._scale.target(value) if value < math.inf else self.horizon)

    @property
    def is_open(self) -> bool:
        """Whether the goal is not refuted yet."""
        return self.goal.target >= self.bound

    @property
    def bound(self) -> int:
        """Every target below this is refuted."""
        bound = self.incumbent.standing.bound
        return self._scale.bound_ticks(bound) if bound < math.inf else self.horizon + 1

    @property
    def task(self) -> Task:
        return self.incumbent.objective.task(self.problem, self.horizon)

    @property
    def may_have_no_plan(self) -> bool:
        return bool(self.reduction.instance.day_rules)

    @property
    def needs_finer_ticks(self) -> bool:
        return self._scale.is_blunt(self.incumbent.standing.value, self.problem.sites)

    @property
    def has_plan(self) -> bool:
        return self.incumbent.standing.plan is not None

    @property
    def draft(self) -> Draft:
        """The best plan or, without one, the closest attempt."""
        plan, converted = self.incumbent.standing.plan or self.incumbent.attempt, self._converted
        assert plan
        if not converted or converted[0] is not plan:
            converted = self._converted = plan, self.reduction.to_draft(plan)
        return converted[1]

    def with_finer_ticks(self) -> "Context":
        reduction = rescaled(self.reduction, self.incumbent.standing.value)
        return Context(reduction, self.incumbent, self._proofs)

    def for_a_model(self, as_stated: bool = False) -> "Context":
        """With no more ticks than CP-SAT can take and, `as_stated`, with nothing merged."""
        reduction = self.reduction
        if max(reduction.scale.horizon_ticks, self._scale.horizon_ticks) > MOST_CPSAT_TICKS:
            reduction = rescaled(reduction, self.incumbent.standing.value, for_cpsat=True)
        if as_stated:
            reduction = unreduced(reduction.instance, reduction.scale)
        return Context(reduction, self.incumbent, self._proofs)

    def offer(self, draft: Draft, found_by: str, rank: int = 0) -> None:
        reduction = self.reduction
        self.incumbent.consider(reduction.instance, reduction.to_plan(draft), found_by, rank)

    def note_attempt(self, draft: Draft) -> None:
        self.incumbent.note_attempt(self.reduction.to_plan(draft))

    def prove(self, bound: int, proved_by: str, proof: Proof | None = None) -> None:
        """Record that no plan has fewer ticks than `bound`."""
        if self._proofs and proof:
            self._proofs.record(self.reduction, bound, proof)
        if proof or not self._proofs:
            self.incumbent.raise_bound(self.reduction.stated_bound(bound), proved_by)
