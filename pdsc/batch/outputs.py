"""What a batch leaves beside its plans: the table, a summary, and a figure per instance."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from pdsc.basics.wording import count, spelt_out
from pdsc.batch.cases import Fleet
from pdsc.batch.chart import plot_fleets
from pdsc.batch.comparison import LATEX_MARK, latex_tables, method_lines
from pdsc.batch.fleets import Range, fleet_ranges, makespan_ranges, share_between_fleets
from pdsc.batch.methods import Method
from pdsc.batch.money import VehiclePrices, cheapest_parts, daily_costs
from pdsc.batch.study import Record, Study
from pdsc.batch.summary import (
    deadline_answers,
    fewest_left_over,
    fleets_without_plan,
    money_answers,
    results_table,
)
from pdsc.errors import InputError
from pdsc.formats.text.files import PathLike, check_output, write_atomically
from pdsc.instance import Instance, ShapeSource
from pdsc.instance.wording import unit_of, unpaid_time
from pdsc.report.figures import render, time_label

_WITH_VEHICLES = "Cost a day with the vehicles"


class About(NamedTuple):
    """What a summary says of an instance."""

    time_unit: str
    notes: tuple[str, ...]
    objective: str
    own_unit: str  # of the objective
    has_rates: bool
    shift: float
    streets: ShapeSource | None
    unpaid_time: str

    @classmethod
    def of(cls, instance: Instance) -> "About":
        aim = instance.objective, unit_of(instance, instance.objective), instance.has_rates
        shift = float(instance.opening_hours[0, 1])
        streets, unpaid = instance._shape_source, unpaid_time(instance)
        return cls(instance.time_unit, instance.notes, *aim, shift, streets, unpaid)


class Outputs:
    """Checks at once that its files can be written, and writes them at the end."""

    def __init__(
        self,
        study: Study,
        instances: Mapping[str, About],
        unreadable: Mapping[str, str],
        deadline: float | None,
        prices: VehiclePrices | None,
        methods: Sequence[Method],
        inputs: list[PathLike],
    ) -> None:
        self._study, self._instances = study, instances
        self._unreadable, self._deadline, self._prices = unreadable, deadline, prices
        self._table, self._summary = study.folder / "results.csv", study.folder / "summary.txt"
        self._stems = _figure_stems(list(instances))
        self._methods, self._latex = methods, study.folder / "table.tex"
        for path in (self._table, self._summary, *[self._latex] * (len(methods) > 1)):
            check_output(path, inputs)

    def write(self, records: list[Record], complete: bool) -> list[str]:
        """Return the lines of the summary."""
        records = share_between_fleets(self._study, records)
        write_atomically(
            self._table, results_table(self._study, records, self._unreadable, self._prices)
        )
        tally = Counter(record.status for record in records) + Counter(failed=len(self._unreadable))
        listed = ", ".join(f"{amount} {status}" for status, amount in tally.items())
        lines = [f"{count(tally.total(), 'case')} in {self._table}: {listed or 'none done'}."]
        if not complete:
            lines.append("Interrupted: run the same command again to do the rest.")
        lines += self._compare_methods([record.for_everyone() for record in records])
        groups = defaultdict(list)
        for record in records if complete else ():
            groups[record.case.label, record.case.method].append(record)
        for (label, method), own in groups.items():
            lines += self._compare_fleets(label, method, own)
        text = "".join(f"{spelt_out(line)}\n" for line in lines)
        write_atomically(self._summary, text.encode(errors="backslashreplace"))
        self._study.remove_leftovers()
        return lines

    def _compare_methods(self, records: list[Record]) -> Iterator[str]:
        if len(self._methods) > 1:
            write_atomically(self._latex, latex_tables(records, self._methods))
            yield from method_lines(records, self._methods)
            yield f"The same in LaTeX, case by case: {self._latex}"
            return
        with suppress(OSError, ValueError):  # an earlier command's would no longer fit the table
            if self._latex.read_text(encoding="utf-8").startswith(LATEX_MARK):
                self._latex.unlink()

    def _compare_fleets(self, label: str, method: Method, records: list[Record]) -> Iterator[str]:
        about, deadline, stem = self._instances[label], self._deadline, self._stems[label]
        notes = [f"{label}: {note}" for note in about.notes if method == self._methods[0]]
        if len(self._methods) > 1:
            label += f" ({method.title(self._methods)})"
            stem += "-" + re.sub(r"\W+", "-", method.title(self._methods))
        leaving = fewest_left_over(records)
        records = [record.for_everyone() for record in records]
        ranges, times = fleet_ranges(records), makespan_ranges(records)
        if deadline is not None or len(ranges) > 1 or self._prices:
            yield from notes
        yield from fleets_without_plan(label, ranges, leaving)
        if deadline is not None:
            yield from deadline_answers(label, times, deadline, about.time_unit)
        what, line = about.objective.capitalize(), None if about.objective == "cost" else deadline
        yield from self._draw(f"fleets-{stem}", label, ranges, what, about.own_unit, line)
        if self._prices:
            deadline = min(math.inf if deadline is None else deadline, about.shift)
            costs = daily_costs(records, times, deadline, self._prices, about.has_rates)
            yield from self._draw(f"costs-{stem}", label, costs, _WITH_VEHICLES, "", None)
            parts = {fleet: cheapest_parts(records, fleet, deadline) for fleet in costs}
            yield from money_answers(label, costs, parts, self._prices, deadline, about.time_unit)
            if not about.has_rates:
                yield "  Driving and flying count as free; see --truck-cost and --drone-cost."
        if about.unpaid_time:
            yield f"  {about.unpaid_time}"

    def _draw(
        self,
        stem: str,
        label: str,
        ranges: dict[Fleet, Range],
        what: str,
        unit: str,
        deadline: float | None,
    ) -> Iterator[str]:
        if len(ranges) < 2:
            return
        path, remarks = self._study.folder / f"{stem}.png", list[str]()
        measure = time_label(what, unit)
        try:
            image = render(
                lambda figure: plot_fleets(figure.subplots(), label, ranges, deadline, measure),
                (8, 5),
                "png",
                remarks.append,
            )
        except InputError as missing_extra:
            yield f"No figure: {missing_extra}"
        else:
            write_atomically(path, image)
            yield f"{what} against fleet: {path}"
            yield from (f"warning: {remark}" for remark in remarks)


def _figure_stems(labels: list[str]) -> dict[str, str]:
    stems = [re.sub(r"[^\w-]+", "_", label)[-60:].lower() for label in labels]
    repeated = len(set(stems)) < len(stems)
    return {
        label: f"{number}-" * repeated + stem
        for number, (label, stem) in enumerate(zip(labels, stems, strict=True), 1)
    }
