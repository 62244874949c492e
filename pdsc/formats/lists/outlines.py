"""The lines and areas of a map's file. An area may be a customer's building, or a drone zone."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from pdsc.formats.plausibility import WARNING
from pdsc.travel import straight_line

_LARGEST_STOP_KM = 0.6  # across
_ZONE_WORDS = re.compile(
    r"no.?(fly|drone|go\b)|nfz|zone|restrict|prohibit|forbid|airspace|air.?(port|field)|ceiling"
    r"|upper.?limit|verbot|sperr|\bctr\b",
    re.IGNORECASE,
)


class Outlines:
    def __init__(self) -> None:
        self.lines = self.zones = 0
        self._stops: list[str] = []
        self._others: list[str] = []

    @property
    def skipped(self) -> int:
        return self.lines + self.zones + len(self._others)

    def as_stop(
        self, name: str, corners: list[Any], properties: Mapping[str, Any]
    ) -> tuple[float, float] | None:
        """Of a small area with a name or other data. Corners have the longitude first."""
        if _ZONE_WORDS.search(str(properties)[:2000]):
            self.zones += 1
            return None
        with suppress(TypeError, ValueError, OverflowError):
            points = np.unique(np.array(corners, float).reshape(-1, 2)[:, ::-1], axis=0)
            is_usable = len(points) and (np.abs(points) <= 180).all() and any(properties.values())
            if is_usable and straight_line(points.min(0), points.max(0), True) <= _LARGEST_STOP_KM:
                self._stops.append(name)
                # The middle itself may be in a yard, or beside a building with two wings.
                nearest = straight_line(points, points.mean(axis=0), True).argmin()
                north, east = points[nearest].tolist()
                return north, east
        self._others.append(name)
        return None

    def notes(self) -> Iterator[str]:
        if self._stops:
            areas = f"Small areas ({len(self._stops):,}, from {self._stops[0]} on)"
            yield f"{areas} are stops, each at the corner nearest to its middle."
        if self.skipped:
            yield f"Lines and areas ({self.skipped:,}) are ignored."
        if self._others:
            yield (
                f"{WARNING}some areas ({len(self._others):,}, from {self._others[0]} on) are too "
                "large for a stop or have no name, and are not served; mark a customer by a point."
            )
        if self.zones:
            yield (
                f"{WARNING}some areas ({self.zones:,}) look like drone zones, but bar nothing "
                "unless the file is given with --zones too."
            )
