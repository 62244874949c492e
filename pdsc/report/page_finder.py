"""The page's search box, and the panel that shows one stop's details."""

import json
from collections.abc import Iterator, Mapping
from html import escape

from pdsc.basics.wording import one_line
from pdsc.report.not_flown import Grounded
from pdsc.report.stops import stop_details
from pdsc.result import Result

_BUTTONS = {
    "map": "Map",
    "timeline": "Timeline",
    "sheet": "Sheet",
    "previous": "Previous",
    "next": "Next",
    "close": "Close",
}


def finder(result: Result, grounded: Mapping[int, Grounded]) -> Iterator[str]:
    """Both are hidden until the script runs."""
    yield (
        '<div class="finder" role="search" hidden><label>Find a stop '
        '<input type="search" placeholder="Name, id or address" autocomplete="off"></label>'
        '<p aria-live="polite"></p></div>'
    )
    stops = json.dumps(_stops(result, grounded), ensure_ascii=False, separators=(",", ":"))
    stops = escape(stops, quote=False).replace("'", "&#39;")
    yield f'<aside id="details" aria-label="Details" data-stops=\'{stops}\' hidden>'
    yield '<p class="lines" aria-live="polite"></p><p class="beside"></p><p>'
    yield from (f'<button value="{key}">{title}</button>' for key, title in _BUTTONS.items())
    yield "</p></aside>"


def _stops(result: Result, grounded: Mapping[int, Grounded]) -> dict[int, dict[str, object]]:
    """`place` is the same for the parcels at one address."""
    instance, details = result.instance, stop_details(result)
    first_at: dict[object, int] = {}
    stops: dict[int, dict[str, object]] = {}
    for node in sorted(details.keys() - {0}):
        why = f"\nNot flown: {one_line(grounded[node].reason)}" if node in grounded else ""
        spot = node if instance.coordinates is None else instance.coordinates[node].tobytes()
        stops[node] = {
            "names": list(map(one_line, [instance.label(node), *instance.order(node).values()])),
            "lines": details[node] + why,
            "place": first_at.setdefault(spot, node),
        }
    return stops
