"""Windows and loads in whole numbers. `scale` argues the rounding."""

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.instance import Instance
from pdsc.plan.past import drones_ready, trucks_ready
from pdsc.solver.reduction.scale import Scale, fit_scale
from pdsc_heuristics.data import Formations, Rules
from pdsc_verifier.tolerance import possibly_accepted


def further_times(instance: Instance) -> Floats:
    """Apart from legs and flights, all that a makespan can be a sum of."""
    opens = instance.opening_hours[1:, 0]
    service = instance.stop_times[1:]
    releases = (opens[:, None] - instance.flight_drops)[np.isfinite(instance.flight_times)]
    nodes = np.arange(1, instance.customers + 1)
    reloading = _reloading(instance, nodes)
    ready = [*trucks_ready(instance), *drones_ready(instance)] if instance.past else []
    return np.concatenate([(opens + service)[opens > 0], releases[releases > 0], reloading, ready])


def closing_times(instance: Instance, horizon: float) -> Floats:
    """A wait can be a sum of these too, if the truck leaves as late as it can."""
    closes = (instance.opening_hours[:, 1] + instance.stop_times)[1:]
    return closes[closes < horizon]


def rules_in_ticks(instance: Instance, scale: Scale, nodes: Ints, formations: Formations) -> Rules:
    windows = instance.opening_hours[nodes]
    service = instance.stop_times[nodes]
    opens = scale.ticks(np.where(windows[:, 0] > 0, windows[:, 0] + service, 0))
    drops = instance.flight_drops[nodes[formations.site] - 1, formations.size - 1]
    earliest, latest = windows[formations.site].T
    deadline = scale.limits(latest, less=drops)
    # One that can never be in time must not look to the search as if it all but were.
    deadline -= (deadline < 0) * formations.time
    return Rules(
        scale.ticks(_reloading(instance, nodes)),
        instance.reloads,
        instance.day_rules.windows or instance.day_rules.past,
        opens,
        scale.limits(np.append(np.inf, (windows[:, 1] + service)[1:])),
        *_loads(instance, nodes),
        scale.ticks(np.maximum(earliest - drops, 0)),
        deadline,
    )


def load_scale(instance: Instance) -> Scale:
    if instance.truck_capacity is None or instance.weights is None:
        return Scale(1, exact=True, whole=True, horizon=0)
    most = possibly_accepted(instance.truck_capacity)
    return fit_scale(np.zeros((0, 0)), instance.weights[1:], most, for_cpsat=True)


def _reloading(instance: Instance, nodes: Ints) -> Floats:
    """With open tours, only a truck that reloads drives back."""
    if not instance.reloads or instance.reload_time is None:
        return np.zeros(len(nodes))
    driving = instance.driving_times(nodes, 0) if instance.open_tours else np.zeros(len(nodes))
    return driving + instance.reload_time


def _loads(instance: Instance, nodes: Ints) -> tuple[Ints, int]:
    if instance.truck_capacity is None or instance.weights is None:
        return np.zeros(len(nodes), np.int64), 1
    capacity, weights = instance.truck_capacity, np.append(0, instance.weights[nodes[1:]])
    scale = load_scale(instance)
    return scale.ticks(weights), int(scale.limits(np.array(capacity)))
