"""The answers of Valhalla's sources_to_targets."""

import json
import re
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.errors import InputError
from pdsc.formats.roads.answers import NO_ROAD, TOO_MANY_PLACES, Answer, Waypoint, km_in, matrix
from pdsc.formats.text.files import VERBOSE_MATRIX
from pdsc.formats.text.json_text import parse_json
from pdsc.instance import coerce

_KEY = "sources_to_targets"
_ROW_LETTERS = 2**20  # room for 500 in each cell
_AFTER_ROW = re.compile(r"\s*(?:(\])|,\s*)")


def parse_verbose(text: str) -> Any:
    """As the concise form, or None for other JSON. Its objects would take gigabytes all at once."""
    if not (found := VERBOSE_MATRIX.search(text)):
        return None
    rows, position, decoder = list[tuple[Any, Any]](), found.end(), json.JSONDecoder()
    while len(rows) <= limits.MAX_ROAD_CUSTOMERS + 1:
        try:
            cells, length = decoder.raw_decode(text[position : position + _ROW_LETTERS])
        except (ValueError, RecursionError):
            cells, length = None, 0
        if not length or not (after := _AFTER_ROW.match(text, position + length)):
            raise InputError(f"{_KEY}[{len(rows)}] is not valid JSON, cut off or too long")
        rows.append(_row(cells, len(rows)))
        position = after.end()
        if after[1]:
            reply = parse_json(f'{text[: found.start()]}"{_KEY}": null{text[position:]}')
            if not isinstance(reply, dict) or _KEY not in reply:
                return None
            times, distances = map(list, zip(*rows, strict=True))
            return reply | {_KEY: {"durations": times, "distances": distances}}
    raise InputError(TOO_MANY_PLACES)


def _row(cells: Any, origin: int) -> tuple[Any, Any]:
    what = f"{_KEY}[{origin}]"
    if len(coerce.sized(cells, what)) > limits.MAX_ROAD_CUSTOMERS + 2:
        raise InputError(TOO_MANY_PLACES)
    for end, cell in enumerate(cells):
        has_time = isinstance(cell, dict) and "time" in cell
        if not has_time or (cell.get("from_index", origin), cell.get("to_index", end)) != (
            origin,
            end,
        ):
            raise InputError(f"{what}[{end}] has no time, or is out of order")
    times = coerce.numbers([cell["time"] for cell in cells], what, None, 0, max(NO_ROAD), gaps=True)
    try:
        distances = [cell.get("distance") for cell in cells]
        return times, coerce.numbers(distances, what, None, 0, max(NO_ROAD), gaps=True)
    except InputError:  # the times are of use without them
        return times, np.full(len(cells), np.inf)


def read_valhalla(reply: dict[str, Any]) -> Answer:
    if not isinstance(table := reply[_KEY], dict):
        raise InputError(f"{_KEY} must have a list for each source, or durations")
    answer = Answer(matrix(table.get("durations"), _KEY))
    if "distances" in table:
        unit = reply.get("units", "km")
        answer.read_km = lambda: matrix(table["distances"], f"{_KEY}.distances") * km_in(unit)
    for side in ("sources", "targets"):
        points = coerce.sized(reply.get(side) or [], side)
        for row, point in enumerate(
            points[0] if points and isinstance(points[0], list) else points
        ):
            if isinstance(point, dict) and {"lat", "lon"} <= point.keys():
                where = coerce.numbers([point["lat"], point["lon"]], f"{side}[{row}]", 2, -180, 180)
                answer.waypoints.append(Waypoint(f"{side}[{row}]", row, where, None))
    return answer
