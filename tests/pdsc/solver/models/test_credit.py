"""A single model's figures are its own, and its solver can be heard and steered."""

import dataclasses
import json
from pathlib import Path

import pytest

import pdsc
from pdsc.solver import phases
from pdsc.solver.engines import methods
from tests.support.strategies import context_for

TOWN = pdsc.generate(9, trucks=2, drones=3, seed=4)


@pytest.fixture
def weak_model(monkeypatch):
    """Finds a crude plan, and a bound of 2."""

    def solve_model(context, *_):
        context.offer(context.reduction.to_draft(crude), "cp3 model")
        context.incumbent.raise_bound(2, "cp3 model")

    crude = context_for(TOWN).incumbent.standing.plan
    monkeypatch.setattr(methods, "_solve_model", solve_model)
    return crude


def test_a_cold_result_is_the_models_alone(weak_model):
    result = pdsc.solve(TOWN, model="cp3", warm_start="none")
    assert result.plan == weak_model and result.run["found_by"] == "cp3 model"
    assert result.run["tidy_seconds"] == result.run["iterations"] == 0


def test_tidying_keeps_a_models_makespan_and_is_credited_where_it_lowers_another(monkeypatch):
    day = TOWN.replace(trucks=1, drones=0)
    crude = pdsc.evaluate(day, [range(1, 10)])
    for method in ("one_model", "search_alone"):
        monkeypatch.setattr(methods, method, lambda *_: None)
    kept, lowered = (pdsc.solve(day, model=model, warm_start=crude) for model in ("cp3", "none"))
    assert kept.makespan == crude.makespan and kept.run["found_by"] == "warm start"
    assert lowered.makespan < crude.makespan and lowered.run["found_by"] == "tidying search"


def test_a_certified_bound_stands_beside_the_models_figures(weak_model, command):
    TOWN.write("town.json")
    line = "town.json --model cp3 --warm-start none --certify"
    output, result = command("solve", *line.split())[1], pdsc.load("solution.json")
    assert (result.plan, result.lower_bound, result.status) == (weak_model, 2, "feasible")
    assert result.run["found_by"] == result.run["proved_by"] == "cp3 model"
    assert result.certified_bound == pdsc.solve(TOWN).makespan < result.makespan
    assert f"beside that, a bound of {result.certified_bound} min is certified, from the" in output


def test_provers_that_beat_a_models_bound_with_a_plan_are_not_ignored(weak_model, monkeypatch):
    def overclaim(context, *_):
        context.incumbent.raise_bound(weak_model.makespan, "cp3 model")

    monkeypatch.setattr(methods, "one_model", overclaim)
    with pytest.raises(pdsc.InternalError, match="the cp3 model claims a bound"):
        pdsc.solve(TOWN, model="cp3", warm_start=weak_model, certify=True)


def test_the_run_has_the_users_limit_and_the_seconds_to_its_plan(command, three):
    three.write("three.json")
    command("solve", "three.json", "--time-limit", 50, "--model", "cp2", "--as-printed")
    run = json.loads(Path("solution.json").read_text())["run"]
    assert (run["options"]["time_limit"], run["options"]["as_printed"]) == (50, True)
    assert run["seconds_to_best"] == next(when for when, value, _ in run["history"] if value == 13)


def test_start_up_counts_against_the_limit_but_gets_half_of_it_at_most(three, monkeypatch):
    limits = []
    monkeypatch.setattr(methods, "side_by_side", lambda *_: None)
    monkeypatch.setattr(phases, "tidy", lambda _, __, ___, seconds: limits.append(seconds))
    for spent in (1000, 9000):
        pdsc.solve(three, time_limit=10_000, _start_up=spent)
    assert limits == pytest.approx([9000, 5000], abs=300)


@pytest.mark.parametrize(
    ("start", "lines"),
    [
        (
            "rnr",
            [
                "Search    ran for ",
                "s, and had 13 at ",
                "Hints     that plan became the hints of the cp3 model",
                "found no better plan, and raised the bound from 0 to 13",
            ],
        ),
        ("none", ["Hints     none: the cp3 model started cold", "s, found 13 at "]),
    ],
)
def test_the_summary_shows_the_hand_over(command, three, start, lines):
    three.write("three.json")
    output = command("solve", "three.json", "--warm-start", start, "--model", "cp3")[1]
    assert [line for line in lines if line not in output] == []


