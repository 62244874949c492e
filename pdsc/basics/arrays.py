"""Names for the kinds of array that the code passes around, and their product."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def dot(table: np.ndarray, vector: np.ndarray) -> Any:
    """`table @ vector` without BLAS, whose threads would take the cores from the engines."""
    return np.einsum("...i,i->...", table, vector)
