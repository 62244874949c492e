"""The ascent's table of walks, and the strength of its bound."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.bounds.ascent.walks import Sizes, Walks
from pdsc.solver.engines import provers
from pdsc.solver.timing import timed_plan
from tests.support.certificates import accepted, proven
from tests.support.strategies import examples, finish


@examples(2)
@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_no_true_route_beats_the_best_walk(seed, by_load, mirrored):
    rng = np.random.default_rng(seed)
    exact, gains = rng.integers(0, 12, (6, 6)), rng.integers(-30, 5, (6, 6))
    if mirrored:
        exact, gains = exact + exact.T, gains + gains.T
    if by_load:
        exact = np.broadcast_to(np.append(0, exact[0, 1:]), exact.shape)
    limit, prizes = int(rng.integers(12, 40)), np.append(0, rng.integers(-5, 60, 5))
    sizes = Sizes.of(exact, limit, int(rng.choice([1, 3, 10, 100])), by_load)
    walks = Walks(sizes, ~np.eye(6, dtype=bool), mirrored)
    best = finish(walks.best(gains[walks.legs.tail, walks.legs.head], prizes))
    for stops in range(1, 6):
        routes = np.array(list(itertools.permutations(range(1, 6), stops)))
        legs = np.pad(routes, ((0, 0), (1, 0))), np.pad(routes, ((0, 0), (0, 1)))
        fits = exact[legs].sum(axis=1) <= limit
        profits = (gains[legs] + prizes[legs[1]]).sum(axis=1)[fits]
        assert not by_load or (profits[:, None] <= best.profit[routes[fits]]).all()
        assert (profits <= best.by_size()[-1]).all()


def far_village(**rules):
    """Twelve doors, 3 apart and 50 from the depot. Either rule allows four on a trip."""
    times = np.full((13, 13), 3.0)
    times[0] = times[:, 0] = 50
    np.fill_diagonal(times, 0)
    return pdsc.Instance(truck_times=times, **rules)


LOADS = {"weights": [0] + [1] * 12, "truck_capacity": 4}
VILLAGES = {  # three trips of 109, and one of them may be flown for 4 * 2
    "one truck that reloads": (far_village(**LOADS), 327),
    "three trucks": (far_village(**LOADS, trucks=3, reload_time=None), 109),
    "drones": (far_village(**LOADS, drones=1, drone_times=[[2]] * 4 + [[None]] * 8), 218),
    "a shift": (far_village(windows=[(0, 110)] + [None] * 12, trucks=6, objective="cost"), 327),
}


@pytest.mark.parametrize("kind", VILLAGES)
def test_the_ascent_counts_the_drives_to_a_far_village_and_the_checker_follows(kind):
    (day, optimum), plan = VILLAGES[kind], None
    if day.objective == "cost":
        plan = timed_plan(day, np.arange(1, 13).reshape(6, 2), [])
    by_load = np.bool_(day.truck_capacity is not None)  # as the line-up works it out
    bound, certificate = proven(day, lambda context: provers.ascent(context, by_load), plan)
    assert 0.98 * optimum <= bound == accepted(day, certificate) <= optimum

    for grade in (1, 7, 2**40):
        details = certificate["steps"][0][-1]
        for loads in (True, False, "clock"):
            details |= {"grade": grade, "loads": loads, "profit": 0}
            assert accepted(day, certificate | {"bound": optimum + 1}) is None
