import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import pdsc
from pdsc.solver.bounds.borders.apart import apart_cut
from pdsc.solver.bounds.lp import Ending, LinearProgram, Lines
from pdsc.solver.bounds.routes.route_lp import RouteRelaxation
from pdsc.solver.bounds.routes.rows import border_row
from pdsc.solver.goal import Goal
from tests.support.strategies import context_for, finish


def test_an_lp_asks_for_no_threads_of_its_own():
    assert LinearProgram()._highs.getOptionValue("threads")[1] == 1


@given(st.integers(0, 2**32))
def test_the_duals_prove_the_answer_while_an_lp_grows(seed):
    rng, lp = np.random.default_rng(seed), LinearProgram()
    matrix, costs, most = np.zeros((0, 0)), np.zeros(0), np.zeros(0)
    for _ in range(4):
        columns, prices = rng.integers(-1, 3, (4, len(matrix))), rng.normal(size=4)
        lp.add_columns(prices, 0, 2, Lines.of(columns))
        rows, limits = rng.integers(-1, 3, (2, len(costs) + 4)), rng.integers(-3, 4, 2)
        lp.add_rows(-np.inf, limits, Lines.of(rows))
        matrix = np.vstack([np.hstack([matrix, columns.T]), rows])
        costs, most = np.append(costs, prices), np.append(most, limits)

        solution = lp.solve()
        reference = milp(costs, constraints=LinearConstraint(matrix, ub=most), bounds=Bounds(0, 2))
        weighted = solution.duals @ matrix + costs * reference.success
        from_duals = 2 * weighted.clip(None, 0).sum() - solution.duals @ most
        if reference.success:
            assert [solution.objective, from_duals] == pytest.approx([reference.fun] * 2, abs=1e-5)
        else:
            assert solution.ending is Ending.INFEASIBLE and from_duals > 0


@pytest.mark.parametrize("first", ["highspy", "ortools.math_opt.python.mathopt"])
def test_highs_and_or_tools_load_in_either_order(first):
    program = f"""
import {first}, pdsc
for model in ("auto", "cumulative", "milp"):
    assert pdsc.solve(pdsc.generate(6), model=model, warm_start="none").status == "optimal"
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_cuts_can_be_dropped_straight_after_a_new_budget():
    problem = context_for(pdsc.generate(12, trucks=2, drones=2, seed=1)).problem
    relaxation = RouteRelaxation(problem, Goal(int(problem.times[0].sum())), [])
    finish(relaxation.solve(relaxation.root(), 0))
    master, sites = relaxation.price_and_cut.master, np.arange(problem.sites)
    master.add_rows([master.room.work.row(0)])
    cuts = [border_row(apart_cut(sites == site, sites == site)) for site in sites[1:]]
    master.add_rows(cuts)
    master.keep_to(())
    assert not set(cuts) & set(master.rows)
