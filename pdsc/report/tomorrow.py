"""The customers that a plan leaves over, as a list that pdsc reads again."""

import math
from collections.abc import Callable

from pdsc.basics.clock_times import MINUTES_PER_UNIT
from pdsc.errors import InputError
from pdsc.formats.lists.priorities import LARGER_FIRST
from pdsc.formats.lists.unread import WHY_LEFT_OVER
from pdsc.instance import Instance
from pdsc.plan import plain
from pdsc.report.sheets import csv_text
from pdsc.result import Result


def left_over_list(result: Result) -> str:
    """The depot comes first, without its shift, as tomorrow's may be another."""
    columns, obstacles = _columns(result.instance), result._obstacles
    columns[WHY_LEFT_OVER] = lambda node: obstacles[node].reason if node else None
    rows = ([cell(node) for cell in columns.values()] for node in (0, *result.plan.left_over))
    return csv_text(list(columns), rows)


def _columns(instance: Instance) -> dict[str, Callable[[int], object]]:
    if (places := instance.coordinates) is None:
        raise InputError("--left-over needs an instance with positions; the plan names them too")
    minutes, (opens, closes) = MINUTES_PER_UNIT.get(instance.time_unit, 1), instance.opening_hours.T
    reasons = instance.no_fly_reasons or ()

    def of_customers(cell: Callable[[int], object]) -> Callable[[int], object]:
        return lambda node: cell(node) if node else None

    def moment(time: float) -> object:
        return instance.clock(time, seconds=bool(time * minutes % 1)) or plain(time * minutes)

    first, second = ("latitude", "longitude") if instance.geographic else ("x (km)", "y (km)")
    columns: dict[str, Callable[[int], object]] = {
        "name": instance.label,
        "type": lambda node: "customer" if node else "depot",
        first: lambda node: plain(places[node, 0]),
        second: lambda node: plain(places[node, 1]),
    }
    if instance.ids:
        columns["id"] = instance.ids.__getitem__
    if instance.addresses:
        columns["address"] = instance.addresses.__getitem__
    if (weights := instance.weights) is not None:
        columns["weight (kg)"] = of_customers(lambda node: plain(weights[node]))
    if instance.service_times is not None:
        columns["service (min)"] = of_customers(lambda v: plain(instance.stop_times[v] * minutes))
    if instance.day_rules.windows:
        unit = "" if instance.start else " (min)"
        columns[f"earliest{unit}"] = of_customers(lambda v: moment(opens[v]) if opens[v] else None)
        columns[f"latest{unit}"] = of_customers(
            lambda node: moment(closes[node]) if closes[node] < math.inf else None
        )
    if "marked" in reasons:
        columns["truck only"] = of_customers(lambda v: "yes" if reasons[v] == "marked" else "no")
    if instance.priorities is not None:
        columns[LARGER_FIRST] = of_customers(lambda node: plain(instance.worths[node]))
    return columns
