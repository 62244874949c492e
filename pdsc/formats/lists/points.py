"""Points in GeoJSON, KML and GPX, and records from Python. Each becomes a row of a list."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pdsc.errors import InputError
from pdsc.formats.foreign import GIVE_ZONES
from pdsc.formats.lists import titles
from pdsc.formats.lists.customers import parse_customers
from pdsc.formats.places import Places
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import Exact, Row, at_most_customers, cell_text, check_lines
from pdsc.formats.text.xml_text import check_xml, elements, local_name
from pdsc.instance import coerce

_MOST_TITLES = 1000
_POSITION_ROLES = ("x", "y", "latitude", "longitude", "position")
_PLAIN_DEGREES = re.compile(r"CRS84|4326|4258|4269")
_ZONE_WORDS = re.compile(
    r"no.?(fly|drone|go\b)|nfz|zone|restrict|prohibit|forbid|airspace|air.?(port|field)|ceiling"
    r"|upper.?limit|verbot|sperr|\bctr\b",
    re.IGNORECASE,
)

Point = tuple[int, Any, Any, Mapping[str, Any]]  # its number, latitude, longitude and the rest


def parse_records(records: Iterable[tuple[int, Any]], options: ReadOptions, noun: str) -> Places:
    known: dict[str, None] = {}

    def as_row(number: int, record: Any) -> Row:
        if not isinstance(record, Mapping):
            raise InputError(f"record {number} is not a mapping from titles to values")
        known.update(dict.fromkeys(record))
        if len(known) > _MOST_TITLES:
            raise InputError(f"there are more properties than the limit of {_MOST_TITLES:,}")
        return Row(number, [cell_text(record.get(title)) for title in known], noun)

    rows = at_most_customers(as_row(*record) for record in records)
    header = Row(0, [str(title) for title in known], noun)
    return parse_customers([header, *(row for row in rows if any(row.cells))], options)


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def check_degrees(document: Mapping[str, Any]) -> None:
    if document.get("crs") and not _PLAIN_DEGREES.search(str(document["crs"])):
        raise InputError('the "crs" is not latitude and longitude; export it as EPSG:4326')


def parse_geojson(document: Any, options: ReadOptions) -> Places:
    check_degrees(document)
    features = [document] if document["type"] == "Feature" else document.get("features")
    skipped: list[bool] = []  # whether each looks like a zone

    def points() -> Iterator[Point]:
        for number, feature in enumerate(coerce.sized(features, "features"), 1):
            match feature:
                case {
                    "geometry": {"layer": _} | {"extent": _} | {"geometries": [{"layer": _}, *_]}
                }:
                    skipped.append(True)
                case {"geometry": {"type": "Point", "coordinates": [east, north, *_]}} | {
                    "geometry": {"type": "MultiPoint", "coordinates": [[east, north, *_]]}
                }:
                    rest = feature.get("properties")
                    own_id = {"id": feature["id"]} if "id" in feature else {}
                    yield number, north, east, own_id | (rest if isinstance(rest, dict) else {})
                case {"geometry": {"type": "Polygon" | "MultiPolygon"}}:
                    skipped.append(_looks_like_a_zone(feature.get("properties")))
                case {"geometry": {"type": "LineString" | "MultiLineString"}}:
                    skipped.append(False)
                case _:
                    raise InputError(f"feature {number} has no single point as its geometry")

    return _from_points(points(), options, "feature", skipped)


def xml_kind(text: str) -> str | None:
    """The name of the root element."""
    head = re.sub(r"(?s)<!--.*?-->", "", text[:20_000]).lstrip()
    if declared := re.match(r"(?:<\?[^>]*>\s*)*<!DOCTYPE\s+(?:[\w.-]+:)?([\w.-]+)", head):
        return declared[1].lower()
    found = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s>/]", head)
    return found[1].lower() if found and head.startswith("<") else None


def parse_kml(text: str, options: ReadOptions) -> Places:
    skipped: list[bool] = []  # whether each looks like a zone

    def points() -> Iterator[Point]:
        for number, mark in enumerate(placemarks(text), 1):
            found = mark.findall(".//{*}Point/{*}coordinates")
            if not found and any(
                mark.find(f".//{{*}}{tag}") is not None for tag in ("coordinates", "coord")
            ):
                is_area = mark.find(".//{*}Polygon") is not None
                skipped.append(is_area and _looks_like_a_zone(data_of(mark)))
                continue
            parts = (found[0].text or "").split(",") if len(found) == 1 else []
            if len(parts) not in (2, 3):
                raise InputError(f"placemark {number} has no single point as longitude,latitude")
            yield number, parts[1], parts[0], data_of(mark)

    return _from_points(points(), options, "placemark", skipped)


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

    return _from_points(points(), options, "point", [])


def _elements(text: str, tags: set[str]) -> Iterator[tuple[str, Any]]:
    check_lines(text)
    check_xml(text.encode())
    return elements(io.StringIO(text.lstrip()), tags)


def _texts(element: Any, tags: tuple[str, ...]) -> dict[str, Any]:
    return {tag: text for tag in tags if (text := element.findtext("{*}" + tag))}


def _from_points(
    points: Iterator[Point], options: ReadOptions, noun: str, skipped: list[bool]
) -> Places:
    """The geometry is the position, whatever the properties say."""

    def records() -> Iterator[tuple[int, dict[str, Any]]]:
        number = 0
        for number, north, east, rest in points:
            record = {"latitude": Exact(cell_text(north)), "longitude": Exact(cell_text(east))}
            yield number, record | {key: rest[key] for key in rest if not _is_position(str(key))}
        if not number:
            zones = f"; if these are drone zones, {GIVE_ZONES}" * bool(skipped)
            raise InputError(
                f"there are no points in the file, and lines or tracks are no stops{zones}"
            )

    places = parse_records(records(), options, noun)
    if skipped:
        places.notes.append(f"Lines and areas ({len(skipped):,}) are ignored.")
    if any(skipped):
        places.notes.append(
            f"{WARNING}some areas ({sum(skipped):,}) look like drone zones, but bar nothing "
            "unless the file is given with --zones too."
        )
    return places


def _looks_like_a_zone(properties: Any) -> bool:
    return bool(_ZONE_WORDS.search(str(properties)[:2000]))


def _is_position(title: str) -> bool:
    meaning = titles.meaning(title)
    return bool(meaning and meaning.role in _POSITION_ROLES)
