"""The samples on which the paper's models are measured, and the figures of those runs."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import pdsc
from benchmarks import common
from benchmarks.suites import Entry, orlab
from pdsc.formats.text.files import write_atomically

TIME_LIMIT = 30
STORE = common.RESULTS / "models.jsonl"


class Variant(NamedTuple):
    model: str
    inequality: bool = True
    warm: bool = True
    as_printed: bool = False

    def __str__(self) -> str:
        remarks = {"no inequality": not self.inequality, "cold": not self.warm}
        remarks["as printed"] = self.as_printed
        return ", ".join([self.model.upper(), *(text for text in remarks if remarks[text])])


class Figures(NamedTuple):
    bound: float
    plan: float | None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    history: Any = ()  # seconds, makespan and bound

    @property
    def proven(self) -> bool:
        return self.bound == self.plan


Measured = dict[tuple[str, Variant], Figures]  # by the case's label
CP1, CP2, CP3, MILP = map(Variant, ("cp1", "cp2", "cp3", "milp"))


def bare(variant: Variant) -> Variant:
    return variant._replace(inequality=False)


def cold(variant: Variant) -> Variant:
    return variant._replace(warm=False)


def as_printed(variant: Variant) -> Variant:
    return variant._replace(as_printed=True)


@cache
def optima() -> dict[str, float]:
    """As the defaults have proven them. Some lie below the data's best known plans."""
    rows = map(json.loads, (common.RESULTS / "orlab-plans.jsonl").read_text().splitlines())
    return {row["case"]: row["makespan"] for row in rows if row["status"] == "optimal"}


def cases(size: str, one_truck: bool, every: int = 1, first: int = 0) -> list[Entry]:
    """In the order of the paper's tables."""
    found = [
        entry
        for entry in orlab()
        if entry.group.startswith(size) and (entry.options["trucks"] == 1) == one_truck
    ]
    by_table = sorted(found, key=lambda entry: entry.options["trucks"])
    if one_truck:
        return by_table[first::every]
    # Each table begins one instance further on, so that the tables' samples differ.
    return [e for at, e in enumerate(by_table) if (at - e.options["trucks"]) % every == first]


def wanted() -> Iterator[tuple[Entry, Variant]]:
    samples: list[tuple[list[Entry], list[Variant]]] = [
        (cases("small", True), [CP1]),
        (cases("small", False), [CP3]),
        (cases("large", True, 5), [CP1]),
        (cases("large", False, 5), [CP2, CP3]),
        (cases("large", True, 10, 2), [CP1]),
        (cases("large", False, 10, 2), [CP2, CP3]),
        (cases("small", True, 5), [MILP, as_printed(CP1), bare(CP1), bare(MILP)]),
        (cases("small", False, 5), [MILP, CP2, as_printed(CP2), as_printed(CP3)]),
        (cases("large", True, 5), [as_printed(CP1), bare(CP1)]),
        (cases("large", False, 10), [as_printed(CP2), as_printed(CP3)]),
        (cases("small", True, 5) + cases("large", True, 10), [cold(CP1)]),
        (cases("small", False, 5), [cold(CP3)]),
        (cases("large", False, 10), [cold(CP2)]),
    ]
    for entries, variants in samples:
        yield from ((entry, variant) for entry in entries for variant in variants)


def measure(afresh: bool) -> Measured:
    """Whatever the store lacks. It is saved after each run."""
    lines = STORE.read_text().splitlines() if STORE.exists() and not afresh else []
    measured = {
        (row["case"], Variant(*row["variant"])): Figures(*row["figures"])
        for row in map(json.loads, lines)
    }
    for entry, variant in wanted():
        if (entry.label, variant) not in measured:
            figures = measured[entry.label, variant] = _run(entry, variant)
            row = {"case": entry.label, "variant": variant, "figures": figures}
            lines.append(json.dumps(row | {"machine": common.machine()}))
            write_atomically(STORE, "\n".join(lines) + "\n")
            print(entry.label, variant, *figures[:3], flush=True)
    return measured


def machines() -> set[str]:
    return {json.loads(line)["machine"] for line in STORE.read_text().splitlines()}


def _run(entry: Entry, variant: Variant) -> Figures:
    options = {
        "model": variant.model,
        "warm_start": "rnr" if variant.warm else "none",
        "valid_inequality": variant.inequality,
        "as_printed": variant.as_printed,
        "time_limit": TIME_LIMIT,
        "tidy": False,
    }
    ((_, record, result),) = common.run_entries([(entry, options)])
    if record.lower_bound is None or record.seconds is None:
        raise pdsc.InternalError(f"{entry.label}, {variant}: {record.error}")
    if not record.lower_bound <= optima()[entry.label] <= record.value:
        figures = [record.lower_bound, record.value]
        raise pdsc.InternalError(f"{entry.label}, {variant}: {figures} leaves out the optimum")
    history = result.run["history"] if result else []
    return Figures(
        record.lower_bound, record.makespan, record.seconds, record.seconds_to_best, history
    )
