"""What one drone of a formation draws from its battery.

After Nguyen and Hà, Transportation Science 57(4), 2023, in the form that gives their tables.
"""

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.flight.drones import Drone

GRAVITY = 9.81
_PI = 3.14159  # as in the published tables
_K1, _C2, _C4 = 0.8554, 0.3177, 0.0296
_LIFT_PER_RADIUS = 0.0279 / 0.15
_TILTS = np.radians(np.arange(0, 90, 0.5))
_TILT_TOLERANCE = 5.0  # newtons


def climb_current(drone: Drone, size: int, thrust: Floats, speed: float | None = None) -> Floats:
    """Amperes in a vertical climb, which the model also takes for the descent."""
    speed = drone.climb_speed_ms if speed is None else speed
    induced = speed / 2 + np.sqrt(speed**2 / 4 + thrust / _k2(drone, size) ** 2)
    return (_K1 * thrust * induced + _C2 * thrust**1.5) / drone.battery_volts


def cruise_current(drone: Drone, size: int, thrust: Floats, speed: Floats) -> Floats:
    """Amperes in level flight, with a row per thrust and a column per speed."""
    thrust, speed = np.broadcast_arrays(thrust[:, None], speed)
    drag = _C4 * speed**2
    body_lift = _LIFT_PER_RADIUS * drone.rotor_radius_m * speed**2
    lift = _balanced_lift(thrust.ravel(), body_lift.ravel(), drag.ravel()).reshape(drag.shape)
    power = (_K1 / _k2(drone, size) + _C2) * (lift**2 + drag**2) ** 0.75 + drag * speed
    return power / drone.battery_volts


def drain(drone: Drone, current: Floats) -> Floats:
    """Ampere-hours a second, by Peukert's law. Infinite past the battery's limit on the current."""
    effective = current * (current / drone.battery_ah) ** (drone.peukert_exponent - 1)
    return np.where(current <= drone.max_current_a, effective / 3600, np.inf)


def _k2(drone: Drone, size: int) -> float:
    return (2 * drone.air_density * size * drone.rotors * _PI * drone.rotor_radius_m**2) ** 0.5


def _balanced_lift(thrust: Floats, body_lift: Floats, drag: Floats) -> Floats:
    """The rotors' lift at the first tilt that about balances the drag; infinite if none does."""
    result, unsolved = np.full(len(thrust), np.inf), np.arange(len(thrust))
    for tilt in _TILTS:
        lift = thrust - body_lift * np.cos(tilt) ** 2
        balanced = np.abs(lift * np.tan(tilt) - drag) <= _TILT_TOLERANCE
        result[unsolved[balanced]] = lift[balanced]
        unsolved, thrust, body_lift, drag = (
            a[~balanced] for a in (unsolved, thrust, body_lift, drag)
        )
        if not len(unsolved):
            break
    return result
