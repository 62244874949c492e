"""Zones as their files state them, and the permits that open them."""

import difflib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import listing, shown
from pdsc.errors import InputError
from pdsc.flight.air.schedules import Period

Grounds = tuple[float, float]  # the lowest and the highest ground, above the sea
ANYWHERE: Grounds = -np.inf, np.inf


class Height(NamedTuple):
    metres: float
    above: str  # "ground" or "sea"; nothing else can be compared


class Layer(NamedTuple):
    polygons: list[list[Floats]]  # each an outline and its holes, in longitude and latitude
    floor: Height | None = None
    ceiling: Height | None = None

    def grounds(self, lowest: float, highest: float) -> Grounds | None:
        """Over which ground a drone is in this layer, somewhere between these heights above it."""
        low, high = ANYWHERE
        match self.floor:
            case (metres, "ground") if metres > highest:
                return None
            case (metres, "sea"):
                low = metres - highest
        match self.ceiling:
            case (metres, "ground") if metres < lowest:
                return None
            case (metres, "sea"):
                high = metres - lowest
        return low, high


class StatedZone(NamedTuple):
    identifiers: tuple[str, ...]  # the first is shown
    names: tuple[str, ...]  # in each language
    restricts: bool
    layers: list[Layer]
    periods: list[Period]  # without any, it always applies
    permitted_up_to: float = np.inf  # metres above the ground

    @property
    def name(self) -> str:
        return (*self.names, *self.identifiers)[0]

    def permitted(self) -> "StatedZone":
        if self.permitted_up_to == np.inf:
            return self._replace(restricts=False)
        floor = Height(np.nextafter(self.permitted_up_to, np.inf), "ground")
        return self._replace(layers=[layer._replace(floor=floor) for layer in self.layers])


def with_permits(zones: list[StatedZone], permits: Iterable[str]) -> list[StatedZone]:
    opened = {place for permit in permits for place in _named_by(zones, permit)}
    return [zone.permitted() if place in opened else zone for place, zone in enumerate(zones)]


def _named_by(zones: Sequence[StatedZone], permit: str) -> list[int]:
    """An identifier opens all that have it, as a zone may come in several parts."""
    wanted = _folded(permit)
    for spelling, same in ((permit, str), (wanted, _folded)):
        if found := [n for n, zone in enumerate(zones) if spelling in map(same, zone.identifiers)]:
            return found
    found = [place for place, zone in enumerate(zones) if wanted in map(_folded, zone.names)]
    identifiers = list(dict.fromkeys(zones[place].identifiers[0] for place in found))
    if len(identifiers) > 1:
        raise InputError(
            f"--permit {shown(permit)} names {len(identifiers):,} zones; "
            f"give an identifier, such as {listing(identifiers, 5)}"
        )
    if not found:
        known = {text for zone in zones[:5000] for text in (*zone.identifiers, *zone.names)}
        meant = difflib.get_close_matches(permit[:100], known, 3)
        hint = f"; the nearest are {listing(meant)}" if meant else ""
        raise InputError(f"--permit {shown(permit)} is the identifier or name of no zone{hint}")
    return found


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())
