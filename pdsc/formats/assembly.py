"""From places and parcels to an instance, by the user's trucks and drones."""

from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.flight import Drone, Flights, SimpleDrone
from pdsc.flight.description import note_on
from pdsc.formats.air.flights import flights_in_the_air
from pdsc.formats.day_options import with_day_options
from pdsc.formats.drone_file import read_drone
from pdsc.formats.literature.drone_times import read_drone_times
from pdsc.formats.places import Places
from pdsc.formats.plausibility import reviewed
from pdsc.formats.read_options import AIR_OPTIONS, ReadOptions
from pdsc.formats.roads.road_times import UNUSED_DISTANCES, Roads, read_road_times, read_streets
from pdsc.instance import Instance, rates
from pdsc.travel import Travel, straight_line

_ROUNDINGS = {"none": "not rounded", "up": "rounded up", "nearest": "rounded to the nearest"}


def build_instance(name: str, places: Places, options: ReadOptions) -> Instance:
    notes = places.notes = list(places.notes)
    trucks = _trucks(places, options, notes)
    if (rates.rate(options.truck_cost, "--truck-cost") or rates.Rate()).per_km:
        for fault in (note for note in notes if note.startswith(UNUSED_DISTANCES)):
            raise InputError(f"the trucks' rate per km needs distances. {fault}")
    flights = _flights(places, options, notes)
    drones = places.drones if options.drones is None else options.drones
    if options.drones is None and not drones:
        notes.append("There are no drones: give their number with --drones.")
    keeps_drops = places.windows is not None or options.has_air
    instance = Instance(
        name=name,
        trucks=options.trucks or places.trucks,
        drones=drones,
        **trucks,
        drone_times=flights.minutes,
        drop_times=flights.drops if keeps_drops and flights.drops.size else None,
        turnaround=options.turnaround if flights.minutes.size else 0,
        charge_times=flights.charging,
        coordinates=places.coordinates,
        geographic=places.geographic,
        service_times=_service_times(places, options, notes),
        names=places.names,
        weights=places.weights,
        no_fly_reasons=["", *flights.reasons] if any(flights.reasons) else None,
        time_unit="min" if places.physical else "",
        notes=notes,
        windows=places.windows,
        truck_capacity=places.truck_capacity,
        start=places.start,
        clock_change=places.clock_change,
        ids=None if places.orders == places.names else places.orders,
        addresses=places.addresses,
        priorities=places.priorities,
        **places.further,
    )
    instance = with_day_options(instance, options)
    if places.drone_distances is not None and instance.drone_cost and instance.drone_cost.per_km:
        raise InputError("this file's distances have a unit of their own; give a rate per hour")
    return reviewed(instance, places)


def _trucks(places: Places, options: ReadOptions, notes: list[str]) -> dict[str, Any]:
    if options.streets is not None:
        roads, streets = read_streets(options.streets, places, options.on_message or _ignore)
        notes.append(f"Trucks take the times of {streets.router.description}, without traffic.")
        return _by_road(roads, notes) | {"_shape_source": streets}
    if options.truck_times:
        notes.append("Trucks take the given road times.")
        unit = options.truck_times_unit
        return _by_road(read_road_times(options.truck_times, unit, options.encoding, places), notes)
    if places.truck_times is not None:
        options.refuse("to a file's own distances", "truck_speed", "truck_metric", "truck_rounding")
        return {"truck_times": places.truck_times}
    speed = options.truck_speed or places.truck_speed
    travel = Travel(
        options.truck_metric or places.truck_metric,
        speed / 60 if places.physical else speed,
        options.truck_rounding or places.truck_rounding,
    )
    kind = "Manhattan" if travel.metric == "manhattan" else "straight-line"
    notes.append(
        f"Trucks drive {kind} distances{' along great circles' * places.geographic} at "
        + (f"{speed:g} km/h" if places.physical else f"speed {speed:g}")
        + f"; legs are {_ROUNDINGS[travel.rounding]}."
    )
    return {"travel": travel}


def _ignore(message: str) -> None:
    pass


def _by_road(roads: Roads, notes: list[str]) -> dict[str, Any]:
    if missing := np.count_nonzero(np.isinf(roads.minutes)):
        notes.append(f"Pairs of places with no road between them: {missing:,}.")
    return {"truck_times": roads.minutes, "truck_distances": roads.km}


def _service_times(places: Places, options: ReadOptions, notes: list[str]) -> Floats | None:
    own = places.service_times
    times = np.full(places.count, float(options.stop_time or 0))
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


def _flights(places: Places, options: ReadOptions, notes: list[str]) -> Flights:
    flights, source = _modelled_flights(places, options)
    table = None if options.has_air else places.drone_times
    if options.drone_times:
        table = read_drone_times(options.drone_times, places.count - 1, options.encoding)
    if table is not None:
        source = "Flight times are taken from the time table"
        if places.drone_times is not None and _mostly_differ(table, flights.minutes):
            notes.append("The time table is far from the flight model: is it this instance's?")
        reasons = np.where(np.isfinite(table).any(axis=1), "", flights.reasons).tolist()
        flights = Flights(table, reasons, table / 2)
    if places.truck_only is not None:
        reasons = np.where(places.truck_only[1:], "marked", flights.reasons).tolist()
        flights = flights.without(places.truck_only[1:])._replace(reasons=reasons)
    if source:
        extra = f", plus a turnaround of {options.turnaround:g}" if options.turnaround else ""
        notes.append(f"{source}{extra}.")
    if options.has_air:
        notes.append("A plan is no clearance to fly.")
    turnaround = options.turnaround or 0
    return flights._replace(minutes=flights.minutes + turnaround, drops=flights.drops + turnaround)


def _modelled_flights(places: Places, options: ReadOptions) -> tuple[Flights, str]:
    """The flights, and a note on where they come from."""
    if places.physical:
        options.refuse("to this format; describe the drone in a file for --drone", "drone_speed")
    else:
        options.refuse("to a file without weights in kg", "drone", *AIR_OPTIONS)
    distances, no_reasons = places.drone_distances, [""] * (places.count - 1)
    if distances is None and places.coordinates is not None:
        distances = straight_line(places.coordinates[0], places.coordinates[1:], places.geographic)
    if distances is None and options.drones and not options.drone_times:
        raise InputError("the file has no coordinates, which drones need; give --drones 0")
    if distances is not None and not places.physical:
        speed = options.drone_speed or places.drone_speed
        times = 2 * distances[:, None] / speed
        source = f"Drones fly alone, in straight lines at speed {speed:g}"
        too_far = times[:, 0] > places.drone_endurance
        reasons = np.where(too_far, "range", "").tolist()
        return Flights(times, reasons, times / 2).without(too_far), source
    drone = options.drone or places.drone
    if not isinstance(drone, Drone | SimpleDrone):
        drone = read_drone(drone, options.encoding)
    if distances is None or places.weights is None:
        options.refuse("to a list without positions and weights, as no drone flies", *AIR_OPTIONS)
        nothing = np.empty((places.count - 1, 0))
        return Flights(nothing, no_reasons, nothing), ""
    flights = flights_in_the_air(drone, distances, places, options)
    return flights, note_on(drone)


def _mostly_differ(table: Floats, model: Floats) -> bool:
    width = min(table.shape[1], model.shape[1])
    differing = (table[:, :width] != model[:, :width]).any(axis=1)
    return bool(2 * differing.sum() > len(table))
