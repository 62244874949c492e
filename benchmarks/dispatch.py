"""A dispatcher's day: leaving over and wages beside PyVRP, their proofs, and planning again."""

import argparse
import statistics
import time
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

import pdsc
from benchmarks import common, suites
from pdsc.errors import import_extra
from pdsc.formats.day_options import with_shift

_FEW_TRUCKS, _BESIDE_SECONDS, _PROOF_SECONDS = 5, 15, 30
_SHORT_SHIFT = 0.8
_PRIZE = 30_000  # seconds of driving, more than any customer's detour


def served() -> Iterator[str]:
    yield f"Customers served by {_FEW_TRUCKS} trucks without reloading, in {_BESIDE_SECONDS} s:\n"
    yield from common.markdown_table(("Case", "Customers", "pdsc", "PyVRP", "Share", "At most"), [])
    for entry in suites.ortec():
        day = entry.instance().replace(trucks=_FEW_TRUCKS, leave_over=True)
        result = pdsc.solve(day, time_limit=_BESIDE_SECONDS)
        data = _pyvrp().read(entry.path, round_func="round")
        optional = [_optional(client) for client in data.clients()]
        data = _with_trucks(data.replace(clients=optional), num_available=_FEW_TRUCKS)
        ours, theirs = day.customers - len(result.plan.left_over), _best_of(data).num_clients()
        cells = ours, theirs, f"{ours / theirs:.1%}", day.customers - result.left_over_bound
        yield common.table_row([entry.label, day.customers, *cells])


def wages() -> Iterator[str]:
    yield f"Seconds on duty, in {_BESIDE_SECONDS} s:\n"
    yield from common.markdown_table(("Case", "pdsc", "PyVRP", "Ours above it", "Our gap"), [])
    for entry in suites.ortec():
        day = entry.instance().replace(time_unit="s", wage="3600/h", objective="cost")
        result = pdsc.solve(day, time_limit=_BESIDE_SECONDS)
        data = _pyvrp().read(entry.path, round_func="round")
        data = _with_trucks(
            data, num_available=day.trucks, unit_distance_cost=0, unit_duration_cost=1
        )
        theirs = _best_of(data).duration()
        cells = f"{result.cost / theirs - 1:+.2%}", f"{result.gap:.1%}"
        yield common.table_row([entry.label, result.cost, theirs, *cells])


def short_shifts() -> Iterator[str]:
    yield f"Whole days with {_SHORT_SHIFT:.0%} of the best known makespan, in {_PROOF_SECONDS} s:\n"
    titles = "Case", "Left over", "At least", "Seconds for that", "Gap for those served"
    yield from common.markdown_table(titles, [])
    for entry in suites.whole():
        if entry.known and (day := entry.instance()).customers <= 50:
            day = with_shift(day, _SHORT_SHIFT * entry.known["best"]).replace(leave_over=True)
            result = pdsc.solve(day, time_limit=_PROOF_SECONDS, tidy=False)
            cells = len(result.plan.left_over), result.left_over_bound
            seconds = result.run["phases"][0]["seconds"]
            yield common.table_row([entry.label, *cells, f"{seconds:.1f}", f"{result.gap:.1%}"])


def small_wages() -> Iterator[str]:
    yield "The least cost with a wage, for ten generated days of 12 customers each:\n"
    yield from common.markdown_table(("Rules", "Proven", "Median s", "Longest s"), [])
    loads = {"truck_capacity": 12, "reload_time": 10}
    for name, windows, rules in (
        ("windows of 30 min", 30, {}),
        ("windows of 120 min", 120, {}),
        ("reloads", None, loads),
        ("both", 60, loads),
    ):
        rates = {"wage": "45/h", "truck_cost": "0.3/km", "drone_cost": "20/h", "objective": "cost"}
        days = (pdsc.generate(12, trucks=2, drones=2, windows=windows, seed=s) for s in range(10))
        days = (_spread_out(day).replace(**rules, **rates, leave_over=True) for day in days)
        results = [pdsc.solve(day, time_limit=_PROOF_SECONDS) for day in days]
        seconds = [result.run["seconds"] for result in results]
        proven = sum(result.status == "optimal" for result in results)
        yield common.table_row([name, proven, f"{statistics.median(seconds):.2f}", max(seconds)])


def new_order() -> Iterator[str]:
    yield "One new order half way through a day of 60 stops, as a call of `solve`:\n"
    yield from common.markdown_table(
        ("Day", "Open", "Best plan after s", "Ends after s", "Gap"), []
    )
    path = suites.DATA / "streets" / "liechtenstein-windows.csv"
    roads = {"truck_times": path.with_name("liechtenstein-osrm.json"), "start": "08:00"}
    loads = {"truck_capacity": 60, "reload_time": 10}
    days: dict[str, dict[str, Any]] = {
        "2 trucks": {"trucks": 2},
        "2 trucks, 4 drones": {"trucks": 2, "drones": 4},
        "2 trucks, 4 drones, reloads": {"trucks": 2, "drones": 4, **loads},
        "3 trucks, 2 drones, reloads, wage": {
            **{"trucks": 3, "drones": 2, **loads},
            **{"wage": "45/h", "drone_cost": "10/h", "objective": "cost"},
        },
    }
    for name, options in days.items():
        day = pdsc.read(path, **roads, **options, leave_over=True)
        late = int(np.argmax(day.opening_hours[1:, 1])) + 1
        windows = day.opening_hours.copy()
        windows[late] = 0  # so that the morning's plan leaves it over
        morning = pdsc.solve(day.replace(windows=windows), time_limit=5)
        pdsc.solve(day, warm_start=morning, now="08:00", time_limit=0.5)  # to load the kernels
        began = time.monotonic()
        result = pdsc.solve(day, warm_start=morning, now=day.clock(morning.makespan / 2))
        seconds, past = time.monotonic() - began, result.instance.past
        assert past
        cells = f"{result.run['seconds_to_best']:.2f}", f"{seconds:.2f}", f"{result.gap:.1%}"
        yield common.table_row([name, day.customers - len(past.customers), *cells])


def _spread_out(day: pdsc.Instance) -> pdsc.Instance:
    """With stops of 5 minutes, and twice the time between the windows, so that trucks wait."""
    windows = day.opening_hours.copy()
    windows[1:] += windows[1:, :1]
    return day.replace(windows=windows, service_times=[0] + [5] * day.customers)


def _pyvrp() -> Any:
    return import_extra("pyvrp", "benchmark", "This comparison")


def _optional(client: Any) -> Any:
    kept = ("location", "delivery", "service_duration", "tw_early", "tw_late")
    return _pyvrp().Client(
        **{key: getattr(client, key) for key in kept}, prize=_PRIZE, required=False
    )


def _with_trucks(data: Any, **changes: int) -> Any:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(**changes)])


def _best_of(data: Any) -> Any:
    pyvrp = _pyvrp()
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(_BESIDE_SECONDS), collect_stats=False).best
    assert best.is_feasible()
    return best


PARTS = {part.__name__: part for part in (served, wages, short_shifts, small_wages, new_order)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: {', '.join(PARTS)}")
    parser.add_argument("--save", metavar="NAME", help="write benchmarks/results/NAME.md")
    arguments = parser.parse_args()
    lines = (line for name in arguments.parts or PARTS for line in chain(PARTS[name](), [""]))
    common.show(lines, arguments.save)


if __name__ == "__main__":
    main()
