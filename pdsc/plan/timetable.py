"""When a truck is where along its tour, and what it carries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, done_at_each_stop
from pdsc.instance import Instance
from pdsc_verifier.tolerance import surely_accepted


class Timetable(NamedTuple):
    """An entry for each leg, and for the stop at its end."""

    departures: Floats
    arrivals: Floats
    begins: Floats  # the service, after any waiting
    done: Floats  # with the service or the reloading


def timetable(instance: Instance, tour: Sequence[int]) -> Timetable:
    """For a tour with at least one leg. Times behind a missing road are infinite."""
    stops = np.array(tour[1:], np.int64)
    driving = instance.driving_times(tour[:-1], stops)
    staying = instance.stop_times[stops] * (stops != tour[:-1])
    if instance.reloads:
        staying[:-1] += (stops[:-1] == 0) * instance.reload_time
    if instance.open_tours and not stops[-1]:
        driving[-1] = 0
    opens = instance.opening_hours[stops, 0]
    done = done_at_each_stop(driving + staying, np.where(opens > 0, opens + staying, 0))
    departures = np.append(0.0, done[:-1])
    return Timetable(
        departures, departures + driving, np.maximum(departures + driving, opens), done
    )


def loads(instance: Instance, tour: Sequence[int]) -> Floats:
    """For each leg, the weight on board. A truck loads just the parcels for its next trip."""
    assert instance.weights is not None
    on_board = [0.0]
    for stop in tour[:0:-1]:
        on_board.append(on_board[-1] + instance.weights[stop] if stop else 0.0)
    return np.array(on_board[:0:-1])


def with_reloads(instance: Instance, stops: list[int]) -> list[int]:
    """Go back to the depot, where that is allowed, whenever the next parcel would not fit."""
    if not instance.reloads:
        return stops
    assert instance.weights is not None and instance.truck_capacity is not None
    tour: list[int] = []
    load = 0.0
    for stop in stops:
        if not stop or not within(load + instance.weights[stop], instance.truck_capacity):
            tour, load = [*tour, 0] if tour and tour[-1] else tour, 0.0
        if stop:
            tour.append(stop)
            load += instance.weights[stop]
    return tour[:-1] if tour[-1:] == [0] else tour


def within(amounts: Floats | float, limit: Floats | float) -> bool:
    """Whether times or loads keep to their limits, so that the verifier is sure to agree."""
    return bool(np.all(amounts <= surely_accepted(limit)))
