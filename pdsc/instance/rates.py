"""What driving, flying and drivers cost."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce

OBJECTIVES = ("makespan", "cost")
_UNITS = {
    "km": ("per_km", 1.0),
    **dict.fromkeys(("mi", "mile"), ("per_km", 1 / 1.609344)),
    **dict.fromkeys(("h", "hr", "hour"), ("per_hour", 1.0)),
    **dict.fromkeys(("min", "minute"), ("per_hour", 60.0)),
}
_RATE = re.compile(
    r"[$€£¥]? ?([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?) ?[$€£¥]? ?(?:/|per) ?(\w+)"
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class Rate(NamedTuple):
    per_km: float = 0.0
    per_hour: float = 0.0


def rate(value: Any, what: str) -> Rate | None:
    """From a text such as 1.25/km, a list of those, which add up, or a mapping of the fields."""
    if value is None:
        return None
    value = value._asdict() if isinstance(value, Rate) else value
    if isinstance(value, Mapping):
        if value.keys() - set(Rate._fields):
            raise InputError(f"{what} may have only the keys per_km and per_hour")
        parts = list(value.items())
    else:
        texts = value if isinstance(value, list | tuple) else [value]
        parts = [_part(text, what) for text in texts]
    sums = dict.fromkeys(Rate._fields, 0.0)
    for field, amount in parts:
        name = f"{what} {field.replace('_', ' ')}"
        sums[field] += coerce.real_number(amount, name, 0, limits.MAX_RATE)
        if 0 < amount < 1 / limits.MAX_RATE or sums[field] > limits.MAX_RATE:
            coerce.real_number(sums[field], name, 1 / limits.MAX_RATE, limits.MAX_RATE)
    return Rate(**sums)


def wage(value: Any, what: str) -> Rate | None:
    if (paid := rate(value, what)) and paid.per_km:
        raise InputError(f"{what} must be a rate for time, such as 45/h; for km, give --truck-cost")
    return paid


def objective(value: Any, what: str) -> str:
    if not isinstance(value, str) or value not in OBJECTIVES:
        raise InputError(f"{what} must be makespan or cost, not {shown(value)}")
    return value


def _part(text: Any, what: str) -> tuple[str, float]:
    found = _RATE.fullmatch(" ".join(text[:60].lower().split())) if isinstance(text, str) else None
    if not found or found[2] not in _UNITS:
        raise InputError(f"{what} must be a rate such as 1.25/km or 30/h, not {shown(text)}")
    if _THOUSANDS.fullmatch(found[1]):
        raise InputError(f"in {what}, the comma of {shown(text)} may mark thousands; use a point")
    field, factor = _UNITS[found[2]]
    return field, float(found[1].replace(",", ".")) * factor
