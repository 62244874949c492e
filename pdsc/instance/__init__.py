"""A delivery problem, in the user's own units."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.clock_times import MINUTES_PER_UNIT, ClockChange, clock_minutes, clock_text
from pdsc.errors import InputError
from pdsc.instance import fields, rates
from pdsc.instance.air import Air, clean_air
from pdsc.instance.consistency import check_costs, check_day
from pdsc.instance.fields import anywhere, field
from pdsc.instance.past import Past, clean_past
from pdsc.instance.rates import Rate
from pdsc.instance.rules import DayRules
from pdsc.travel import Travel


class ShapeSource(Protocol):
    """Where a plan gets the shapes of its legs from."""

    places: Floats
    name: str

    @property
    def preparing_seconds(self) -> float: ...

    def shapes_of(self, tours: Sequence[Sequence[int]]) -> Mapping[str, Any]:
        """As in the JSON format."""

    def between(self, places: Floats) -> "ShapeSource":
        """The same streets, for other places."""


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instance:
    """A depot (node 0), customers 1..n and a fleet.

    Truck times are either `truck_times`, a square matrix over the nodes, or follow from
    `coordinates` and `travel`. A truck also spends `service_times[j]` at customer j.
    `drone_times[j - 1][k - 1]` is the round trip of k drones to customer j, or None where they
    cannot fly it. `names`, `weights`, `service_times` and `no_fly_reasons` have one entry per
    node, depot first. `notes` say what a reader assumed or ignored.

    The rules of a real day are optional; docs/formats.md describes them. Here, a road that is
    missing and a window that never closes are infinite. `objective` is what `solve` minimises
    unless it is told otherwise.
    """

    name: str = field(fields.one_text, "")
    trucks: int = field(fields.count(1, limits.MAX_TRUCKS), 1)
    drones: int = field(fields.count(0, limits.MAX_DRONES), 0)
    truck_times: Floats | None = field(fields.road_matrix)
    drone_times: Floats = field(fields.per_formation)
    coordinates: Floats | None = field(fields.positions)
    geographic: bool = field(fields.flag, False)
    travel: Travel | None = None
    service_times: Floats | None = field(fields.per_node)
    names: tuple[str, ...] | None = field(fields.text_per_node)
    weights: Floats | None = field(fields.per_node)
    no_fly_reasons: tuple[str, ...] | None = field(fields.text_per_node, explains="drone_times")
    time_unit: str = field(fields.one_text, "")
    notes: tuple[str, ...] = field(fields.some_texts, ())
    windows: Floats | None = field(fields.time_windows, version=2)
    drop_times: Floats | None = field(fields.drops, version=2, explains="drone_times")
    truck_capacity: float | None = field(fields.amount, version=2)
    reload_time: float | None = field(fields.amount, 0, version=2)
    open_tours: bool = field(fields.flag, False, version=2)
    start: str | None = field(fields.clock_start, version=2)
    drones_back_by: float | None = field(fields.amount, version=3)
    truck_distances: Floats | None = field(fields.road_matrix, version=3)
    truck_cost: Rate | None = field(anywhere(rates.rate), version=3)
    drone_cost: Rate | None = field(anywhere(rates.rate), version=3)
    objective: str = field(anywhere(rates.objective), "makespan", version=3)
    turnaround: float = field(fields.duration, 0, version=4, explains="drone_times")
    charge_times: Floats | None = field(fields.drops, version=4, explains="drone_times")
    air: Air | None = field(clean_air, version=4)
    wage: Rate | None = field(anywhere(rates.wage), version=4)
    leave_over: bool = field(fields.flag, False, version=4)
    priorities: Floats | None = field(fields.priorities, version=4)
    past: Past | None = field(clean_past, version=4)
    ids: tuple[str, ...] | None = field(fields.text_per_node, version=4)
    addresses: tuple[str, ...] | None = field(fields.text_per_node, version=4)
    clock_change: ClockChange | None = field(fields.clock_change, version=4, explains="start")
    _shape_source: ShapeSource | None = None  # this is not stored

    if TYPE_CHECKING:  # each field is taken in many forms, such as lists for an array

        def __init__(self, **given: Any) -> None: ...

    def __post_init__(self) -> None:
        nodes = fields.count_nodes(self.truck_times, self.coordinates, self.travel)
        for each in dataclasses.fields(self):
            if clean := each.metadata.get("clean"):
                value = clean(getattr(self, each.name), each.name, nodes)
                if isinstance(value, np.ndarray):
                    value.setflags(write=False)
                object.__setattr__(self, each.name, value)
        if self.geographic and self.coordinates is not None:
            fields.check_on_earth(self.coordinates)
        if self.service_times is not None and self.service_times[0]:
            raise InputError("service_times[0] belongs to the depot, and must be 0")
        check_day(self)
        everyone = np.arange(nodes)
        if self.travel and self.driving_times(0, everyone).max() > limits.MAX_TIME / 2:
            raise InputError(f"at this speed a truck leg may take more than {limits.MAX_TIME:g}")
        check_costs(self)

    @classmethod
    def from_records(cls, records: Iterable[Mapping[str, Any]], **options: Any) -> "Instance":
        """Build an instance from the rows of a customer list, with the options of `pdsc.read`."""
        from pdsc.formats import read_records

        return read_records(records, **options)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the instance in pdsc's JSON format. The file is replaced atomically."""
        from pdsc.formats.native import write_instance

        write_instance(self, path)

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some fields changed, as in `instance.replace(drones=4)`.

        New `drone_times`, or a new `start`, void the fields that explain them, unless those are
        given too.
        """
        outdated: dict[str, Any] = {
            each.name: each.default
            for each in dataclasses.fields(self)
            if each.metadata.get("explains") in changes
        }
        return dataclasses.replace(self, **outdated | changes)

    @property
    def customers(self) -> int:
        return len(self.drone_times)

    def label(self, node: int) -> str:
        """The name of a node, or else its number."""
        return (self.names and self.names[node]) or (str(node) if node else "depot")

    def order(self, node: int) -> dict[str, str]:
        """Its id and its address, where it has them."""
        columns = {"id": self.ids, "address": self.addresses}
        return {key: texts[node] for key, texts in columns.items() if texts and texts[node]}

    def driving_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Truck times between nodes, without service. The arguments broadcast."""
        here, there = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        if self.truck_times is not None:
            return np.where(here == there, 0.0, self.truck_times[here, there])
        assert self.travel and self.coordinates is not None
        return self.travel.times(self.coordinates[here], self.coordinates[there], self.geographic)

    def leg_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Truck times between nodes, with the service at each destination."""
        service = self.stop_times[np.asarray(destinations, np.int64)]
        times = self.driving_times(origins, destinations)
        return times + service * np.not_equal(origins, destinations) if service.any() else times

    @property
    def has_distances(self) -> bool:
        return self.truck_distances is not None or self.travel is not None

    def driving_distances(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Like `driving_times`, for an instance that `has_distances`."""
        here, there = np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
        if self.truck_distances is not None:
            return np.where(here == there, 0.0, self.truck_distances[here, there])
        assert self.travel and self.coordinates is not None
        ends = self.coordinates[here], self.coordinates[there]
        return Travel(self.travel.metric).times(*ends, self.geographic)

    @property
    def has_rates(self) -> bool:
        return any(rate is not None for rate in (self.truck_cost, self.drone_cost, self.wage))

    @property
    def wage_per_unit(self) -> float:
        """Of time."""
        return self.wage.per_hour / self._units_per_hour if self.wage else 0.0

    @property
    def pays_for_waiting(self) -> bool:
        return self.wage_per_unit > 0 and (self.day_rules.windows or self.day_rules.past)

    def driving_costs(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Like `driving_times`, which they are without rates. A missing road is infinite."""
        times = self.driving_times(origins, destinations)
        if not self.has_rates:
            return times
        rate, missing = self.truck_cost or Rate(), np.isinf(times)
        km = self.driving_distances(origins, destinations) if rate.per_km else 0.0
        costs = self._charged(rate, np.where(missing, 0.0, km), np.where(missing, 0.0, times))
        return np.where(missing, np.inf, costs)

    @cached_property
    def flight_costs(self) -> Floats:
        """For each of `flight_times`, what all the drones of the formation cost."""
        rate, missing = self.drone_cost or Rate(), np.isinf(self.flight_times)
        km = np.zeros((self.customers, 1))
        if rate.per_km and self.coordinates is not None and self.air:
            km = 2 * self.air.one_way_km(self.coordinates)[:, None]
        elif rate.per_km and self.coordinates is not None:
            ends = self.coordinates[0], self.coordinates[1:, None]
            km = 2 * Travel("euclidean").times(*ends, self.geographic)
        each = self._charged(rate, km, np.where(missing, 0.0, self.flight_times))
        return np.where(missing, np.inf, each * np.arange(1, each.shape[1] + 1))

    def _charged(self, rate: Rate, km: Floats, times: Floats) -> Floats:
        return rate.per_km * km + rate.per_hour * times / self._units_per_hour

    @property
    def _units_per_hour(self) -> int:
        return round(60 / MINUTES_PER_UNIT.get(self.time_unit, 1))

    @cached_property
    def flight_times(self) -> Floats:
        """`drone_times` for the formations that this fleet can make; infinite where impossible."""
        return self.drone_times[:, : self.drones]

    @cached_property
    def flight_drops(self) -> Floats:
        """For each of `flight_times`, how long after the start the parcel is dropped."""
        drops = self.drone_times / 2 if self.drop_times is None else self.drop_times
        drops = np.where(np.isinf(drops), self.drone_times / 2, drops)[:, : self.drones]
        return np.where(np.isinf(drops), 0.0, drops)

    @cached_property
    def stop_times(self) -> Floats:
        """`service_times`, where an instance without them has zeros."""
        return np.zeros(self.customers + 1) if self.service_times is None else self.service_times

    @cached_property
    def worths(self) -> Floats:
        """`priorities`, where an instance without them has ones."""
        return np.ones(self.customers + 1) if self.priorities is None else self.priorities

    @cached_property
    def opening_hours(self) -> Floats:
        """`windows`, where an instance without them is open from 0 for ever."""
        always = np.tile([0.0, np.inf], (self.customers + 1, 1))
        return always if self.windows is None else self.windows

    @property
    def drones_shift(self) -> float:
        """By when the drones must be back. Infinite if there is no limit."""
        own = np.inf if self.drones_back_by is None else self.drones_back_by
        return min(own, float(self.opening_hours[0, 1]))

    @property
    def reloads(self) -> bool:
        """Whether a tour may call at the depot."""
        has_cause = self.truck_capacity is not None or self.past is not None
        return has_cause and self.reload_time is not None

    @cached_property
    def day_rules(self) -> DayRules:
        earliest, latest = self.opening_hours.T
        return DayRules(
            windows=bool(earliest.any() or np.isfinite(latest[1:]).any()),
            shift_end=bool(np.isfinite(latest[0])),
            drones_shift_end=self.drones_back_by is not None,
            capacity=self.truck_capacity is not None,
            open_tours=self.open_tours,
            missing_roads=self.truck_times is not None and bool(self.truck_times.max() == np.inf),
            past=self.past is not None,
        )

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of those rules of a real day that bear on this one, for people to read."""
        return self.day_rules.names()

    def clock(self, time: float, seconds: bool = False) -> str | None:
        """The time of day, so long after the start. None if there is no start."""
        if self.start is None:
            return None
        minutes = time * MINUTES_PER_UNIT[self.time_unit]
        minutes = self.clock_change.shown(minutes) if self.clock_change else minutes
        return clock_text(clock_minutes(self.start, "start") + minutes, seconds)

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, customers={self.customers}, "
            f"trucks={self.trucks}, drones={self.drones})"
        )
