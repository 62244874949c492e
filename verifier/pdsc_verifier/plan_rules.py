"""The rules that a plan must keep."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from pdsc_verifier import day_rules, dispatch_rules, kernels
from pdsc_verifier.certificates import LEFT_OVER, LimitError, RejectedError, Watch, certified_bound
from pdsc_verifier.claims import Claims, Flight
from pdsc_verifier.findings import DocumentError, Violation, quoted
from pdsc_verifier.tolerance import OPTIMALITY_GAP, differ, exceeds
from pdsc_verifier.world import World, check_version

_VERSIONS = (1, 2, 3)
NO_PLAN_FORMAT = "pdsc-no-plan"


@dataclass(frozen=True)
class Verdict:
    violations: list[Violation]
    makespan: float | None  # as worked out here; None if part of the plan is unreadable
    certified_bound: float | None = None
    certified_optimal: bool = False
    cost: float | None = None  # like the makespan
    objective: str = "makespan"
    cost_parts: Mapping[str, float] | None = None  # those for which there is a rate
    certified_left_over: float | None = None  # no plan leaves less priority over


def check(instance: Any, plan: Any) -> list[Violation]:
    """Every way in which a plan document breaks the rules of an instance document."""
    return judge(instance, plan).violations


def judge(instance: Any, plan: Any, watch: Watch | None = None) -> Verdict:
    """Raises `DocumentError` if the instance is unusable, or the certificate too much to check."""
    world = World(instance)
    check_version(plan, "plan", _VERSIONS)
    if isinstance(plan, Mapping) and plan.get("format") == NO_PLAN_FORMAT:
        return _judge_no_plan(world, plan.get("certificate"), watch)
    claims = Claims(world, plan)
    verdict = _judge_plan(world, claims)
    if claims.left_over_certificate is not None:
        verdict = _with_left_over_proof(world, claims, verdict, watch)
    if isinstance(plan, Mapping) and plan.get("certificate") is not None:
        verdict = _with_proof(world, claims, verdict, plan["certificate"], watch)
    return verdict


def _judge_no_plan(world: World, certificate: Any, watch: Watch | None) -> Verdict:
    bound, violations = _certified(world, certificate, watch, "makespan")
    if bound is not None and (bound < np.inf or world.rules.leave_over):
        who = "the certificate" if bound < np.inf else "leaving customers over"
        bound, violations = None, [Violation("certificate", f"{who} allows for a plan")]
    return Verdict(violations, None, bound)


def _judge_plan(world: World, claims: Claims) -> Verdict:
    drives = [
        day_rules.drive(world, truck, tour, claims.departures.get(truck, []))
        for truck, tour in claims.tours.items()
    ]
    mistimed = [
        *_missions(world, claims.flights),
        *_clashes(world, claims.flights),
        *day_rules.early_drops(world, claims.flights),
    ]
    flights = claims.flights if mistimed else day_rules.as_flown(world, claims.flights)
    last_back = max([0.0, *(drive.end for drive in drives), *(flight.end for flight in flights)])
    makespan = last_back if claims.complete and last_back < np.inf else None
    verdict, parts = (
        Verdict([], makespan, objective=claims.objective),
        _costs(world, drives, flights),
    )
    if claims.complete and (cost := sum(parts.values())) < np.inf:
        rated = {part: parts[part] for part in world.tariff.parts}
        verdict = replace(verdict, cost=cost, cost_parts=rated)
    violations = [
        *claims.violations,
        *_tour_shapes(world, claims),
        *_visits(world, claims),
        *mistimed,
        *trespasses(world, [flight.customer for flight in claims.flights]),
        *(found for drive in drives for found in day_rules.truck_violations(world, drive)),
        *day_rules.late_flights(world, flights),
        *_totals(world, claims, verdict),
        *_summary(world, claims),
        *dispatch_rules.changes_to_the_past(world, drives, claims.flights),
        *dispatch_rules.left_over_claims(world, claims),
    ]
    return replace(verdict, violations=violations)


def _with_left_over_proof(
    world: World, claims: Claims, verdict: Verdict, watch: Watch | None
) -> Verdict:
    bound, found = _certified(world, claims.left_over_certificate, watch, LEFT_OVER)
    if bound is not None and (found := [*dispatch_rules.bound_above(world, claims, bound)]):
        bound = None
    return replace(verdict, violations=[*verdict.violations, *found], certified_left_over=bound)


def _with_proof(
    world: World, claims: Claims, verdict: Verdict, certificate: Any, watch: Watch | None
) -> Verdict:
    violations = verdict.violations
    bound, rejection = _certified(world, certificate, watch, claims.objective, claims.left_over)
    if bound is None:
        return replace(verdict, violations=[*violations, *rejection])
    stated = getattr(claims, claims.objective)
    for value in (stated, getattr(verdict, claims.objective)):
        if value is not None and exceeds(bound, value):
            found = _bound_above(world, claims, "certified", bound, value)
            return replace(verdict, violations=[*violations, found])
    optimal = not violations and _closes(world, claims, bound, stated or 0)
    optimal &= dispatch_rules.is_least(world, claims, verdict.certified_left_over or 0)
    return replace(verdict, certified_bound=bound, certified_optimal=optimal)


def _certified(
    world: World,
    certificate: Any,
    watch: Watch | None,
    objective: str,
    left_over: Sequence[int] = (),
) -> tuple[float | None, list[Violation]]:
    try:
        return certified_bound(world, certificate, watch or Watch(), objective, left_over), []
    except RejectedError as error:
        return None, [
            Violation("certificate", f"the certificate does not prove its bound: {error}")
        ]
    except LimitError as error:
        raise DocumentError(f"the certificate cannot be checked: {error}") from None


def _ids(values: Any) -> np.ndarray:
    return np.fromiter(values, np.int64)


def _costs(world: World, drives: list[day_rules.Drive], flights: list[Flight]) -> dict[str, float]:
    flying = np.zeros(len(flights))
    customers, sizes = _ids(f.customer for f in flights), _ids(f.size for f in flights)
    kernels.time_flights(world.tariff.flights, customers, sizes, flying)
    wage = world.tariff.wage
    return {
        "driving": sum(drive.cost for drive in drives),
        "wages": wage * sum(drive.duty for drive in drives) if wage else 0.0,
        "flying": float(flying.sum()),
    }


def _tour_shapes(world: World, claims: Claims) -> Iterator[Violation]:
    used = sum(any(tour) for tour in claims.tours.values())
    if used > world.trucks:
        yield Violation(
            "too-many-tours", f"there are {used} tours, but only {world.trucks} truck(s)"
        )
    for truck, tour in claims.tours.items():
        where = f"the tour of truck {truck}"
        if len(tour) < 2 or tour[0] or tour[-1]:
            yield Violation("open-tour", f"{where} must start and end at the depot, 0", truck=truck)
        if 0 in tour[1:-1] and world.rules.reload_time == np.inf:
            loaded_once = world.rules.capacity < np.inf or world.past
            rule = "reloading is not allowed" if loaded_once else "a truck drives only one tour"
            message = f"{where} calls at the depot on the way, but {rule}"
            yield Violation("depot-in-tour", message, truck=truck)


def _visits(world: World, claims: Claims) -> Iterator[Violation]:
    served = chain(*claims.tours.values(), claims.untimed, (f.customer for f in claims.flights))
    visits = np.bincount(_ids(served), minlength=world.customers + 1)
    listed = np.bincount(_ids(claims.left_over), minlength=world.customers + 1)
    for customer in (np.flatnonzero((visits + listed)[1:] != 1) + 1).tolist():
        who, count = world.customer(customer), visits[customer]
        if listed[customer]:
            fault = "served, but listed" if count else "listed twice"
            yield Violation("left-over", f"{who} is {fault} as left over", customer)
        elif count:
            yield Violation("served-twice", f"{who} is served {count} times", customer)
        else:
            yield Violation("unserved", f"{who} is not served", customer)


def _missions(world: World, flights: list[Flight]) -> Iterator[Violation]:
    times, mistimed = np.zeros(len(flights)), np.zeros(len(flights), bool)
    customers, sizes = _ids(f.customer for f in flights), _ids(f.size for f in flights)
    kernels.time_flights(world.flights, customers, sizes, times)
    starts, ends = np.array([f.start for f in flights]), np.array([f.end for f in flights])
    kernels.mark_mistimed(starts, ends, times, mistimed)
    for flight, time, wrong in zip(flights, times.tolist(), mistimed.tolist(), strict=True):
        customer, size, drones, start, end = flight
        who = world.customer(customer)
        if len(set(drones)) < len(drones):
            for drone in (drone for drone, count in Counter(drones).items() if count > 1):
                message = f"the mission to {who} lists drone {drone} more than once"
                yield Violation("repeated-drone", message, customer, drone)
        if time == np.inf:
            yield Violation("formation", f"{who} cannot be served by {size} drone(s)", customer)
        if wrong:
            message = (
                f"the mission to {who} runs from {world.time(start)} to {world.time(end)}, "
                f"but {size} drone(s) need {world.time(time)}"
            )
            yield Violation("flight-time", message, customer)
        if start < 0:
            message = f"the mission to {who} starts at {world.time(start)}, before time 0"
            yield Violation("early-start", message, customer)


def trespasses(world: World, customers: list[int]) -> Iterator[Violation]:
    """Those of missions to these customers. A zone may be newer than a mission that is kept."""
    customers = [c for c in customers if not (world.past and c in world.past.missions)]
    for customer, zone in world.air.zones_entered(customers) if world.air else ():
        message = f"the way to {world.customer(customer)} enters the zone {quoted(zone)}"
        yield Violation("zone", message, customer)


def _clashes(world: World, flights: list[Flight]) -> Iterator[Violation]:
    trips = sorted((d, f.start, f.end, f.customer) for f in flights for d in set(f.drones))
    starts, ends = (np.array([trip[part] for trip in trips], float) for part in (1, 2))
    clashes = np.zeros(len(trips), np.int64)
    kernels.mark_clashes(_ids(trip[0] for trip in trips), starts, ends, clashes)
    for index in np.flatnonzero(clashes >= 0):
        (drone, start, _, customer), (_, _, busy_until, other) = trips[index], trips[clashes[index]]
        message = (
            f"drone {drone} is in two places: it leaves for {world.customer(customer)} at "
            f"{world.time(start)}, but is away with {world.customer(other)} until "
            f"{world.time(busy_until)}"
        )
        yield Violation("overlap", message, customer, drone)


def _totals(world: World, claims: Claims, truth: Verdict) -> Iterator[Violation]:
    stated, makespan = claims.makespan, truth.makespan
    if stated is not None and makespan is not None and differ(stated, makespan):
        message = (
            f"the plan states a makespan of {world.time(stated)}, "
            f"but the last vehicle is back at {world.time(makespan)}"
        )
        yield Violation("makespan", message)
    if claims.cost is not None and truth.cost is not None and differ(claims.cost, truth.cost):
        message = f"the plan states a cost of {claims.cost:.12g}, but it costs {truth.cost:.12g}"
        yield Violation("cost", message)


def _summary(world: World, claims: Claims) -> Iterator[Violation]:
    stated, bound = getattr(claims, claims.objective), claims.lower_bound
    if not isinstance(claims.status, str) or claims.status not in ("optimal", "feasible"):
        yield Violation(
            "status", f"the status must be optimal or feasible, not {quoted(claims.status)}"
        )
    elif stated is None:
        return
    elif bound is not None and exceeds(bound, stated):
        yield _bound_above(world, claims, "lower", bound, stated)
    elif claims.status == "optimal" and not _closes(world, claims, bound, stated):
        below = "it gives no lower bound"
        if bound is not None:
            below = f"its bound is only {_amount(world, claims, bound)}"
        value = _amount(world, claims, stated)
        yield Violation("status", f"the plan is called optimal at {value}, but {below}")


def _bound_above(world: World, claims: Claims, kind: str, bound: float, value: float) -> Violation:
    high, low = (_amount(world, claims, amount) for amount in (bound, value))
    return Violation(
        "bound", f"the {kind} bound of {high} is above the {claims.objective} of {low}"
    )


def _amount(world: World, claims: Claims, value: float) -> str:
    return f"{value:.12g}" if claims.objective == "cost" else world.time(value)


def _closes(world: World, claims: Claims, bound: float | None, value: float) -> bool:
    if bound is None or bound < value * (1 - OPTIMALITY_GAP):
        return False
    is_whole = world.tariff.is_whole if claims.objective == "cost" else world.has_whole_times
    return bound >= value or not is_whole()
