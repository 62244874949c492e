"""A day's windows and loads in whole numbers. Every valid plan keeps to them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pdsc_verifier.certificates.reading import require
from pdsc_verifier.tolerance import possibly_accepted
from pdsc_verifier.world import World

NEVER = 2**45  # a missing road, which is past every target. Any other time is cut to just below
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
        cls,
        world: World,
        nodes: np.ndarray,
        home: np.ndarray,
        units: tuple[float, float],
        down: Callable[..., np.ndarray],  # of amounts, their unit, and whether they are times
    ) -> "Rules":
        """`home` has the drives to the depot, and `units` are those of times and of loads."""
        rules, (tick, unit), service = world.rules, units, world.roads.service[nodes]
        earliest, latest = rules.windows[nodes].T
        drops = np.where(np.isinf(rules.drops), 0, rules.drops)
        capacity = int(most_units(rules.capacity, unit)) if rules.capacity < np.inf else 0
        require(capacity <= MOST_CAPACITY, "the unit of load is too small for the capacity")
        reloading = rules.reload_time + np.where(rules.open_tours, home, 0)
        return cls(
            down(np.where(earliest > 0, earliest + service, 0), tick),
            np.append(NEVER, most_units((latest + service)[1:], tick)),
            down(np.maximum(rules.windows[1:, :1] - drops, 0), tick),
            most_units(rules.windows[1:, 1:], tick, less=drops),
            np.minimum(down(rules.weights[nodes] * (nodes > 0), unit, False), capacity + 1),
            capacity,
            down(reloading, tick) if rules.reload_time < np.inf else None,
        )


def most_units(limit: np.ndarray | float, unit: float, less: np.ndarray | float = 0) -> np.ndarray:
    """That keep to a limit with its tolerance, although each part may have been raised a little."""
    room = np.clip(possibly_accepted(limit) - less, -unit, min(NEVER * unit, 1e300)) / unit
    return np.floor(np.minimum(room * (1 + 3e-11), NEVER)).astype(np.int64)
