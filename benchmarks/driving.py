"""How much tidy plans drive on ORTEC's days, beside PyVRP's that end at the same moment."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

import pdsc
from benchmarks import common, suites
from pdsc.errors import import_extra


def main() -> None:
    common.run_comparison(__doc__, _compare, time_limit=15)


def _compare(seconds: float) -> Iterator[str]:
    pyvrp = import_extra("pyvrp", "benchmark", "This comparison")
    titles = "Untidy: makespan", "Driving", "Tidy: makespan", "Driving", "Seconds of tidying"
    yield from common.markdown_table(("Case", *titles, "PyVRP's driving", "Ours above it"), [])
    excesses = []
    for entry in suites.ortec():
        untidy, ours = (
            pdsc.solve(entry.instance(), time_limit=seconds, workers=1, tidy=tidy)
            for tidy in (False, True)
        )
        data = _with_deadline(pyvrp.read(entry.path, round_func="round"), ours)
        theirs = pyvrp.solve(
            data, pyvrp.stop.MaxRuntime(seconds), seed=0, collect_stats=False
        ).cost()
        cells = [untidy.makespan, untidy.cost, ours.makespan, ours.cost, ours.run["tidy_seconds"]]
        if theirs < math.inf:
            excesses.append(ours.cost / theirs - 1)
        beside = [theirs, f"{excesses[-1]:+.2%}"] if theirs < math.inf else ["no plan", ""]
        yield common.table_row([entry.label, *cells, *beside])
    yield common.table_row(["Mean", *[""] * 6, f"{statistics.mean(excesses):+.2%}"])


def _with_deadline(data: Any, result: pdsc.Result) -> Any:
    trucks = data.vehicle_type(0)
    end = trucks.tw_early + int(result.makespan)
    trucks = trucks.replace(num_available=result.instance.trucks, tw_late=end, start_late=end)
    return data.replace(vehicle_types=[trucks])


if __name__ == "__main__":
    main()
