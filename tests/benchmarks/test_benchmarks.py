import subprocess
import sys

import pytest

from benchmarks import plans
from tests.support.data import ROOT, needs_data


def benchmark(*arguments):
    line = [sys.executable, "-m", "benchmarks.run", *arguments]
    return subprocess.run(line, cwd=ROOT, capture_output=True, text=True, check=True).stdout


def test_generated_cases_need_no_public_data():
    assert "| all | 3 | 3 |" in benchmark("generated", "--only", "20-random-corner/*")


@needs_data
def test_a_subset_is_printed_beside_the_published_values():
    assert "| 200-r-e/2 | 105 | 216 | 132 | 132 | 132 | 0.00% | optimal |" in benchmark(
        "orlab", "--only", "200-r-e/2"
    )


@needs_data
@pytest.mark.parametrize(("suite", "cases"), [("orlab", 240), ("mincost", 135)])
def test_the_stored_plans_are_valid(suite, cases):
    found = plans.violations_by_case(suite)
    assert len(found) == cases and not any(found.values())
