"""The timeline, with a row for each truck and each drone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pdsc.basics.clock_times import MINUTES_PER_UNIT, clock_minutes
from pdsc.instance import Instance
from pdsc.plan import Mission
from pdsc.report import figures
from pdsc.report.figures import Axes
from pdsc.report.fonts import fit_fonts
from pdsc.report.hover import mark_stops
from pdsc.report.stops import Stop, drone_stops, truck_stops, weight_text
from pdsc.result import Result

Box = tuple[float, float, int, int]  # from, to, first row, last row

_HALF_ROW = 0.36
_LETTERS_PER_INCH, _CLOCK_TIMES_PER_INCH = 18, 1.6
_MOST_ROW_LABELS = 60
_MOST_DIVIDED_STOPS = 150
_MOST_WINDOWS = 120
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360)  # minutes


def timeline_size(result: Result) -> tuple[float, float]:
    rows = _truck_rows(result) + result.instance.drones
    height = 0.55 if result.instance.day_rules.windows else 0.3
    return 9, 1.3 + min(height * rows, 4 + 0.1 * rows, 10)


def plot_timeline(result: Result, ax: Axes | None = None) -> Axes:
    """Draw who is away when. A formation is one block, or blocks tied by a line."""
    ax = figures.axes_for(ax, timeline_size(result))
    trucks, missions = _truck_rows(result), result.plan.missions
    names = [f"Truck {n}" for n in range(trucks)] + [
        f"Drone {n}" for n in range(result.instance.drones)
    ]
    end = max([result.makespan, *(mission.end for mission in missions)]) or 1

    days = truck_stops(result)
    end = max([end, *(stops[-1].done for stops in days.values())])
    _draw_trucks(ax, result.instance, days, end)
    waits = [
        (s.arrival, s.served, row, row) for row in days for s in days[row] if s.served > s.arrival
    ]
    waits += [
        (last.done, stop.departure, row, row)
        for row, stops in days.items()
        for last, stop in pairwise(stops)
        if stop.departure > last.done
    ]
    flights = {trucks + drone: stops for drone, stops in drone_stops(result).items()}
    waits += [
        (free, stop.departure, row, row)
        for row, stops in flights.items()
        for free, stop in zip([0, *(stop.arrival for stop in stops)], stops, strict=False)
        if stop.departure > free
    ]
    served = [(stop, row) for row, stops in (days | flights).items() for stop in stops if stop.node]
    lowest = {stop.node: (stop, row) for stop, row in served}  # one line for a whole formation
    _draw_windows(ax, result.instance, list(lowest.values()), 1.02 * end)
    mark_stops(ax, [stop.node for stop, _ in served], [(s.served, row) for s, row in served], 9)
    _draw_missions(ax, result, trucks, end)
    readying = [
        (stop.departure, stop.launch, row, row)
        for row, stops in flights.items()
        for stop in stops
        if stop.launch and stop.launch > stop.departure
    ]
    _boxes(
        ax, readying, facecolor="#ffffffaa", edgecolor="#888888", linewidth=0.3, label="Readying"
    )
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
    if past := result.instance.past:
        ax.axvline(past.now, color=figures.INK, linewidth=1, linestyle=":", label="Planned again")
    every = len(names) // _MOST_ROW_LABELS + 1
    ax.set_yticks(range(0, len(names), every), names[::every], fontsize=9 if len(names) < 30 else 7)
    ax.set(xlim=(min([0, *(m.start for m in missions)]), 1.02 * end), ylim=(len(names) - 0.4, -0.6))
    ax.set_xlabel(figures.time_label("Time", result.instance.time_unit), parse_math=False)
    if result.instance.start:
        _show_clock(ax, result.instance, end)
    figures.legend_above(ax, columns=8)
    fit_fonts(ax)
    return ax


def _truck_rows(result: Result) -> int:
    return max(result.instance.trucks, len(result.plan.tours))


def _letters(ax: Axes, share: float) -> int:
    """How many of a label's fit in this share of the width."""
    return int(_LETTERS_PER_INCH * figures.inches_across(ax) * share)


def _draw_trucks(ax: Axes, instance: Instance, days: dict[int, list[Stop]], end: float) -> None:
    for truck, stops in days.items():
        _boxes(
            ax,
            [(stops[0].departure, stops[-1].done, truck, truck)],
            facecolor=figures.truck_colour(truck),
        )
        if len(stops) <= _MOST_DIVIDED_STOPS:
            served = [stop.served for stop in stops if stop.node]
            ax.vlines(served, truck - _HALF_ROW, truck + _HALF_ROW, color="white", linewidth=0.7)
        firsts = [stops[0], *(stop for last, stop in pairwise(stops) if last.activity == "reload")]
        ends = [*(stop.departure for stop in firsts[1:]), stops[-1].done]
        for first, until in zip(firsts, ends, strict=True) if instance.truck_capacity else ():
            text = weight_text(instance, first.load or 0)
            if _letters(ax, (until - first.departure) / end) > len(text) + 1:
                tag = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": "none"}
                ax.text(
                    first.departure + end / 200,
                    truck,
                    text,
                    va="center_baseline",
                    fontsize=7,
                    bbox=tag,
                    zorder=4,
                )
    reloads = [
        (stop.arrival, max(stop.done, stop.arrival + end / 300), truck, truck)
        for truck, stops in days.items()
        for stop in stops
        if stop.activity == "reload"
    ]
    _boxes(ax, reloads, facecolor=figures.INK, label="Reloading")


def _draw_windows(ax: Axes, instance: Instance, served: list[tuple[Stop, int]], end: float) -> None:
    """A line for each window in the gap below its row, with a dot where the customer is served."""
    lines, dots = [], []
    for index, (stop, row) in enumerate(served):
        opens, closes = instance.opening_hours[stop.node]
        if opens or closes < np.inf:
            lane = row + _HALF_ROW + (1 + index % 3) * (1 - 2 * _HALF_ROW) / 4
            lines += [(opens, lane), (min(closes, end), lane), (np.nan, np.nan)]
            dots.append((stop.served, lane))
    if 0 < len(dots) <= _MOST_WINDOWS:
        ax.plot(*np.array(lines).T, color="#555555", linewidth=0.8, label="Window")
        ax.plot(*np.array(dots).T, "o", color=figures.INK, markersize=2)


def _show_clock(ax: Axes, instance: Instance, end: float) -> None:
    start, unit = clock_minutes(instance.start, "start"), MINUTES_PER_UNIT[instance.time_unit]
    least = end * unit / (_CLOCK_TIMES_PER_INCH * figures.inches_across(ax))
    step = next((step for step in _CLOCK_STEPS if step >= least), 60 * math.ceil(least / 60))
    ticks = np.arange(-start % step, 1.02 * end * unit, step) / unit
    ax.set_xticks(ticks, [instance.clock(tick) for tick in ticks.tolist()])
    ax.set_xlabel("Time of day")


def _draw_missions(ax: Axes, result: Result, first_row: int, end: float) -> None:
    missions = result.plan.missions
    crowded = len(missions) > 300
    boxes: dict[int, list[Box]] = defaultdict(list)
    ties: list[tuple[float, float]] = []
    for mission in missions:
        size = figures.formation_class(len(mission.drones))
        blocks = list(_blocks(mission, first_row))
        boxes[size] += blocks
        if len(blocks) > 1:
            ties += [(mission.start, (block[2] + block[3]) / 2) for block in blocks] + [
                (np.nan, np.nan)
            ]
        room = _letters(ax, (mission.end - mission.start) / end) - 1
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
