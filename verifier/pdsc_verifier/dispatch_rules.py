"""The rules of a dispatcher's day: who may be left over, and what is kept of a day under way."""

import math
from collections.abc import Iterator

from pdsc_verifier.claims import Claims, Flight
from pdsc_verifier.day_rules import Drive
from pdsc_verifier.findings import Violation
from pdsc_verifier.past import Past
from pdsc_verifier.tolerance import OPTIMALITY_GAP, differ, exceeds
from pdsc_verifier.world import World


def left_over_claims(world: World, claims: Claims) -> Iterator[Violation]:
    for customer in () if world.rules.leave_over else sorted(set(claims.left_over)):
        message = f"{world.customer(customer)} is left over, but the instance does not allow that"
        yield Violation("unserved", message, customer)
    yield from bound_above(world, claims, claims.left_over_bound)
    if claims.status == "optimal" and not is_least(world, claims, claims.left_over_bound):
        message = (
            f"the plan is called optimal with a priority of {_amount(world, claims):.12g} left "
            f"over, but its bound on that is only {claims.left_over_bound:.12g}"
        )
        yield Violation("status", message)


def bound_above(world: World, claims: Claims, bound: float) -> Iterator[Violation]:
    if exceeds(bound, amount := _amount(world, claims)):
        message = f"the bound of {bound:.12g} is above the priority of {amount:.12g} left over"
        yield Violation("bound", message)


def is_least(world: World, claims: Claims, bound: float) -> bool:
    """Whether this bound shows that no plan leaves less priority over."""
    gap = OPTIMALITY_GAP if (world.rules.priorities[1:] % 1).any() else 0
    return bound >= _amount(world, claims) * (1 - gap)


def _amount(world: World, claims: Claims) -> float:
    return math.fsum(world.rules.priorities[sorted(set(claims.left_over))])


def changes_to_the_past(
    world: World, drives: list[Drive], flights: list[Flight]
) -> Iterator[Violation]:
    if world.past:
        yield from _changed_tours(world, world.past, drives)
        yield from _changed_missions(world, world.past, flights)


def _changed_tours(world: World, past: Past, drives: list[Drive]) -> Iterator[Violation]:
    used = {drive.truck: drive for drive in drives if any(drive.tour)}
    for truck in sorted(used.keys() | past.tours.keys()):
        (kept, times), drive = past.tours.get(truck, ([], [])), used.get(truck)
        departures = drive.departures if drive else []
        same_times = len(departures) >= len(times) and not any(map(differ, departures, times))
        if not (drive and drive.tour[: len(kept)] == kept and same_times):
            message = f"truck {truck} does not keep the trips that had left {_by_then(world, past)}"
            yield Violation("past", message, truck=truck)
        elif exceeds(past.now, leaves := min(departures[len(times) :], default=past.now)):
            yield Violation("past", _too_soon(world, past, f"truck {truck}", leaves), truck=truck)


def _changed_missions(world: World, past: Past, flights: list[Flight]) -> Iterator[Violation]:
    flown = {flight.customer: flight for flight in flights}
    for customer, (drones, start) in past.missions.items():
        flight = flown.pop(customer, None)
        if not (flight and sorted(flight.drones) == drones and not differ(flight.start, start)):
            who = f"the mission to {world.customer(customer)}"
            message = f"{who} had left {_by_then(world, past)}, but is not kept"
            yield Violation("past", message, customer)
    for customer, flight in flown.items():
        if exceeds(past.now, flight.start):
            who = f"the mission to {world.customer(customer)}"
            yield Violation("past", _too_soon(world, past, who, flight.start), customer)


def _by_then(world: World, past: Past) -> str:
    return f"by {world.moment(past.now)}"


def _too_soon(world: World, past: Past, who: str, time: float) -> str:
    again = f"the day was planned again only at {world.moment(past.now)}"
    return f"{who} leaves at {world.moment(time)}, but {again}"
