"""Angles and positions as people type them: with hemispheres, minutes and seconds, or as WKT."""

import math
import re
from contextlib import suppress

import numpy as np

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.text.tables import parse_number, words

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEWO])? ?([-+])? ?({_NUMBER}) ?(?:[°d: ] ?(?:({_NUMBER}) ?(?:[': ] ?"
    rf"(?:({_NUMBER}) ?\"?)?)?)?)? ?([NSEWO])?",
    re.IGNORECASE,
)
_WKT = re.compile(
    r"(?:SRID=4326; ?)?POINT ?Z?M? ?\( ?(\S+) (\S+?)(?: \S+?){0,2} ?\)", re.IGNORECASE
)
_MARKS = str.maketrans("º˚′’‘´″”“−", "°°" + "'" * 4 + '"' * 3 + "-")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_FIX = re.compile(r"(-?\d+\.\d+) (-?\d+\.\d+)(?: -?\d+\.?\d*){1,2}")  # with height and accuracy
_PLUS_CODE = re.compile(r"(?:^|\s)[2-9CFGHJMPQRVWX]{4,8}\+[2-9CFGHJMPQRVWX]{2,3}\b", re.IGNORECASE)
PLUS_CODES = "pdsc does not read Plus Codes: give a latitude and a longitude"
_EARTH_RADIUS_KM = 6378.137  # of Web Mercator's sphere
_WIDEST_DAY = 2.0  # degrees


def angle(cell: str, axis: str) -> float | None:
    """Degrees of latitude or longitude, or None if the cell is no angle at all."""
    if not (found := _ANGLE.fullmatch(_tidy(cell))):
        return None
    before, sign, *numbers, after = found.groups("")
    letter, parts = (before + after).upper(), [float(n.replace(",", ".")) for n in numbers if n]
    if letter == "O":
        raise InputError(f"{shown(cell)} may be east or west; write E or W")
    if letter not in ("", *_HEMISPHERES[axis]):
        raise InputError(f"{shown(cell)} is no {axis}; are latitude and longitude swapped?")
    if (letter and sign == "-") or any(n % 1 for n in parts[:-1]) or max([0, *parts[1:]]) > 60:
        raise InputError(f"{shown(cell)} is not a clear {axis}")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or letter in ("S", "W") else degrees


def position(cell: str, title: str = "") -> tuple[float, float]:
    """Latitude and longitude. That is their order, except in WKT or where the title says not."""
    text, order = _tidy(cell), "".join(words(title))
    if point := _WKT.fullmatch(text):
        east, north = parse_number(point[1]), parse_number(point[2])
        if east is not None and north is not None:
            return north, east
    if is_plus_code(text):
        raise InputError(f"{shown(cell)} is a Plus Code; {PLUS_CODES}")
    text = _FIX.sub(r"\1, \2", text) if _FIX.fullmatch(text) else text
    east_first = bool(re.search("(lon|lng).*lat", order))
    if text.startswith("[") and not east_first and "lat" not in order:
        raise InputError(f"{shown(cell)} may be in either order; title it lat,lon or lon,lat")
    for one, other in _halves(text.removeprefix("geo:").strip("()[] ")):
        if re.search("[NSEW]", one + other, re.IGNORECASE):
            east_first = bool(re.search("[EW]", one, re.IGNORECASE))
        north = angle(other if east_first else one, "latitude")
        east = angle(one if east_first else other, "longitude")
        if north is not None and east is not None:
            return north, east
    raise InputError(f"{shown(cell)} is not a position such as '48.2, 16.37'")


def is_position(cell: str) -> bool:
    if not re.search(r"\d[.,]\d.*\d[.,]\d|°|^POINT|^SRID", cell[:100], re.IGNORECASE):
        return False
    with suppress(InputError):
        return bool(position(cell, "lat"))
    return False


def is_plus_code(cell: str) -> bool:
    return bool(_PLUS_CODE.search(cell[:100]))


def from_mercator(x_km: float, y_km: float) -> tuple[float, float]:
    """Latitude and longitude."""
    north, east = y_km / _EARTH_RADIUS_KM, x_km / _EARTH_RADIUS_KM
    if max(abs(north), abs(east)) > math.pi * 1.001:
        raise InputError("x and y lie outside the world of Web Mercator")
    return math.degrees(math.atan(math.sinh(north))), max(min(math.degrees(east), 180), -180)


def look_like_degrees(latitudes: list[str], longitudes: list[str]) -> bool:
    """Not empty, and not the sizes of parcels, which are round and either scattered or near 0."""
    pairs = [pair for pair in zip(latitudes, longitudes, strict=True) if all(pair)]
    if any(re.search(r"[.,]\d{3}|[°NSEW]", cell) for pair in pairs for cell in pair):
        return True
    numbers = [[parse_number(cell.replace(",", ".")) or 0 for cell in pair] for pair in pairs]
    if not numbers:
        return False
    return bool(np.ptp(numbers, axis=0).max() <= _WIDEST_DAY < np.abs(numbers).max())


def _halves(text: str) -> list[list[str]]:
    """The ways to cut a text in two, the likeliest first."""
    cuts = (r" ?[;/|] ?", ", ", r"(?<=[NSEW])[ ,]?(?=\d)", r"[ ,](?=[NSEW] ?\d)", " ", ",")
    return [parts for cut in cuts if len(parts := re.split(cut, text)) == 2]


def _tidy(cell: str) -> str:
    return " ".join(cell[:100].translate(_MARKS).replace("''", '"').split())
