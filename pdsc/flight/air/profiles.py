"""The ground under each way."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.flight.air.plane import Plane
from pdsc.flight.air.relief import Bounds, Relief
from pdsc.flight.tracks import Track

_STEP, _MOST_STEPS = 30, 3_000_000  # metres between heights, and steps on all ways together
_KEPT_WITHIN = 2.0  # metres


def over_the_ground(
    plane: Plane, ways: Sequence[Floats], terrain: Callable[[Bounds], Relief]
) -> list[tuple[Track, Floats]]:
    """For ways on the plane: each as a track, and its profile as an instance keeps it."""
    if not ways:
        return []
    alongs = [np.append(0, np.hypot(*np.diff(way, axis=0).T).cumsum()) for way in ways]
    step = max(_STEP, sum(along[-1] for along in alongs) / _MOST_STEPS)
    lines = [_in_steps(way, along, step) for way, along in zip(ways, alongs, strict=True)]
    degrees = plane.degrees(np.vstack(lines))
    relief = terrain((*degrees.min(axis=0), *degrees.max(axis=0)))
    heights = relief.at(degrees)
    if np.isnan(heights).any():
        raise InputError(relief.explain(degrees[np.isnan(heights)]))
    found = []
    for line, own in zip(lines, np.split(heights, np.cumsum(list(map(len, lines)))), strict=False):
        track = Track.along(plane.places(line), True, own)
        profile = shapely.linestrings(np.append(0, track.metres.cumsum()), own)
        kept = shapely.simplify(profile, _KEPT_WITHIN, preserve_topology=False)
        found.append((track, shapely.get_coordinates(kept).round()))
    return found


def _in_steps(way: Floats, along: Floats, step: float) -> Floats:
    marks = np.append(np.union1d(np.arange(0, along[-1], step), along[:-1]), along[-1])
    return np.column_stack([np.interp(marks, along, part) for part in way.T])
