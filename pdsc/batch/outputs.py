"""What a batch leaves beside its plans: the table, a summary, and a figure per instance."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from pdsc.basics.wording import count
from pdsc.batch.chart import plot_fleets
from pdsc.batch.fleets import fleet_ranges, share_between_fleets
from pdsc.batch.study import Record, Study
from pdsc.batch.summary import deadline_answers, fleets_without_plan, results_table
from pdsc.errors import InputError
from pdsc.formats.files import PathLike, check_output, write_atomically
from pdsc.report.figures import render


class About(NamedTuple):
    """What a summary says of an instance."""

    time_unit: str
    notes: tuple[str, ...]


class Outputs:
    """Checks at once that its files can be written, and writes them at the end."""

    def __init__(
        self,
        study: Study,
        instances: Mapping[str, About],
        unreadable: Mapping[str, str],
        deadline: float | None,
        inputs: list[PathLike],
    ) -> None:
        self._study, self._instances = study, instances
        self._unreadable, self._deadline = unreadable, deadline
        self._table, self._summary = study.folder / "results.csv", study.folder / "summary.txt"
        self._figures = _figure_paths(study.folder, list(instances))
        for path in (self._table, self._summary):
            check_output(path, inputs)

    def write(self, records: list[Record], complete: bool) -> list[str]:
        """Return the lines of the summary."""
        records = share_between_fleets(self._study, records)
        write_atomically(self._table, results_table(self._study, records, self._unreadable))
        tally = Counter(record.status for record in records) + Counter(failed=len(self._unreadable))
        listed = ", ".join(f"{amount} {status}" for status, amount in tally.items())
        lines = [f"{count(tally.total(), 'case')} in {self._table}: {listed or 'none done'}."]
        if not complete:
            lines.append("Interrupted: run the same command again to do the rest.")
        for label in self._instances if complete else ():
            lines += self._compare(
                label, [record for record in records if record.case.label == label]
            )
        write_atomically(self._summary, "\n".join(lines) + "\n")
        return lines

    def _compare(self, label: str, records: list[Record]) -> Iterator[str]:
        ranges, deadline = fleet_ranges(records), self._deadline
        unit, notes = self._instances[label]
        if deadline is not None or len(ranges) > 1:
            yield from (f"{label}: {note}" for note in notes)
        yield from fleets_without_plan(label, ranges)
        if deadline is not None:
            yield from deadline_answers(label, ranges, deadline, unit)
        if len(ranges) > 1:
            remarks: list[str] = []
            try:
                image = render(
                    lambda figure: plot_fleets(figure.subplots(), label, ranges, deadline, unit),
                    (8, 5),
                    "png",
                    remarks.append,
                )
            except InputError as missing_extra:
                yield f"No figure: {missing_extra}"
            else:
                write_atomically(self._figures[label], image)
                yield f"Makespan against fleet: {self._figures[label]}"
                yield from (f"warning: {remark}" for remark in remarks)


def _figure_paths(folder: Path, labels: list[str]) -> dict[str, Path]:
    stems = [re.sub(r"[^\w-]+", "_", label)[-60:].lower() for label in labels]
    repeated = len(set(stems)) < len(stems)
    return {
        label: folder / f"fleets-{f'{number}-' * repeated}{stem}.png"
        for number, (label, stem) in enumerate(zip(labels, stems, strict=True), 1)
    }
