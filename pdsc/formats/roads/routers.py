"""Whose matrix an answer is, and the plainer ones among them, each by its own documentation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.roads import google
from pdsc.formats.roads.answers import NO_ROAD, Answer, Waypoint, complaint_in, km_in, matrix
from pdsc.formats.roads.valhalla import read_valhalla
from pdsc.instance import coerce
from pdsc.streets.table import LEAST_ENTRY, guessed_cells

_HERE_NO_ROAD, _HERE_VIOLATIONS = 1, (3, *range(5, 11))  # of its error codes
_HERE_FAULTS = {2: "a place is near no road", 4: "a place is outside the region"}


def router_of(document: Any) -> tuple[str, Callable[[Any], Answer]] | None:
    """Whose answer this is, and its reader."""
    match document:
        case {"durations": _}:
            return "OSRM or openrouteservice", _osrm
        case {"sources_to_targets": _}:
            return "Valhalla", read_valhalla
        case {"times": _} | {"solution": {"times": _}}:
            return "GraphHopper", _graphhopper
        case {"matrix": {"numOrigins": _}}:
            return "HERE", _here
        case {"rows": [{"elements": _}, *_]}:
            return "Google's Distance Matrix", google.read_distance_matrix
        case [
            {"duration": _} | {"condition": _} | {"originIndex": _} | {"destinationIndex": _},
            *_,
        ]:
            return "Google's Routes", google.read_routes
        case [[*_], *_]:
            return "a router", lambda rows: Answer(matrix(rows, "the matrix"), unit="")
    return None


def parse_answer(document: Any) -> Answer:
    first = document[0] if isinstance(document, list) and document else document
    if complaint := complaint_in(first, has_times=bool(router_of(first))):
        raise InputError(f"the router answered with an error: {complaint}")
    if found := router_of(document):
        return found[1](document)
    if isinstance(document, dict) and document.keys() & {"distances", "weights"}:
        raise InputError("the answer has distances, but no times; ask the router for durations")
    raise InputError(
        "this JSON is no matrix, and no answer of OSRM, openrouteservice, Valhalla, GraphHopper, "
        "HERE or Google"
    )


def _osrm(reply: dict[str, Any]) -> Answer:
    answer, unit = Answer(matrix(reply["durations"], "durations", LEAST_ENTRY)), "m"
    match reply:
        case {"metadata": {"query": {"units": stated}}}:  # openrouteservice
            unit = stated
    if reply.get("distances") is not None:
        answer.read_km = lambda: matrix(reply["distances"], "distances", LEAST_ENTRY) * km_in(unit)
    for side in ("sources", "destinations"):
        for row, point in enumerate(coerce.sized(reply.get(side) or [], side)):
            if isinstance(point, dict) and "location" in point:
                key = f"{side}[{row}]"
                moved = point.get("distance") or point.get("snapped_distance")
                where = coerce.numbers(point["location"], f"{key}.location", 2, -180, 180)
                metres = coerce.real_number(moved or 0, f"the distance of {key}", 0, 1e9)
                answer.waypoints.append(Waypoint(key, row, where[::-1], metres / 1000))
    answer.doubts["only guessed the time"] = guessed_cells(reply, *answer.times.shape).tolist()
    return answer


def _graphhopper(reply: dict[str, Any]) -> Answer:
    tables = reply if "times" in reply else reply["solution"]
    answer = Answer(matrix(tables["times"], "times"))
    if tables.get("distances"):
        answer.read_km = lambda: matrix(tables["distances"], "distances") / 1000
    return answer


def _here(reply: dict[str, Any]) -> Answer:
    """Each table is one flat list, origin by origin."""
    tables = reply["matrix"]
    origins, ends = (
        coerce.whole_number(tables.get(key), key, 1, limits.MAX_ROAD_CUSTOMERS + 2)
        for key in ("numOrigins", "numDestinations")
    )

    def table(key: str) -> Floats:
        flat = coerce.numbers(tables[key], key, origins * ends, 0, max(NO_ROAD), gaps=True)
        return matrix(flat.reshape(origins, ends), key)

    if "travelTimes" not in tables:
        raise InputError("the answer has no travelTimes; ask for them in matrixAttributes")
    times = table("travelTimes")
    codes = table("errorCodes") if tables.get("errorCodes") else np.zeros_like(times)
    np.fill_diagonal(codes, 0)
    for origin, end in np.argwhere(~np.isin(codes, (0, _HERE_NO_ROAD, *_HERE_VIOLATIONS)))[:1]:
        code = codes[origin, end]
        raise InputError(
            f"HERE has the error {code:g} from origin {origin} to destination {end}: "
            + _HERE_FAULTS.get(code, "its cause is unknown")
        )
    times[codes == _HERE_NO_ROAD] = np.inf
    broken = np.argwhere(np.isin(codes, _HERE_VIOLATIONS)).tolist()
    answer = Answer(times, doubts={"broke one of your restrictions for the time": broken})
    if tables.get("distances"):
        answer.read_km = lambda: table("distances") / 1000
    return answer
