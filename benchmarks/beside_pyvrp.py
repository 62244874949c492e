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
    yield f"Each solver has {seconds:g} s. In brackets is how far a plan is above the best known.\n"
    titles = (
        "Case",
        "Best known",
        "pdsc",
        "PyVRP, on one core",
        "Our bound",
        "Our gap",
        "Bound from",
    )
    yield from common.markdown_table(titles, [])
    figures = []
    for entry in suites.capacity():
        result, best = pdsc.solve(entry.instance(), time_limit=seconds), entry.known["best"]
        data, stop = pyvrp.read(entry.path, round_func="round"), pyvrp.stop.MaxRuntime(seconds)
        costs = result.makespan, pyvrp.solve(data, stop, seed=0, collect_stats=False).cost()
        figures.append([*(cost / best - 1 for cost in costs), result.gap])
        plans = [f"{cost} ({cost / best - 1:+.2%})" for cost in costs]
        bound = result.lower_bound, f"{result.gap:.2%}", result.run["proved_by"]
        yield common.table_row([entry.label, f"{best:g}", *plans, *bound])
    ours, theirs, gap = map(statistics.mean, zip(*figures, strict=True))
    yield common.table_row(["Mean", "", f"{ours:+.2%}", f"{theirs:+.2%}", "", f"{gap:.2%}", ""])


if __name__ == "__main__":
    main()
