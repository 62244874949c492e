"""A study's table, and its answer to the question of which fleet is enough."""

import math
from collections.abc import Iterator, Mapping

from pdsc.basics.wording import count, duration, number
from pdsc.batch.cases import Fleet
from pdsc.batch.fleets import Range, smallest_fleets, too_slow
from pdsc.batch.money import VehiclePrices, cheapest_fleet
from pdsc.batch.study import Record, Study
from pdsc.plan import plain
from pdsc.report.sheets import csv_text

_COLUMNS = (
    "instance trucks drones coupling seed status makespan lower_bound gap seconds "
    "own_makespan own_lower_bound plan error certified_bound objective cost own_cost fleet_price "
    "model warm_start valid_inequality max_formation time_limit seconds_to_best"
)
_CERTIFIED = "  The bounds behind this are certified."
_STATED = "  Some bounds behind this are only stated, not certified; see --certify."


def results_table(
    study: Study, records: list[Record], unreadable: Mapping[str, str], prices: VehiclePrices | None
) -> str:
    """The parts of the cost, and what is left over, have columns only where there are any."""
    columns = _COLUMNS.split()
    columns += dict.fromkeys(f"cost_of_{part}" for record in records for part in record.cost_parts)
    columns += ["left_over", "left_over_bound"] * any(record.left_over for record in records)
    rows: list[dict[str, object]] = [
        {"instance": label, "status": "failed", "error": error}
        for label, error in unreadable.items()
    ]
    for record in records:
        case, value = record.case, record.value
        row = vars(record) | {
            **{f"cost_of_{part}": paid for part, paid in record.cost_parts.items()},
            "instance": case.label,
            "trucks": case.trucks,
            "drones": case.drones,
            "coupling": "yes" if case.coupling else "no",
            "seed": case.options.get("seed"),
            "fleet_price": prices and plain(prices.of(record.fleet)),
            **case.method._asdict(),
            "valid_inequality": "yes" if case.method.valid_inequality else "no",
            "time_limit": plain(case.options["time_limit"]),
        }
        if value < math.inf:
            row["gap"] = round(1 - (record.lower_bound or 0) / value, 6) if value else 0
            row["plan"] = study.path(case).relative_to(study.folder).as_posix()
        rows.append(row)
    return csv_text(columns, ([row.get(column) for column in columns] for row in rows))


def fewest_left_over(records: list[Record]) -> dict[Fleet, int]:
    """Customers, for each fleet with a run that leaves some."""
    ordered = sorted(records, key=lambda record: -record.left_over)
    return {record.fleet: record.left_over for record in ordered if record.left_over}


def fleets_without_plan(
    label: str, ranges: dict[Fleet, Range], left_over: Mapping[Fleet, int]
) -> Iterator[str]:
    for fleet, known in ranges.items():
        if known.value == math.inf:
            proven = known.lower_bound == math.inf
            verdict = "no plan exists (proven)" if proven else "no plan was found"
            if fleet in left_over:
                everyone = "proven: not everyone fits" if proven else "everyone may yet fit"
                verdict = f"leaves {count(left_over[fleet], 'customer')} over ({everyone})"
            yield f"{label}: {fleet}{'' if fleet.coupling else ', no coupling'}: {verdict}"


def deadline_answers(
    label: str, ranges: dict[Fleet, Range], deadline: float, unit: str
) -> Iterator[str]:
    for coupling, kind in _couplings(ranges):
        yield f"{label}: the smallest fleets{kind} that are back within {duration(deadline, unit)}"
        answers = smallest_fleets(ranges, deadline, coupling)
        for fleet, makespan, undecided, _ in answers:
            doubts = " or ".join(map(str, undecided))
            proof = (
                f"not proven smallest: {doubts} may do"
                if doubts
                else "proven: no smaller fleet can"
            )
            yield f"  {fleet}: {duration(makespan, unit)} ({proof})"
        fleets = [fleet for fleet in ranges if fleet.coupling == coupling]
        proven = [answer.certified for answer in answers if not answer.undecided]
        if not answers and all(too_slow(ranges, fleet, deadline) for fleet in fleets):
            proven = [all(too_slow(ranges, fleet, deadline, certified=True) for fleet in fleets)]
            yield "  none of these fleets can (proven)"
        elif not answers:
            yield "  none of these fleets was found to (not proven)"
        if proven:
            yield _CERTIFIED if all(proven) else _STATED


def money_answers(
    label: str,
    costs: dict[Fleet, Range],
    parts: Mapping[Fleet, Mapping[str, float]],
    prices: VehiclePrices,
    deadline: float,
    unit: str,
) -> Iterator[str]:
    timely = f" that is back within {duration(deadline, unit)}" if deadline < math.inf else ""
    each = f"at {number(prices.truck)} a truck and {number(prices.drone)} a drone"
    for coupling, kind in _couplings(costs):
        yield f"{label}: the cheapest fleet{kind}{timely}, {each}"
        own = {fleet: known for fleet, known in costs.items() if fleet.coupling == coupling}
        yield from cheapest_fleet(own, parts, prices)


def _couplings(ranges: dict[Fleet, Range]) -> Iterator[tuple[bool, str]]:
    """Each with the words that tell it from the other."""
    settings = sorted({fleet.coupling for fleet in ranges}, reverse=True)
    for coupling in settings:
        kind = " with coupling" if coupling else " without coupling"
        yield coupling, "" if settings == [True] else kind
