"""What the phases of one run share, and the record of what each did."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pdsc.formats.text.files import PathLike
from pdsc.instance import Instance
from pdsc.solver.certification import Proofs
from pdsc.solver.clock import Clock
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.incumbent import Context, Incumbent, Standing
from pdsc.solver.objective import OBJECTIVES, AnyPlan, Objective
from pdsc.solver.options import Options
from pdsc.solver.timing import nearest_neighbour_order


@dataclass
class PhaseRecord:
    name: str
    began: float
    ended: float = math.inf
    standing: Standing | None = None  # at its end
    incumbent: Incumbent | None = None  # if it has one of its own


class Wishes(NamedTuple):
    """What a caller asks of a run, apart from the options that shape its result."""

    stop: threading.Event
    start_up: float  # seconds that a command has spent already; they get half the limit at most
    model_file: PathLike | None
    log: Callable[[str], None] | None
    tell: Callable[[str], None]


class Run:
    context: Context  # the last that a phase has prepared

    def __init__(self, instance: Instance, options: Options, wishes: Wishes) -> None:
        self.instance, self.options, self.wishes, self.stop = instance, options, wishes, wishes.stop
        self.time_limit = options.time_limit - min(wishes.start_up, options.time_limit / 2)
        self.clock, self.assistant = Clock(self.time_limit), Assistant()
        self.order = nearest_neighbour_order(instance, self.stop.is_set)
        self.incumbent = Incumbent(self.clock, OBJECTIVES[options.objective](instance))
        self.proofs = defaultdict[Objective, Proofs](Proofs)
        self.certificate: dict[str, Any] | None = None
        self.leaving: Incumbent | None = None  # of the least priority to leave over
        self.left_over_certificate: dict[str, Any] | None = None
        self.records: list[PhaseRecord] = []

    @property
    def objective_at_hand(self) -> Objective:
        objective = self.incumbent.objective
        lacking = objective.needs_a_plan and not self.incumbent.standing.plan
        return AnyPlan(self.instance) if lacking else objective

    @property
    def leaves_over(self) -> bool:
        plan = self.incumbent.standing.plan
        return bool(plan and plan.left_over)

    @property
    def can_certify(self) -> bool:
        """The checker does not know when vehicles are ready."""
        return self.options.certify and not self.instance.past

    @property
    def is_concluded(self) -> bool:
        """Whether there is a plan, or the proof that there is none."""
        return bool(self.incumbent.standing.plan) or self.incumbent.standing.bound == math.inf
