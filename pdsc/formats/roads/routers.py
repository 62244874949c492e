"""The matrix answers of routers, each by its own documentation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.tables import KILOMETRES, parse_number
from pdsc.instance import coerce

# Where there is no road: the largest 32-bit numbers, and OSRM's in tenths of a second.
NO_ROAD = (2**31 - 1, 2**32 - 1, 214748364.7, 214748364.6)
_MOST_WORDS = 300


class Waypoint(NamedTuple):
    key: str  # where it stands in the answer
    row: int
    position: Floats  # latitude and longitude
    moved_km: float | None  # from the position that was asked for, if the router says


@dataclass
class Answer:
    times: Floats  # infinite where there is no road
    unit: str = "seconds"
    waypoints: list[Waypoint] = field(default_factory=list)
    guessed: list[list[int]] = field(default_factory=list)  # pairs
    read_km: Callable[[], Floats] | None = None  # apart, as the times are of use without them


def router_of(document: Any) -> tuple[str, Callable[[Any], Answer]] | None:
    """Whose answer this is, and its reader."""
    match document:
        case {"durations": _}:
            return "OSRM or openrouteservice", _osrm
        case {"sources_to_targets": _}:
            return "Valhalla", _valhalla
        case {"times": _} | {"solution": {"times": _}}:
            return "GraphHopper", _graphhopper
        case {"rows": [{"elements": _}, *_]}:
            return "Google's Distance Matrix", _google_matrix
        case [
            {"duration": _} | {"condition": _} | {"originIndex": _} | {"destinationIndex": _},
            *_,
        ]:
            return "Google's Routes", _google_routes
        case [[*_], *_]:
            return "a router", lambda rows: Answer(_matrix(rows, "the matrix"), unit="")
    return None


def parse_answer(document: Any) -> Answer:
    if complaint := _complaint(
        document[0] if isinstance(document, list) and document else document
    ):
        raise InputError(f"the router answered with an error: {complaint}")
    if found := router_of(document):
        return found[1](document)
    if isinstance(document, dict) and document.keys() & {"distances", "weights"}:
        raise InputError("the answer has distances, but no times; ask the router for durations")
    raise InputError(
        "this JSON is no matrix, and no answer of OSRM, openrouteservice, Valhalla, GraphHopper "
        "or Google"
    )


def _complaint(reply: Any) -> str:
    """An error reply's own words, or nothing."""
    if not isinstance(reply, dict):
        return ""
    code, status = reply.get("code", "Ok"), reply.get("status", "OK")
    failed = (
        code not in ("Ok", 0) or reply.get("error") or ("message" in reply and not router_of(reply))
    )
    if not failed and not (isinstance(status, str) and status not in ("OK", "finished")):
        return ""
    parts = {**reply, **reply["error"]} if isinstance(reply.get("error"), dict) else reply
    keys = ("code", "error_code", "status", "error", "message", "error_message")
    said = [str(parts[key]) for key in keys if isinstance(parts.get(key), str | int)]
    return repr(": ".join(said)[:_MOST_WORDS])


def _matrix(rows: Any, what: str) -> Floats:
    rows = coerce.sized(rows, what)
    if len(rows) and len(coerce.sized(rows[0], f"{what}[0]")) != len(rows):
        raise InputError(
            f"{what} has {len(rows)} rows of {len(rows[0])}; ask for all places to all places"
        )
    times = coerce.table(rows, what, len(rows), 0, max(NO_ROAD), gaps=True)
    times[np.isin(times, NO_ROAD)] = np.inf
    for row in np.flatnonzero((np.isfinite(times) & (times > limits.MAX_TIME)).any(axis=1))[:1]:
        coerce.numbers(times[row], f"{what}[{row}]", None, 0, limits.MAX_TIME, gaps=True)
    return times


def _cells(rows: Any, what: str, time_of: Callable[[dict[str, Any], str], Any]) -> Floats:
    """A matrix whose cells are objects."""

    def time(cell: Any, where: str) -> Any:
        if not isinstance(cell, dict):
            raise InputError(f"{where} must be an object, not {shown(cell)}")
        return time_of(cell, where)

    times = [
        [
            time(cell, f"{what}[{i}][{j}]")
            for j, cell in enumerate(coerce.sized(row, f"{what}[{i}]"))
        ]
        for i, row in enumerate(coerce.sized(rows, what))
    ]
    return _matrix(times, what)


def _km_in(unit: Any) -> float:
    if not isinstance(unit, str) or unit not in KILOMETRES:
        raise InputError(f"the unit of distance {shown(unit)} is unknown")
    return KILOMETRES[unit]


