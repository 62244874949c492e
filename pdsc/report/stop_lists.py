"""The part of the page that a driver takes along: a sheet for each vehicle."""

from collections.abc import Iterator

from pdsc.basics.wording import count
from pdsc.plan.launches import turnaround_of
from pdsc.report import markup
from pdsc.report.page_map import PageMap
from pdsc.report.stops import (
    Stop,
    moment,
    place_text,
    vehicle_key,
    vehicle_stops,
    weight_text,
    window_text,
)
from pdsc.result import Result

Cells = dict[str, str]

# In the order of a stop's events.
_PLACE = {"#": "order", "Customer": "name", "Id": "words", "Address": "words", "Position": ""}
_OF_TRUCKS = ("Parcel", "Window", "Arrives", "Serves", "Leaves", "On board")
_OF_DRONES = ("Parcel", "Window", "Readied", "Launches", "Drops", "Back", "With")
_INVALID = '<strong class="void">This plan is invalid. Do not dispatch it.</strong>'
_PRINTING = (
    '<p class="printing"><button value="print" hidden>Print this sheet</button> '
    '<span class="quiet">Printing now gives this sheet alone.</span> '
    '<a href="#top">Whole plan</a></p>'
)


def sheet_links(result: Result) -> Iterator[str]:
    yield '<nav aria-label="Sheets"><span class="quiet">Sheets:</span>'
    yield from (f'<a href="#{vehicle_key(name)}">{name}</a>' for name in vehicle_stops(result))
    yield "</nav>"


def stop_lists(result: Result, maps: PageMap | None, is_valid: bool) -> Iterator[str]:
    instance, warning = result.instance, "" if is_valid else _INVALID
    plan = markup.text(instance.name)
    unit = markup.text(f" ({instance.time_unit})" if instance.time_unit else "")
    timing = "" if instance.start else f", timed from the start{unit}"
    for vehicle, stops in vehicle_stops(result).items():
        flies = vehicle.startswith("Drone")
        parcels = count(sum(bool(stop.node) for stop in stops), "parcel")
        hours = f"{moment(result, stops[0].departure)} to {moment(result, stops[-1].done)}"
        yield f'<section class="vehicle" id="{vehicle_key(vehicle)}"><h3>{vehicle}</h3>'
        yield f"<p>{plan}{': ' * bool(plan)}{parcels}, {hours}{timing}. {warning}</p>{_PRINTING}"
        if maps and not flies:
            yield from maps.of_truck(int(vehicle.split()[-1]))
        events = _flights(result, stops) if flies else _tour(result, stops)
        rows = [(_attributes(stop), cells) for stop, cells in events]
        columns = _PLACE | dict.fromkeys(_OF_DRONES if flies else _OF_TRUCKS, "")
        columns |= {"With": "words"} if flies else {}
        banner = f"{vehicle}{', ' * bool(plan)}{plan} {warning}"
        yield from markup.table(columns, rows, banner)
        yield "</section>"


def _attributes(stop: Stop) -> str:
    kind = "" if stop.activity == "delivery" else f'class="{stop.activity}" '
    return f'{kind}data-node="{stop.node}"'


def _tour(result: Result, stops: list[Stop]) -> Iterator[tuple[Stop, Cells]]:
    """A `Stop` has the leg to it, so the departure from it is that of the next."""
    instance, start = result.instance, stops[0]._replace(node=0, activity="start")
    for order, (stop, onward) in enumerate(zip([start, *stops], [*stops, None], strict=True)):
        cells = _place(result, stop, order)
        if order:
            cells["Arrives"] = moment(result, stop.arrival)
        if stop.node and instance.day_rules.windows:
            cells["Serves"] = moment(result, stop.served)
        if onward or stop.node:
            cells["Leaves"] = moment(result, onward.departure if onward else stop.done)
        if onward and onward.load and not stop.node:
            cells["Parcel"] = f"Load {weight_text(instance, onward.load)}"
        if onward and onward.load and instance.truck_capacity is not None:
            cells["On board"] = weight_text(instance, onward.load)
        yield stop, cells


def _flights(result: Result, stops: list[Stop]) -> Iterator[tuple[Stop, Cells]]:
    is_readied = turnaround_of(result.instance) > 0
    for order, stop in enumerate(stops, 1):
        cells = _place(result, stop, order) | {"With": stop.partner_names}
        if is_readied:
            cells["Readied"] = moment(result, stop.departure)
        cells["Launches"] = moment(result, stop.launch or stop.departure)
        if result.instance.day_rules.windows:
            cells["Drops"] = moment(result, stop.served)
        yield stop, cells | {"Back": moment(result, stop.arrival)}


def _place(result: Result, stop: Stop, order: int) -> Cells:
    instance, node = result.instance, stop.node
    name = markup.text(instance.label(node)) + stop.label_suffix
    cells = {"#": str(order or ""), "Customer": name}
    if not node:
        return cells
    cells["Customer"] = f'<button class="plain" data-node="{node}">{name}</button>'
    cells["Id"] = markup.text(instance.order(node).get("id", ""))
    cells["Address" if instance.addresses else "Position"] = markup.text(place_text(instance, node))
    if instance.weights is not None:
        cells["Parcel"] = weight_text(instance, instance.weights[node])
    return cells | {"Window": window_text(result, node)}
