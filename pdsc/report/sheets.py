"""Tables for spreadsheets."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

from pdsc.basics.wording import one_line
from pdsc.plan import plain
from pdsc.plan.launches import turnaround_of
from pdsc.report.stops import vehicle_stops
from pdsc.result import Result

_COLUMNS = ("vehicle", "order", "customer", "name", "departure", "arrival", "partner_drones")
_DAY_COLUMNS = ("activity", "served", "earliest", "latest", "load")
_CLOCK_COLUMNS = tuple(f"{name}_clock" for name in ("departure", "arrival", *_DAY_COLUMNS[1:4]))
_FORMULA = re.compile(r"""(^|;)(?=[ "]*[-=+@\uff1d\uff0b\uff0d\uff20])""")


def csv_text(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(titles)
    writer.writerows(map(_inert, row) for row in rows)
    text = buffer.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to read UTF-8


def dispatch_sheet(result: Result) -> str:
    """A real day has further columns, and one with a start has the clock's too.

    The drones' launch follows where there is a turnaround, and then any id and address.
    """
    instance, rows = result.instance, []
    titles = _COLUMNS + _DAY_COLUMNS * bool(instance.day_rules or instance.start)
    titles += _CLOCK_COLUMNS * bool(instance.start)
    launches = ("launch", "launch_clock") if instance.start else ("launch",)
    launch_titles = launches if turnaround_of(instance) else ()
    order_titles = ("id",) * bool(instance.ids) + ("address",) * bool(instance.addresses)
    for vehicle, stops in vehicle_stops(result).items():
        for order, stop in enumerate(stops, 1):
            opens, closes = instance.opening_hours[stop.node].tolist()
            times = [stop.departure, stop.arrival, stop.served, opens or math.inf, closes]
            row = [vehicle, order, stop.node, instance.label(stop.node), *map(_figure, times[:2])]
            row += [
                " ".join(map(str, stop.partners)),
                stop.activity,
                *map(_figure, [*times[2:], stop.load]),
            ]
            row += [
                instance.clock(time, seconds=True) if time < math.inf else None for time in times
            ]
            clock = None if stop.launch is None else instance.clock(stop.launch, seconds=True)
            rows.append(row[: len(titles)] + [_figure(stop.launch), clock][: len(launch_titles)])
            rows[-1] += map(instance.order(stop.node).get, order_titles)
    return csv_text(titles + launch_titles + order_titles, rows)


def _figure(value: float | None) -> float | None:
    return None if value is None or value == math.inf else plain(float(f"{value:.10g}"))


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front.

    So does text behind a semicolon, at which some spreadsheets split a cell. Tabs and line
    breaks, at which others do, become spaces like any control character.
    """
    if not isinstance(cell, str):
        return cell
    return _FORMULA.sub(r"\1'", one_line(cell))
