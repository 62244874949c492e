"""A folder of plans, one per case, that a later batch picks up where an earlier one stopped."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pdsc.batch.cases import Case, Fleet, Outcome
from pdsc.batch.executors import Executor
from pdsc.errors import InputError
from pdsc.formats import read
from pdsc.formats.native import write_json
from pdsc.formats.text.files import (
    WriteError,
    blaming,
    check_output,
    read_bytes,
    temporary_files,
    write_atomically,
)
from pdsc.instance import ShapeSource
from pdsc.plan.costs import cost_parts
from pdsc.result import Result, with_shapes
from pdsc.verification import load


@dataclass(frozen=True)
class Record:
    """What is known of a case. The plan itself stays on disk: there may be thousands."""

    case: Case
    status: str  # optimal, feasible or failed
    makespan: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    error: str | None = None
    own_makespan: float | None = None  # before anything was taken over from other fleets
    own_lower_bound: float | None = None
    certified_bound: float | None = None
    objective: str | None = None
    cost: float | None = None
    own_cost: float | None = None
    seconds_to_best: float | None = None
    cost_parts: Mapping[str, float] = field(default_factory=dict)
    left_over: int = 0  # customers
    left_over_bound: float = 0
    certified_left_over: float = 0

    @classmethod
    def of(cls, case: Case, result: Result) -> "Record":
        run, makespan, bound = result.run, result.makespan, result.lower_bound
        own = run.get("own_makespan", makespan), run.get("own_lower_bound", bound)
        record = cls(case, result.status, makespan, bound, run.get("seconds"), None, *own)
        return replace(
            record,
            certified_bound=result.certified_bound,
            objective=result.objective,
            cost=result.cost,
            own_cost=run.get("own_cost", result.cost),
            seconds_to_best=run.get("seconds_to_best"),
            cost_parts=cost_parts(result.instance, result.plan),
            left_over=len(result.plan.left_over),
            left_over_bound=result.left_over_bound,
            certified_left_over=(result.left_over_certificate or {}).get("bound") or 0,
        )

    def for_everyone(self) -> "Record":
        """Fleets compare by plans that serve everyone. One that leaves some over has none."""
        if not self.left_over:
            return self
        stated, certified = (
            math.inf if least else 0 for least in (self.left_over_bound, self.certified_left_over)
        )
        return Record(
            self.case,
            "failed",
            None,
            stated,
            self.seconds,
            own_lower_bound=stated,
            certified_bound=certified,
        )

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.case.trucks, self.case.drones, self.case.coupling)

    @property
    def value(self) -> float:
        """Of the objective. Infinite without a plan."""
        value = self.cost if self.objective == "cost" else self.makespan
        return math.inf if value is None else value

    @property
    def own_value(self) -> float:
        return replace(self, makespan=self.own_makespan, cost=self.own_cost).value

    @property
    def proven_value(self) -> float:
        """The bound, without the gap that counts as closed."""
        return self.value if self.status == "optimal" else self.lower_bound or 0


class Study:
    """Workers never see the `streets` of an instance, so a plan gets its shapes here."""

    def __init__(
        self,
        folder: Path,
        streets: Mapping[str, ShapeSource] | None = None,
        on_warning: Callable[[str], None] | None = None,
    ) -> None:
        self.folder, self._streets, self._on_warning = folder, dict(streets or {}), on_warning
        with blaming(f"cannot write to {folder}"):
            (folder / "plans").mkdir(parents=True, exist_ok=True)
        check_output(folder / "plans" / "probe.json")
        self._leftovers = [*temporary_files(folder), *temporary_files(folder / "plans")]
        self._earlier = defaultdict(list)  # plans, by their names without the digest
        for path in (folder / "plans").glob("*.json"):
            self._earlier[path.stem.rpartition("-")[0]].append(path)

    def remove_leftovers(self) -> None:
        """Of a batch that was killed. This comes last, as one that still runs may be writing."""
        for path in self._leftovers:
            with suppress(OSError):
                path.unlink()

    def path(self, case: Case) -> Path:
        return self.folder / "plans" / f"{case.name}.json"

    def result(self, case: Case) -> Result:
        """The saved plan, verified against the case's own instance."""
        return load(self.path(case), case.instance())

    def finished(self, case: Case) -> Record | None:
        """A case counts as done only if its plan is there and valid."""
        if not self.path(case).exists():
            self._adopt(case)
        try:
            return Record.of(case, self.result(case)) if self.path(case).exists() else None
        except InputError:
            return None

    def run(
        self, cases: Sequence[Case], executor: Executor, stop: threading.Event | None = None
    ) -> Iterator[Record]:
        """Run the cases, and save each plan as it arrives. A `WriteError` ends the work."""
        with closing(executor.run(cases, stop or threading.Event())) as outcomes:
            for case, outcome in outcomes:
                yield self._record(case, outcome)

    def _adopt(self, case: Case) -> None:
        """Notes are part of a name, and an earlier release may have worded them otherwise."""
        for path in self._earlier[case.name.rpartition("-")[0]]:
            with suppress(InputError):
                if case.name_with(read(path).notes) == path.stem:
                    write_json(self.path(case), read_bytes(path))

    def _record(self, case: Case, outcome: Outcome) -> Record:
        if outcome.log:
            write_atomically(self.path(case).with_suffix(".log"), outcome.log)
        if not outcome.plan_json:
            bound, seconds = outcome.lower_bound, outcome.seconds
            record = Record(case, "failed", None, bound, seconds, outcome.error)
            return replace(record, own_lower_bound=bound, certified_bound=outcome.certified_bound)
        try:
            # Stored before its shapes are asked for, so that a slow router cannot lose it.
            write_json(self.path(case), outcome.plan_json.encode())
            return Record.of(case, self._with_shapes(case, self.result(case)))
        except WriteError:
            raise
        except InputError as error:
            return Record(case, "failed", error=str(error))

    def _with_shapes(self, case: Case, result: Result) -> Result:
        result = with_shapes(result, self._streets.get(case.label), self._on_warning)
        if result.shapes:
            result.write(self.path(case))
        else:  # a router that is down would hold up every case
            self._streets.pop(case.label, None)
        return result
