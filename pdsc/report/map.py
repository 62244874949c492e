"""The map of tours and flights, as a figure."""

from dataclasses import replace

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.plan.left_over import unserved
from pdsc.report import figures
from pdsc.report.figures import Axes
from pdsc.report.fonts import fit_fonts
from pdsc.report.ground import Ground, arrows, wound
from pdsc.report.hover import mark_stops
from pdsc.report.labels import NEVER, SIDES, find_room, labels_of
from pdsc.result import Result
from pdsc.streets.shapes import WATER

MOST_ARROWS = 90
_MOST_TRUCKS_TAGGED = 40
_MOST_TRUCKS_NAMED = 8
_MOST_NAMES = 40
_FONT_POINTS, _POINTS_PER_PIXEL = 7.5, 0.68  # so that the labels' pixels fit
_ALIGNMENTS = {0: "left", 0.5: "center", 1: "right"}


def map_size(result: Result) -> tuple[float, float]:
    return (9, 7) if result.instance.customers < 500 else (9, 8.5)


def marker_scale(result: Result) -> float:
    return float(np.clip((60 / max(result.instance.customers, 1)) ** 0.4, 0.2, 1))


def plot_map(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the tours and flights. Formation sizes differ in marker and shade."""
    instance, plan, ground = result.instance, result.plan, Ground.of(result)
    ax = figures.axes_for(ax, map_size(result))
    _frame(ax, ground, instance.geographic, instance.time_unit == "min")
    points, scale = ground.points, marker_scale(result)
    _draw_scenery(ax, ground)
    _draw_zones(ax, ground)

    for truck, tour in ground.tours.items():
        legs, colour = ground.legs[truck], figures.truck_colour(truck)
        _draw_arrows(ax, *arrows(legs, MOST_ARROWS // len(ground.tours) + 1), colour, scale)
        named = len(plan.tours) <= _MOST_TRUCKS_NAMED
        label = f"Truck {truck}" if named else None if truck else "Trucks"
        line, stops = np.vstack(legs), np.cumsum([0, *map(len, legs)]).clip(1) - 1
        style: dict[str, object] = {
            "color": colour,
            "linewidth": 0.5 + 1.5 * scale,
            "markersize": 5 * scale,
        }
        style["dashes"] = figures.truck_dashes(truck) or (None, None)
        ax.plot(*line.T, "o-", markevery=stops.tolist(), label=label, zorder=2, **style)
        if not named and len(plan.tours) <= _MOST_TRUCKS_TAGGED:  # the colours repeat
            farthest = max(points[list(tour)], key=lambda point: np.hypot(*(point - points[0])))
            tag = {"boxstyle": "round", "fc": "white", "ec": colour}
            ax.text(*farthest, str(truck), ha="center", va="center", bbox=tag, zorder=6)
    largest = max((len(mission.drones) for mission in plan.missions), default=0)
    for size in sorted({figures.formation_class(len(mission.drones)) for mission in plan.missions}):
        own = [m.customer for m in plan.missions if figures.formation_class(len(m.drones)) == size]
        flown, (colour, marker) = points[own], figures.formation_style(size)
        spokes = np.vstack([part for node in own for part in (ground.ways[node], (np.nan, np.nan))])
        ax.plot(*spokes.T, color=colour, linewidth=scale, alpha=0.15 + 0.55 * scale, zorder=1)
        style = {
            "color": colour,
            "markersize": 2 + 6 * scale,
            "mec": figures.INK,
            "mew": 0.6 * scale,
        }
        ax.plot(*flown.T, marker, label=figures.formation_label(size, largest), zorder=3, **style)

    if missed := unserved(result.instance, result.plan):
        label = unserved_label(result)
        ax.plot(*points[missed].T, "x", color="black", markersize=9, mew=2, label=label, zorder=4)
    ax.plot(*points[0], "*", color="black", mec="white", markersize=18, label="Depot", zorder=5)
    _label_places(ax, result, ground)
    mark_stops(ax, range(1, len(points)), points[1:].tolist(), 4 + 8 * scale)
    figures.legend_above(ax)
    fit_fonts(ax)
    return ax


def unserved_label(result: Result) -> str:
    is_meant = unserved(result.instance, result.plan) == list(result.plan.left_over)
    return "Left over" if is_meant else "Not served"


def _frame(ax: Axes, ground: Ground, geographic: bool, in_km: bool) -> None:
    ax.margins(0.06)
    ax.set_aspect(ground.stretch, adjustable="datalim")
    if geographic:
        ax.set(xlabel="Longitude", ylabel="Latitude")
        ax.ticklabel_format(useOffset=False)
    else:
        ax.set(xlabel="x" + " (km)" * in_km, ylabel="y" + " (km)" * in_km)


def _draw_scenery(ax: Axes, ground: Ground) -> None:
    """It has no say in what the axes show."""
    path, patches = figures.matplotlib("path").Path, figures.matplotlib("patches")
    for kind, lines in ground.scenery.items():
        colour, width = figures.SCENERY[kind]
        outline = path.make_compound_path(*map(path, lines))
        style = {"fill": kind == WATER, "color": colour, "linewidth": 0.7 * width, "zorder": 0}
        ax.add_artist(patches.PathPatch(outline, **style)).set_in_layout(False)
    if ground.credit:
        tag = {"boxstyle": "square,pad=0.2", "fc": "white", "ec": "none", "alpha": 0.8}
        style = {"ha": "right", "va": "bottom", "fontsize": 7, "bbox": tag, "zorder": 7}
        ax.text(0.995, 0.006, ground.credit, transform=ax.transAxes, **style)


def _draw_zones(ax: Axes, ground: Ground) -> None:
    """Like the scenery. Those that may be flown over are paler."""
    path, patches = figures.matplotlib("path").Path, figures.matplotlib("patches")
    for zone in ground.zones:
        rings = [path(ring) for rings in zone.polygons for ring in wound(rings)]
        fill = figures.ZONE, 0.07 if zone.overflown else 0.2
        style = {"facecolor": fill, "edgecolor": figures.ZONE, "linewidth": 0.5, "zorder": 0.5}
        ax.add_artist(patches.PathPatch(path.make_compound_path(*rings), **style)).set_in_layout(
            False
        )
    if ground.zones:
        ax.fill([], [], facecolor=(figures.ZONE, 0.2), edgecolor=figures.ZONE, label="Drone zone")


def _draw_arrows(ax: Axes, where: Floats, headings: Floats, colour: str, scale: float) -> None:
    if len(where):
        head = {"headwidth": 4, "headlength": 5, "headaxislength": 4, "pivot": "middle"}
        width = 0.016 + 0.014 * scale
        size = {"units": "inches", "width": width, "scale": 0.2 / width, "scale_units": "inches"}
        ax.quiver(*where.T, *headings.T, color=colour, angles="xy", zorder=2, **head, **size)


def _label_places(ax: Axes, result: Result, ground: Ground) -> None:
    """Those that have room. A large day has only the numbers."""
    labels = labels_of(result, ground, range(1, len(ground.points)))
    if result.instance.customers > _MOST_NAMES:
        labels = [replace(label, name="") for label in labels if label.number]
    ax.autoscale_view()
    ax.apply_aspect()
    frame, per_dot = ax.get_window_extent(), 72 / ax.figure.dpi / _POINTS_PER_PIXEL
    dots = (ax.transData.transform(ground.points) - (frame.x0, frame.y1)) * (1, -1)
    find_room(labels, dots * per_dot, frame.size * per_dot, [0])
    for label in labels:
        if label.side is not None:
            across, down, leftwards = SIDES[label.side]
            ax.annotate(
                label.number + label.name * (label.name_level < NEVER),
                ground.points[label.nodes[0]],
                (_POINTS_PER_PIXEL * across, -_POINTS_PER_PIXEL * down),
                textcoords="offset points",
                ha=_ALIGNMENTS[leftwards],
                va="center",
                fontsize=_FONT_POINTS,
                bbox={"boxstyle": "round,pad=0.05", "fc": "white", "ec": "none", "alpha": 0.6},
                parse_math=False,
                in_layout=False,
                zorder=6,
            )
