"""Starting from a given plan, which may be that of a list that has changed since."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from pdsc.basics.wording import count, listing
from pdsc.errors import InputError
from pdsc.formats.roads.node_labels import label_key
from pdsc.formats.text.files import PathLike
from pdsc.instance import Instance
from pdsc.plan import Plan
from pdsc.plan.past import open_customers, trucks_ready
from pdsc.plan.timetable import with_reloads
from pdsc.result import Result
from pdsc.solver.timing import Crew, timed_plan
from pdsc.verification import load_plan, require_valid, verify


class WarmStart(NamedTuple):
    plans: list[Plan]  # with no needless waiting. A repaired one may break a rule of the day
    changes: str | None = None
    vehicles: Callable[[Plan], dict[str, str]] | None = None  # what a plan changes for each


def warm_start_from(instance: Instance, start: PathLike | Plan | Result) -> WarmStart:
    """A plan that is not valid here is repaired, if it is valid for an instance of its own."""
    if isinstance(start, Plan):
        return WarmStart(_retimed(instance, start))
    try:
        old = start if isinstance(start, Result) else load_plan(start)
    except InputError:  # it may carry no instance
        assert not isinstance(start, Result)
        return WarmStart(_retimed(instance, load_plan(start, instance).plan))
    matches = _match(old.instance, instance)
    same = instance.customers == old.instance.customers and all(
        matches.get(customer) == customer for customer in range(1, instance.customers + 1)
    )
    if not matches or (same and not (instance.day_rules or old.instance.day_rules)):
        plan = old.plan if isinstance(start, Result) else load_plan(start, instance).plan
        return WarmStart(_retimed(instance, plan))
    require_valid(verify(old.instance, old.plan))
    changes = "; ".join(list_changes(old.instance, instance, matches))
    return WarmStart(repaired(instance, old.plan, matches), changes or None)


def _retimed(instance: Instance, plan: Plan) -> list[Plan]:
    require_valid(verify(instance, plan))
    return repaired(instance, plan, {node: node for node in range(1, instance.customers + 1)})


def _match(old: Instance, new: Instance) -> dict[int, int]:
    anonymous = not new.names and new.coordinates is None and old.customers == new.customers
    same = {node: node for node in range(1, new.customers + 1)}
    return same if anonymous else match_by_name_or_place(old, new, {})


def match_by_name_or_place(
    old: Instance, new: Instance, known: dict[int, int], without: Container[int] = ()
) -> dict[int, int]:
    """Each old customer's new number: by name and place, then by name, then by place."""
    matches = dict(known)
    for by_name, by_place in ((True, True), (True, False), (False, True)):
        waiting, taken = defaultdict[Hashable, list[int]](list), set(matches.values())
        for customer, key in _keys(new, by_name, by_place):
            waiting[key] += [customer] * (customer not in taken)
        for customer, key in _keys(old, by_name, by_place):
            if customer not in matches and customer not in without and waiting[key]:
                matches[customer] = waiting[key].pop(0)
    return matches


def _keys(instance: Instance, by_name: bool, by_place: bool) -> Iterator[tuple[int, Hashable]]:
    names, points = instance.names, instance.coordinates
    for customer in range(1, instance.customers + 1):
        name = label_key(names[customer]) if names and by_name else ""
        place = tuple(points[customer].round(6)) if points is not None and by_place else ()
        if bool(name) == by_name and bool(place) == by_place:
            yield customer, (name, place)


def list_changes(
    old: Instance, new: Instance, matches: dict[int, int], served: Container[int] = ()
) -> Iterator[str]:
    gained = sorted(set(range(1, new.customers + 1)) - set(matches.values()))
    lost = [c for c in range(1, old.customers + 1) if c not in matches and c not in served]
    moved = [
        now
        for before, now in matches.items()
        if old.coordinates is not None and new.coordinates is not None
        if not np.allclose(old.coordinates[before], new.coordinates[now], rtol=0, atol=1e-6)
    ]
    for what, instance, customers in (
        ("added", new, gained),
        ("removed", old, lost),
        ("moved", new, moved),
    ):
        if customers:
            names = listing([instance.label(customer) for customer in customers], 10)
            yield f"{count(len(customers), 'customer')} {what} ({names})"


def repaired(
    instance: Instance, plan: Plan, matches: dict[int, int], same_drones: bool = False
) -> list[Plan]:
    """Keep what still applies, and give each other customer to a truck, or else leave it over."""
    left = set(open_customers(instance))
    known = {old: new for old, new in matches.items() if new in left} | {0: 0}
    tours = [[known[stop] for stop in tour[1:-1] if stop in known] for tour in plan.tours]
    tours = [[stop for stop in tour if stop or instance.reloads] for tour in tours]
    tours = tours if instance.past else [tour for tour in tours if any(tour)]
    tours = [*tours, *([] for _ in range(instance.trucks))][: instance.trucks]
    flights: list[tuple[int, Crew]] = []
    for mission in sorted(plan.missions, key=lambda mission: (mission.start, mission.end)):
        customer, size = known.get(mission.customer), len(mission.drones)
        if customer and np.isfinite(instance.flight_times[customer - 1, size - 1 : size]).any():
            is_there = same_drones and max(mission.drones) < instance.drones
            flights.append((customer, list(mission.drones) if is_there else size))

    def timed() -> Plan:
        return timed_plan(instance, [with_reloads(instance, tour) for tour in tours], flights)

    without_others = [timed()] if instance.leave_over else []
    able = [
        tour for tour, ready in zip(tours, trucks_ready(instance), strict=True) if ready < np.inf
    ]
    for customer in sorted(left.difference(*tours, (customer for customer, _ in flights))):
        _insert(instance, able or tours, customer)
    return [timed(), *without_others]


def _insert(instance: Instance, tours: list[list[int]], customer: int) -> None:
    """Where the detour is shortest."""
    options = []
    for truck, tour in enumerate(tours):
        before, after = np.array([0, *tour]), np.array([*tour, 0])
        legs = instance.leg_times(before, customer) + instance.leg_times(customer, after)
        detours = legs - np.nan_to_num(instance.leg_times(before, after))
        options.append((detours.min(), truck, int(detours.argmin())))
    _, truck, position = min(options)
    tours[truck].insert(position, customer)
