"""A plan as GeoJSON features."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.formats.text.json_text import dump_json, plain_table
from pdsc.instance.air import Zone
from pdsc.plan.launches import turnaround_of
from pdsc.report.ground import places_on_earth, shapes_of, way_to, wound
from pdsc.report.heights import Profile
from pdsc.report.stops import truck_stops
from pdsc.result import Result
from pdsc.streets.shapes import CREDIT
from pdsc.travel import straight_line


def geojson(result: Result) -> str:
    instance = result.instance
    places, shapes = places_on_earth(result, "GeoJSON"), shapes_of(result)

    def feature(
        nodes: list[int], line: Floats | None = None, /, **properties: Any
    ) -> dict[str, Any]:
        points = (places[nodes] if line is None else line)[:, ::-1].tolist()  # longitude first
        return {"type": "Feature", "geometry": _geometry(points), "properties": properties}

    features = [feature([0], kind="depot", name=instance.label(0))]
    for truck, stops in truck_stops(result).items():
        tour = [0, *(stop.node for stop in stops)]
        line = shapes.line(tour, places)
        features.append(feature(tour, line, kind="tour", truck=truck, end=stops[-1].done))
        features += [
            feature(
                [node],
                kind="customer",
                customer=node,
                name=instance.label(node),
                **instance.order(node),
                truck=truck,
                arrival=arrival,
            )
            for node, _, arrival, *_ in stops
            if node
        ]
    turnaround = turnaround_of(instance)
    for mission in result.plan.missions:
        who: dict[str, Any] = {
            "customer": mission.customer,
            "name": instance.label(mission.customer),
            **instance.order(mission.customer),
            "drones": mission.drones,
        }
        line, flown = _flight(result, mission.customer)
        times = {"start": mission.start, "end": mission.end}
        times |= {"launch": mission.start + turnaround} if turnaround else {}
        features.append(feature([], line, kind="flight", **times, **who, **flown))
        features.append(feature([mission.customer], kind="customer", **who))
    for customer, (rule, _, reason) in result._obstacles.items():
        who = {"customer": customer, "name": instance.label(customer), **instance.order(customer)}
        features.append(feature([customer], kind="left over", **who, rule=rule, reason=reason))
    features += map(_zone, instance.air.zones if instance.air else ())
    credit = {"attribution": CREDIT} if shapes.legs else {}
    return dump_json({"type": "FeatureCollection", **credit, "features": features}) + "\n"


def _flight(result: Result, customer: int) -> tuple[Floats, dict[str, Any]]:
    """Heights are properties: a third coordinate would count from the ellipsoid, not the sea."""
    air, way = result.instance.air, way_to(result, customer)
    if not air:
        return way, {}
    metres = 1000 * straight_line(way[:-1], way[1:], geographic=True).sum()
    properties = {"way_m": round(metres), "altitude_m": air.altitude_m}
    if not (profile := Profile.of(result.instance, customer)):
        return way, properties
    series = {"along_m": profile.along, "ground_m": profile.ground}
    series["flight_m"] = profile.ground + air.altitude_m
    return profile.places, properties | {
        key: plain_table(own.round()) for key, own in series.items()
    }


def _zone(zone: Zone) -> dict[str, Any]:
    """One that lies across the date line goes on past 180 degrees."""
    east = zone.polygons[0][0][0, 1]

    def turned(ring: Floats) -> Floats:
        return ring[:, ::-1] - np.outer(np.rint((ring[:, 1] - east) / 360), (360, 0))

    polygons = [[r.tolist() for r in wound(list(map(turned, rings)))] for rings in zone.polygons]
    properties = {"kind": "zone", "name": zone.name, "id": zone.id, "overflown": zone.overflown}
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _geometry(points: list[list[float]]) -> dict[str, Any]:
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0]}
    lines = _cut_at_antimeridian(points)
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _cut_at_antimeridian(points: list[list[float]]) -> list[list[list[float]]]:
    """As RFC 7946 asks in 3.1.9. Otherwise a map draws the leg the long way round the globe."""
    lines = [[points[0]]]
    for (east, north), point in pairwise(points):
        if abs(point[0] - east) > 180:
            edge = math.copysign(180, east)
            width = point[0] + 2 * edge - east
            crossing = north + (point[1] - north) * ((edge - east) / width if width else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append(point)
    return lines
