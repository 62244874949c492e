"""A plan as one self-contained HTML page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from pdsc import wording
from pdsc.basics.wording import brief, certification, count, driving_text, hours_and_minutes
from pdsc.instance.wording import brief_time, brief_value, fleet_size, unit_of, unpaid_time
from pdsc.plan.costs import driving
from pdsc.plan.launches import depot_needs
from pdsc.report import markup
from pdsc.report.heights import height_section
from pdsc.report.markup import bullets, text
from pdsc.report.not_flown import Grounded, not_flown
from pdsc.report.page_finder import finder
from pdsc.report.page_map import PageMap
from pdsc.report.pictures import available_plots, picture
from pdsc.report.stop_lists import sheet_links, stop_lists
from pdsc.result import Result
from pdsc_verifier import Violation

_MOST_VIOLATIONS = 200
_MOST_UNFOLDED = 15  # parcels that do not fly for one cause
_SECTIONS = {
    "map": (
        "Map",
        "Each truck's stops are numbered as on its sheet, and arrows show its direction. Drones "
        "come back the way that they went. <span class=hint>Zoom in for more labels: pinch, turn "
        "the wheel with Ctrl held, or press + and -. Tap a stop for its details, or step through "
        "the stops with N and P. Tap a line to single out its vehicle. Escape shows all again."
        "</span>",
    ),
    "timeline": (
        "Timeline",
        "The ticks across a truck's bar are its stops. Drones that fly together form one block, "
        "or blocks tied by a line. Hatching is waiting, for partners or for a window.",
    ),
    "convergence": (
        "How the run converged",
        "The optimum lies between the two lines.",
    ),
}


def page(result: Result, violations: Sequence[Violation]) -> str:
    instance = result.instance
    maps = None if instance.coordinates is None else PageMap(result)
    grounded = {} if violations else not_flown(result)
    changes = (f"{who}: {what}" for who, what in wording.vehicle_changes(result).items())
    left_over = (f"{instance.label(c)}: {m.reason}" for c, m in result._obstacles.items())
    body = [
        f'<p class="quiet">{fleet_size(instance)}</p>',
        *sheet_links(result),
        *(_violations(violations) if violations else _headline(result)),
        *bullets("What has changed", changes),
        *bullets("Left over", left_over),
        *finder(result, grounded),
        *_plots(result, maps),
        *height_section(result),
        *_not_flown(result, grounded),
        *bullets("Assumptions", instance.notes),
        '<h2 class="stops">Sheets</h2>',
        *stop_lists(result, maps, is_valid=not violations),
    ]
    title = f"Delivery plan: {instance.name}" if instance.name else "Delivery plan"
    scripts = ["page_finder.js", "page_map.js"] if maps else ["page_finder.js"]
    return markup.document(title, body, ["page.css"], scripts, table_rem=60)


def _headline(result: Result) -> Iterator[str]:
    instance, plan = result.instance, result.plan
    yield '<dl class="figures">'
    yield from (f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in _figures(result))
    yield "</dl>"
    flown, ending = len(plan.missions), "done" if instance.open_tours else "back"
    said = [f"Everyone is {ending} after {brief_time(instance, result.makespan)}."]
    if result.objective == "cost":
        said.append("That is the time of the cheapest plan that was found, and not the earliest.")
    by_truck = count(instance.customers - flown - len(plan.left_over), "customer")
    driven = driving_text(*driving(instance, plan), instance.time_unit, brief)
    said += [_verdict(result), f"Trucks serve {by_truck}, and drones {flown:,}."]
    said.append(f"Together, the trucks drive {driven}.")
    if flown:
        said.append(f"At the depot, allow for {depot_needs(instance, plan)}.")
    yield f"<p>{text(' '.join(said))}</p>"
    if parts := wording.cost_in_parts(result):
        yield f"<p>Of the cost: {text(parts)}. {unpaid_time(instance)}</p>"
    unit = unit_of(instance, result.objective)
    proof = (
        f"Its bound is {certification(result.lower_bound, result.certified_bound, unit, brief)}."
    )
    if plan.left_over:
        amount, verdict = wording.left_over_amount(result), wording.left_over_verdict(result)
        yield f"<p>Left over: {amount} ({text(verdict)}).</p>"
        proof += f" That on what is left over is {wording.left_over_certification(result)}."
    yield f'<p class="quiet">The plan has been verified. {text(proof)}</p>'


def _figures(result: Result) -> Iterator[tuple[str, str]]:
    instance, for_cost = result.instance, result.objective == "cost"
    hours = hours_and_minutes(result.makespan, instance.time_unit)
    makespan = text(brief_time(instance, result.makespan))
    cost = text(brief_value(instance, "cost", result.cost))
    yield "Makespan", f"{makespan} <small>{hours}</small>" if hours else makespan
    if instance.start:
        yield "Day", f"{instance.clock(0)} to {instance.clock(result.makespan)}"
    if for_cost:
        yield "Cost", cost
    yield "Lower bound", text(_bound(result))
    yield "Gap", f"{result.gap:.1%}"
    if instance.has_rates and not for_cost:
        yield "Cost", cost
    if result.plan.left_over:
        yield "Left over", f"{len(result.plan.left_over):,}"


def _bound(result: Result) -> str:
    """Rounded down, unless it meets the plan, whose figure it then shares."""
    if wording.is_best_in_scope(result):
        return brief_value(result.instance, result.objective, result.value)
    return brief_value(result.instance, result.objective, result.lower_bound, down=True)


def _verdict(result: Result) -> str:
    better, spend = ("cheaper", "cost") if result.objective == "cost" else ("faster", "take")
    plan = f"plan with this fleet {wording.scope(result)}".rstrip()
    if result.status == "optimal":
        return f"This plan is optimal: no {plan} is {better}."
    if wording.is_best_in_scope(result):
        return f"No {plan} is {better}."
    if result.lower_bound > 0:
        return (
            f"No {plan} can {spend} less than {_bound(result)}, "
            f"so a better one could save at most {result.gap:.1%}."
        )
    return "There is no lower bound, so a better plan may exist."


def _violations(violations: Sequence[Violation]) -> Iterator[str]:
    yield '<section class="invalid"><h2>This plan is invalid</h2>'
    yield f"<p>Do not dispatch it. It has {count(len(violations), 'violation')}:</p><ul>"
    yield from (f"<li>{text(found.message)}</li>" for found in violations[:_MOST_VIOLATIONS])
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
            yield from markup.drawing(heading, partial(picture, result, [name], "svg"))
        yield f"<figcaption>{caption}</figcaption></figure></section>"


def _not_flown(result: Result, grounded: Mapping[int, Grounded]) -> Iterator[str]:
    by_cause = defaultdict(list)
    for node, (cause, reason) in grounded.items():
        name = (
            f'<button class="plain" data-node="{node}">{text(result.instance.label(node))}</button>'
        )
        by_cause[cause].append(f"<li>{name}{f': {text(reason)}' * (reason != cause)}</li>")
    if by_cause:
        yield '<section id="not-flown"><h2>Why parcels do not fly</h2>'
        for cause, lines in by_cause.items():
            yield f"<details{' open' * (len(lines) <= _MOST_UNFOLDED)}>"
            yield f"<summary>{markup.sentence(cause)} ({len(lines):,})</summary><ul>"
            yield from (*lines, "</ul></details>")
        yield "</section>"
