"""Proof by cases. Each case is narrowed by sums of rows, and is split or refuted in the end."""

from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.drone_rows import BUILDERS, ROW_SCALE, DroneRows, divisor_of
from pdsc_verifier.certificates.reading import RejectedError, entry, listed, require, wholes
from pdsc_verifier.certificates.watch import within

LARGEST_WEIGHT = 2**32
MOST_ROWS = 20_000  # in one sum, which keeps its coefficients far below 2**63
MOST_OPEN_BYTES = 2**29


class Sum(NamedTuple):
    """One step's weights. The drones' rows are added up already."""

    equations: np.ndarray
    rows: list[tuple[int, list[Any], int]]  # the others: number, statement and weight
    flight_costs: np.ndarray
    right: Fraction
    fare: Fraction  # what the cost rows charge for a unit of the legs' cost
    details: Any


class Node(Protocol):
    """The plans that meet the target and are left in one case. None stands for no plan."""

    @property
    def size(self) -> int:
        """In bytes."""

    def narrowed(self, step: Sum) -> "Node | None": ...

    def half(self, layer: int, one: int, other: int, most: int, above: bool) -> "Node | None": ...


def check_tree(day: Day, root: Node | None, certificate: Any) -> None:
    rows, drone_rows = listed(entry(certificate, "rows"), "the rows"), DroneRows(day)
    steps, cases = listed(entry(certificate, "steps"), "the steps"), [root]
    open_bytes = 0
    for index, step in enumerate(steps):
        day.watch.look()
        day.watch.share = index / len(steps)
        try:
            require(cases, "every case is closed already")
            node = cases.pop()
            match step:
                case ["sum", *parts]:
                    cases.append(node and node.narrowed(_read_sum(parts, rows, drone_rows)))
                case ["split", *parts]:
                    layer, one, other, most = wholes(parts, "a split", 0, 10**6, 4).tolist()
                    require(max(one, other) < day.sites, "a split names an unknown site")
                    for above in (True, False):
                        cases.append(node and node.half(layer, one, other, most, above))
                    open_bytes += cases[-2].size if cases[-2] else 0
                    within(open_bytes, MOST_OPEN_BYTES, "bytes for open cases")
                case ["close"]:
                    require(node is None, "a case is closed that is not refuted")
                    open_bytes -= cases[-1].size if cases and cases[-1] else 0
                case _:
                    raise RejectedError("a step must be a sum, a split or a close")
        except RejectedError as error:
            raise RejectedError(f"step {index}: {error}") from None
    require(not cases, "the steps end while a case is still open")


def excess_and_limits(
    costs: np.ndarray, low: np.ndarray, high: np.ndarray, right: Fraction
) -> tuple[int, np.ndarray, np.ndarray]:
    """By how much `costs @ x <= right` must fail, and the limits within which it can hold.

    The left side is a whole number, so the right one may be rounded down.
    """
    least = np.minimum(costs * low, costs * high)
    excess = sum(least[least != 0].tolist()) - right // 1
    decided = np.abs(costs) > min(max(-excess, 0), 2**62)  # one step off its best limit is too much
    forced_up, forced_down = decided & (costs < 0), decided & (costs > 0)
    return excess, np.where(forced_up, high, low), np.where(forced_down, low, high)


def length_price(row: list[Any], weight: int) -> Fraction:
    return Fraction(weight * ROW_SCALE, divisor_of(row, 3))


def priced(ticks: np.ndarray, price: Fraction, most: int) -> np.ndarray:
    """Rounded down, and cut to `most`."""
    if not price:
        return np.zeros_like(ticks)
    exact = ticks.astype(object) * price.numerator // price.denominator
    return np.minimum(exact, most).astype(np.int64)


def _read_sum(parts: list[Any], rows: list[Any], drone_rows: DroneRows) -> Sum:
    equations, numbers, weights, details = listed(parts, "a sum", 4)
    numbers = wholes(numbers, "the numbers of rows", 0, len(rows) - 1).tolist()
    weights = wholes(weights, "the weights of rows", 0, LARGEST_WEIGHT, len(numbers)).tolist()
    within(len(numbers), MOST_ROWS, "rows in a sum")
    flying, others = list[Any](), list[Any]()
    for number, weight in zip(numbers, weights, strict=True):
        row = listed(rows[number], "a row")
        is_flying = any(row[:1] == [kind] for kind in BUILDERS)
        (flying if is_flying else others).append((number, row, weight))
    equations = wholes(equations, "the weights of equations", -LARGEST_WEIGHT, LARGEST_WEIGHT)
    fares = (
        Fraction(w * ROW_SCALE, divisor_of(row, 2)) for _, row, w in flying if row[0] == "cost"
    )
    return Sum(equations, others, *drone_rows.add_up(flying), sum(fares, Fraction(0)), details)
