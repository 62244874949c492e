"""The page's maps. Lines lie on the ground, while *pins* keep their size at any zoom."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import one_line
from pdsc.plan.left_over import unserved
from pdsc.report import figures
from pdsc.report.ground import Ground, arrows, wound
from pdsc.report.labels import SIDES, Label, find_room, labels_of
from pdsc.report.map import MOST_ARROWS, marker_scale, unserved_label
from pdsc.report.stops import stop_details, vehicle_key, vehicle_stops
from pdsc.result import Result
from pdsc.streets.shapes import WATER
from pdsc.travel import KM_PER_DEGREE

_WIDTH, _HEIGHT, _OWN_HEIGHT, _MARGIN = 900, 700, 480, 45  # pixels
_UNITS = 100  # in a pixel, so that whole numbers are fine enough at the highest zoom
_LEVELS = range(-2, 9)
_MOST_TRUCKS_IN_KEY = 12
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}
_OUTLINES = {
    "^": "M0-6l5.5 10h-11z",
    "s": "M-4.5-4.5h9v9h-9z",
    "D": "M0-6l6 6-6 6-6-6z",
    "p": "M0-6l5.7 4.1-2.2 6.8h-7l-2.2-6.8z",
    "H": "M-6 0l3-5.2h6l3 5.2-3 5.2h-6z",
    "P": "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
}
_DEPOT = '<path class="depot" d="M0-12l3 8h8.5l-6.8 5.3 2.5 8.5-7.2-5-7.2 5 2.5-8.5-6.8-5.3h8.5z"/>'
_ZONE = '<path class="zone" d="M-9-7h18v14h-18z"/>'
_CROSS = '<path class="missed" d="M-5-5l10 10m0-10l-10 10"/>'


class _View(NamedTuple):
    corner: Floats
    pixel: float  # its length on the ground
    height: int

    @classmethod
    def around(cls, points: Floats, height: int) -> "_View":
        size, low, high = np.array([_WIDTH, height]), points.min(axis=0), points.max(axis=0)
        pixel = ((high - low) / (size - 2 * _MARGIN)).max() or 1.0
        return cls((low + high - size * pixel) / 2, pixel, height)

    def attributes(self) -> str:
        box = *self.corner, _WIDTH * self.pixel, self.height * self.pixel
        return f'viewBox="{" ".join(f"{n:.0f}" for n in box)}" style="--pin:{self.pixel:.4g}"'


class PageMap:
    def __init__(self, result: Result) -> None:
        self._result, self._ground = result, (ground := Ground.of(result))
        legs = [leg for own in ground.legs.values() for leg in own]
        everything = np.vstack([ground.points, *legs, *ground.ways.values()])
        self._upright = np.array([1, -ground.stretch])
        self._frame = _View.around(everything * self._upright, _HEIGHT)
        self._points, self._scale = self._placed(ground.points), marker_scale(result) ** 0.7
        self._vehicles = defaultdict(list)  # of each customer
        for vehicle, stops in vehicle_stops(result).items():
            for stop in stops:
                self._vehicles[stop.node].append(vehicle_key(vehicle))

    def overview(self) -> Iterator[str]:
        result, ground = self._result, self._ground
        view = _View(np.zeros(2), _UNITS, _HEIGHT)
        yield from self._controls()
        yield f'<div class="map"><svg {view.attributes()} tabindex="0" aria-label="Map" role="img">'
        yield '<g id="scenery">'
        for kind, lines in ground.scenery.items():
            colour, width = figures.SCENERY[kind]
            paint = f'fill="{colour}"' if kind == WATER else f'fill="none" stroke="{colour}"'
            yield f'<path class="line" {paint} stroke-width="{width}" d="{self._path(lines)}"/>'
        yield "</g>"
        for zone in ground.zones:
            outline = self._path(ring for rings in zone.polygons for ring in wound(rings))
            rule = "no landing" if zone.overflown else "no flying"
            title = escape(one_line(f"{zone.name} ({zone.id}): {rule}"))
            kind = "zone line" + " overflown" * zone.overflown
            yield f'<path class="{kind}" d="{outline}"><title>{title}</title></path>'
        yield "<defs>"
        for truck, legs in ground.legs.items():
            yield f'<path class="line" id="tour-{truck}" d="{self._path([np.vstack(legs)])}"/>'
        yield "</defs>"
        for mission in result.plan.missions:
            colour, _ = figures.formation_style(len(mission.drones))
            line = self._path([ground.ways[mission.customer]])
            owners = self._owners([mission.customer])
            yield f'<path class="flight line" {owners} stroke="{colour}" d="{line}"/>'
        for truck in ground.tours:
            yield self._tour(truck, MOST_ARROWS // len(ground.tours) + 1)
        yield from self._markers()
        yield from self._labels(range(1, len(self._points)), view, _LEVELS)
        yield self._pin(0, '<circle r="12"/>', "ring pin")
        yield f"</svg>{self._ruler(view)}{self._credit()}</div>"

    def of_truck(self, truck: int) -> Iterator[str]:
        """For its printed page. It borrows its lines from the overview."""
        stops = [node for node in dict.fromkeys(self._ground.tours[truck]) if node]
        view = _View.around(self._placed(np.vstack(self._ground.legs[truck])), _OWN_HEIGHT)
        yield f'<div class="map own"><svg {view.attributes()} role="img" aria-label="Its tour">'
        yield '<use href="#scenery"/>' + self._tour(truck, MOST_ARROWS // 3)
        yield f'<g fill="{figures.truck_colour(truck)}">'
        yield from (self._pin(node, self._dot()) for node in stops)
        yield "</g>" + self._pin(0, _DEPOT)
        yield from self._labels(stops, view, [0])
        yield f"</svg>{self._ruler(view)}{self._credit()}</div>"

    def _controls(self) -> Iterator[str]:
        yield '<div class="key">'
        for truck in list(self._ground.tours)[:_MOST_TRUCKS_IN_KEY]:
            sample = f'<path {_stroke(truck, 2.4)} d="M-12 0h24"/>'
            yield f'<span data-of="truck-{truck}">{_swatch(sample)}Truck {truck}</span>'
        sizes = [len(mission.drones) for mission in self._result.plan.missions]
        for size in sorted(set(map(figures.formation_class, sizes))):
            label = figures.formation_label(size, max(sizes))
            yield f"<span>{_swatch(_formation(size, 1))}{label}</span>"
        if self._ground.zones:
            yield f"<span>{_swatch(_ZONE)}Drone zone</span>"
        if unserved(self._result.instance, self._result.plan):
            yield f"<span>{_swatch(_CROSS)}{unserved_label(self._result)}</span>"
        yield f"<span>{_swatch(_DEPOT)}Depot</span>"
        yield '<span class="tools" hidden><select aria-label="Vehicle">'
        yield '<option value="">All vehicles</option>'
        for vehicle in vehicle_stops(self._result):
            yield f'<option value="{vehicle_key(vehicle)}">{vehicle}</option>'
        yield '</select><button value="+" aria-label="Zoom in">+</button>'
        yield '<button value="-" aria-label="Zoom out">&minus;</button>'
        yield '<button value="0">Whole map</button></span></div>'

    def _tour(self, truck: int, most_arrows: int) -> str:
        legs = list(map(self._placed, self._ground.legs[truck]))
        colour = figures.truck_colour(truck)
        heads = "".join(
            f'<g class="pin" transform="translate({x:.0f} {y:.0f})'
            f'rotate({np.degrees(np.arctan2(down, across)):.0f})scale({self._scale:.2f})">'
            '<path d="M6 0l-11 5v-10z"/></g>'
            for (x, y), (across, down) in zip(*arrows(legs, most_arrows), strict=True)
        )
        line = f'<use href="#tour-{truck}" '
        return (
            f'<g data-of="truck-{truck}" fill="{colour}">{line} class="grip"/>'
            f'{line} class="tour" {_stroke(truck, 1 + 1.6 * self._scale)}/>{heads}</g>'
        )

    def _markers(self) -> Iterator[str]:
        result, details = self._result, stop_details(self._result)
        marks = {m.customer: _formation(len(m.drones), self._scale) for m in result.plan.missions}
        for truck, tour in self._ground.tours.items():
            marks |= dict.fromkeys(tour, self._dot(f' fill="{figures.truck_colour(truck)}"'))
        marks |= dict.fromkeys(unserved(result.instance, result.plan), _CROSS)
        for node in sorted(marks.keys() - {0}):
            title = f"<title>{escape(details.get(node, ''))}</title>"
            attributes = f'{self._owners([node])} data-node="{node}"'
            yield self._pin(node, title + marks[node], "stop pin", attributes)
        yield self._pin(0, _DEPOT)

    def _labels(self, nodes: Iterable[int], view: _View, levels: Sequence[int]) -> Iterator[str]:
        labels = labels_of(self._result, self._ground, nodes)
        find_room(labels, (self._points - view.corner) / view.pixel, (_WIDTH, view.height), levels)
        for label in labels:
            if label.side is not None:
                yield self._pin(
                    label.nodes[0], _text(label), "label pin", self._owners(label.nodes)
                )

    def _pin(self, node: int, content: str, kind: str = "pin", attributes: str = "") -> str:
        x, y = self._points[node]
        place = f'transform="translate({x:.0f} {y:.0f})"'
        return f'<g class="{kind}" {attributes} {place}>{content}</g>'

    def _dot(self, paint: str = "") -> str:
        return f'<circle r="{1 + 3.5 * self._scale:.1f}"{paint}/>'

    def _owners(self, nodes: list[int]) -> str:
        keys = dict.fromkeys(key for node in nodes for key in self._vehicles[node])
        return f'data-of="{" ".join(keys)}"'

    def _ruler(self, view: _View) -> str:
        """A round length of at most a quarter of the width. The script keeps it so on zooming."""
        instance = self._result.instance
        across = _WIDTH * view.pixel * self._frame.pixel / _UNITS
        across *= KM_PER_DEGREE / self._ground.stretch if instance.geographic else 1
        unit = "km" if instance.geographic or instance.time_unit == "min" else "units"
        power = 10.0 ** np.floor(np.log10(across / 4))
        length = max(n * power for n in (1, 2, 5) if n == 1 or n * power <= across / 4)
        return (
            f'<span class="ruler" data-across="{across:.6g}" data-unit="{unit}" '
            f'style="width:{length / across:.2%}">{length:g} {unit}</span>'
        )

    def _credit(self) -> str:
        return f'<span class="credit">{self._ground.credit}</span>' * bool(self._ground.credit)

    def _placed(self, line: Floats) -> Floats:
        return (line * self._upright - self._frame.corner) / self._frame.pixel * _UNITS

    def _path(self, lines: Iterable[Floats]) -> str:
        parts = []
        for line in lines:
            whole = np.rint(self._placed(line)).astype(np.int64)
            steps = " ".join(map(str, np.diff(whole, axis=0).ravel().tolist())) or "0 0"
            parts.append(f"M{whole[0, 0]} {whole[0, 1]}l{steps}")
        return "".join(parts).replace(" -", "-")


def _stroke(truck: int, width: float) -> str:
    dashes = " ".join(f"{width * length:.1f}" for length in figures.truck_dashes(truck))
    paint = f'stroke="{figures.truck_colour(truck)}" stroke-width="{width:.1f}"'
    return paint + f' stroke-dasharray="{dashes}"' * bool(dashes)


def _swatch(content: str) -> str:
    return f'<svg viewBox="-12 -12 24 24" aria-hidden="true">{content}</svg>'


def _formation(size: int, scale: float) -> str:
    colour, marker = figures.formation_style(size)
    outline = f'<path class="flown" fill="{colour}" d="{_OUTLINES[marker]}"'
    return f"{outline}/>" if scale == 1 else f'<g>{outline} transform="scale({scale:.2f})"/></g>'


def _text(label: Label) -> str:
    across, down, leftwards = SIDES[label.side or 0]
    parts = (label.number, label.number_level), (label.name, label.name_level)
    spans = "".join(
        f'<tspan data-level="{level}"{" class=later" * (level > 0)}>{escape(text)}</tspan>'
        for text, level in parts
        if text and level in _LEVELS
    )
    return f'<text x="{across}" y="{down + 4}" text-anchor="{_ANCHORS[leftwards]}">{spans}</text>'
