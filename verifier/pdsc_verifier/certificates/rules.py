"""A day's windows and loads in whole numbers. Every valid plan keeps to them."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pdsc_verifier.certificates.reading import require
from pdsc_verifier.certificates.units import NEVER, most_units, rounded_down
from pdsc_verifier.tariff import measured
from pdsc_verifier.world import World

MOST_CAPACITY = 2**30


class SiteRules(NamedTuple):
    """Per site. A truck's window is that for being done."""

    opens: np.ndarray
    closes: np.ndarray
    release: np.ndarray  # like the flights, per node: the earliest and the latest start
    deadline: np.ndarray
    load: np.ndarray
    capacity: int
    reloading: np.ndarray | None  # what the leg to the depot takes longer with a reload
    worth: Fraction  # of a tick in these

    @classmethod
    def none(cls, world: World, sites: int, tick: float) -> "SiteRules":
        zeros, starts = np.zeros(sites, np.int64), np.zeros(world.flights.shape, np.int64)
        return cls(zeros, zeros + NEVER, starts, starts + NEVER, zeros, 0, None, Fraction(tick))

    @classmethod
    def of(cls, world: World, nodes: np.ndarray, tick: float, load_unit: float) -> "SiteRules":
        """For sites that are one node each."""
        rules, service = world.rules, world.roads.service[nodes]
        earliest, latest = rules.windows[nodes].T
        drops = np.where(np.isinf(rules.drops), 0, rules.drops)
        capacity = int(most_units(rules.capacity, load_unit)) if rules.capacity < np.inf else 0
        require(capacity <= MOST_CAPACITY, "the unit of load is too small for the capacity")
        load = rounded_down(rules.weights[nodes] * (nodes > 0), load_unit)
        opens = rounded_down(np.where(earliest > 0, earliest + service, 0), tick)
        release = rounded_down(np.maximum(rules.windows[1:, :1] - drops, 0), tick)
        drive_back = np.where(rules.open_tours, measured(world.roads, nodes, 0 * nodes), 0)
        reloading = rounded_down(rules.reload_time + drive_back, tick)
        return cls(
            opens.units,
            np.append(NEVER, most_units((latest + service)[1:], tick)),
            release.units,
            most_units(rules.windows[1:, 1:], tick, less=drops),
            np.minimum(load.units, capacity + 1),
            capacity,
            reloading.units if rules.reload_time < np.inf else None,
            min(opens.worth, release.worth, reloading.worth),
        )
