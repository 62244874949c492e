"""Thinning lines, after Visvalingam and Whyatt."""

from collections.abc import Sequence

import numpy as np

from pdsc.basics.arrays import Floats


def thinned(lines: Sequence[Floats], most: int) -> list[Floats]:
    """Drop the points that make the smallest triangles with their neighbours. Ends stay."""
    if sum(map(len, lines)) <= most:
        return list(lines)
    points, owner = np.vstack(lines), np.repeat(np.arange(len(lines)), list(map(len, lines)))
    while (surplus := len(points) - most) > 0:
        inner = 1 + np.flatnonzero(owner[:-2] == owner[2:])
        if not len(inner):
            break
        back, ahead = points[inner - 1] - points[inner], points[inner + 1] - points[inner]
        areas = np.abs(back[:, 0] * ahead[:, 1] - back[:, 1] * ahead[:, 0])
        dropped = np.zeros(len(points), bool)
        dropped[inner[np.argsort(areas)[: min(surplus, len(inner) // 3 + 1)]]] = True
        # A point's triangle changes when its neighbour goes, so of a run only every other does.
        index = np.arange(len(points))
        dropped &= (index - np.maximum.accumulate(np.where(dropped, 0, index))) % 2 == 1
        points, owner = points[~dropped], owner[~dropped]
    return np.split(points, np.cumsum(np.bincount(owner, minlength=len(lines)))[:-1])
