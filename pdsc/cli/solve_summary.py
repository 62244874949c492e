"""What pdsc-solve says at the end."""

from collections import Counter
from collections.abc import Iterator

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
from pdsc.result import truck_only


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
        yield f"Proof     {certification(result.lower_bound, result.certified_bound, own_unit)}"
    driven = count(instance.customers - len(missions), "customer")
    reloads = sum(tour[1:-1].count(0) for tour in result.plan.tours)
    reloading = f", with {count(reloads, 'reload')}" if reloads else ""
    yield f"Trucks    {driven} on {count(len(result.plan.tours), 'tour')}{reloading}"
    if instance.drones:
        yield f"Drones    {count(len(missions), 'customer')}, {coupled} of them by formations"
    if reasons := Counter(entry["reason"] for entry in truck_only(instance)):
        listed = ", ".join(
            f"{NO_FLY_REASONS.get(reason, reason)} ({amount})" for reason, amount in reasons.items()
        )
        yield f"No flight {listed}"
    yield f"Driving   {driving_text(*driving(instance, result.plan), unit)}"
    ending = "interrupted after" if interrupted else "after"
    yield f"Saved     {output}, verified, {ending} {run['seconds'] + run['tidy_seconds']:.1f} s"
