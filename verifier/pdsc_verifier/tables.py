"""An instance's lists of numbers, as arrays that the kernels can take."""

from typing import Any

import numpy as np

from pdsc_verifier.findings import DocumentError

LARGEST = 1e12


def table_of(
    values: Any, key: str, dimensions: int, signed: bool = False, gaps: bool = False
) -> np.ndarray:
    """With `gaps`, null becomes infinity."""
    try:
        array = np.ascontiguousarray(values, float).view()
    except (TypeError, ValueError, OverflowError):
        array = np.zeros((0,) * 3)
    largest = array.max(initial=0)
    if gaps and not largest < np.inf:  # null arrives as NaN
        array = np.where(np.isnan(array), np.inf, array)
        largest = array.max(initial=0, where=array < np.inf)
    least = -LARGEST if signed else 0
    if array.ndim != dimensions or not least <= array.min(initial=0) <= largest <= LARGEST:
        raise DocumentError(f"the instance's {key} is not a table of usable numbers")
    array.setflags(write=False)  # one type for the kernels, whatever was passed
    return array
