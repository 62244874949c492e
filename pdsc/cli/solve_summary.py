"""What pdsc-solve says at the end."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pdsc
from pdsc import wording
from pdsc.basics.wording import (
    NO_FLY_REASONS,
    certification,
    count,
    driving_text,
    duration,
    hours_and_minutes,
    listing,
    number,
)
from pdsc.instance.wording import fleet_size, moment_text, unit_of, unpaid_time
from pdsc.plan.costs import driving
from pdsc.plan.launches import depot_needs
from pdsc.result import truck_only
from pdsc.solver.options import SINGLE_MODELS

_MOST_NAMED = 30  # for each cause; the plan and its page have all


def summary(result: pdsc.Result, output: str, interrupted: bool) -> Iterator[str]:
    instance, missions, run = result.instance, result.plan.missions, result.run
    unit, coupled = instance.time_unit, sum(len(mission.drones) > 1 for mission in missions)
    verdict = "optimal" if wording.is_best_in_scope(result) else f"feasible, gap {result.gap:.2%}"
    if result.plan.left_over and result.status != "optimal" and verdict == "optimal":
        verdict = "feasible, the best"
    verdict += " for those who are served" if result.plan.left_over else ""
    yield f"Instance  {instance.name or 'unnamed'}: {fleet_size(instance)}"
    yield from (f"          {note}" for note in instance.notes)
    if "replanned" in run:
        yield f"Changed   since the warm start: {run['replanned']}"
    yield from _changes(result)
    yield from _left_over(result)
    own_unit, title = unit_of(instance, result.objective), result.objective.capitalize()
    value = duration(result.value, own_unit)
    yield f"{title:10}{value} ({verdict}), found by the {run['found_by']}"
    if result.objective == "cost":
        yield f"Makespan  {duration(result.makespan, unit)}"
    elif instance.has_rates:
        yield f"Cost      {number(result.cost)}"
    yield from _titled(
        "Parts", filter(None, [wording.cost_in_parts(result), unpaid_time(instance)])
    )
    if instance.start:
        day = f"{instance.clock(0)} to {instance.clock(result.makespan)}"
        yield f"Day       {day}, {hours_and_minutes(result.makespan, unit)}".rstrip(", ")
    source = f", from the {run['proved_by']}" if run["proved_by"] else ""
    scope = wording.scope(result) and f", for any plan {wording.scope(result)}"
    yield f"Bound     {duration(result.lower_bound, own_unit, down=True)}{source}{scope}"
    if result.certificate:
        yield f"Proof     {_proof(result, own_unit)}"
    if result.left_over_certificate:
        covered = wording.left_over_certification(result)
        yield f"          the bound on what is left over is {covered}"
    driven = count(instance.customers - len(missions) - len(result.plan.left_over), "customer")
    reloads = sum(tour[1:-1].count(0) for tour in result.plan.tours)
    reloading = f", with {count(reloads, 'reload')}" if reloads else ""
    yield f"Trucks    {driven} on {count(sum(map(any, result.plan.tours)), 'tour')}{reloading}"
    if instance.drones:
        yield f"Drones    {count(len(missions), 'customer')}, {coupled} of them by formations"
    if missions:
        yield f"Depot     {depot_needs(instance, result.plan)}"
    if reasons := Counter(entry["reason"] for entry in truck_only(instance)):
        listed = ", ".join(
            f"{NO_FLY_REASONS.get(reason, reason)} ({amount})" for reason, amount in reasons.items()
        )
        yield f"No flight {listed}"
    yield f"Driving   {driving_text(*driving(instance, result.plan), unit)}"
    if run["options"]["model"] in SINGLE_MODELS:
        yield from _hand_over(result, own_unit)
    ending = "interrupted after" if interrupted else "after"
    yield f"Saved     {output}, verified, {ending} {run['seconds'] + run['tidy_seconds']:.1f} s"


def _titled(title: str, lines: Iterable[str]) -> Iterator[str]:
    for number_of_line, line in enumerate(lines):
        yield f"{'' if number_of_line else title:10}{line}"


def _changes(result: pdsc.Result) -> Iterator[str]:
    if past := result.instance.past:
        kept = count(len(past.customers), "parcel")
        lines = [f"{moment_text(result.instance, past.now)}; kept are {kept} that had left by then"]
        lines += [f"{vehicle}: {text}" for vehicle, text in wording.vehicle_changes(result).items()]
        yield from _titled("Now", lines)


def _left_over(result: pdsc.Result) -> Iterator[str]:
    if not result.plan.left_over:
        return
    by_cause, obstacles = defaultdict(list), result._obstacles
    for customer, misfit in obstacles.items():
        by_cause[misfit.cause].append(customer)
    lines = [f"{wording.left_over_amount(result)} ({wording.left_over_verdict(result)})"]
    for cause, own in by_cause.items():
        names = listing(list(map(result.instance.label, own)), _MOST_NAMED)
        lines.append(f"{names}: {cause if len(own) > 1 else obstacles[own[0]].reason}")
    yield from _titled("Left over", lines)


def _proof(result: pdsc.Result, unit: str) -> str:
    if result.instance.past:
        return "stated, not certified: the checker has no rule for a day that has begun"
    certified, again = result.certified_bound or 0, _last_phase(result, "prove again")
    if again and certified > result.lower_bound:
        bound = duration(certified, unit, down=True)
        return f"beside that, a bound of {bound} is certified, from the {again['proved_by']}"
    return certification(result.lower_bound, certified, unit)


def _hand_over(result: pdsc.Result, unit: str) -> Iterator[str]:
    """What a single model began with, and what it added."""
    name = f"the {result.run['options']['model']} model"
    search, model = _last_phase(result, "warm start"), _last_phase(result, "improve and prove")
    start = search or _last_phase(result, "prepare")
    if search:
        found = "found no plan"
        if search["value"] is not None:
            found = f"had {duration(search['value'], unit)} at {search['seconds_to_best']:.2f} s"
            found += "" if search["found_by"] == "search" else f", from the {search['found_by']}"
        yield f"Search    ran for {search['seconds']:.2f} s, and {found}"
    if not (model and start):
        lacking = "gap" if result.status == "optimal" else "time"
        yield f"Model     {name} did not run, as no {lacking} was left"
        return
    if start["value"] is None:
        yield f"Hints     none: {name} started cold"
    else:
        yield f"Hints     {'that' if search else 'the given'} plan became the hints of {name}"
    plan = "found no better plan"
    if model["value"] != start["value"]:
        plan = f"found {duration(model['value'], unit)} at {model['seconds_to_best']:.2f} s"
    bounds = [number(phase["bound"], down=True) for phase in (start, model)]
    bound = "raised the bound from {} to {}".format(*bounds)
    bound = bound if model["bound"] > start["bound"] else f"left the bound at {bounds[0]}"
    yield f"Model     ran for {model['seconds']:.2f} s, {plan}, and {bound}"


def _last_phase(result: pdsc.Result, name: str) -> dict[str, Any] | None:
    return {phase["name"]: phase for phase in result.run["phases"]}.get(name)
