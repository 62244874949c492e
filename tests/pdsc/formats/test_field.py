"""Files as users bring them, each with the right result."""

import csv
import shutil

import pytest

import pdsc
from tests.support.data import SAMPLES

CASES = [
    {"folder": name, **case}
    for name in ("field", "timed", "orders")
    for case in csv.DictReader((SAMPLES / name / "expected.csv").read_text("utf-8").splitlines())
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"])
def test_the_makespan_is_right_or_the_cause_is_named(case, command, folder):
    shutil.copytree(SAMPLES / case["folder"], folder, dirs_exist_ok=True)
    status, _, errors = command("solve", *case["arguments"].split(), "--quiet")
    is_named = case["message"] and (status or case["folder"] == "orders") and errors
    if case["makespan"] and not is_named:
        assert status == 0, errors
        expected = pytest.approx(
            float(case["makespan"]), rel=1e-5, abs=0.005 * (case["folder"] == "orders")
        )
        assert pdsc.load("solution.json").makespan == expected
    else:
        assert case["message"].lower() in errors.lower() and (status == 2 or "warning:" in errors)
