"""Cuts that make each pass through a set fit the shift."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.bounds.legs.cuts import Legs
from pdsc.solver.bounds.legs.passes import PassCut, Passes
from pdsc.solver.engines import crew, provers
from tests.support import subsets
from tests.support.certificates import accepted, proven
from tests.support.cheapest import dear_plan, least_cost, priced_days
from tests.support.strategies import context_for, examples, grown


def every_leg(sites):
    return Legs.of(*np.divmod(np.arange(sites**2), sites), sites)


def every_cut(sites):
    sets = itertools.product([False, True], repeat=sites - 1)
    return [PassCut(np.array([False, *inside])) for inside in sets]


def tree(most_nodes):
    return lambda context: crew.branch_and_bound(context, provers.shared_legs, 0, most_nodes)


@examples(1.5)
@given(priced_days(fewest=2))
def test_no_trip_that_is_in_time_breaks_a_cut(day):
    context = context_for(day.replace(objective="makespan"))
    problem, deadline, sites = context.problem, context.goal.deadline, context.problem.sites
    rows = Passes(problem, deadline).coefficients(every_cut(sites), every_leg(sites))
    for stops in range(1, sites):
        trips = np.pad(list(itertools.permutations(range(1, sites), stops)), ((0, 0), (1, 1)))
        trips = trips[problem.tour_ends(trips) <= deadline]
        assert (rows[:, trips[:, :-1] * sites + trips[:, 1:]].sum(axis=2) <= 0).all()


@st.composite
def days_with_a_far_village(draw):
    """The shift is all but too short for it, and some customers live near the depot."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    points = rng.integers(0, 7, (8, 2)) + 20 * (np.arange(8) > rng.integers(1, 3))[:, None]
    times = np.abs(points[:, None] - points).sum(axis=2) * rng.choice([1, np.e / 3])
    times = times + rng.choice([0, 0, 3]) * rng.integers(0, 2, times.shape) * (times > 0)
    loads = {"weights": rng.integers(0, 4, 8), "truck_capacity": 9, "reload_time": rng.integers(3)}
    day = pdsc.Instance(
        truck_times=times,
        drone_times=np.where(rng.random((7, 1)) < 0.4, rng.integers(5, 60, (7, 1)), np.inf),
        drones=rng.integers(2),
        trucks=rng.integers(3, 5),
        open_tours=rng.random() < 0.2,
        **loads if rng.random() < 0.3 else {},
    )
    shift = subsets.day_optimum(day) * rng.choice([1, 1.03, 1.08])
    return day.replace(windows=[(0, shift), *[None] * 7], objective="cost")


@pytest.mark.hypothesis
def test_the_cuts_never_refute_the_least_cost_and_the_checker_follows_them():
    used = []

    @examples(0.4)
    @given(days_with_a_far_village())
    def check(day):
        best, plan = least_cost(day), dear_plan(day)
        context = context_for(day, plan)
        goal = context.goal.at(int(best * (1 + 1e-10) / context._scale.tick))
        assert grown(context, provers.shared_legs, goal, 25).cases.bound <= goal.target
        bound, certificate = proven(day, tree(12), plan)
        assert accepted(day, certificate) == bound <= best * (1 + 1e-12) < math.inf
        used.extend(row for row in certificate.get("rows", ()) if row[0] == "passes")
        for share in (0.9, 0.99, 1, 1.01):
            forged = {"bound": best * (1 + 1e-8), "tick": share * certificate["tick"]}
            assert accepted(day, certificate | forged) is None

    check()
    assert used


def village(shift):
    """Six doors, 2 apart and 50 from the depot, and two that are 1 from it."""
    times = np.full((9, 9), 50.0)
    times[:3, :3], times[3:, 3:] = 1, 2
    np.fill_diagonal(times, 0)
    windows = [(0, shift), *[None] * 8]
    return pdsc.Instance(truck_times=times, windows=windows, trucks=4, objective="cost")


def village_certificate():
    tours = ((0, 1, 2, 0), (0, 3, 4, 0), (0, 5, 6, 0), (0, 7, 8, 0))
    return proven(village(102), tree(1), pdsc.Plan(tours, (), 102))


def test_the_root_sees_that_the_trucks_near_the_depot_have_no_time_to_lend():
    # A truck has time for two doors, so three drive out, for 102 each. The near two take 3.
    bound, certificate = village_certificate()
    assert 300 < accepted(village(102), certificate) == bound <= 309
    assert "passes" in [row[0] for row in certificate["rows"]]


def test_the_checker_credits_a_pass_with_the_true_shift():
    # With time for three doors, two trucks will do.
    assert accepted(village(104), village_certificate()[1]) is None


@examples(0.5)
@given(days_with_a_far_village(), st.integers(0, 2**32))
def test_weighted_cuts_are_the_sum_of_their_rows(day, seed):
    context = context_for(day, dear_plan(day))
    passes, sites = Passes(context.problem, context.horizon), context.problem.sites
    cuts, legs = every_cut(sites), every_leg(sites)
    weights = np.random.default_rng(seed).integers(0, 3, len(cuts)) * 2.0**30
    expected = weights @ passes.coefficients(cuts, legs)
    assert np.array_equal(passes.weighted(cuts, weights, legs), expected)
