"""The quickest round trip of each formation to each customer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.flight import power
from pdsc.flight.drones import Drone, SimpleDrone
from pdsc.flight.tracks import Progress, Track
from pdsc.flight.wind import CALM, Wind

_SPEED_STEP = 0.2
_NOISE = 1 + 1e-12  # a parcel of exactly the payload may have come through pounds


class Flights(NamedTuple):
    minutes: Floats  # a row per customer, a column per formation size; infinite if impossible
    reasons: list[str]  # per customer that nothing can serve, a key of `NO_FLY_REASONS`
    drops: Floats  # like `minutes`, until the parcel is on the ground
    charging: Floats | None = None  # like `minutes`, until each battery is full again

    def without(self, customers: Bools) -> "Flights":
        def grounded(table: Floats) -> Floats:
            return np.where(customers[:, None], np.inf, table)

        charging = None if self.charging is None else grounded(self.charging)
        return Flights(grounded(self.minutes), self.reasons, grounded(self.drops), charging)


class _Formation(NamedTuple):
    """Of one size, for each customer."""

    minutes: Floats
    drops: Floats
    light: Bools
    powered: Bools  # the current is within the battery's limit
    share: Floats | None = None  # of each battery


def fly(
    drone: Drone | SimpleDrone,
    distances_km: Floats,
    weights_kg: Floats,
    tracks: Sequence[Track] = (),
    wind: Wind = CALM,
) -> Flights:
    """Without tracks, the ground is level and the air still."""
    sizes = np.arange(1, drone.max_formation + 1)
    out, home = (Progress.level(speeds) for speeds in _airspeeds(drone))
    if tracks:
        climb, backwards = drone.climb_speed_ms or np.inf, [track.backwards() for track in tracks]
        out = Progress.along(tracks, wind, out.speeds[0], climb)
        home = Progress.along(backwards, wind, home.speeds[0], climb)
    formations = [
        _by_data_sheet(drone, distances_km, weights_kg / size, out, home)
        if isinstance(drone, SimpleDrone)
        else _by_power(drone, size, 1000 * distances_km, weights_kg, out, home)
        for size in sizes.tolist()
    ]
    minutes, drops, light, powered, shares = map(np.column_stack, zip(*formations, strict=True))
    stormy = drone.max_wind_ms is not None and wind.speed > drone.max_wind_ms * _NOISE
    coupling = np.inf if stormy else drone.coupling_min * (sizes > 1)
    minutes = minutes + coupling
    causes = [np.isfinite(minutes).any(axis=1), ~light.any(axis=1), ~powered.any(axis=1), stormy]
    reasons = np.select(causes, ["", "weight", "current", "wind"], "range").tolist()
    charging = None
    if isinstance(drone, SimpleDrone) and drone.charge_min is not None:
        charging = np.where(np.isfinite(minutes), shares * drone.charge_min, np.inf)
    return Flights(minutes, reasons, np.minimum(drops + coupling, minutes), charging)


def reach_km(drone: Drone | SimpleDrone) -> float:
    """No way that can be flown there and back is longer, as parcels, wind and hills only cost."""
    if isinstance(drone, SimpleDrone):
        return (drone.range_empty_km or drone.range_km) / 2
    speeds = _airspeeds(drone)[0]
    empty = np.array([power.GRAVITY * (drone.frame_kg + drone.battery_kg)])
    current = power.cruise_current(drone, drone.max_formation, empty, speeds)
    least = (power.drain(drone, current) / speeds).min()
    return float(drone.battery_ah / least / 2000)  # all its charge, to allow for the coarse tilts


def _airspeeds(drone: Drone | SimpleDrone) -> tuple[Floats, Floats]:
    """Those on the way out, and those on the way home, where the fastest comes first."""
    if isinstance(drone, SimpleDrone):
        return np.array([drone.speed_kmh / 3.6]), np.array([drone.speed_kmh / 3.6])
    rising = _speeds(drone.min_speed_ms, _SPEED_STEP, drone)
    return rising, _speeds(drone.max_speed_ms, -_SPEED_STEP, drone)


def _by_data_sheet(
    drone: SimpleDrone, km: Floats, weights: Floats, out: Progress, home: Progress
) -> _Formation:
    """Time in the air is counted in the km that it would cover at the drone's speed."""
    airspeed = drone.speed_kmh / 3.6
    vertical = airspeed * drone.vertical_seconds / 1000
    there, back = (
        km * (airspeed / way.speeds + airspeed * way.delays)[:, 0] + vertical for way in (out, home)
    )
    # A data sheet does not say what climbing takes. ORLab's drone needs about a level metre's use.
    up_there, up_back = (km * way.ascent[:, 0] for way in (out, home))
    empty = 1 / (drone.range_empty_km or drone.range_km)
    loaded = empty + weights / drone.payload_kg * (1 / drone.range_km - empty)
    share = (there + up_there) * loaded + (back + up_back) * empty
    light = weights <= drone.payload_kg * _NOISE
    flown = light & (share <= _NOISE)
    outward, homeward = (
        np.where(flown, 60 * way / drone.speed_kmh, np.inf) for way in (there, back)
    )
    return _Formation(outward + homeward + drone.drop_min, outward, light, light, share)


