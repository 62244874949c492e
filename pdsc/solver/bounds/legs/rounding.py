"""A tour that resembles a fractional one, for the search to polish."""

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.reduction.problem import Problem


def rounded_tour(problem: Problem, support: Support, served: Bools) -> Ints:
    """Link the sites into paths by the legs that are used most, and chain those by nearness."""
    paths = {site: [site] for site in np.flatnonzero(served).tolist()}  # by either end
    order = np.argsort(-support.use, kind="stable")
    for one, other in zip(support.one[order].tolist(), support.other[order].tolist(), strict=True):
        if one in paths and other in paths and paths[one] is not paths[other]:
            path = _take(paths, one)[::-1] + _take(paths, other)
            paths[path[0]] = paths[path[-1]] = path
    stops = [0]
    while paths:
        ends = np.array(list(paths))
        stops += _take(paths, int(ends[problem.times[stops[-1], ends].argmin()]))
    tour = np.array(stops[1:], np.int64)
    return min(tour, tour[::-1], key=problem.tour_length)


def _take(paths: dict[int, list[int]], end: int) -> list[int]:
    """Remove a path, and return it from this end on."""
    path = paths.pop(end)
    path = path if path[0] == end else path[::-1]
    paths.pop(path[-1], None)
    return path
