"""Times of day, as people type and read them."""

import re
from typing import NamedTuple

from pdsc.basics.wording import shown
from pdsc.errors import InputError

MINUTES_PER_UNIT = {"min": 1.0, "": 1.0, "s": 1 / 60, "h": 60.0}
LONGEST_NIGHT = 12 * 60  # a time of day before another is the next day's, if it then is this near
_CLOCK = re.compile(
    r"(\d{1,2})(?:(?::|\.(?=\d\d ?[apu])| ?h ?)([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:([ap])\.? ?m\.?|(h|uhr))?",
    re.IGNORECASE | re.ASCII,
)
_LAST_HOUR = 47  # a shift that passes midnight goes on with 24:00, 25:00


class ClockChange(NamedTuple):
    """To or from summer time."""

    after: float  # minutes from the start
    minutes: float  # by which the clocks go forward

    def shown(self, elapsed: float) -> float:
        """How far the clock is from the start, so many minutes later."""
        return elapsed + self.minutes * (elapsed >= self.after)

    def elapsed(self, shown: float) -> float:
        """The inverse. An hour that comes twice is the first, and a skipped one takes no time."""
        return shown if shown < self.after else max(shown - self.minutes, self.after)


def parse_clock(text: str) -> float | None:
    """Minutes since midnight for 9:30, 09:30:00, 9h30 or 9:30 am. A bare number is none."""
    found = _CLOCK.fullmatch(" ".join(text[:40].split()))
    if not found or not (found[2] or found[4] or found[5]):
        return None
    hour, half = int(found[1]), (found[4] or "").lower()
    if hour > _LAST_HOUR or (half and not 1 <= hour <= 12):
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return 60 * hour + int(found[2] or 0) + float(found[3] or 0) / 60


def clock_minutes(value: object, what: str) -> float:
    minutes = parse_clock(str(value))  # a datetime.time reads as one too
    if minutes is None:
        raise InputError(f"{what} must be a time of day such as 08:00, not {shown(value)}")
    return minutes


def clock_text(minutes: float, seconds: bool = False) -> str:
    total = round(60 * minutes) if seconds else 60 * round(minutes)
    text = f"{total // 3600:02d}:{total // 60 % 60:02d}"
    return f"{text}:{total % 60:02d}" if seconds else text
