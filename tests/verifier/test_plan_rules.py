import copy
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
import pdsc_verifier
from tests.support import plain_checker
from tests.support.data import SAMPLES
from tests.support.mangling import mangled
from tests.support.strategies import examples, instances

INSTANCE = {
    "trucks": 1,
    "drones": 2,
    "time_unit": "min",
    "names": ["depot", "Ash", "Birch", "Cedar", "Damson"],
    "truck_times": [
        [0, 4, 6, 9, 9],
        [4, 0, 3, 7, 9],
        [6, 3, 0, 8, 9],
        [9, 7, 8, 0, 9],
        [9, 9, 9, 9, 0],
    ],
    "drone_times": [[None, None], [9, 8], [None, 11], [0, 2]],
}
PLAN = {
    "makespan": 13,
    "lower_bound": 13,
    "status": "optimal",
    "tours": [[0, 1, 2, 0]],
    "missions": [
        {"customer": 3, "drones": [0, 1], "start": 0, "end": 11},
        {"customer": 4, "drones": [1], "start": 11, "end": 11},
    ],
}


def check(mission=0, **changes):
    plan = copy.deepcopy(PLAN)
    for key, value in changes.items():
        (plan if key in plan else plan["missions"][mission])[key] = value
    return pdsc_verifier.check(INSTANCE, plan)


def test_a_valid_plan_passes():
    assert check() == check(tours=[[0, 0], [0, 2, 1, 0]]) == []


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({"missions": PLAN["missions"][:1]}, ["unserved"]),
        ({"missions": [*PLAN["missions"], PLAN["missions"][1]]}, ["served-twice"]),
        ({"tours": [[1, 2, 0]]}, ["open-tour", "makespan"]),
        ({"tours": [[0, 1, 0, 2, 0]]}, ["depot-in-tour", "makespan"]),
        ({"tours": [[0, 1, 0], [0, 2, 0]]}, ["too-many-tours", "makespan"]),
        ({"tours": [[0, 1, 2, 5, 0]]}, ["unknown-customer"]),
        ({"tours": [[0, 1, 2, -1, 0]]}, ["unknown-customer"]),
        ({"tours": [[0, 1, 2, 10**500, 0]]}, ["unknown-customer"]),
        ({"tours": [[0, True, 2, 0]]}, ["unknown-customer", "unserved"]),
        ({"customer": 0}, ["unknown-customer", "unserved"]),
        ({"drones": [0]}, ["formation"]),
        ({"drones": []}, ["formation"]),
        ({"drones": [0, 0]}, ["repeated-drone"]),
        ({"drones": [0, 2]}, ["unknown-drone"]),
        ({"end": 10}, ["flight-time"]),
        ({"start": -1, "end": 10}, ["early-start"]),
        ({"mission": 1, "start": 5, "end": 5}, ["overlap"]),  # although it takes no time
        ({"start": float("nan")}, ["malformed"]),
        ({"end": 1e300}, ["malformed"]),
        ({"start": "0"}, ["malformed"]),
        ({"drones": None}, ["malformed"]),
        ({"makespan": 14, "lower_bound": 14}, ["makespan"]),
        ({"lower_bound": 14}, ["bound"]),
        ({"lower_bound": 12}, ["status"]),
        ({"lower_bound": 12.99999}, ["status"]),  # close is not enough with whole times
        ({"lower_bound": None}, ["status"]),
        ({"status": "perfect"}, ["status"]),
    ],
)
def test_each_corruption_is_rejected_for_the_right_reason(changes, kinds):
    assert [violation.kind for violation in check(**changes)] == kinds


def test_a_violation_speaks_of_customers_drones_and_minutes():
    (violation,) = check(mission=1, start=5, end=5)
    assert (violation.customer, violation.drone) == (4, 1)
    assert str(violation) == (
        "drone 1 is in two places: it leaves for customer 4 ('Damson') at 5 min, "
        "but is away with customer 3 ('Cedar') until 11 min"
    )


@pytest.mark.parametrize("unit", [1e-9, 1, 1e8])
def test_the_tolerance_follows_the_unit(unit):
    instance = {"truck_times": [[0, 3 * unit], [3 * unit, 0]]}
    for makespan, valid in ((6 * unit, True), (6 * unit * (1 - 1e-8), False)):
        assert (
            pdsc_verifier.check(
                instance, {"tours": [[0, 1, 0]], "missions": [], "makespan": makespan}
            )
            == []
        ) is valid


