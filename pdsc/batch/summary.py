"""A study's table, and the lines of its summary that compare the fleets of a day."""

import math
from collections.abc import Iterator, Mapping

from pdsc.basics.wording import count, duration, number
from pdsc.batch.answers import CHEAPEST_NOT_EARLIEST, certification_line
from pdsc.batch.cases import Fleet
from pdsc.batch.days import Day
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


def day_lines(day: Day) -> Iterator[str]:
    about = day.about
    if day.has_question:
        yield from (f"{day.label}: {note}" for note in about.notes)
    for fleet, known in day.values.items():
        if known.value == math.inf:
            yield f"{day.label}: {fleet.title}: {why_no_plan(day, fleet)}"
    if about.deadline is not None:
        yield from _deadline_answers(day, about.deadline)
    if day.prices:
        yield from _money_answers(day, day.prices)
    if about.unpaid_time:
        yield f"  {about.unpaid_time}"


def why_no_plan(day: Day, fleet: Fleet) -> str:
    proven = day.values[fleet].lower_bound == math.inf
    if fleet in day.left_over:
        everyone = "proven: not everyone fits" if proven else "everyone may yet fit"
        return f"leaves {count(day.left_over[fleet], 'customer')} over ({everyone})"
    return "no plan exists (proven)" if proven else "no plan was found"


def _deadline_answers(day: Day, deadline: float) -> Iterator[str]:
    ranges, unit = day.times, day.about.time_unit
    for coupling, kind in _couplings(ranges):
        within = duration(deadline, unit)
        yield f"{day.label}: the smallest fleets{kind} that are back within {within}"
        answers, certified = smallest_fleets(ranges, deadline, coupling), []
        for fleet, makespan, undecided, checked in answers:
            proof = "proven: no smaller fleet can"
            if undecided:
                proof = f"not proven smallest: {' or '.join(map(str, undecided))} may do"
            else:
                certified += checked
            yield f"  {fleet}: {duration(makespan, unit)} ({proof})"
        fleets = [fleet for fleet in ranges if fleet.coupling == coupling]
        if not answers and all(too_slow(ranges, fleet, deadline) for fleet in fleets):
            certified = [too_slow(ranges, fleet, deadline, certified=True) for fleet in fleets]
            yield "  none of these fleets can (proven)"
        elif not answers:
            yield "  none of these fleets was found to (not proven)"
        elif day.about.objective == "cost":
            yield f"  {CHEAPEST_NOT_EARLIEST}"
        yield from (f"  {line}" for line in certification_line(certified))


def _money_answers(day: Day, prices: VehiclePrices) -> Iterator[str]:
    about, last = day.about, day.about.last_return
    timely = f" that is back within {duration(last, about.time_unit)}" if last < math.inf else ""
    each = f"at {number(prices.truck)} a truck and {number(prices.drone)} a drone"
    for coupling, kind in _couplings(day.costs):
        yield f"{day.label}: the cheapest fleet{kind}{timely}, {each}"
        own = {fleet: known for fleet, known in day.costs.items() if fleet.coupling == coupling}
        yield from cheapest_fleet(own, day.parts, prices)
    if not about.has_rates:
        yield "  Driving and flying count as free; see --truck-cost and --drone-cost."


def _couplings(ranges: dict[Fleet, Range]) -> Iterator[tuple[bool, str]]:
    """Each with the words that tell it from the other."""
    settings = sorted({fleet.coupling for fleet in ranges}, reverse=True)
    for coupling in settings:
        kind = " with coupling" if coupling else " without coupling"
        yield coupling, "" if settings == [True] else kind
