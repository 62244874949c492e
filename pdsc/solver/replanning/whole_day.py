"""One instance for the whole day: the new list, with what has left as it was when it left."""

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from pdsc.basics.arrays import Floats, Ints, square_table
from pdsc.basics.clock_times import MINUTES_PER_UNIT, clock_minutes
from pdsc.errors import InputError
from pdsc.instance import Instance
from pdsc.instance.air import Air
from pdsc.solver.replanning.progress import Progress

_CANCELLED = " (cancelled)"

T = TypeVar("T")


def on_the_clock_of(old: Instance, listed: Instance, now: float) -> Instance:
    """The list with its times counted from the start of the plan under way."""
    places = old.coordinates, listed.coordinates
    if old.time_unit != listed.time_unit:
        raise InputError("the plan under way has another unit of time")
    if places[0] is not None and places[1] is not None:
        is_there = np.allclose(places[0][0], places[1][0], rtol=0, atol=1e-6)
        if not is_there or old.geographic != listed.geographic:
            raise InputError("the plan under way has another depot")
    if not old.start:
        return listed
    clock = {"start": old.start, "clock_change": old.clock_change}
    if listed.start in (None, old.start):
        return listed if listed.clock_change else listed.replace(**clock)
    minutes = clock_minutes(listed.start, "--start") - clock_minutes(old.start, "the start")
    minutes = old.clock_change.elapsed(minutes) if old.clock_change else minutes
    if (later := minutes / MINUTES_PER_UNIT[old.time_unit]) > now:
        raise InputError(f"--now is before the start at {listed.start}")
    windows = (listed.opening_hours + later).clip(0)
    windows[listed.opening_hours[:, 0] == 0, 0] = 0
    back_by = None if listed.drones_back_by is None else max(listed.drones_back_by + later, 0)
    return listed.replace(**clock, windows=windows, drones_back_by=back_by)


def whole_day(listed: Instance, progress: Progress) -> Instance:
    old, rows = progress.old, _Rows(listed, progress)
    passed = [progress.numbers[customer] for customer in progress.passed]
    windows = rows.merged(old.opening_hours, listed.opening_hours)
    service = rows.merged(old.stop_times, listed.stop_times)
    windows[passed], service[passed] = (progress.now, np.inf), 0
    names = None
    if old.names or listed.names or passed:
        names = rows.listed(_labels(old), _labels(listed), "")
        for node in passed:
            names[node] = names[node].removesuffix(_CANCELLED) + _CANCELLED
    places = rows.optional(old.coordinates, listed.coordinates, listed.coordinates)
    source = listed._shape_source
    return listed.replace(
        **_roads(old, listed, rows),
        **_flights(old, listed, rows),
        coordinates=places,
        windows=windows if windows[:, 0].any() or np.isfinite(windows[:, 1]).any() else None,
        service_times=service if service.any() else None,
        names=names,
        ids=rows.texts(old.ids, listed.ids),
        addresses=rows.texts(old.addresses, listed.addresses),
        weights=rows.optional(old.weights, listed.weights, 0.0),
        priorities=rows.optional(old.priorities, listed.priorities, 1.0),
        past=progress.past(),
        _shape_source=source.between(places) if source and places is not None else None,
    )


class _Rows:
    """Puts the old rows of those who are kept among the list's. Each table has one per node."""

    def __init__(self, listed: Instance, progress: Progress) -> None:
        self.old: Ints = np.array(progress.kept, np.int64)
        self.new: Ints = np.array([progress.numbers[kept] for kept in progress.kept], np.int64)
        self.nodes = max(listed.customers, self.new.max(initial=0)) + 1

    def merged(self, old: Floats, new: Floats) -> Floats:
        table = np.resize(new, (self.nodes, *new.shape[1:]))
        table[self.new] = old[self.old]
        return table

    def optional(self, old: Floats | None, new: Floats | None, unknown: Any) -> Floats | None:
        """The list says whether the day has the table."""
        if new is None or old is not None:
            return None if new is None or old is None else self.merged(old, new)
        filler = np.resize(
            np.ravel(unknown)[: new[0].size], (self.nodes - len(new), *new.shape[1:])
        )
        return np.concatenate([new, filler])

    def listed(self, old: Sequence[T], new: Sequence[T], unknown: T) -> list[T]:
        items = [*new, *[unknown] * (self.nodes - len(new))]
        for before, now in zip(self.old.tolist(), self.new.tolist(), strict=True):
            items[now] = old[before] if old else unknown
        return items

    def texts(self, old: Sequence[str] | None, new: Sequence[str] | None) -> list[str] | None:
        return self.listed(old or (), new or (), "") if old or new else None

    def square(self, old: Floats, new: Floats) -> Floats:
        """`old` is between the depot and those who are kept. No plan drives on to the others."""
        table, kept = (
            np.pad(new, (0, self.nodes - len(new)), constant_values=np.inf),
            [0, *self.new],
        )
        table[np.ix_(kept, kept)] = old
        return table


def _labels(instance: Instance) -> list[str]:
    return list(map(instance.label, range(instance.customers + 1)))


def _roads(old: Instance, listed: Instance, rows: _Rows) -> dict[str, Any]:
    tables = old.truck_distances, listed.truck_distances
    if listed.travel and listed.travel == old.travel and all(table is None for table in tables):
        return {}
    kept, nodes = np.append(0, rows.old), np.arange(listed.customers + 1)
    times = rows.square(
        square_table(old.driving_times, kept), square_table(listed.driving_times, nodes)
    )
    km = None
    if listed.has_distances and old.has_distances:
        km = rows.square(
            square_table(old.driving_distances, kept), square_table(listed.driving_distances, nodes)
        )
    return {"travel": None, "truck_times": times, "truck_distances": km}


def _flights(old: Instance, listed: Instance, rows: _Rows) -> dict[str, Any]:
    width = max(old.drone_times.shape[1], listed.drone_times.shape[1])

    def by_node(instance: Instance, key: str) -> Floats:
        table, own = np.full((instance.customers + 1, width), np.inf), getattr(instance, key)
        if own is not None:
            table[1:, : own.shape[1]] = own
        return table

    fields: dict[str, Any] = {
        key: rows.merged(by_node(old, key), by_node(listed, key))[1:]
        for key in ("drone_times", "drop_times", "charge_times")
        if getattr(old, key) is not None or getattr(listed, key) is not None
    }
    if listed.no_fly_reasons:
        fields["no_fly_reasons"] = rows.listed(old.no_fly_reasons or (), listed.no_fly_reasons, "")
    shortest = fields["drone_times"].min(initial=np.inf)  # an old flight may have had less
    return fields | {"turnaround": min(listed.turnaround, shortest), "air": _air(old, listed, rows)}


def _air(old: Instance, listed: Instance, rows: _Rows) -> Air | None:
    if not (air := listed.air):
        return None
    none = np.zeros((0, 2))

    def lines(key: str) -> list[Floats]:
        before = getattr(old.air, key, None)
        return rows.listed([none, *before] if before else (), [none, *getattr(air, key)], none)[1:]

    profiles = None if air.profiles is None else lines("profiles")
    return dataclasses.replace(air, ways=lines("ways"), profiles=profiles)
