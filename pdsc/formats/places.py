"""From places and parcels to an instance, by the user's trucks and drones."""

from dataclasses import dataclass, field

import numpy as np

from pdsc.arrays import Floats
from pdsc.flight import Drone, SimpleDrone, fly
from pdsc.formats.drone_file import read_drone
from pdsc.formats.literature.drone_times import read_drone_times
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.roads.road_times import read_road_times
from pdsc.instance import Instance
from pdsc.travel import ORLAB_SPEED_KMH, Travel, straight_line

_ROUNDINGS = {"none": "not rounded", "up": "rounded up", "nearest": "rounded to the nearest"}


@dataclass
class Places:
    """What a file says about its nodes, depot first, and the defaults that go with its format."""

    coordinates: Floats
    weights: Floats | None = None
    geographic: bool = False
    names: list[str] | None = None
    ids: list[str] | None = None
    file_rows: list[int] | None = None  # each node's position in the file, if the depot was moved
    service_times: Floats | None = None  # NaN where none is given
    truck_only: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)

    physical: bool = True  # kilometres, kilograms and minutes, as opposed to a benchmark's units
    drones: int = 0
    truck_speed: float = ORLAB_SPEED_KMH
    truck_rounding: str = "none"
    drone: Drone = field(default_factory=Drone)
    drone_speed: float = 1.0
    drone_times: Floats | None = None


def build_instance(name: str, places: Places, options: ReadOptions) -> Instance:
    notes = list(places.notes)
    truck_times, travel = _trucks(places, options, notes)
    drone_times, reasons = _drones(places, options, notes)
    drones = places.drones if options.drones is None else options.drones
    if options.drones is None and not drones:
        notes.append("There are no drones: give their number with --drones.")
    return Instance(
        name=name,
        trucks=options.trucks or 1,
        drones=drones,
        truck_times=truck_times,
        travel=travel,
        drone_times=drone_times,
        coordinates=places.coordinates,
        geographic=places.geographic,
        service_times=_service_times(places, options, notes),
        names=places.names,
        weights=places.weights,
        no_fly_reasons=["", *reasons] if any(reasons) else None,
        time_unit="min" if places.physical else "",
        notes=notes,
    )


def _trucks(
    places: Places, options: ReadOptions, notes: list[str]
) -> tuple[Floats | None, Travel | None]:
    if options.truck_times:
        notes.append("Trucks take the given road times.")
        return read_road_times(
            options.truck_times, options.truck_times_unit, options.encoding, places
        ), None
    speed = options.truck_speed or places.truck_speed
    travel = Travel(
        options.truck_metric or "manhattan",
        speed / 60 if places.physical else speed,
        options.truck_rounding or places.truck_rounding,
    )
    kind = "Manhattan" if travel.metric == "manhattan" else "straight-line"
    notes.append(
        f"Trucks drive {kind} distances{' along great circles' * places.geographic} at "
        + (f"{speed:g} km/h" if places.physical else f"speed {speed:g}")
        + f"; legs are {_ROUNDINGS[travel.rounding]}."
    )
    return None, travel


def _service_times(places: Places, options: ReadOptions, notes: list[str]) -> Floats | None:
    own = places.service_times
    times = np.full(len(places.coordinates), float(options.stop_time or 0))
    usual = (
        f"take {options.stop_time:g}{' min' * places.physical}"
        if options.stop_time
        else "take no time"
    )
    if own is not None:
        times = np.where(np.isnan(own), times, own)
        notes.append(f"Truck stops {usual}, unless the file gives a service time.")
    elif places.physical or options.stop_time:
        notes.append(f"Truck stops {usual}.")
    times[0] = 0.0
    return times if times.any() else None


def _drones(places: Places, options: ReadOptions, notes: list[str]) -> tuple[Floats, list[str]]:
    distances = straight_line(places.coordinates[0], places.coordinates[1:], places.geographic)
    if places.weights is None:
        options.refuse("to a file without weights", "drone")
        speed = options.drone_speed or places.drone_speed
        times, reasons = 2 * distances[:, None] / speed, [""] * len(distances)
        source = f"Drones fly alone, in straight lines at speed {speed:g}"
    else:
        options.refuse("to this format; describe the drone in a file for --drone", "drone_speed")
        drone = options.drone or places.drone
        if not isinstance(drone, Drone | SimpleDrone):
            drone = read_drone(drone, options.encoding)
        times, reasons = fly(drone, distances, places.weights[1:])
        source = "Flight times are those of " + (
            "ORLab's drone" if drone == Drone() else "the given drone"
        )

    table = places.drone_times
    if options.drone_times:
        table = read_drone_times(options.drone_times, len(distances), options.encoding)
    if table is not None:
        source = "Flight times are taken from the time table"
        if places.drone_times is not None and _mostly_differ(table, times):
            notes.append("The time table is far from the flight model: is it this instance's?")
        times, reasons = table, np.where(np.isfinite(table).any(axis=1), "", reasons).tolist()
    if places.truck_only is not None:
        times = np.where(places.truck_only[1:, None], np.inf, times)
        reasons = np.where(places.truck_only[1:], "marked", reasons).tolist()
    extra = f", plus a turnaround of {options.turnaround:g}" if options.turnaround else ""
    notes.append(f"{source}{extra}.")
    return times + (options.turnaround or 0), reasons


def _mostly_differ(table: Floats, model: Floats) -> bool:
    width = min(table.shape[1], model.shape[1])
    differing = (table[:, :width] != model[:, :width]).any(axis=1)
    return bool(2 * differing.sum() > len(table))
