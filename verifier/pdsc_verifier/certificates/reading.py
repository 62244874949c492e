"""Taking values out of a certificate, each with its type and range checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdsc_verifier.findings import quoted


class RejectedError(Exception):
    """The certificate does not prove its bound."""


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise RejectedError(otherwise)


def entry(document: Any, key: str) -> Any:
    require(isinstance(document, Mapping) and key in document, f'it needs an object with "{key}"')
    return document[key]


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    fits = isinstance(value, list) and length in (None, len(value))
    require(fits, f"{what} must be a list" + (f" of {length}" if length else ""))
    return value


def number(value: Any, what: str, lowest: float, highest: float) -> float:
    if type(value) not in (int, float) or not lowest <= value <= highest:
        raise RejectedError(f"{what} must be from {lowest:g} to {highest:g}, not {quoted(value)}")
    return value


def whole(value: Any, what: str, lowest: int, highest: int) -> int:
    require(type(value) is int, f"{what} must be a whole number")
    return int(number(value, what, lowest, highest))


def wholes(
    values: Any, what: str, lowest: int, highest: int, length: int | None = None
) -> np.ndarray:
    require(set(map(type, listed(values, what, length))) <= {int}, f"{what} must be whole numbers")
    for extreme in (min(values), max(values)) if values else ():
        number(extreme, what, lowest, highest)
    return np.array(values, np.int64)


def site_set(values: Any, what: str, first: int, sites: int) -> np.ndarray:
    """For each site, 1 if it is listed and else 0."""
    inside = np.zeros(sites, np.int64)
    inside[wholes(values, what, first, sites - 1)] = 1
    return inside
