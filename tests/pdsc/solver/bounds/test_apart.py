"""Cuts for customers who cannot share a trip."""

import itertools

import numpy as np
import pytest
from hypothesis import given

import pdsc
from pdsc.solver.bounds.borders.apart import pairs_apart
from pdsc.solver.engines import crew, provers
from tests.support.certificates import accepted, proven
from tests.support.strategies import context_for, days, examples


@examples(1.5)
@given(days(fewest=3))
def test_no_trip_that_is_in_time_has_two_sites_that_are_apart(day):
    context = context_for(day)
    problem, deadline = context.problem, int(0.7 * context.goal.deadline)
    apart, sites = pairs_apart(problem, deadline), range(1, problem.sites)
    for stops in range(2, problem.sites):
        trips = np.array(list(itertools.permutations(sites, stops)))
        in_time = problem.tour_ends(np.pad(trips, ((0, 0), (1, 1)))) <= deadline
        if problem.rules:
            in_time &= problem.rules.load[trips].sum(axis=1) <= problem.rules.capacity
        assert not apart[trips[in_time, :, None], trips[in_time, None]].any()


def far_street(**changes):
    """Five doors, 2 apart and 50 from the depot. Each must be served in the same minute."""
    times = np.full((6, 6), 2.0)
    times[0] = times[:, 0] = 50
    np.fill_diagonal(times, 0)
    windows = [None, (50, 51), (50, 51), (50, 51), None, None]
    day = {"truck_times": times, "windows": windows, "trucks": 4, "objective": "cost"}
    return pdsc.Instance(**day | changes)


def root(relax):
    return lambda context: crew.branch_and_bound(context, relax, 0, most_nodes=1)


def street_certificate():
    tours = ((0, 1, 0), (0, 2, 0), (0, 3, 0), (0, 4, 5, 0))
    return proven(far_street(), root(provers.shared_legs), pdsc.Plan(tours, (), 102))


def test_the_leg_lp_sees_that_three_trucks_must_drive_out():
    bound, certificate = street_certificate()
    assert accepted(far_street(), certificate) == bound == 3 * 100 + 2 * 2
    assert "apart" in [row[0] for row in certificate["rows"]]


@pytest.mark.parametrize("easier", ["a wider window", "a shortcut"])
def test_the_checker_finds_the_way_by_which_two_doors_share_a_trip(easier):
    windows, times = far_street().opening_hours.copy(), far_street().truck_times.copy()
    if easier == "a wider window":
        windows[3, 1] = 52
    else:
        times[1, 4], times[4, 2] = 0, 1
    assert accepted(far_street(windows=windows, truck_times=times), street_certificate()[1]) is None
