"""How a drone gets along each way at each airspeed, in the wind and over the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, dot
from pdsc.flight.wind import Wind
from pdsc.travel import straight_line, wrapped


class Track(NamedTuple):
    """A way from the depot, in stretches that each have one bearing and one slope."""

    metres: Floats
    bearings: Floats  # in radians from north
    rises: Floats

    @classmethod
    def along(cls, points: Floats, geographic: bool, heights: Floats | None = None) -> "Track":
        """Where the points are not geographic, x is to the east and y to the north."""
        east, north = np.diff(points, axis=0).T
        if geographic:
            middle = np.radians(points[:-1, 0] + points[1:, 0]) / 2
            east, north = wrapped(north) * np.cos(middle), east
        metres = 1000 * straight_line(points[:-1], points[1:], geographic)
        return cls(
            metres, np.arctan2(east, north), 0 * metres if heights is None else np.diff(heights)
        )

    def backwards(self) -> "Track":
        return Track(self.metres, self.bearings + np.pi, -self.rises)


class Progress(NamedTuple):
    """A row for each customer, or one for all, and a column for each airspeed."""

    speeds: Floats  # the mean over the ground, if that were level
    delays: Floats  # seconds a metre, on slopes that are steeper than the drone can climb or sink
    ascent: Floats  # metres a metre, in one column

    @classmethod
    def level(cls, airspeeds: Floats) -> "Progress":
        """In still air."""
        return cls(airspeeds[None], np.zeros((1, len(airspeeds))), np.zeros((1, 1)))

    @classmethod
    def along(
        cls, tracks: Sequence[Track], wind: Wind, airspeeds: Floats, climb_speed: float
    ) -> "Progress":
        speeds = np.tile(airspeeds, (len(tracks), 1))
        delays, ascent = np.zeros_like(speeds), np.zeros((len(tracks), 1))
        for row, track in enumerate(tracks):
            if not (length := track.metres.sum()):
                continue
            paces = 1 / wind.ground_speeds(track.bearings, airspeeds)
            if wind.speed:  # in still air the mean would only add noise
                speeds[row] = length / dot(paces.T, track.metres)
            climbing = np.abs(track.rises[:, None]) / climb_speed
            delays[row] = (climbing - track.metres[:, None] * paces).clip(0).sum(axis=0) / length
            ascent[row] = track.rises.clip(0).sum() / length
        return cls(speeds, delays, ascent)

    @property
    def paces(self) -> Floats:
        """Seconds a metre."""
        return 1 / self.speeds + self.delays

    def seconds(self, metres: Floats, columns: np.ndarray) -> Floats:
        """For each customer, at one airspeed."""
        rows = np.arange(len(metres)) % len(self.speeds)
        return metres / self.speeds[rows, columns] + metres * self.delays[rows, columns]

    def of(self, customers: np.ndarray) -> "Progress":
        return self if len(self.speeds) == 1 else Progress(*(table[customers] for table in self))