def _osrm(reply: dict[str, Any]) -> Answer:
    answer, unit = Answer(_matrix(reply["durations"], "durations")), "m"
    match reply:
        case {"metadata": {"query": {"units": stated}}}:  # openrouteservice
            unit = stated
    if reply.get("distances") is not None:
        answer.read_km = lambda: _matrix(reply["distances"], "distances") * _km_in(unit)
    for side in ("sources", "destinations"):
        for row, point in enumerate(coerce.sized(reply.get(side) or [], side)):
            if isinstance(point, dict) and "location" in point:
                key, moved = (
                    f"{side}[{row}]",
                    point.get("distance") or point.get("snapped_distance"),
                )
                where = coerce.numbers(point["location"], f"{key}.location", 2, -180, 180)
                metres = coerce.real_number(moved or 0, f"the distance of {key}", 0, 1e9)
                answer.waypoints.append(Waypoint(key, row, where[::-1], metres / 1000))
    what = "fallback_speed_cells"
    pairs = coerce.table(
        coerce.sized(reply.get(what) or [], what), what, 2, 0, len(answer.times) - 1
    )
    answer.guessed = pairs.astype(int).tolist()
    return answer


def _valhalla(reply: dict[str, Any]) -> Answer:
    def time_of(cell: dict[str, Any], where: str) -> Any:
        indices = f"[{cell.get('from_index')}][{cell.get('to_index')}]".replace(".0]", "]")
        if "time" not in cell or ("from_index" in cell and not where.endswith(indices)):
            raise InputError(f"{where} has no time, or is out of order")
        return cell["time"]

    def read_km() -> Floats:
        if isinstance(table, dict):
            distances = _matrix(table.get("distances"), "sources_to_targets.distances")
        else:
            distances = _cells(table, "sources_to_targets", lambda cell, _: cell.get("distance"))
        return distances * _km_in(reply.get("units", "km"))

    table = reply["sources_to_targets"]
    if isinstance(table, dict):  # the concise form
        answer = Answer(_matrix(table.get("durations"), "sources_to_targets.durations"))
        answer.read_km = read_km if "distances" in table else None
    else:
        answer = Answer(_cells(table, "sources_to_targets", time_of), read_km=read_km)
    for side in ("sources", "targets"):
        points = coerce.sized(reply.get(side) or [], side)
        for row, point in enumerate(
            points[0] if points and isinstance(points[0], list) else points
        ):
            if isinstance(point, dict) and {"lat", "lon"} <= point.keys():
                where = coerce.numbers([point["lat"], point["lon"]], f"{side}[{row}]", 2, -180, 180)
                answer.waypoints.append(Waypoint(f"{side}[{row}]", row, where, None))
    return answer


def _graphhopper(reply: dict[str, Any]) -> Answer:
    tables = reply if "times" in reply else reply["solution"]
    answer = Answer(_matrix(tables["times"], "times"))
    if tables.get("distances"):
        answer.read_km = lambda: _matrix(tables["distances"], "distances") / 1000
    return answer


def _google_matrix(reply: dict[str, Any]) -> Answer:
    def time_of(cell: dict[str, Any], where: str) -> Any:
        match cell:
            case {"status": "ZERO_RESULTS"}:
                return None
            case {"duration_in_traffic": {"value": time}} | {"duration": {"value": time}}:
                return time
        raise InputError(f"{where} has no duration, and the status {shown(cell.get('status'))}")

    def metres(cell: dict[str, Any], _: str) -> Any:
        return cell["distance"].get("value") if isinstance(cell.get("distance"), dict) else None

    rows = [row.get("elements") if isinstance(row, dict) else None for row in reply["rows"]]
    return Answer(
        _cells(rows, "rows", time_of), read_km=lambda: _cells(rows, "rows", metres) / 1000
    )


def _google_routes(elements: list[Any]) -> Answer:
    """The elements come in any order, and leave out an index of 0."""
    times: dict[tuple[int, ...], float | None] = {}
    guessed, metres = [], {}
    for number, element in enumerate(elements):
        if not isinstance(element, dict):
            raise InputError(f"element {number} must be an object")
        pair = [
            coerce.whole_number(element.get(key, 0), key, 0, limits.MAX_ROAD_CUSTOMERS)
            for key in ("originIndex", "destinationIndex")
        ]
        if complaint := _complaint(element) or _complaint(element.get("status") or None):
            raise InputError(f"the router answered with an error in element {number}: {complaint}")
        time = parse_number(str(element.get("duration")).removesuffix("s"))
        unreachable = element.get("condition") == "ROUTE_NOT_FOUND"
        if tuple(pair) in times or (time is None and not unreachable and pair[0] != pair[1]):
            raise InputError(
                f"element {number} repeats a pair, or has no duration; see the field mask"
            )
        times[tuple(pair)] = None if unreachable else time
        metres[tuple(pair)] = element.get("distanceMeters", None if time else 0)
        guessed += [pair] if element.get("fallbackInfo") else []
    places = range(1 + max(map(max, times)))
    for absent in ((i, j) for i in places for j in places if i != j and (i, j) not in times):
        raise InputError("there is no element from origin {} to destination {}".format(*absent))
    rows = [[times.get((i, j)) for j in places] for i in places]
    answer = Answer(_matrix(rows, "the durations"), guessed=guessed)
    if any(metres.values()):
        lengths = [[metres.get((i, j)) for j in places] for i in places]
        answer.read_km = lambda: _matrix(lengths, "the distances") / 1000
    return answer