@pytest.mark.parametrize(
    ("model", "option", "sign"),
    [("cp3", "cut_level=0", "cut_level: 0"), ("milp", "presolving/maxrounds=0", "(0 rounds")],
)
def test_an_option_reaches_the_solver_as_its_log_shows(command, three, model, option, sign):
    three.write("three.json")
    line = f"three.json --model {model} --warm-start none --solver-log -q --solver-option {option}"
    status, output, errors = command("solve", *line.split())
    assert status == 0 and sign in errors and sign not in output
    assert pdsc.load("solution.json").run["options"]["solver_option"] == dict([option.split("=")])


@pytest.mark.parametrize(
    ("model", "option", "cause"),
    [
        ("cp3", "fix_variables_to_their_hinted_value=true", "could make the bound false"),
        ("cp3", "subsolver_params={name:'a'}", "could make the bound false"),
        ("cp3", "cut_level=0 fix_variables_to_their_hinted_value:true", "it cannot be"),
        ("cp3", "num_workers=9", "use --workers"),
        ("cp3", "cut_levle=0", "no such parameter"),
        ("cp3", "cut_level=low", "it cannot be 'low'"),
        ("cp3", "cut_level=0,1", "it cannot be '0,1'"),
        ("cp3", "subsolvers=best", "CP-SAT refuses this"),
        ("cp3", "cut_level", "needs NAME=VALUE"),
        ("milp", "numerics/feastol=0.1", "could make the bound false"),
        ("milp", "misc/usesymmetry=5", "could make the bound false"),
        ("milp", "limits/time=5", "use --time-limit"),
        ("milp", "limits/gap=-3", "it cannot be '-3'"),
        ("milp", "cut_level=0", "no such parameter"),
        ("auto", "cut_level=0", "needs a single --model"),
    ],
)
def test_a_bad_option_is_refused_in_one_line(three, capfd, model, option, cause):
    with pytest.raises(pdsc.InputError, match=cause) as caught:
        pdsc.solve(three, model=model, solver_option=[option])
    assert "\n" not in str(caught.value) and capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("cp3", {"relative_gap_limit": 0.9}),
        ("cp3", {"stop_after_first_solution": True}),
        ("cp3", {"stop_after_presolve": True}),
        ("milp", {"limits/gap": 9}),
        ("milp", {"limits/nodes": 0}),
    ],
    ids=str,
)
def test_an_option_that_ends_the_solve_early_proves_no_crude_plan_optimal(model, options):
    crude = context_for(TOWN).incumbent.standing.plan
    result = pdsc.solve(TOWN, model=model, warm_start=crude, solver_option=options, workers=1)
    assert result.lower_bound <= pdsc.solve(TOWN).makespan <= result.makespan


@pytest.mark.parametrize(
    ("options", "workers"),
    [
        ({}, "[default, lb_tree_search]"),
        ({"warm_start": "none"}, "[default]"),
        ({"solver_option": {"subsolvers": "no_lp,max_lp"}}, "[max_lp, no_lp]"),
    ],
)
def test_with_a_hint_both_workers_prove_unless_the_user_names_others(options, workers):
    instance, log = pdsc.generate(7, trucks=2), []
    pdsc.solve(instance, model="cp3", workers=2, solver_log=log.append, **options)
    assert workers in "".join(log)


def test_tidying_gets_no_credit_for_adding_the_same_legs_in_another_order():
    incumbent = context_for(TOWN).incumbent
    before = incumbent.standing
    nearly = dataclasses.replace(before.plan, makespan=before.value * (1 - 1e-15))
    incumbent.exchange(nearly, "tidying search")
    after = incumbent.standing
    assert after.plan is nearly and after.value < before.value
    assert (after.found_by, after.found_at) == (before.found_by, before.found_at)
