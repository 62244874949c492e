"""Turning what a caller passed into clean numbers, or into an error that names the entry."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError

_NUMBERS = (int, float, np.integer, np.floating)


def whole_number(value: Any, what: str, lowest: int, highest: int) -> int:
    if not is_number(value) or not lowest <= value <= highest or value != int(value):
        raise InputError(
            f"{what} must be a whole number from {lowest} to {highest}, not {shown(value)}"
        )
    return int(value)


def real_number(value: Any, what: str, lowest: float, highest: float) -> float:
    if not is_number(value) or not lowest <= value <= highest:
        raise InputError(
            f"{what} must be a number from {lowest:g} to {highest:g}, not {shown(value)}"
        )
    return float(value)


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be true or false, not {shown(value)}")
    return bool(value)


def is_number(value: object) -> bool:
    return isinstance(value, _NUMBERS) and not isinstance(value, bool)


def sized(values: Any, what: str, length: int | None = None) -> Any:
    """Return a list or array after checking that it is one, and how long."""
    if hasattr(values, "__array__"):
        values = np.asarray(values)
    listed = values.ndim > 0 if isinstance(values, np.ndarray) else isinstance(values, Sequence)
    if not listed or isinstance(values, str | bytes):
        raise InputError(f"{what} must be a list, not {shown(values)}")
    if length is not None and len(values) != length:
        raise InputError(f"{what} has {len(values)} entries, but needs {length}")
    return values


def keys(document: Any, what: str, known: set[str]) -> None:
    """Check that it is an object, with no other keys than these."""
    if not isinstance(document, Mapping):
        raise InputError(f"{what} must be an object, not {shown(document)}")
    for key in document.keys() - known:
        raise InputError(f"the key {shown(key)} of {what} is unknown")


def numbers(
    values: Any, what: str, length: int | None, lowest: float, highest: float, gaps: bool = False
) -> Floats:
    """A list of numbers in a range. With `gaps`, None and infinity both become infinity."""
    values = sized(values, what, length)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf":
        row = values.astype(float)
    elif set(map(type, values)) <= {float}:
        row = np.array(values, float)
    else:
        row = np.array([_as_float(value, gaps) for value in values], float)
    fine = (lowest <= row) & (row <= highest) | (gaps & (row == np.inf))
    for index in np.flatnonzero(~fine)[:1]:
        real_number(values[index], f"{what}[{index}]", lowest, highest)
    return row


def table(
    rows: Any, what: str, width: int | None, lowest: float, highest: float, gaps: bool = False
) -> Floats:
    """Rows of numbers, all as long as `width` or else as the first."""
    if width is None:
        width = len(sized(rows[0], f"{what}[0]")) if len(rows) else 0
    for index, row in enumerate(rows):  # before allocating: a ragged table may claim any size
        sized(row, f"{what}[{index}]", width)
    result = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        result[index] = numbers(row, f"{what}[{index}]", width, lowest, highest, gaps)
    return result


def _as_float(value: Any, gaps: bool) -> float:
    if gaps and value is None:
        return np.inf
    usable = is_number(value) and (not isinstance(value, int) or abs(value) < 1e300)
    return float(value) if usable else np.nan
