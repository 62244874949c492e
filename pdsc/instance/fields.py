"""Each field of an instance in its clean form, from whatever a caller passed."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.clock_times import ClockChange, clock_minutes, clock_text
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.travel import Travel

Cleaner = Callable[[Any, str, int], Any]  # of a value, the field's name and the number of nodes


def field(clean: Cleaner, default: Any = None, version: int = 1, explains: str = "") -> Any:
    """`version` is the first of the JSON format that has it. It lapses with what it `explains`."""
    metadata = {"clean": clean, "version": version, "explains": explains}
    return dataclasses.field(default=default, metadata=metadata)


def anywhere(clean: Callable[[Any, str], Any]) -> Cleaner:
    """For a value that does not depend on the nodes."""
    return lambda value, what, _: clean(value, what)


def count(least: int, most: int) -> Cleaner:
    return lambda value, what, _: coerce.whole_number(value, what, least, most)


flag = anywhere(coerce.flag)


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


def per_formation(rows: Any, what: str, nodes: int) -> Floats:
    customers = nodes - 1
    if rows is None or not len(coerce.sized(rows, what)):
        return np.empty((customers, 0))
    rows = coerce.sized(rows, f"{what} (a row per customer, none for the depot)", customers)
    if customers and len(coerce.sized(rows[0], f"{what}[0]")) > limits.MAX_DRONES:
        raise InputError(f"{what} has more than {limits.MAX_DRONES} columns")
    return coerce.table(rows, what, None, 0, limits.MAX_TIME, gaps=True)


def drops(rows: Any, what: str, nodes: int) -> Floats | None:
    return None if rows is None else per_formation(rows, what, nodes)


def time_windows(rows: Any, what: str, nodes: int) -> Floats | None:
    if rows is None:
        return None
    rows = [(None, None) if row is None else row for row in coerce.sized(rows, what, nodes)]
    windows = coerce.table(rows, what, 2, 0, limits.MAX_TIME, gaps=True)
    windows[[row[0] is None for row in rows], 0] = 0
    for node in np.flatnonzero((windows[:, 0] > windows[:, 1]) | np.isinf(windows[:, 0]))[:1]:
        raise InputError(f"windows[{node}] closes before it opens")
    if windows[0, 0]:
        raise InputError("windows[0] belongs to the depot, and must open at 0, when trucks leave")
    return windows


def amount(value: Any, what: str, _: int) -> float | None:
    return None if value is None else coerce.real_number(value, what, 0, limits.MAX_TIME)


def duration(value: Any, what: str, nodes: int) -> float:
    return amount(value, what, nodes) or 0


def clock_start(value: Any, what: str, _: int) -> str | None:
    minutes = None if value is None else clock_minutes(value, what)
    return None if minutes is None else clock_text(minutes, seconds=bool(minutes % 1))


def clock_change(value: Any, what: str, _: int) -> ClockChange | None:
    if value is None:
        return None
    after, minutes = coerce.sized(value, what, 2)
    return ClockChange(
        coerce.real_number(after, f"{what}[0]", 0, limits.MAX_TIME),
        coerce.real_number(minutes, f"{what}[1]", -120, 120),
    )


def positions(rows: Any, what: str, nodes: int) -> Floats | None:
    if rows is None:
        return None
    most = limits.MAX_COORDINATE
    return coerce.table(coerce.sized(rows, what, nodes), what, 2, -most, most)


def check_on_earth(places: Floats) -> None:
    coerce.numbers(places[:, 0], "the latitude in coordinates", None, -90, 90)
    coerce.numbers(places[:, 1], "the longitude in coordinates", None, -180, 180)


def per_node(values: Any, what: str, nodes: int) -> Floats | None:
    return None if values is None else coerce.numbers(values, what, nodes, 0, limits.MAX_TIME)


def priorities(values: Any, what: str, nodes: int) -> Floats | None:
    """The depot's is of no account."""
    if values is None:
        return None
    own = [1, *coerce.sized(values, what, nodes)[1:]]
    return coerce.numbers(own, what, nodes, 1 / limits.MAX_PRIORITY, limits.MAX_PRIORITY)


def one_text(value: Any, what: str, _: int = 0) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {shown(value)}")
    return value.encode("utf-8", "replace").decode()  # JSON can spell half a surrogate pair


def some_texts(values: Any, what: str, _: int) -> tuple[str, ...]:
    values = () if values is None else coerce.sized(values, what)
    return tuple(one_text(value, f"{what}[{index}]") for index, value in enumerate(values))


def text_per_node(values: Any, what: str, nodes: int) -> tuple[str, ...] | None:
    return None if values is None else some_texts(coerce.sized(values, what, nodes), what, nodes)
