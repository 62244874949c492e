"""What the leg LP starts with: the limits that every plan keeps to, and a few of the legs."""

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.legs.cuts import Legs
from pdsc.solver.bounds.legs.master import LegMaster
from pdsc.solver.reduction.problem import Problem

_FIRST_NEIGHBOURS = 5


def all_legs(problem: Problem, target: int) -> Legs:
    usable = problem.usable_legs(target)
    if problem.symmetric:
        usable = np.triu(usable | usable.T)  # windows have a direction, even where times have none
    np.fill_diagonal(usable, True)
    origin, destination = np.array(np.nonzero(usable))
    return Legs.of(origin, destination, problem.sites)


def far_apart(problem: Problem, target: int, count: int) -> list[int]:
    """Sites far from the depot and from each other, and if possible ones that cannot fly."""
    anchors, distance = [], problem.times[0] * np.where(problem.flyable(target), 0.01, 1)
    for _ in range(count):
        anchors.append(int(distance[1:].argmax()) + 1)
        distance = np.minimum(distance, problem.times[anchors[-1]])
    return anchors


def first_limits(master: LegMaster, anchors: list[int]) -> np.ndarray:
    origin, destination, _ = master.legs
    limits = np.zeros((2, master.layers, len(origin)), np.int16)
    limits[1, : master.groups] = 1 if master.directed else 1 + (origin == 0)  # there and back
    limits[1, :, origin == destination] = 1
    limits[1, : master.groups, 0], limits[1, master.groups :, 0] = master.trips, 0
    # The trucks are alike, so they may be numbered in the order in which they serve anchors.
    for rank, site in enumerate(anchors):
        limits[0, rank + 1 : master.groups, (origin == site) & (destination == site)] = 1
    return limits.reshape(2, -1)


def first_variables(master: LegMaster, limits: np.ndarray, tours: list[Ints]) -> Ints:
    """The legs of these tours, and those between near sites."""
    near = np.eye(master.problem.sites, dtype=bool)
    neighbours = master.problem.network.neighbours[:, :_FIRST_NEIGHBOURS]
    np.put_along_axis(near, neighbours, True, axis=1)
    for tour in tours:
        near[np.append(0, tour), np.append(tour, 0)] = True
    near[0] |= master.problem.has_loads
    wanted = (near | near.T)[master.legs.origin, master.legs.destination]
    return np.flatnonzero(np.tile(wanted, master.layers) & (limits[1] > 0))
