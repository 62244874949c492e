import numpy as np
import pytest
from hypothesis import given

import pdsc
from pdsc.solver.reduction.scale import fit_scale
from tests.support.strategies import context_for, examples, instances


def on_a_line(*positions, **fields):
    coordinates = [(x, 0) for x in positions]
    return context_for(
        pdsc.Instance(coordinates=coordinates, travel=pdsc.Travel(), **fields)
    ).problem


def test_customers_at_one_place_are_one_site_unless_stops_take_time():
    assert on_a_line(0, 0, 3, 3, 5).sites == 3
    assert on_a_line(0, 3, 3, service_times=[0, 1, 1]).sites == 3


def test_tours_on_a_grid_come_in_steps_of_two():
    assert on_a_line(0, 3, 4).network.tour_step == 2


def test_a_formation_that_is_no_faster_is_dropped():
    problem = on_a_line(0, 9, drones=4, drone_times=[[7, 7, 5, 6]])
    assert problem.formations.size.tolist() == [1, 3]


def test_the_unit_of_time_does_not_matter():
    minutes = np.array([[0.0, 14], [22, 0]])
    for unit in (1, 60, 1 / 60):
        scale = fit_scale(minutes * unit, np.zeros(0), 36 * unit, for_cpsat=False)
        assert scale.ticks(minutes * unit).tolist() == [[0, 7], [11, 0]]


def test_whole_truck_times_keep_their_step_beside_real_flight_times():
    problem = on_a_line(0, 3, 4, drones=1, drone_times=[[np.pi], [np.e]])
    assert problem.network.tour_step == 2 * problem.times[1, 2]


@examples(5)
@given(instances(most=8, whole=True))
def test_every_site_has_the_times_of_its_customers(instance):
    reduction = context_for(instance).reduction
    for pick in (0, -1):
        nodes = np.array([members[pick] if members else 0 for members in reduction.members])
        legs = instance.leg_times(nodes[:, None], nodes)
        assert np.array_equal(reduction.problem.times, reduction.scale.ticks(legs))


@given(instances(most=7))
def test_a_plan_survives_the_way_to_ticks_and_back(instance):
    plan = pdsc.solve(instance, model="none", iterations=50, workers=1).plan
    for reduced in (True, False):
        context = context_for(instance, plan, reduced)
        back = context.reduction.to_plan(context.draft)
        assert pdsc.verify(instance, back) == []
        assert back.makespan <= plan.makespan * (1 + 1e-6)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "either truck_times"),
        ({"truck_times": []}, "at least the depot"),
        ({"truck_times": [[0, 1], [1]]}, r"truck_times\[1\] has 1 entries"),
        ({"truck_times": [[0, -1], [1, 0]]}, r"truck_times\[0\]\[1\].*-1"),
        ({"truck_times": [[0, float("nan")], [1, 0]]}, "nan"),
        ({"truck_times": [[0, "1"], [1, 0]]}, "'1'"),
        ({"truck_times": [[0, True], [1, 0]]}, "True"),
        ({"truck_times": [[0, 10**400], [1, 0]]}, "huge"),
        ({"truck_times": [[0]], "drone_times": [[1]]}, "a row per customer"),
        ({"truck_times": [[0]], "trucks": 0}, "from 1 to 256"),
        ({"truck_times": [[0]], "drones": 257}, "from 0 to 256"),
        ({"coordinates": [[120, 0]], "geographic": True, "travel": pdsc.Travel()}, "latitude"),
        ({"truck_times": [None] * 20_000}, "limit of 12,000"),
    ],
)
def test_an_unusable_instance_names_its_fault(fields, cause):
    with pytest.raises(pdsc.InputError, match=cause):
        pdsc.Instance(**fields)
