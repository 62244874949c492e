"""Certificates under windows, loads and reloads, and of the fact that no plan exists."""

import copy
import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.engines import crew, provers
from tests.support import subsets
from tests.support.awkward import awkward_days
from tests.support.certificates import accepted, mutate, proven
from tests.support.data import ROOT, SAMPLES
from tests.support.strategies import days, examples, short_ascents


def tree(relax, most_nodes=30):
    return lambda context: crew.branch_and_bound(context, relax, 0, most_nodes)


PROVERS = {
    "shared legs": tree(provers.shared_legs),
    "own legs": tree(provers.own_legs),
    "tours": tree(provers.whole_tours),
    "trips": tree(provers.trips),
    "forest": lambda context: itertools.islice(provers.forest(context), 130),
    "ascent": short_ascents,
}
any_days = days(fewest=2) | awkward_days(3, 8)


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.5)
@given(any_days)
def test_every_bound_on_a_day_is_certified(prover, day):
    bound, certificate = proven(day, PROVERS[prover])
    assert accepted(day, certificate) == bound <= subsets.day_optimum(day) * (1 + 1e-12)


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.2)
@given(any_days, st.integers(0, 2**32))
def test_no_mutation_proves_more_than_the_optimum_or_that_there_is_none(prover, day, seed):
    rng, best = np.random.default_rng(seed), subsets.day_optimum(day)
    _, certificate = proven(day, PROVERS[prover])
    for _ in range(20 if best < math.inf else 0):
        claim = rng.choice([best * (1 + 1e-9) + 1e-9, None])
        mutant = copy.deepcopy(certificate) | {"bound": claim and float(claim), "unused": 0}
        for _ in range(rng.integers(3)):
            mutate(mutant, rng)
        assert (accepted(day, mutant) or 0) <= best


@pytest.mark.parametrize("prover", PROVERS)
@examples(0.2)
@given(any_days, st.integers(0, 2**32))
def test_no_easier_day_gets_more_than_its_optimum(prover, day, seed):
    rng, (_, certificate) = np.random.default_rng(seed), proven(day, PROVERS[prover])
    some = rng.random(day.customers + 1) < 0.4
    changes = [
        {"windows": np.where(some[:, None], [0, np.inf], day.opening_hours)},
        {"windows": day.opening_hours * [0.5, 1.5]},
        {"open_tours": True},
        {"trucks": day.trucks + 1},
    ]
    if day.truck_capacity is not None:
        changes += [{"truck_capacity": day.truck_capacity * 1.5}, {"truck_capacity": None}]
        changes += [{"weights": day.weights * some}, {"reload_time": 0}]
    for change in changes:
        easier = day.replace(**change)
        bound = accepted(easier, certificate)
        assert not bound or bound <= subsets.day_optimum(easier) * (1 + 1e-12)


LINE = np.abs(np.arange(4)[:, None] - np.arange(4)) * 10
HOPELESS = {
    "one too far": {"windows": [None, None, (0, 15), None]},
    "two at once": {"windows": [None, (30, 30), None, (30, 30)]},
    "too heavy together": {"weights": [0, 2, 1, 1], "truck_capacity": 3, "reload_time": None},
    "no time to reload": {
        "weights": [0, 2, 1, 1],
        "truck_capacity": 3,
        "windows": [(0, 79), *[None] * 3],
    },
}


@pytest.mark.parametrize("model", ["auto", "cumulative"])
@pytest.mark.parametrize("cause", HOPELESS)
def test_that_no_plan_exists_is_certified(cause, model, command):
    pdsc.Instance(truck_times=LINE, **HOPELESS[cause]).write("day.json")
    status, output, errors = command("solve", "day.json", "--certify", "--model", model)
    assert status == 1 and "no plan exists (proven)" in errors and "solution.json" in output
    status, output, _ = command("verify", "solution.json")
    assert status == 0 and "Certified: no plan exists" in output
    assert json.loads(command("verify", "solution.json", "--json")[1])["no_plan"]
    assert command("report", "solution.json")[0] == 2
    pdsc.Instance(truck_times=LINE).write("easy.json")
    assert command("verify", "solution.json", "--instance", "easy.json")[0] == 1


def test_a_mere_bound_does_not_show_that_no_plan_exists(three, command, write):
    document = pdsc.solve(three, certify=True).to_document() | {"format": "pdsc-no-plan"}
    status, output, _ = command("verify", write("forged.json", json.dumps(document)))
    assert status == 1 and "allows for a plan" in output


def test_the_example_in_the_manual_proves_its_bound_and_no_more():
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    certificate = json.loads(page.split("```json")[1].split("```")[0])
    day = pdsc.Instance(truck_times=2 - 2 * np.eye(4), drone_times=[[4]] * 3, drones=1)
    assert accepted(day, certificate) == pdsc.solve(day, workers=1).makespan == 6
    assert accepted(day, certificate | {"bound": 7}) is None


@pytest.mark.parametrize("path", sorted((SAMPLES / "released-v2").iterdir()), ids=lambda p: p.name)
def test_a_released_certificate_still_checks(path):
    assert (
        pdsc.load(path).certified_bound == json.loads(path.read_text())["certificate"]["bound"] > 0
    )


@pytest.mark.parametrize("path", sorted((SAMPLES / "certified").iterdir()), ids=lambda p: p.name)
def test_a_stored_certificate_under_rules_still_checks(path, command):
    status, output, _ = command("verify", str(path), "--json")
    assert status == 0
    makespan = json.loads(path.read_text()).get("makespan")  # none where no plan exists
    assert json.loads(output)["certified_bound"] == pytest.approx(makespan)


SLACK = {
    "a capacity that fits everything": lambda day, end: {"truck_capacity": day.weights.sum()},
    "the same without reloads": lambda day, end: {
        "truck_capacity": day.weights.sum(),
        "reload_time": None,
    },
    "wide windows": lambda day, end: {"windows": [None, *[(0, end)] * day.customers]},
    "a late shift": lambda day, end: {"windows": [(0, end), *day.opening_hours[1:]]},
    "a late shift for drones": lambda day, end: {"drones_back_by": end},
}


@pytest.mark.parametrize("rule", SLACK)
@pytest.mark.parametrize("objective", ["makespan", "cost"])
@pytest.mark.hypothesis
def test_a_rule_that_is_only_just_slack_spoils_no_certificate(rule, objective):
    @examples(0.09)
    @given(st.integers(0, 2**32))
    def check(seed):
        rng = np.random.default_rng(seed)
        fleet = {"trucks": rng.integers(1, 3), "drones": rng.choice([0, 2])}
        width = None if rule == "wide windows" else rng.choice([60, 200])
        day = pdsc.generate(rng.integers(9, 26), layout="mixed", seed=seed, windows=width, **fleet)
        plan = pdsc.solve(day, model="none", iterations=3000, workers=1).plan
        day = day.replace(objective=objective, **SLACK[rule](day, plan.makespan + rng.integers(2)))
        for relax in (provers.whole_tours, provers.trips, provers.shared_legs):
            bound, certificate = proven(day, tree(relax, most_nodes=1), plan)
            assert accepted(day, certificate) == bound > 0

    check()
