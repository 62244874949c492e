"""The instance as the verifier understands it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pdsc_verifier import kernels
from pdsc_verifier.air import Air
from pdsc_verifier.findings import DocumentError, quoted
from pdsc_verifier.past import Past
from pdsc_verifier.tables import LARGEST, table_of
from pdsc_verifier.tariff import Tariff

_METRICS = {"manhattan": kernels.MANHATTAN, "euclidean": kernels.EUCLIDEAN}
_ROUNDINGS = {"none": kernels.UNROUNDED, "up": kernels.UP, "nearest": kernels.NEAREST}
_SECONDS_PER_UNIT = {" s": 1, " h": 3600}
_VERSIONS = (1, 2, 3, 4)
_KEYS = {
    *("format", "version", "name", "notes", "names", "no_fly_reasons", "time_unit", "start"),
    *("trucks", "truck_times", "coordinates", "geographic", "travel", "service_times"),
    *("drones", "drone_times", "drop_times"),
    *("windows", "weights", "truck_capacity", "reload_time", "open_tours"),
    *("drones_back_by", "truck_distances", "truck_cost", "drone_cost", "objective"),
    *("turnaround", "charge_times", "air"),
    *("wage", "leave_over", "priorities", "past", "ids", "addresses", "clock_change"),
}


class Rules(NamedTuple):
    windows: np.ndarray  # per node, the earliest and the latest
    drops: np.ndarray  # like the flights
    weights: np.ndarray
    capacity: float
    reload_time: float  # infinite if a tour may not call at the depot
    open_tours: bool
    drones_back_by: float
    leave_over: bool
    priorities: np.ndarray


class World:
    """Reads an instance document. Its tables may be lists or arrays."""

    def __init__(self, document: Any) -> None:
        if not isinstance(document, Mapping):
            raise DocumentError("the instance is not an object")
        check_version(document, "instance", _VERSIONS)
        for key in (key for key in document if key not in _KEYS):  # it may state a rule
            raise DocumentError(f"the instance's key {quoted(key)} is unknown")
        self.trucks = _count(document, "trucks", 1)
        self.drones = _count(document, "drones", 0)
        self.roads = _roads(document)
        self.customers = len(self.roads.service) - 1
        self.flights = _flights(document.get("drone_times"), self.customers)
        self.rules = _rules(document, self.customers + 1, self.flights)
        self.past = Past.of(document.get("past"))
        self.air = Air(document, self.customers) if document.get("air") is not None else None
        self.tariff = Tariff(document, self.roads, self.flights, self.air)
        names, unit = document.get("names"), document.get("time_unit")
        listed = isinstance(names, list | tuple) and len(names) == self.customers + 1
        self._names: Any = names if listed else None
        self._unit = f" {unit}" if isinstance(unit, str) and unit.isalpha() else ""
        self._start = re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", str(document.get("start")))
        change = document.get("clock_change")
        self._change = table_of(
            [0, 0] if change is None else change, "clock_change", 1, signed=True
        )
        if len(self._change) != 2:
            raise DocumentError("the instance's clock_change must be a moment and its minutes")

    def customer(self, number: int) -> str:
        name = self._names and self._names[number]
        return f"customer {number}" + (f" ({quoted(name)})" if name and name != str(number) else "")

    def time(self, value: float) -> str:
        return f"{value:.12g}{self._unit}"

    def moment(self, value: float) -> str:
        """With the time of day, if the instance has a start."""
        if not self._start or not 0 <= value <= LARGEST:
            return self.time(value)
        hours, minutes, seconds = map(int, self._start.groups("0"))
        elapsed, (after, jump) = value * _SECONDS_PER_UNIT.get(self._unit, 60), 60 * self._change
        total = round(3600 * hours + 60 * minutes + seconds + elapsed + jump * (elapsed >= after))
        clock = f"{total // 3600:02d}:{total // 60 % 60:02d}:{total % 60:02d}".removesuffix(":00")
        return f"{clock} ({self.time(value)})"

    def has_whole_times(self) -> bool:
        rules, times = self.rules, [self.flights[:, : self.drones].ravel()]
        if rules.windows[:, 0].any():
            times += [
                rules.windows[:, 0],
                self.roads.service,
                rules.drops[:, : self.drones].ravel(),
            ]
        if self.past:
            times += [self.past.moments(), self.roads.service]
        values = np.concatenate([*times, [rules.reload_time]])
        return not (values[np.isfinite(values)] % 1).any() and kernels.all_legs_whole(self.roads)


def check_version(document: Any, what: str, known: tuple[int, ...]) -> None:
    version = document.get("version", 1) if isinstance(document, Mapping) else 1
    if isinstance(version, bool) or version not in known:
        raise DocumentError(f"the {what}'s version, {quoted(version)}, is unknown")


def _count(document: Mapping[str, Any], key: str, least: int) -> int:
    value = document.get(key, least)
    if type(value) is not int or not least <= value <= 1_000_000:
        raise DocumentError(f"the instance's {key} cannot be {quoted(value)}")
    return value


def _rules(document: Mapping[str, Any], nodes: int, flights: np.ndarray) -> Rules:
    def stated(key: str, otherwise: Any, gaps: bool = False) -> np.ndarray:
        if document.get(key) is None or not np.size(otherwise):
            return np.array(otherwise, float)
        values = table_of(document[key], key, max(np.ndim(otherwise), 1), gaps=gaps)
        if values.shape != (np.shape(otherwise) or (1,)):
            raise DocumentError(f"the instance's {key} does not fit its nodes")
        return values.reshape(np.shape(otherwise)).copy()

    windows = stated("windows", np.full((nodes, 2), np.inf), gaps=True)
    windows[np.isinf(windows[:, 0]), 0] = 0
    drops = stated("drop_times", flights / 2, gaps=True)
    capacity = float(stated("truck_capacity", np.inf))
    has_cause = capacity < np.inf or document.get("past") is not None
    reloads = has_cause and document.get("reload_time", 0) is not None
    return Rules(
        windows,
        np.where(np.isinf(drops), flights / 2, drops),
        stated("weights", np.zeros(nodes)) if capacity < np.inf else np.zeros(nodes),
        capacity,
        float(stated("reload_time", 0)) if reloads else np.inf,
        document.get("open_tours") is True,
        float(stated("drones_back_by", np.inf)),
        document.get("leave_over") is True,
        stated("priorities", np.ones(nodes)),
    )


def _roads(document: Mapping[str, Any]) -> kernels.Roads:
    if document.get("truck_times") is not None:
        table = table_of(document["truck_times"], "truck_times", 2, gaps=True)
        metric, speed, rounding, width = kernels.MATRIX, 1.0, kernels.UNROUNDED, len(table)
    else:
        table, width = table_of(document.get("coordinates"), "coordinates", 2, signed=True), 2
        try:
            travel = {"metric": "manhattan", "speed": 1, "rounding": "none", **document["travel"]}
            metric, rounding = _METRICS[travel["metric"]], _ROUNDINGS[travel["rounding"]]
            speed = float(travel["speed"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise DocumentError(
                "the instance has neither truck_times nor a usable travel"
            ) from None
    stated = document.get("service_times")
    service = table_of(np.zeros(len(table)) if stated is None else stated, "service_times", 1)
    if not len(table) or table.shape != (len(service), width) or not 1e-12 <= speed <= LARGEST:
        raise DocumentError("the instance's truck times do not fit together")
    return kernels.Roads(
        metric, table, document.get("geographic") is True, speed, rounding, service
    )


def _flights(rows: Any, customers: int) -> np.ndarray:
    if rows is None or not customers:
        return np.zeros((customers, 0))
    try:
        table = np.array(rows, float, order="C")
    except (TypeError, ValueError, OverflowError):
        table = np.zeros(0)
    if table.ndim != 2 or len(table) != customers or (table < 0).any():
        raise DocumentError("the instance's drone_times needs a row of times for each customer")
    table[np.isnan(table)] = np.inf  # None arrives as NaN
    return table
