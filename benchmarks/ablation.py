"""What each engine of `auto` earns: a sample of every set, with each switched off in turn."""

import argparse
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from unittest import mock

import pdsc
from benchmarks import common
from benchmarks.suites import SUITES
from pdsc.solver.engines import crew, line_up

SAMPLE = {  # cases that take more than a moment
    "orlab": ("165-r-c/2", "167-r-e/2"),
    "roads": ("buffalo_50_8", "seattle_100_9"),
    "classic": ("pr152_0_80/1/3",),
    "classic-large": ("pr439.tsp-80-2-3-1.txt",),
    "classic-several": ("gr120/3/3",),
    "vrplib": ("CMT2/5/1",),
    "minmax": ("mtsp150/10",),
    "windows": ("rc_208.2.txt", "rbg050b.tw"),
    "whole": ("buffalo_50_10-windows", "buffalo_100_8-both"),
    "cvrp": ("A-n62-k8",),
    "capacity": ("X-n502-k39",),
    "mincost": ("200-rc-0-e",),
    "solomon": ("R111",),
}
PROVERS = {name: p for name, p in vars(line_up).items() if isinstance(p, line_up.Prover)}
ROUNDING = "rounding"  # of an LP's point, as a start for the search


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--off", nargs="+", default=[*PROVERS, ROUNDING], metavar="ENGINE")
    parser.add_argument("--suites", nargs="+", default=SAMPLE, choices=SAMPLE)
    arguments = parser.parse_args()
    common.show(_table(arguments.suites, arguments.off, arguments.time_limit), None)


def _table(suites: list[str], engines: list[str], limit: float) -> Iterator[str]:
    yield "Seconds to the proof, or else the gap. An empty cell's engine never ran on that case."
    yield from ("", *common.markdown_table(["Case", "All", *(f"No {e}" for e in engines)], []))
    for suite in suites:
        for entry in SUITES[suite]():
            if entry.label in SAMPLE[suite]:
                yield common.table_row([entry.label, *_row(entry.instance(), engines, limit)])


def _row(instance: pdsc.Instance, engines: list[str], limit: float) -> Iterator[str]:
    pdsc.solve(instance, time_limit=0.5, tidy=False)  # which loads the kernels
    with (
        _watching(line_up, "prover_parts") as seated,
        _watching(crew, "_polish_point") as rounding,
    ):
        yield _outcome(instance, limit, nullcontext())
    provers = {call.args[0].prover for call in seated.call_args_list}
    ran = {name: prover in provers for name, prover in PROVERS.items()}
    ran |= {ROUNDING: rounding.called}
    for engine in engines:
        yield _outcome(instance, limit, _without(engine)) if ran[engine] else ""


def _watching(module: Any, name: str) -> Any:
    return mock.patch.object(module, name, wraps=getattr(module, name))


def _without(engine: str) -> AbstractContextManager[Any]:
    if engine == ROUNDING:
        return mock.patch.object(crew, "_polish_point", lambda *_: iter(()))
    others = [seat for seat in line_up.TABLE if seat.prover is not PROVERS[engine]]
    return mock.patch.object(line_up, "TABLE", others)


def _outcome(instance: pdsc.Instance, limit: float, change: AbstractContextManager[Any]) -> str:
    with change:
        result = pdsc.solve(instance, time_limit=limit, tidy=False)
    return f"{result.run['seconds']:.1f} s" if result.status == "optimal" else f"{result.gap:.2%}"


if __name__ == "__main__":
    main()
