"""Truck times and distances from a matrix, a from-to list, a router's answer or the streets."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import count, shown
from pdsc.errors import InputError
from pdsc.formats.places import Places
from pdsc.formats.roads.answers import TOO_MANY_PLACES, Answer
from pdsc.formats.roads.node_labels import NodeLabels
from pdsc.formats.roads.road_tables import parse_road_distances, parse_road_table
from pdsc.formats.roads.routers import parse_answer
from pdsc.formats.roads.valhalla import parse_verbose
from pdsc.formats.text.files import PathLike, blaming, read_text
from pdsc.formats.text.json_text import looks_like_json, parse_json
from pdsc.formats.text.tables import MINUTES, words
from pdsc.streets import Streets, open_router
from pdsc.streets.server import is_address
from pdsc.travel import straight_line

_SNAPPING_KM = 1.0
_KM_PLACES = 6  # millimetres, which keeps the largest matrices within the limit for a file
UNUSED_DISTANCES = "The roads' distances are not used: "


class Roads(NamedTuple):
    """Between the nodes, depot first."""

    minutes: Floats
    km: Floats | None


def read_road_times(
    path: PathLike, unit: str | None, encoding: str | None, places: Places
) -> Roads:
    """What a router says of the places is added to `places`."""
    if unit is not None and unit.lower() not in MINUTES:
        raise InputError(f"--truck-times-unit must be s, min or h, not {shown(unit)}")
    with blaming(path):
        check_road_count(places)
        text, nodes = read_text(path, encoding), NodeLabels(places)
        if looks_like_json(text):
            answer = parse_answer(parse_verbose(text) or parse_json(text))
            return roads_of_answer(answer, nodes, places, unit)
        times, titles = parse_road_table(text, nodes)
        minutes = _complete(times, nodes) / _per_minute(titles, unit)
        return Roads(minutes, _usable(lambda: parse_road_distances(text, nodes), minutes, places))


def read_streets(
    source: PathLike, places: Places, on_message: Callable[[str], None]
) -> tuple[Roads, Streets]:
    if places.coordinates is None or not places.geographic:
        raise InputError("--streets needs places with latitudes and longitudes")
    check_road_count(places)
    nodes = NodeLabels(dataclasses.replace(places, file_rows=None, repeats_depot=False))
    with blaming("--streets" if is_address(source) else source):
        streets = Streets(places.map or open_router(source, on_message), places.coordinates)
    with blaming(streets.router.name):
        answer = parse_answer(streets.table(nodes.label, on_message))
        return roads_of_answer(answer, nodes, places), streets


def check_road_count(places: Places) -> None:
    if places.count - 1 > limits.MAX_ROAD_CUSTOMERS:
        raise InputError(TOO_MANY_PLACES)


def roads_of_answer(
    answer: Answer, nodes: NodeLabels, places: Places, unit: str | None = None
) -> Roads:
    def read_km() -> Floats | None:
        km = answer.read_km() if answer.read_km else None
        if km is not None and km.shape != answer.times.shape:
            raise InputError("they are for other places than the times")
        return None if km is None else nodes.from_file_order(km)

    nodes.check_count(len(answer.times), "the table")
    _note_doubts(answer, nodes, places)
    minutes = _complete(nodes.from_file_order(answer.times), nodes) / _per_minute(
        [answer.unit], unit
    )
    return Roads(minutes, _usable(read_km, minutes, places))


def _complete(times: Floats, nodes: NodeLabels) -> Floats:
    np.fill_diagonal(times, 0.0)
    for origin, destination in np.argwhere(np.isnan(times))[:1]:
        raise InputError(
            f"there is no time from {nodes.label(origin)} to {nodes.label(destination)} "
            f"({np.count_nonzero(np.isnan(times)):,} pair(s) are missing in all); "
            "write null where there is no road"
        )
    return times


def _usable(read_km: Callable[[], Floats | None], minutes: Floats, places: Places) -> Floats | None:
    """Times are of use without distances, so a fault in those is only noted."""
    try:
        if (km := read_km()) is None:
            return None
        np.fill_diagonal(km, 0.0)
        if lacking := np.count_nonzero(np.isfinite(minutes) & ~(km <= limits.MAX_TIME)):
            raise InputError(f"{count(int(lacking), 'pair')} with a time must have one too")
    except InputError as error:
        places.notes.append(f"{UNUSED_DISTANCES}{error}.")
        return None
    return np.where(np.isfinite(minutes), km.round(_KM_PLACES), np.inf)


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
    for deed, rows in answer.doubts.items():
        pairs = [(node_of.get(one, 0), node_of.get(other, 0)) for one, other in rows]
        places.doubtful_pairs[deed] = [(one, other) for one, other in pairs if one != other]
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
