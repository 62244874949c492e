"""Plans that researchers bring: timed by `evaluate`, or as bare documents."""

import json

import numpy as np
import pytest
from hypothesis import given
from matplotlib.figure import Figure

import pdsc
from tests.support.strategies import days, examples, instances

FOUR = pdsc.Instance(truck_times=1 - np.eye(5), drones=2, drone_times=[[5, 4]] * 3 + [[None, 2]])


@pytest.mark.parametrize("tours", [[[1, 2]], [(0, 1, 2, 0), []], np.array([[1, 2]])], ids=str)
@pytest.mark.parametrize(
    "mission",
    [3, (3, 2), (3, [1, 0]), {"customer": 3, "drones": [0, 1]}, pdsc.Mission(3, (0, 1), 7, 7)],
    ids=str,
)
def test_each_way_to_write_a_plan_gives_the_same(three, tours, mission):
    expected = pdsc.Plan(((0, 1, 2, 0),), (pdsc.Mission(3, (0, 1), 0, 11),), 13)
    assert pdsc.evaluate(three, tours, [mission]).plan == expected


def test_missions_leave_in_their_order_with_their_own_drones_or_the_first_free():
    assert pdsc.evaluate(FOUR, [], [1, 2, 4, 3]).makespan == 5 + 2 + 5
    assert pdsc.evaluate(FOUR, [[3]], [1, 4, 2]).makespan == 5 + 2 + 5
    assert pdsc.evaluate(FOUR, [[3]], [1, 2, 4]).makespan == 5 + 2
    named = pdsc.evaluate(FOUR, [[4]], [(1, [0]), (2, [0]), (3, [1])]).plan
    assert [(m.customer, m.start) for m in named.missions] == [(1, 0), (3, 0), (2, 5)]


@examples(0.5)
@given(instances() | days())
def test_the_solvers_plan_is_timed_as_it_was(day):
    try:
        plan = pdsc.solve(day, model="none", iterations=100, workers=1).plan
    except pdsc.NoPlanError:
        return
    assert pdsc.evaluate(day, plan.tours, plan.missions).makespan == pytest.approx(plan.makespan)


def test_the_result_can_be_verified_plotted_saved_and_improved(folder):
    result = pdsc.evaluate(town := pdsc.generate(5), [range(1, 6)])
    assert (pdsc.verify(town, result), result.lower_bound, result.status) == ([], 0, "feasible")
    for plot in (pdsc.plot_map, pdsc.plot_timeline, pdsc.plot_convergence):
        assert plot(result, Figure().subplots()).has_data()
    result.write("mine.json")
    assert pdsc.load("mine.json").plan == result.plan
    assert pdsc.solve(town, model="cp1", warm_start=result).run["handed_over"] == result.makespan


@pytest.mark.parametrize(
    ("tours", "missions", "cause"),
    [
        ([[1, 2]], [], "customer 3 is not served"),
        ([[1], [2]], [3], "2 tours, but only 1"),
        ([[1, 2, 9]], [], r"a stop of tours\[0\] must be a whole number from 0 to 3"),
        ([1, 2, 3], [], r"tours\[0\] must be a list"),
        ([[2, 3]], [1], "cannot serve customer 1"),
        ([[1, 2]], [(3, 1)], "customer 3 takes 2 drones, but not 1"),
        ([[1, 2]], [(3, [0, 0])], "a drone twice"),
        ([[1, 2]], [(3, [0, 2])], r"a drone of missions\[0\]"),
        ([[1, 2]], [(3, 2, 0)], "has 3 entries"),
    ],
)
def test_a_plan_that_cannot_be_is_refused_with_its_cause(three, tours, missions, cause):
    with pytest.raises(pdsc.InputError, match=cause):
        pdsc.evaluate(three, tours, missions)


def test_a_missing_road_is_named():
    with pytest.raises(pdsc.InputError, match=r"tours\[0\] drives a leg on which there is no road"):
        pdsc.evaluate(pdsc.Instance(truck_times=[[0, None], [1, 0]]), [[1]])


def test_the_commands_take_a_bare_plan_where_an_instance_is_named(three, command, write):
    three.write("three.json")
    write("bare.json", json.dumps(pdsc.evaluate(three, [[1, 2]], [3]).plan.to_document()))
    assert command("verify", "bare.json", "--instance", "three.json")[0] == 0
    assert command("report", "bare.json", "--instance", "three.json", "-o", "stops.csv")[0] == 0
    assert command("solve", "three.json", "--warm-start", "bare.json", "--time-limit", 0)[0] == 0
    assert pdsc.load("solution.json").makespan == 13
    status, _, errors = command("verify", "bare.json")
    assert status == 2 and "name one with --instance" in errors
