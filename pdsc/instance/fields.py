"""Each field of an instance in its clean form, from whatever a caller passed."""

from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.clock_times import clock_minutes, clock_text
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.travel import Travel


def check_size(customers: int) -> None:
    if customers > limits.MAX_CUSTOMERS:
        raise InputError(f"{customers:,} customers are past the limit of {limits.MAX_CUSTOMERS:,}")


def count_nodes(truck_times: Any, coordinates: Any, travel: Travel | None) -> int:
    if travel is not None and not isinstance(travel, Travel):
        raise InputError(f"travel must be a pdsc.Travel, not {shown(travel)}")
    if (truck_times is None) == (travel is None) or (travel and coordinates is None):
        raise InputError("give either truck_times, or coordinates and travel")
    key, rows = ("coordinates", coordinates) if travel else ("truck_times", truck_times)
    nodes = len(coerce.sized(rows, key))
    if not nodes:
        raise InputError(f"{key} needs at least the depot's row")
    check_size(nodes - 1)
    return nodes


def road_matrix(rows: Any, what: str, nodes: int) -> Floats | None:
    if rows is None:
        return None
    times = coerce.table(coerce.sized(rows, what, nodes), what, nodes, 0, limits.MAX_TIME, True)
    np.fill_diagonal(times, np.nan_to_num(times.diagonal(), posinf=0))
    return times


def per_formation(rows: Any, what: str, customers: int) -> Floats:
    if rows is None or not len(coerce.sized(rows, what)):
        return np.empty((customers, 0))
    rows = coerce.sized(rows, f"{what} (a row per customer, none for the depot)", customers)
    if customers and len(coerce.sized(rows[0], f"{what}[0]")) > limits.MAX_DRONES:
        raise InputError(f"{what} has more than {limits.MAX_DRONES} columns")
    return coerce.table(rows, what, None, 0, limits.MAX_TIME, gaps=True)


def time_windows(rows: Any, nodes: int) -> Floats | None:
    if rows is None:
        return None
    rows = [(None, None) if row is None else row for row in coerce.sized(rows, "windows", nodes)]
    windows = coerce.table(rows, "windows", 2, 0, limits.MAX_TIME, gaps=True)
    windows[[row[0] is None for row in rows], 0] = 0
    for node in np.flatnonzero((windows[:, 0] > windows[:, 1]) | np.isinf(windows[:, 0]))[:1]:
        raise InputError(f"windows[{node}] closes before it opens")
    if windows[0, 0]:
        raise InputError("windows[0] belongs to the depot, and must open at 0, when trucks leave")
    return windows


def amount(value: Any, what: str) -> float | None:
    return None if value is None else coerce.real_number(value, what, 0, limits.MAX_TIME)


def clock_start(value: Any) -> str | None:
    minutes = None if value is None else clock_minutes(value, "start")
    return None if minutes is None else clock_text(minutes, seconds=bool(minutes % 1))


def positions(rows: Any, nodes: int, geographic: bool) -> Floats | None:
    if rows is None:
        return None
    rows, most = coerce.sized(rows, "coordinates", nodes), limits.MAX_COORDINATE
    places = coerce.table(rows, "coordinates", 2, -most, most)
    if geographic:
        coerce.numbers(places[:, 0], "the latitude in coordinates", nodes, -90, 90)
        coerce.numbers(places[:, 1], "the longitude in coordinates", nodes, -180, 180)
    return places


def per_node(values: Any, what: str, nodes: int) -> Floats | None:
    return None if values is None else coerce.numbers(values, what, nodes, 0, limits.MAX_TIME)


def one_text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {shown(value)}")
    return value.encode("utf-8", "replace").decode()  # JSON can spell half a surrogate pair


def some_texts(values: Any, what: str, length: int | None) -> tuple[str, ...] | None:
    if values is None:
        return None if length else ()
    values = coerce.sized(values, what, length)
    return tuple(one_text(value, f"{what}[{index}]") for index, value in enumerate(values))
