"""Windows and loads in whole numbers, and the same day without them."""

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats, Ints
from pdsc.instance import Instance
from pdsc.solver.reduction.scale import Scale, fit_scale
from pdsc_heuristics.data import Formations, Rules
from pdsc_verifier.tolerance import possibly_accepted


def further_times(instance: Instance) -> Floats:
    """Apart from legs and flights, all that a makespan can be a sum of."""
    opens = instance.opening_hours[1:, 0]
    service = instance.stop_times[1:]
    releases = (opens[:, None] - instance.flight_drops)[np.isfinite(instance.flight_times)]
    nodes = np.arange(1, instance.customers + 1)
    reloading = _reload_legs(instance, nodes) if instance.reloads else np.zeros(0)
    return np.concatenate([(opens + service)[opens > 0], releases[releases > 0], reloading])


def rules_in_ticks(
    instance: Instance, scale: Scale, nodes: Ints, legs: Ints, formations: Formations
) -> Rules:
    windows = instance.opening_hours[nodes]
    service = instance.stop_times[nodes]
    opens = scale.ticks(np.where(windows[:, 0] > 0, windows[:, 0] + service, 0))
    drops = instance.flight_drops[nodes[formations.site] - 1, formations.size - 1]
    earliest, latest = windows[formations.site].T
    return Rules(
        legs,
        scale.ticks(_reload_legs(instance, nodes)),
        instance.reloads,
        instance.day_rules.windows,
        opens,
        scale.limits(np.append(np.inf, (windows[:, 1] + service)[1:])),
        *_loads(instance, nodes),
        scale.ticks(np.maximum(earliest - drops, 0)),
        scale.limits(latest, less=drops),
    )


def with_ways_by_the_depot(legs: np.ndarray, reload_legs: np.ndarray) -> np.ndarray:
    """Legs such that a tour without its reloads is no longer. The same array, if none changes."""
    shorter = legs
    for origin in range(1, len(legs)):
        by_depot = reload_legs[origin] + legs[0, 1:]
        if (by_depot * (1 + 1e-14) < legs[origin, 1:]).any():
            shorter = legs.copy() if shorter is legs else shorter
            np.minimum(legs[origin, 1:], by_depot, out=shorter[origin, 1:])
    return shorter


def without_rules(instance: Instance) -> Instance:
    """An instance with no windows or loads, and an optimum that is no later."""
    relaxed = instance.replace(windows=None, drop_times=None, truck_capacity=None)
    nodes = np.arange(instance.customers + 1)
    if not instance.reloads:
        return relaxed
    legs = np.array([instance.driving_times(origin, nodes) for origin in nodes])
    if (shorter := with_ways_by_the_depot(legs, _reload_legs(instance, nodes))) is legs:
        return relaxed
    capped = np.where(np.isinf(shorter), np.inf, np.minimum(shorter, limits.MAX_TIME))
    return relaxed.replace(truck_times=capped, travel=None)


def _reload_legs(instance: Instance, nodes: Ints) -> Floats:
    reloading = instance.reload_time if instance.reloads else None
    return instance.driving_times(nodes, 0) + (np.inf if reloading is None else reloading)


def _loads(instance: Instance, nodes: Ints) -> tuple[Ints, int]:
    if instance.truck_capacity is None or instance.weights is None:
        return np.zeros(len(nodes), np.int64), 1
    capacity, weights = instance.truck_capacity, np.append(0, instance.weights[nodes[1:]])
    scale = fit_scale(np.zeros((0, 0)), weights, possibly_accepted(capacity), for_cpsat=True)
    return scale.ticks(weights), int(scale.limits(np.array(capacity)))
