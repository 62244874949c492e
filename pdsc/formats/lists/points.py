"""Points in GeoJSON, KML and GPX, and records from Python. Each becomes a row of a list."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pdsc.errors import InputError
from pdsc.formats.foreign import GIVE_ZONES
from pdsc.formats.lists import headers, titles
from pdsc.formats.lists.customers import parse_customers
from pdsc.formats.lists.outlines import Outlines
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import Exact, Row, at_most_customers, cell_text, check_lines
from pdsc.formats.text.xml_text import check_xml, elements, local_name
from pdsc.instance import coerce

_MOST_TITLES = 1000
_POSITION_ROLES = ("x", "y", "latitude", "longitude", "position")
_OF_OTHER_FORMATS = {"restriction", "originIndex", "destinationIndex"}
_PLAIN_DEGREES = re.compile(r"CRS84|4326|4258|4269")

Point = tuple[int, Any, Any, Mapping[str, Any]]  # its number, latitude, longitude and the rest


def parse_records(records: Iterable[tuple[int, Any]], options: ReadOptions, noun: str) -> Places:
    known: dict[str, None] = {}

    def as_row(number: int, record: Any) -> Row:
        if not isinstance(record, Mapping):
            raise InputError(f"record {number} is not a mapping from titles to values")
        record = _flat(record)
        known.update(dict.fromkeys(record))
        if len(known) > _MOST_TITLES:
            raise InputError(f"there are more properties than the limit of {_MOST_TITLES:,}")
        return Row(number, [cell_text(record.get(title)) for title in known], noun)

    rows = at_most_customers(as_row(*record) for record in records)
    header = Row(0, [str(title) for title in known], noun)
    return parse_customers([header, *(row for row in rows if any(row.cells))], options)


def _flat(record: Mapping[Any, Any]) -> dict[Any, Any]:
    """As in {"address": {"street": ...}}: an inner key follows its outer one."""
    flat: dict[Any, Any] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat |= {f"{key} {inner}": own for inner, own in value.items()}
        else:
            flat[key] = value
    return flat


def records_in(document: Any, options: ReadOptions) -> list[Any] | None:
    """An array of records that have places, perhaps as the only array of an object."""
    if isinstance(document, dict) and "format" not in document:
        arrays = [value for value in document.values() if isinstance(value, list)]
        document = arrays[0] if len(arrays) == 1 else None
    if not (isinstance(document, list) and document and isinstance(document[0], dict)):
        return None
    records = [_flat(record) for record in document[:4] if isinstance(record, dict)]
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [Row(0, [cell_text(record.get(key)) for key in keys]) for record in records]
    header = headers.find_header([Row(0, keys), *rows], headers.stated_titles(options.titles()))
    is_a_list = header and not header[1] and not records[0].keys() & _OF_OTHER_FORMATS
    return document if is_a_list else None


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def check_degrees(document: Mapping[str, Any]) -> None:
    if document.get("crs") and not _PLAIN_DEGREES.search(str(document["crs"])):
        raise InputError('the "crs" is not latitude and longitude; export it as EPSG:4326')


def parse_geojson(document: Any, options: ReadOptions) -> Places:
    check_degrees(document)
    features = [document] if document["type"] == "Feature" else document.get("features")
    outlines = Outlines()

    def points() -> Iterator[Point]:
        for number, feature in enumerate(coerce.sized(features, "features"), 1):
            match feature:
                case {
                    "geometry": {"layer": _} | {"extent": _} | {"geometries": [{"layer": _}, *_]}
                }:
                    outlines.zones += 1
                case {"geometry": {"type": "Point", "coordinates": [east, north, *_]}} | {
                    "geometry": {"type": "MultiPoint", "coordinates": [[east, north, *_]]}
                }:
                    yield number, north, east, _properties(feature)
                case {"geometry": {"type": "Polygon" | "MultiPolygon" as kind, **shape}}:
                    rest, corners = _properties(feature), _corners(kind, shape.get("coordinates"))
                    if middle := outlines.as_stop(f"feature {number}", corners, rest):
                        yield number, *middle, rest
                case {"geometry": {"type": "LineString" | "MultiLineString"}}:
                    outlines.lines += 1
                case _:
                    raise InputError(f"feature {number} has no single point as its geometry")

    return _from_points(points(), options, "feature", outlines)


def _properties(feature: Mapping[str, Any]) -> dict[str, Any]:
    rest, own_id = feature.get("properties"), {"id": feature["id"]} if "id" in feature else {}
    return own_id | (rest if isinstance(rest, dict) else {})


def _corners(kind: str, coordinates: Any) -> list[Any]:
    """Of the outer rings."""
    with suppress(TypeError, LookupError):
        polygons = [coordinates] if kind == "Polygon" else coordinates
        return [corner[:2] for polygon in polygons for corner in polygon[0]]
    return []


def xml_kind(text: str) -> str | None:
    """The name of the root element."""
    head = re.sub(r"(?s)<!--.*?-->", "", text[:20_000]).lstrip()
    if declared := re.match(r"(?:<\?[^>]*>\s*)*<!DOCTYPE\s+(?:[\w.-]+:)?([\w.-]+)", head):
        return declared[1].lower()
    found = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s>/]", head)
    return found[1].lower() if found and head.startswith("<") else None


def parse_kml(text: str, options: ReadOptions) -> Places:
    outlines = Outlines()

    def points() -> Iterator[Point]:
        for number, mark in enumerate(placemarks(text), 1):
            found = mark.findall(".//{*}Point/{*}coordinates")
            if not found and any(
                mark.find(f".//{{*}}{tag}") is not None for tag in ("coordinates", "coord")
            ):
                rings = mark.findall(".//{*}Polygon/{*}outerBoundaryIs//{*}coordinates")
                corners = [c.split(",")[:2] for ring in rings for c in (ring.text or "").split()]
                if mark.find(".//{*}Polygon") is None:
                    outlines.lines += 1
                elif middle := outlines.as_stop(f"placemark {number}", corners, data_of(mark)):
                    yield number, *middle, data_of(mark)
                continue
            parts = (found[0].text or "").split(",") if len(found) == 1 else []
            if len(parts) not in (2, 3):
                raise InputError(f"placemark {number} has no single point as longitude,latitude")
            yield number, parts[1], parts[0], data_of(mark)

    return _from_points(points(), options, "placemark", outlines)


def placemarks(text: str) -> Iterator[Any]:
    return (mark for _, mark in _elements(text, {"Placemark"}))


def data_of(mark: Any) -> dict[str, Any]:
    texts = _texts(mark, ("name", "description"))
    texts |= {data.get("name"): data.findtext("{*}value") for data in mark.findall(".//{*}Data")}
    return texts | {data.get("name"): data.text for data in mark.findall(".//{*}SimpleData")}


def parse_gpx(text: str, options: ReadOptions) -> Places:
    """The waypoints or, where there are none, the points of the routes."""
    tag = "wpt" if re.search(r"<(\w+:)?wpt\b", text) else "rtept"

    def points() -> Iterator[Point]:
        for number, (_, point) in enumerate(_elements(text, {tag}), 1):
            rest = _texts(point, ("name", "type", "desc", "cmt"))
            extras = point.findall("{*}extensions//*")
            rest |= {local_name(extra): extra.text for extra in extras if not len(extra)}
            yield number, point.get("lat"), point.get("lon"), rest

    return _from_points(points(), options, "point", Outlines())


def _elements(text: str, tags: set[str]) -> Iterator[tuple[str, Any]]:
    check_lines(text)
    check_xml(text.encode())
    return elements(io.StringIO(text.lstrip()), tags)


def _texts(element: Any, tags: tuple[str, ...]) -> dict[str, Any]:
    return {tag: text for tag in tags if (text := element.findtext("{*}" + tag))}


def _from_points(
    points: Iterator[Point], options: ReadOptions, noun: str, outlines: Outlines
) -> Places:
    """The geometry is the position, whatever the properties say."""

    def records() -> Iterator[tuple[int, dict[str, Any]]]:
        number = 0
        for number, north, east, rest in points:
            record = {"latitude": Exact(cell_text(north)), "longitude": Exact(cell_text(east))}
            yield number, record | {key: rest[key] for key in rest if not _is_position(str(key))}
        if not number:
            zones = f"; if these are drone zones, {GIVE_ZONES}" * bool(outlines.skipped)
            raise InputError(
                f"there are no points in the file, and lines or tracks are no stops{zones}"
            )

    places = parse_records(records(), options, noun)
    places.notes += outlines.notes()
    return places


def _is_position(title: str) -> bool:
    meaning = titles.meaning(title)
    return bool(meaning and meaning.role in _POSITION_ROLES)
