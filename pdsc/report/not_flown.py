"""Why each parcel that goes by truck does not fly, with the figure that decides it."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdsc import wording
from pdsc.basics.wording import NO_FLY_REASONS, brief, count
from pdsc.flight.description import noted_drone
from pdsc.flight.limits import farthest_km, heaviest_kg
from pdsc.instance.wording import brief_time, brief_value
from pdsc.plan.misfits import can_fly_in_time
from pdsc.report.stops import moment, weight_text
from pdsc.result import Result, truck_only
from pdsc.travel import straight_line

_MOST_WEIGHTS = 150  # for which the range is worked out


class Grounded(NamedTuple):
    cause: str  # what it has in common with others
    reason: str


def not_flown(result: Result) -> dict[int, Grounded]:
    """For a valid plan. Nothing if the fleet has no drones."""
    if not result.instance.drones:
        return {}
    return dict(sorted(_Explainer(result).of_everyone()))


class _Explainer:
    def __init__(self, result: Result) -> None:
        self._result, self._instance = result, result.instance
        self._drone = noted_drone(result.instance.notes)
        self._barred = {entry["customer"]: entry["reason"] for entry in truck_only(result.instance)}

    def of_everyone(self) -> Iterator[tuple[int, Grounded]]:
        instance = self._instance
        timely = can_fly_in_time(instance)
        gone = set(instance.past.customers if instance.past else ())
        for customer, saving in self._savings():
            if key := self._barred.get(customer):
                cause = NO_FLY_REASONS.get(key, "barred by a zone or the terrain")
                yield customer, Grounded(cause, self._why_barred(customer, key))
            elif customer in gone:
                yield customer, Grounded("already on a truck", "its truck had left")
            elif not timely[customer - 1]:
                yield customer, Grounded("a flight would be too late", self._why_late(customer))
            else:
                is_sure = wording.is_best_in_scope(self._result)
                cause = f"could fly, but that {'would not' if is_sure else 'was not found to'} help"
                yield customer, Grounded(cause, self._why_no_help(customer, saving))

    def _savings(self) -> Iterator[tuple[int, float]]:
        """What its truck would save by passing each customer by, apart from any waiting."""
        instance, for_cost = self._instance, self._result.objective == "cost"
        for tour in (np.array(tour) for tour in self._result.plan.tours if any(tour)):
            before, own, after = tour[:-2], tour[1:-1], tour[2:]
            ends = np.arange(len(own)) == len(own) - instance.open_tours
            savings = np.zeros(len(own))
            for legs, rate in (
                (instance.driving_costs, float(for_cost)),
                (instance.leg_times, instance.wage_per_unit if for_cost else 1.0),
            ):
                if rate:
                    onward = np.where(ends, 0, legs(own, after))
                    direct = np.where(ends, 0, legs(before, after))
                    savings += rate * (legs(before, own) + onward - direct)
            pairs = zip(own.tolist(), savings.clip(0).tolist(), strict=True)
            yield from (pair for pair in pairs if pair[0])

    def _why_barred(self, customer: int, key: str) -> str:
        instance = self._instance
        kg = "" if instance.weights is None else weight_text(instance, instance.weights[customer])
        if key in ("weight", "current") and kg:
            limit = f", and drones lift at most {brief(self._heaviest)} kg" if self._drone else ""
            return f"it weighs {kg}{limit}"
        if key == "range" and instance.coordinates is not None:
            return self._why_too_far(customer, kg)
        if key == "wind":
            winds = (note for note in instance.notes if note.startswith("The wind is "))
            return next(winds, "The wind is too strong.").rstrip(".").replace("The", "the", 1)
        if key == "fleet":
            size = int(np.isfinite(instance.drone_times[customer - 1]).argmax()) + 1
            return f"it takes {size} drones together, and the fleet has {instance.drones}"
        if key == "formation":
            return f"it takes more than {count(instance.drone_times.shape[1], 'drone')} together"
        return NO_FLY_REASONS.get(key, key)

    def _why_too_far(self, customer: int, kg: str) -> str:
        instance, way = self._instance, 2 * self._one_way[customer - 1]
        unit = " km" if instance.geographic or instance.time_unit == "min" else ""
        reason = f"it is {brief(way)}{unit} there and back"
        if (reach := self._ranges.get(customer)) is None:
            return reason + f", with {kg}" * bool(kg)
        if way > reach:
            return f"{reason}, and with {kg} drones manage {brief(reach)} km"
        return f"{reason}; drones would manage {brief(reach)} km, but for climbs, wind or zones"

    def _why_late(self, customer: int) -> str:
        result, instance = self._result, self._instance
        flights, drops = instance.flight_times[customer - 1], instance.flight_drops[customer - 1]
        opens, closes = instance.opening_hours[customer]
        starts = np.maximum(opens - drops, instance.past.now if instance.past else 0)
        if (drop := (starts + drops)[np.isfinite(flights)].min()) > closes:
            limit = f"its window closes at {moment(result, closes)}"
            return f"no drone is there before {moment(result, drop)}, and {limit}"
        if (back := (starts + flights).min()) > instance.drones_shift:
            limit = f"the shift ends at {moment(result, instance.drones_shift)}"
            return f"no drone is back before {moment(result, back)}, and {limit}"
        return "no drone is free in time for its window and the shift"

    def _why_no_help(self, customer: int, saving: float) -> str:
        result, instance = self._result, self._instance
        flights = instance.flight_times[customer - 1]
        if result.objective == "cost":
            cost = brief_value(instance, "cost", instance.flight_costs[customer - 1].min())
            flight, better = f"a flight costs {cost}", "cheaper"
        elif flights.min() > result.makespan:
            return f"a flight takes {brief_time(instance, flights.min())}, longer than this plan"
        else:
            size = int((flights * np.arange(1, len(flights) + 1)).argmin()) + 1
            flight = f"a flight takes {count(size, 'drone')} "
            flight, better = flight + f"for {brief_time(instance, flights[size - 1])}", "faster"
        verdict = "is" if wording.is_best_in_scope(result) else "was found to be"
        saved = brief_value(instance, result.objective, round(saving, 9))
        return f"{flight}, and saves its truck {saved}; no plan that flies it {verdict} {better}"

    @cached_property
    def _heaviest(self) -> float:
        assert self._drone
        return heaviest_kg(self._drone)

    @cached_property
    def _one_way(self) -> np.ndarray:
        instance, places = self._instance, self._instance.coordinates
        assert places is not None
        if instance.air:
            return instance.air.one_way_km(places)
        return straight_line(places[0], places[1:], instance.geographic)

    @cached_property
    def _ranges(self) -> dict[int, float]:
        """There and back, with the parcel of each customer that is too far."""
        far = [customer for customer, key in self._barred.items() if key == "range"]
        if not self._drone or self._instance.weights is None:
            return {}
        weights, weight_of = np.unique(self._instance.weights[far], return_inverse=True)
        if len(weights) > _MOST_WEIGHTS:
            return {}
        ranges = 2 * farthest_km(self._drone, weights)[weight_of]
        return dict(zip(far, ranges.tolist(), strict=True))
