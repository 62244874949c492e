"""A delivery problem, in the user's own units."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pdsc import coerce, limits
from pdsc.arrays import Floats
from pdsc.errors import InputError
from pdsc.travel import Travel


@dataclasses.dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """A depot (node 0), customers 1..n and a fleet.

    Truck times are either `truck_times`, a square matrix over the nodes, or follow from
    `coordinates` and `travel`. A truck also spends `service_times[j]` at customer j.
    `drone_times[j - 1][k - 1]` is the round trip of k drones to customer j, or None where they
    cannot fly it. `names`, `weights`, `service_times` and `no_fly_reasons` have one entry per
    node, depot first. `notes` say what a reader assumed or ignored.
    """

    name: str
    trucks: int
    drones: int
    truck_times: Floats | None
    drone_times: Floats
    coordinates: Floats | None
    geographic: bool
    travel: Travel | None
    service_times: Floats | None
    names: tuple[str, ...] | None
    weights: Floats | None
    no_fly_reasons: tuple[str, ...] | None
    time_unit: str
    notes: tuple[str, ...]

    def __init__(
        self,
        *,
        truck_times: Any = None,
        drone_times: Any = None,
        trucks: int = 1,
        drones: int = 0,
        name: str = "",
        coordinates: Any = None,
        geographic: bool = False,
        travel: Travel | None = None,
        service_times: Any = None,
        names: Any = None,
        weights: Any = None,
        no_fly_reasons: Any = None,
        time_unit: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        nodes = _count_nodes(truck_times, coordinates, travel)
        if not isinstance(geographic, bool):
            raise InputError(f"geographic must be true or false, not {coerce.shown(geographic)}")
        fields = {
            "name": _text(name, "name"),
            "trucks": coerce.whole_number(trucks, "trucks", 1, limits.MAX_TRUCKS),
            "drones": coerce.whole_number(drones, "drones", 0, limits.MAX_DRONES),
            "truck_times": _truck_times(truck_times, nodes),
            "drone_times": _drone_times(drone_times, nodes - 1),
            "coordinates": _coordinates(coordinates, nodes, geographic),
            "geographic": geographic,
            "travel": travel,
            "service_times": _per_node(service_times, "service_times", nodes),
            "names": _texts(names, "names", nodes),
            "weights": _per_node(weights, "weights", nodes),
            "no_fly_reasons": _texts(no_fly_reasons, "no_fly_reasons", nodes),
            "time_unit": _text(time_unit, "time_unit"),
            "notes": _texts(notes, "notes", None),
        }
        for key, value in fields.items():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
            object.__setattr__(self, key, value)
        if self.service_times is not None and self.service_times[0]:
            raise InputError("service_times[0] belongs to the depot, and must be 0")
        everyone = np.arange(nodes)
        if travel and self.driving_times(0, everyone).max() > limits.MAX_TIME / 2:
            raise InputError(f"at this speed a truck leg may take more than {limits.MAX_TIME:g}")

    @classmethod
    def from_records(cls, records: Iterable[Mapping[str, Any]], **options: Any) -> Instance:
        """Build an instance from the rows of a customer list, with the options of `pdsc.read`."""
        from pdsc.formats import read_records

        return read_records(records, **options)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the instance in pdsc's JSON format. The file is replaced atomically."""
        from pdsc.formats.native import write_instance

        write_instance(self, path)

    def replace(self, **changes: Any) -> Instance:
        """Return a copy with some fields changed, as in `instance.replace(drones=4)`."""
        return dataclasses.replace(self, **changes)

    @property
    def customers(self) -> int:
        return len(self.drone_times)

    def label(self, node: int) -> str:
        """The name of a node, or else its number."""
        return (self.names and self.names[node]) or (str(node) if node else "depot")

    def driving_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Truck times between nodes, without service. The arguments broadcast."""
        here, there = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        if self.truck_times is not None:
            return np.where(here == there, 0.0, self.truck_times[here, there])
        assert self.travel and self.coordinates is not None
        return self.travel.times(self.coordinates[here], self.coordinates[there], self.geographic)

    def leg_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Truck times between nodes, with the service at each destination."""
        times = self.driving_times(origins, destinations)
        if self.service_times is None:
            return times
        service = self.service_times[np.asarray(destinations, np.int64)]
        return times + np.where(np.equal(origins, destinations), 0.0, service)

    @cached_property
    def flight_times(self) -> Floats:
        """`drone_times` for the formations that this fleet can make; infinite where impossible."""
        return self.drone_times[:, : self.drones]

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, customers={self.customers}, "
            f"trucks={self.trucks}, drones={self.drones})"
        )


def check_size(customers: int) -> None:
    if customers > limits.MAX_CUSTOMERS:
        raise InputError(f"{customers:,} customers are past the limit of {limits.MAX_CUSTOMERS:,}")


def _count_nodes(truck_times: Any, coordinates: Any, travel: Travel | None) -> int:
    if travel is not None and not isinstance(travel, Travel):
        raise InputError(f"travel must be a pdsc.Travel, not {coerce.shown(travel)}")
    if (truck_times is None) == (travel is None) or (travel and coordinates is None):
        raise InputError("give either truck_times, or coordinates and travel")
    key, rows = ("coordinates", coordinates) if travel else ("truck_times", truck_times)
    nodes = len(coerce.sized(rows, key))
    if not nodes:
        raise InputError(f"{key} needs at least the depot's row")
    check_size(nodes - 1)
    return nodes


def _truck_times(rows: Any, nodes: int) -> Floats | None:
    if rows is None:
        return None
    return coerce.table(coerce.sized(rows, "truck_times"), "truck_times", nodes, 0, limits.MAX_TIME)


def _drone_times(rows: Any, customers: int) -> Floats:
    if rows is None or not len(coerce.sized(rows, "drone_times")):
        return np.empty((customers, 0))
    rows = coerce.sized(rows, "drone_times (a row per customer, none for the depot)", customers)
    if customers and len(coerce.sized(rows[0], "drone_times[0]")) > limits.MAX_DRONES:
        raise InputError(f"drone_times has more than {limits.MAX_DRONES} columns")
    return coerce.table(rows, "drone_times", None, 0, limits.MAX_TIME, gaps=True)


def _coordinates(rows: Any, nodes: int, geographic: bool) -> Floats | None:
    if rows is None:
        return None
    rows, most = coerce.sized(rows, "coordinates", nodes), limits.MAX_COORDINATE
    places = coerce.table(rows, "coordinates", 2, -most, most)
    if geographic:
        coerce.numbers(places[:, 0], "the latitude in coordinates", nodes, -90, 90)
        coerce.numbers(places[:, 1], "the longitude in coordinates", nodes, -180, 180)
    return places


def _per_node(values: Any, what: str, nodes: int) -> Floats | None:
    return None if values is None else coerce.numbers(values, what, nodes, 0, limits.MAX_TIME)


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {coerce.shown(value)}")
    return value.encode("utf-8", "replace").decode()  # JSON can spell half a surrogate pair


def _texts(values: Any, what: str, length: int | None) -> tuple[str, ...] | None:
    if values is None:
        return None if length else ()
    values = coerce.sized(values, what, length)
    return tuple(_text(value, f"{what}[{index}]") for index, value in enumerate(values))
