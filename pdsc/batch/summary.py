"""A study's table, and its answer to the question of which fleet is enough."""

import math
from collections.abc import Iterator, Mapping

from pdsc.basics.wording import count, duration
from pdsc.batch.fleets import Fleet, Range, smallest_fleets, too_slow
from pdsc.batch.study import Record, Study
from pdsc.report.sheets import csv_text

_COLUMNS = (
    "instance trucks drones coupling seed status makespan lower_bound gap seconds "
    "own_makespan own_lower_bound plan error certified_bound"
)
_CERTIFIED = "  The bounds behind this are certified."
_STATED = "  Some bounds behind this are only stated, not certified; see --certify."


def results_table(study: Study, records: list[Record], unreadable: Mapping[str, str]) -> str:
    columns = _COLUMNS.split()
    rows: list[dict[str, object]] = [
        {"instance": label, "status": "failed", "error": error}
        for label, error in unreadable.items()
    ]
    for record in records:
        case, makespan = record.case, record.makespan
        row = vars(record) | {
            "instance": case.label,
            "trucks": case.trucks,
            "drones": case.drones,
            "coupling": "yes" if case.coupling else "no",
            "seed": case.options.get("seed"),
        }
        if makespan is not None:
            row["gap"] = round(1 - (record.lower_bound or 0) / makespan, 6) if makespan else 0
            row["plan"] = study.path(case).relative_to(study.folder).as_posix()
        rows.append(row)
    return csv_text(columns, ([row.get(column) for column in columns] for row in rows))


def fleets_without_plan(label: str, ranges: dict[Fleet, Range]) -> Iterator[str]:
    for fleet, known in ranges.items():
        if known.makespan == math.inf:
            verdict = (
                "no plan exists (proven)" if known.lower_bound == math.inf else "no plan was found"
            )
            yield f"{label}: {_fleet(fleet)}{'' if fleet.coupling else ', no coupling'}: {verdict}"


def deadline_answers(
    label: str, ranges: dict[Fleet, Range], deadline: float, unit: str
) -> Iterator[str]:
    settings = sorted({fleet.coupling for fleet in ranges}, reverse=True)
    for coupling in settings:
        kind = "" if settings == [True] else " with coupling" if coupling else " without coupling"
        yield f"{label}: the smallest fleets{kind} that are back within {duration(deadline, unit)}"
        answers = smallest_fleets(ranges, deadline, coupling)
        for fleet, makespan, undecided, _ in answers:
            doubts = " or ".join(map(_fleet, undecided))
            proof = (
                f"not proven smallest: {doubts} may do"
                if doubts
                else "proven: no smaller fleet can"
            )
            yield f"  {_fleet(fleet)}: {duration(makespan, unit)} ({proof})"
        fleets = [fleet for fleet in ranges if fleet.coupling == coupling]
        proven = [answer.certified for answer in answers if not answer.undecided]
        if not answers and all(too_slow(ranges, fleet, deadline) for fleet in fleets):
            proven = [all(too_slow(ranges, fleet, deadline, certified=True) for fleet in fleets)]
            yield "  none of these fleets can (proven)"
        elif not answers:
            yield "  none of these fleets was found to (not proven)"
        if proven:
            yield _CERTIFIED if all(proven) else _STATED


def _fleet(fleet: Fleet) -> str:
    return f"{count(fleet.trucks, 'truck')} and {count(fleet.drones, 'drone')}"
