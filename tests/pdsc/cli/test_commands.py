import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

import pdsc
from tests.support.data import SAMPLES, wait_for

THREE = SAMPLES / "instance-v1.json"


def test_a_bare_run_solves_the_example_and_says_so(command):
    status, output, errors = command("solve", "--warm-start", "rnr")
    assert status == 0
    assert "bundled example" in errors and "gap" in errors and "\r" not in errors
    assert "optimal" in output and "Manhattan distances at 30 km/h" in output
    status, output, _ = command("verify", "solution.json")
    assert status == 0 and "not the proof" in output


@pytest.mark.parametrize("name", ["solve", "verify", "generate", "report", "batch"])
def test_help_has_examples_and_there_is_a_version(command, name):
    assert "examples:" in command(name, "--help")[1]
    assert command(name, "--version")[:2] == (0, f"pdsc-{name} {pdsc.__version__}\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "missing.csv: no such file"),
        (["."], "is a directory"),
        ([THREE, "--trucks", "0"], "trucks must be"),
        ([THREE, "--drones", "many"], "--drones"),
        ([THREE, "--time-limit", "nan"], "time limit"),
        ([THREE, "--trucks", "2", "--model", "cp1"], "one truck"),
        ([THREE, "--warm-start", SAMPLES / "solution-v1.json"], "not valid for this instance"),
        ([THREE, "-o", "nowhere/plan.json"], "cannot write nowhere/plan.json"),
        ([THREE, "-o", "."], "folder"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, folder, arguments, cause):
    status, output, errors = command("solve", *arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors and not list(folder.iterdir())


def test_an_input_is_never_overwritten(command, folder):
    shutil.copy(SAMPLES / "orlab.txt", "mine.txt")
    shutil.copy(SAMPLES / "flights.txt", "tau_kj_mine.txt")
    (folder / "link").symlink_to("mine.txt")
    for output in ("mine.txt", "link", "tau_kj_mine.txt"):
        assert "input of this run" in command("solve", "mine.txt", "-o", output)[2]
    assert (folder / "mine.txt").read_bytes() == (SAMPLES / "orlab.txt").read_bytes()


def test_no_plan_in_time_is_status_1(command, folder):
    assert (
        command("solve", THREE, "--model", "cp1", "--warm-start", "none", "--time-limit", "0")[0]
        == 1
    )
    assert not list(folder.iterdir())


def test_verify_lists_violations_and_trusts_the_named_instance(command, write):
    command("solve", THREE, "--quiet")
    status, output, _ = command("verify", "solution.json", "--drones", "1", "--json")
    verdict = json.loads(output)
    assert (status, verdict["valid"], verdict["violations"][0]["kind"]) == (
        1,
        False,
        "unknown-drone",
    )
    slower = write("slower.json", THREE.read_text().replace("11", "12"))
    status, output, _ = command("verify", "solution.json", "--instance", slower)
    assert status == 1 and "need 12" in output
    assert command("verify", SAMPLES / "orlab-solution.txt", "--instance", THREE)[0] == 0
    assert command("verify", SAMPLES / "orlab-solution.txt")[0] == 2


def test_names_cannot_control_the_terminal(command, write):
    write("odd.json", THREE.read_text().replace("three", "\\u001b[2J\\nthree"))
    assert "\\x1b[2J\\nthree" in command("solve", "odd.json")[1]


def test_generate_is_seeded_and_its_list_reads_back(command):
    for name, seed in (("a.json", 1), ("a.csv", 1), ("b.json", 2)):
        assert (
            command(
                "generate",
                300,
                "--layout",
                "mixed",
                "--depot",
                "corner",
                "--seed",
                seed,
                "-o",
                name,
            )[0]
            == 0
        )
    first, listed, other = map(pdsc.read, ("a.json", "a.csv", "b.json"))
    assert (first.customers, first.coordinates[0].tolist()) == (300, [0, 0])
    assert np.array_equal(first.drone_times, listed.drone_times)
    assert not np.array_equal(first.coordinates, other.coordinates)


def test_verifying_does_not_load_ortools():
    program = (
        "import sys; from pdsc.cli.verify import main; assert main(sys.argv[1:]) == 0;"
        "assert 'ortools' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, SAMPLES / "solution-v1.json"], check=True)


@pytest.mark.parametrize(
    ("model", "stop", "status"),
    [
        ("auto", signal.SIGINT, 130),
        ("cp2", signal.SIGTERM, 143),
        ("milp", signal.SIGINT, 130),
        ("none", signal.SIGKILL, -9),
    ],
)
def test_a_stopped_run_leaves_a_valid_plan(start, folder, model, stop, status):
    pdsc.generate(400 if model in ("auto", "none") else 60, trucks=2, seed=2).write("big.json")
    searching = ["--iterations", 2000] if model in ("cp2", "milp") else []
    run = start("pdsc-solve", "big.json", "--model", model, "--time-limit", 9999, *searching)
    wait_for(
        lambda: (folder / "solution.json").exists() and pdsc.load("solution.json").plan.missions
    )
    run.send_signal(stop)
    errors = run.communicate(timeout=100)[1]
    assert run.returncode == status and "Traceback" not in errors and "SCIP" not in errors
    assert pdsc.load("solution.json").plan.missions


def test_a_bad_warm_start_gets_one_line_before_anything_is_compiled(start, folder):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    run = start("pdsc-solve", THREE, "--warm-start", SAMPLES / "solution-v1.json", env=cold)
    assert (run.communicate(timeout=100)[1].count("\n"), run.returncode) == (1, 2)


def test_start_up_counts_against_the_time_limit(command, monkeypatch):
    left = []
    monkeypatch.setattr("pdsc.cli.solve.monotonic", iter([100, 2100]).__next__)
    monkeypatch.setattr("pdsc.solver.phases.tidy", lambda *arguments: left.append(arguments[-1]))
    command("solve", THREE, "--time-limit", 10_000)
    assert left == pytest.approx([8000], abs=300)
