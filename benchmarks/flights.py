"""The Liechtenstein day with and without the air's rules. Needs the extras `streets` and `air`."""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pdsc
from benchmarks import common
from benchmarks.suites import DATA
from pdsc.report import figures
from pdsc.report.heights import Profile

_DOCS = Path(__file__).parents[1] / "docs"
_DAY = {"streets": DATA / "streets" / "liechtenstein-latest.osm.pbf", "trucks": 2, "stop_time": 3}
_ZONES = {"zones": DATA / "air" / "swiss-zones-ed318.zip"}
_TERRAIN = {"terrain": DATA / "air" / "N47E009.hgt.zip"}
_RULES: dict[str, dict[str, Any]] = {
    "No drones": {"drones": 0},
    "Straight, level and still": {},
    "Zones": _ZONES,
    "Zones and terrain": _ZONES | _TERRAIN,
    "Zones, terrain and wind": _ZONES | _TERRAIN | {"wind": "8@270"},
}
_VADUZ = {"xlim": (9.495, 9.565), "ylim": (47.1, 47.172)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--save", metavar="NAME", help="write the table, and two pictures in docs")
    arguments = parser.parse_args()
    results = {
        name: pdsc.solve(_day(**rules), time_limit=arguments.time_limit)
        for name, rules in _RULES.items()
    }
    common.show(_table(results), arguments.save)
    if arguments.save:
        _, plain, *_, real = results.values()
        for name, draw, size in (
            ("flights.png", partial(_draw, plain=plain, real=real), (10, 9)),
            ("plan.png", partial(_draw_for_readme, result=real), (11, 5.4)),
        ):
            (_DOCS / name).write_bytes(figures.render(draw, size, "png"))


def _day(**rules: Any) -> pdsc.Instance:
    return pdsc.read(DATA / "streets" / "liechtenstein.csv", **_DAY | {"drones": 4} | rules)


def _table(results: dict[str, pdsc.Result]) -> Iterator[str]:
    """The last columns count what a rule that is left out would forbid."""
    zones, hills = _day(**_ZONES, zone_margin=0).air, _day(**_TERRAIN).air
    assert zones and hills and hills.profiles
    rises = [np.max(ground[:, 1] - ground[:1, 1], initial=0) for ground in hills.profiles]
    titles = "Rules", "Makespan, min", "Bound", "Flights", "Through a zone", "Into the ground"
    yield from common.markdown_table(titles, [])
    for name, result in results.items():
        flown = [mission.customer - 1 for mission in result.plan.missions]
        crossing = sum(len(zones.ways[n]) > 0 for n in flown)
        hitting = sum(rises[n] > hills.altitude_m for n in flown)
        faults = {"zones": crossing, "terrain": hitting}
        cells = ("" if rule in _RULES[name] else count for rule, count in faults.items())
        times = (f"{minutes:.1f}" for minutes in (result.makespan, result.lower_bound))
        yield common.table_row([name, *times, len(flown), *cells])


def _draw_vaduz(ax: Any, result: pdsc.Result) -> None:
    pdsc.plot_map(result, ax)
    for label in [text for text in ax.texts if hasattr(text, "xy")]:
        label.remove()
    ax.get_legend().remove()
    ax.set_adjustable("box")
    ax.set(**_VADUZ)


def _draw_for_readme(figure: Any, result: pdsc.Result) -> None:
    left, right = figure.subplots(1, 2, width_ratios=(2, 3.4))
    _draw_vaduz(left, result)
    left.set(xticks=[], yticks=[], xlabel="", ylabel="")
    left.spines[:].set_visible(True)
    pdsc.plot_timeline(result, right).get_legend().remove()
    figure.legend(
        *left.get_legend_handles_labels(), loc="outside upper center", ncols=8, frameon=False
    )


def _draw(figure: Any, plain: pdsc.Result, real: pdsc.Result) -> None:
    axes = figure.subplot_mosaic("ab;cc", height_ratios=(3.2, 1))
    for ax, result, title in ((axes["a"], plain, "Without"), (axes["b"], real, "With")):
        _draw_vaduz(ax, result)
        ax.set_title(f"{title} the air's rules: {result.makespan:.0f} min")
    figure.legend(*axes["b"].get_legend_handles_labels(), loc="outside upper center", ncols=8)

    profiles = filter(None, (Profile.of(real.instance, m.customer) for m in real.plan.missions))
    _, along, ground = max(profiles, key=lambda profile: profile.ground.max())
    ax = figures.axes_for(axes["c"], (0, 0))
    ax.fill_between(along / 1000, ground, color="#cfc8b8")
    ax.plot(along / 1000, ground + 100, color="#E69F00", label="With the terrain")
    ax.plot(along / 1000, 0 * along + ground[0] + 100, "--", color=figures.INK, label="Without")
    ax.set(xlabel="The highest flight: km from the depot", ylabel="m above the sea", xmargin=0)
    ax.set_ylim(ground.min() - 150)
    ax.legend(frameon=False)


if __name__ == "__main__":
    main()
