"""A drone's flights under the rules of the air: wind, zones and terrain."""

import dataclasses
import datetime as dt

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError, import_extra
from pdsc.flight import Drone, Flights, SimpleDrone, fly
from pdsc.flight.air.schedules import Shift
from pdsc.flight.times import reach_km
from pdsc.flight.tracks import Track
from pdsc.flight.wind import CALM, Wind
from pdsc.formats.day_options import drones_shift
from pdsc.formats.moments import DAY, exact_moment
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions

_LEGAL_ALTITUDE = 120  # metres, in the EU's open category


def flights_in_the_air(
    drone: Drone | SimpleDrone, distances_km: Floats, places: Places, options: ReadOptions
) -> Flights:
    """What else the instance must keep goes to `places`."""
    assert places.weights is not None
    points, weights, notes = places.coordinates, places.weights[1:], places.notes
    surveyed = bool(options.files("zones") or options.files("terrain"))
    drone = _with_heights(drone, notes) if surveyed else drone
    wind = CALM if options.wind is None else Wind.parse(options.wind)
    notes += _drone_notes(drone, wind, options)
    flights = fly(drone, distances_km, weights)
    if wind.speed:
        assert points is not None
        straight = [Track.along(points[[0, n]], places.geographic) for n in range(1, len(points))]
        flights = _blaming("wind", fly(drone, distances_km, weights, straight, wind), flights)
    return _surveyed(drone, wind, flights, places, options) if surveyed else flights


def _surveyed(
    drone: Drone | SimpleDrone, wind: Wind, straight: Flights, places: Places, options: ReadOptions
) -> Flights:
    """No detour and no hill helps, so only what can be flown `straight` is looked at."""
    assert places.coordinates is not None and places.weights is not None
    if not places.geographic:
        raise InputError("--zones and --terrain need places with latitudes and longitudes")
    for module in ("shapely", "scipy", *(["rasterio"] if options.files("terrain") else [])):
        import_extra(module, "air", "Flying round zones or over terrain")
    from pdsc.formats.air.survey import survey

    wanted = np.isfinite(straight.minutes.min(axis=1))
    wanted &= True if places.truck_only is None else ~places.truck_only[1:]
    minutes, shift = drones_shift(places, options), None
    if options.start is not None and (start := exact_moment(options.start)):
        shift = Shift(start, start + dt.timedelta(minutes=DAY if minutes == np.inf else minutes))
    altitude, points = drone.altitude_m or 0, places.coordinates
    found = survey(points, wanted, altitude, reach_km(drone), shift, options, places.notes)
    places.further["air"] = found.air
    if found.air.by_schedule and minutes == np.inf:
        places.notes.append(
            "The shift has no end, so the zones are those of 24 hours from its start."
        )
        places.further["drones_back_by"] = DAY

    wanted[list(found.reasons)] = False
    flights = fly(drone, found.km, places.weights[1:], found.tracks, wind)
    reasons = [
        found.reasons.get(customer, own if wanted[customer] else straight.reasons[customer])
        for customer, own in enumerate(flights.reasons)
    ]
    return flights.without(~wanted)._replace(reasons=reasons)


def _with_heights(drone: Drone | SimpleDrone, notes: list[str]) -> Drone | SimpleDrone:
    usual = {key: getattr(Drone(), key) for key in ("altitude_m", "climb_speed_ms")}
    if assumed := {key: value for key, value in usual.items() if getattr(drone, key) is None}:
        listed = " and ".join(f"{key} = {value:g}" for key, value in assumed.items())
        notes.append(f"For the drone, {listed} {'are' if len(assumed) > 1 else 'is'} assumed.")
    return dataclasses.replace(drone, **assumed)


def _drone_notes(drone: Drone | SimpleDrone, wind: Wind, options: ReadOptions) -> list[str]:
    notes = [f"The wind is {wind}."] if options.wind is not None else []
    if drone.max_wind_ms is not None and wind.speed > drone.max_wind_ms:
        notes.append(f"{WARNING}no drone flies in more wind than its {drone.max_wind_ms:g} m/s.")
    is_real = options.has_air or isinstance(drone, SimpleDrone)
    if is_real and (drone.altitude_m or 0) > _LEGAL_ALTITUDE:
        notes.append(
            f"{WARNING}the drone's altitude of {drone.altitude_m:g} m is above the EU's usual "
            f"limit of {_LEGAL_ALTITUDE} m."
        )
    return notes


def _blaming(reason: str, flights: Flights, before: Flights) -> Flights:
    """It is the reason for each customer that could be flown to before, and no longer can."""
    pairs = zip(flights.reasons, before.reasons, strict=True)
    return flights._replace(reasons=[now and (earlier or reason) for now, earlier in pairs])
