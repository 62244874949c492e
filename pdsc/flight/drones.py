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
    max_wind_ms: float | None = None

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
        if self.max_wind_ms is not None:
            coerce.real_number(self.max_wind_ms, "max_wind_ms", 0, 1e4)

    @property
    def vertical_seconds(self) -> float:
        """Up and down, on each way."""
        return 2 * self.altitude_m / self.climb_speed_ms


@dataclass(frozen=True, kw_only=True)
class SimpleDrone:
    """A drone as its data sheet describes it. `range_km` counts both the way there and back."""

    speed_kmh: float
    payload_kg: float
    range_km: float
    range_empty_km: float | None = None  # `range_km` is then that with a full parcel
    altitude_m: float | None = None
    climb_speed_ms: float | None = None
    drop_min: float = 0.0
    max_wind_ms: float | None = None
    max_formation: int = 1
    coupling_min: float = 0.0
    charge_min: float | None = None  # for an empty battery

    def __post_init__(self) -> None:
        size = coerce.whole_number(self.max_formation, "max_formation", 1, 32)
        object.__setattr__(self, "max_formation", size)
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                may_be_0 = field.name.endswith(("_min", "_m", "wind_ms"))
                coerce.real_number(value, field.name, *((0, 1e4) if may_be_0 else (1e-3, 1e6)))
        if self.range_empty_km is not None and self.range_empty_km < self.range_km:
            raise InputError("range_empty_km is below range_km, the range with a full parcel")

    @property
    def vertical_seconds(self) -> float:
        """Up and down, on each way."""
        return 2 * (self.altitude_m or 0) / (self.climb_speed_ms or Drone.climb_speed_ms)
