"""Seconds to a proof beside VRPSolverEasy, on the CVRP files and a quarter of Solomon's."""

import itertools
import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import pdsc
from benchmarks import common, suites
from pdsc.errors import import_extra

_PROOFS = 0, 2  # its statuses for an optimal plan, and for none under the cutoff
_TENTHS = 10  # Solomon's legs have one decimal, and whole numbers let it round its bounds up
_METHOD = """\
VRPSolverEasy has one core and its own LP solver, CLP, and is given our plan as its cutoff.
pdsc has two cores, and finds that plan itself. A case without a proof counts as the time limit."""


def main() -> None:
    common.run_comparison(__doc__, _compare, time_limit=40)


def _compare(limit: float) -> Iterator[str]:
    solver = import_extra("VRPSolverEasy.src.solver", "benchmark", "This comparison")
    entries = [*suites.cvrp(), *list(suites.solomon())[::4]]
    options = {"time_limit": limit, "tidy": False}
    runs = list(common.run_entries([(entry, options) for entry in entries]))
    yield from (_METHOD, "")
    yield from common.markdown_table(("Case", "Our plan", "pdsc, s", "VRPSolverEasy, s"), [])
    seconds = []
    for entry, record, result in runs:
        if not result:
            raise SystemExit(f"{entry.label} failed: {record.error}")
        ours = result.run["seconds"] if result.status == "optimal" else np.inf
        seconds.append([ours, _seconds_to_proof(solver.Model(), result, limit)])
        cells = (f"{own:.2f}" if own < np.inf else "no proof" for own in seconds[-1])
        yield common.table_row([entry.label, f"{result.value:g}", *cells])
    yield common.table_row(["Proven", "", *np.isfinite(seconds).sum(axis=0)])
    means = [statistics.geometric_mean(own) for own in np.minimum(seconds, limit).T]
    yield common.table_row(["Geometric mean", "", *(f"{mean:.2f}" for mean in means)])
    yield from ("", f"pdsc takes {means[0] / means[1]:.2f} of the seconds.")


def _seconds_to_proof(model: Any, result: pdsc.Result, limit: float) -> float:
    """Infinite if there is none."""
    day = result.instance
    assert day.weights is not None and day.truck_capacity
    timed, nodes = day.day_rules.windows, np.arange(day.customers + 1)
    scale = _TENTHS if timed else 1
    legs = np.rint(scale * day.driving_times(nodes[:, None], nodes)).tolist()
    stops = (scale * day.stop_times).tolist()
    windows: list[dict[str, float]] = [{} for _ in nodes]
    for node, (opens, closes) in enumerate((scale * day.opening_hours).tolist() if timed else ()):
        windows[node] = {"tw_begin": opens, "tw_end": closes + stops[node]}  # to hold the service

    fleet = {"capacity": int(day.truck_capacity), "max_number": day.customers}
    model.add_vehicle_type(1, 0, 0, var_cost_dist=1, **fleet, **windows[0])
    model.add_depot(0, **windows[0])
    for node in nodes[1:].tolist():
        load = int(day.weights[node])
        model.add_customer(node, service_time=stops[node], demand=load, **windows[node])
    for one, other in itertools.combinations(nodes.tolist(), 2):
        model.add_link(one, other, distance=legs[one][other], time=legs[one][other] * timed)
    model.set_parameters(time_limit=limit, upper_bound=round(scale * result.value), print_level=-2)
    began = time.monotonic()
    model.solve()
    return time.monotonic() - began if model.status in _PROOFS else np.inf


if __name__ == "__main__":
    main()
