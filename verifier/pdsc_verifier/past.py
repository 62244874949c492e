"""An instance's past: what had left when its day was planned again."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier.findings import DocumentError

_KEYS = {"now", "tours", "departures", "missions", "holds"}


class Past(NamedTuple):
    now: float
    tours: dict[int, tuple[list[int], list[float]]]  # by truck, with their departures
    missions: dict[int, tuple[list[int], float]]  # by customer: the drones and the start
    holds: dict[int, float]  # by customer: a truck that goes on from there waits until then

    @classmethod
    def of(cls, stated: Any) -> "Past | None":
        if stated is None:
            return None
        try:
            past = cls._read(stated)
            usable = stated.keys() <= _KEYS and np.isfinite(past.moments()).all()
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            usable = False
        if not usable:
            raise DocumentError("the instance's past is not usable")
        return past

    @classmethod
    def _read(cls, stated: Mapping[str, Any]) -> "Past":
        days = zip(stated.get("tours", []), stated.get("departures", []), strict=True)
        tours = {
            truck: (list(map(int, tour)), list(map(float, departures)))
            for truck, (tour, departures) in enumerate(days)
            if any(tour)
        }
        missions = {
            int(mission["customer"]): (sorted(map(int, mission["drones"])), float(mission["start"]))
            for mission in stated.get("missions", [])
        }
        holds = {int(customer): float(time) for customer, time in stated.get("holds", [])}
        return cls(float(stated["now"]), tours, missions, holds)

    def moments(self) -> np.ndarray:
        departures = [time for _, own in self.tours.values() for time in own]
        starts = [start for _, start in self.missions.values()]
        return np.array([self.now, *departures, *starts, *self.holds.values()])
