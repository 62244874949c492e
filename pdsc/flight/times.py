"""The quickest round trip of each formation to each customer."""

from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.flight import power
from pdsc.flight.drones import Drone, SimpleDrone

_SPEED_STEP = 0.2
_NOISE = 1 + 1e-12  # a parcel of exactly the payload may have come through pounds


class Flights(NamedTuple):
    minutes: Floats  # a row per customer, a column per formation size; infinite if impossible
    reasons: list[str]  # per customer that nothing can serve: "weight", "current" or "range"
    drops: Floats  # like `minutes`, until the parcel is on the ground


def fly(drone: Drone | SimpleDrone, distances_km: Floats, weights_kg: Floats) -> Flights:
    if isinstance(drone, SimpleDrone):
        light: Any = weights_kg <= drone.payload_kg * _NOISE
        powered = light
        near = 2 * distances_km <= drone.range_km * _NOISE
        minutes = np.where(light & near, 120 * distances_km / drone.speed_kmh, np.inf)[:, None]
        drops = minutes / 2
    else:
        sizes = np.arange(1, drone.max_formation + 1)
        seconds, outward, lifts, powers = (
            np.column_stack(part)
            for part in zip(
                *(_formation(drone, k, 1000 * distances_km, weights_kg) for k in sizes.tolist()),
                strict=True,
            )
        )
        minutes = np.ceil(seconds / 60) if drone.round_up else seconds / 60
        minutes += drone.coupling_min * (sizes > 1)
        drops = np.minimum(outward / 60 + drone.coupling_min * (sizes > 1), minutes)
        light, powered = np.any(lifts, axis=1), np.any(powers, axis=1)
    flown = np.isfinite(minutes).any(axis=1)
    reasons = np.select([flown, ~light, ~powered], ["", "weight", "current"], "range")
    return Flights(minutes, reasons.tolist(), drops)


def _formation(
    drone: Drone, size: int, metres: Floats, weights: Floats
) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
    """Per customer: seconds in all and to the drop, and whether mass and current are allowed."""
    mass = drone.frame_kg + drone.battery_kg
    light = size * mass + weights <= drone.max_takeoff_kg
    vertical = 2 * drone.altitude_m / drone.climb_speed_ms  # seconds up and down, each way
    out_speeds = _speeds(drone.min_speed_ms, _SPEED_STEP, drone)
    home_speeds = _speeds(drone.max_speed_ms, -_SPEED_STEP, drone)

    empty, loaded = np.array([power.GRAVITY * mass]), power.GRAVITY * (mass + weights / size)
    climbing = sum(power.drain(drone, power.climb_current(drone, size, t)) for t in (empty, loaded))
    able = np.flatnonzero(light & np.isfinite(climbing))
    thrusts, thrust_of = np.unique(loaded[able], return_inverse=True)
    # Ampere-hours a metre at each speed.
    out = power.drain(drone, power.cruise_current(drone, size, thrusts, out_speeds)) / out_speeds
    home = (
        power.drain(drone, power.cruise_current(drone, size, empty, home_speeds))[0] / home_speeds
    )
    powered = np.zeros(len(weights), bool)
    powered[able] = (
        np.isfinite(out.min(axis=1, initial=np.inf))[thrust_of] & np.isfinite(home).any()
    )

    charge = drone.usable_charge * drone.battery_ah - np.asarray(climbing)[able] * vertical
    spare = (charge / np.maximum(metres[able], 1e-9))[:, None] - out[thrust_of]
    # For each speed out, the first and so fastest speed home that the spare charge allows.
    first = np.searchsorted(-np.minimum.accumulate(home), -spare)
    paces = 1 / out_speeds + np.append(1 / home_speeds, np.inf)[first]
    pace = paces.min(axis=1, initial=np.inf)
    (seconds, outward), possible = np.full((2, len(weights)), np.inf), np.isfinite(pace)
    flown = able[possible]
    seconds[flown] = 2 * vertical + metres[flown] * pace[possible]
    outward[flown] = vertical + metres[flown] / out_speeds[paces[possible].argmin(axis=1)]
    return seconds, outward, light, powered


def _speeds(speed: float, step: float, drone: Drone) -> Floats:
    """Added up step by step, as for the published tables: rounding decides the last value."""
    speeds = []
    while drone.min_speed_ms <= speed <= drone.max_speed_ms:
        speeds.append(speed)
        speed += step
    return np.array(speeds, float)
