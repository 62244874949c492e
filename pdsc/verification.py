"""Plans from objects and files, through the independent verifier."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import pdsc_verifier
from pdsc.basics.waiting import in_background
from pdsc.errors import InputError
from pdsc.formats.native import (
    NO_PLAN_FORMAT,
    PLAN_FORMAT,
    check_format,
    instance_from_document,
    instance_to_document,
    says_no_plan,
)
from pdsc.formats.text.files import PathLike, Source, as_file, blaming, read_text
from pdsc.formats.text.json_text import looks_like_json, parse_json
from pdsc.instance import Instance
from pdsc.plan import Mission, Plan, plain
from pdsc.plan.past import kept_plan
from pdsc.result import Result
from pdsc_verifier import Violation
from pdsc_verifier.certificates import Watch
from pdsc_verifier.claims import Claims
from pdsc_verifier.orlab import judge_orlab
from pdsc_verifier.plan_rules import trespasses
from pdsc_verifier.world import World

_CERTIFICATES = ("certificate", "left_over_certificate")


@dataclass(frozen=True)
class Checked:
    """A plan file, valid or not."""

    instance: Instance
    document: Mapping[str, Any]
    violations: list[Violation]
    makespan: float | None  # as the verifier works it out
    certified_bound: float | None = None
    certified_optimal: bool = False
    cost: float | None = None  # like the makespan
    objective: str = "makespan"
    cost_parts: Mapping[str, float] | None = None
    certified_left_over: float | None = None

    def result(self) -> Result:
        """The plan as an object. Of an invalid one, that is whatever can still be made out."""
        claims = Claims(World(instance_to_document(self.instance, arrays=True)), self.document)
        flights = sorted(claims.flights, key=lambda flight: (flight.start, flight.end))
        missions = tuple(
            Mission(f.customer, tuple(f.drones), plain(f.start), plain(f.end)) for f in flights
        )
        tours = tuple(
            tuple(claims.tours.get(truck, ())) for truck in range(max(claims.tours, default=-1) + 1)
        )
        makespan = (self.makespan if self.violations else claims.makespan) or 0
        departures = tuple(
            tuple(map(plain, claims.departures.get(truck, ()))) for truck in range(len(tours))
        )
        plan = Plan(tours, missions, plain(makespan), departures if claims.departures else ())
        run, certified = self.document.get("run"), self.certified_left_over is not None
        return Result(
            self.instance,
            replace(plan, left_over=tuple(sorted(set(claims.left_over)))),
            plain(claims.lower_bound or 0),
            "invalid" if self.violations else claims.status,
            run if isinstance(run, Mapping) else {},
            None if self.certified_bound is None else self.document["certificate"],
            self.objective,
            self.document.get("shapes"),
            "cost" in self.document or "format" not in self.document,
            plain(claims.left_over_bound),
            self.document["left_over_certificate"] if certified else None,
        )


def verify(instance: Instance, plan: Plan | Result | Mapping[str, Any]) -> list[Violation]:
    """Every rule that a plan breaks. A bound is checked only if the plan has a certificate."""
    document: Any = plan
    if isinstance(plan, Result):
        document = plan.plan.to_document() | {
            "objective": plan.objective,
            "cost": _stated_cost(instance, plan),
            "lower_bound": plan.lower_bound,
            "status": plan.status,
            "certificate": plan.certificate,
            "left_over_bound": plan.left_over_bound,
            "left_over_certificate": plan.left_over_certificate,
        }
        instance = _with_past(instance, plan.instance)
    elif isinstance(plan, Plan):
        document = plan.to_document()
    try:
        return _judge(instance_to_document(instance, arrays=True), document, Watch()).violations
    except pdsc_verifier.DocumentError as error:
        raise InputError(str(error)) from None


def _with_past(instance: Instance, own: Instance) -> Instance:
    """A list cannot say what had left when a plan was made again, so the plan's own does."""
    if instance.past or not own.past or instance.customers != own.customers:
        return instance
    return instance.replace(past=own.past)


def check_ways(instance: Instance) -> None:
    """The solver knows only the flight times, so none of them may be for a way through a zone."""
    if instance.air:
        flown = np.flatnonzero(np.isfinite(instance.flight_times).any(axis=1)) + 1
        world = World(instance_to_document(instance, arrays=True))
        for violation in trespasses(world, flown.tolist()):
            raise InputError(f"{violation}, but has a time in drone_times")


