"""The checks of an instance that take several of its fields together."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pdsc.basics import limits
from pdsc.basics.clock_times import MINUTES_PER_UNIT
from pdsc.errors import InputError
from pdsc.instance.rates import Rate

if TYPE_CHECKING:
    from pdsc.instance import Instance


def check_day(instance: Instance) -> None:
    if instance.truck_capacity is not None and instance.weights is None:
        raise InputError("a truck_capacity needs weights")
    if instance.start and instance.time_unit not in MINUTES_PER_UNIT:
        raise InputError("a start needs a time_unit of s, min or h")
    if instance.past:
        instance.past.check_fleet(instance.trucks, instance.drones)
    if instance.air and not (instance.geographic and instance.coordinates is not None):
        raise InputError("air needs coordinates that are geographic")
    for key in ("drop_times", "charge_times"):
        table = getattr(instance, key)
        if table is not None and table.shape != instance.drone_times.shape:
            raise InputError(f"{key} needs the rows and columns of drone_times")
    for row, size in np.argwhere(instance.drone_times < instance.turnaround)[:1]:
        raise InputError(f"drone_times[{row}][{size}] is shorter than the turnaround in it")
    if (drops := instance.drop_times) is not None:
        for row, size in np.argwhere(np.isfinite(drops) & (drops > instance.drone_times))[:1]:
            raise InputError(f"drop_times[{row}][{size}] is longer than the whole flight")


def check_costs(instance: Instance) -> None:
    times, distances = instance.truck_times, instance.truck_distances
    if distances is not None:
        roads = True if times is None else np.isfinite(times)
        for origin, destination in np.argwhere(np.isinf(distances) & roads)[:1]:
            raise InputError(
                f"truck_distances[{origin}][{destination}] is missing, but not its road"
            )
    if not instance.has_rates:
        return
    trucks, drones = instance.truck_cost or Rate(), instance.drone_cost or Rate()
    if trucks.per_km and not instance.has_distances:
        raise InputError(
            "the trucks' rate per km needs distances, but their road times come without any; "
            "give a table or a router's answer that has them, or a rate per hour"
        )
    if drones.per_km and instance.coordinates is None:
        raise InputError("the drones' rate per km needs coordinates; give a rate per hour")
    hourly = trucks.per_hour or drones.per_hour or instance.wage_per_unit
    if hourly and instance.time_unit not in MINUTES_PER_UNIT:
        raise InputError("a rate per hour needs a time_unit of s, min or h")
    nodes = np.arange(instance.customers + 1)
    origins = nodes[:1] if times is None and distances is None else nodes
    for costs in (
        instance.flight_costs,
        np.array(instance.wage_per_unit and instance.wage_per_unit * _longest_time(instance)),
        *(instance.driving_costs(node, nodes) for node in origins),
    ):
        if costs.max(initial=0, where=np.isfinite(costs)) > limits.MAX_COST:
            raise InputError(f"at these rates a leg or flight costs more than {limits.MAX_COST:g}")


def _longest_time(instance: Instance) -> float:
    """Of a leg, a stop, a reload or a wait."""
    roads = instance.truck_times
    legs = instance.driving_times(0, np.arange(instance.customers + 1)) if roads is None else roads
    waits = instance.opening_hours[:, 0], np.array(instance.past.now if instance.past else 0)
    tables = legs, instance.stop_times, np.array(instance.reload_time or 0), *waits
    return max(float(table.max(initial=0, where=np.isfinite(table))) for table in tables)
