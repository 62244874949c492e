"""A steady wind, and the ground speed of a drone that holds its track in it."""

import re
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError

NO_HEADWAY = 1e-9  # m/s; no battery lasts long enough at this speed
_STRONGEST = 100
_METRES_PER_SECOND = {
    **dict.fromkeys(("", "m/s", "ms", "mps"), 1.0),
    **dict.fromkeys(("km/h", "kmh", "kph"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600),
    "mph": 0.44704,
}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_DEGREES = {point: 22.5 * place for place, point in enumerate(_POINTS.split())}
_NUMBER = r"\d{1,4}(?:[.,]\d{1,9})?"
_WIND = re.compile(rf"({_NUMBER})([a-z/]*)@(?:({_NUMBER})(?:°|deg)?|([nesw]+))", re.ASCII)


class Wind(NamedTuple):
    speed: float = 0.0  # m/s
    origin: float = 0.0  # where it comes from, in degrees clockwise from north

    @classmethod
    def parse(cls, text: object) -> "Wind":
        found = _WIND.fullmatch("".join(str(text).lower().split()))
        if (
            not found
            or found[2] not in _METRES_PER_SECOND
            or not (found[3] or found[4] in _DEGREES)
        ):
            raise InputError(
                "--wind needs a speed and where it comes from, as in 8@270 (m/s), 30km/h@W or "
                f"15kn@SW, not {shown(text)}"
            )
        speed = float(found[1].replace(",", ".")) * _METRES_PER_SECOND[found[2]]
        origin = float(found[3].replace(",", ".")) if found[3] else _DEGREES[found[4]]
        if speed > _STRONGEST or origin > 360:
            raise InputError(
                f"--wind has at most {_STRONGEST} m/s, and then 360 degrees, unlike {shown(text)}"
            )
        return cls(speed, origin)

    def ground_speeds(self, bearings: Floats, airspeeds: Floats) -> Floats:
        """By the wind triangle, with a row for each bearing, in radians from north."""
        angles = bearings[:, None] - np.radians(self.origin)
        against, across = self.speed * np.cos(angles), self.speed * np.sin(angles)
        ahead = airspeeds**2 - across**2  # what is left after holding the track
        speeds = np.where(ahead >= 0, np.sqrt(np.abs(ahead)) - against, 0)
        return np.maximum(speeds, NO_HEADWAY)

    def __str__(self) -> str:
        return f"{self.speed:.3g} m/s from {self.origin:g}°"


CALM = Wind()
