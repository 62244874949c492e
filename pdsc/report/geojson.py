"""A plan as GeoJSON features."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pdsc.errors import InputError
from pdsc.formats.json_text import dump_json
from pdsc.report.stops import truck_stops
from pdsc.result import Result


def geojson(result: Result) -> str:
    instance = result.instance
    if instance.coordinates is None or not instance.geographic:
        raise InputError("GeoJSON needs an instance with latitudes and longitudes")
    positions = instance.coordinates[:, ::-1].tolist()  # longitude first

    def feature(nodes: Sequence[int], **properties: Any) -> dict[str, Any]:
        points = [positions[node] for node in nodes]
        return {"type": "Feature", "geometry": _geometry(points), "properties": properties}

    features = [feature([0], kind="depot", name=instance.label(0))]
    for truck, stops in truck_stops(result).items():
        tour = [0, *(stop.node for stop in stops)]
        features.append(feature(tour, kind="tour", truck=truck, end=stops[-1].done))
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
        who = {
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
    return dump_json({"type": "FeatureCollection", "features": features}) + "\n"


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
