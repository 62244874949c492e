"""One run of a batch, as plain data that can travel to a worker with no shared disk."""

import gc
import hashlib
import json
import math
import re
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from pdsc.basics.wording import count
from pdsc.batch.methods import Method
from pdsc.errors import OUT_OF_MEMORY, InputError, NoPlanError, is_out_of_memory
from pdsc.formats.native import instance_from_document, instance_to_document
from pdsc.formats.text.json_text import dump_json
from pdsc.instance import Instance
from pdsc.instance.formations import first_formations, with_max_formation

_LONG_RUN = 2.0  # seconds


class Fleet(NamedTuple):
    trucks: int
    drones: int
    coupling: bool

    def within(self, other: "Fleet") -> bool:
        """Whether the other fleet can do all that this one can."""
        coupling = self.coupling and self.drones > 1
        return (
            self.trucks <= other.trucks
            and self.drones <= other.drones
            and coupling <= other.coupling
        )

    @property
    def title(self) -> str:
        return f"{self}{'' if self.coupling else ', no coupling'}"

    def __str__(self) -> str:
        return f"{count(self.trucks, 'truck')} and {count(self.drones, 'drone')}"


@dataclass(frozen=True)
class Case:
    label: str  # of the instance
    instance_json: str = field(repr=False)  # one text serves all fleets
    trucks: int
    drones: int
    coupling: bool = True
    options: Mapping[str, Any] = field(default_factory=dict)  # of `pdsc.solve`
    naming_json: str = field(default="", repr=False)  # where that is not `instance_json`
    max_formation: int | None = None
    logged: bool = False  # whether the solver's log comes back too

    @property
    def method(self) -> Method:
        chosen = {key: self.options[key] for key in Method._fields if key in self.options}
        return Method(**chosen, max_formation=self.max_formation)

    @cached_property
    def name(self) -> str:
        """Readable, and different for other data or options, so that runs are never mixed up."""
        identity = [
            self.label,
            self.trucks,
            self.drones,
            self.coupling,
            sorted(self.options.items()),
            *([self.max_formation] if self.max_formation else []),
        ]
        text = json.dumps(identity) + (self.naming_json or self.instance_json)
        digest = hashlib.sha256(text.encode()).hexdigest()
        stem = re.sub(r"[^A-Za-z0-9-]+", "_", self.label)[-60:].strip("_-") or "case"
        fleet = f"t{self.trucks}-d{self.drones}{'' if self.coupling else '-solo'}"
        return f"{stem}-{fleet}-seed{self.options.get('seed', 0)}-{digest[:12]}"

    def name_with(self, notes: tuple[str, ...]) -> str:
        """The name that it would have if its instance had these notes."""
        instance = instance_from_document(json.loads(self.naming_json or self.instance_json))
        return replace(self, naming_json=instance_json(instance.replace(notes=notes))).name

    def instance(self) -> Instance:
        fleet = {"trucks": self.trucks, "drones": self.drones}
        instance = instance_from_document(json.loads(self.instance_json), fleet)
        instance = with_max_formation(instance, self.max_formation)
        return instance if self.coupling else first_formations(instance, 1)


class Outcome(NamedTuple):
    plan_json: str | None = None
    error: str | None = None
    lower_bound: float | None = None  # of a run without a plan
    seconds: float | None = None  # likewise
    log: str = ""
    certified_bound: float | None = None  # infinite where the checker saw that no plan exists


def instance_json(instance: Instance) -> str:
    """The instance without its fleet."""
    return dump_json(instance_to_document(instance) | {"trucks": 1, "drones": 0})


def naming_json(instance: Instance) -> str:
    """Without what changes no plan, so that a study which was made without that goes on."""
    idle: dict[str, Any] = {"turnaround": 0} if instance.turnaround else {}  # it is in the times
    idle |= {key: None for key in ("ids", "addresses") if getattr(instance, key)}
    by_km = instance.truck_cost and instance.truck_cost.per_km
    idle |= {} if instance.truck_distances is None or by_km else {"truck_distances": None}
    return instance_json(instance.replace(**idle)) if idle else ""


def run_case(case: Case, stop: threading.Event | None = None) -> Outcome:
    """Runs on a worker. A failure is an outcome too, so that it costs only its own case."""
    from pdsc.solver import solve

    lines: list[str] = []
    began = time.monotonic()
    try:
        log = lines.append if case.logged else False
        result = solve(case.instance(), **case.options, solver_log=log, stop=stop)
        outcome = Outcome(result.to_json())
    except NoPlanError as error:
        outcome = Outcome(error=str(error), lower_bound=error.lower_bound, seconds=error.seconds)
        outcome = outcome._replace(certified_bound=math.inf if error.certificate else None)
    except InputError as error:
        outcome = Outcome(error=str(error))
    except Exception as error:
        unforeseen = f"{type(error).__name__}: {error}"
        outcome = Outcome(error=OUT_OF_MEMORY if is_out_of_memory(error) else unforeseen)
    if time.monotonic() - began > _LONG_RUN:  # its engines hold large tables, in cycles
        gc.collect()
    return outcome._replace(log="".join(f"{line}\n" for line in lines))
