"""How much a plan drives, and what it costs."""

import math
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.instance import Instance
from pdsc.plan import Plan, plain
from pdsc.plan.timetable import timetables


class Driving(NamedTuple):
    """Of all trucks together, without stops and waiting."""

    time: float
    km: float | None  # None if the distances or their unit are unknown


def driven_legs(instance: Instance, plan: Plan) -> Ints:
    """A row of origins and one of destinations. An open tour does not drive its last leg."""
    tours = [
        tour[:-1] if instance.open_tours and tour[-1:] == (0,) else tour for tour in plan.tours
    ]
    origins = [node for tour in tours for node in tour[:-1]]
    return np.array([origins, [node for tour in tours for node in tour[1:]]], np.int64)


def driving(instance: Instance, plan: Plan) -> Driving:
    legs = driven_legs(instance, plan)
    in_km = instance.truck_distances is not None or (instance.travel and instance.time_unit)
    km = math.fsum(instance.driving_distances(*legs)) if in_km else None
    return Driving(math.fsum(instance.driving_times(*legs)), km)


def cost_of(instance: Instance, plan: Plan) -> float:
    """Infinite if it uses a road or a formation that there is not."""
    return plain(math.fsum(np.concatenate(_payments(instance, plan))))


def cost_parts(instance: Instance, plan: Plan) -> dict[str, float]:
    """Those for which the instance has a rate."""
    rates = instance.truck_cost, instance.wage, instance.drone_cost
    parts = zip(("driving", "wages", "flying"), _payments(instance, plan), rates, strict=True)
    return {name: plain(math.fsum(paid)) for name, paid, rate in parts if rate is not None}


def duties(instance: Instance, plan: Plan) -> Floats:
    """For each truck that is used, the time from when it leaves until it is back."""
    days = timetables(instance, plan).values()
    return np.array([day.done[-1] - day.departures[0] for day in days])


def priority_left_over(instance: Instance, plan: Plan) -> float:
    return plain(math.fsum(instance.worths[list(plan.left_over)])) if plan.left_over else 0


def _payments(instance: Instance, plan: Plan) -> tuple[Floats, Floats, Floats]:
    """For each leg, each driver and each mission."""
    wage = instance.wage_per_unit
    wages = wage * duties(instance, plan) if wage else np.zeros(0)
    table = instance.flight_costs
    flights = [
        table[m.customer - 1, len(m.drones) - 1] if 0 < len(m.drones) <= table.shape[1] else np.inf
        for m in plan.missions
    ]
    return instance.driving_costs(*driven_legs(instance, plan)), wages, np.array(flights, float)
