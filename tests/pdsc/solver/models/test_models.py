"""Complete hints, and the corrections to the paper's models."""

import numpy as np
import pytest
from hypothesis import given
from ortools.sat.python import cp_model

import pdsc
from pdsc.solver.models import cp
from pdsc.solver.models.milp import MilpModel
from pdsc.solver.options import Options
from tests.support.exhaustive import optimum
from tests.support.strategies import context_for, examples, instances, makespan_of

PAPER = ["cp1", "cp2", "cp3", "milp"]


def options(model, **more):
    usual = {"warm_start": "rnr", "time_limit": 60, "iterations": None, "workers": 1, "seed": 0}
    return Options(model=model, **{"valid_inequality": True} | usual | more)


def warm_context(instance, reduced):
    return context_for(
        instance, pdsc.solve(instance, model="none", iterations=30, workers=1).plan, reduced
    )


@pytest.mark.parametrize("name", ["cp1", "cp2", "cp3", "cumulative", "cumulative in one circuit"])
@examples(0.4)
@given(instances(most=8))
def test_the_hint_is_complete_and_feasible(name, instance):
    context = warm_context(
        instance.replace(trucks=1) if name == "cp1" else instance, "cumulative" in name
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cp, "_MOST_SEPARATE_LEGS", -1 if "one" in name else 10**6)
        built = cp.cp_model_for(context, options(name.split()[0]))
    proto = built.builder.model.proto
    free = [index for index, v in enumerate(proto.variables) if min(v.domain) < max(v.domain)]
    assert set(free) <= set(proto.solution_hint.vars)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(built.builder.model) == cp_model.OPTIMAL
    assert round(solver.objective_value) == makespan_of(context.problem, context.draft)


@examples(0.4)
@given(instances(most=6))
def test_the_milp_hint_is_complete_and_feasible(instance):
    builder = MilpModel(warm_context(instance, reduced=False), options("milp")).builder
    for variable in builder.model.variables():
        assert variable.lower_bound <= builder.hints[variable] <= variable.upper_bound
    for row in builder.model.linear_constraints():
        value = sum(term.coefficient * builder.hints[term.variable] for term in row.terms())
        assert row.lower_bound - 1e-8 <= value <= row.upper_bound + 1e-8


@examples(0.3)
@given(instances())
def test_the_cumulative_model_is_exact_with_one_multiple_circuit_too(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cp, "_MOST_SEPARATE_LEGS", -1)
        result = pdsc.solve(instance, model="cumulative", warm_start="none", workers=1)
    assert result.makespan == pytest.approx(optimum(instance), rel=1e-5)


def test_a_cold_model_has_no_hint_and_the_inequality_is_one_row(three):
    context = context_for(three, reduced=False)
    context.incumbent.standing = context.incumbent.standing._replace(plan=None)
    with_it, without = (
        cp.cp_model_for(
            context, options("cp1", valid_inequality=on, as_printed=True)
        ).builder.model.proto
        for on in (True, False)
    )
    assert len(with_it.solution_hint.vars) == 0
    assert len(with_it.constraints) == len(without.constraints) + 1


FAR_PAIR = [[0, 50, 50], [50, 0, 1], [50, 1, 0]]
CORRECTIONS = {
    # As printed, the circuit 1-2-1 would miss the depot and take 2.
    "a tour passes the depot": ({"truck_times": FAR_PAIR}, 101),
    "every truck may stay at home": (
        {"truck_times": FAR_PAIR, "drones": 2, "drone_times": [[3], [4]]},
        4,
    ),
    # As printed in CP3, customer 1 would need a drone and a truck, or neither.
    "a customer is served once": (
        {"truck_times": [[0, 9], [9, 0]], "drones": 1, "drone_times": [[5]]},
        5,
    ),
    # Without the flow equations, one drone would fly both missions at once.
    "drones are not free": ({"truck_times": FAR_PAIR, "drones": 1, "drone_times": [[3], [4]]}, 7),
    # With one equation for both degrees, two legs could leave the depot and none return.
    "legs have a direction": ({"truck_times": [[0, 1, 1], [9, 0, 1], [9, 1, 0]]}, 11),
    "missions of no length get real drones": (
        {"truck_times": 50 * (1 - np.eye(4)), "drones": 1, "drone_times": [[0], [0], [6]]},
        6,
    ),
}


@pytest.mark.parametrize("model", PAPER)
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_corrections_to_the_paper(model, correction):
    fields, best = CORRECTIONS[correction]
    result = pdsc.solve(
        pdsc.Instance(**fields), model=model, warm_start="none", valid_inequality=False
    )
    assert (result.makespan, result.lower_bound) == (best, best)


@pytest.mark.parametrize("model", PAPER[1:])
def test_a_truck_may_stay_unused_while_another_drives(model):
    # Alone, either customer takes 11; together on one tour they take 3.
    instance = pdsc.Instance(truck_times=[[0, 1, 10], [10, 0, 1], [1, 10, 0]], trucks=2)
    assert pdsc.solve(instance, model=model, warm_start="none").plan.tours == ((0, 1, 2, 0),)


@pytest.mark.parametrize(("model", "ours"), [("cp1", 0), ("cp2", 1), ("cp3", 1 + 2)])
def test_as_printed_leaves_out_our_rows_and_nothing_else(model, ours):
    instance = pdsc.generate(6, drones=3, trucks=1 if model == "cp1" else 3)
    context = context_for(instance, reduced=False)
    usual, printed = (
        set(map(str, cp.cp_model_for(context, choice).builder.model.proto.constraints))
        for choice in (options(model), options(model, as_printed=True))
    )
    overlaps = len(context.problem.formations.size) + 1 + (instance.drones - 1)
    assert printed <= usual and len(usual - printed) == ours + overlaps


def test_cp1_has_one_truck(three):
    with pytest.raises(pdsc.InputError, match="one truck"):
        pdsc.solve(three.replace(trucks=2), model="cp1")


@pytest.mark.parametrize("model", ["cumulative", *PAPER])
def test_a_model_too_large_to_build_is_refused_with_its_size(model):
    with pytest.raises(pdsc.InputError, match=r"about [\d,]+ variables.*--model auto"):
        pdsc.solve(pdsc.generate(1500), model=model)
