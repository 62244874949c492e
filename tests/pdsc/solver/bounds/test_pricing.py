import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdsc.solver.bounds.pricing import Pricer


def along(matrix, route):
    return sum(matrix[leg] for leg in itertools.pairwise([0, *route, 0]))


@given(st.integers(0, 2**32), st.booleans(), st.integers(0, 3), st.sampled_from([0, 0.9]))
def test_pricing_bounds_every_tour_and_is_exact_once_cycles_are_forbidden(
    seed, symmetric, memory, floor
):
    rng, sites = np.random.default_rng(seed), 7
    legs, bonus = rng.integers(1, 6, (sites, sites)), rng.normal(size=(sites, sites)) / 4
    if symmetric:
        legs, bonus = np.minimum(legs, legs.T), bonus + bonus.T
    limit, prizes = int(rng.integers(2, 16)), np.append(0, rng.normal(1, 1, sites - 1))
    np.fill_diagonal(legs, limit + 1)
    tours = (t for n in range(1, sites) for t in itertools.permutations(range(1, sites), n))
    best = max([0, *(along(prizes + bonus, tour) for tour in tours if along(legs, tour) <= limit)])

    neighbours = np.array(
        [[v for v in range(1, sites) if v != site][:memory] for site in range(sites)], int
    )
    pricer = Pricer(legs, np.zeros(sites, np.int64), limit, neighbours)
    while True:
        profit, routes = pricer.best_routes(prizes, bonus, floor * best, most=3)
        assert profit >= best - 1e-9
        assert all(along(legs, route) <= limit and pricer.allows(route) for route in routes)
        if not pricer.forbid_cycles(routes):
            break
    assert profit == pytest.approx(best)
    if best:
        assert along(prizes + bonus, routes[0]) == pytest.approx(best)
