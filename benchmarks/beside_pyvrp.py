"""One truck that reloads, beside PyVRP on the same files as a CVRP, at equal time."""

import statistics
from collections.abc import Iterator

import pdsc
from benchmarks import common, suites
from pdsc.errors import import_extra


def main() -> None:
    common.run_comparison(__doc__, _compare, time_limit=30)


def _compare(seconds: float) -> Iterator[str]:
    pyvrp = import_extra("pyvrp", "benchmark", "This comparison")
    yield from common.markdown_table(("Case", "Best known", "pdsc", "PyVRP, on one core"), [])
    excesses = []
    for entry in suites.capacity():
        ours = pdsc.solve(entry.instance(), time_limit=seconds).makespan
        data, stop = pyvrp.read(entry.path, round_func="round"), pyvrp.stop.MaxRuntime(seconds)
        theirs = pyvrp.solve(data, stop, seed=0, collect_stats=False).cost()
        excesses.append([cost / entry.known["best"] - 1 for cost in (ours, theirs)])
        cells = [f"{cost} ({cost / entry.known['best'] - 1:+.2%})" for cost in (ours, theirs)]
        yield common.table_row([entry.label, f"{entry.known['best']:g}", *cells])
    means = (f"{statistics.mean(column):+.2%}" for column in zip(*excesses, strict=True))
    yield common.table_row(["Mean", "", *means])


if __name__ == "__main__":
    main()
