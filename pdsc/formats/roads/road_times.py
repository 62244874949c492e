"""Truck times from a road network: a square matrix, a from-to list, or an OSRM table response."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pdsc import coerce, limits
from pdsc.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.files import PathLike, blaming, read_text
from pdsc.formats.json_text import looks_like_json, parse_json
from pdsc.formats.roads.node_labels import NodeLabels
from pdsc.formats.roads.road_tables import parse_road_table
from pdsc.formats.tables import (
    MINUTES,
    words,
)
from pdsc.travel import straight_line

if TYPE_CHECKING:
    from pdsc.formats.places import Places

_SNAPPING_KM = 1.0


def read_road_times(
    path: PathLike, unit: str | None, encoding: str | None, places: Places
) -> Floats:
    """Minutes between the nodes, depot first."""
    if unit is not None and unit.lower() not in MINUTES:
        raise InputError(f"--truck-times-unit must be s, min or h, not {coerce.shown(unit)}")
    with blaming(path):
        if (count := len(places.coordinates)) - 1 > limits.MAX_ROAD_CUSTOMERS:
            raise InputError(f"road times are limited to {limits.MAX_ROAD_CUSTOMERS:,} customers")
        text = read_text(path, encoding)
        nodes = NodeLabels(places.file_rows or list(range(count)), places.ids, places.names)
        if looks_like_json(text):
            times, titles = _osrm(parse_json(text), nodes, places), ["seconds"]
        else:
            times, titles = parse_road_table(text, nodes)
        np.fill_diagonal(times, 0.0)
        for origin, destination in np.argwhere(~np.isfinite(times))[:1]:
            raise InputError(
                f"there is no time from {nodes.label(origin)} to {nodes.label(destination)} "
                f"({np.count_nonzero(~np.isfinite(times)):,} pair(s) are missing in all)"
            )
        return times / _per_minute(titles, unit)


def _per_minute(titles: list[str], unit: str | None) -> float:
    named = {MINUTES[word] for title in titles for word in words(title) if word in MINUTES}
    sizes = named | ({MINUTES[unit.lower()]} if unit else set())
    if not sizes:
        raise InputError("the file names no unit of time; give --truck-times-unit s, min or h")
    if len(sizes) > 1:
        raise InputError("the units of time disagree: see the header and --truck-times-unit")
    return 1 / sizes.pop()


def _osrm(response: Any, nodes: NodeLabels, places: Places) -> Floats:
    if not isinstance(response, dict) or "durations" not in response:
        raise InputError('an OSRM table response needs "durations"')
    rows = coerce.sized(response["durations"], "durations")
    nodes.check_count(len(rows), "the table")
    times = coerce.table(rows, "durations", nodes.count, 0, limits.MAX_TIME, gaps=True)
    for side in ("sources", "destinations") if places.geographic else ():
        waypoints = coerce.sized(response.get(side) or [], side)
        for node, row in enumerate(nodes.file_rows if len(waypoints) == nodes.count else []):
            if isinstance(point := waypoints[row], dict) and "location" in point:
                where = coerce.numbers(point["location"], f"{side}[{row}].location", 2, -180, 180)
                snapped = coerce.real_number(
                    point.get("distance") or 0, f"{side}[{row}].distance", 0, 1e9
                )
                away = float(straight_line(where[::-1], places.coordinates[node], True))
                if away > _SNAPPING_KM + snapped / 1000:
                    raise InputError(
                        f"{side}[{row}] lies {away:.1f} km from {nodes.label(node)}; "
                        "ask OSRM for the places in the order of the list"
                    )
    return nodes.from_file_order(times)
