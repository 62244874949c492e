"""Distances and truck times from coordinates."""

from dataclasses import dataclass

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
ORLAB_SPEED_KMH = 30
METRICS = ("manhattan", "euclidean")
ROUNDINGS = ("none", "up", "nearest")
_ROUNDING_NOISE = 1e-9  # 14.000000000000002 must not round up to 15


@dataclass(frozen=True)
class Travel:
    """How trucks drive between coordinates. `speed` is in distance units per time unit."""

    metric: str = "manhattan"
    speed: float = 1.0
    rounding: str = "none"

    def __post_init__(self) -> None:
        if self.metric not in METRICS:
            raise InputError(f"the truck metric must be {' or '.join(METRICS)}")
        if self.rounding not in ROUNDINGS:
            raise InputError(f"the rounding must be one of {', '.join(ROUNDINGS)}")
        number = isinstance(self.speed, int | float) and not isinstance(self.speed, bool)
        if not number or not 1e-9 <= self.speed <= 1e9:
            raise InputError("the truck speed must be a positive number, from 1e-9 to 1e9")

    def times(self, origins: Floats, destinations: Floats, geographic: bool) -> Floats:
        direct = _haversine if geographic else straight_line
        measure = manhattan if self.metric == "manhattan" else direct
        times = measure(origins, destinations, geographic) / self.speed
        if self.rounding == "up":
            return np.maximum(np.ceil(times - _ROUNDING_NOISE), 0.0)
        if self.rounding == "nearest":
            return np.floor(times + 0.5 + _ROUNDING_NOISE)
        return times


def straight_line(origins: Floats, destinations: Floats, geographic: bool) -> Floats:
    """Euclidean distances, or great-circle kilometres between (latitude, longitude) pairs."""
    if not geographic:
        east, north = (origins[..., axis] - destinations[..., axis] for axis in (0, 1))
        return np.sqrt(east * east + north * north)
    here, there = _unit_vectors(origins), _unit_vectors(destinations)
    chord = np.sqrt(sum((a - b) ** 2 for a, b in zip(here, there, strict=True)))
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1.0))


def wrapped(longitudes: Floats) -> Floats:
    """From -180 to 180 degrees."""
    return (longitudes + 180) % 360 - 180


def manhattan(origins: Floats, destinations: Floats, geographic: bool) -> Floats:
    """North-south plus east-west. On the globe, the latter is taken at the middle latitude."""
    first, second = (np.abs(origins[..., axis] - destinations[..., axis]) for axis in (0, 1))
    if not geographic:
        return first + second
    middle = np.radians(origins[..., 0] + destinations[..., 0]) / 2
    across = np.abs(np.cos(middle)) * np.sin(np.radians(second) / 2)
    return EARTH_RADIUS_KM * (np.radians(first) + 2 * np.arcsin(np.abs(across)))


def _haversine(origins: Floats, destinations: Floats, _: bool) -> Floats:
    """A chord loses digits over a few metres, and a checker must find the same ticks as we do.

    Flights keep to the chord, as their times are part of the digest that names a batch's plan.
    """
    north, east = (np.radians(origins[..., axis] - destinations[..., axis]) for axis in (0, 1))
    rings = np.cos(np.radians(origins[..., 0])) * np.cos(np.radians(destinations[..., 0]))
    share = np.sin(north / 2) ** 2 + rings * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(np.abs(share)), 1.0))


def _unit_vectors(places: Floats) -> tuple[Floats, Floats, Floats]:
    latitude, longitude = np.radians(places[..., 0]), np.radians(places[..., 1])
    ring = np.cos(latitude)
    return ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
