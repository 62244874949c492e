"""Running entries through the batch machinery, and writing down what was measured where."""

import argparse
import platform
import re
import resource
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import pdsc
from benchmarks.suites import Entry
from pdsc.batch.cases import Case, instance_json
from pdsc.batch.processes import LocalExecutor
from pdsc.batch.study import Record, Study
from pdsc.solver.cores import usable_cores

RESULTS = Path(__file__).parent / "results"


def run_entries(
    runs: Sequence[tuple[Entry, dict[str, Any]]], folder: Path | None = None, processes: int = 1
) -> Iterator[tuple[Entry, Record, pdsc.Result | None]]:
    """Solve, by default one after another, and verify each plan. A folder resumes."""
    entries, cases = {}, []
    for entry, options in runs:
        instance = entry.instance()
        cases.append(
            Case(
                entry.label,
                instance_json(instance),
                instance.trucks,
                instance.drones,
                True,
                options,
            )
        )
        entries[cases[-1].name] = entry
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(folder or Path(scratch))
        done = {case.name: record for case in cases if (record := study.finished(case))}
        fresh = study.run(
            [case for case in cases if case.name not in done], LocalExecutor(processes)
        )
        for records in (done.values(), fresh):
            for record in records:
                yield (
                    entries[record.case.name],
                    record,
                    None if record.error else study.result(record.case),
                )


def peak_megabytes_of_children() -> float:
    return megabytes(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)


def megabytes(max_rss: int) -> float:
    return max_rss * (1 if sys.platform == "darwin" else 1024) / 1e6


def show(lines: Iterable[str], name: str | None) -> None:
    """Print lines as they come, and save them if there is a name."""
    shown = []
    for line in lines:
        print(line, flush=True)
        shown.append(line)
    if name:
        save(name, shown)


def run_comparison(
    description: str | None, compare: Callable[[float], Iterable[str]], time_limit: float
) -> None:
    """The command of a benchmark that sets pdsc beside another solver."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--time-limit", type=float, default=time_limit)
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()
    try:
        show(compare(arguments.time_limit), arguments.save)
    except pdsc.InputError as missing_extra:
        parser.error(str(missing_extra))


def markdown_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    return [table_row(titles), table_row(["---"] * len(titles)), *map(table_row, rows)]


def table_row(cells: Sequence[object]) -> str:
    return "| " + " | ".join("" if cell is None else str(cell) for cell in cells) + " |"


def save(name: str, lines: Iterable[str], made_on: str = "") -> None:
    """Replace a page of results, with the command and the machine that made it."""
    module = Path(sys.argv[0]).stem
    command = shlex.join(["python", "-m", f"benchmarks.{module}", *sys.argv[1:]])
    RESULTS.mkdir(exist_ok=True)
    origin = f"Made by `{command}` on {made_on or machine()}."
    page = [f"# Results: {name}", "", origin, "", *lines, ""]
    (RESULTS / f"{name}.md").write_text("\n".join(page), encoding="utf-8")


def machine() -> str:
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("ortools", "numba"))
    return f"{_processor()}, {usable_cores()} cores, Python {platform.python_version()}, {versions}"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    # A virtual machine may give several generations one name, so the family is stated too.
    pattern = r"cpu family\s*: (\d+).*?model name\s*: ([^\n]*)"
    found = info.exists() and re.search(pattern, info.read_text(), re.DOTALL)
    return f"{found[2]} (family {found[1]})" if found else platform.machine()
