"""Zones from ED-318, ED-269, plain GeoJSON and KML, zipped or not."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.wording import count, listing, shown
from pdsc.errors import InputError
from pdsc.flight.air.zones import Layer, StatedZone
from pdsc.formats import foreign
from pdsc.formats.air.zone_shapes import circle, polygons_of
from pdsc.formats.air.zone_terms import FOOT, Terms
from pdsc.formats.lists import points
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.archives import ZIP_MARK, packed_files
from pdsc.formats.text.files import PathLike, blaming, decode, read_bytes
from pdsc.formats.text.json_text import looks_like_json, parse_json
from pdsc.instance import coerce

_FORMATS = "ED-318, ED-269, GeoJSON or KML"
_LISTS = ("features", "uaszonelist", "uaszones", "zones", "geozones")
_MOST_CONTAINERS = limits.MAX_ZONE_CORNERS + 30 * limits.MAX_ZONES


class ZoneReader:
    """The limits hold for all its files together."""

    def __init__(self, encoding: str | None, notes: list[str]) -> None:
        self._encoding, self._notes = encoding, notes
        self._zones = self._corners = 0
        self._in_feet = 0  # circles

    def read(self, path: PathLike) -> list[StatedZone]:
        with blaming(path):
            features = [feature for data in _contents(path) for feature in self._features(data)]
            self._zones, self._in_feet = self._zones + len(features), 0
            if self._zones > limits.MAX_ZONES:
                raise InputError(f"there are more zones than the limit of {limits.MAX_ZONES:,}")
            zones = [self._named(path, *numbered) for numbered in enumerate(features, 1)]
            if not any(zone.layers for zone in zones):
                raise InputError("there are no areas in the file, and points or lines are no zones")
        name = Path(path).name
        if shapeless := [zone.name for zone in zones if zone.restricts and not zone.layers]:
            self._notes.append(
                f"{WARNING}in {name}, what has no area bars nothing: {listing(shapeless, 5)}."
            )
        if self._in_feet:
            self._notes.append(
                f"In {name}, the radius of {count(self._in_feet, 'circle')} may be in feet or "
                "in metres. It is taken as metres, the larger."
            )
        return zones

    def _features(self, data: bytes) -> Sequence[Any]:
        foreign.refuse_bytes(data, f"save the zones as {_FORMATS}")
        text = decode(data, self._encoding, [])
        if points.xml_kind(text) == "kml":
            return list(_placemarks(text))
        if not looks_like_json(text):
            raise InputError(f"this is not a file of zones in {_FORMATS}")
        document = parse_json(text, _MOST_CONTAINERS)
        if isinstance(document, list):
            return document
        points.check_degrees(document)
        if (listed := Terms(document).first(*_LISTS)) is not None:
            return coerce.sized(listed, "features")
        if "geometry" in document:
            return [document]
        if "coordinates" in document or "geometries" in document:
            return [{"geometry": document}]
        raise InputError(f"this JSON has no list of features, and so no zones in {_FORMATS}")

    def _named(self, path: PathLike, number: int, feature: Any) -> StatedZone:
        """A zone without an identifier gets its number in the file as one."""
        if not isinstance(feature, dict):
            raise InputError(f"zone {number} is not an object, but {shown(feature)}")
        terms = Terms(feature.get("properties") if "properties" in feature else feature)
        own_id = Terms({"id": feature.get("id")}).identifiers()
        identifiers = tuple(dict.fromkeys((*terms.identifiers(), *own_id)))
        identifiers = identifiers or (f"{Path(path).stem}:{number}",)
        zone = StatedZone(identifiers, terms.names(), terms.restricts(), [], terms.periods())
        try:
            layers = [
                layer for layer in self._layers(feature.get("geometry"), terms) if layer.polygons
            ]
        except InputError as error:
            raise InputError(f"zone {number} ({shown(zone.name)}): {error}") from None
        self._corners += sum(len(ring) for own in layers for part in own.polygons for ring in part)
        if self._corners > limits.MAX_ZONE_CORNERS:
            raise InputError(
                f"there are more corners than the limit of {limits.MAX_ZONE_CORNERS:,}"
            )
        # A cell of the FAA's facility maps needs a permit at any height, which ends at its ceiling.
        ceiling = terms.number("ceiling") if "apt1laanc" in terms or "mapeff" in terms else None
        ceiling = np.inf if ceiling is None else ceiling * FOOT
        return zone._replace(layers=layers, permitted_up_to=ceiling)

    def _layers(self, geometry: Any, terms: Terms, unit: float | None = None) -> Iterator[Layer]:
        """`terms` and `unit` hold for the heights, unless the geometry has its own."""
        if isinstance(geometry, dict) and isinstance(geometry.get("layer"), dict):  # ED-318
            terms = Terms(geometry["layer"])
            unit = None if "uom" in terms else 1.0
        elif isinstance(terms.get("geometry"), dict):  # as in Estonia's feed
            terms = Terms(terms, terms["geometry"])
        match geometry:
            case None:
                return
            case list(parts) | {"geometries": list(parts)}:
                for part in parts:
                    yield from self._layers(part, terms, unit)
                return
            case {"horizontalProjection": outline}:  # ED-269
                terms, geometry = Terms(geometry), outline
                self._in_feet += terms.unit() == FOOT and "radius" in Terms(outline)
        floor, ceiling = (terms.height(side, unit) for side in ("lower", "upper"))
        if floor and ceiling and floor.above == ceiling.above and floor.metres > ceiling.metres:
            floor = ceiling = None  # one of them is wrong
        yield Layer(_outlines(geometry, terms), floor, ceiling)


def _outlines(geometry: Any, terms: Terms) -> list[Any]:
    match geometry:
        case {"center": centre, "radius": radius}:
            return circle(centre, radius)
        case {"type": "Point", "coordinates": centre, "extent": extent}:
            return circle(centre, Terms(extent).number("radius"))
        case {"type": "Point" | "Circle", "coordinates": centre}:
            radius = Terms(terms, geometry).number("radius", "radiusm")
            return [] if radius is None else circle(centre, radius)
    return polygons_of(geometry)


def _contents(path: PathLike) -> list[bytes]:
    data = read_bytes(path)
    if not data.startswith(ZIP_MARK):
        return [data]
    return list(packed_files(data, "json|geojson|kml", f"file of zones in {_FORMATS}").values())


def _placemarks(text: str) -> Iterator[dict[str, Any]]:
    """As features of GeoJSON. KML's altitudes are for drawing, so its areas bar at all heights."""
    for mark in points.placemarks(text):
        polygons = [
            [
                _positions(ring.text)
                for side in ("outerBoundaryIs", "innerBoundaryIs")
                for ring in polygon.findall(f"{{*}}{side}//{{*}}coordinates")
            ]
            for polygon in mark.findall(".//{*}Polygon")
        ]
        geometry = {"type": "MultiPolygon", "coordinates": polygons}
        yield {"id": mark.get("id"), "properties": points.data_of(mark), "geometry": geometry}


def _positions(text: str | None) -> list[Any]:
    """Those that are no numbers stay text, and are refused with their zone."""
    tuples = re.sub(r"\s*,\s*", ",", " ".join((text or "").split())).split()
    try:
        return [list(map(float, position.split(",")[:2])) for position in tuples]
    except ValueError:
        return tuples
