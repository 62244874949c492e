"""How much a drone's best formation carries, and how far, in still air over level ground."""

from collections.abc import Callable

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.flight.drones import Drone, SimpleDrone
from pdsc.flight.times import fly, reach_km

_STEPS, _ROUNDS = 40, 3


def heaviest_kg(drone: Drone | SimpleDrone) -> float:
    if isinstance(drone, SimpleDrone):
        return drone.payload_kg * drone.max_formation
    above = np.array([drone.max_takeoff_kg])
    return float(_largest(lambda kg: fly(drone, 0 * kg, kg).minutes, above)[0])


def farthest_km(drone: Drone | SimpleDrone, weights_kg: Floats) -> Floats:
    """One way, for each parcel."""
    above = np.full(len(weights_kg), 2 * reach_km(drone))
    return _largest(lambda km: fly(drone, km, weights_kg.repeat(_STEPS)).minutes, above)


def _largest(minutes_at: Callable[[Floats], Floats], above: Floats) -> Floats:
    """The largest values that can be flown, on grids that get finer."""
    found, step = np.zeros(len(above)), above
    for _ in range(_ROUNDS):
        step = step / _STEPS
        grid = found[:, None] + step[:, None] * np.arange(_STEPS)
        flown = np.isfinite(minutes_at(grid.ravel())).any(axis=1).reshape(grid.shape)
        found = np.where(flown, grid, found[:, None]).max(axis=1)
    return found
