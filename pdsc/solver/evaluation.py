"""`evaluate`: from someone's own tours and order of missions to a verified plan."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import Instance, coerce
from pdsc.plan import Mission
from pdsc.result import Result
from pdsc.solver.timing import Crew, timed_plan
from pdsc.verification import require_valid, verify


def evaluate(instance: Instance, tours: Iterable[Any], missions: Iterable[Any] = ()) -> Result:
    """Time a plan of your own. One that breaks a rule is an `InputError`.

    A tour lists customers, with or without the depot's 0 at its ends. A mission is a customer,
    a customer and the size of its formation, a customer and its drones, or a `Mission`. Each in
    turn leaves as soon as it can: with its own drones, or else with those that are free first.
    A customer alone gets its smallest formation.
    """
    stops = [_stops(instance, tour, f"tours[{i}]") for i, tour in enumerate(_each(tours, "tours"))]
    flights = [
        _flight(instance, mission, f"missions[{index}]")
        for index, mission in enumerate(_each(missions, "missions"))
    ]
    for truck, tour in enumerate(stops):
        legs = instance.driving_times([0, *tour], [*tour, 0])
        if np.isinf(legs[: len(legs) - instance.open_tours]).any():
            raise InputError(f"tours[{truck}] drives a leg on which there is no road")
    if instance.past:  # what is kept may be listed too
        kept = set(instance.past.customers)
        stops = [np.trim_zeros([stop for stop in tour if stop not in kept]) for tour in stops]
        flights = [flight for flight in flights if flight[0] not in kept]
    plan = timed_plan(instance, stops, flights)
    by_start = sorted(plan.missions, key=lambda mission: (mission.start, mission.end))
    plan = dataclasses.replace(plan, missions=tuple(by_start))
    require_valid(verify(instance, plan))
    run = {"found_by": "caller of evaluate", "proved_by": None}
    result = Result(instance, plan, 0, "feasible", run, objective=instance.objective)
    return dataclasses.replace(result, run=run | {"seconds": 0, "history": [[0, result.value, 0]]})


def _each(values: Any, what: str) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping):
        raise InputError(f"{what} must be a list, not {shown(values)}")
    return list(values)


def _stops(instance: Instance, tour: Any, what: str) -> list[int]:
    last = instance.customers
    stops = [coerce.whole_number(stop, f"a stop of {what}", 0, last) for stop in _each(tour, what)]
    return np.trim_zeros(stops)


def _flight(instance: Instance, mission: Any, what: str) -> tuple[int, Crew]:
    if isinstance(mission, Mission):
        mission = vars(mission)
    if isinstance(mission, Mapping):
        mission = mission.get("customer"), mission.get("drones")
    customer, crew = (
        (mission, None) if coerce.is_number(mission) else coerce.sized(mission, what, 2)
    )
    customer = coerce.whole_number(customer, f"the customer of {what}", 1, instance.customers)
    sizes = (np.flatnonzero(np.isfinite(instance.flight_times[customer - 1])) + 1).tolist()
    if not sizes:
        raise InputError(f"{what}: this fleet's drones cannot serve customer {customer}")
    if crew is None:
        return customer, sizes[0]
    if coerce.is_number(crew):
        crew = size = coerce.whole_number(crew, f"the formation of {what}", 1, instance.drones)
    else:
        last, drones = instance.drones - 1, _each(crew, f"the drones of {what}")
        crew = [coerce.whole_number(drone, f"a drone of {what}", 0, last) for drone in drones]
        if (size := len(set(crew))) < len(crew):
            raise InputError(f"{what} lists a drone twice")
    if size not in sizes:
        allowed = ", ".join(map(str, sizes))
        raise InputError(f"{what}: customer {customer} takes {allowed} drones, but not {size}")
    return customer, crew