def check_past(instance: Instance) -> None:
    if instance.past:
        for violation in (v for v in verify(instance, kept_plan(instance)) if v.kind != "unserved"):
            raise InputError(f"what has left already breaks a rule of this day: {violation}")


def _judge(instance: Mapping[str, Any], plan: Any, watch: Watch) -> Any:
    if not (isinstance(plan, Mapping) and any(map(plan.get, _CERTIFICATES))):
        return pdsc_verifier.judge(instance, plan, watch)
    try:
        return in_background(lambda: pdsc_verifier.judge(instance, plan, watch))
    finally:
        watch.end()  # after Ctrl-C, the check must not go on


def _stated_cost(instance: Instance, result: Result) -> float | None:
    """A plan for the makespan may be tried on another instance, whatever it costs there."""
    if result.objective != "cost" and instance is not result.instance:
        return None
    try:
        return result.cost if result.cost < math.inf else None
    except IndexError:  # an unknown customer, which the verifier will name
        return None


def check_file(
    path: PathLike,
    instance: Instance | None = None,
    fleet: Mapping[str, int] | None = None,
    on_progress: Callable[[float], None] | None = None,
    with_claims: bool = True,
    or_no_plan: bool = False,
) -> Checked:
    """Judge a plan in any format against `instance`, or else against the one that it carries.

    `on_progress` hears which share of a long certificate is checked.
    """
    with blaming(path):
        text = read_text(path)
        try:
            if looks_like_json(text):
                document = parse_json(text)
                if says_no_plan(document) and not or_no_plan:
                    raise InputError("this is the proof that no plan exists; pdsc-verify checks it")
                _check_plan_format(document, instance)
                if instance and _has_past(document):
                    instance = _with_past(instance, instance_from_document(document))
                instance = instance or instance_from_document(document, fleet)
                judged = document if with_claims else _without_claims(document)
                world = instance_to_document(instance, arrays=True)
                verdict = _judge(world, judged, Watch(on_progress))
            elif instance:
                document, verdict = judge_orlab(instance_to_document(instance, arrays=True), text)
            else:
                raise InputError("this is not a pdsc plan; one of ORLab's needs its --instance")
        except pdsc_verifier.DocumentError as error:
            raise InputError(str(error)) from None
    return Checked(instance, document, **vars(verdict))


def _has_past(document: Mapping[str, Any]) -> bool:
    own = document.get("instance")
    return isinstance(own, Mapping) and own.get("version") == 4 and own.get("past") is not None


def _check_plan_format(document: Any, instance: Instance | None) -> None:
    """What `Plan.to_document` gives has no format, and no instance."""
    if not (isinstance(document, Mapping) and "format" not in document and "tours" in document):
        check_format(document, NO_PLAN_FORMAT if says_no_plan(document) else PLAN_FORMAT)
    elif not instance:
        raise InputError("this plan carries no instance; name one with --instance")


def _without_claims(document: Mapping[str, Any]) -> dict[str, Any]:
    claims, version = {*_CERTIFICATES, "cost"}, {}
    if document.get("objective") == "cost":
        claims |= {"objective", "lower_bound", "status"}
        version = {"version": 1} if document.get("version") == 2 else {}
    return {key: value for key, value in document.items() if key not in claims} | version


def load(path: Source, instance: Instance | None = None) -> Result:
    """Read a saved plan, or its JSON as a dict. One that is not valid is an error."""
    path = as_file(path)
    return _valid_result(path, check_file(path, instance))


def load_plan(path: PathLike, instance: Instance | None = None) -> Result:
    """Like `load`, without its cost and certificate, which need not hold for another day."""
    return _valid_result(path, check_file(path, instance, with_claims=False))


def _valid_result(path: PathLike, checked: Checked) -> Result:
    with blaming(path):
        require_valid(checked.violations)
    return checked.result()


def require_valid(violations: list[Violation]) -> None:
    if violations:
        more = f" (and {len(violations) - 1} more)" if len(violations) > 1 else ""
        raise InputError(
            f"the plan is not valid for this instance and fleet: {violations[0]}{more}"
        )
