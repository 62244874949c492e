"""What a file may leave open, and the user may state."""

from dataclasses import dataclass

from pdsc import coerce, limits
from pdsc.errors import InputError
from pdsc.flight import Drone, SimpleDrone
from pdsc.formats.files import PathLike


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `pdsc.read`. Each has a flag of the same name."""

    trucks: int | None = None
    drones: int | None = None
    truck_speed: float | None = None
    truck_metric: str | None = None
    truck_rounding: str | None = None
    truck_times: PathLike | None = None
    truck_times_unit: str | None = None
    stop_time: float | None = None
    drone: PathLike | Drone | SimpleDrone | None = None
    drone_speed: float | None = None
    drone_times: PathLike | None = None
    turnaround: float | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, (lowest, highest) in {
            "trucks": (1, limits.MAX_TRUCKS),
            "drones": (0, limits.MAX_DRONES),
        }.items():
            if getattr(self, name) is not None:
                coerce.whole_number(getattr(self, name), name, lowest, highest)
        for name, least in {
            "truck_speed": 1e-6,
            "drone_speed": 1e-6,
            "stop_time": 0,
            "turnaround": 0,
        }.items():
            if getattr(self, name) is not None:
                coerce.real_number(getattr(self, name), flag(name), least, 1e6)
        if self.truck_times:
            self.refuse("with --truck-times", "truck_speed", "truck_metric", "truck_rounding")
        else:
            self.refuse("without --truck-times", "truck_times_unit")
        if self.drone_times:
            self.refuse("with --drone-times", "drone", "drone_speed")

    def fleet(self) -> dict[str, int]:
        stated = {"trucks": self.trucks, "drones": self.drones}
        return {name: count for name, count in stated.items() if count is not None}

    def refuse(self, when: str, *names: str) -> None:
        """An option that would have no effect is an error, so that nobody relies on it."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{flag(name)} does not apply {when}")

    def allow_only_fleet(self, when: str) -> None:
        self.refuse(
            when, *(name for name in vars(self) if name not in ("trucks", "drones", "encoding"))
        )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
