"""Verify our stored plans again, against the public instances."""

import json
from typing import Any

import pdsc
from benchmarks.common import RESULTS
from benchmarks.suites import SUITES, Entry

STORED = ("orlab", "mincost")
BETTER = 1e-5  # published real values are rounded


def save(suite: str, runs: list[tuple[Entry, pdsc.Result]]) -> None:
    """A line per case. A mission is [customer, start, drones]; the instance gives its end."""
    lines = [
        {
            "case": entry.label,
            **({"objective": "cost", "cost": result.cost} if result.objective == "cost" else {}),
            "makespan": result.makespan,
            "lower_bound": result.lower_bound,
            "status": result.status,
            "tours": result.plan.tours,
            "missions": [[m.customer, m.start, m.drones] for m in result.plan.missions],
        }
        for entry, result in runs
    ]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    (RESULTS / f"{suite}-plans.jsonl").write_text(text)


def violations_by_case(suite: str) -> dict[str, list[pdsc.Violation]]:
    lines = (RESULTS / f"{suite}-plans.jsonl").read_text().splitlines()
    stored, found = {plan["case"]: plan for plan in map(json.loads, lines)}, {}
    for entry in SUITES[suite]():
        instance = entry.instance()
        found[entry.label] = pdsc.verify(instance, _document(instance, stored[entry.label]))
    return found


def _document(instance: pdsc.Instance, plan: dict[str, Any]) -> dict[str, Any]:
    missions = [
        {
            "customer": customer,
            "drones": drones,
            "start": start,
            "end": start + instance.drone_times[customer - 1, len(drones) - 1],
        }
        for customer, start, drones in plan["missions"]
    ]
    return plan | {"missions": missions}


def main() -> None:
    found = {case: wrong for suite in STORED for case, wrong in violations_by_case(suite).items()}
    for label, violations in found.items():
        for violation in violations:
            print(f"{label}: {violation}")
    print(
        f"{sum(not violations for violations in found.values())} of {len(found)} plans are valid."
    )
    raise SystemExit(any(found.values()))


if __name__ == "__main__":
    main()
