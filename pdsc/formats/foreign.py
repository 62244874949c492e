"""Formats that pdsc knows but does not take, so that a refusal can name them."""

import re
from typing import Any

from pdsc.errors import InputError
from pdsc.formats.roads.routers import router_of

_ADVICE = "save the places as plain xlsx, CSV or GeoJSON"
GIVE_ZONES = "give the file with --zones, beside your list of customers"
_MARKS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook",
    b"%PDF": "a PDF",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"SQLite format": "a GeoPackage or SQLite database",
    b"PAR1": "a Parquet table",
    b"\x1f\x8b": "a gzip archive",
}
_MEMBERS = {
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}
_ROOTS = {
    "html": "a web page",
    "workbook": "an Excel 2003 XML workbook",
    "osm": "an OpenStreetMap extract",
    "problem": "a jsprit problem",
    "instance": "a VRP-REP instance",
}


def refuse_bytes(data: bytes, advice: str = _ADVICE) -> None:
    for name in (name for mark, name in _MARKS.items() if data.startswith(mark)):
        raise _refusal(name, advice)


def refuse_archive(members: list[str]) -> None:
    for name in (name for member, name in _MEMBERS.items() if member in members):
        raise _refusal(name)
    if members and all(member.lower().endswith("json") for member in members):
        raise InputError(f"this archive has only JSON; unpack it or, for drone zones, {GIVE_ZONES}")


def refuse_text(text: str) -> None:
    rows = [line.split() for line in text[:2000].strip().splitlines()[:3]]
    if not all(re.fullmatch(r"[-\d.]+", cell) for row in rows for cell in row):
        return
    if list(map(len, rows)) == [3, 9, 9]:
        raise InputError(
            "this is a problem of paired pickups and deliveries in Li and Lim's form, "
            "and pdsc has no rule for pickups"
        )
    if len(rows) == 3 and list(map(len, rows[:2])) == [4, 2]:
        raise _refusal("a problem in Cordeau's form, with several depots or days")


def xml_refusal(root: str) -> InputError:
    return _refusal(_ROOTS.get(root, "XML, but neither KML nor GPX"))


def refuse_json(document: Any) -> None:
    match document:
        case {"format": _}:
            return
        case {"vehicles": _, "services": _} | {"vehicles": _, "vehicle_types": _}:
            raise _refusal("a GraphHopper routing problem")
        case {"vehicles": _, "jobs": _} | {"vehicles": _, "shipments": _}:
            raise _refusal("a VROOM problem")
        case {"routes": _, "summary": _}:
            raise _refusal("a VROOM solution")
        case {"model": {"shipments": _}}:
            raise _refusal("a problem for Google's Route Optimization")
        case {"plan": {"jobs": _}, "fleet": _}:
            raise _refusal("a problem for HERE's Tour Planning")
        case {"features": [{"restriction": _}, *_]} | [{"restriction": _}, *_]:
            raise InputError(f"these are drone zones; {GIVE_ZONES}")
        case {"type": "Topology"}:
            raise _refusal("TopoJSON")
    if router := router_of(document):
        raise InputError(
            f"this is a matrix from {router[0]}; give it with --truck-times, beside your list"
        )


def _refusal(name: str, advice: str = _ADVICE) -> InputError:
    return InputError(f"this is {name}, which pdsc does not take; {advice}")
