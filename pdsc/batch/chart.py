"""Makespan or cost against fleet."""

import math
from collections import defaultdict

from pdsc.batch.cases import Fleet
from pdsc.batch.fleets import Range
from pdsc.report import figures
from pdsc.report.figures import Axes

_MARKERS = "osD^vP"


def plot_fleets(
    ax: Axes, title: str, ranges: dict[Fleet, Range], deadline: float | None, measure: str
) -> None:
    """A line per number of trucks. A whisker reaches down to the bound where there is a gap."""
    ax = figures.axes_for(ax, (8, 5))
    by_drones = len({fleet.drones for fleet in ranges}) > 1
    lines = defaultdict(list)
    for fleet, known in ranges.items():
        if math.isfinite(known.value):
            fixed, varied = (
                (fleet.trucks, fleet.drones) if by_drones else (fleet.drones, fleet.trucks)
            )
            lines[fixed, not fleet.coupling].append(
                (varied, known.value, max(known.value - known.lower_bound, 0))
            )
    counts = sorted({fixed for fixed, _ in lines})
    for (fixed, solo), points in sorted(lines.items()):
        sizes, values, gaps = zip(*points, strict=True)
        rank = counts.index(fixed)
        colour, noun = figures.truck_colour(rank), "truck" if by_drones else "drone"
        ax.errorbar(
            sizes,
            values,
            yerr=[gaps, [0] * len(gaps)],
            color=colour,
            marker=_MARKERS[rank % len(_MARKERS)],
            linestyle="--" if solo else "-",
            markerfacecolor="white" if solo else colour,
            elinewidth=0.8,
            label=f"{fixed} {noun}{'s' * (fixed != 1)}{', no coupling' * solo}",
        )
    if deadline is not None:
        ax.axhline(deadline, color="#D55E00", linestyle=":", label="Deadline")
    ax.set(xlabel="Drones" if by_drones else "Trucks", ylim=(0, None))
    ax.set_ylabel(measure, parse_math=False)
    ax.set_title(
        f"{figures.short(title, 40)}: whiskers reach down to the lower bound",
        fontsize=10,
        parse_math=False,
    )
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.grid(axis="y", color=figures.FAINT)
    if lines:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
