"""Each vehicle's day, as a list of stops."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pdsc.basics.wording import brief, duration, one_line
from pdsc.instance import Instance
from pdsc.plan.launches import turnaround_of
from pdsc.plan.timetable import loads, timetables
from pdsc.result import Result


class Stop(NamedTuple):
    """A truck's leg to a node, or a drone's round trip to it, which arrives back at the depot."""

    node: int
    departure: float
    arrival: float
    served: float  # when the service begins, or the parcel is dropped
    done: float
    activity: str = "delivery"  # or "reload" or "return"
    load: float | None = None  # on board on the way there
    partners: tuple[int, ...] = ()
    launch: float | None = None  # of a drone, which is readied from its departure on

    @property
    def label_suffix(self) -> str:
        return ": reload" if self.activity == "reload" else ""

    @property
    def partner_names(self) -> str:
        return ", ".join(f"Drone {drone}" for drone in self.partners)


def truck_stops(result: Result) -> dict[int, list[Stop]]:
    """An open tour has no stop for its return."""
    instance, days = result.instance, {}
    if instance.truck_times is not None and result.status == "invalid":
        drawable = np.nan_to_num(instance.truck_times, posinf=0)  # a missing road takes no time
        instance = instance.replace(truck_times=drawable)
    times_of = timetables(instance, result.plan)
    for truck, tour in enumerate(result.plan.tours):
        if truck in times_of:
            activities = ["delivery" if node else "reload" for node in tour[1:]]
            activities[-1] = "delivery" if tour[-1] else "return"
            carried = (
                [None] * len(activities)
                if instance.weights is None
                else loads(instance, tour).tolist()
            )
            times = (column.tolist() for column in times_of[truck])
            stops = list(map(Stop, tour[1:], *times, activities, carried))
            days[truck] = (
                stops[:-1] if instance.open_tours and not tour[-1] and len(stops) > 1 else stops
            )
    return days


def drone_stops(result: Result) -> dict[int, list[Stop]]:
    instance, days = result.instance, defaultdict(list)
    turnaround = turnaround_of(instance)
    for mission in result.plan.missions:
        customer, size = mission.customer, len(mission.drones)
        drop = mission.start + float(instance.flight_drops[customer - 1, size - 1 : size].sum())
        launch = mission.start + turnaround
        if instance.drop_times is None and not instance.day_rules.windows:  # half way, in the air
            drop += turnaround / 2
        load = None if instance.weights is None else float(instance.weights[customer])
        stop = Stop(
            customer, mission.start, mission.end, drop, mission.end, load=load, launch=launch
        )
        for drone in mission.drones:
            partners = tuple(other for other in mission.drones if other != drone)
            days[drone].append(stop._replace(partners=partners))
    return dict(sorted(days.items()))


def vehicle_stops(result: Result) -> dict[str, list[Stop]]:
    trucks = {f"Truck {truck}": stops for truck, stops in truck_stops(result).items()}
    return trucks | {f"Drone {drone}": stops for drone, stops in drone_stops(result).items()}


def vehicle_key(vehicle: str) -> str:
    """By which a page refers to it."""
    return vehicle.lower().replace(" ", "-")


def place_text(instance: Instance, node: int) -> str:
    """Its address, or else its position."""
    if address := instance.order(node).get("address"):
        return one_line(address)
    if instance.coordinates is None:
        return ""
    first, second = instance.coordinates[node].tolist()
    return f"{first:.5f}, {second:.5f}" if instance.geographic else f"{first:g}, {second:g}"


def moment(result: Result, time: float) -> str:
    """The time of day, or else the time from the start."""
    return result.instance.clock(time) or brief(time)


def window_text(result: Result, node: int) -> str:
    opens, closes = result.instance.opening_hours[node].tolist()
    if closes == np.inf:
        return f"from {moment(result, opens)}" if opens else ""
    return (
        f"{moment(result, opens)}\N{EN DASH}{moment(result, closes)}"
        if opens
        else f"by {moment(result, closes)}"
    )


def weight_text(instance: Instance, weight: float) -> str:
    return duration(
        float(f"{weight:.4g}" if weight < 1000 else round(weight)),
        "kg" if instance.time_unit == "min" else "",
    )


def stop_details(result: Result) -> dict[int, str]:
    """For each customer, a few lines on who serves it and when."""
    instance, details = result.instance, {}
    for vehicle, stops in reversed(vehicle_stops(result).items()):
        for order, stop in enumerate(stops, 1):
            partners = f", with {stop.partner_names}" if stop.partners else ""
            lines = [one_line(instance.label(stop.node)), f"{vehicle}, stop {order}{partners}"]
            lines[1:1] = map(one_line, instance.order(stop.node).values())
            if stop.launch is not None and stop.launch > stop.departure:
                lines.append(f"Launched at {moment(result, stop.launch)}")
            lines.append(f"Served at {moment(result, stop.served)}")
            if window := window_text(result, stop.node):
                lines.append(f"Window {window}")
            if instance.weights is not None:
                lines.append(f"Parcel {weight_text(instance, instance.weights[stop.node])}")
            details[stop.node] = "\n".join(lines)
    for customer, misfit in result._obstacles.items():
        lines = [instance.label(customer), *instance.order(customer).values()]
        details[customer] = "\n".join(map(one_line, [*lines, f"Left over: {misfit.reason}"]))
    return details
