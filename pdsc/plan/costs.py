"""How much a plan drives, and what it costs."""

import math
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.instance import Instance
from pdsc.plan import Plan, plain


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
    table = instance.flight_costs
    flights = [
        table[m.customer - 1, len(m.drones) - 1] if 0 < len(m.drones) <= table.shape[1] else np.inf
        for m in plan.missions
    ]
    return plain(math.fsum([*instance.driving_costs(*driven_legs(instance, plan)), *flights]))
