"""The ways of a day through the user's zones and over their terrain, with notes on both."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Bools, Floats
from pdsc.basics.wording import count, listing, shown
from pdsc.errors import InputError
from pdsc.flight.air.airspace import Passages, passages
from pdsc.flight.air.areas import Sky
from pdsc.flight.air.plane import Plane
from pdsc.flight.air.profiles import over_the_ground
from pdsc.flight.air.schedules import Shift
from pdsc.flight.air.zones import StatedZone, with_permits
from pdsc.flight.tracks import Track
from pdsc.formats.air.zone_files import ZoneReader
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.instance.air import DECIMALS, Air
from pdsc.travel import straight_line

_USUAL_MARGIN = 30.0
_FAR = 20_000  # metres beyond the farthest customer
_POLAR = 85


class Survey(NamedTuple):
    air: Air
    km: Floats  # each way's
    tracks: list[Track]
    reasons: dict[int, str]  # for each customer, from 0, that has no way


def survey(
    places: Floats,
    wanted: Bools,
    altitude: float,
    reach_km: float,
    shift: Shift | None,
    options: ReadOptions,
    notes: list[str],
) -> Survey:
    """A customer that is not `wanted` could not be flown to even in a straight line."""
    if abs(places[0, 0]) > _POLAR:
        raise InputError(f"zones and terrain work up to a latitude of {_POLAR} degrees")
    plane = Plane(*places[0].tolist())
    ends, terrain = plane.points(places[1:]), _terrain(options, altitude, notes)
    # Ways are no longer than the reach, nor than the limit on a detour.
    farthest = plane.metres(np.zeros(2), ends[wanted]).max(initial=0)
    reach = max(min(1000 * reach_km, farthest + 1000 * limits.MAX_DETOUR_KM), farthest) + 1
    margin = _USUAL_MARGIN if options.zone_margin is None else options.zone_margin
    sky = Sky(plane, reach, altitude, margin, terrain)

    awake, asleep = list[StatedZone](), list[StatedZone]()
    for zone in _zones(sky, ends, options, notes):
        if zone.restricts:
            (awake if not shift or _applies(zone, shift) else asleep).append(zone)
    found = passages(sky, awake, ends, wanted)
    asleep = [z for z in asleep if any(sky.copies(layer, found.radius) for layer in z.layers)]
    if options.files("zones"):
        notes += _zone_notes(found, asleep, sky, margin, shift, options)

    none = np.zeros((0, 2))
    corners = [plane.places(found.corners.get(n, none)).round(DECIMALS) for n in range(len(ends))]
    kept = [area.kept(plane) for area in found.areas]
    air = Air(altitude, kept, corners, [none] * len(ends) if terrain else None, bool(asleep))
    ways = [air.way(customer, places) for customer in range(1, len(places))]
    tracks = [Track.along(way, geographic=True) for way in ways]
    if terrain and air.profiles:
        flown = [n for n in np.flatnonzero(wanted).tolist() if n not in found.reasons]
        measured = over_the_ground(plane, [plane.points(ways[n]) for n in flown], terrain)
        for customer, (track, profile) in zip(flown, measured, strict=True):
            tracks[customer], air.profiles[customer] = track, profile
    km = np.array([straight_line(way[:-1], way[1:], True).sum() for way in ways])
    return Survey(air, km, tracks, found.reasons)


def _terrain(options: ReadOptions, altitude: float, notes: list[str]) -> Any:
    if not (paths := options.files("terrain")):
        return None
    from pdsc.formats.air.terrain import Terrain  # zones do without rasterio

    notes.append(f"Drones keep {altitude:g} m above the ground ({_names(paths)}).")
    return Terrain(paths, notes).relief


def _zones(sky: Sky, ends: Floats, options: ReadOptions, notes: list[str]) -> list[StatedZone]:
    reader, zones = ZoneReader(options.encoding, notes), []
    near = np.hypot(*ends.T).max(initial=0) + _FAR
    for path in options.files("zones"):
        own = reader.read(path)
        if not any(sky.copies(layer, near) for zone in own for layer in zone.layers):
            east, north = next(z.layers[0].polygons[0][0][0] for z in own if z.layers)
            notes.append(
                f"{WARNING}all the zones of {Path(path).name} are far from this day, the first at "
                f"{north:.2f},{east:.2f}; is it the right file, with longitudes before latitudes?"
            )
        zones += own
    return with_permits(zones, options.permits())


def _applies(zone: StatedZone, shift: Shift) -> bool:
    return not zone.periods or any(period.applies(shift) for period in zone.periods)


def _zone_notes(
    found: Passages,
    asleep: list[StatedZone],
    sky: Sky,
    margin: float,
    shift: Shift | None,
    options: ReadOptions,
) -> list[str]:
    barring = {area.zone.identifiers[0]: area.zone for area in found.areas}
    notes = [
        f"Drones keep {margin:g} m from the zones of {_names(options.files('zones'))}. "
        f"Near this day, they are barred from {count(len(barring), 'zone')}."
    ]
    if permits := options.permits():
        notes.append(f"There are permits for {listing(permits, 10)}.")
    if asleep:
        notes.append(
            f"These do not apply during the shift: {listing([z.name for z in asleep], 5)}."
        )
    if not shift and (timed := [zone.name for zone in barring.values() if zone.periods]):
        notes.append(
            f"These apply only at times, but bar all day, as --start has no clear date and UTC "
            f"offset, such as 2026-06-01T08:00+02:00: {listing(timed, 5)}."
        )
    if unknown := [zone.name for key, zone in barring.items() if key in sky.uncompared]:
        notes.append(
            f"These bar at any height, as their own cannot be compared with the drone's"
            f"{' without --terrain' * (not options.terrain)}: {listing(unknown, 5)}."
        )
    for identifier, zone in {a.zone.identifiers[0]: a.zone for a in found.at_depot}.items():
        notes.append(
            f"{WARNING}the depot is in or within {margin:g} m of the zone {zone.name!r}, so no "
            f"drone can leave; if yours may fly there, give --permit {shown(identifier)}."
        )
    return notes


def _names(paths: list[Any]) -> str:
    names = [Path(path).name for path in paths]
    return ", ".join(names[:3]) + f" and {len(names) - 3:,} more" * (len(names) > 3)
