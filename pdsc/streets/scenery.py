"""A map's main roads and water: their file in the cache, and the part that a plan shows."""

from pathlib import Path

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.streets.lines import thinned
from pdsc.streets.shapes import HIGHWAYS, KINDS, RIVERS, ROADS

_HIGHWAYS = {"motorway": 0, "trunk": 0, "primary": 1}
_ROADS = {"secondary": 2, "tertiary": 3}
# For each tag, its kind and rank. Where there are too many lines, the last rank goes first.
LINES = {
    ("highway", road + link): (kind, rank + bool(link))
    for kind, ranks in ((HIGHWAYS, _HIGHWAYS), (ROADS, _ROADS))
    for road, rank in ranks.items()
    for link in ("", "_link")
} | {
    ("natural", "coastline"): (RIVERS, 0),
    ("waterway", "river"): (RIVERS, 1),
    ("waterway", "canal"): (RIVERS, 3),
}
WATER_TAGS = ("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir")
_MOST_LINES, _MOST_POINTS = 12_000, 50_000
_MARGIN, _LEAST_MARGIN = 0.6, 0.01  # of the places' extent, and in degrees
_SMALLEST_WATER = 1 / 600  # of what is shown


def save(path: str, features: list[tuple[tuple[str, int], Floats]]) -> None:
    lines = [line for _, line in features]
    np.savez(
        path,
        kinds=np.array([KINDS.index(kind) for (kind, _), _ in features], np.int8),
        ranks=np.array([rank for (_, rank), _ in features], np.int8),
        boxes=np.array([(line.min(axis=0), line.max(axis=0)) for line in lines]).reshape(-1, 2, 2),
        first=np.cumsum([0, *map(len, lines)]),
        points=np.vstack([np.zeros((0, 2)), *lines]),
    )


def around(path: Path, places: Floats) -> dict[str, list[Floats]]:
    """A picture is not as narrow as its places may be, so this covers a square."""
    with np.load(path) as file:
        kinds, ranks, boxes, first, points = (
            file[key] for key in ("kinds", "ranks", "boxes", "first", "points")
        )
    low, high = places.min(axis=0), places.max(axis=0)
    per_degree = np.array([1, max(np.cos(np.radians(low[0])), 0.05)])
    reach = (0.5 + _MARGIN) * ((high - low) * per_degree).max() + _LEAST_MARGIN
    low, high = (low + high) / 2 - reach / per_degree, (low + high) / 2 + reach / per_degree
    sizes = ((boxes[:, 1] - boxes[:, 0]) * per_degree).max(axis=1)
    seen = (boxes[:, 0] <= high).all(axis=1) & (boxes[:, 1] >= low).all(axis=1)
    seen &= (kinds > 0) | (sizes > _SMALLEST_WATER * reach)
    while seen.sum() > _MOST_LINES and (last := ranks[seen].max()):
        seen &= ranks < last
    chosen = np.flatnonzero(seen)
    chosen = chosen[np.argsort(-sizes[chosen], kind="stable")[:_MOST_LINES]]
    lines = thinned([points[first[n] : first[n + 1]] for n in chosen], _MOST_POINTS)
    scenery: dict[str, list[Floats]] = {}
    for kind, line in zip(kinds[chosen].tolist(), lines, strict=True):
        scenery.setdefault(KINDS[kind], []).append(line)
    return scenery
