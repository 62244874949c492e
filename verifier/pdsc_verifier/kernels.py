"""The arithmetic of the checks. Every index must be in range before it gets here."""

import math
from typing import NamedTuple

import numpy as np

from pdsc_verifier.compiling import compiled
from pdsc_verifier.tolerance import exceeds

MATRIX, MANHATTAN, EUCLIDEAN = range(3)
UNROUNDED, UP, NEAREST = range(3)
EARTH_RADIUS_KM = 6371.0088


class Roads(NamedTuple):
    metric: int
    table: np.ndarray  # the matrix of times, or else the coordinates
    geographic: bool
    speed: float
    rounding: int
    service: np.ndarray


@compiled
def haversine(north: float, east: float, cosines: float) -> float:
    """Kilometres for these differences in radians, given the product of the latitudes' cosines."""
    share = math.sin(north / 2) ** 2 + cosines * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(abs(share))))


@compiled
def distance(roads: Roads, origin: int, destination: int) -> float:
    a, b = roads.table[origin, 0], roads.table[destination, 0]
    first, second = abs(a - b), abs(roads.table[origin, 1] - roads.table[destination, 1])
    if not roads.geographic:
        return first + second if roads.metric == MANHATTAN else math.sqrt(first**2 + second**2)
    a, b, north, east = math.radians(a), math.radians(b), math.radians(first), math.radians(second)
    if roads.metric == MANHATTAN:
        return EARTH_RADIUS_KM * north + haversine(0.0, east, math.cos((a + b) / 2) ** 2)
    return haversine(north, east, math.cos(a) * math.cos(b))


@compiled
def leg_time(roads: Roads, origin: int, destination: int) -> float:
    if origin == destination:
        return 0.0
    if roads.metric == MATRIX:
        return roads.table[origin, destination] + roads.service[destination]
    time = distance(roads, origin, destination) / roads.speed
    if roads.rounding == UP:
        time = np.ceil(time - 1e-9)
    elif roads.rounding == NEAREST:
        time = np.floor(time + 0.5 + 1e-9)
    return time + roads.service[destination]


@compiled
def time_legs(
    roads: Roads, origins: np.ndarray, destinations: np.ndarray, times: np.ndarray
) -> None:
    for index in range(len(times)):
        times[index] = leg_time(roads, origins[index], destinations[index])


@compiled
def all_legs_whole(roads: Roads) -> bool:
    for origin in range(len(roads.service)):
        for destination in range(len(roads.service)):
            if leg_time(roads, origin, destination) % 1.0 > 0:  # a missing road gives NaN
                return False
    return True


@compiled
def time_flights(
    table: np.ndarray, customers: np.ndarray, sizes: np.ndarray, flights: np.ndarray
) -> None:
    """Look up each mission's flight time, which is infinite if the formation is not allowed."""
    for index in range(len(customers)):
        listed = 1 <= sizes[index] <= table.shape[1]
        flights[index] = table[customers[index] - 1, sizes[index] - 1] if listed else np.inf


@compiled
def mark_mistimed(
    starts: np.ndarray, ends: np.ndarray, flights: np.ndarray, mistimed: np.ndarray
) -> None:
    for index in range(len(starts)):
        due = starts[index] + flights[index]
        mistimed[index] = due < np.inf and (exceeds(due, ends[index]) or exceeds(ends[index], due))


@compiled
def mark_clashes(
    drones: np.ndarray, starts: np.ndarray, ends: np.ndarray, clashes: np.ndarray
) -> None:
    """For trips sorted by drone, start and end: the earlier trip that is not over yet, or -1."""
    latest = 0
    for index in range(len(drones)):
        same_drone = index > 0 and drones[index] == drones[latest]
        clashes[index] = latest if same_drone and exceeds(ends[latest], starts[index]) else -1
        if not same_drone or ends[index] > ends[latest]:
            latest = index
