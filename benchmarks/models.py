"""The paper's models beside the paper's own tables. It goes on from the runs that are stored."""

import argparse
from collections.abc import Iterator
from statistics import mean
from typing import Any

import numpy as np

from benchmarks import common, paper_runs
from benchmarks.paper_runs import (
    CP1,
    CP2,
    CP3,
    MILP,
    TIME_LIMIT,
    Figures,
    Measured,
    Variant,
    as_printed,
    bare,
    cases,
    optima,
)
from benchmarks.suites import Entry, table_of
from pdsc.basics.wording import count, number
from pdsc.formats.text.files import write_atomically
from pdsc.report.figures import render

_METHOD = f"""\
Our runs have {TIME_LIMIT} s on two cores, with the warm start unless they are called cold, and
without tidying. The paper's are cold, and have an hour on 20 threads, with Gurobi for the MILP
where we have SCIP. Its MILP without the inequality is Nguyen and Hà's run. *As printed* leaves out
[the rows that we add](../../docs/models.md#what-we-add).

A sample is every fifth or tenth case of a table. With several trucks, each table begins one
instance further on. Every run's figures are in `models.jsonl`; none contradicts a known optimum."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--afresh", action="store_true", help="forget the stored runs")
    ours, printed = paper_runs.measure(parser.parse_args().afresh), _printed()
    parts = [
        _findings(ours, printed),
        _reach(ours, printed),
        _warm_start(ours),
        _tables(ours, printed),
    ]
    lines = [_METHOD, *(line for part in parts for line in ("", *part))]
    common.save("models", lines, " and ".join(sorted(paper_runs.machines())))


def _printed() -> Measured:
    return {
        (
            f"{row['instance']}/{row['trucks']}",
            Variant(row["model"], row["valid_inequality"] == "yes"),
        ): Figures(
            float(row["lower_bound"]), float(row["upper_bound"]) if row["upper_bound"] else None
        )
        for row in table_of("orlab/paper.csv")
    }


def _findings(ours: Measured, printed: Measured) -> Iterator[str]:
    one, several = cases("small", True, 5), cases("small", False, 5)
    claims = [
        ("The inequality helps", "small", one, as_printed(CP1), bare(CP1)),
        ("", "small", one, MILP, bare(MILP)),
        ("", "large", cases("large", True, 5), as_printed(CP1), bare(CP1)),
        ("CP beats the MILP", "small", one, as_printed(CP1), MILP),
        ("", "small", several, as_printed(CP3), MILP),
        ("", "small", several, as_printed(CP2), MILP),
        ("CP3 wins on small cases", "small", several, CP3, CP2),
        ("", "small", several, as_printed(CP3), as_printed(CP2)),
        ("CP2 wins on large ones", "large", cases("large", False, 5), CP2, CP3),
        ("", "large", cases("large", False, 10), as_printed(CP2), as_printed(CP3)),
    ]
    rows = []
    for claim, size, entries, winner, loser in claims:
        theirs = [_score(printed, entries, v._replace(as_printed=False)) for v in (winner, loser)]
        own = [_score(ours, entries, variant) for variant in (winner, loser)]
        texts = (f"{gap:.1%} ({-unproven})" for gap, unproven, _ in (*theirs, *own))
        verdict = "yes" if own[0][:2] < own[1][:2] else "no"
        if own[0][:2] == own[1][:2]:
            verdict = "only by time" if own[0] < own[1] else "no, by time"
            verdict += f": {own[0][2]:.0f} s against {own[1][2]:.0f} s"
        rows.append([claim, f"{len(entries)} {size}", winner, loser, *texts, verdict])
    yield "## The paper's findings"
    yield ""
    yield "Each says that A beats B. A figure is how far the bounds lie below the optima on"
    yield "average, and in brackets how many cases are proven."
    yield ""
    titles = ["Finding", "Cases", "A", "B", "Paper, A", "Paper, B", "Ours, A", "Ours, B"]
    yield from common.markdown_table([*titles, "Reproduced"], rows)


def _score(measured: Measured, entries: list[Entry], variant: Variant) -> tuple[float, int, float]:
    """The lower, the better."""
    runs = [(measured[entry.label, variant], optima()[entry.label]) for entry in entries]
    below = mean(1 - run.bound / best for run, best in runs)
    return below, -sum(run.proven for run, _ in runs), sum(run.seconds for run, _ in runs)


def _reach(ours: Measured, printed: Measured) -> Iterator[str]:
    samples = [(CP1, "all small", cases("small", True)), (CP3, "all small", cases("small", False))]
    for name, every, first in (("every fifth large", 5, 0), ("another tenth of the large", 10, 2)):
        samples += [(v, name, cases("large", v == CP1, every, first)) for v in (CP1, CP2, CP3)]
    rows = []
    for variant, name, entries in samples:
        pairs = [(ours[entry.label, variant], printed[entry.label, variant]) for entry in entries]
        shares = [own.bound / theirs.bound for own, theirs in pairs if theirs.bound]
        plans = [np.sign(_value(own) - _value(theirs)) for own, theirs in pairs]
        rows.append(
            [
                variant,
                f"{name}: {len(entries)}",
                *(sum(pair[side].proven for pair in pairs) for side in (1, 0)),
                f"{mean(shares):.2f}",
                f"{mean(min(share, 1) for share in shares):.2f}",
                plans.count(-1),
                plans.count(1),
            ]
        )
    yield "## Beside the printed figures"
    yield ""
    titles = ["Model", "Cases", "Proven in the paper", "Proven here"]
    titles += ["Mean share of the printed bound", "The same, each at most 1"]
    yield from common.markdown_table([*titles, "Better plans", "Worse plans"], rows)


def _value(figures: Figures) -> float:
    return float("inf") if figures.plan is None else figures.plan


def _warm_start(ours: Measured) -> Iterator[str]:
    samples = {
        "CP1, small": (CP1, cases("small", True, 5)),
        "CP3, small": (CP3, cases("small", False, 5)),
        "CP1, large": (CP1, cases("large", True, 10)),
        "CP2, large": (CP2, cases("large", False, 10)),
    }
    rows, curves = [], {}
    for name, (variant, entries) in samples.items():
        for start, warm in (("cold", False), ("warm", True)):
            runs = [ours[entry.label, variant._replace(warm=warm)] for entry in entries]
            pairs = zip(runs, entries, strict=True)
            above = [run.plan / optima()[entry.label] - 1 for run, entry in pairs if run.plan]
            found = [run.seconds_to_best for run in runs if run.seconds_to_best is not None]
            below = _score(ours, entries, variant._replace(warm=warm))[0]
            cells = [f"{mean(above):.1%}", f"{np.median(found):.2f}"] if above else ["", ""]
            proven = sum(run.proven for run in runs)
            rows.append([name, start, len(runs), len(above), *cells, f"{below:.1%}", proven])
            curves[name, start] = runs
    _plot(curves)
    yield "## What the warm start adds"
    yield ""
    titles = ["Model", "Start", "Cases", "With a plan", "Plans above the optimum"]
    titles += ["Median s to the best plan", "Bounds below the optimum", "Proven"]
    yield from common.markdown_table(titles, rows)
    yield ""
    yield "![The mean gap against time. A run without a plan counts as 100%](models.png)"


def _plot(curves: dict[tuple[str, str], list[Figures]]) -> None:
    moments = np.linspace(0, TIME_LIMIT, 301)

    def gaps(run: Figures) -> np.ndarray:
        seconds, values, bounds = np.reshape([[0, 1, 0], *run.history], (-1, 3)).T
        return 100 * (1 - bounds / values)[np.searchsorted(seconds, moments, "right") - 1]

    def draw(figure: Any) -> None:
        names = list(dict.fromkeys(name for name, _ in curves))
        for name, ax in zip(names, figure.subplots(1, len(names), sharey=True), strict=True):
            for start, colour, style in (("cold", "#0072B2", "--"), ("warm", "#D55E00", "-")):
                mean_gaps = np.mean(list(map(gaps, curves[name, start])), axis=0)
                ax.plot(moments, mean_gaps, style, color=colour, label=start)
            ax.set(title=name, xlabel="Seconds", xlim=(0, TIME_LIMIT), ylim=(-2, 102))
        figure.axes[0].set_ylabel("Mean gap, %")
        figure.axes[0].legend(frameon=False)

    write_atomically(common.RESULTS / "models.png", render(draw, (10, 2.8), "png", print))


def _tables(ours: Measured, printed: Measured) -> Iterator[str]:
    yield "## Table by table"
    yield ""
    yield "Each cell is [LB, UB], with the seconds of our proof. A dash is no plan, and an empty"
    yield "cell no run."
    layout = [("small", 1), ("large", 1), ("small", 2), ("small", 3)]
    for index, (size, trucks) in enumerate([*layout, *(("large", n) for n in range(2, 6))], 1):
        entries = [e for e in cases(size, trucks == 1) if e.options["trucks"] == trucks]
        variants = [variant for label, variant in printed if label == entries[0].label]
        columns = [(side, v) for v in variants for side in ("paper", "ours")]
        rows = [
            [
                entry.label.partition("/")[0],
                number(optima()[entry.label]),
                *(
                    _cell((printed if side == "paper" else ours).get((entry.label, v)))
                    for side, v in columns
                ),
            ]
            for entry in entries
            if any((entry.label, variant) in ours for variant in variants)
        ]
        yield ""
        yield f"### Table {index}: {size} cases, {count(trucks, 'truck')}"
        yield ""
        titles = ["Instance", "Optimum", *(f"{variant}: {side}" for side, variant in columns)]
        yield from common.markdown_table(titles, rows)


def _cell(figures: Figures | None) -> str:
    if not figures:
        return ""
    pair = f"[{number(figures.bound)}, {'-' if figures.plan is None else number(figures.plan)}]"
    return pair + (f" {figures.seconds:.1f} s" if figures.proven and figures.seconds else "")


if __name__ == "__main__":
    main()
