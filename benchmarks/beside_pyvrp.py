"""One truck that reloads, beside PyVRP on the same files as a CVRP, at equal time."""

import argparse
import statistics
from collections.abc import Iterator

import pdsc
from benchmarks import common, suites
from pdsc.errors import import_extra


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()
    try:
        common.show(_compare(arguments.time_limit), arguments.save)
    except pdsc.InputError as missing_extra:
        parser.error(str(missing_extra))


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
