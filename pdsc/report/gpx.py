"""The trucks' tours as GPX 1.1, for a navigation device."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import one_line
from pdsc.report.ground import places_on_earth, shapes_of
from pdsc.report.stops import Stop, moment, truck_stops, window_text
from pdsc.result import Result
from pdsc.streets.shapes import CREDIT


def gpx(result: Result) -> bytes:
    """A route of stops for each truck and, where the streets are known, a track along them."""
    instance, places, shapes = result.instance, places_on_earth(result, "GPX"), shapes_of(result)
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="pdsc")
    about = _with_texts(SubElement(root, "metadata"), name=instance.name or "Delivery plan")
    if shapes.legs:
        rights = SubElement(about, "copyright", author=CREDIT.removeprefix("© "))
        _with_texts(rights, license="https://www.openstreetmap.org/copyright")
    days = truck_stops(result)
    for truck, stops in days.items():
        route = _with_texts(SubElement(root, "rte"), name=f"Truck {truck}")
        leaving = f"Leave at {_time(result, stops[0].departure)}"
        _with_texts(_point(route, "rtept", places[0]), name=instance.label(0), **_remark(leaving))
        for order, stop in enumerate(stops, 1):
            name = f"{order}. {instance.label(stop.node)}{stop.label_suffix}"
            point = _point(route, "rtept", places[stop.node])
            _with_texts(point, name=name, **_remark(_description(result, stop)))
    for truck, stops in days.items() if shapes.legs else ():
        track = SubElement(_with_texts(SubElement(root, "trk"), name=f"Truck {truck}"), "trkseg")
        for place in shapes.line([0, *(stop.node for stop in stops)], places):
            _point(track, "trkpt", place)
    indent(root, " ")
    return tostring(root, "UTF-8", xml_declaration=True) + b"\n"


def _remark(text: str) -> dict[str, str]:
    """A device is sent the comment, and programs show the description."""
    return {"cmt": text, "desc": text}


def _description(result: Result, stop: Stop) -> str:
    window = window_text(result, stop.node) if stop.node else ""
    parts = [f"Arrive at {_time(result, stop.arrival)}", *[f"window {window}"] * bool(window)]
    return "; ".join([*parts, *result.instance.order(stop.node).values()])


def _time(result: Result, time: float) -> str:
    unit = "" if result.instance.start else result.instance.time_unit
    return f"{moment(result, time)} {unit}".rstrip()


def _point(parent: Element, tag: str, place: Floats) -> Element:
    north, east = place.tolist()
    lat, lon = (  # the format has no exponents, and no longitude of 180
        np.format_float_positional(degrees, 7, trim="-")
        for degrees in (north, -180 if east == 180 else east)
    )
    return SubElement(parent, tag, lat=lat, lon=lon)


def _with_texts(element: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        SubElement(element, tag).text = one_line(text)
    return element
