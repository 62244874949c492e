"""One self-contained HTML page. It has no scripts, and loads nothing."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from pdsc.report.figures import time_label
from pdsc.report.pictures import available_plots, picture
from pdsc.report.stops import Stop, vehicle_stops
from pdsc.result import Result, truck_only
from pdsc.wording import NO_FLY_REASONS, certification, count, duration, fleet_size, number
from pdsc_verifier import Violation

_MOST_VIOLATIONS = 200
_NOTHING_BUT_STYLES = "default-src 'none'; style-src 'unsafe-inline'"
_ROWS_PER_TABLE = 30  # so that every column and printed page says whose stops these are
_SECTIONS = {
    "map": (
        "Map",
        "Lines join each truck's stops in order. Flights go straight from the depot and back.",
    ),
    "timeline": (
        "Timeline",
        "White ticks are a truck's stops. Drones that fly together form one block, or blocks "
        "tied by a line. Hatching is time that a drone waits for its partners.",
    ),
    "convergence": (
        "How the run converged",
        "The best possible makespan lies between the two lines.",
    ),
}


def page(result: Result, violations: Sequence[Violation]) -> str:
    instance = result.instance
    title = escape(f"Delivery plan: {instance.name}" if instance.name else "Delivery plan")
    parts = [
        "<!doctype html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_BUT_STYLES}">',
        f"<title>{title}</title>",
        f"<style>{Path(__file__).with_suffix('.css').read_text()}</style></head><body>",
        f'<h1>{title}</h1><p class="quiet">{fleet_size(instance)}</p>',
        *(_violations(violations) if violations else _headline(result)),
        *_plots(result),
        f"<h2>{escape(time_label('Stops, timed from the start', instance.time_unit))}</h2>",
        '<div class="vehicles">',
        *(_stop_tables(result, vehicle, stops) for vehicle, stops in vehicle_stops(result).items()),
        "</div>",
        *_list("Customers that no drone can serve", _no_flight(result)),
        *_list("Assumptions", instance.notes),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _headline(result: Result) -> Iterator[str]:
    unit = escape(result.instance.time_unit)
    makespan, bound = duration(result.makespan, unit), duration(result.lower_bound, unit, down=True)
    numbers = {"Makespan": makespan, "Lower bound": bound, "Gap": f"{result.gap:.1%}"}
    yield '<dl class="figures">'
    yield from (f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in numbers.items())
    if result.status == "optimal":
        verdict = "This plan is optimal: no plan with this fleet is faster."
    elif result.lower_bound > 0:
        verdict = (
            f"No plan with this fleet can take less than {bound}, "
            f"so a better one could save at most {result.gap:.1%}."
        )
    else:
        verdict = "There is no lower bound, so a better plan may exist."
    flown = len(result.plan.missions)
    yield (
        f"</dl><p>Everyone is back after {makespan}. {verdict} Trucks serve "
        f"{count(result.instance.customers - flown, 'customer')}, and drones {flown:,}.</p>"
        '<p class="quiet">The plan has been verified. Its bound is '
        f"{certification(result.lower_bound, result.certified_bound, unit)}.</p>"
    )


def _violations(violations: Sequence[Violation]) -> Iterator[str]:
    yield '<section class="invalid"><h2>This plan is invalid</h2>'
    yield f"<p>Do not dispatch it. It has {count(len(violations), 'violation')}:</p><ul>"
    yield from (
        f"<li>{escape(violation.message)}</li>" for violation in violations[:_MOST_VIOLATIONS]
    )
    if len(violations) > _MOST_VIOLATIONS:
        yield f"<li>and {len(violations) - _MOST_VIOLATIONS:,} more, which pdsc-verify lists</li>"
    yield "</ul></section>"


def _plots(result: Result) -> Iterator[str]:
    for name in available_plots(result):
        svg, (heading, caption) = (
            picture(result, [name], "svg", titled=False).decode(),
            _SECTIONS[name],
        )
        svg = f'<svg role="img" aria-label="{heading}"' + svg.partition("<svg")[2]
        yield f'<section class="plot" id="{name}"><h2>{heading}</h2>'
        yield f"<figure>{svg}<figcaption>{caption}</figcaption></figure></section>"


def _stop_tables(result: Result, vehicle: str, stops: list[Stop]) -> str:
    flies = vehicle.startswith("Drone")
    titles = ["#", "Customer", "Leaves", *(("Back", "With") if flies else ("Arrives",))]
    rows = []
    for order, stop in enumerate(stops, 1):
        cells = [str(order), escape(result.instance.label(stop.node))]
        cells += [_clock(time, result.makespan) for time in (stop.departure, stop.arrival)]
        cells += [", ".join(map(str, stop.partners))] * flies
        rows.append("<tr><td>" + "<td>".join(cells))
    head = "<thead><tr><th>" + "<th>".join(titles) + "</thead>"
    return "\n".join(
        f"<table><caption>{vehicle}{', continued' * bool(first)}</caption>{head}"
        f"{''.join(rows[first : first + _ROWS_PER_TABLE])}</table>"
        for first in range(0, len(rows), _ROWS_PER_TABLE)
    )


def _clock(time: float, makespan: float) -> str:
    return number(round(time, 1) if makespan >= 10 else time)


def _no_flight(result: Result) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for entry in truck_only(result.instance):
        by_reason.setdefault(NO_FLY_REASONS.get(entry["reason"], entry["reason"]), []).append(
            entry["name"]
        )
    return [f"{reason.capitalize()}: {', '.join(names)}" for reason, names in by_reason.items()]


def _list(heading: str, items: Iterable[str]) -> Iterator[str]:
    if lines := [f"<li>{escape(item)}</li>" for item in items]:
        yield from (f"<h2>{heading}</h2><ul>", *lines, "</ul>")
