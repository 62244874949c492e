"""What an instance keeps of the air, so that verifying and reporting need no other file."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, sums
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.instance.fields import one_text
from pdsc.travel import Travel

DECIMALS = 7  # of a degree: a centimetre
_KEYS = {"altitude_m", "by_schedule", "zones", "ways", "profiles"}
_ZONE_KEYS = {"name", "id", "overflown", "polygons"}


class Zone(NamedTuple):
    """An area that bars this day's drones."""

    name: str
    id: str
    overflown: bool  # it lies below the cruising height, and bars only taking off and landing
    polygons: list[list[Floats]]  # each an outline, and then its holes


@dataclass(frozen=True, eq=False)
class Air:
    """Lines are rows of latitude and longitude. A drone flies home the way that it came."""

    altitude_m: float
    zones: list[Zone]
    ways: list[Floats]  # per customer, the corners between the depot and the door
    profiles: list[Floats] | None  # likewise, rows of metres flown and the ground's height
    by_schedule: bool = False  # some zone was left out, as it does not apply during the shift

    def way(self, customer: int, places: Floats) -> Floats:
        return np.vstack([places[0], self.ways[customer - 1], places[customer]])

    def one_way_km(self, places: Floats) -> Floats:
        customers = np.arange(len(self.ways))
        owners = np.repeat(customers, [len(corners) + 2 for corners in self.ways])
        points = np.vstack(
            [places[:0], *(self.way(customer + 1, places) for customer in customers.tolist())]
        )
        stretches = Travel("euclidean").times(points[:-1], points[1:], geographic=True)
        return sums(owners[1:], stretches * (owners[1:] == owners[:-1]), len(customers))

    def to_document(self) -> dict[str, Any]:
        zones = [
            zone._asdict() | {"polygons": list(map(_flat, zone.polygons))} for zone in self.zones
        ]
        document: dict[str, Any] = {"altitude_m": self.altitude_m, "by_schedule": self.by_schedule}
        document |= {"zones": zones, "ways": _flat(self.ways)}
        return document | ({} if self.profiles is None else {"profiles": _flat(self.profiles)})


def clean_air(value: Any, what: str, nodes: int) -> Air | None:
    if value is None:
        return None
    air = value if isinstance(value, Air) else _from_document(value, what)
    coerce.sized(air.ways, f"{what}.ways", nodes - 1)
    if air.profiles is not None:
        coerce.sized(air.profiles, f"{what}.profiles", nodes - 1)
    return air


def _from_document(document: Any, what: str) -> Air:
    coerce.keys(document, what, _KEYS)
    zones, profiles = coerce.sized(document.get("zones", []), f"{what}.zones"), None
    if document.get("profiles") is not None:
        profiles = _lines(document["profiles"], f"{what}.profiles", (1e8, 1e5))
    return Air(
        coerce.real_number(document.get("altitude_m"), f"{what}.altitude_m", 0, 1e4),
        [_zone(zone, f"{what}.zones[{number}]") for number, zone in enumerate(zones)],
        _lines(document.get("ways"), f"{what}.ways"),
        profiles,
        coerce.flag(document.get("by_schedule", False), f"{what}.by_schedule"),
    )


def _zone(document: Any, what: str) -> Zone:
    coerce.keys(document, what, _ZONE_KEYS)
    listed = coerce.sized(document.get("polygons"), f"{what}.polygons")
    polygons = [_lines(rings, f"{what}.polygons") for rings in listed]
    if not polygons or not all(rings and min(map(len, rings)) > 2 for rings in polygons):
        raise InputError(f"{what} needs polygons whose rings have three corners or more")
    name, identifier = (one_text(document.get(key, ""), f"{what}.{key}") for key in ("name", "id"))
    overflown = coerce.flag(document.get("overflown", False), f"{what}.overflown")
    return Zone(name, identifier, overflown, polygons)


def _lines(rows: Any, what: str, largest: tuple[float, float] = (90, 180)) -> list[Floats]:
    lines = []
    for number, row in enumerate(coerce.sized(rows, what)):
        numbers = coerce.numbers(row, f"{what}[{number}]", None, -max(largest), max(largest))
        if len(numbers) % 2 or (np.abs(numbers[::2]) > largest[0]).any():
            raise InputError(f"{what}[{number}] must be pairs of numbers, the first within range")
        lines.append(numbers.reshape(-1, 2))
    return lines


def _flat(lines: list[Floats]) -> list[list[float]]:
    return [line.ravel().tolist() for line in lines]
