"""The two ways to describe a drone. The field names are the keys of a drone file."""

from dataclasses import dataclass, fields

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce


@dataclass(frozen=True, kw_only=True)
class Drone:
    """A multirotor that can couple with others of its kind. The defaults are ORLab's."""

    frame_kg: float = 1.2
    battery_kg: float = 1.55
    battery_ah: float = 12.0
    battery_volts: float = 12.8
    max_current_a: float = 24.0
    usable_charge: float = 0.9
    peukert_exponent: float = 1.1
    rotors: int = 4
    rotor_radius_m: float = 0.15
    air_density: float = 1.22
    altitude_m: float = 100.0
    climb_speed_ms: float = 2.0
    min_speed_ms: float = 4.0
    max_speed_ms: float = 28.0
    max_formation: int = 6
    max_takeoff_kg: float = 25.0
    coupling_min: float = 1.0
    round_up: bool = True  # to whole minutes

    def __post_init__(self) -> None:
        ranges = {
            "usable_charge": (0.01, 1.0),
            "peukert_exponent": (1.0, 2.0),
            "altitude_m": (0.0, 1e4),
            "coupling_min": (0.0, 1e4),
            "min_speed_ms": (0.1, 100.0),
            "max_speed_ms": (0.1, 100.0),
        }
        for name in ("rotors", "max_formation"):
            object.__setattr__(self, name, coerce.whole_number(getattr(self, name), name, 1, 32))
        for field in fields(self):
            if field.type is float:
                coerce.real_number(
                    getattr(self, field.name), field.name, *ranges.get(field.name, (1e-3, 1e5))
                )
        if not isinstance(self.round_up, bool):
            raise InputError(f"round_up must be true or false, not {shown(self.round_up)}")
        if self.min_speed_ms > self.max_speed_ms:
            raise InputError("min_speed_ms is above max_speed_ms")


@dataclass(frozen=True, kw_only=True)
class SimpleDrone:
    """A drone that flies alone at one speed. `range_km` counts both the way there and back."""

    speed_kmh: float
    payload_kg: float
    range_km: float

    def __post_init__(self) -> None:
        for field in fields(self):
            coerce.real_number(getattr(self, field.name), field.name, 1e-3, 1e6)
