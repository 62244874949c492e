"""Solve a benchmark set or part of it, verify each plan, and compare with published values."""

import argparse
import fnmatch
import json
import math
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import pdsc
from benchmarks import common, plans
from benchmarks.suites import SUITES, Entry
from pdsc.basics.wording import number

Runs = list[tuple[Entry, pdsc.Result]]
_CLOSE = 1e-4  # published real values are rounded


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--group", nargs="+", help="as named in the summary")
    parser.add_argument("--only", nargs="+", metavar="PATTERN", help="such as '200-r-e/*' or '*/2'")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    parser.add_argument("--model", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--certify", action="store_true", help="and check each certificate again")
    parser.add_argument("--no-tidy", action="store_true")
    parser.add_argument("--folder", type=Path, help="keep the plans here, and resume from them")
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    parser.add_argument("--save-plans", action="store_true", help="write SUITE-plans.jsonl")
    arguments = parser.parse_args()

    entries = [
        entry
        for entry in SUITES[arguments.suite]()
        if entry.group in (arguments.group or [entry.group])
        and any(fnmatch.fnmatch(entry.label, pattern) for pattern in arguments.only or ["*"])
    ][:: arguments.every]
    if not entries:
        parser.error("no case matches")
    options = {
        name: getattr(arguments, name) for name in ("model", "time_limit", "workers", "seed")
    }
    options |= {"certify": True} if arguments.certify else {}
    options |= {"tidy": False} if arguments.no_tidy else {}
    runs: Runs = []
    planless = []
    began = time.monotonic()
    titles = list(_cells(entries[0], None))
    table = common.markdown_table(titles, [])
    print(*table, sep="\n")
    for entry, record, result in common.run_entries(
        [(e, options) for e in entries], arguments.folder
    ):
        cells = _cells(entry, result)
        if result:
            runs.append((entry, result))
        elif entry.known or record.lower_bound is None:
            raise SystemExit(f"{entry.label} failed: {record.error}")
        else:
            proven = record.lower_bound == math.inf
            cells["Status"] = "no plan exists" if proven else "no plan found"
            planless.append(entry.label)
        table.append(common.table_row([cells.get(title) for title in titles]))
        print(table[-1], flush=True)
    if not runs:
        return
    summary = list(_summary(runs))
    if planless:
        summary += ["", f"Without a plan, and in none of these figures: {', '.join(planless)}."]
    summary += _certificates(runs, time.monotonic() - began) if arguments.certify else []
    print("", *summary, sep="\n")
    if arguments.save:
        common.save(arguments.save, [*summary, "", *table])
    if arguments.save_plans:
        plans.save(arguments.suite, runs)


def _cells(entry: Entry, result: pdsc.Result | None) -> dict[str, object]:
    known = {key: number(value) for key, value in entry.known.items()}
    cells: dict[str, object] = {"Case": entry.label}
    if "published_ub" in known:
        cells |= {"Published bound": known["published_lb"], "Published plan": known["published_ub"]}
    if known:
        cells["Best known"] = known["best"]
    return cells | {
        "Bound": result and number(result.lower_bound, down=True),
        "Plan": result and number(result.value),
        "Gap": result and f"{result.gap:.2%}",
        "Status": result and result.status,
        "Seconds": result and f"{result.run['seconds']:.2f}",
        "Bound from": result and result.run["proved_by"],
    }


def _summary(runs: Runs) -> Iterator[str]:
    groups = {
        entry.group: [run for run in runs if run[0].group == entry.group] for entry, _ in runs
    }
    rows = [_group_row(name, members) for name, members in (groups | {"all": runs}).items()]
    yield from common.markdown_table(list(rows[0]), (list(row.values()) for row in rows))
    yield ""
    memory = common.peak_megabytes_of_children()
    yield f"Peak memory of the one process that solved them all: {memory:.0f} MB."
    findings = {"Not proven": [(e, r) for e, r in runs if r.status != "optimal"]}
    if runs := [run for run in runs if run[0].known]:
        findings |= {
            "Better than the best known plan": [(e, r) for e, r in runs if _excess(e, r) < -_CLOSE],
            "Worse than the best known plan": [(e, r) for e, r in runs if _excess(e, r) > _CLOSE],
            "Bound above the best known plan": [
                (e, r) for e, r in runs if r.lower_bound > e.known["best"] * (1 + _CLOSE)
            ],
            "Plan below the best known bound": [
                (e, r) for e, r in runs if r.value < e.known.get("best_lb", 0)
            ],
        }
    for title, found in findings.items():
        listed = ", ".join(entry.label for entry, _ in found)
        yield ""
        yield f"{title}: {len(found)}" + (f". {listed}." if 0 < len(found) <= 25 else ".")


def _certificates(runs: Runs, seconds: float) -> Iterator[str]:
    began, results = time.monotonic(), [result for _, result in runs]
    if any(pdsc.verify(result.instance, result) for result in results):
        raise SystemExit("a certificate was rejected")
    whole = [result for result in results if (result.certified_bound or 0) >= result.lower_bound]
    shortfall = max(1 - (r.certified_bound or 0) / (r.lower_bound or 1) for r in results)
    yield ""
    yield (
        f"Certified optima: {sum(result.status == 'optimal' for result in whole)}. "
        f"Certified bounds are at most {shortfall:.2%} below the stated ones. "
        f"Making and checking all took {seconds:.0f} s, and checking alone "
        f"{time.monotonic() - began:.0f} s. The largest certificate has "
        f"{max(len(json.dumps(result.certificate)) for result in results) / 1e6:.2f} MB."
    )


def _group_row(name: str, runs: Runs) -> dict[str, object]:
    seconds = [result.run["seconds"] for _, result in runs]
    row: dict[str, object] = {
        "Group": name,
        "Cases": len(runs),
        "Proven": sum(result.status == "optimal" for _, result in runs),
        "In 10 s": sum(r.status == "optimal" and r.run["seconds"] <= 10 for _, r in runs),
        "Mean gap": f"{statistics.mean(result.gap for _, result in runs):.2%}",
        "Widest gap": f"{max(result.gap for _, result in runs):.2%}",
        "Median s": f"{statistics.median(seconds):.2f}",
        "Longest s": f"{max(seconds):.2f}",
    }
    if any(tidying := [result.run["tidy_seconds"] for _, result in runs]):
        row["Median s of tidying"] = f"{statistics.median(tidying):.2f}"
    if excesses := [_excess(*run) for run in runs if run[0].known]:
        row["Mean above best known"] = f"{statistics.mean(excesses):.3%}"
        row["Most above"] = f"{max(excesses):.2%}"
        row["Within 0.01% or better"] = sum(excess <= _CLOSE for excess in excesses)
    if "published_ub" in runs[0][0].known:
        row["Published as proven"] = sum(
            e.known["published_lb"] == e.known["published_ub"] for e, _ in runs
        )
        margins = [r.value / e.known["published_ub"] - 1 for e, r in runs]
        row["Better plan than published"] = sum(margin < -plans.BETTER for margin in margins)
        row["Worse plan than published"] = sum(margin > plans.BETTER for margin in margins)
        row["Better bound than published"] = sum(
            r.lower_bound > e.known["published_lb"] * (1 + _CLOSE) for e, r in runs
        )
    return row


def _excess(entry: Entry, result: pdsc.Result) -> float:
    return result.value / entry.known["best"] - 1


if __name__ == "__main__":
    main()
