"""When the drones are in the air, and what they need at the depot."""

import re

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import count
from pdsc.instance import Instance
from pdsc.plan import Plan

_NOTED = re.compile(r"(?:Flight times|Drones fly) .*, plus a turnaround of (\d+\.?\d*)\.")
_SAME_MOMENT = 1e-9  # of the makespan


def turnaround_of(instance: Instance) -> float:
    """A mission launches so long after its start. Before version 4, only a note had it."""
    noted = [float(found[1]) for note in instance.notes if (found := _NOTED.fullmatch(note))]
    if instance.turnaround or not noted:
        return instance.turnaround
    return noted[0] * bool((instance.drone_times >= noted[0]).all())


def depot_needs(instance: Instance, plan: Plan) -> str:
    """For a valid plan. A battery is taken at the launch, and is free again once it is full."""
    rows = [(m.customer, len(m.drones), m.start, m.end) for m in plan.missions]
    customers, sizes, starts, ends = np.reshape(rows, (-1, 4)).T
    launches = starts + turnaround_of(instance) + _SAME_MOMENT * plan.makespan
    needs = f"at most {count(_most_at_once(launches, ends, sizes), 'drone')} aloft at once"
    if instance.charge_times is None:
        return needs
    charging = instance.charge_times[customers.astype(int) - 1, sizes.astype(int) - 1]
    batteries = _most_at_once(launches, ends + np.nan_to_num(charging, posinf=0), sizes)
    return f"{needs}, and {batteries:,} {'battery' if batteries == 1 else 'batteries'}"


def _most_at_once(starts: Floats, ends: Floats, sizes: Floats) -> int:
    order = np.argsort(np.append(starts, ends))
    return int(np.append(sizes, -sizes)[order].cumsum().max(initial=0))
