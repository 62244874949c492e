"""A flat map around the depot, on which a line is straight if it is in latitude and longitude."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.travel import KM_PER_DEGREE, straight_line, wrapped

METRES_PER_DEGREE = 1000 * KM_PER_DEGREE
_FLATTENING = 1.006  # a degree on the real globe is shorter than on the sphere by less than this


class Plane(NamedTuple):
    """Points are metres to the east and north, and places are latitude and longitude."""

    latitude: float
    longitude: float

    @property
    def scale(self) -> Floats:
        return METRES_PER_DEGREE * np.array([np.cos(np.radians(self.latitude)), 1])

    def points(self, places: Floats) -> Floats:
        """The short way round the globe."""
        east = wrapped(places[..., 1] - self.longitude)
        return np.stack([east, places[..., 0] - self.latitude], axis=-1) * self.scale

    def degrees(self, points: Floats) -> Floats:
        """Longitude and latitude, of which the first goes on past 180."""
        return points / self.scale + (self.longitude, self.latitude)

    def from_degrees(self, degrees: Floats) -> Floats:
        return (degrees - (self.longitude, self.latitude)) * self.scale

    def places(self, points: Floats) -> Floats:
        east, north = np.moveaxis(self.degrees(points), -1, 0)
        return np.stack([north, wrapped(east)], axis=-1)

    def metres(self, origins: Floats, destinations: Floats) -> Floats:
        """Between points, on the globe."""
        return 1000 * straight_line(self.places(origins), self.places(destinations), True)

    def stretch(self, south: float, north: float) -> float:
        """The most that a real metre measures here, between points so far to the north."""
        poleward = np.abs(self.latitude + np.array([south, north]) / METRES_PER_DEGREE).max()
        narrowing = np.cos(np.radians(self.latitude)) / np.cos(np.radians(min(poleward, 89.9)))
        return _FLATTENING * max(float(narrowing), 1.0)
