"""pdsc-verify"""

from __future__ import annotations

import argparse
import dataclasses
import json
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pdsc.basics.wording import count, duration, listing, number
from pdsc.cli import exits, flags
from pdsc.cli.streams import file_or_input, say, tell, warn, write_output

if TYPE_CHECKING:
    from pdsc.result import Result
    from pdsc.verification import Checked

_EXAMPLES = """\
  pdsc-verify solution.json                        a plan carries its own instance
  pdsc-verify solution.json --instance 200-r-e.txt --trucks 2
  pdsc-verify 2023-all.txt --instance 15-r-e.txt   one of ORLab's solutions

exit status: 0 valid, 1 invalid, 2 unusable input, 3 no verdict for another reason
"""
_CAVEAT = "This checks the plan, not the proof of its bound. Flight times are taken as stated."
_CERTIFIED = (
    "This checks the plan and the certificate of its bound. Flight times are taken as stated."
)
_NO_PLAN = "This checks the certificate. Flight times are taken as stated."
_KINDS = {
    None: "a bound of 0, which needs no proof",
    "single": "a single customer that cannot be served in time",
    "forest": "a spanning forest with penalties",
    "legs": "a proof by cases over legs",
    "routes": "a proof by cases over routes",
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = flags.Parser("pdsc-verify", "Check a plan, independently of the solver.", _EXAMPLES)
    add_plan_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    return exits.run_command(parser, _verify, argv)


def add_plan_arguments(parser: flags.Parser) -> None:
    parser.add_argument(
        "plan",
        metavar="PLAN",
        help="a pdsc plan, or a solution in ORLab's formats; - is standard input",
    )
    parser.add_argument(
        "--instance", metavar="FILE", help="judge by this, not by the plan's own instance"
    )
    parser.add_fleet()
    parser.add_reading()


def check_plan(arguments: argparse.Namespace, or_no_plan: bool = False) -> Checked:
    from pdsc.formats.native import ignored_keys
    from pdsc.formats.read_options import ReadOptions
    from pdsc.solver.compiling.notice import on_first_compilation
    from pdsc.verification import check_file
    from pdsc_verifier.claims import unknown_keys

    options, fleet = flags.reading_options(arguments), flags.fleet_options(arguments)
    plan, instance = file_or_input(arguments.plan), None
    arguments.plan = str(plan)
    if arguments.instance is None:
        ReadOptions(**options, **fleet).allow_only_fleet("without --instance")
    else:
        options["replanning"] = True  # the plan may be one that was made again
        instance = flags.read_instance(arguments.instance, **options, **fleet)
    with on_first_compilation(lambda: tell("Compiling the checks, once.")):
        checked = check_file(plan, instance, fleet, _show_progress, or_no_plan=or_no_plan)
    for text in () if instance else ignored_keys(checked.instance.notes):
        warn(f"{arguments.plan}: in its instance: {text}")
    if keys := unknown_keys(checked.document):
        warn(f"{arguments.plan}: unknown keys are not checked: {listing(keys, 10)}")
    return checked


def _show_progress(share: float) -> None:
    tell(f"Checking the certificate: {share:.0%} of its steps are done.")


def _verify(arguments: argparse.Namespace) -> int:
    from pdsc.instance.wording import fleet_size, unit_of
    from pdsc.plan import plain

    checked = check_plan(arguments, or_no_plan=True)
    instance, violations = checked.instance, checked.violations
    note = _CAVEAT if checked.certified_bound is None else _CERTIFIED
    no_plan = checked.certified_bound == math.inf
    note = _NO_PLAN if no_plan else note
    result = None if violations or no_plan else checked.result()
    left_over = list(result.plan.left_over) if result else []
    if arguments.json:
        verdict = {
            "valid": not violations,
            "makespan": None if checked.makespan is None else plain(checked.makespan),
            "cost": None if checked.cost is None else plain(checked.cost),
            **({"cost_parts": checked.cost_parts} if checked.cost_parts else {}),
            "objective": checked.objective,
            "violations": [dataclasses.asdict(violation) for violation in violations],
            "certified_bound": None if no_plan else checked.certified_bound,
            **({"left_over": left_over} if left_over else {}),
            **(
                {}
                if checked.certified_left_over is None
                else {"certified_left_over": checked.certified_left_over}
            ),
            **({"no_plan": True} if no_plan else {}),
            **({} if checked.certified_bound is None else {"certificate": _measures(checked)}),
            "note": note,
        }
        write_output(json.dumps(verdict, indent=1) + "\n")
    elif violations:
        say(f"Invalid: {arguments.plan} has {count(len(violations), 'violation')}.")
        for violation in violations:
            say(f"- {violation}")
    elif no_plan:
        say(f"Certified: no plan exists for {fleet_size(instance)}.")
        say(_certificate_line(checked))
        say(note)
    else:
        cost = f", cost {duration(checked.cost or 0, unit_of(instance, 'cost'))}"
        cost *= instance.has_rates or checked.objective == "cost"
        say(
            f"Valid: {count(instance.customers - len(left_over), 'customer')} served with "
            f"{count(instance.trucks, 'truck')} and {count(instance.drones, 'drone')}, "
            f"makespan {duration(checked.makespan or 0, instance.time_unit)}{cost}."
        )
        assert result
        unit = unit_of(instance, checked.objective)
        for line in (*_particulars(checked, result), *_bounds(checked, result, unit), note):
            say(line)
    return exits.FAILED if violations else exits.DONE


def _particulars(checked: Checked, result: Result) -> Iterator[str]:
    from pdsc import wording
    from pdsc.instance.wording import moment_text

    if parts := checked.cost_parts:
        yield f"Its parts: {', '.join(f'{name} {number(paid)}' for name, paid in parts.items())}."
    if past := checked.instance.past:
        now, kept = moment_text(checked.instance, past.now), count(len(past.customers), "parcel")
        yield f"Planned again at {now}: only the {kept} that it keeps left before then."
    if result.plan.left_over:
        yield f"Left over, as the instance allows: {wording.left_over_amount(result)}."
        measure = "fewer than" if checked.instance.priorities is None else "a priority below"
        if certified := checked.certified_left_over or 0:
            yield f"Certified: no plan leaves {measure} {number(certified, down=True)} over."
        if (stated := result.left_over_bound) > certified:
            yield f"That no plan leaves {measure} {number(stated, down=True)} over is only stated."


def _bounds(checked: Checked, result: Result, unit: str) -> Iterator[str]:
    from pdsc import wording

    certified, plans = checked.certified_bound, f"no plan {wording.scope(result)}".rstrip()
    if certified is not None:
        verdict = "Certified optimal" if checked.certified_optimal else "Certified"
        beats = "costs less than" if checked.objective == "cost" else "ends before"
        yield f"{verdict}: {plans} {beats} {duration(certified, unit, down=True)}."
        yield _certificate_line(checked)
    if (stated := checked.document.get("lower_bound") or 0) > (certified or 0):
        yield f"The bound of {duration(stated, unit, down=True)} is only stated, not certified."


def _measures(checked: Checked) -> dict[str, Any]:
    """Only of what the checker has read."""
    certificate = checked.document["certificate"]
    kind = certificate["kind"] if checked.certified_bound else None
    counted = ("steps", "rows") if kind in ("legs", "routes") else ()
    size = len(json.dumps(certificate, separators=(",", ":"), default=str))
    return {"kind": kind, **{key: len(certificate[key]) for key in counted}, "bytes": size}


def _certificate_line(checked: Checked) -> str:
    measures = _measures(checked)
    kind = _KINDS[measures.pop("kind")]
    sizes = ", ".join(count(amount, noun.removesuffix("s")) for noun, amount in measures.items())
    return f"The certificate is {kind}: {sizes}."
