"""What pdsc-solve says at the end."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pdsc
from pdsc.basics.wording import (
    NO_FLY_REASONS,
    certification,
    count,
    driving_text,
    duration,
    hours_and_minutes,
    number,
)
from pdsc.instance.wording import fleet_size, unit_of
from pdsc.plan.costs import driving
from pdsc.plan.launches import depot_needs
from pdsc.result import truck_only
from pdsc.solver.options import SINGLE_MODELS


def summary(result: pdsc.Result, output: str, interrupted: bool) -> Iterator[str]:
    instance, missions, run = result.instance, result.plan.missions, result.run
    unit, coupled = instance.time_unit, sum(len(mission.drones) > 1 for mission in missions)
    verdict = "optimal" if result.status == "optimal" else f"feasible, gap {result.gap:.2%}"
    yield f"Instance  {instance.name or 'unnamed'}: {fleet_size(instance)}"
    yield from (f"          {note}" for note in instance.notes)
    if "replanned" in run:
        yield f"Changed   since the warm start: {run['replanned']}"
    own_unit, title = unit_of(instance, result.objective), result.objective.capitalize()
    value = duration(result.value, own_unit)
    yield f"{title:10}{value} ({verdict}), found by the {run['found_by']}"
    if result.objective == "cost":
        yield f"Makespan  {duration(result.makespan, unit)}"
    elif instance.has_rates:
        yield f"Cost      {number(result.cost)}"
    if instance.start:
        day = f"{instance.clock(0)} to {instance.clock(result.makespan)}"
        yield f"Day       {day}, {hours_and_minutes(result.makespan, unit)}".rstrip(", ")
    source = f", from the {run['proved_by']}" if run["proved_by"] else ""
    yield f"Bound     {duration(result.lower_bound, own_unit, down=True)}{source}"
    if result.certificate:
        yield f"Proof     {_proof(result, own_unit)}"
    driven = count(instance.customers - len(missions), "customer")
    reloads = sum(tour[1:-1].count(0) for tour in result.plan.tours)
    reloading = f", with {count(reloads, 'reload')}" if reloads else ""
    yield f"Trucks    {driven} on {count(len(result.plan.tours), 'tour')}{reloading}"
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


def _proof(result: pdsc.Result, unit: str) -> str:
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
