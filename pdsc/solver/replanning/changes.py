"""What planning again has changed, in a dispatcher's words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pdsc.basics.wording import count, listing
from pdsc.instance import Instance
from pdsc.instance.wording import moment_text
from pdsc.plan import Plan
from pdsc.plan.timetable import timetables, trip_starts
from pdsc.solver.replanning.progress import Progress
from pdsc.solver.warm_start import list_changes

_MOST_NAMED = 6


class _Day(NamedTuple):
    """One vehicle's."""

    customers: list[int]
    departures: list[float]
    end: float


_IDLE = _Day([], [], 0)


def list_changes_under_way(listed: Instance, progress: Progress) -> Iterator[str]:
    """A served stop may leave the list unremarked. A change to a row that is kept has no effect."""
    old, matches = progress.old, progress.matches
    yield from list_changes(old, listed, matches, served=set(progress.kept) - progress.passed)
    altered = [
        old.label(customer)
        for customer in sorted(progress.ahead)
        if customer in matches and _row(old, customer) != _row(listed, matches[customer])
    ]
    if altered:
        changed = f"{count(len(altered), 'customer')} changed ({listing(altered, 10)})"
        yield f"{changed}, but planned as before, as the parcels have left"


def _row(instance: Instance, customer: int) -> list[float]:
    return (
        np.append(instance.opening_hours[customer], instance.stop_times[customer]).round(6).tolist()
    )


def vehicle_changes(progress: Progress, day: Instance, plan: Plan) -> dict[str, str]:
    """For each vehicle that either plan uses."""
    before, after = _days(progress.old, progress.plan), _days(day, plan)
    return {
        f"{kind} {number}": "; ".join(
            _changes(
                progress, day, before.get((kind, number), _IDLE), after.get((kind, number), _IDLE)
            )
        )
        or "no change"
        for kind, number in sorted(before | after, key=lambda key: (key[0] == "Drone", key[1]))
    }


def _changes(progress: Progress, day: Instance, before: _Day, after: _Day) -> Iterator[str]:
    numbers, cancelled = progress.numbers, progress.skipped | progress.passed
    earlier, later = [numbers.get(customer) for customer in before.customers], set(after.customers)
    skipped = [customer for customer in before.customers if customer in cancelled]
    lost = [c for c in before.customers if numbers.get(c) not in later and c not in cancelled]
    gained = sorted(later - set(earlier), key=after.customers.index)
    for deed, instance, customers in (
        ("skips", progress.old, skipped),
        ("no longer serves", progress.old, lost),
        ("also serves", day, gained),
    ):
        if customers:
            yield f"{deed} {listing(list(map(instance.label, customers)), _MOST_NAMED)}"
    if [c for c in earlier if c in later] != [c for c in after.customers if c not in gained]:
        yield "has a new order of stops"
    leaves, left = (_moments(day, own.departures, progress.now) for own in (after, before))
    if leaves and leaves != left:
        yield f"leaves at {', '.join(leaves[:_MOST_NAMED])}" + " and later" * (
            len(leaves) > _MOST_NAMED
        )
    ends = [moment_text(day, own.end) for own in (after, before)]
    if after.customers and ends[0] != ends[1]:
        done = "done" if day.open_tours else "back"
        yield f"is {done} at {ends[0]}" + f", not {ends[1]}" * bool(before.customers)


def _moments(day: Instance, times: Iterable[float], now: float) -> list[str]:
    return [moment_text(day, time) for time in times if time >= now]


def _days(instance: Instance, plan: Plan) -> dict[tuple[str, int], _Day]:
    days, missions = {}, defaultdict(list)
    for truck, times in timetables(instance, plan).items():
        departures = times.departures[trip_starts(tour := plan.tours[truck])].tolist()
        days["Truck", truck] = _Day(list(filter(None, tour)), departures, float(times.done[-1]))
    for mission in plan.missions:
        for drone in mission.drones:
            missions[drone].append(mission)
    for drone, own in missions.items():
        days["Drone", drone] = _Day([m.customer for m in own], [m.start for m in own], own[-1].end)
    return days
