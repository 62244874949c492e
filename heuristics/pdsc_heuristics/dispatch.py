"""A dispatcher's day in the kernels: vehicles that are not ready, paid waiting, and staying.

Where `dispatch` is None, Numba compiles only the first line of each helper.
"""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Dispatch, Network
from pdsc_heuristics.jit import Ints, Record, helper
from pdsc_heuristics.rng import below
from pdsc_heuristics.tours import STAYING, UNSERVED, Tours, touch

MOST_RECALLED, MOST_FROM_AFAR = 24, 4  # staying sites that get another chance in one iteration


class Hours(NamedTuple):
    """The earliest and the latest departure."""

    earliest: int
    latest: int


@helper
def leaving_hours(dispatch: Dispatch | None, truck: int) -> Hours:
    """Trucks count from 0 here."""
    if dispatch is None:
        return Hours(0, 0)
    return Hours(dispatch.trucks_ready[truck], dispatch.trucks_leave_by[truck])


@helper
def noted_hours(dispatch: Dispatch | None, fields: Ints) -> Hours:
    if dispatch is None:
        return Hours(0, 0)
    return Hours(fields[2], fields[3])


@helper
def note_hours(dispatch: Dispatch | None, fields: Ints, earliest: int, latest: int) -> None:
    if dispatch is not None:
        fields[2], fields[3] = earliest, latest


@helper
def drone_ready(dispatch: Dispatch | None, drone: int) -> int:
    if dispatch is None:
        return 0
    return dispatch.drones_ready[drone]


@helper
def duty_fare(dispatch: Dispatch | None, tours: Tours, truck: int, waiting: int) -> int:
    """What a truck that is used costs beyond its legs."""
    if dispatch is None:
        return 0
    return dispatch.call_out[truck - len(tours.times)] + int(min(dispatch.wage * waiting, 1e15))


@helper
def staying_cost(dispatch: Dispatch | None, run: Record, site: int) -> float:
    if dispatch is None:
        return np.inf
    return run.stay_weight * dispatch.stays[site] if run.leaving else np.inf


@helper
def let_stay(dispatch: Dispatch | None, tours: Tours, run: Record, site: int) -> None:
    if dispatch is not None:
        touch(tours, site).tour = STAYING
        run.staying += dispatch.stays[site]


@helper
def recall(
    dispatch: Dispatch | None,
    network: Network,
    tours: Tours,
    removed: Ints,
    run: Record,
    rng: Record,
    centre: int,
) -> None:
    """Staying sites join the removed ones: those near the centre, and a few from anywhere."""
    if dispatch is not None and run.leaving:
        quota, near = run.removed + 1 + below(rng, MOST_RECALLED), network.neighbours[centre]
        for rank in range(-1 - below(rng, MOST_FROM_AFAR + 1), len(near)):
            site = near[rank] if rank >= 0 else centre
            site = site if rank >= -1 else 1 + below(rng, len(tours.times) - 1)
            if tours.nodes[site].tour == STAYING and run.removed < quota:
                touch(tours, site).tour = UNSERVED
                run.staying -= dispatch.stays[site]
                removed[run.removed] = site
                run.removed += 1
