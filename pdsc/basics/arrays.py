"""Names for the kinds of array that the code passes around, and a few helpers for them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def dot(table: np.ndarray, vector: np.ndarray) -> Any:
    """`table @ vector` without BLAS, whose threads would take the cores from the engines."""
    return np.einsum("...i,i->...", table, vector)


def sums(places: np.ndarray, values: np.ndarray, count: int) -> Floats:
    """Of the values at each of so many places."""
    return np.bincount(places, values, count).astype(float, copy=False)


def square_table(measure: Callable[[Ints, Ints], Floats], nodes: Ints) -> Floats:
    """A few rows at a time, to keep temporary arrays small."""
    table = np.empty((len(nodes), len(nodes)))
    rows = max(1, 50_000 // len(nodes))
    for row in range(0, len(nodes), rows):
        table[row : row + rows] = measure(nodes[row : row + rows, None], nodes)
    return table


def done_at_each_stop(legs: np.ndarray, earliest: np.ndarray | int) -> np.ndarray:
    """For legs along the last axis, from time 0, where no stop is done before its earliest."""
    busy = np.cumsum(legs, axis=-1)
    return busy + np.maximum.accumulate(np.maximum(earliest - busy, 0), axis=-1)


def shortest_ways(legs: Ints) -> Ints:
    """Between all nodes, through any but node 0."""
    ways = legs.copy()
    for node in range(1, len(ways)):
        np.minimum(ways, ways[:, node, None] + ways[node], out=ways)
    return ways