@examples(3)
@given(instances(fewest=1, most=7), st.data())
def test_it_agrees_with_a_plain_checker_on_any_corruption(instance, data):
    plan = pdsc.solve(instance, model="none", iterations=20, workers=1).plan.to_document()
    lists = [
        plan["tours"],
        plan["missions"],
        *plan["tours"],
        *(m["drones"] for m in plan["missions"]),
    ]
    chosen = data.draw(st.sampled_from([items for items in lists if items]))
    index, action = data.draw(st.integers(0, len(chosen) - 1)), data.draw(st.integers(0, 3))
    if action == 0:
        del chosen[index]
    elif action == 1:
        chosen.insert(index, chosen[index])
    elif isinstance(chosen[index], int):
        chosen[index] = data.draw(st.integers(-1, 8))
    elif isinstance(chosen[index], dict):
        shift = data.draw(st.sampled_from([-2, -1, 1, 2]))
        chosen[index] |= {key: chosen[index][key] + shift for key in ("start", "end")[action - 2 :]}
    else:
        chosen[index].reverse()
    assert (pdsc.verify(instance, plan) == []) == plain_checker.is_valid(instance, plan)


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
@pytest.mark.parametrize("rounding", ["none", "up", "nearest"])
@pytest.mark.parametrize("geographic", [False, True])
def test_it_works_out_the_same_truck_times_as_the_solver(metric, rounding, geographic):
    rng = np.random.default_rng(0)
    instance = pdsc.Instance(
        coordinates=rng.uniform([-80, -180], [80, 180], (30, 2)).round(1),
        geographic=geographic,
        travel=pdsc.Travel(metric, 0.7, rounding),
        service_times=np.arange(30) / 7,
    )
    tour = [*range(30), 0]
    length = instance.leg_times(tour[:-1], tour[1:]).sum()
    for makespan, kinds in ((length, []), (length + 0.01, ["makespan"])):
        assert [
            v.kind for v in pdsc.verify(instance, pdsc.Plan((tuple(tour),), (), makespan))
        ] == kinds


@examples(5)
@given(mangled(PLAN))
def test_a_mangled_plan_gets_violations_and_no_crash(plan):
    violations = pdsc_verifier.check(INSTANCE, plan)
    assert all(violation.message.isprintable() for violation in violations)
    assert violations or plain_checker.is_valid(
        pdsc.Instance(**INSTANCE), json.loads(json.dumps(plan), parse_float=_whole_if_possible)
    )


def _whole_if_possible(text):
    return int(float(text)) if float(text).is_integer() else float(text)


@examples(3)
@given(mangled(INSTANCE))
def test_a_mangled_instance_gets_an_error_and_no_crash(instance):
    try:
        assert isinstance(pdsc_verifier.check(instance, PLAN), list)
    except pdsc_verifier.DocumentError as error:
        assert "instance" in str(error)


def test_the_tolerance_does_not_add_up_and_a_certified_bound_is_compared_with_the_plan(command):
    # Each of three flights of 10**9 is short by 0.2, and starts 0.2 before the last has ended.
    status, output, _ = command("verify", SAMPLES / "wrong" / "plan-below-its-bound.json", "--json")
    verdict = json.loads(output)
    assert [violation["kind"] for violation in verdict["violations"]] == ["makespan", "bound"]
    assert (status, verdict["makespan"], verdict["certified_bound"]) == (1, 3 * 10**9, None)


def test_small_errors_cannot_bring_a_drop_inside_its_window():
    day = {"truck_times": np.ones((4, 4)), "drones": 1, "drone_times": [[10**9]] * 3}
    day |= {"drop_times": [[0]] * 3, "windows": [[0, None]] * 3 + [[0, 2 * 10**9 - 0.7]]}
    missions = [
        {"customer": n + 1, "drones": [0], "start": start, "end": start + 10**9 - 0.2}
        for n, start in enumerate(np.arange(3) * (10**9 - 0.4))
    ]
    plan = {"tours": [], "missions": missions, "makespan": 3 * 10**9}
    assert [violation.kind for violation in pdsc_verifier.check(day, plan)] == ["window"]


@pytest.mark.parametrize(
    ("instance", "plan", "named"),
    [
        ({"truck_capacty": 5}, {}, "key 'truck_capacty'"),
        ({"version": 99}, {}, "instance's version, 99"),
        ({}, {"version": 99}, "plan's version, 99"),
    ],
)
def test_an_unknown_key_or_version_is_named(instance, plan, named):
    with pytest.raises(pdsc_verifier.DocumentError, match=named):
        pdsc_verifier.check(INSTANCE | instance, PLAN | plan)


@pytest.mark.parametrize(
    ("name", "file"), [("solve", "misspelt-key"), ("verify", "plan-misspelt-key")]
)
def test_a_misspelt_rule_is_refused_in_version_1_too(name, file, command):
    status, _, errors = command(name, SAMPLES / "wrong" / f"{file}.json")
    assert (
        status == 2 and "'truck_capacty' is unknown; is it meant to be 'truck_capacity'" in errors
    )


def test_the_commands_warn_of_other_unknown_keys(command, write):
    instance = INSTANCE | {"format": "pdsc-instance", "version": 1, "window": "the left one"}
    plan = PLAN | {"format": "pdsc-solution", "version": 1, "instance": instance, "lowerbound": 9}
    status, _, errors = command("verify", write("plan.json", json.dumps(plan)))
    assert status == 0 and "'window' is ignored" in errors and "'lowerbound'" in errors
    status, _, errors = command("solve", "plan.json", "--quiet")
    assert status == 0 and "'window' is ignored" in errors
