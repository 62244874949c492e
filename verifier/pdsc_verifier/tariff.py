"""What legs and flights cost. Without rates, a leg costs its driving time and flying is free."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdsc_verifier import kernels
from pdsc_verifier.air import Air
from pdsc_verifier.findings import DocumentError
from pdsc_verifier.tables import table_of

RATES = {"driving": "truck_cost", "wages": "wage", "flying": "drone_cost"}  # by the part of a cost
_UNITS_PER_HOUR = {"s": 3600, "min": 60, "": 60, "h": 1}


class Tariff:
    def __init__(
        self,
        document: Mapping[str, Any],
        roads: kernels.Roads,
        flights: np.ndarray,
        air: Air | None,
    ) -> None:
        self.has_rates = any(document.get(key) is not None for key in RATES.values())
        self.parts = [part for part, key in RATES.items() if document.get(key) is not None]
        self._per_km, self._per_hour = _rate(document, "truck_cost")
        self._hour = _UNITS_PER_HOUR.get(str(document.get("time_unit", "")), 60)
        by_km, hourly = _rate(document, "wage")
        if by_km:
            raise DocumentError("the instance's wage cannot be per km")
        self.wage, self._roads = hourly / self._hour, roads
        self._times = roads._replace(service=table_of(0 * roads.service, "service_times", 1))
        self._distances = _distances(document, self._times) if self._per_km else None
        per_km, per_hour = _rate(document, "drone_cost")
        km = 2 * _flown_km(document, self._times, air)[:, None] if per_km else 0.0
        each = per_km * km + per_hour * np.where(np.isinf(flights), 0, flights) / self._hour
        self.flights = np.where(np.isinf(flights), np.inf, each * (1 + np.arange(each.shape[1])))

    def legs(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """Infinite where there is no road."""
        times = measured(self._times, origins, destinations)
        if not self.has_rates:
            return times
        km = measured(self._distances, origins, destinations) if self._distances else 0 * origins
        road = np.isfinite(times) & np.isfinite(km)
        costs = np.full(len(times), np.inf)
        costs[road] = self._per_km * km[road] + self._per_hour * times[road] / self._hour
        return costs

    def paid_legs(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """With the wage for each leg and for the service at its end."""
        wages = self.wage * measured(self._roads, origins, destinations) if self.wage else 0
        return self.legs(origins, destinations) + wages

    def is_whole(self) -> bool:
        return not self.has_rates and kernels.all_legs_whole(self._times)


def measured(roads: kernels.Roads, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    legs = np.zeros(len(origins))
    kernels.time_legs(roads, origins, destinations, legs)
    return legs


def _rate(document: Mapping[str, Any], key: str) -> list[float]:
    stated = {} if document.get(key) is None else document[key]
    if not isinstance(stated, Mapping) or stated.keys() - {"per_km", "per_hour"}:
        raise DocumentError(f"the instance's {key} must be an object with per_km and per_hour")
    return table_of([stated.get("per_km", 0), stated.get("per_hour", 0)], key, 1).tolist()


def _distances(document: Mapping[str, Any], roads: kernels.Roads) -> kernels.Roads:
    """As roads on which a leg's time is its length."""
    roads = roads._replace(speed=1.0, rounding=kernels.UNROUNDED)
    if document.get("truck_distances") is None and roads.metric != kernels.MATRIX:
        return roads
    table = table_of(document.get("truck_distances"), "truck_distances", 2, gaps=True)
    if table.shape != (len(roads.service),) * 2:
        raise DocumentError("the instance's truck_distances does not fit its nodes")
    return roads._replace(metric=kernels.MATRIX, table=table)


def _flown_km(document: Mapping[str, Any], roads: kernels.Roads, air: Air | None) -> np.ndarray:
    """To each customer, along its way or else straight."""
    points = table_of(document.get("coordinates"), "coordinates", 2, signed=True)
    if points.shape != (len(roads.service), 2):
        raise DocumentError("the instance's coordinates does not fit its nodes")
    lines = roads._replace(metric=kernels.EUCLIDEAN, speed=1.0, rounding=kernels.UNROUNDED)
    if not air:
        customers = np.arange(1, len(points))
        return measured(lines._replace(table=points), 0 * customers, customers)
    table = table_of(air.points, "air", 2, signed=True)
    lines = lines._replace(table=table, service=table_of(np.zeros(len(table)), "air", 1))
    owners = np.repeat(np.arange(len(points) - 1), np.diff(air.first))
    starts = np.flatnonzero(owners[1:] == owners[:-1])
    return np.bincount(owners[starts], measured(lines, starts, starts + 1), len(points) - 1)
