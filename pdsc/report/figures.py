"""The look that all figures share, and turning a figure into a file."""

import io
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

from pdsc.basics.wording import one_line
from pdsc.errors import import_extra
from pdsc.report.fonts import fit_fonts
from pdsc.streets.shapes import HIGHWAYS, RIVERS, ROADS, WATER

Axes = Any
Figure = Any

DOTS_PER_INCH = 130
INK, FAINT = "#222222", "#d9d9d9"
# Trucks are cool and drones warm, after the palettes of Okabe and Ito and of Tol. Formations get
# darker with their size and have their own markers, so that no reader needs to tell hues apart.
# From the fifth truck on, dashes help too.
_TRUCKS = ("#0072B2", "#009E73", "#56B4E9", "#332288", "#777777", "#CC79A7", "#8DB600", "#9B4DEB")
_DASHES = ((), (4, 2), (1, 2))  # in widths of the line
_FORMATIONS = ("#F6CE4B", "#E69F00", "#D55E00", "#A82B2B", "#7A1F4F", "#3B0F2E")
_MARKERS = "^sDpHP"
ZONE = "#b0359a"
SCENERY = {  # a colour, and a width in pixels
    WATER: ("#d5e6f2", 0.0),
    RIVERS: ("#c3dbee", 1.5),
    ROADS: ("#dcdad5", 1.2),
    HIGHWAYS: ("#cbc7bf", 2.0),
}


def truck_colour(truck: int) -> str:
    return _TRUCKS[truck % len(_TRUCKS)]


def truck_dashes(truck: int) -> tuple[int, ...]:
    return _DASHES[truck // 4 % len(_DASHES)]


def formation_class(size: int) -> int:
    """Formations from the largest class up are drawn alike."""
    return min(max(size, 1), len(_FORMATIONS))


def formation_style(size: int) -> tuple[str, str]:
    return _FORMATIONS[formation_class(size) - 1], _MARKERS[formation_class(size) - 1]


def formation_label(size: int, largest: int) -> str:
    more = " or more" if size == len(_FORMATIONS) < largest else ""
    return "1 drone" if size == 1 else f"{size}{more} drones"


def time_label(what: str, unit: str) -> str:
    return f"{what} ({short(unit, 12)})" if unit else what


def short(text: str, most: int) -> str:
    """A user's text for a figure: one short line. Draw it with `parse_math=False`."""
    line = one_line(text[: most + 1])
    return line if len(line) <= most else line[: most - 1] + "…"


def matplotlib(part: str) -> ModuleType:
    return import_extra(f"matplotlib.{part}".rstrip("."), "report", "Drawing")


def axes_for(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is None:
        ax = matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def inches_across(ax: Axes) -> float:
    return ax.get_window_extent().width / ax.figure.dpi


def legend_above(ax: Axes, columns: int = 7) -> None:
    columns = columns if inches_across(ax) > 4 else 3
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
        )


def render(
    draw: Callable[[Figure], object],
    size: tuple[float, float],
    kind: str,
    on_warning: Callable[[str], None] | None = None,
) -> bytes:
    """Draw on a new figure, without touching pyplot's state, and return it as PNG or SVG."""
    # A page has a figure in two widths, whose parts must not share their ids.
    settings = {"svg.fonttype": "none", "svg.hashsalt": f"pdsc {size}", "text.usetex": False}
    with matplotlib("").rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # said once below; SVG holds text
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        figure = matplotlib("figure").Figure(figsize=size, layout="constrained")
        draw(figure)
        if kind == "png" and (missing := fit_fonts(figure)) and on_warning:
            on_warning(
                f"no installed font has the letters {short(missing, 12)}, so the PNG shows boxes; "
                "install one such as Noto, or write SVG or HTML"
            )
        image = io.BytesIO()
        blank = (
            dict.fromkeys(("Date", "Creator", "Format", "Type"))
            if kind == "svg"
            else {"Software": None}
        )
        figure.savefig(image, format=kind, dpi=DOTS_PER_INCH, metadata=blank)
        return image.getvalue()
