"""The map of tours and flights."""

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.report import figures
from pdsc.report.figures import Axes
from pdsc.report.fonts import fit_fonts
from pdsc.report.hover import mark_stops
from pdsc.report.stops import Stop, truck_stops
from pdsc.result import Result

_MOST_LABELS = 40
_MOST_TRUCKS_NAMED = 6
_MOST_NUMBERS = 110
_MOST_ARROWS = 90


def map_size(result: Result) -> tuple[float, float]:
    return (9, 7) if result.instance.customers < 500 else (9, 8.5)


def plot_map(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the tours and flights. Formation sizes differ in marker and shade."""
    instance, plan = result.instance, result.plan
    if instance.coordinates is None:
        raise InputError("a map needs an instance with coordinates")
    ax = figures.axes_for(ax, map_size(result))
    points = _frame(ax, instance.coordinates, instance.geographic, instance.time_unit == "min")
    scale = float(np.clip((60 / max(instance.customers, 1)) ** 0.4, 0.2, 1))

    days = truck_stops(result)
    every = sum(map(len, days.values())) // _MOST_NUMBERS + 1
    for truck, stops in days.items():
        tour = [plan.tours[truck][0], *(stop.node for stop in stops)]
        _draw_direction(
            ax, points[tour], figures.truck_colour(truck), _MOST_ARROWS // len(days) + 1, scale
        )
        if instance.customers > _MOST_LABELS:
            _number_stops(ax, stops, points, every, figures.truck_colour(truck))
        named = len(plan.tours) <= _MOST_TRUCKS_NAMED
        label = f"Truck {truck}" if named else None if truck else "Trucks"
        style = {
            "color": figures.truck_colour(truck),
            "linewidth": 0.5 + 1.5 * scale,
            "markersize": 5 * scale,
        }
        ax.plot(*points[list(tour)].T, "o-", label=label, zorder=2, **style)
        if tour and not named and len(plan.tours) <= _MOST_LABELS:  # the colours repeat
            farthest = max(points[list(tour)], key=lambda point: np.hypot(*(point - points[0])))
            tag = {"boxstyle": "round", "fc": "white", "ec": figures.truck_colour(truck)}
            ax.text(*farthest, str(truck), ha="center", va="center", bbox=tag, zorder=6)
    largest = max((len(mission.drones) for mission in plan.missions), default=0)
    for size in sorted({figures.formation_class(len(mission.drones)) for mission in plan.missions}):
        flown = points[
            [m.customer for m in plan.missions if figures.formation_class(len(m.drones)) == size]
        ]
        colour, marker = figures.formation_style(size)
        spokes = np.stack(np.broadcast_arrays(points[0], flown, np.nan), axis=1).reshape(-1, 2)
        ax.plot(*spokes.T, color=colour, linewidth=scale, alpha=0.15 + 0.55 * scale, zorder=1)
        style = {
            "color": colour,
            "markersize": 2 + 6 * scale,
            "mec": figures.INK,
            "mew": 0.6 * scale,
        }
        ax.plot(*flown.T, marker, label=figures.formation_label(size, largest), zorder=3, **style)

    served = {
        0,
        *(node for tour in plan.tours for node in tour),
        *(m.customer for m in plan.missions),
    }
    if missed := [node for node in range(len(points)) if node not in served]:
        ax.plot(
            *points[missed].T, "x", color="black", markersize=9, mew=2, label="Not served", zorder=4
        )
    ax.plot(*points[0], "*", color="black", mec="white", markersize=18, label="Depot", zorder=5)
    if instance.customers <= _MOST_LABELS:
        _label_places(ax, result, points)
    mark_stops(ax, range(1, len(points)), points[1:].tolist(), 4 + 8 * scale)
    figures.legend_above(ax)
    fit_fonts(ax)
    return ax


def _frame(ax: Axes, coordinates: Floats, geographic: bool, in_km: bool) -> Floats:
    """Set up the axes, and return the nodes' positions on them."""
    ax.margins(0.06)
    if not geographic:
        ax.set(xlabel="x" + " (km)" * in_km, ylabel="y" + " (km)" * in_km)
        ax.set_aspect("equal", adjustable="datalim")
        return coordinates
    latitude, longitude = coordinates.T
    ax.set(xlabel="Longitude", ylabel="Latitude")
    ax.ticklabel_format(useOffset=False)
    ax.set_aspect(1 / max(np.cos(np.radians(latitude[0])), 0.05), adjustable="datalim")
    # Longitudes go on past 180°, so that a map across the date line stays in one piece.
    return np.column_stack([longitude[0] + (longitude - longitude[0] + 180) % 360 - 180, latitude])


def _draw_direction(ax: Axes, path: Floats, colour: str, most: int, scale: float) -> None:
    """An arrowhead on the longest leg of each stretch of the tour."""
    steps = np.diff(path, axis=0)
    lengths = np.hypot(*steps.T)
    stretches = np.array_split(np.arange(len(steps)), min(most, len(steps)))
    legs = [leg for part in stretches if lengths[leg := part[lengths[part].argmax()]]]
    if legs:
        # Off the middle, so that the ways there and back each show their own.
        where, heading = path[legs] + 0.42 * steps[legs], steps[legs] / lengths[legs, None]
        head = {"headwidth": 4, "headlength": 5, "headaxislength": 4, "pivot": "middle"}
        width = 0.016 + 0.014 * scale
        size = {"units": "inches", "width": width, "scale": 0.2 / width, "scale_units": "inches"}
        ax.quiver(*where.T, *heading.T, color=colour, angles="xy", zorder=2, **head, **size)


def _number_stops(ax: Axes, stops: list[Stop], points: Floats, every: int, colour: str) -> None:
    tag = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.75}
    style = {"textcoords": "offset points", "fontsize": 6.5, "color": colour, "bbox": tag}
    for order, stop in enumerate(stops, 1):
        if stop.node and (order % every == 0 or order == 1):
            ax.annotate(str(order), points[stop.node], (2, 3), zorder=6, in_layout=False, **style)


def _label_places(ax: Axes, result: Result, points: Floats) -> None:
    together: dict[tuple[float, float], list[str]] = {}
    days = truck_stops(result).values()
    orders = {stop.node: f"{order}. " for stops in days for order, stop in enumerate(stops, 1)}
    for node, point in enumerate(points[1:].tolist(), 1):
        name = result.instance.label(node)
        name = f"({name})" if name.isdigit() else name  # or it would read as a stop's number
        together.setdefault(tuple(point), []).append(orders.get(node, "") + name)
    for point, names in together.items():
        text = figures.short(", ".join(names), 24)
        ax.annotate(
            text,
            point,
            (0, 6),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            parse_math=False,
            zorder=6,
        )
