"""Makespan or cost against fleet."""

import math
from typing import NamedTuple

import numpy as np

from pdsc.basics.wording import count
from pdsc.batch.cases import Fleet
from pdsc.batch.days import Day
from pdsc.batch.fleets import Range
from pdsc.instance.wording import unit_of
from pdsc.report import figures
from pdsc.report.figures import Axes, Figure

_ALARM = "#D55E00"
_GROUP_WIDTH = 0.8  # of a step
_NUMBERS_PER_INCH = 3


class Chart(NamedTuple):
    kind: str  # the first word of its file's name
    label: str
    what: str
    unit: str
    ranges: dict[Fleet, Range]
    deadline: float | None
    winner: Fleet | None

    def svg(self, inches: float) -> bytes:
        return figures.render(self.draw, (inches, 4.2), "svg")

    def draw(self, figure: Figure) -> None:
        """Bars side by side, as lines would hide each other wherever two fleets do equally well."""
        ax = figures.axes_for(figure.subplots(), (8, 5))
        self._draw_bars(ax)
        if self.deadline is not None:
            ax.axhline(self.deadline, color=_ALARM, linestyle="--", label="Deadline")
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
        ax.set_ylabel(figures.time_label(self.what, self.unit), parse_math=False)
        ax.set_title(figures.short(self.label, 36), fontsize=10, parse_math=False)
        ax.grid(axis="y", color=figures.FAINT)
        ax.set_axisbelow(True)
        columns = 4 if figures.inches_across(ax) > 4 else 2
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)

    def _draw_bars(self, ax: Axes) -> None:
        """A group for each number of drones or, if that does not vary, of trucks."""
        by_drones = len({fleet.drones for fleet in self.ranges}) > 1
        along, within = ("drones", "trucks") if by_drones else ("trucks", "drones")
        groups = sorted({getattr(fleet, along) for fleet in self.ranges})
        counts = sorted({getattr(fleet, within) for fleet in self.ranges})
        series = sorted({(getattr(fleet, within), not fleet.coupling) for fleet in self.ranges})
        width, places = _GROUP_WIDTH / len(series), dict[Fleet, float]()
        for rank, (size, solo) in enumerate(series):
            own = [f for f in self.ranges if (getattr(f, within), not f.coupling) == (size, solo)]
            aside = (rank + 0.5) * width - _GROUP_WIDTH / 2
            places |= {fleet: groups.index(getattr(fleet, along)) + aside for fleet in own}
            heights = [np.nan_to_num(self.ranges[fleet].value, posinf=0) for fleet in own]
            style: dict[str, object] = {"hatch": "////", "alpha": 0.75} if solo else {}
            style |= {"color": figures.truck_colour(counts.index(size)), "edgecolor": "white"}
            label = count(size, within[:-1]) + ", no coupling" * solo
            ax.bar([places[fleet] for fleet in own], heights, width, label=label, lw=0.4, **style)
        self._draw_marks(ax, places)
        step = len(groups) // int(_NUMBERS_PER_INCH * figures.inches_across(ax)) + 1
        ax.set_xticks(range(0, len(groups), step), groups[::step])
        ax.set_xlabel(along.capitalize())

    def _draw_marks(self, ax: Axes, places: dict[Fleet, float]) -> None:
        ranges, ink = self.ranges, {"color": figures.INK, "clip_on": False, "zorder": 4}
        if planless := [places[fleet] for fleet in ranges if ranges[fleet].value == math.inf]:
            ax.plot(planless, [0] * len(planless), "x", label="No plan", **ink)
        if gaps := [f for f, known in ranges.items() if known.least < known.value < math.inf]:
            ends = ([ranges[f].least for f in gaps], [ranges[f].value for f in gaps])
            ax.vlines([places[f] for f in gaps], *ends, label="Down to the lower bound", **ink)
        if self.winner:
            star = {"color": _ALARM, "mec": "white", "markersize": 18, "zorder": 5}
            spot = places[self.winner], ranges[self.winner].value
            ax.plot(*spot, "*", label="The answer", **star)


def charts(day: Day, winner: Fleet | None) -> list[Chart]:
    """The first is that by which the `winner` is chosen."""
    about, mean = day.about, ", mean" * bool(day.joined)
    unit = unit_of(about, about.objective)
    if about.deadline is not None and about.objective != "cost":
        what = "Makespan" + ", longest day" * bool(day.joined)
        found = [Chart("fleets", day.label, what, unit, day.times, about.deadline, winner)]
    else:
        what = about.objective.capitalize() + mean
        found = [Chart("fleets", day.label, what, unit, day.values, None, winner)]
    if day.prices:
        what = "Cost a day with the vehicles" + mean
        found.insert(0, Chart("costs", day.label, what, "", day.costs, None, winner))
    return found if len(day.values) > 1 else []
