"""Comparing fleets. A plan also serves any larger fleet, and a bound holds for any smaller one."""

import dataclasses
import math
from collections import defaultdict
from typing import NamedTuple

from pdsc.batch.cases import Fleet
from pdsc.batch.study import Record, Study
from pdsc.verification import verify
from pdsc_verifier.tolerance import OPTIMALITY_GAP, exceeds


class Range(NamedTuple):
    """Where a fleet's optimum lies."""

    lower_bound: float
    value: float
    optimal: bool
    certified_bound: float = 0

    @property
    def least(self) -> float:
        """The bound, without the gap that counts as closed."""
        return self.value if self.optimal else self.lower_bound

    def plus(self, amount: float) -> "Range":
        bound, value, optimal, certified = self
        return Range(bound + amount, value + amount, optimal, certified + amount)


class SmallestFleet(NamedTuple):
    fleet: Fleet
    makespan: float
    undecided: list[Fleet]  # the next smaller fleets, where they are not proven to be too slow
    certified: list[bool]  # for each of the next smaller fleets, that it is too slow


def size(fleet: Fleet) -> tuple[int, int, bool]:
    return fleet.trucks, fleet.drones, not fleet.coupling


def best_fleet(ranges: dict[Fleet, Range]) -> Fleet | None:
    """The smallest fleet of the least value. None if no fleet has a plan."""
    least = min(known.value for known in ranges.values())
    tied = (f for f, known in ranges.items() if known.value * (1 - OPTIMALITY_GAP) <= least)
    return min(tied, key=size) if least < math.inf else None


def rivals_of(best: Fleet, ranges: dict[Fleet, Range]) -> list[Fleet]:
    """Those that are not proven to be no better, the most promising first."""
    beaten = ranges[best].value * (1 - OPTIMALITY_GAP)
    rivals = (fleet for fleet, known in ranges.items() if fleet != best and known.least < beaten)
    return sorted(rivals, key=lambda fleet: ranges[fleet].least)


def share_between_fleets(study: Study, records: list[Record]) -> list[Record]:
    """Give each run the best plan and bound among the fleets of its instance, method and seed."""
    groups = defaultdict(list)
    for record in records:
        if record.status != "failed" and not record.left_over:
            case = record.case
            groups[case.label, case.method, case.options.get("seed")].append(record)
    better = {r.case.name: _take_over(study, r, group) for group in groups.values() for r in group}
    return [better.get(record.case.name, record) for record in records]


def _take_over(study: Study, record: Record, group: list[Record]) -> Record:
    fleet = record.fleet
    smaller = [record, *(other for other in group if other.fleet.within(fleet))]
    larger = [record, *(other for other in group if fleet.within(other.fleet))]
    planner = min(smaller, key=lambda other: other.value)
    prover = max(larger, key=lambda other: other.lower_bound or 0)
    if planner is record and prover is record:
        return record
    result = study.result(record.case)
    run = {
        **result.run,
        "own_makespan": record.own_makespan,
        "own_cost": record.own_cost,
        "own_lower_bound": record.own_lower_bound,
    }
    for key, source in (("found_by", planner), ("proved_by", prover)):
        if source is not record:
            run[key] = f"run {source.case.name}"
    planned, bound = study.result(planner.case), prover.lower_bound or 0
    result = dataclasses.replace(result, plan=planned.plan, shapes=planned.shapes)
    result = dataclasses.replace(result, lower_bound=bound, status="optimal", run=run)
    if verify(result.instance, dataclasses.replace(result, certificate=None)):
        # The verifier knows when a gap counts as closed.
        result = dataclasses.replace(result, status="feasible")
    result.write(study.path(record.case))
    return Record.of(record.case, study.result(record.case))


def fleet_ranges(records: list[Record]) -> dict[Fleet, Range]:
    """For the runs of one instance: the best of all seeds and all comparable fleets."""
    ranges = {}
    for fleet in sorted({record.fleet for record in records}):
        larger = [record for record in records if fleet.within(record.fleet)]
        value = min(record.value for record in records if record.fleet.within(fleet))
        bound = max(record.lower_bound or 0 for record in larger)
        optimal = any(record.status == "optimal" for record in records if record.fleet == fleet)
        certified = max(record.certified_bound or 0 for record in larger)
        ranges[fleet] = Range(bound, value, optimal or bound >= value, certified)
    return ranges


def makespan_ranges(records: list[Record]) -> dict[Fleet, Range]:
    """Of the makespan, a run for the cost tells only its plan's, or that there is no plan."""

    def timed(record: Record) -> Record:
        if record.objective != "cost":
            return record
        return Record(record.case, "feasible", record.makespan)

    return fleet_ranges(list(map(timed, records)))


def in_time(makespan: float | None, deadline: float) -> bool:
    return makespan is not None and makespan < math.inf and not exceeds(makespan, deadline)


def smallest_fleets(
    ranges: dict[Fleet, Range], deadline: float, coupling: bool
) -> list[SmallestFleet]:
    """The fleets that meet the deadline while no smaller one is known to."""
    fleets = [fleet for fleet in ranges if fleet.coupling == coupling]
    enough = [fleet for fleet in fleets if in_time(ranges[fleet].value, deadline)]
    answers = []
    for fleet in enough:
        if not any(other != fleet and other.within(fleet) for other in enough):
            smaller = next_smaller(fleet)
            undecided = [other for other in smaller if not too_slow(ranges, other, deadline)]
            certified = [too_slow(ranges, other, deadline, certified=True) for other in smaller]
            answers.append(SmallestFleet(fleet, ranges[fleet].value, undecided, certified))
    return answers


def next_smaller(fleet: Fleet) -> list[Fleet]:
    fewer = fleet._replace(trucks=fleet.trucks - 1), fleet._replace(drones=fleet.drones - 1)
    return [other for other in fewer if other.trucks >= 1 and other.drones >= 0]


def too_slow(
    ranges: dict[Fleet, Range], fleet: Fleet, deadline: float, certified: bool = False
) -> bool:
    """Whether a bound, or a certified one, proves that this fleet cannot meet the deadline."""
    larger = [ranges[other] for other in ranges if fleet.within(other)]
    return any((r.certified_bound if certified else r.lower_bound) > deadline for r in larger)
