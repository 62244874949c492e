"""A verified plan with its bound, and its file."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pdsc.errors import InputError
from pdsc.formats.native import PLAN_FORMAT, instance_to_document, write_document
from pdsc.formats.text.files import PathLike, blaming
from pdsc.formats.text.json_text import Raw, dump_json, json_pieces
from pdsc.instance import Instance, ShapeSource
from pdsc.plan import Plan
from pdsc.plan.costs import cost_of
from pdsc.plan.left_over import obstacles
from pdsc.plan.misfits import Misfit
from pdsc.streets.shapes import Shapes


@dataclass(frozen=True)
class Result:
    """`status` is "optimal" or "feasible". `run` says how the plan and the bound came about.

    `lower_bound`, `status` and `gap` speak of the `objective`: the makespan or the cost.
    A `certificate` lets the verifier check a bound; see `certified_bound`.
    `shapes` are those of the streets, as in the JSON format.

    If the plan leaves customers over, `lower_bound` and `gap` speak of the plans that serve the
    same ones, and no plan leaves less priority over than `left_over_bound`. Then "optimal" means
    that both bounds are met.
    """

    instance: Instance
    plan: Plan
    lower_bound: float
    status: str
    run: Mapping[str, Any]
    certificate: Mapping[str, Any] | None = None
    objective: str = "makespan"
    shapes: Mapping[str, Any] | None = None
    _states_cost: bool = True  # a plan that was stored without one is written back as it was
    left_over_bound: float = 0
    left_over_certificate: Mapping[str, Any] | None = None

    @property
    def certified_bound(self) -> float | None:
        """The certificate's bound, which may be below `lower_bound`."""
        return self.certificate["bound"] if self.certificate else None

    @property
    def makespan(self) -> float:
        return self.plan.makespan

    @functools.cached_property
    def cost(self) -> float:
        """At the instance's rates. Without any, it is the trucks' time on the road."""
        return cost_of(self.instance, self.plan)

    @functools.cached_property
    def _obstacles(self) -> dict[int, Misfit]:
        return obstacles(self.instance, self.plan)

    @functools.cached_property
    def _decoded_shapes(self) -> Shapes | InputError:
        try:
            return Shapes({}, {}) if self.shapes is None else Shapes.from_document(self.shapes)
        except InputError as damage:
            return damage

    @property
    def value(self) -> float:
        """Of the objective."""
        return self.cost if self.objective == "cost" else self.makespan

    @property
    def gap(self) -> float:
        """The share of the value that a better plan could save at the most."""
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    def to_document(self) -> dict[str, Any]:
        """Plain data in the JSON format for plans."""
        return self._document(instance_to_document(self.instance))

    def to_json(self) -> str:
        return dump_json(self._document(_instance_json(self.instance))) + "\n"

    def write(self, path: PathLike) -> None:
        """Save the plan together with its instance. The file is replaced atomically."""
        write_document(path, self._document(_instance_json(self.instance)))

    def _document(self, instance: Any) -> dict[str, Any]:
        plan = self.plan.to_document()
        return {
            "format": PLAN_FORMAT,
            "version": self._version,
            **({"objective": "cost"} if self.objective == "cost" else {}),
            "makespan": plan.pop("makespan"),
            **({"cost": self.cost} if self._states_cost and self.cost < np.inf else {}),
            "lower_bound": self.lower_bound,
            "status": self.status,
            **plan,
            **(self._left_over() if self.plan.left_over else {}),
            "truck_only": truck_only(self.instance),
            "run": dict(self.run),
            "instance": instance,
            **({"certificate": self.certificate} if self.certificate else {}),
            **({} if self.shapes is None else {"shapes": self.shapes}),
        }

    @property
    def _version(self) -> int:
        """The first of the format that can hold it."""
        if self.plan.departures or self.plan.left_over:
            return 3
        return 2 if self.objective == "cost" else 1

    def _left_over(self) -> dict[str, Any]:
        entries = [
            {
                "customer": customer,
                "name": self.instance.label(customer),
                **self.instance.order(customer),
                "rule": rule,
                "reason": why,
            }
            for customer, (rule, _, why) in self._obstacles.items()
        ]
        proof = self.left_over_certificate
        claims = {"left_over": entries, "left_over_bound": self.left_over_bound}
        return claims | ({"left_over_certificate": proof} if proof else {})

    def __repr__(self) -> str:
        bound, status = self.lower_bound, self.status
        cost = f"cost={self.cost}, " if self.objective == "cost" else ""
        left = f", left_over={len(self.plan.left_over)}" if self.plan.left_over else ""
        figures = f"makespan={self.makespan}, {cost}lower_bound={bound}"
        return f"Result({figures}, status={status!r}{left})"


def with_shapes(
    result: Result, source: ShapeSource | None, on_failure: Callable[[str], None] | None = None
) -> Result:
    """A router that fails now costs only the shapes."""
    places = result.instance.coordinates
    if not source or places is None or not np.array_equal(places, source.places):
        return result
    try:
        with blaming(source.name):
            return replace(result, shapes=source.shapes_of(result.plan.tours))
    except InputError as error:
        if on_failure:
            on_failure(f"{error}; the plan is saved without the shapes of its legs")
        return result


def truck_only(instance: Instance) -> list[dict[str, Any]]:
    """The customers that this fleet's drones cannot serve, each with the reason."""
    if not instance.drones:
        return []
    entries = []
    for customer in (np.flatnonzero(np.isinf(instance.flight_times).all(axis=1)) + 1).tolist():
        stated = instance.no_fly_reasons[customer] if instance.no_fly_reasons else ""
        larger_fleet = np.isfinite(instance.drone_times[customer - 1]).any()
        reason = "fleet" if larger_fleet else stated or "stated"
        entries.append({"customer": customer, "name": instance.label(customer), "reason": reason})
    return entries


@functools.lru_cache(maxsize=1)  # a run saves the same instance with every better plan
def _instance_json(instance: Instance) -> Raw:
    return Raw(json_pieces(instance_to_document(instance, arrays=True), indent=" "))
