"""A plan as GeoJSON features."""

import math
from itertools import pairwise
from typing import Any

from pdsc.basics.arrays import Floats
from pdsc.formats.text.json_text import dump_json
from pdsc.report.ground import places_on_earth, shapes_of
from pdsc.report.stops import truck_stops
from pdsc.result import Result
from pdsc.streets.shapes import CREDIT


def geojson(result: Result) -> str:
    instance = result.instance
    places, shapes = places_on_earth(result, "GeoJSON"), shapes_of(result)

    def feature(nodes: list[int], line: Floats | None = None, **properties: Any) -> dict[str, Any]:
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
                truck=truck,
                arrival=arrival,
            )
            for node, _, arrival, *_ in stops
            if node
        ]
    for mission in result.plan.missions:
        who: dict[str, Any] = {
            "customer": mission.customer,
            "name": instance.label(mission.customer),
            "drones": mission.drones,
        }
        features.append(
            feature(
                [0, mission.customer], kind="flight", start=mission.start, end=mission.end, **who
            )
        )
        features.append(feature([mission.customer], kind="customer", **who))
    credit = {"attribution": CREDIT} if shapes.legs else {}
    return dump_json({"type": "FeatureCollection", **credit, "features": features}) + "\n"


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