def _by_power(
    drone: Drone, size: int, metres: Floats, weights: Floats, out: Progress, home: Progress
) -> _Formation:
    mass = drone.frame_kg + drone.battery_kg
    light = size * mass + weights <= drone.max_takeoff_kg
    vertical = drone.vertical_seconds
    empty, loaded = np.array([power.GRAVITY * mass]), power.GRAVITY * (mass + weights / size)
    climbing = sum(power.drain(drone, power.climb_current(drone, size, t)) for t in (empty, loaded))
    able = np.flatnonzero(light & np.isfinite(climbing))
    seconds, outward = np.full((2, len(weights)), np.inf)
    powered = np.zeros(len(weights), bool)
    if not len(able):
        return _Formation(seconds, outward, light, powered)

    (out_speeds, home_speeds), out, home = _airspeeds(drone), out.of(able), home.of(able)
    out_use = _use_per_metre(drone, size, loaded[able], out_speeds, out)
    home_use = _use_per_metre(drone, size, empty, home_speeds, home)
    powered[able] = np.isfinite(out_use).any(axis=1) & np.isfinite(home_use).any(axis=1)

    charge = drone.usable_charge * drone.battery_ah - np.asarray(climbing)[able] * vertical
    spare = (charge / np.maximum(metres[able], 1e-9))[:, None] - out_use
    # For each speed out, the first and so fastest speed home that the spare charge allows.
    home_paces = np.pad(home.paces, ((0, 0), (0, 1)), constant_values=np.inf)
    paces = out.paces + np.take_along_axis(home_paces, _first_within(home_use, spare), axis=1)
    pace = paces.min(axis=1)
    possible = np.isfinite(pace)
    flown = able[possible]
    seconds[flown] = 2 * vertical + metres[flown] * pace[possible]
    outward[flown] = vertical + out.seconds(metres[able], paces.argmin(axis=1))[possible]
    minutes = np.ceil(seconds / 60) if drone.round_up else seconds / 60
    return _Formation(minutes, outward / 60, light, powered)


def _use_per_metre(
    drone: Drone, size: int, thrust: Floats, airspeeds: Floats, way: Progress
) -> Floats:
    """Ampere-hours. A delay costs as hovering does, and a climb what it takes beyond that."""
    thrusts, thrust_of = np.unique(thrust, return_inverse=True)
    cruising = power.drain(drone, power.cruise_current(drone, size, thrusts, airspeeds))[thrust_of]
    hovering = power.drain(drone, power.climb_current(drone, size, thrust, speed=0))[:, None]
    climbing = power.drain(drone, power.climb_current(drone, size, thrust))[:, None]
    lifting = (climbing - hovering) / drone.climb_speed_ms
    return cruising / way.speeds + hovering * way.delays + lifting * way.ascent


def _first_within(uses: Floats, spare: Floats) -> Ints:
    """For each entry of `spare`, the first column of `uses`, in its row, that is no larger."""
    falling = -np.minimum.accumulate(uses, axis=1)
    if len(uses) == 1:
        return np.searchsorted(falling[0], -spare)
    return np.array(list(map(np.searchsorted, falling, -spare)))


def _speeds(speed: float, step: float, drone: Drone) -> Floats:
    """Added up step by step, as for the published tables: rounding decides the last value."""
    speeds = []
    while drone.min_speed_ms <= speed <= drone.max_speed_ms:
        speeds.append(speed)
        speed += step
    return np.array(speeds, float)
