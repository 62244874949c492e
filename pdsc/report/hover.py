"""The details of a stop, for a pointer that rests on it in an SVG. This needs no script."""

import re
from collections.abc import Sequence
from html import escape

from pdsc.report.figures import Axes
from pdsc.report.stops import stop_details
from pdsc.result import Result

_LINK = re.compile(r'<a xlink:href="#stop-(\d+)"[^>]*>(.*?)</a>', re.DOTALL)
_NEEDLESS = re.compile(r'</?g\b[^>]*>| (clip-path|style)="[^"]*"|\s\s+')


def mark_stops(
    ax: Axes, nodes: Sequence[int], points: Sequence[Sequence[float]], size: float
) -> None:
    """Unseen markers. Links are all that matplotlib can attach to them."""
    if nodes:
        style = {"s": size**2, "c": "#ffffff01", "marker": "s", "linewidths": 0, "zorder": 9}
        markers = ax.scatter(*zip(*points, strict=True), **style)
        markers.set_urls([f"#stop-{node}" for node in nodes])


def with_details(svg: str, result: Result) -> str:
    details = stop_details(result)

    def titled(link: re.Match[str]) -> str:
        text = escape(details.get(int(link[1]), ""))
        return f'<g class="stop"><title>{text}</title>{link[2].strip()}</g>'

    return _LINK.sub(titled, svg)


def with_nodes(svg: str) -> str:
    """For a page, whose script has the details and whose style hides the markers."""
    return _LINK.sub(
        lambda link: f'<g class="stop" data-node="{link[1]}">{_NEEDLESS.sub(" ", link[2])}</g>', svg
    )
