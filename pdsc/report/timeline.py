"""The timeline, with a row for each truck and each drone."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pdsc.plan import Mission
from pdsc.report import figures
from pdsc.report.figures import Axes
from pdsc.report.fonts import fit_fonts
from pdsc.report.stops import drone_stops, truck_stops
from pdsc.result import Result

Box = tuple[float, float, int, int]  # from, to, first row, last row

_HALF_ROW = 0.4
_LETTERS_ACROSS = 125  # how many letters of a label fit in the whole width
_MOST_ROW_LABELS = 60
_MOST_DIVIDED_STOPS = 150


def timeline_size(result: Result) -> tuple[float, float]:
    rows = _truck_rows(result) + result.instance.drones
    return 9, 1.3 + min(0.3 * rows, 4 + 0.1 * rows, 10)


def plot_timeline(result: Result, ax: Axes | None = None) -> Axes:
    """Draw who is away when. A formation is one block, or blocks tied by a line."""
    ax = figures.axes_for(ax, timeline_size(result))
    trucks, missions = _truck_rows(result), result.plan.missions
    names = [f"Truck {n}" for n in range(trucks)] + [
        f"Drone {n}" for n in range(result.instance.drones)
    ]
    end = max([result.makespan, *(mission.end for mission in missions)]) or 1

    for truck, stops in truck_stops(result).items():
        end = max(end, stops[-1].arrival)
        _boxes(ax, [(0, stops[-1].arrival, truck, truck)], facecolor=figures.truck_colour(truck))
        if len(stops) <= _MOST_DIVIDED_STOPS:
            arrivals = [stop.arrival for stop in stops[:-1]]
            ax.vlines(arrivals, truck - _HALF_ROW, truck + _HALF_ROW, color="white", linewidth=0.7)
    waits = [
        (free, stop.departure, trucks + drone, trucks + drone)
        for drone, stops in drone_stops(result).items()
        for free, stop in zip([0, *(stop.arrival for stop in stops)], stops, strict=False)
        if stop.departure > free
    ]
    _draw_missions(ax, result, trucks, end)
    _boxes(
        ax,
        waits,
        facecolor="#eeeeee",
        edgecolor="#888888",
        hatch="////",
        linewidth=0,
        label="Waiting",
    )

    ax.axvline(result.makespan, color=figures.INK, linewidth=1, linestyle="--", label="Makespan")
    every = len(names) // _MOST_ROW_LABELS + 1
    ax.set_yticks(range(0, len(names), every), names[::every], fontsize=9 if len(names) < 30 else 7)
    ax.set(xlim=(min([0, *(m.start for m in missions)]), 1.02 * end), ylim=(len(names) - 0.4, -0.6))
    ax.set_xlabel(figures.time_label("Time", result.instance.time_unit), parse_math=False)
    figures.legend_above(ax, columns=8)
    fit_fonts(ax)
    return ax


def _truck_rows(result: Result) -> int:
    return max(result.instance.trucks, len(result.plan.tours))


def _draw_missions(ax: Axes, result: Result, first_row: int, end: float) -> None:
    missions = result.plan.missions
    crowded = len(missions) > 300
    boxes: dict[int, list[Box]] = defaultdict(list)
    ties: list[tuple[float, float]] = []
    for mission in missions:
        size, blocks = (
            figures.formation_class(len(mission.drones)),
            list(_blocks(mission, first_row)),
        )
        boxes[size] += blocks
        if len(blocks) > 1:
            ties += [(mission.start, (block[2] + block[3]) / 2) for block in blocks] + [
                (np.nan, np.nan)
            ]
        room = int(_LETTERS_ACROSS * (mission.end - mission.start) / end) - 1
        label = result.instance.label(mission.customer)
        for _, _, top, bottom in blocks if not crowded and room >= min(len(label), 6) else ():
            ax.text(
                (mission.start + mission.end) / 2,
                (top + bottom) / 2,
                figures.short(label, room),
                color=figures.INK if size <= 2 else "white",
                ha="center",
                va="center_baseline",
                fontsize=8,
                parse_math=False,
                in_layout=False,
            )
    largest = max((len(mission.drones) for mission in missions), default=0)
    for size in sorted(boxes):
        style = {
            "facecolor": figures.formation_style(size)[0],
            "edgecolor": "white",
            "linewidth": 0.3 if crowded else 1,
        }
        _boxes(ax, boxes[size], label=figures.formation_label(size, largest), **style)
    if ties:
        width = 0.2 if crowded else 1.0
        ax.plot(
            *np.array(ties).T,
            "o-",
            color=figures.INK,
            linewidth=width,
            markersize=3.5 * width,
            clip_on=False,
        )


def _blocks(mission: Mission, first_row: int) -> Iterator[Box]:
    """One box for each run of neighbouring drones."""
    rows = np.unique(mission.drones) + first_row
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
        yield mission.start, mission.end, int(run[0]), int(run[-1])


def _boxes(ax: Axes, boxes: list[Box], **style: object) -> None:
    """Many boxes as one shape, which keeps large figures small."""
    if boxes:
        start, end, top, bottom = np.array(boxes, float).T
        top, bottom = top - _HALF_ROW, bottom + _HALF_ROW
        corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]]).transpose(
            2, 0, 1
        )
        path = figures.matplotlib("path").Path.make_compound_path_from_polys(corners)
        ax.add_artist(
            figures.matplotlib("patches").PathPatch(path, **{"edgecolor": "none", **style})
        )
