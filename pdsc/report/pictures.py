"""The figures that a plan has, alone or stacked in one picture."""

from collections.abc import Callable
from typing import NamedTuple

from pdsc.basics.wording import brief, duration, money
from pdsc.errors import InputError
from pdsc.report.convergence import CONVERGENCE_SIZE, history, plot_convergence
from pdsc.report.figures import Axes, Figure, render, short
from pdsc.report.hover import with_details, with_nodes
from pdsc.report.map import map_size, plot_map
from pdsc.report.timeline import plot_timeline, timeline_size
from pdsc.result import Result


class Plot(NamedTuple):
    draw: Callable[[Result, Axes], Axes]
    size: tuple[float, float]


def available_plots(result: Result) -> dict[str, Plot]:
    plots = {"timeline": Plot(plot_timeline, timeline_size(result))}
    if result.instance.coordinates is not None:
        plots = {"map": Plot(plot_map, map_size(result)), **plots}
    if len(history(result)):
        plots["convergence"] = Plot(plot_convergence, CONVERGENCE_SIZE)
    return plots


def picture(
    result: Result,
    names: list[str] | None,
    kind: str,
    width: float | None = None,
    on_warning: Callable[[str], None] | None = None,
) -> bytes:
    """The named figures, or else all that there are. One with a `width` is for a page."""
    available = available_plots(result)
    for name in set(names or ()) - available.keys():
        lacks = "coordinates" if name == "map" else "record of its run"
        raise InputError(f"there is no {name}: this plan has no {lacks}")
    plots = [available[name] for name in names or available]
    heights = [plot.size[1] for plot in plots]

    def draw(figure: Figure) -> None:
        for plot, part in zip(
            plots,
            figure.subfigures(len(plots), squeeze=False, height_ratios=heights).flat,
            strict=True,
        ):
            plot.draw(result, part.subplots())
        if not width:
            unit = short(result.instance.time_unit, 12)
            makespan = duration(result.makespan, unit, digits=brief)
            if result.objective == "cost" and result.status != "invalid":
                makespan += f", cost {money(result.cost)}"
            status = "INVALID PLAN" if result.status == "invalid" else result.status
            figure.suptitle(
                f"{short(result.instance.name, 40) or 'Plan'}: {makespan}, {status}",
                parse_math=False,
            )

    image = render(draw, (width or plots[0].size[0], sum(heights)), kind, on_warning)
    if kind != "svg":
        return image
    return (with_nodes(image.decode()) if width else with_details(image.decode(), result)).encode()
