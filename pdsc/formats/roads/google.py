"""The answers of Google's Distance Matrix and Routes."""

from collections.abc import Callable
from typing import Any

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.roads.answers import Answer, complaint_in, matrix
from pdsc.formats.text.tables import parse_number
from pdsc.instance import coerce

# An element with fallbackInfo has a real route, but by another routing preference than was asked.
_FALLBACK = "allowed for traffic less than was asked in the time"


def read_distance_matrix(reply: dict[str, Any]) -> Answer:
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


def read_routes(elements: list[Any]) -> Answer:
    """The elements come in any order, and leave out an index of 0."""
    times: dict[tuple[int, ...], float | None] = {}
    fallen_back, metres = [], {}
    for number, element in enumerate(elements):
        if not isinstance(element, dict):
            raise InputError(f"element {number} must be an object")
        pair = [
            coerce.whole_number(element.get(key, 0), key, 0, limits.MAX_ROAD_CUSTOMERS)
            for key in ("originIndex", "destinationIndex")
        ]
        if complaint := complaint_in(element, has_times=True) or complaint_in(
            element.get("status") or None
        ):
            raise InputError(f"the router answered with an error in element {number}: {complaint}")
        time = parse_number(str(element.get("duration")).removesuffix("s"))
        unreachable = element.get("condition") == "ROUTE_NOT_FOUND"
        if tuple(pair) in times or (time is None and not unreachable and pair[0] != pair[1]):
            raise InputError(
                f"element {number} repeats a pair, or has no duration; see the field mask"
            )
        times[tuple(pair)] = None if unreachable else time
        metres[tuple(pair)] = element.get("distanceMeters", None if time else 0)
        fallen_back += [pair] if element.get("fallbackInfo") else []
    places = range(1 + max(map(max, times)))
    for absent in ((i, j) for i in places for j in places if i != j and (i, j) not in times):
        raise InputError("there is no element from origin {} to destination {}".format(*absent))
    rows = [[times.get((i, j)) for j in places] for i in places]
    answer = Answer(matrix(rows, "the durations"), doubts={_FALLBACK: fallen_back})
    if any(metres.values()):
        lengths = [[metres.get((i, j)) for j in places] for i in places]
        answer.read_km = lambda: matrix(lengths, "the distances") / 1000
    return answer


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
    return matrix(times, what)
