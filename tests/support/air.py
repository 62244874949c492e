"""Small days with zones and hills, laid out in metres east and north of a depot."""

import json

import numpy as np

import pdsc
from pdsc.flight.air.plane import Plane

HERE = Plane(47.5, 9.5)
# A kilometre a minute, and 100 s to climb and sink on each way.
SHEET = {"speed_kmh": 60, "payload_kg": 2, "range_km": 40, "altitude_m": 100, "climb_speed_ms": 2}
VERTICAL = 200 / 60
WALL = 1000, -500, 1200, 300  # between the depot and a customer 3 km to the east


def degrees(points, plane=HERE):
    return plane.places(np.array(points, float))[..., ::-1].tolist()


def box(west, south, east, north, plane=HERE):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return degrees(corners, plane)


def feature(*rings, layer=None, **properties):
    geometry = {"type": "Polygon", "coordinates": list(rings)} | ({"layer": layer} if layer else {})
    return {"type": "Feature", "geometry": geometry, "properties": {"name": "Keep"} | properties}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": list(features)})


def records(*ends, plane=HERE, weight=1):
    places = plane.places(np.array([(0, 0), *ends], float)).tolist()
    return [
        {"name": f"Stop {n}" if n else "Depot", "lat": north, "lon": east, "kg": weight * (n > 0)}
        for n, (north, east) in enumerate(places)
    ]


def list_text(*ends):
    return "name,lat,lon,kg\n" + "".join(
        ",".join(map(str, row.values())) + "\n" for row in records(*ends)
    )


def day(*ends, plane=HERE, weight=1, **options):
    usual = {"drones": 2, "drone": pdsc.SimpleDrone(**SHEET), "truck_speed": 1}
    return pdsc.Instance.from_records(records(*ends, plane=plane, weight=weight), **usual | options)


def metres(instance):
    """Of each way. Infinite where there is no flight."""
    lengths = 1000 * instance.air.one_way_km(instance.coordinates)
    return np.where(np.isfinite(instance.drone_times).any(axis=1), lengths, np.inf)


def tile(height_at):
    """N47E009.hgt, from the heights at so many metres east and north of the depot."""
    east, north = np.meshgrid(np.linspace(9, 10, 1201), np.linspace(48, 47, 1201))
    points = HERE.from_degrees(np.stack([east, north], axis=-1))
    heights = np.broadcast_to(height_at(points[..., 0], points[..., 1]), east.shape)
    return np.rint(heights).astype(">i2").tobytes()
