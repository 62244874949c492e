"""What an operator meets on a real server."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import pdsc
from pdsc.basics import limits
from pdsc.cli import streams
from pdsc.formats.text import json_text
from tests.support.data import SAMPLES, wait_for

THREE, PLAN = SAMPLES / "instance-v1.json", SAMPLES / "solution-v1.json"
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and /proc")


def shell(line):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    return subprocess.run(line, shell=True, env=environment, capture_output=True, text=True)


@linux
@pytest.mark.parametrize("flags", ["", "--json"])
def test_a_verdict_that_cannot_be_printed_is_not_an_invalid_plan(flags):
    run = shell(f"pdsc-verify '{PLAN}' {flags} >/dev/full")
    assert run.returncode == 3 and run.stderr.endswith("No space left on device\n")


def test_a_closed_pipe_on_windows_is_a_reader_that_has_gone(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch, pytest.raises(BrokenPipeError):
        patch.setattr(sys, "platform", "win32")
        patch.setattr("builtins.print", refuse)
        streams.say("a line")


def test_an_unforeseen_error_is_status_3_with_its_details_in_a_file(command, folder, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr("pdsc.verification.check_file", lambda *_: 1 / 0)
    status, _, errors = command("verify", PLAN)
    assert (status, errors.count("\n")) == (3, 1)
    assert "Traceback" in Path(errors.split()[-1]).read_text()


@linux
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_progress_that_cannot_be_written_costs_no_plan(folder, redirection):
    run = shell(f"pdsc-solve '{THREE}' {redirection}")
    assert run.returncode == 0 and run.stdout.startswith("Instance")
    assert pdsc.load("solution.json").makespan == 13


@pytest.mark.parametrize(
    ("call", "error", "warned"),
    [("fsync", errno.ENOSPC, True), ("replace", errno.EACCES, False)],  # the latter as on Windows
)
def test_a_failed_save_is_tried_again(command, monkeypatch, three, call, error, warned):
    pdsc.solve(three)  # or the compiler's cache would get the error
    real, errors = getattr(os, call), [OSError(error, os.strerror(error))]

    def fail_once(*arguments):
        if errors:
            raise errors.pop()
        real(*arguments)

    monkeypatch.setattr(os, call, fail_once)
    status, _, remarks = command("solve", THREE, "--quiet")
    assert (status, "warning:" in remarks, errors) == (0, warned, [])
    assert pdsc.load("solution.json").makespan == 13


@linux
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_compiling_leaves_a_plan_and_no_process(start, folder, stop):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    run = start("pdsc-solve", "--workers", 2, env=cold)
    assert "Compiling" in run.stderr.readline() + run.stderr.readline()

    def children():
        tasks = Path(f"/proc/{run.pid}/task").glob("*/children")
        return [child for task in tasks for child in task.read_text().split()]

    wait_for(children)
    (assistant,) = children()
    run.send_signal(stop)
    assert run.wait(100) == 128 + stop and not Path("/proc", assistant).exists()
    assert pdsc.load("solution.json").run["seconds"] < 60


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("can't start new thread")])
def test_too_little_memory_is_called_that(command, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("pdsc.solver.solving.perform", fail)
    status, _, errors = command("solve", THREE, "--quiet")
    assert status == 3 and "too little memory" in errors and "internal" not in errors


def test_it_works_where_numba_must_not_compile(folder):
    run = shell(
        f"export NUMBA_DISABLE_JIT=1; pdsc-solve '{SAMPLES / 'day.csv'}' --drones 2 --certify -q"
    )
    assert (run.returncode, run.stderr) == (0, "")
    expected = pdsc.solve(pdsc.read(SAMPLES / "day.csv", drones=2)).makespan
    assert pdsc.load("solution.json").makespan == pytest.approx(expected)


def test_a_signal_does_not_wait_for_a_certificates_check(command, monkeypatch):
    ended = threading.Event()

    def deaf_check(world, certificate, watch, *_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
        assert threading.current_thread() is not threading.main_thread()
        wait_for(lambda: watch.over[0])
        ended.set()

    monkeypatch.setattr("pdsc_verifier.plan_rules.certified_bound", deaf_check)
    assert command("verify", SAMPLES / "certified" / "loads-by-legs.json")[0] == 143
    assert ended.wait(120)


def test_large_json_is_read_row_by_row_to_the_same_document(monkeypatch):
    text = (SAMPLES / "certified" / "loads-by-legs.json").read_text()
    monkeypatch.setattr(json_text, "_LARGE_LETTERS", 0)
    assert json_text.parse_json(text) == json.loads(text)
    for broken, cause in ((text[:-9], "not valid JSON"), ('{"a": [[1]], "a": 2}', "twice")):
        with pytest.raises(pdsc.InputError, match=cause):
            json_text.parse_json(broken)


def test_the_plan_of_an_instance_at_the_size_limit_can_be_read(command, write, monkeypatch):
    rows = ",".join(["[" + ",".join(["1e9"] * 40) + "]"] * 40)  # these grow most when written
    text = f'{{"format":"pdsc-instance","version":1,"truck_times":[{rows}]}}'
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(text))
    monkeypatch.setattr(limits, "MAX_JSON_VALUES", text.count(","))
    assert command("solve", write("full.json", text), "--time-limit", 0)[0] == 0
    assert command("verify", "solution.json")[0] == 0
    assert len(json.loads(Path("solution.json").read_text())["instance"]["truck_times"]) == 40
    assert command("solve", write("over.json", text + " "))[0] == 2
