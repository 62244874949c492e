"""Comparing fleets. A plan also serves any larger fleet, and a bound holds for any smaller one."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pdsc.batch.cases import Case
from pdsc.batch.study import Record, Study
from pdsc.verification import verify


class Fleet(NamedTuple):
    trucks: int
    drones: int
    coupling: bool

    def within(self, other: "Fleet") -> bool:
        """Whether the other fleet can do all that this one can."""
        coupling = self.coupling and self.drones > 1
        return (
            self.trucks <= other.trucks
            and self.drones <= other.drones
            and coupling <= other.coupling
        )


class Range(NamedTuple):
    """Where a fleet's optimum lies."""

    lower_bound: float
    makespan: float
    optimal: bool
    certified_bound: float = 0


class Answer(NamedTuple):
    fleet: Fleet
    makespan: float
    undecided: list[Fleet]  # the next smaller fleets, where they are not proven to be too slow
    certified: bool  # that they all are


def fleet_of(case: Case) -> Fleet:
    return Fleet(case.trucks, case.drones, case.coupling)


def share_between_fleets(study: Study, records: list[Record]) -> list[Record]:
    """Give each run the best plan and bound among the fleets of its instance and seed."""
    groups = defaultdict(list)
    for record in records:
        if record.status != "failed":
            groups[record.case.label, record.case.options.get("seed")].append(record)
    better = {r.case.name: _take_over(study, r, group) for group in groups.values() for r in group}
    return [better.get(record.case.name, record) for record in records]


def _take_over(study: Study, record: Record, group: list[Record]) -> Record:
    fleet = fleet_of(record.case)
    smaller = [record, *(other for other in group if fleet_of(other.case).within(fleet))]
    larger = [record, *(other for other in group if fleet.within(fleet_of(other.case)))]
    planner = min(smaller, key=lambda other: other.makespan or 0)
    prover = max(larger, key=lambda other: other.lower_bound or 0)
    if planner is record and prover is record:
        return record
    result = study.result(record.case)
    run = {
        **result.run,
        "own_makespan": record.own_makespan,
        "own_lower_bound": record.own_lower_bound,
    }
    for key, source in (("found_by", planner), ("proved_by", prover)):
        if source is not record:
            run[key] = f"run {source.case.name}"
    plan, bound = study.result(planner.case).plan, prover.lower_bound or 0
    result = dataclasses.replace(result, plan=plan, lower_bound=bound, status="optimal", run=run)
    if verify(result.instance, dataclasses.replace(result, certificate=None)):
        # The verifier knows when a gap counts as closed.
        result = dataclasses.replace(result, status="feasible")
    result.write(study.path(record.case))
    return Record.of(record.case, study.result(record.case))


def fleet_ranges(records: Iterable[Record]) -> dict[Fleet, Range]:
    """For the runs of one instance: the best of all seeds and all comparable fleets."""
    records = list(records)
    ranges = {}
    for fleet in sorted({fleet_of(record.case) for record in records}):
        makespans = [r.makespan for r in records if fleet_of(r.case).within(fleet)]
        bounds = [r.lower_bound or 0 for r in records if fleet.within(fleet_of(r.case))]
        makespan = min((value for value in makespans if value is not None), default=math.inf)
        optimal = any(r.status == "optimal" for r in records if fleet_of(r.case) == fleet)
        certified = max(r.certified_bound or 0 for r in records if fleet.within(fleet_of(r.case)))
        ranges[fleet] = Range(max(bounds), makespan, optimal or max(bounds) >= makespan, certified)
    return ranges


def smallest_fleets(ranges: dict[Fleet, Range], deadline: float, coupling: bool) -> list[Answer]:
    """The fleets that meet the deadline while no smaller one is known to."""
    fleets = [fleet for fleet in ranges if fleet.coupling == coupling]
    enough = [fleet for fleet in fleets if ranges[fleet].makespan <= deadline * (1 + 1e-12)]
    answers = []
    for fleet in enough:
        if not any(other != fleet and other.within(fleet) for other in enough):
            next_smaller = (
                fleet._replace(trucks=fleet.trucks - 1),
                fleet._replace(drones=fleet.drones - 1),
            )
            smaller = [other for other in next_smaller if other.trucks >= 1 and other.drones >= 0]
            undecided = [other for other in smaller if not too_slow(ranges, other, deadline)]
            certified = all(too_slow(ranges, other, deadline, certified=True) for other in smaller)
            answers.append(Answer(fleet, ranges[fleet].makespan, undecided, certified))
    return answers


def too_slow(
    ranges: dict[Fleet, Range], fleet: Fleet, deadline: float, certified: bool = False
) -> bool:
    """Whether a bound, or a certified one, proves that this fleet cannot meet the deadline."""
    larger = [ranges[other] for other in ranges if fleet.within(other)]
    return any((r.certified_bound if certified else r.lower_bound) > deadline for r in larger)
