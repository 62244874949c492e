"""Nothing false is proven where rounding decides: pinned days, and random ones of a middle size."""

import csv
import itertools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import Phase, given, settings

import pdsc
from pdsc.solver.bounds.drones.parity import parity_refutes
from pdsc.solver.engines import provers
from pdsc.solver.goal import Goal
from pdsc.solver.models import cp
from pdsc.solver.reduction.scale import Scale
from tests.support import exhaustive, plain_checker, subsets
from tests.support.awkward import awkward_days
from tests.support.data import SAMPLES
from tests.support.strategies import context_for, examples, finish, grown

WRONG = SAMPLES / "wrong"
PINNED = list(csv.reader((WRONG / "expected.csv").read_text().splitlines()))[1:]


@pytest.mark.parametrize(("line", "best"), PINNED, ids=[line.split()[0] for line, _ in PINNED])
def test_a_day_that_rounding_once_got_wrong(line, best, command):
    name, *flags = line.split()
    assert command("solve", WRONG / name, *flags)[0] == 0
    result = pdsc.load("solution.json")
    assert result.status == "optimal" and result.makespan == pytest.approx(float(best))


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("own-proof-rejected", 116),
        ("cut-loop", 35.6675),
        ("zero-legs", 0.280603),
        ("tiny-times", 9e-8),
        ("forged-no-plan", 14),
        ("forged-optimal", 23),
    ],
)
def test_a_day_on_which_a_proof_once_failed_is_certified(name, best):
    day = pdsc.read(WRONG / f"{name}.json")
    result = pdsc.solve(day, certify=True, workers=1, time_limit=120)
    assert result.status == "optimal" and result.value == pytest.approx(best, rel=1e-5)
    assert result.certified_bound == result.lower_bound


@pytest.mark.parametrize(("unit", "marker"), [(1e-9, None), (1, 1e9), (1e5, None)])
def test_windows_are_met_in_any_unit_and_beside_a_huge_leg(unit, marker):
    day, nodes = pdsc.generate(9, drones=0, seed=2, windows=25), np.arange(10)
    times = day.driving_times(nodes[:, None], nodes) * np.random.default_rng(2).uniform(0.7, 1, 10)
    times[0, day.windows[:, 0].argmax()] = marker or np.inf
    day = pdsc.Instance(truck_times=times * unit, windows=day.windows * unit)
    assert_solved_truly(day)


@pytest.mark.parametrize("model", ["auto", "cumulative"])
def test_the_solver_finds_the_plan_that_only_the_tolerance_allows(model):
    plan = pdsc.load(WRONG / "plan-rounded-thirds.json")
    result = pdsc.solve(plan.instance, model=model, warm_start="none", certify=True)
    assert result.plan.tours == plan.plan.tours and result.certified_bound <= result.makespan


def test_a_plan_at_the_very_edge_of_the_tolerance_is_neither_offered_nor_ruled_out():
    leg = (1 + 0.95e-9) / 2
    instance = pdsc.Instance(truck_times=[[0, leg], [leg, 0]], windows=[(0, 1), None])
    assert pdsc.verify(instance, pdsc.Plan(((0, 1, 0),), (), 2 * leg)) == []
    with pytest.raises(pdsc.NoPlanError) as caught:
        pdsc.solve(instance, time_limit=0.5)
    assert not caught.value.proven


def test_cpsat_never_gets_more_ticks_than_it_can_take():
    times = 10**9 - np.random.default_rng(1).integers(0, 9, (6, 6))
    instance = pdsc.Instance(truck_times=times)
    model = cp.cumulative_model(context_for(instance).for_a_model()).builder.model
    assert max(max(variable.domain) for variable in model.proto.variables) <= 2**30
    best, result = exhaustive.optimum(instance), pdsc.solve(instance, model="cumulative")
    assert best - 6 * 7 <= result.lower_bound <= best  # it loses under a tick of 6 on each leg
    assert pdsc.solve(instance).lower_bound == best


def test_parity_takes_little_memory_with_many_formations():
    problem = context_for(pdsc.read(WRONG / "parity-memory.json")).problem
    tracemalloc.start()
    for target in (200_000, 500_000, 10**7):
        parity_refutes(problem, np.arange(1, 5), target)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


@examples(0.4)
@given(awkward_days(2, 5))
def test_the_programme_over_subsets_agrees_with_exhaustive_search(day):
    assert subsets.day_optimum(day) == pytest.approx(exhaustive.optimum(day), rel=1e-12)


def assert_solved_truly(day, **options):
    """The run ends by its proof, so the time limit only ends one that hangs."""
    best = subsets.day_optimum(day)
    try:
        result = pdsc.solve(day, workers=1, time_limit=120, **options)
    except pdsc.NoPlanError as error:
        assert error.proven and best == math.inf
        return
    assert plain_checker.is_valid(day, result.plan.to_document())
    assert result.lower_bound <= best * (1 + 1e-12) <= result.makespan * (1 + 1e-11)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    "options", [{}, {"certify": True}, {"model": "cumulative", "warm_start": "none"}], ids=str
)
@pytest.mark.parametrize("small", [True, False])
@pytest.mark.hypothesis
def test_every_run_proves_the_truth(small, options):
    most = 8 if "model" in options else 10  # on ten customers, the cold model can take minutes

    @examples(0.5 if small else 0.15)
    @given(awkward_days(2, 5) if small else awkward_days(6, most))
    def check(day):
        assert_solved_truly(day, **options)

    check()


def assert_optimum_is_not_refuted(day):
    """No plan is at hand, so none can hide a false bound."""
    if (best := subsets.day_optimum(day)) == math.inf:
        return
    for relax in (provers.shared_legs, provers.own_legs, provers.whole_tours, provers.trips):
        context = context_for(day)
        goal = Goal(int(best * (1 + 1e-10) / context._scale.tick))
        if context.problem.sites > 1:
            assert grown(context, relax, goal, most_nodes=25).cases.bound <= goal.target
    context = context_for(day)
    provers.cheap_bounds(context)
    if context.problem.sites > 1:
        finish(itertools.islice(provers.forest(context), 130))
    assert context.incumbent.standing.bound <= best * (1 + 1e-12)


@examples(0.9)
@given(awkward_days())
def test_no_prover_refutes_the_true_optimum(day):
    assert_optimum_is_not_refuted(day)


def test_limits_that_are_rounded_like_legs_are_caught(monkeypatch):
    @settings(
        max_examples=100, phases=[Phase.generate], derandomize=True, report_multiple_bugs=False
    )
    @given(awkward_days(2, 6))
    def check(day):
        assert_optimum_is_not_refuted(day)

    def without_tolerance(scale, limits, less=0.0):
        return np.minimum(scale.ticks(np.maximum(limits - less, 0)), scale.horizon_ticks)

    monkeypatch.setattr(Scale, "limits", without_tolerance)
    with pytest.raises((AssertionError, pdsc.InternalError)):
        check()
