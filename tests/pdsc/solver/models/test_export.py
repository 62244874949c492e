"""A written model is complete: another solver reads it, and finds the same optimum."""

from pathlib import Path

import highspy
import pytest
from google.protobuf import text_format
from hypothesis import given
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import pdsc
from tests.support import subsets
from tests.support.cheapest import least_cost, priced_days
from tests.support.exhaustive import optimum
from tests.support.strategies import days, examples, instances


def by_highs(path, start=None):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    for name, value in (start or {}).items():
        highs.changeColBounds(highs.getColByName(name)[1], value, value)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), values


def by_cpsat(path, **parameters):
    model, solver, text = cp_model.CpModel(), cp_model.CpSolver(), Path(path).read_bytes()
    if Path(path).suffix == ".pb":
        text = text_format.MessageToBytes(cp_model_pb2.CpModelProto.FromString(text))
    assert model.proto.parse_text_format(text.decode())
    for name, value in {"num_workers": 1, "catch_sigint_signal": False, **parameters}.items():
        setattr(solver.parameters, name, value)
    if solver.solve(model) != cp_model.OPTIMAL:
        return float("inf"), {}
    names = [variable.name for variable in model.proto.variables]
    return solver.objective_value, dict(zip(names, solver.response_proto.solution, strict=True))


@pytest.mark.parametrize(
    "name", ["milp.mps", "milp.lp", "cp1.pbtxt", "cp2.pb", "cp3.pbtxt", "cumulative.pb"]
)
@examples(0.25)
@given(instance=instances(most=4))
def test_another_solver_finds_the_optimum_and_the_hints_are_the_start(folder, name, instance):
    model = Path(name).stem
    instance = instance.replace(trucks=1) if model == "cp1" else instance
    start = pdsc.solve(instance, model=model, write_model=name, time_limit=0).makespan
    if model == "milp":
        hints = dict(map(str.split, Path("milp.start.sol").read_text().splitlines()))
        hints = {variable: float(value) for variable, value in hints.items()}
        (best, values), (hinted, _) = by_highs(name), by_highs(name, hints)
        assert hints.keys() == values.keys()
    else:
        best, hinted = (
            by_cpsat(name)[0],
            by_cpsat(name, fix_variables_to_their_hinted_value=True)[0],
        )
    assert [best, hinted] == pytest.approx([optimum(instance), start], rel=1e-5, abs=1e-5)


@examples(0.4)
@given(day=days(most=4) | priced_days(most=4))
def test_the_cumulative_model_is_written_with_its_rules_and_costs(folder, day):
    best = (least_cost if day.objective == "cost" else subsets.day_optimum)(day)
    if best < float("inf"):
        pdsc.solve(day, model="cumulative", write_model="day.pb", workers=1, iterations=200)
        assert by_cpsat("day.pb")[0] == pytest.approx(best, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "legs"),
    [("cp1.pbtxt", "x"), ("cp2.pbtxt", "x"), ("cp3.pbtxt", "w_1"), ("milp.mps", "w_1")],
)
def test_variables_have_the_papers_names_and_times_the_instances_unit(folder, three, name, legs):
    slow = three.replace(truck_times=three.truck_times * 6000, drone_times=three.drone_times * 6000)
    pdsc.solve(slow, model=Path(name).stem, write_model=name)
    values = (by_highs if name.endswith("mps") else by_cpsat)(name)[1]
    chosen = [values[key] for key in ("alpha", "z_2_3", "f_0_3", "y_0_3")]
    assert chosen == pytest.approx([13 * 6000, 1, 2, 1])
    assert 11 * 6000 <= round(values["T_3"]) <= 13 * 6000
    assert values[f"{legs}_1_2"] + values[f"{legs}_2_1"] == pytest.approx(1)


def test_the_milps_file_allows_no_subtour_even_on_legs_of_no_time(folder):
    instance = pdsc.Instance(truck_times=[[0, 1, 50, 50], [1, 0, 50, 50], *[[50, 50, 0, 0]] * 2])
    pdsc.solve(instance, model="milp", warm_start="none", write_model="milp.lp")
    assert by_highs("milp.lp")[0] == pytest.approx(101)
    assert not Path("milp.start.sol").exists()


def test_a_written_model_has_room_for_a_change_that_rules_the_start_out(folder, three):
    pdsc.solve(three, model="milp", write_model="milp.mps")
    assert by_highs("milp.mps", {"z_2_3": 0})[0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o model.mps", "give --write-model model.mps"),
        ("--write-model model.pb", "needs a single --model"),
        ("--model milp --write-model model.pb", "needs .mps or .lp"),
        ("--model cp3 --write-model model.mps", "needs .pb or .pbtxt"),
        ("--model cp3 --write-model no/model.pb", "cannot write no/model.pb"),
        ("--model cp3 --write-model three.pb", "it is an input"),
        ("--model milp --write-model a.lp -o a.start.sol", "the model's hints"),
    ],
)
def test_a_file_that_cannot_be_right_is_refused_at_once(command, folder, three, flags, cause):
    three.write("three.pb")
    status, _, errors = command("solve", "three.pb", *flags.split())
    assert (
        status == 2 and cause in errors and [path.name for path in folder.iterdir()] == ["three.pb"]
    )
