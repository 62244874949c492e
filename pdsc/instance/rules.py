"""Which rules of a real day bear on an instance."""

from dataclasses import dataclass

_NAMES = {
    "windows": "time windows",
    "shift_end": "the end of the shift",
    "drones_shift_end": "the end of the drones' shift",
    "capacity": "a truck capacity",
    "open_tours": "open tours",
    "missing_roads": "missing roads",
    "past": "a day that has begun",
}


@dataclass(frozen=True)
class DayRules:
    """True if any rule applies."""

    windows: bool
    shift_end: bool
    drones_shift_end: bool
    capacity: bool
    open_tours: bool
    missing_roads: bool
    past: bool

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def beyond_legs(self) -> bool:
        """The other rules are only a matter of the legs' times and of the deadline."""
        return self.windows or self.capacity or self.past

    def names(self) -> tuple[str, ...]:
        return tuple(_NAMES[rule] for rule, applies in vars(self).items() if applies)
