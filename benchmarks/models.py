"""The paper's models: cold and warm, with and without the inequality, and against `auto`."""

import argparse
import itertools
import statistics
from collections.abc import Iterator
from typing import Any

from benchmarks import common
from benchmarks.suites import Entry, orlab
from pdsc.basics.wording import number
from pdsc.batch.study import Record
from pdsc.solver.cores import usable_cores

TABLE_SAMPLE = ("20-r-c/1", "20-r-c/2", "101-r-c/1", "101-r-c/3")
SPEED_UP_EVERY = 13  # shares no factor with the 30 instances of a size


def main() -> None:
    studies = {"table": table, "small": small, "speed-up": speed_up}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--models", nargs="+", default=["cp1", "cp2", "cp3", "milp"])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="of the small cases")
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()
    common.show(studies[arguments.study](arguments), arguments.save)


def table(arguments: argparse.Namespace) -> Iterator[str]:
    """Every model on a sample, at equal time."""
    runs = [
        (entry, _options(arguments, model, start, inequality))
        for entry in orlab()
        if entry.label in TABLE_SAMPLE
        for model in _models_for(entry, arguments.models)
        for start, inequality in itertools.product(("none", "rnr"), (True, False))
    ]
    titles = (
        "Case",
        "Best known",
        "Model",
        "Start",
        "Inequality",
        "At hand-over",
        "Makespan",
        "Bound",
        "Seconds",
    )
    yield from common.markdown_table(titles, [])
    for entry, record, result in common.run_entries(runs):
        options = record.case.options
        cold = options["warm_start"] == "none"
        yield common.table_row(
            [
                entry.label,
                number(entry.known["best"]),
                options["model"],
                "cold" if cold else "warm",
                "yes" if options["valid_inequality"] else "no",
                result and result.run.get("handed_over"),
                record.makespan or "no plan",
                record.lower_bound,
                f"{_seconds(record):.1f}",
            ]
        )


def small(arguments: argparse.Namespace) -> Iterator[str]:
    """Whether any model, warm and on one core, contradicts a published optimum."""
    entries = [entry for entry in orlab() if entry.group == "small"][:: arguments.every]
    yield from common.markdown_table(
        ("Model", "Cases", "Optimum found", "Proven", "Contradictions"), []
    )
    for model in arguments.models:
        runs = [
            (e, _options(arguments, model, "rnr") | {"workers": 1})
            for e in entries
            if _models_for(e, [model])
        ]
        found = proven = 0
        wrong = []
        for entry, record, _ in common.run_entries(runs, processes=usable_cores()):
            best = entry.known["published_ub"]
            found += record.makespan == best
            proven += record.status == "optimal"
            if record.makespan is None or not (record.lower_bound or 0) <= best <= record.makespan:
                wrong.append(entry.label)
        yield common.table_row([model, len(runs), found, proven, ", ".join(wrong) or "none"])


def speed_up(arguments: argparse.Namespace) -> Iterator[str]:
    """Seconds to a proof: `auto` against the paper's strongest model, cold."""
    runs = [
        (entry, options)
        for entry in list(orlab())[::SPEED_UP_EVERY]
        for options in (
            _options(arguments, "auto", "rnr"),
            _options(arguments, "cp1" if entry.options["trucks"] == 1 else "cp3", "none"),
        )
    ]
    yield from common.markdown_table(
        ("Case", "auto, s", "Paper's model", "Its seconds", "Its status", "Ratio"), []
    )
    ratios, time_outs, records = [], 0, common.run_entries(runs)
    for (entry, ours, _), (_, theirs, _) in zip(records, records, strict=True):
        ratios.append(_seconds(theirs) / _seconds(ours))
        time_outs += theirs.status != "optimal"
        status = "no plan" if theirs.error else theirs.status
        model, seconds = theirs.case.options["model"], f"{_seconds(theirs):.2f}"
        yield common.table_row(
            [entry.label, f"{_seconds(ours):.3f}", model, seconds, status, f"{ratios[-1]:.0f}"]
        )
    yield ""
    yield (
        f"Geometric mean over every {SPEED_UP_EVERY}th of the 240 cases: "
        f"{statistics.geometric_mean(ratios):.0f} times faster. The paper's model timed out in "
        f"{time_outs} of {len(ratios)}; each of those counts as {arguments.time_limit:g} s."
    )


def _models_for(entry: Entry, models: list[str]) -> list[str]:
    return [model for model in models if model != "cp1" or entry.options["trucks"] == 1]


def _options(
    arguments: argparse.Namespace, model: str, start: str, inequality: bool = True
) -> dict[str, Any]:
    return {
        "model": model,
        "warm_start": start,
        "valid_inequality": inequality,
        "time_limit": arguments.time_limit,
    }


def _seconds(record: Record) -> float:
    """To the proof, or else the time limit."""
    proven = record.status == "optimal" and record.seconds
    return proven or record.case.options["time_limit"]


if __name__ == "__main__":
    main()
