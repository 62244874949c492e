import csv
import multiprocessing
import os
import signal
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

import pdsc
from pdsc.batch import processes
from pdsc.batch.cases import Case, instance_json
from pdsc.batch.fleets import Fleet, Range, share_between_fleets, smallest_fleets
from pdsc.batch.processes import LocalExecutor
from pdsc.batch.study import Record, Study
from tests.support.data import SAMPLES, wait_for

THREE = SAMPLES / "instance-v1.json"
SLOW = ["big.json", "--model", "none", "--time-limit", "1", "--seeds", "0-5", "--workers", "2"]


def table():
    return list(csv.DictReader(Path("study/results.csv").read_text().splitlines()))


def plans():
    return {path: path.stat().st_mtime_ns for path in Path("study/plans").glob("*.json")}


def test_a_study_goes_on_where_only_the_notes_have_changed(command, three):
    for instance, done in (
        (three.replace(notes=["As one release says."]), False),
        (three.replace(notes=["As the next one says."]), True),
        (three.replace(service_times=[0, 0, 0, 1]), False),
    ):
        instance.write("three.json")
        assert ("done already" in command("batch", "three.json")[2]) == done


def test_a_summary_spells_out_line_breaks_and_escapes(command, three):
    three.replace(notes=["One\nproven: \x1b[2Jtwo"]).write("a\nb.json")
    _, output, _ = command("batch", "a\nb.json", "--deadline", 13)
    assert "a\\nb: One\\nproven: \\x1b[2Jtwo\n" in output == Path("study/summary.txt").read_text()


def test_a_resumed_batch_removes_what_a_killed_one_was_writing(command, write):
    command("batch", THREE)
    for name in (".pdsc-0123456789ab.tmp", "plans/.pdsc-ba9876543210.tmp", ".pdsc-mine.tmp"):
        write(f"study/{name}", "{")
    command("batch", THREE)
    assert [path.name for path in Path("study").rglob("*.tmp")] == [".pdsc-mine.tmp"]


def test_more_workers_are_heard_than_windows_can_wait_for(monkeypatch):
    monkeypatch.setattr(processes.connection, "wait", lambda lines, _: lines * (len(lines) < 63))
    assert processes._ready(list(range(200))) == list(range(200))


def test_a_fleet_study(command):
    status, output, _ = command(
        "batch", THREE, "--trucks", "1-2", "--drones", "0-2", "--coupling", "both", "--deadline", 13
    )
    rows = {(r["trucks"], r["drones"], r["coupling"]): r for r in table()}
    assert status == 0 and len(rows) == len(plans()) == 12
    assert [rows["1", drones, "yes"]["makespan"] for drones in "012"] == ["24", "20", "13"]
    assert rows["1", "2", "no"]["makespan"] == "20"  # customer 3 needs a pair
    assert pdsc.load(Path("study", rows["1", "2", "yes"]["plan"])).makespan == 13
    assert (
        "1 truck and 2 drones: 13 (proven" in output
        and "none of these fleets can (proven)" in output
    )
    assert Path("study/fleets-instance-v1.png").read_bytes().startswith(b"\x89PNG")


def test_a_batch_redoes_only_what_changed_or_broke(command, write):
    mine = write("mine.json", THREE.read_text())
    command("batch", mine, "--drones", "1,2")
    (kept, saved), (broken, _) = plans().items()
    broken.write_text("{")
    assert "1 case of 2" in command("batch", mine, "--drones", "1,2")[2]
    assert plans()[kept] == saved and pdsc.load(broken)
    write("mine.json", THREE.read_text().replace("11", "15"))
    command("batch", mine, "--drones", "1,2")
    assert [row["makespan"] for row in table()] == ["20", "15"]


def test_failures_are_recorded_beside_the_other_cases(command, write):
    status = command("batch", write("=bad.csv", "?"), THREE, "--trucks", "1-2", "--model", "cp1")[0]
    assert status == 1
    assert [(row["instance"], row["status"]) for row in table()] == [
        ("'=bad", "failed"),
        ("instance-v1", "optimal"),
        ("instance-v1", "failed"),
    ]
    assert "one truck" in table()[2]["error"]


