"""An instance in a planner's words."""

from pdsc.basics.wording import count
from pdsc.instance import Instance


def unit_of(instance: Instance, objective: str) -> str:
    """Rates name no currency, and without them a cost is a time."""
    return "" if objective == "cost" and instance.has_rates else instance.time_unit


def fleet_size(instance: Instance) -> str:
    fleet = f"{count(instance.trucks, 'truck')}, {count(instance.drones, 'drone')}"
    return f"{count(instance.customers, 'customer')}, {fleet}"
