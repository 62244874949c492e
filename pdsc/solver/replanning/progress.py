"""How far a plan has got at some moment, and which rows of a new list its customers are."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pdsc.errors import InputError
from pdsc.formats.roads.node_labels import label_key
from pdsc.instance import Instance
from pdsc.instance.past import KeptMission, Past
from pdsc.plan import Plan
from pdsc.plan.timetable import Timetable, timetables, trip_starts
from pdsc.solver.warm_start import match_by_name_or_place


@dataclass(frozen=True)
class Progress:
    """Customers have their old numbers here.

    A stop ahead that has left the list is *skipped*. But a truck cannot turn round on a leg, so
    the one that it is heading for is *passed*: the truck drives there, and goes on at once.
    """

    old: Instance
    plan: Plan
    now: float
    tours: dict[int, tuple[int, ...]]  # by truck: the trips that have left
    departures: dict[int, tuple[float, ...]]
    matches: dict[int, int]  # the number in the new list
    listed: int  # how many customers that has
    ahead: frozenset[int]  # on a truck, and not yet served
    skipped: frozenset[int]
    passed: frozenset[int]

    @classmethod
    def at(cls, old: Instance, plan: Plan, now: float, listed: Instance) -> "Progress":
        tours, departures, legs = {}, {}, dict[int, tuple[float, float]]()
        for truck, times in timetables(old, plan).items():
            starts = trip_starts(tour := plan.tours[truck])
            if begun := np.count_nonzero(times.departures[starts] < now):
                tours[truck] = tour[: np.append(starts, len(tour))[begun] + 1]
                departures[truck] = tuple(times.departures[starts[:begun]].tolist())
                legs |= _legs_to(tours[truck], times)
        flown = [mission.customer for mission in plan.missions if mission.start < now]
        ahead = frozenset(customer for customer, (_, served) in legs.items() if served > now)
        matches = _match(old, listed, {*legs, *flown}, ahead)
        cancelled = {customer for customer in ahead if customer not in matches}
        skipped = frozenset(customer for customer in cancelled if legs[customer][0] >= now)
        stops = ahead, skipped, frozenset(cancelled - skipped)
        return cls(old, plan, now, tours, departures, matches, listed.customers, *stops)

    def passing_every_stop(self) -> "Progress":
        return replace(self, skipped=frozenset(), passed=self.passed | self.skipped)

    @cached_property
    def kept(self) -> list[int]:
        driven = [stop for tour in self.tours.values() for stop in tour if stop]
        flown = [mission.customer for mission in self.plan.missions if mission.start < self.now]
        return sorted({*driven, *flown} - self.skipped)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """In the whole day. Those who are kept, but no longer listed, come last."""
        unlisted = [customer for customer in self.kept if customer not in self.matches]
        return self.matches | {old: new for new, old in enumerate(unlisted, self.listed + 1)}

    def past(self) -> Past:
        numbers, trucks = self.numbers | {0: 0}, range(max(self.tours, default=-1) + 1)
        tours = [self.tours.get(truck, (0, 0)) for truck in trucks]
        missions = (m for m in self.plan.missions if m.start < self.now)
        return Past(
            self.now,
            tuple(tuple(numbers[v] for v in tour if v not in self.skipped) for tour in tours),
            tuple(self.departures.get(truck, ()) for truck in trucks),
            tuple(KeptMission(numbers[m.customer], m.drones, m.start) for m in missions),
            {numbers[customer]: time for customer, time in self._holds().items()},
        )

    def _holds(self) -> dict[int, float]:
        """At the end of an open tour, a truck has had no cause to drive back."""
        holds = dict(self.old.past.holds) if self.old.past else {}
        for truck, tour in self.tours.items() if self.old.open_tours else ():
            if tour == self.plan.tours[truck]:
                holds[[stop for stop in tour if stop and stop not in self.skipped][-1]] = self.now
        return {customer: time for customer, time in holds.items() if customer in self.kept}


def _legs_to(tour: tuple[int, ...], times: Timetable) -> dict[int, tuple[float, float]]:
    """For each customer, when the truck leaves for it, and when it is served."""
    legs = zip(tour[1:], times.departures.tolist(), times.begins.tolist(), strict=False)
    return {stop: (leaves, served) for stop, leaves, served in legs if stop}


def _match(old: Instance, new: Instance, gone: set[int], ahead: frozenset[int]) -> dict[int, int]:
    """A parcel that has left is a row only with the same name at the same place.

    Else a new order for an address that has had one would count as delivered. For that reason,
    too, rows that are alike go first to those who still wait.
    """
    by_name = bool(old.names and new.names)
    by_place = old.coordinates is not None and new.coordinates is not None
    by_id = _has_lasting_ids(old) and _has_lasting_ids(new)
    olds, news = (_keys(instance, by_name, by_place, by_id) for instance in (old, new))
    if list(olds.values()) == list(news.values())[: old.customers]:
        return {customer: customer for customer in olds}
    if not (by_name or by_place):
        if new.customers < old.customers:
            raise InputError("--now needs names or positions, to tell who has left the list")
        return {customer: customer for customer in olds}
    matches: dict[int, int] = {}
    turn = sorted(olds, key=lambda customer: (customer in gone, customer not in ahead))
    for parts in (slice(None), slice(3)):
        rows, taken = defaultdict[Hashable, list[int]](list), set(matches.values())
        for customer, key in news.items():
            rows[key[parts]] += [customer] * (customer not in taken)
        for customer in turn:
            if customer not in matches and rows[olds[customer][parts]]:
                matches[customer] = rows[olds[customer][parts]].pop(0)
    return match_by_name_or_place(old, new, matches, without=gone)


def _has_lasting_ids(instance: Instance) -> bool:
    """Numbers that run from 0 or 1 change when a row goes."""
    ids = list(instance.ids or ())[1:]
    return bool(ids) and ids not in ([str(n + first) for n in range(len(ids))] for first in (1, 2))


def _keys(
    instance: Instance, by_name: bool, by_place: bool, by_id: bool
) -> dict[int, tuple[Hashable, ...]]:
    """The name, the id and the place, and then what tells parcels for one door apart."""
    names, points, weights = instance.names, instance.coordinates, instance.weights
    return {
        customer: (
            label_key(names[customer]) if names and by_name else "",
            instance.order(customer).get("id") if by_id else "",
            tuple(points[customer].round(6)) if points is not None and by_place else (),
            None if weights is None else weights[customer],
            tuple(instance.opening_hours[customer].round(6)),
        )
        for customer in range(1, instance.customers + 1)
    }
