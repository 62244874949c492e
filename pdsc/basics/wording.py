"""Numbers and results in a planner's words, for the terminal and for reports alike."""

import math
import re
from collections.abc import Sequence
from typing import Protocol

_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
NO_FLY_REASONS = {
    "weight": "too heavy",
    "current": "too much current for the battery",
    "range": "out of range",
    "wind": "too much wind",
    "marked": "marked truck only",
    "fleet": "too few drones for the formation",
    "formation": "needs a larger formation than is allowed",
    "stated": "no flight time",
}


class Digits(Protocol):
    def __call__(self, value: float, down: bool = False) -> str: ...


def number(value: float, down: bool = False) -> str:
    """About six digits. A bound is rounded down, apart from its own margin for rounding."""
    return _decimal(value, 6, 2, down).rstrip("0").rstrip(".") or "0"


def brief(value: float, down: bool = False) -> str:
    """For reading at a glance: three digits, or else one decimal."""
    return _decimal(value, 3, 1, down).rstrip("0").rstrip(".") or "0"


def money(value: float, down: bool = False) -> str:
    """To the cent, unless that would leave nothing."""
    return _decimal(value, 1, 2, down).removesuffix(".00")


def _decimal(value: float, digits: int, least_places: int, down: bool) -> str:
    if not value or not math.isfinite(value):
        return f"{abs(value):.2f}"
    places = max(least_places, digits - 1 - math.floor(math.log10(abs(value))))
    if down and places < 300 and not float(value).is_integer():
        value = math.floor(value * 10**places + 0.01) / 10**places
    return f"{value:.{places}f}"


def duration(value: float, unit: str, down: bool = False, digits: Digits = number) -> str:
    return f"{digits(value, down)} {unit}".strip()


def driving_text(time: float, km: float | None, unit: str, digits: Digits = number) -> str:
    distance = "" if km is None else f" and {digits(round(km, 2))} km"
    return duration(time, unit, digits=digits) + distance


def hours_and_minutes(value: float, unit: str) -> str:
    """As in 2 h 09 min. Nothing for less than an hour, or for an unknown unit."""
    minutes = round(value * {"s": 1 / 60, "min": 1, "h": 60}.get(unit, 0))
    return f"{minutes // 60} h {minutes % 60:02d} min" if minutes >= 60 else ""


def one_line(text: str) -> str:
    """With a space for each control character. Joiners stay, as some scripts need them."""
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text)


def spelt_out(line: str) -> str:
    """With an escape for each character that could break the line or steer a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], line)


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def certification(bound: float, certified: float | None, unit: str, digits: Digits = number) -> str:
    """Whether the verifier has checked a bound."""
    if certified is not None and certified >= bound:
        return "certified"
    if not certified:
        return "stated, not certified"
    return f"stated; only {duration(certified, unit, True, digits)} is certified"


def shown(value: object, most: int = 48) -> str:
    """A value as it may appear in a message: quoted, escaped and short."""
    import numpy as np  # which --help does without

    if isinstance(value, int) and abs(value) > 1e30:
        return "a huge number"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= most else text[: most - 3] + "..."


def listing(texts: Sequence[str], most: int = 30) -> str:
    """Users' texts, quoted, and how many more there are."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(shown, texts[:most])) + more
