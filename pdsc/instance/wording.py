"""An instance in a planner's words."""

from typing import Protocol

from pdsc.basics.wording import brief, count, duration, money
from pdsc.instance import Instance


class HasUnits(Protocol):
    """An instance, or what a study keeps of one."""

    @property
    def time_unit(self) -> str: ...

    @property
    def has_rates(self) -> bool: ...


def unit_of(instance: HasUnits, objective: str) -> str:
    """Rates name no currency, and without them a cost is a time."""
    return "" if objective == "cost" and instance.has_rates else instance.time_unit


def brief_time(instance: HasUnits, time: float) -> str:
    return duration(time, instance.time_unit, digits=brief)


def brief_value(instance: HasUnits, objective: str, value: float, down: bool = False) -> str:
    """A makespan or a cost, for reading at a glance."""
    is_money = objective == "cost" and instance.has_rates
    return duration(value, unit_of(instance, objective), down, money if is_money else brief)


def fleet_size(instance: Instance) -> str:
    fleet = f"{count(instance.trucks, 'truck')}, {count(instance.drones, 'drone')}"
    return f"{count(instance.customers, 'customer')}, {fleet}"


def moment_text(instance: Instance, time: float) -> str:
    """The time of day, or else the time from the start."""
    return instance.clock(time) or duration(time, instance.time_unit)


def unpaid_time(instance: Instance) -> str:
    hourly = instance.truck_cost and instance.truck_cost.per_hour
    if not hourly or instance.wage is not None:
        return ""
    return "--truck-cost pays only for driving: stops and waiting are free without --wage."