@pytest.mark.parametrize(
    "flags",
    [["--trucks", "3-1"], ["--trucks", "0-2"], ["--seeds", "0-99999999"], ["--time-limit", "-1"]],
)
def test_a_mistake_in_the_flags_is_reported_once(command, flags):
    status, _, errors = command("batch", THREE, *flags)
    assert (status, errors.count("\n")) == (2, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_ctrl_c_while_the_workers_start_prints_no_traceback(start):
    pdsc.generate(300).write("big.json")
    run = start("pdsc-batch", *SLOW, start_new_session=True)
    children = Path(f"/proc/{run.pid}/task/{run.pid}/children")
    wait_for(lambda: len(children.read_text().split()) > 2)  # Python's own helper, and two workers
    os.killpg(run.pid, signal.SIGINT)  # as a terminal does
    assert (run.communicate(timeout=100)[1], run.returncode) == ("", 130)


def test_a_batch_that_cannot_save_stops(command, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    status, _, errors = command("batch", THREE, "--seeds", "0-999", "--workers", 1)
    assert (status, errors.count("\n")) == (2, 1) and "no space left" in errors


def test_a_worker_ends_quietly_where_a_closed_pipe_raises(monkeypatch):
    lifeline, ended = Mock(**{"poll.side_effect": BrokenPipeError}), []
    monkeypatch.setattr(os, "_exit", ended.append)
    processes._end_with_batch(lifeline)
    assert ended == [0]


def test_a_terminated_batch_writes_its_table_and_goes_on(start, command):
    pdsc.generate(300).write("big.json")
    run = start("pdsc-batch", *SLOW, start_new_session=True)
    wait_for(plans)
    os.killpg(run.pid, signal.SIGTERM)  # as Slurm does
    assert "Traceback" not in run.communicate(timeout=100)[1] and run.returncode == 143
    assert len(table()) == len(plans())
    early = plans()
    assert 0 < len(early) < 6 and command("batch", *SLOW)[0] == 0
    assert early.items() < plans().items() and len(table()) == 6


def test_a_case_whose_process_dies_is_run_again():
    text = instance_json(pdsc.generate(300))
    cases = [
        Case("big", text, 1, 2, True, {"model": "none", "time_limit": 1, "seed": seed})
        for seed in (0, 1)
    ]
    outcomes = LocalExecutor(1).run(cases, threading.Event())
    first = next(outcomes)
    (worker,) = multiprocessing.active_children()
    worker.kill()
    assert [(case, outcome.error) for case, outcome in (first, *outcomes)] == [
        (case, None) for case in cases
    ]


def test_a_larger_fleet_takes_over_a_better_plan_and_a_smaller_one_a_better_bound(three, folder):
    study, text = Study(folder), instance_json(three)
    small, large = Case("three", text, 1, 2), Case("three", text, 1, 3)
    results = [
        pdsc.Result(small.instance(), pdsc.solve(three).plan, 0, "feasible", {}),
        pdsc.Result(large.instance(), pdsc.Plan(((0, 1, 2, 3, 0),), (), 24), 13, "feasible", {}),
    ]
    for case, result in zip((small, large), results, strict=True):
        result.write(study.path(case))
    shared = share_between_fleets(study, list(map(Record.of, (small, large), results)))
    assert [(r.makespan, r.lower_bound, r.status, r.own_makespan) for r in shared] == [
        (13, 13, "optimal", 13),
        (13, 13, "optimal", 24),
    ]
    assert study.result(large).instance.drones == 3


def test_a_smallest_fleet_is_proven_only_by_bounds():
    ranges = {Fleet(1, 1, True): Range(55, 70, False), Fleet(1, 2, True): Range(40, 50, False)}
    assert smallest_fleets(ranges, 60, True)[0].undecided == [Fleet(1, 1, True)]
    assert smallest_fleets(ranges, 52, True)[0].undecided == []
    assert smallest_fleets(ranges, 70, True)[0].undecided == [Fleet(1, 0, True)]  # it was not run
