"""One batch over models, starts, the inequality and the size of formations."""

import csv
from pathlib import Path

import pytest

import pdsc
from pdsc.batch.cases import Case, Outcome, instance_json
from pdsc.batch.comparison import latex_tables
from pdsc.batch.fleets import share_between_fleets
from pdsc.batch.methods import Method
from pdsc.batch.study import Record, Study
from tests.support.data import SAMPLES

THREE = SAMPLES / "instance-v1.json"
NEW_COLUMNS = "model warm_start valid_inequality max_formation time_limit seconds_to_best"


def table():
    return list(csv.DictReader(Path("study/results.csv").read_text().splitlines()))


def test_every_combination_has_its_own_row_and_column(command):
    line = (
        "--model cp2,auto --model cp3 --warm-start rnr,none --inequality both --max-formation 1-2"
    )
    status, output, _ = command("batch", THREE, *line.split(), "--as-printed", "--solver-log")
    rows = table()
    assert status == 0 and list(rows[0])[-7:] == ["fleet_price", *NEW_COLUMNS.split()]
    methods = {tuple(row[column] for column in NEW_COLUMNS.split()[:4]) for row in rows}
    assert len(methods) == len(rows) == 2 * 8 + 4  # auto has no inequality
    for row in rows:  # customer 3 needs a pair
        assert row["makespan"] == row["lower_bound"] == {"1": "20", "2": "13"}[row["max_formation"]]
        assert float(row["seconds_to_best"]) <= float(row["seconds"]) and row["time_limit"] == "60"
        assert Path("study", row["plan"]).with_suffix(".log").exists() == (row["model"] != "auto")
    assert "  cp3, cold, no inequality, formations to 1: 1 of 1 proven" in output
    assert Path("study/table.tex").read_text().count(r"[\textbf{13}, \textbf{13}]") == 10

    assert "1 case of 1" in command("batch", THREE, "--max-formation", 2)[2]
    assert not Path("study/table.tex").exists()


def test_no_method_takes_over_anothers_plan_or_bound(three, folder):
    study, records = Study(folder), []
    for model, result in (
        ("cp2", pdsc.evaluate(three, [[1, 2, 3]])),
        ("cp3", pdsc.solve(three)),
    ):
        case = Case("three", instance_json(three), 1, 2, options={"model": model})
        result.write(study.path(case))
        records.append(Record.of(case, result))
    shared = share_between_fleets(study, records)
    assert [(record.makespan, record.lower_bound) for record in shared] == [(24, 0), (13, 13)]


def test_a_run_without_a_plan_keeps_its_bound_and_seconds(command, monkeypatch):
    def run(_, cases, __):
        return ((case, Outcome(error="none", lower_bound=7, seconds=1.5)) for case in cases)

    command("batch", THREE, "--model", "cp2", "--warm-start", "none", "--time-limit", 0)
    assert table()[0]["lower_bound"] == "0" and float(table()[0]["seconds"]) >= 0
    monkeypatch.setattr("pdsc.batch.processes.LocalExecutor.run", run)
    command("batch", THREE, "--model", "cp2,cp3", "--warm-start", "none")
    assert [(row["lower_bound"], row["seconds"]) for row in table()] == [("7", "1.5")] * 2
    assert r"[\textbf{7}, -] & - & -" in Path("study/table.tex").read_text()


def test_a_table_escapes_names_and_marks_the_best():
    def record(model, bound, value):
        case = Case("[a_b & 5%\\input{x}\n", "", 2, 3, options={"model": model})
        status = "optimal" if bound == value else "feasible"
        return Record(case, status, value, bound, 3, None, value, bound, seconds_to_best=0.5)

    text = latex_tables([record("cp2", 5, 9), record("cp3", 9, 9)], [Method("cp2"), Method("cp3")])
    assert "Results with 2 trucks" in text
    assert (
        r"{[a\_b \& 5\%\textbackslash{}input\{x\} } & [5, \textbf{9}] & - & 0.50 & "
        r"[\textbf{9}, \textbf{9}] & 3.00 & 0.50 & [9, 9] \\"
    ) in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--model cp2,cp9", "'cp9' is not one of"),
        ("--inequality both --no-valid-inequality", "contradicts"),
        ("--max-formation 0-2", "--max-formation must be"),
        ("--as-printed", "--as-printed needs"),
        ("--solver-log", "--solver-log needs"),
        ("--model cp3,milp --solver-option cut_level=0", "SCIP has no such parameter"),
    ],
)
def test_a_mistake_in_the_methods_is_reported_once(command, flags, cause):
    status, _, errors = command("batch", THREE, *flags.split())
    assert status == 2 and errors.count(cause) == 1


def test_a_limit_on_formations_is_part_of_the_instance_and_gives_its_reason(command):
    output = command("solve", THREE, "--max-formation", 1)[1]
    assert "at most 1 drone." in output and "larger formation than is allowed (1)" in output
    assert pdsc.load("solution.json").makespan == 20
    command("solve", THREE)
    assert command("verify", "solution.json", "--instance", THREE, "--max-formation", 1)[0] == 1
