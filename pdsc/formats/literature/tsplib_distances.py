"""TSPLIB's own distances, as its specification defines them (Reinelt 1995), and LKH's."""

from collections.abc import Callable

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError

# Metric and rounding of the types that need no matrix.
TRAVELS = {
    "EUC_2D": ("euclidean", "nearest"),
    "CEIL_2D": ("euclidean", "up"),
    "MAN_2D": ("manhattan", "nearest"),
    "EXACT_2D": ("euclidean", "none"),
}
# Each triangle as the rows of an upper or a lower one, and whether it has the diagonal.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_PI, _EARTH_KM = 3.141592, 6378.388  # as the specification has them


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _straight(one: Floats, others: Floats) -> Floats:
    return np.sqrt(((others - one) ** 2).sum(axis=1))


def _geographic(one: Floats, others: Floats) -> Floats:
    """Coordinates are degrees and minutes, as DDD.MM."""
    here, there = (_PI * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180 for p in (one, others))
    east = np.cos(here[1] - there[:, 1])
    north, across = np.cos(here[0] - there[:, 0]), np.cos(here[0] + there[:, 0])
    cosine = 0.5 * ((1 + east) * north - (1 - east) * across)
    return np.floor(_EARTH_KM * np.arccos(cosine.clip(-1, 1)) + 1)


def _crystal(*speeds: float) -> Callable[[Floats, Floats], Floats]:
    """Three motors turn a diffractometer at once, and the first may go either way round."""

    def distances(one: Floats, others: Floats) -> Floats:
        turns = np.abs(others - one)
        turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
        return _nearest(100 * (turns / speeds).max(axis=1))

    return distances


FORMULAS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "MAN_3D": lambda one, others: _nearest(np.abs(others - one).sum(axis=1)),
    "MAX_2D": lambda one, others: _nearest(np.abs(others - one).max(axis=1)),
    "MAX_3D": lambda one, others: _nearest(np.abs(others - one).max(axis=1)),
    "ATT": lambda one, others: np.ceil(np.sqrt(((others - one) ** 2).sum(axis=1) / 10)),
    "GEO": _geographic,
    "XRAY1": _crystal(1, 1, 1),
    "XRAY2": _crystal(1.25, 1.5, 1.15),
}


# LKH rounds these to a whole multiple of 1 / SCALE.
SCALABLE: dict[str, Callable[[Floats], Floats]] = {
    "EUC": _nearest,
    "EXACT": lambda values: values,
    "CEIL": np.ceil,
    "FLOOR": np.floor,
}


def formula(kind: str, scale: float) -> Callable[[Floats, Floats], Floats] | None:
    name, _, axes = kind.partition("_")
    if name in SCALABLE and axes in ("2D", "3D"):
        return lambda one, others: SCALABLE[name](scale * _straight(one, others)) / scale
    return FORMULAS.get(kind)


def explicit_matrix(values: Floats, layout: str, count: int) -> Floats:
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(f"the EDGE_WEIGHT_FORMAT {shown(layout)} is unknown")
    indices, offset = _TRIANGLES.get(layout, (np.triu_indices, -count))
    rows, columns = indices(count, offset)
    if len(values) != len(rows):
        raise InputError(
            f"the EDGE_WEIGHT_SECTION has {len(values):,} numbers, "
            f"but {layout} for {count:,} nodes needs {len(rows):,}"
        )
    matrix = np.zeros((count, count))
    matrix[columns, rows] = values
    matrix[rows, columns] = values
    return matrix
