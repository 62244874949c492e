"""When a truck is where along its tour, and what it carries."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.instance import Instance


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
    staying = np.zeros(len(stops))
    if instance.service_times is not None:
        staying = instance.service_times[stops] * (stops != tour[:-1])
    if instance.reloads:
        staying[:-1] += (stops[:-1] == 0) * instance.reload_time
    if instance.open_tours and not stops[-1]:
        driving[-1] = 0
    opens, busy = instance.opening_hours[stops, 0], np.cumsum(driving + staying)
    done = busy + np.maximum.accumulate(np.maximum(opens + staying - busy, 0) * (opens > 0))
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
