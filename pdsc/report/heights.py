"""Each flight's height over the ground, on the way out."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import one_line
from pdsc.instance import Instance
from pdsc.report import figures
from pdsc.result import Result
from pdsc.travel import straight_line

_WIDTH, _HEIGHT = 600, 180
_MOST_SHOWN = 12  # the others are behind a click


class Profile(NamedTuple):
    """A way, with a point for each of its corners and each change of slope."""

    places: Floats
    along: Floats  # metres from the depot
    ground: Floats  # metres above the sea

    @classmethod
    def of(cls, instance: Instance, customer: int) -> "Profile | None":
        air, places = instance.air, instance.coordinates
        if not air or places is None or not air.profiles or not len(air.profiles[customer - 1]):
            return None
        way, (marks, heights) = air.way(customer, places), air.profiles[customer - 1].T
        corners = np.append(0, 1000 * straight_line(way[:-1], way[1:], True).cumsum())
        along = np.append(np.union1d(corners[:-1], marks[marks < corners[-1] - 1]), corners[-1])
        north = np.interp(along, corners, way[:, 0])
        east = np.interp(along, corners, np.unwrap(way[:, 1], period=360))
        east -= 360 * np.rint(east / 360)
        return cls(np.column_stack([north, east]), along, np.interp(along, marks, heights))


def height_section(result: Result) -> Iterator[str]:
    """The highest flight comes first, and all have its scale of heights."""
    instance = result.instance
    found = [(m, Profile.of(instance, m.customer)) for m in result.plan.missions]
    if not instance.air or not (flights := [(m, profile) for m, profile in found if profile]):
        return
    altitude, grounds = instance.air.altitude_m, np.hstack([own.ground for _, own in flights])
    top, span = grounds.max() + altitude, max(np.ptp(grounds) + altitude, 1)
    flights.sort(key=lambda flight: -flight[1].ground.max())
    yield '<section id="heights"><h2>Flights over the ground</h2>'
    yield (
        f'<p class="quiet">Each way from the depot to the door, {altitude:g} m above the ground. '
        f'Heights are above the sea.</p><div class="heights">'
    )
    for number, (mission, (_, along, ground)) in enumerate(flights):
        if number == _MOST_SHOWN:
            yield f"</div><details><summary>{len(flights) - number:,} more</summary>"
            yield '<div class="heights">'
        across = 4 + (_WIDTH - 8) * along / max(along[-1], 1)
        low, high = (4 + 0.85 * _HEIGHT * (top - ground - up) / span for up in (0, altitude))
        land = f"M4 {_HEIGHT}L{_points(across, low)}V{_HEIGHT}z"
        flight = f"M4 {low[0]:.0f}L{_points(across, high)}V{low[-1]:.0f}"
        colour, _ = figures.formation_style(len(mission.drones))
        yield (
            f'<figure><svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="Height profile">'
            f'<path class="land" d="{land}"/><path class="aloft" stroke="{colour}" d="{flight}"/>'
            f"</svg><figcaption><b>{escape(one_line(instance.label(mission.customer)))}</b>: "
            f"{along[-1] / 1000:.1f} km, from {ground[0]:,.0f} to {ground[-1]:,.0f} m, "
            f"flying up to {ground.max() + altitude:,.0f} m</figcaption></figure>"
        )
    yield "</div>" + "</details>" * (len(flights) > _MOST_SHOWN) + "</section>"


def _points(across: Floats, down: Floats) -> str:
    return " ".join(f"{x:.0f} {y:.0f}" for x, y in zip(across, down, strict=True))
