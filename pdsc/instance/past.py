"""What had left the depot when a day was planned again. Every plan for the instance keeps it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pdsc.basics import limits
from pdsc.errors import InputError
from pdsc.instance import coerce

_LATEST = 1e15


class KeptMission(NamedTuple):
    customer: int
    drones: tuple[int, ...]
    start: float


@dataclass(frozen=True, eq=False)
class Past:
    """Nothing else leaves before `now`. Tours and departures are as in a plan."""

    now: float
    tours: tuple[tuple[int, ...], ...]
    departures: tuple[tuple[float, ...], ...]
    missions: tuple[KeptMission, ...]
    holds: Mapping[int, float]  # until when a truck stood at the last customer of its open tour

    @cached_property
    def customers(self) -> list[int]:
        driven = [stop for tour in self.tours for stop in tour if stop]
        return [*driven, *(mission.customer for mission in self.missions)]

    def check_fleet(self, trucks: int, drones: int) -> None:
        away = {
            "truck": [truck for truck, tour in enumerate(self.tours) if any(tour)],
            "drone": [drone for mission in self.missions for drone in mission.drones],
        }
        for (vehicle, numbers), fleet in zip(away.items(), (trucks, drones), strict=True):
            if (last := max(numbers, default=-1)) >= fleet:
                raise InputError(
                    f"{vehicle} {last} has left already, so --{vehicle}s must be {last + 1} or more"
                )

    def to_document(self) -> dict[str, Any]:
        return {
            "now": self.now,
            "tours": list(map(list, self.tours)),
            "departures": list(map(list, self.departures)),
            "missions": [m._asdict() | {"drones": list(m.drones)} for m in self.missions],
            "holds": [list(hold) for hold in self.holds.items()],
        }


def clean_past(value: Any, what: str, nodes: int) -> Past | None:
    if value is None:
        return None
    document = value.to_document() if isinstance(value, Past) else value
    coerce.keys(document, what, {"now", "tours", "departures", "missions", "holds"})

    def listed(key: str, length: int | None = None) -> Any:
        return coerce.sized(document.get(key, []), f"{what}.{key}", length)

    tours = tuple(_tour(tour, f"a tour of {what}", nodes) for tour in listed("tours"))
    departures = tuple(
        _departures(own, f"the departures of a tour of {what}", tour)
        for own, tour in zip(listed("departures", len(tours)), tours, strict=True)
    )
    missions = tuple(_mission(m, f"a mission of {what}", nodes) for m in listed("missions"))
    holds = dict(_hold(hold, f"a hold of {what}", nodes) for hold in listed("holds"))
    past = Past(_time(document.get("now"), f"{what}.now"), tours, departures, missions, holds)
    for customer, visits in Counter(past.customers).most_common(1):
        if visits > 1:
            raise InputError(f"{what} serves customer {customer} more than once")
    return past


def _time(value: Any, what: str) -> float:
    time = coerce.real_number(value, what, 0, _LATEST)
    return int(time) if time.is_integer() else time


def _tour(stops: Any, what: str, nodes: int) -> tuple[int, ...]:
    tour = tuple(
        coerce.whole_number(stop, f"a stop of {what}", 0, nodes - 1)
        for stop in coerce.sized(stops, what)
    )
    if len(tour) < 2 or tour[0] or tour[-1]:
        raise InputError(f"{what} must start and end at the depot, 0")
    return tour if any(tour) else (0, 0)


def _departures(times: Any, what: str, tour: tuple[int, ...]) -> tuple[float, ...]:
    trips = tour[:-1].count(0) if any(tour) else 0
    return tuple(_time(time, what) for time in coerce.sized(times, what, trips))


def _mission(document: Any, what: str, nodes: int) -> KeptMission:
    coerce.keys(document, what, set(KeptMission._fields))
    drones = coerce.sized(document.get("drones"), f"the drones of {what}")
    return KeptMission(
        coerce.whole_number(document.get("customer"), f"the customer of {what}", 1, nodes - 1),
        tuple(coerce.whole_number(d, f"a drone of {what}", 0, limits.MAX_DRONES) for d in drones),
        _time(document.get("start"), f"the start of {what}"),
    )


def _hold(pair: Any, what: str, nodes: int) -> tuple[int, float]:
    customer, time = coerce.sized(pair, what, 2)
    return coerce.whole_number(customer, f"the customer of {what}", 1, nodes - 1), _time(time, what)
