"""The part of the page that a driver takes along: a section, and a printed page, per vehicle."""

from collections.abc import Callable, Iterator
from html import escape

from pdsc.basics.wording import count, one_line
from pdsc.plan.launches import turnaround_of
from pdsc.report.page_map import PageMap
from pdsc.report.stops import Stop, moment, vehicle_stops, weight_text, window_text
from pdsc.result import Result

_ROWS_PER_TABLE = 24  # so that one fits under a map, and every page says whose stops these are

Columns = dict[str, Callable[[Stop], str]]


def stop_lists(result: Result, maps: PageMap | None) -> Iterator[str]:
    instance = result.instance
    for vehicle, stops in vehicle_stops(result).items():
        columns = _columns(result, flies=vehicle.startswith("Drone"))
        head = "<thead><tr><th>#<th>" + "<th>".join(columns) + "</thead>"
        rows = [
            f'<tr class="{stop.activity}"><td>{order}'
            + "".join(f"<td>{escape(cell(stop))}" for cell in columns.values())
            for order, stop in enumerate(stops, 1)
        ]
        parcels = count(sum(bool(stop.node) for stop in stops), "parcel")
        summary = (
            f"{parcels}, {moment(result, stops[0].departure)} to {moment(result, stops[-1].done)}"
        )
        if instance.truck_capacity is not None and vehicle.startswith("Truck"):
            summary += f"; first load {weight_text(instance, stops[0].load or 0)}"
        yield f'<section class="vehicle{" long" * (len(rows) > _ROWS_PER_TABLE)}">'
        if maps and vehicle.startswith("Truck"):
            yield from maps.of_truck(int(vehicle.split()[-1]))
        for first in range(0, len(rows), _ROWS_PER_TABLE):
            caption = f'{vehicle} <span class="quiet">{"continued" if first else summary}</span>'
            body = "".join(rows[first : first + _ROWS_PER_TABLE])
            yield f"<table><caption>{caption}</caption>{head}{body}</table>"
        yield "</section>"


def _columns(result: Result, flies: bool) -> Columns:
    instance, timed = result.instance, result.instance.day_rules.windows

    def name(stop: Stop) -> str:
        return one_line(instance.label(stop.node)) + stop.label_suffix

    def served(stop: Stop) -> str:
        return moment(result, stop.served) if stop.node else ""

    readied = flies and turnaround_of(instance) > 0
    columns: Columns = {"Customer": name}
    if instance.ids:
        columns["Id"] = lambda stop: one_line(instance.order(stop.node).get("id", ""))
    if instance.addresses and instance.addresses != instance.names:
        columns["Address"] = lambda stop: one_line(instance.order(stop.node).get("address", ""))
    columns["Readied" if readied else "Leaves"] = lambda stop: moment(result, stop.departure)
    if readied:
        columns["Launches"] = lambda stop: moment(result, stop.launch or 0)
    if flies:
        columns |= {"Drops": served} if timed else {}
        columns["Back"] = lambda stop: moment(result, stop.arrival)
    else:
        columns["Arrives"] = lambda stop: moment(result, stop.arrival)
        columns |= {"Serves": served} if timed else {}
    if timed:
        columns["Window"] = lambda stop: window_text(result, stop.node) if stop.node else ""
    if flies:
        columns["With"] = lambda stop: ", ".join(map(str, stop.partners))
    elif instance.truck_capacity is not None:
        columns["On board"] = lambda stop: weight_text(instance, stop.load) if stop.load else ""
    return columns
