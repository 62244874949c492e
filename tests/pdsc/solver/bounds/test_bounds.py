"""Each bound on its own: against exhaustive search, and against the cumulative model."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.bounds.borders.capacity import capacity_cut, overloaded_sets
from pdsc.solver.bounds.borders.cut import Traffic
from pdsc.solver.bounds.drones.mission_orders import IMPOSSIBLE, PACKED, OrderSearch
from pdsc.solver.bounds.drones.parity import parity_refutes
from pdsc.solver.bounds.drones.work import WorkRows, shares
from pdsc.solver.bounds.least_work import late_work_bound, work_bound
from pdsc.solver.bounds.single_customer import single_customer_bound
from pdsc.solver.engines import crew, provers
from pdsc.solver.models.cpsat import CpsatEffort, run_cpsat
from pdsc.solver.models.mission_starts import StartsModel
from pdsc_heuristics.data import Draft
from tests.support.exhaustive import drone_finishes, optimum
from tests.support.strategies import (
    context_for,
    days,
    examples,
    finish,
    instances,
    makespan_of,
    short_ascents,
)

RELAXATIONS = [provers.shared_legs, provers.own_legs, provers.whole_tours]


def root_only(relax):
    return lambda context: finish(crew.branch_and_bound(context, relax, 0, most_nodes=1))


BOUNDS = {
    "single customer": lambda context: context.prove(single_customer_bound(context.problem), "it"),
    "work": lambda context: context.prove(work_bound(context.problem, 0, context.horizon), "it"),
    "forest": lambda context: finish(itertools.islice(provers.forest(context), 250)),
    "ascent": lambda context: finish(short_ascents(context)),
    "shared legs": root_only(provers.shared_legs),
    "own legs": root_only(provers.own_legs),
    "route LP": root_only(provers.whole_tours),
}


def bound_by(name, instance):
    context = context_for(instance)
    if instance.customers and context.problem.sites > 1:
        BOUNDS[name](context)
    return context.incumbent.standing.bound


def tree_alone(instance, relax):
    context = context_for(instance)
    finish(crew.branch_and_bound(context, relax, seed=0))
    return context.incumbent.standing


@pytest.mark.parametrize("name", BOUNDS)
@pytest.mark.hypothesis
def test_no_bound_is_above_the_optimum_and_each_often_comes_near(name):
    near = []

    @examples(0.5)
    @given(instances())
    def check(instance):
        bound, best = bound_by(name, instance), optimum(instance)
        assert bound <= best * (1 + 1e-12)
        near.extend([bound > best / 2] if best else [])

    check()
    assert np.mean(near) > 0.3


@pytest.mark.parametrize("relax", RELAXATIONS)
@given(instances())
def test_the_tree_alone_finds_and_proves_the_optimum(relax, instance):
    instance = instance.replace(trucks=1) if relax is provers.shared_legs else instance
    standing, best = tree_alone(instance, relax), optimum(instance)
    assert standing.optimal and pdsc.verify(instance, standing.plan) == []
    assert standing.bound <= best * (1 + 1e-12)
    assert standing.value == pytest.approx(best, rel=1e-5)


@examples(0.1)
@given(instances(fewest=8, most=11, most_drones=4))
def test_the_provers_agree_with_the_cumulative_model(instance):
    """Both run to their proofs, so the time limit only ends one that hangs."""
    reference = pdsc.solve(instance, model="cumulative", iterations=3000, time_limit=300)
    ours = pdsc.solve(instance, warm_start="none", workers=1, time_limit=300)
    assert ours.status == reference.status == "optimal"
    assert ours.lower_bound <= reference.makespan and reference.lower_bound <= ours.makespan


@pytest.mark.parametrize(
    ("name", "expected"), [("single customer", 20), ("work", 20), ("forest", 30), ("route LP", 40)]
)
def test_each_bound_has_its_strength(name, expected):
    # Three customers lie 10 from the depot and 20 from each other: one of two trucks takes two.
    times = [[0, 10, 10, 10], [10, 0, 20, 20], [10, 20, 0, 20], [10, 20, 20, 0]]
    assert bound_by(name, pdsc.Instance(truck_times=times, trucks=2)) == expected


def test_the_forest_bound_comes_close_to_a_tour_round_a_circle():
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    instance = pdsc.Instance(coordinates=circle, travel=pdsc.Travel("euclidean"))
    assert bound_by("forest", instance) == pytest.approx(80 * np.sin(np.pi / 40), rel=2e-3)


def test_the_work_bound_sees_that_pairs_leave_a_third_drone_idle():
    far = 1000 * (1 - np.eye(5))
    instance = pdsc.Instance(truck_times=far, drones=3, drone_times=[[None, 7]] * 4)
    assert bound_by("work", instance) == 28  # plain work gives only 4 * 14 / 3


@given(st.integers(1, 60), st.data())
def test_every_share_is_dual_feasible(capacity, data):
    cuts = sorted(data.draw(st.lists(st.integers(0, capacity), max_size=8)))
    fitting = np.diff([0, *cuts, capacity])
    for share in shares(np.append(fitting, np.arange(capacity + 1)), capacity, 24):
        assert share[: len(fitting)].sum() <= 1 + 1e-12


def packable_sets(instance):
    """An unreduced problem in which a tick is one unit, and when each set of sites can be done."""
    times = 1000 * (1 - np.eye(instance.customers + 1))
    times[0, 1] = 1001
    instance = instance.replace(truck_times=times, service_times=None)
    finishes = {
        tuple(sorted(s)): int(t) for s, t in drone_finishes(instance).items() if s and t < np.inf
    }
    return context_for(instance, reduced=False), finishes


@given(instances(fewest=1, whole=True, most_drones=4))
def test_work_rows_and_parity_allow_every_set_that_can_be_flown(instance):
    context, finishes = packable_sets(instance)
    for sites, earliest in finishes.items():
        assert WorkRows(context.problem, earliest).weights[:, sites].sum(axis=1).max() <= 1 + 1e-12
        assert not parity_refutes(context.problem, np.array(sites), earliest)


def test_parity_sees_that_a_lone_flight_idles_one_of_four_drones():
    # Pairs fly 2 * (4 + 3 + 3) and singles 7 + 5, which is 4 * 8. But 7 and 5 leave 2 idle.
    flights = [[None, 4], [None, 3], [None, 3], [7, None], [5, None]]
    instance = pdsc.Instance(truck_times=1001 * (1 - np.eye(6)), drones=4, drone_times=flights)
    problem = context_for(instance).problem
    assert [parity_refutes(problem, np.arange(1, 6), target) for target in (8, 9)] == [True, False]


@pytest.mark.parametrize("by_intervals", [False, True])
@examples(0.3)
@given(instances(fewest=2, whole=True, most_drones=4))
def test_exact_packing_draws_the_line_where_exhaustive_search_does(by_intervals, instance):
    context, finishes = packable_sets(instance)
    problem = context.problem
    for (sites, earliest), slack in itertools.product(list(finishes.items())[-3:], (0, -1)):
        sites, target = np.array(sites), earliest + slack
        if not problem.flyable(target)[sites].all():
            continue
        packer = OrderSearch(problem, sites, target)
        packer.advance(10**8)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                "pdsc.solver.models.mission_starts._MOST_STARTS", 0 if by_intervals else 10**6
            )
            model = StartsModel(problem, sites, target)
        outcome = run_cpsat(model.model, context.incumbent, CpsatEffort())
        assert (packer.verdict, outcome.infeasible) == (
            (IMPOSSIBLE, True) if slack else (PACKED, False)
        )
        for missions in () if slack else (packer.missions, model.missions(outcome.values)):
            assert sorted(problem.formations.site[missions]) == sorted(sites)
            assert makespan_of(problem, Draft([], missions)) <= target


def test_a_flight_of_no_time_lends_no_drones_to_the_others():
    # Two drones cannot fly three missions of 3 by 5, whatever comes back in the same moment.
    flights = [[3, None], [3, None], [3, None], [None, 0]]
    instance = pdsc.Instance(truck_times=np.zeros((5, 5)), drones=2, drone_times=flights)
    context, _ = packable_sets(instance)
    for target, possible in ((5, False), (6, True)):
        model = StartsModel(context.problem, np.arange(1, 5), target)
        outcome = run_cpsat(model.model, context.incumbent, CpsatEffort())
        assert outcome.infeasible != possible
    assert makespan_of(context.problem, Draft([], model.missions(outcome.values))) == 6


@examples(0.6)
@given(days(fewest=2))
def test_packing_under_windows_draws_the_line_where_exhaustive_search_does(day):
    assume(day.day_rules.windows)
    context = context_for(day)
    problem, scale = context.problem, context._scale
    for flown, earliest in list(drone_finishes(day).items())[:0:-1][:6]:
        sites = np.array(sorted(flown))
        last = int(earliest * (1 + 1e-10) / scale.tick) if earliest < np.inf else context.horizon
        sooner = scale.target(earliest) if earliest < np.inf else -1
        for target, possible in ((last, earliest < np.inf), (sooner, False)):
            if 0 <= target <= context.horizon and problem.flyable(target)[sites].all():
                search = OrderSearch(problem, sites, target)
                search.advance(10**8)
                assert search.verdict == (PACKED if possible else IMPOSSIBLE)
                model = StartsModel(problem, sites, target).model
                assert not (
                    possible and run_cpsat(model, context.incumbent, CpsatEffort()).infeasible
                )


def test_a_day_on_which_drones_finish_last_under_windows_is_certified():
    # All three open at 20, and a drop comes halfway: one drone starts at 15, and needs 30.
    instance = pdsc.Instance(
        truck_times=90 * (1 - np.eye(4)),
        drones=1,
        drone_times=[[10]] * 3,
        windows=[None, *[(20, 99)] * 3],
    )
    assert late_work_bound(context_for(instance).problem) * context_for(instance)._scale.tick >= 35
    assert pdsc.solve(instance, certify=True).certified_bound == 45


@given(st.integers(0, 2**32))
def test_a_capacity_cut_holds_whichever_parcels_are_left_out(seed):
    rng = np.random.default_rng(seed)
    instance = pdsc.Instance(
        truck_times=np.ones((7, 7)), weights=[0, *rng.integers(1, 10, 6)], truck_capacity=9
    )
    rules, weighed = (
        context_for(instance).problem.rules,
        np.append([False, True], rng.random(5) < 0.8),
    )
    cut = capacity_cut(rules, weighed, weighed)
    for left_out in map(np.array, itertools.product([0, 1], repeat=7)):
        fewest_trips = np.ceil(rules.load @ (weighed * (1 - left_out)) / rules.capacity)
        assert fewest_trips + cut.relief @ left_out >= cut.trips - 1e-12


def test_second_visits_give_no_cut_that_weighs_nothing():
    instance = pdsc.Instance(truck_times=np.ones((3, 3)), weights=[0, 2, 2], truck_capacity=3)
    one, other, use = np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([1.0, 1.0, 3.0])
    sets = overloaded_sets(
        context_for(instance).problem.rules, Traffic(one, other, use, np.zeros(3))
    )
    assert sets and all(found.counted.any() for found in sets)


@pytest.mark.parametrize("name", ["forest", "shared legs"])
def test_bounds_see_that_each_of_four_far_parcels_needs_its_own_trip(name):
    times = np.ones((5, 5))
    times[0] = times[:, 0] = 50
    instance = pdsc.Instance(
        truck_times=times, weights=[0, 3, 3, 3, 3], truck_capacity=3, reload_time=7
    )
    assert 0.95 * 421 <= bound_by(name, instance) <= 421 == 4 * 100 + 3 * 7
