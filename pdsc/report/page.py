"""One self-contained HTML page. It loads nothing, and runs no script but its map's."""

import base64
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from pdsc import wording
from pdsc.basics.wording import (
    NO_FLY_REASONS,
    certification,
    count,
    driving_text,
    duration,
    hours_and_minutes,
    one_line,
)
from pdsc.instance.wording import fleet_size, unit_of, unpaid_time
from pdsc.plan.costs import driving
from pdsc.plan.launches import depot_needs
from pdsc.report.figures import time_label
from pdsc.report.heights import height_section
from pdsc.report.page_map import PageMap
from pdsc.report.pictures import available_plots, picture
from pdsc.report.stop_lists import stop_lists
from pdsc.result import Result, truck_only
from pdsc_verifier import Violation

_MOST_VIOLATIONS = 200
_SECTIONS = {
    "map": (
        "Map",
        "Each truck's stops are numbered as in its list, and arrows show its direction. Drones "
        "come back the way that they went. <span class=hint>Zoom in for more labels, by wheel, "
        "pinch or the keys + and -, and move by dragging or the arrow keys. Click to single out a "
        "vehicle, and rest the pointer on a stop for its details.</span>",
    ),
    "timeline": (
        "Timeline",
        "White ticks are a truck's stops. Drones that fly together form one block, or blocks "
        "tied by a line. Hatching is waiting, for partners or for a window.",
    ),
    "convergence": (
        "How the run converged",
        "The optimum lies between the two lines.",
    ),
}


def page(result: Result, violations: Sequence[Violation]) -> str:
    instance = result.instance
    title = _text(f"Delivery plan: {instance.name}" if instance.name else "Delivery plan")
    heading = (
        "Stops" if instance.start else time_label("Stops, timed from the start", instance.time_unit)
    )
    maps = None if instance.coordinates is None else PageMap(result)
    script = Path(__file__).with_name("page_map.js").read_text()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    parts = [
        "<!doctype html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        f"<title>{title}</title>",
        f"<style>{Path(__file__).with_suffix('.css').read_text()}</style></head><body>",
        f'<h1>{title}</h1><p class="quiet">{fleet_size(instance)}</p>',
        *(_violations(violations) if violations else _headline(result)),
        *_list(
            "What has changed",
            (f"{who}: {text}" for who, text in wording.vehicle_changes(result).items()),
        ),
        *_list(
            "Left over", (f"{instance.label(c)}: {m.reason}" for c, m in result._obstacles.items())
        ),
        *_plots(result, maps),
        *height_section(result),
        *_list("Customers that no drone can serve", _no_flight(result)),
        *_list("Assumptions", instance.notes),
        f'<h2 class="stops">{_text(heading)}</h2><div class="vehicles">',
        *stop_lists(result, maps),
        "</div>",
        f"<script>{script}</script>" if maps else "",
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _text(text: str) -> str:
    return escape(one_line(text))


def _headline(result: Result) -> Iterator[str]:
    unit = _text(result.instance.time_unit)
    own_unit = _text(unit_of(result.instance, result.objective))
    for_cost = result.objective == "cost"
    makespan = duration(result.makespan, unit)
    bound = duration(result.lower_bound, own_unit, down=True)
    hours = hours_and_minutes(result.makespan, result.instance.time_unit)
    numbers = {"Makespan": f"{makespan} <small>{hours}</small>" if hours else makespan}
    if result.instance.start:
        numbers["Day"] = f"{result.instance.clock(0)} to {result.instance.clock(result.makespan)}"
    cost = {"Cost": duration(result.cost, _text(unit_of(result.instance, "cost")))}
    numbers |= cost if for_cost else {}
    numbers |= {"Lower bound": bound, "Gap": f"{result.gap:.1%}"}
    numbers |= cost if result.instance.has_rates else {}
    numbers |= {"Left over": f"{len(result.plan.left_over):,}"} if result.plan.left_over else {}
    yield '<dl class="figures">'
    yield from (f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in numbers.items())
    driven = driving_text(*driving(result.instance, result.plan), unit)
    flown, ending = len(result.plan.missions), "done" if result.instance.open_tours else "back"
    by_truck = result.instance.customers - flown - len(result.plan.left_over)
    needs = (
        f" At the depot, allow for {depot_needs(result.instance, result.plan)}." if flown else ""
    )
    yield (
        f"</dl><p>Everyone is {ending} after {makespan}. {_text(_verdict(result))} Trucks serve "
        f"{count(by_truck, 'customer')}, and drones {flown:,}. "
        f"Together, the trucks drive {driven}.{needs}</p>"
    )
    if parts := wording.cost_in_parts(result):
        yield f"<p>Of the cost: {_text(parts)}. {unpaid_time(result.instance)}</p>"
    proof = f"Its bound is {certification(result.lower_bound, result.certified_bound, own_unit)}."
    if result.plan.left_over:
        amount, verdict = wording.left_over_amount(result), wording.left_over_verdict(result)
        yield f"<p>Left over: {amount} ({_text(verdict)}).</p>"
        proof += f" That on what is left over is {wording.left_over_certification(result)}."
    yield f'<p class="quiet">The plan has been verified. {proof}</p>'


def _verdict(result: Result) -> str:
    better, spend = ("cheaper", "cost") if result.objective == "cost" else ("faster", "take")
    plan = f"plan with this fleet {wording.scope(result)}".rstrip()
    if result.status == "optimal":
        return f"This plan is optimal: no {plan} is {better}."
    if wording.is_best_in_scope(result):
        return f"No {plan} is {better}."
    if result.lower_bound > 0:
        bound = duration(result.lower_bound, unit_of(result.instance, result.objective), down=True)
        return (
            f"No {plan} can {spend} less than {bound}, "
            f"so a better one could save at most {result.gap:.1%}."
        )
    return "There is no lower bound, so a better plan may exist."


def _violations(violations: Sequence[Violation]) -> Iterator[str]:
    yield '<section class="invalid"><h2>This plan is invalid</h2>'
    yield f"<p>Do not dispatch it. It has {count(len(violations), 'violation')}:</p><ul>"
    yield from (
        f"<li>{_text(violation.message)}</li>" for violation in violations[:_MOST_VIOLATIONS]
    )
    if len(violations) > _MOST_VIOLATIONS:
        yield f"<li>and {len(violations) - _MOST_VIOLATIONS:,} more, which pdsc-verify lists</li>"
    yield "</ul></section>"


def _plots(result: Result, maps: PageMap | None) -> Iterator[str]:
    for name in available_plots(result):
        heading, caption = _SECTIONS[name]
        yield f'<section class="plot" id="{name}"><h2>{heading}</h2><figure>'
        if maps and name == "map":
            yield from maps.overview()
        else:
            svg = picture(result, [name], "svg", titled=False).decode()
            yield f'<svg role="img" aria-label="{heading}"' + svg.partition("<svg")[2]
        yield f"<figcaption>{caption}</figcaption></figure></section>"


def _no_flight(result: Result) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for entry in truck_only(result.instance):
        by_reason.setdefault(NO_FLY_REASONS.get(entry["reason"], entry["reason"]), []).append(
            entry["name"]
        )
    return [f"{why[:1].upper()}{why[1:]}: {', '.join(names)}" for why, names in by_reason.items()]


def _list(heading: str, items: Iterable[str]) -> Iterator[str]:
    if lines := [f"<li>{_text(item)}</li>" for item in items]:
        yield from (f"<h2>{heading}</h2><ul>", *lines, "</ul>")
