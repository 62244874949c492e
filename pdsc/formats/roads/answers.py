"""What the answers of all routers have in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.text.tables import KILOMETRES
from pdsc.instance import coerce

# Where there is no road: the largest 32-bit numbers, and OSRM's in tenths of a second.
NO_ROAD = (2**31 - 1, 2**32 - 1, 214748364.7, 214748364.6)
TOO_MANY_PLACES = f"road times are limited to {limits.MAX_ROAD_CUSTOMERS:,} customers"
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
    doubts: dict[str, list[list[int]]] = field(default_factory=dict)  # what it did, to which pairs
    read_km: Callable[[], Floats] | None = None  # apart, as the times are of use without them


def complaint_in(reply: Any, has_times: bool = False) -> str:
    """An error reply's own words, or nothing."""
    if not isinstance(reply, dict):
        return ""
    code, status = reply.get("code", "Ok"), reply.get("status", "OK")
    failed = code not in ("Ok", 0) or reply.get("error") or ("message" in reply and not has_times)
    if not failed and not (isinstance(status, str) and status not in ("OK", "finished")):
        return ""
    parts = {**reply, **reply["error"]} if isinstance(reply.get("error"), dict) else reply
    keys = ("code", "error_code", "status", "error", "message", "error_message", "title", "cause")
    said = [str(parts[key]) for key in keys if isinstance(parts.get(key), str | int)]
    return repr(": ".join(said)[:_MOST_WORDS])


def matrix(rows: Any, what: str, least: float = 0) -> Floats:
    """An entry between `least` and 0 is read as 0."""
    rows = coerce.sized(rows, what)
    if len(rows) and len(coerce.sized(rows[0], f"{what}[0]")) != len(rows):
        raise InputError(
            f"{what} has {len(rows)} rows of {len(rows[0])}; ask for all places to all places"
        )
    times = coerce.table(rows, what, len(rows), least, max(NO_ROAD), gaps=True)
    times.clip(0, out=times)
    times[np.isin(times, NO_ROAD)] = np.inf
    for row in np.flatnonzero((np.isfinite(times) & (times > limits.MAX_TIME)).any(axis=1))[:1]:
        coerce.numbers(times[row], f"{what}[{row}]", None, 0, limits.MAX_TIME, gaps=True)
    return times


def km_in(unit: Any) -> float:
    if not isinstance(unit, str) or unit not in KILOMETRES:
        raise InputError(f"the unit of distance {shown(unit)} is unknown")
    return KILOMETRES[unit]
