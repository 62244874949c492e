"""A day's windows and loads in whole numbers. Every valid plan keeps to them."""

from typing import NamedTuple

import numpy as np

from pdsc_verifier.certificates.reading import require
from pdsc_verifier.certificates.units import NEVER, Rounding, most_units
from pdsc_verifier.world import World

MOST_CAPACITY = 2**30


class Rules(NamedTuple):
    """Per site. A truck's window is that for being done."""

    opens: np.ndarray
    closes: np.ndarray
    release: np.ndarray  # like the flights, per node: the earliest and the latest start
    deadline: np.ndarray
    load: np.ndarray
    capacity: int
    reloading: np.ndarray | None  # what the leg to the depot takes longer with a reload

    @classmethod
    def none(cls, world: World, sites: int) -> "Rules":
        zeros, starts = np.zeros(sites, np.int64), np.zeros(world.flights.shape, np.int64)
        return cls(zeros, zeros + NEVER, starts, starts + NEVER, zeros, 0, None)

    @classmethod
    def of(
        cls, world: World, nodes: np.ndarray, home: np.ndarray, down: Rounding, weighed: Rounding
    ) -> "Rules":
        """`home` has the drives to the depot. Times are rounded `down`, and loads `weighed`."""
        rules, tick, service = world.rules, down.unit, world.roads.service[nodes]
        earliest, latest = rules.windows[nodes].T
        drops = np.where(np.isinf(rules.drops), 0, rules.drops)
        capacity = int(most_units(rules.capacity, weighed.unit)) if rules.capacity < np.inf else 0
        require(capacity <= MOST_CAPACITY, "the unit of load is too small for the capacity")
        reloading = rules.reload_time + np.where(rules.open_tours, home, 0)
        return cls(
            down(np.where(earliest > 0, earliest + service, 0)),
            np.append(NEVER, most_units((latest + service)[1:], tick)),
            down(np.maximum(rules.windows[1:, :1] - drops, 0)),
            most_units(rules.windows[1:, 1:], tick, less=drops),
            np.minimum(weighed(rules.weights[nodes] * (nodes > 0)), capacity + 1),
            capacity,
            down(reloading) if rules.reload_time < np.inf else None,
        )
