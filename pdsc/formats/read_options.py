"""What a file may leave open, and the user may state."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.flight import Drone, SimpleDrone
from pdsc.flight.wind import Wind
from pdsc.formats.moments import start_moment
from pdsc.formats.text.files import PathLike
from pdsc.instance import coerce, rates

_BY_RULE = ("truck_speed", "truck_metric", "truck_rounding")
AIR_OPTIONS = ("zones", "terrain", "wind")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `pdsc.read`. Each but the last two is a flag too."""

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
    max_formation: int | None = None
    encoding: str | None = None
    sheet: str | None = None
    column: Mapping[str, str] | Sequence[str] | None = None  # or each as "ROLE=TITLE"
    unit: Mapping[str, str] | Sequence[str] | None = None  # or each as "ROLE=UNIT"
    windows_from: str | None = None
    weight: float | None = None
    depot: str | Sequence[float] | None = None
    conventions: str | None = None
    truck_capacity: float | None = None
    reload_time: float | None = None
    no_reload: bool | None = None
    start: str | None = None
    back_by: str | float | None = None
    open_tours: bool | None = None
    drones_back_by: str | float | None = None
    truck_cost: str | Sequence[str] | Mapping[str, float] | None = None
    drone_cost: str | Sequence[str] | Mapping[str, float] | None = None
    wage: str | Sequence[str] | Mapping[str, float] | None = None
    objective: str | None = None
    leave_over: bool | None = None
    priority_ranks: bool | None = None
    streets: PathLike | None = None
    zones: PathLike | Sequence[PathLike] | None = None
    permit: str | Sequence[str] | None = None
    zone_margin: float | None = None
    terrain: PathLike | Sequence[PathLike] | None = None
    wind: str | None = None
    replanning: bool | None = None  # the list is for `now`, so trucks reload without a capacity too
    on_message: Callable[[str], None] | None = None  # hears how work on the streets goes

    def __post_init__(self) -> None:
        for name, (lowest, highest) in {
            "trucks": (1, limits.MAX_TRUCKS),
            "drones": (0, limits.MAX_DRONES),
        }.items():
            if getattr(self, name) is not None:
                coerce.whole_number(getattr(self, name), name, lowest, highest)
        if self.max_formation is not None:
            coerce.whole_number(self.max_formation, "--max-formation", 1, limits.MAX_DRONES)
        for name, least in {
            "truck_speed": 1e-6,
            "drone_speed": 1e-6,
            "stop_time": 0,
            "turnaround": 0,
            "weight": 0,
            "reload_time": 0,
        }.items():
            if getattr(self, name) is not None:
                coerce.real_number(getattr(self, name), flag(name), least, 1e6)
        if self.truck_capacity is not None:
            coerce.real_number(self.truck_capacity, "--truck-capacity", 0, limits.MAX_TIME)
        if self.start is not None:
            start_moment(self.start)
        rates.rate(self.truck_cost, "--truck-cost")
        rates.rate(self.drone_cost, "--drone-cost")
        rates.wage(self.wage, "--wage")
        if not self.leave_over:
            self.refuse("without --leave-over", "priority_ranks")
        if self.objective is not None:
            rates.objective(self.objective, "--objective")
        if self.conventions not in (None, "classic", "file"):
            raise InputError("--conventions must be classic or file")
        if self.windows_from not in (None, "start", "midnight"):
            raise InputError("--windows-from must be start or midnight")
        if self.no_reload:
            self.refuse("with --no-reload", "reload_time")
        if self.streets is not None:
            self.refuse("with --streets", "truck_times", *_BY_RULE)
        if self.truck_times:
            self.refuse("with --truck-times", *_BY_RULE)
        else:
            self.refuse("without --truck-times", "truck_times_unit")
        if self.drone_times:
            self.refuse("with --drone-times", "drone", "drone_speed", *AIR_OPTIONS)
        if not self.files("zones"):
            self.refuse("without --zones", "zone_margin", *(["permit"] if self.permits() else []))
        if self.zone_margin is not None:
            coerce.real_number(self.zone_margin, "--zone-margin", 0, 10_000)
        if self.wind is not None:
            Wind.parse(self.wind)

    @property
    def has_air(self) -> bool:
        return bool(self.files("zones") or self.files("terrain") or self.wind is not None)

    def files(self, name: str) -> list[PathLike]:
        files = several(getattr(self, name))
        for file in (file for file in files if not isinstance(file, str | os.PathLike)):
            raise InputError(f"{flag(name)} needs the name of a file, not {shown(file)}")
        return files

    def permits(self) -> list[str]:
        return list(map(str, several(self.permit)))

    def fleet(self) -> dict[str, int]:
        stated = {"trucks": self.trucks, "drones": self.drones}
        return {name: count for name, count in stated.items() if count is not None}

    def refuse(self, when: str, *names: str) -> None:
        """An option that would have no effect is an error, so that nobody relies on it."""
        for name in names:
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise InputError(f"{flag(name)} does not apply {when}")

    def refuse_own_conventions(self) -> None:
        if self.conventions == "file":
            raise InputError(
                "--conventions file does not apply, except to TSPLIB, VRPLIB and Solomon"
            )

    def allow_only_fleet(self, when: str, *also: str) -> None:
        allowed = ("trucks", "drones", "encoding", "on_message", *also)
        self.refuse(when, *(name for name in vars(self) if name not in allowed))

    def titles(self) -> dict[str, str]:
        """The title that the user gave for each role."""
        return _by_role(self.column, "--column", "ROLE=TITLE, as in latitude=Breite")

    def units(self) -> dict[str, str]:
        stated = _by_role(self.unit, "--unit", "ROLE=UNIT, as in service=s")
        names = {"y": "x", "earliest": "window", "latest": "window", "windows": "window"}
        return {names.get(role, role): unit.strip().lower() for role, unit in stated.items()}


def several(option: Any) -> list[Any]:
    """Of an option that may be repeated."""
    return [] if option is None else list(option) if isinstance(option, list | tuple) else [option]


def _by_role(
    option: Mapping[str, str] | Sequence[str] | None, name: str, form: str
) -> dict[str, str]:
    if isinstance(option, Mapping):
        return {str(role): str(text or "") for role, text in option.items()}
    stated = [option] if isinstance(option, str) else option or []
    parts = [str(text).partition("=") for text in coerce.sized(stated, name)]
    if not all(sign for _, sign, _ in parts):
        raise InputError(f"{name} needs {form}")
    return {role: text for role, _, text in parts}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
