"""The units of a list's numbers: as --unit states them, or as their sizes show."""

import math
import re
from contextlib import suppress

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists import window_cells
from pdsc.formats.lists.positions import from_mercator
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.moments import DAY
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.tables import KILOGRAMS, KILOMETRES, MINUTES, Row

_CHOICES = {
    "x": (("x", "y"), KILOMETRES | {"mercator": KILOMETRES["m"]}),
    "weight": (("weight",), KILOGRAMS),
    "service": (("service",), MINUTES),
    "window": (window_cells.ROLES, MINUTES | {"days": DAY, "hhmm": 1}),
}
_ASSUMED = {"x": "x and y in km", "weight": "weights in kg", "service": "service times in minutes"}
_WIDE_KM, _TOO_WIDE_KM, _OFF_THE_GLOBE_KM = 300, 1500, 20_000
_LONG_STOP, _VERY_LONG_STOP, _TOO_LONG_STOP = 60, 120, 240  # minutes, at half of the customers
_HARMLESS_STRETCH = 0.005
_HEAVY_KG = 500


def state_units(sheet: Sheet, stated: dict[str, str]) -> None:
    for name, unit in stated.items():
        if name not in _CHOICES:
            raise InputError(f"--unit knows no role {shown(name)}, only {', '.join(_CHOICES)}")
        roles, sizes = _CHOICES[name]
        if unit not in sizes:
            known = ", ".join(size for size in sizes if len(size) <= 4 and size.isascii())
            raise InputError(f"--unit {name} must be one of {known}, not {shown(unit)}")
        if not sheet.columns.keys() & roles:
            raise InputError(f"--unit {name} does not apply, as no column has that role")
        sheet.set_unit(roles, sizes[unit])
        sheet.columns.pop(f"{name}_unit", None)
        sheet.is_mercator |= unit == "mercator"


def judge_lengths(sheet: Sheet, rows: list[Row], is_stated: bool, notes: list[str]) -> None:
    if "x" in sheet.columns and not is_stated:
        titles = " ".join(sheet.columns[axis].title for axis in "xy").lower()
        if re.search("mercator|3857|900913|102100", titles):
            sheet.set_unit(("x", "y"), KILOMETRES["m"])
            sheet.is_mercator = True
        else:
            _judge_sizes(sheet, rows, notes)
            _warn_of_mercator(sheet, rows, notes)
    if sheet.is_mercator:
        notes.append("x and y are those of Web Mercator, and are turned into degrees.")


def _warn_of_mercator(sheet: Sheet, rows: list[Row], notes: list[str]) -> None:
    """Its numbers are like those of many a national grid, whose metres are true."""
    with suppress(InputError):
        x, y = sheet.position(next(filter(sheet.has_position, rows), rows[0]))
        north, east = from_mercator(x, y)
        too_long = 1 / math.cos(math.radians(north)) - 1
        if sheet.unit("x") == KILOMETRES["m"] and too_long > _HARMLESS_STRETCH:
            titles = " and ".join(shown(sheet.columns[axis].title) for axis in "xy")
            notes.append(
                f"{WARNING}{titles} are read as true metres. If they are Web Mercator's, the day "
                f"lies at {north:.2f}, {east:.2f}, and its distances are {too_long:.0%} too long; "
                "--unit x=mercator or x=m settles it."
            )


def _judge_sizes(sheet: Sheet, rows: list[Row], notes: list[str]) -> None:
    axes = [_bare_numbers(sheet, rows, role) for role in ("x", "y")]
    if not all(map(len, axes)):
        return
    width = max(np.ptp(axis) for axis in axes)
    if width >= _TOO_WIDE_KM or max(np.abs(axis).min() for axis in axes) > _OFF_THE_GLOBE_KM:
        sheet.set_unit(("x", "y"), KILOMETRES["m"])
        notes.append(
            f"{WARNING}x and y are too large for km, and are read as metres; "
            "--unit x=m, x=ft or x=km settles it."
        )
    elif width >= _WIDE_KM:
        notes.append(
            f"{WARNING}x and y span {width:,.0f}, and are read as km; "
            "for metres give --unit x=m, and otherwise x=km."
        )


def judge_stops(sheet: Sheet, rows: list[Row], windows: float | None, notes: list[str]) -> None:
    """`windows` is their unit, which long stops are likely to share."""
    numbers = _bare_numbers(sheet, rows, "service")
    if not numbers.any():
        return
    usual, title = np.median(numbers[numbers > 0]), shown(sheet.columns["service"].title)
    doubt = f"the usual {usual:g} in {title} may be seconds or minutes"
    advice = "--unit service=s or service=min"
    if usual >= (_LONG_STOP if windows == MINUTES["s"] else _TOO_LONG_STOP):
        sheet.set_unit(("service",), MINUTES["s"])
        notes.append(f"{WARNING}the stops in {title} are read as seconds; {advice} settles it.")
    elif usual >= _VERY_LONG_STOP:
        raise InputError(f"{doubt}; give {advice}")
    elif usual >= _LONG_STOP:
        notes.append(f"{WARNING}{doubt}, and is read as minutes; {advice} settles it.")
    elif numbers.max() < 0.1:
        notes.append(f"{WARNING}the stops in {title} are read as minutes, but are very short.")


def judge_weights(sheet: Sheet, rows: list[Row], capacity: float | None, notes: list[str]) -> None:
    numbers = _bare_numbers(sheet, rows, "weight")
    if numbers.any() and (usual := np.median(numbers[numbers > 0])) > (capacity or _HEAVY_KG):
        notes.append(
            f"{WARNING}the usual weight of {usual:,g} is read as kg; "
            "for grams give --unit weight=g, and otherwise weight=kg."
        )


def note_assumed_units(sheet: Sheet, notes: list[str]) -> None:
    if assumed := [
        text for r, text in _ASSUMED.items() if r in sheet.columns and not sheet.names_unit(r)
    ]:
        notes.append(f"Units that no title names: {', '.join(assumed)}.")


def _bare_numbers(sheet: Sheet, rows: list[Row], role: str) -> Floats:
    """Those whose unit nothing names. A bad cell is refused where it is read."""
    numbers = []
    for row in rows if role in sheet.columns and not sheet.names_unit(role) else ():
        with suppress(InputError):
            numbers.append(sheet.numbers.read(sheet.text(row, role)))
    return np.array(numbers)
