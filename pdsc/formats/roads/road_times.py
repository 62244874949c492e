"""Truck times from a road network: a square matrix, a from-to list, or a router's answer."""

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.files import PathLike, blaming, read_text
from pdsc.formats.json_text import looks_like_json, parse_json
from pdsc.formats.places import Places
from pdsc.formats.roads.node_labels import NodeLabels
from pdsc.formats.roads.road_tables import parse_road_table
from pdsc.formats.roads.routers import Answer, parse_answer
from pdsc.formats.tables import MINUTES, words
from pdsc.travel import straight_line

_SNAPPING_KM = 1.0


def read_road_times(
    path: PathLike, unit: str | None, encoding: str | None, places: Places
) -> Floats:
    """Minutes between the nodes, depot first. What a router says of them is added to `places`."""
    if unit is not None and unit.lower() not in MINUTES:
        raise InputError(f"--truck-times-unit must be s, min or h, not {shown(unit)}")
    with blaming(path):
        if places.count - 1 > limits.MAX_ROAD_CUSTOMERS:
            raise InputError(f"road times are limited to {limits.MAX_ROAD_CUSTOMERS:,} customers")
        text, nodes = read_text(path, encoding), NodeLabels(places)
        if looks_like_json(text):
            answer = parse_answer(parse_json(text))
            nodes.check_count(len(answer.times), "the table")
            _note_doubts(answer, nodes, places)
            times, titles = nodes.from_file_order(answer.times), [answer.unit]
        else:
            times, titles = parse_road_table(text, nodes)
        np.fill_diagonal(times, 0.0)
        for origin, destination in np.argwhere(np.isnan(times))[:1]:
            raise InputError(
                f"there is no time from {nodes.label(origin)} to {nodes.label(destination)} "
                f"({np.count_nonzero(np.isnan(times)):,} pair(s) are missing in all); "
                "write null where there is no road"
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


def _note_doubts(answer: Answer, nodes: NodeLabels, places: Places) -> None:
    node_of = {row: node for node, row in enumerate(nodes.file_rows)}
    pairs = [(node_of.get(one, 0), node_of.get(other, 0)) for one, other in answer.guessed]
    places.guessed_pairs = [(one, other) for one, other in pairs if one != other]
    places.moved_km = np.zeros(nodes.count)
    for key, row, position, moved in answer.waypoints:
        node = node_of.get(row, 0)  # a last row may repeat the depot
        if places.geographic and places.coordinates is not None:
            aways = straight_line(position, places.coordinates, True)
            away = float(aways[node])
            if away > _SNAPPING_KM + (moved or 0) and (moved is not None or aways.argmin() != node):
                raise InputError(
                    f"{key} lies {away:.1f} km from {nodes.label(node)}; "
                    "ask the router for the places in the order of the list"
                )
            moved = away if moved is None else moved
        places.moved_km[node] = max(places.moved_km[node], moved or 0)
