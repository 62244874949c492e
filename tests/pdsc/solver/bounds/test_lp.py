import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from pdsc.solver.bounds.lp import LinearProgram


def assert_solved_as_by_highs(lp):
    lp.solve()
    rows = LinearConstraint(lp.matrix, lp.row_lower, lp.row_upper)
    reference = milp(lp.costs, constraints=rows, bounds=Bounds(lp.lower, lp.upper))
    reduced = lp.costs - lp.duals @ lp.matrix
    from_duals = lp.row_bound(lp.duals) + np.minimum(reduced * lp.lower, reduced * lp.upper).sum()
    if reference.success:
        assert lp.objective == pytest.approx(reference.fun, abs=1e-5)
        assert from_duals == pytest.approx(reference.fun, abs=1e-5)
    else:
        assert lp.objective == np.inf and from_duals > 1


@given(st.integers(0, 2**32))
def test_an_lp_stays_right_while_it_changes(seed):
    rng, lp = np.random.default_rng(seed), LinearProgram()
    for _ in range(5):
        rows = len(lp.row_tags)
        lp.add_columns(
            rng.integers(-1, 3, (rows, 4)).astype(float), rng.random(4) / 20, 2.0, [None] * 4
        )
        lower = rng.choice([-np.inf, 0, 1], 2)
        upper = rng.choice([1, 3, np.inf], 2)
        lp.add_rows(rng.integers(0, 3, (2, len(lp.costs))).astype(float), lower, upper, [None] * 2)
        assert_solved_as_by_highs(lp)
        lp.upper[rng.integers(len(lp.upper))] = 0
        lp.drop_columns(rng.random(len(lp.costs)) < 0.2)
        lp.drop_rows(np.arange(len(lp.row_tags)) == 1)
        if rng.random() < 0.3:
            lp.rebuild()
        assert_solved_as_by_highs(lp)
