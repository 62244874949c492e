"""Leaving over, planning again and wages, alone and with every other rule."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.formats.native import instance_to_document
from pdsc.plan.timetable import timetables
from pdsc.solver.certification import Proofs
from pdsc.solver.clock import Clock
from pdsc.solver.engines import provers
from pdsc.solver.engines.crew import branch_and_bound
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.objective import OBJECTIVES, LeftOver
from pdsc.solver.replanning import planned_again
from pdsc.solver.timing import timed_plan
from pdsc_verifier.certificates import LEFT_OVER, LimitError, RejectedError, Watch, certified_bound
from pdsc_verifier.world import World
from tests.support.certificates import mutate
from tests.support.dispatch import assert_true, dispatchers_days, optima, solved_truly, worth
from tests.support.strategies import examples, finish, grown

METHODS = {
    "auto": {},
    "certified": {"certify": True},
    "cumulative": {"model": "cumulative", "warm_start": "none"},
    "search": {"model": "none", "iterations": 1500, "proven": False},
}
RELAXATIONS = provers.shared_legs, provers.own_legs, provers.whole_tours


def needs_the_model(day):
    """No LP knows what waiting costs, and a certificate can hold nothing else."""
    return day.objective == "cost" and day.wage and day.windows is not None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", ["leave_over", "wage"])
@pytest.mark.hypothesis
def test_every_run_finds_the_truth(rule, method):
    @examples(0.4)
    @given(dispatchers_days(**{rule: True}))
    def check(day):
        result = solved_truly(day, **METHODS[method])
        assert result or method == "search" or not optima(day)
        if result and method == "certified":
            assert pdsc.verify(day, json.loads(result.to_json())) == []
            certificate = result.left_over_certificate or {"bound": 0}
            assert certificate["bound"] == result.left_over_bound
            assert result.certified_bound == result.lower_bound or needs_the_model(day)

    check()


def under_way(day, seed):
    """A poor plan for all but the last few, and a moment in it."""
    rng = np.random.default_rng(seed)
    nodes = day.customers + 1 - rng.integers(0, min(day.customers, 2) + 1)
    tables = ("coordinates", "service_times", "weights", "windows", "priorities")
    squares = ("truck_times", "truck_distances")
    own = {key: getattr(day, key) for key in (*tables, *squares, "drone_times", "drop_times")}
    own = {key: table[: nodes - ("dro" in key)] for key, table in own.items() if table is not None}
    own |= {key: own[key][:, :nodes] for key in squares if key in own}
    old = pdsc.solve(
        day.replace(**own, leave_over=True), model="none", iterations=30, workers=1, tidy=False
    )
    moments = [m.start for m in old.plan.missions] + [old.makespan * rng.random() * 1.1] * 3
    return old, float(rng.choice(moments))


@pytest.mark.parametrize("method", ["auto", "cumulative", "search"])
@pytest.mark.hypothesis
def test_planning_again_finds_the_truth_and_keeps_the_past(method):
    @examples(0.5)
    @given(dispatchers_days(2, 5), st.integers(0, 999))
    def check(day, seed):
        old, now = under_way(day, seed)
        for _ in range(2):
            options = METHODS[method] | {"warm_start": old, "now": now}
            if not (new := solved_truly(day, **options)):
                assert method == "search" or not optima(planned_again(day, old, now)[0])
                return
            assert begun(new, now) == begun(old, now)
            old, now = new, now + new.makespan / 4

    check()


def begun(result, now):
    """Every leg and mission that leaves before that moment."""
    legs = {
        (truck, stop, round(leaves, 6))
        for truck, times in timetables(result.instance, result.plan).items()
        for stop, leaves in zip(result.plan.tours[truck][1:], times.departures, strict=True)
        if stop and leaves < now * (1 - 1e-9)
    }
    return legs, {mission for mission in result.plan.missions if mission.start < now}


def context_of(objective, plan, proofs=None):
    incumbent = Incumbent(Clock(120), objective)
    incumbent.offer(plan, "test")
    past = objective.instance.past
    order = [
        c
        for c in range(1, objective.instance.customers + 1)
        if c not in (past.customers if past else ())
    ]
    return Context(objective.reduction(order, plan), incumbent, proofs)


def assert_not_refuted(objective, plan, best, relaxations):
    """The true optimum is the target, so no plan can hide a false bound."""
    for relax in relaxations:
        context = context_of(objective, plan)
        if context.problem.sites > 1:
            scale = context._scale
            goal = context.goal.at(int(best * (1 + 1e-10) / scale.tick) - scale.sunk)
            assert grown(context, relax, goal, 25).cases.bound <= goal.target
    provers.cheap_bounds(context)
    assert context.incumbent.standing.bound <= best * (1 + 1e-12)


@examples(0.6)
@given(dispatchers_days(2, 6, leave_over=True, wage=False))
def test_no_prover_refutes_the_least_priority_and_the_checker_follows_each(day):
    least, nobody = min(worth(day, left) for left in optima(day)), timed_plan(day, [], [])
    assert_not_refuted(LeftOver(day), nobody, least, RELAXATIONS)
    for relax in RELAXATIONS:
        context = context_of(LeftOver(day), nobody, proofs := Proofs())
        finish(itertools.islice(branch_and_bound(context, relax, 0, most_nodes=12), 3000))
        assert proofs.certificate(day, lambda: 60)["bound"] <= least * (1 + 1e-12)


@examples(0.6)
@given(dispatchers_days(2, 5), st.integers(0, 999))
def test_no_prover_refutes_the_optimum_of_a_day_that_has_begun(day, seed):
    old, now = under_way(day, seed)
    day = planned_again(day.replace(leave_over=True), old, now)[0]
    best, kept = optima(day), timed_plan(day, [], [])
    if kept.left_over:
        assert_not_refuted(LeftOver(day), kept, min(worth(day, own) for own in best), RELAXATIONS)
    result = pdsc.solve(day, model="none", iterations=30, workers=1, tidy=False)
    assert_true(result, proven=False)
    if value := best[frozenset(result.plan.left_over)]:
        objective = OBJECTIVES[day.objective](day)
        assert_not_refuted(objective, result.plan, value, (*RELAXATIONS, provers.trips))


@examples(0.4)
@given(dispatchers_days(2, 5, leave_over=True, wage=False), st.integers(0, 99))
def test_no_spoilt_certificate_proves_that_more_is_left_over(day, seed):
    if certificate := pdsc.solve(day, certify=True, workers=1).left_over_certificate:
        least, world = (
            min(worth(day, left) for left in optima(day)),
            World(instance_to_document(day)),
        )
        certificate, rng = json.loads(json.dumps(certificate)), np.random.default_rng(seed)
        certificate["bound"] = least * 1.001
        for _ in range(8):
            try:
                assert certified_bound(world, certificate, Watch(), LEFT_OVER) <= least
            except (RejectedError, LimitError):
                mutate(certificate, rng)
