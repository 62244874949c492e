"""Each vehicle's stops as JSON, for a program that dispatches them."""

import math
from typing import Any

from pdsc.formats.text.json_text import dump_json
from pdsc.plan import plain
from pdsc.report.stops import Stop, vehicle_stops
from pdsc.result import Result

_FORMAT = "pdsc-stops"


def stops_json(result: Result) -> str:
    instance, left_over = result.instance, result._obstacles.items()
    vehicles = [
        {"vehicle": vehicle, "stops": [_stop(result, stop) for stop in stops]}
        for vehicle, stops in vehicle_stops(result).items()
    ]
    document = {"format": _FORMAT, "version": 1, "name": instance.name}
    document |= {"start": instance.start, "time_unit": instance.time_unit, "vehicles": vehicles}
    document["left_over"] = [
        _place(result, customer) | {"rule": misfit.rule, "reason": misfit.reason}
        for customer, misfit in left_over
    ]
    return dump_json(document) + "\n"


def _place(result: Result, node: int) -> dict[str, Any]:
    instance = result.instance
    place: dict[str, Any] = {"customer": node, "name": instance.label(node)}
    place |= {"id": None, "address": None} | instance.order(node)
    if instance.coordinates is not None:
        axes = ("latitude", "longitude") if instance.geographic else ("x", "y")
        place |= dict(zip(axes, instance.coordinates[node].tolist(), strict=True))
    has_parcel = node and instance.weights is not None
    return place | {"weight": plain(instance.weights[node]) if has_parcel else None}  # type: ignore[index]


def _stop(result: Result, stop: Stop) -> dict[str, Any]:
    instance = result.instance
    opens, closes = instance.opening_hours[stop.node].tolist()
    times = {"departure": stop.departure, "launch": stop.launch, "arrival": stop.arrival}
    times |= {"served": stop.served if stop.node else None, "done": stop.done}
    times |= {"earliest": opens or None, "latest": closes if closes < math.inf else None}
    entry = {"activity": stop.activity, **_place(result, stop.node)}
    entry["load"] = None if stop.load is None else plain(stop.load)
    entry["partner_drones"] = list(stop.partners)
    for name, time in times.items():
        entry[name] = None if time is None else plain(time)
        entry[f"{name}_clock"] = None if time is None else instance.clock(time, seconds=True)
    return entry
