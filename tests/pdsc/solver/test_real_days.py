"""Windows, loads, shifts, open tours and missing roads: each engine against exhaustive search."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import pdsc
from pdsc.solver.engines import crew, provers
from pdsc.solver.models import cp
from tests.support import plain_checker
from tests.support.data import SAMPLES
from tests.support.exhaustive import optimum
from tests.support.strategies import context_for, days, examples, finish

LINE = np.abs(np.arange(4)[:, None] - np.arange(4)) * 10  # customers at 10, 20 and 30


def solved(instance, **options):
    try:
        return pdsc.solve(instance, workers=1, **options)
    except pdsc.NoPlanError as error:
        return error


@pytest.mark.parametrize(("model", "warm_start"), [("auto", "rnr"), ("cumulative", "none")])
@examples(1.5)
@given(days())
def test_the_optimum_or_that_there_is_none_is_proven(model, warm_start, instance):
    result, best = solved(instance, model=model, warm_start=warm_start), optimum(instance)
    if best == math.inf:
        assert result.proven and (result.misfits or warm_start == "none")
        return
    assert plain_checker.is_valid(instance, result.plan.to_document())
    assert result.status == "optimal" and result.lower_bound <= best * (1 + 1e-12)
    assert result.makespan == pytest.approx(best, rel=1e-5)


@given(days())
def test_the_search_offers_only_plans_that_keep_to_the_rules(instance):
    result, best = solved(instance, model="none", iterations=2000), optimum(instance)
    if best < math.inf and isinstance(result, pdsc.NoPlanError):  # a rare day needs longer
        result = solved(instance, model="none", iterations=200_000)
    assert isinstance(result, pdsc.NoPlanError) == (best == math.inf)
    if best < math.inf:
        assert plain_checker.is_valid(instance, result.plan.to_document())
        assert result.lower_bound <= best * (1 + 1e-12) <= result.makespan * (1 + 1e-11)


def test_a_first_attempt_that_is_in_time_once_an_address_is_one_stop_becomes_the_plan():
    """The nearest-neighbour rule drives 0-1-3-2-0 in 30, and 0-1-2-3-0 takes 10."""
    times = [[0, 4, 4, 4], [14, 0, 0, 0], [14, 0, 0, 0], [6, 12, 12, 0]]
    instance = pdsc.Instance(truck_times=times, windows=[(0, 26), None, None, None])
    assert pdsc.solve(instance, model="none", iterations=100).makespan == 10


PROVERS = {
    "cheap": lambda context: iter([provers.cheap_bounds(context)]),
    "forest": lambda context: itertools.islice(provers.forest(context), 130),
    "legs": lambda context: crew.branch_and_bound(context, provers.shared_legs, 0, 20),
    "routes": lambda context: crew.branch_and_bound(context, provers.whole_tours, 0, 50),
    "trips": lambda context: crew.branch_and_bound(context, provers.trips, 0, 50),
}


@pytest.mark.parametrize("prover", PROVERS)
@given(days())
def test_no_bound_is_above_the_optimum(prover, instance):
    context = context_for(instance)
    assume(context.problem.sites > 1)
    finish(PROVERS[prover](context))
    assert context.incumbent.standing.bound <= optimum(instance) * (1 + 1e-12)


@examples(0.6)
@given(days(most=8))
def test_the_hint_is_complete_and_feasible(instance):
    start = solved(instance, model="none", iterations=200)
    assume(isinstance(start, pdsc.Result))
    model = cp.cumulative_model(context_for(instance, start.plan)).builder.model
    free = [i for i, v in enumerate(model.proto.variables) if min(v.domain) < max(v.domain)]
    assert set(free) <= set(model.proto.solution_hint.vars)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL


@examples(0.6)
@given(days())
def test_a_certificate_holds_under_any_rules(instance):
    assume((best := optimum(instance)) < math.inf)
    result = solved(instance, certify=True)
    assert pdsc.verify(instance, result) == [] and result.certified_bound <= best * (1 + 1e-12)
    assert result.status == "optimal" and result.certified_bound == result.lower_bound
    higher = dict(result.certificate) | {"bound": best * (1 + 1e-9) + 1e-9}
    violations = pdsc.verify(instance, result.to_document() | {"certificate": higher})
    assert [violation.kind for violation in violations] == ["certificate"]


@given(days(), st.data())
def test_the_verifier_agrees_with_the_plain_checker_when_rules_are_added(instance, data):
    free = instance.replace(
        windows=None, truck_capacity=None, truck_times=np.minimum(instance.truck_times, 9)
    )
    plan = solved(data.draw(st.sampled_from([free, instance])), model="none", iterations=20)
    assume(isinstance(plan, pdsc.Result))
    document = plan.plan.to_document()
    assert (pdsc.verify(instance, document) == []) == plain_checker.is_valid(instance, document)


@given(days())
def test_a_day_survives_its_file(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "day.json"
    instance.write(path)
    text = path.read_text()
    pdsc.read(path).write(path)
    assert path.read_text() == text
    assert json.loads(text)["version"] >= 2 or not instance.rules


def test_a_version_2_plan_opens_whole():
    path = SAMPLES / "solution-v2-day.json"
    assert pdsc.load(path).to_document() == json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("rules", "best"),
    [
        ({"open_tours": True}, 30),
        ({"windows": [None, (70, None), None, None]}, 80),  # the nearest last, after a wait
        ({"weights": [0, 2, 1, 1], "truck_capacity": 2, "reload_time": 5}, 85),  # 20 + 5 + 60
        ({"weights": [0, 2, 1, 1], "truck_capacity": 2, "open_tours": True}, 50),  # 20 + 30
    ],
)
def test_each_rule_by_hand(rules, best):
    assert pdsc.solve(pdsc.Instance(truck_times=LINE, **rules)).makespan == best


def test_a_drone_starts_late_enough_to_drop_inside_the_window():
    instance = pdsc.Instance(
        truck_times=[[0, None], [None, 0]], drones=1, drone_times=[[10]], windows=[None, (20, 21)]
    )
    assert pdsc.solve(instance).plan.missions == (pdsc.Mission(1, (0,), 15, 25),)
    assert pdsc.solve(instance.replace(drop_times=[[8]])).makespan == 22


@pytest.mark.parametrize(
    ("rules", "kind", "words"),
    [
        ({"windows": [None, None, (0, 15), None]}, "window", "at 08:20 .* closed at 08:15"),
        ({"windows": [(0, 59), None, None, None]}, "shift-end", "shift ends at 08:59"),
        ({"weights": [0, 1, 1, 1], "truck_capacity": 2}, "capacity", "load of 3, .* only 2"),
        ({"truck_times": np.where(LINE == 30, np.inf, LINE)}, "no-road", "customer 3 to the depot"),
    ],
)
def test_the_verifier_names_each_broken_rule(rules, kind, words):
    instance = pdsc.Instance(**({"truck_times": LINE, "start": "08:00"} | rules))
    (violation,) = pdsc.verify(instance, pdsc.Plan(((0, 1, 2, 3, 0),), (), 60))
    assert violation.kind == kind and re.search(words, violation.message)


@pytest.mark.parametrize(
    ("rules", "customers", "words"),
    [
        ({"windows": [None, None, (0, 15), None]}, [2], "no truck is there before 20"),
        ({"weights": [0, 1, 9, 1], "truck_capacity": 2}, [2], "parcel of 9 is over"),
        ({"windows": [(0, 59), None, None, None]}, [3], "shift ends at 59"),
        ({"weights": [0, 2, 1, 1], "truck_capacity": 3, "reload_time": None}, 1, "trucks are full"),
        ({"windows": [None, (30, 30), None, (30, 30)]}, 1, "window closes at 30"),
    ],
)
def test_without_a_plan_the_misfits_are_named(rules, customers, words, command):
    instance = pdsc.Instance(truck_times=LINE, **rules)
    error = solved(instance)
    assert error.proven and customers in (list(error.misfits), len(error.misfits))
    instance.write("day.json")
    status, _, errors = command("solve", "day.json")
    assert status == 1 and "no plan exists (proven)" in errors and words in errors


def test_a_study_goes_on_past_a_fleet_without_a_plan(command):
    pdsc.Instance(truck_times=LINE, windows=[None, (30, 30), None, (30, 30)]).write("day.json")
    status, output, _ = command("batch", "day.json", "--trucks", "1-2", "--deadline", 60)
    assert status == 1 and "1 truck and 0 drones: no plan exists (proven)" in output
    assert "2 trucks and 0 drones: 60 (proven" in output


@pytest.mark.parametrize("model", ["cp1", "cp2", "cp3", "milp"])
def test_the_papers_models_refuse_the_rules(model):
    with pytest.raises(pdsc.InputError, match=r"open tours.*--model auto"):
        pdsc.solve(pdsc.Instance(truck_times=LINE, open_tours=True), model=model)


def test_a_generated_day_has_a_plan_and_survives_as_a_list(command):
    rules = ("--windows", 30, "--start", "08:00", "--trucks", 2, "--drones", 3)
    more = ("--truck-capacity", 40, "--reload-time", 5, "--missing-roads", 0.2, "--open-tours")
    command("generate", 30, *rules, *more, "-o", "day.json")
    assert len((instance := pdsc.read("day.json")).rules) == 4
    assert pdsc.solve(instance, model="none", iterations=5000).plan.missions
    command("generate", 30, *rules, "-o", "day.csv")
    listed = pdsc.read("day.csv", start="08:00")
    assert np.array_equal(listed.windows, pdsc.generate(30, windows=30, trucks=2).windows)


def test_a_plan_is_repaired_for_a_list_that_has_changed(command, write):
    rows = ["name,x,y,weight", "Depot,0,0,", "Mill,1,0,1", "Pier,2,0,1", "Forge,3,0,9"]
    write("monday.csv", "\n".join(rows))
    command("solve", "monday.csv", "--drones", 1, "-o", "monday.json")
    write("tuesday.csv", "\n".join([*rows[:2], "Barn,0,4,9", "Forge,3,1,9", "The mill,1,0,1"]))
    again = (
        "solve",
        "tuesday.csv",
        "--warm-start",
        "monday.json",
        "--drones",
        1,
        "--time-limit",
        0,
    )
    status, output, _ = command(*again)
    assert status == 0 and "found by the warm start" in output
    assert "added ('Barn'); 1 customer removed ('Pier'); 1 customer moved ('Forge')" in output

    plan = json.loads(write("copy.json", pdsc.load("monday.json").to_json()).read_text())
    write("monday.json", json.dumps(plan | {"tours": []}))
    status, _, errors = command(*again)
    assert status == 2 and "not valid" in errors


def test_a_leg_that_windows_allow_only_backwards_stays_in_the_undirected_lp():
    instance = pdsc.Instance(truck_times=LINE, windows=[None, (50, 50), (40, 40), (30, 30)])
    context = context_for(instance)
    finish(PROVERS["legs"](context))
    assert context.incumbent.standing.bound <= 60
