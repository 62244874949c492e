"""The one description of places in which every reader of a list or a benchmark file ends."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.clock_times import ClockChange
from pdsc.flight import Drone, SimpleDrone
from pdsc.streets.local_map import LocalMap
from pdsc.travel import ORLAB_SPEED_KMH


@dataclass
class Places:
    """What a file says about its nodes, depot first, and the defaults that go with its format."""

    coordinates: Floats | None
    weights: Floats | None = None
    geographic: bool = False
    names: list[str] | None = None
    ids: list[str] | None = None
    orders: list[str] | None = None  # the ids that a sheet shows
    addresses: list[str] | None = None
    map: LocalMap | None = None  # if it is open already
    file_rows: list[int] | None = None  # each node's position in the file, if the depot was moved
    repeats_depot: bool = False  # in a last row, which a table of times may have too
    service_times: Floats | None = None  # NaN where none is given
    truck_only: np.ndarray | None = None
    windows: Floats | None = None
    start: str | None = None
    clock_change: ClockChange | None = None
    priorities: Floats | None = None
    notes: list[str] = field(default_factory=list)

    physical: bool = True  # kilometres, kilograms and minutes, as opposed to a benchmark's units
    trucks: int = 1
    drones: int = 0
    truck_speed: float = ORLAB_SPEED_KMH
    truck_metric: str = "manhattan"
    truck_rounding: str = "none"
    truck_times: Floats | None = None
    truck_capacity: float | None = None
    drone: Drone | SimpleDrone = field(default_factory=Drone)
    drone_speed: float = 1.0
    drone_endurance: float = np.inf  # of a drone that is known only by its speed
    drone_times: Floats | None = None
    drone_distances: Floats | None = None  # where straight lines between the coordinates are not
    further: dict[str, Any] = field(default_factory=dict)  # other fields of the instance

    # For the check of plausibility.
    sources: list[str] | None = None  # where each node stands in the file
    unit_is_assumed: bool = False  # of x and y
    moved_km: Floats | None = None  # by a router, to the nearest road
    doubtful_pairs: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # by its deed

    @property
    def count(self) -> int:
        table = self.truck_times if self.coordinates is None else self.coordinates
        return 0 if table is None else len(table)
