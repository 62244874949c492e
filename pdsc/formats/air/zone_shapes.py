"""The outlines of zones, from GeoJSON's geometries and from circles."""

from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce

_EQUATOR, _ECCENTRICITY = 6_378_137.0, 0.0818191908  # of WGS 84
_CIRCLE_WITHIN = 0.5  # metres
_LARGEST_RADIUS = 2_000_000
_NO_AREAS = ("Point", "MultiPoint", "LineString", "MultiLineString")


def polygons_of(geometry: Any) -> list[list[Floats]]:
    """Each as an outline and its holes. Points and lines have none."""
    match geometry:
        case {"type": "Polygon", "coordinates": rings}:
            listed = [rings]
        case {"type": "MultiPolygon", "coordinates": several}:
            listed = coerce.sized(several, "a MultiPolygon")
        case {"type": kind} if kind in _NO_AREAS:
            return []
        case _:
            kind = geometry.get("type") if isinstance(geometry, dict) else geometry
            raise InputError(f"its geometry, {shown(kind)}, is no polygon or circle that is whole")
    polygons = [list(map(ring_of, coerce.sized(rings, "a polygon"))) for rings in listed]
    return [rings for rings in polygons if rings]


def ring_of(positions: Any) -> Floats:
    """Closed, and with no step the long way round the globe, unless that is all the way."""
    ring = _degrees(positions)
    steps = np.diff(ring[:, 0], append=ring[0, 0])
    turns = np.where(np.abs(steps) < 359.999, np.rint(steps / 360), 0)
    if turns.any() and not turns.sum() and np.ptp(ring[:, 0] % 360) < 90:
        ring[:, 0] %= 360
    return np.vstack([ring, *[ring[:1]] * max(4 - len(ring), 1)])


def circle(centre: Any, radius: Any) -> list[list[Floats]]:
    """As a polygon that holds it."""
    longitude, latitude = _degrees([centre])[0]
    radius = coerce.real_number(radius, "its radius in metres", 0, _LARGEST_RADIUS)
    corners = int(np.clip(np.pi * np.sqrt(radius / 2 / _CIRCLE_WITHIN), 16, 720))
    bearings, north = np.linspace(0, 2 * np.pi, corners + 1), np.radians(latitude)
    # The globe's curvature here differs across the meridian and along it.
    flatness = 1 - (_ECCENTRICITY * np.sin(north)) ** 2
    across = _EQUATOR / np.sqrt(flatness)
    along = across * (1 - _ECCENTRICITY**2) / flatness
    angle = radius / np.cos(np.pi / corners) / across
    sines = np.sin(north) * np.cos(angle) + np.cos(north) * np.sin(angle) * np.cos(bearings)
    eastwards = np.arctan2(
        np.sin(bearings) * np.sin(angle) * np.cos(north), np.cos(angle) - np.sin(north) * sines
    )
    northwards = (np.arcsin(sines.clip(-1, 1)) - north) * across / along
    ring = np.column_stack([longitude + np.degrees(eastwards), latitude + np.degrees(northwards)])
    return [[np.vstack([ring[:-1], ring[:1]])]]


def _degrees(positions: Any) -> Floats:
    try:
        pairs = np.array([[position[axis] for position in positions] for axis in (0, 1)]).T
    except (TypeError, ValueError, LookupError):
        pairs = np.zeros(0)
    if (
        pairs.shape[1:] != (2,)
        or not len(pairs)
        or pairs.dtype.kind not in "if"
        or not np.isfinite(pairs).all()
    ):
        raise InputError("its corners must each be two numbers, a longitude and a latitude")
    for pair in pairs[(np.abs(pairs) > (360, 90)).any(axis=1)][:1].tolist():
        raise InputError(f"{pair} is no longitude and latitude; export the file as EPSG:4326")
    return pairs.astype(float)
