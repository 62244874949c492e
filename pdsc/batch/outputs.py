"""What a batch leaves beside its plans: the table, a summary, a page, and figures."""

import math
import re
import struct
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pdsc.basics.wording import count, spelt_out
from pdsc.batch.answers import answer
from pdsc.batch.cases import Fleet
from pdsc.batch.chart import charts
from pdsc.batch.comparison import LATEX_MARK, latex_tables, method_lines
from pdsc.batch.days import About, Day
from pdsc.batch.fleets import share_between_fleets
from pdsc.batch.methods import Method
from pdsc.batch.money import VehiclePrices
from pdsc.batch.page import Section, study_page
from pdsc.batch.study import Record, Study
from pdsc.batch.summary import day_lines, results_table
from pdsc.errors import InputError
from pdsc.formats.text.files import PathLike, blaming, check_output, write_atomically
from pdsc.report.figures import DOTS_PER_INCH, matplotlib, render
from pdsc.report.page import page

_CHART_INCHES = 8, 5
_MOST_DAYS_SHOWN = 12  # beyond that, a single day gets no chart in the page, and no plan page
_PLAN_PAGE = re.compile(r".*-seed\d+-[0-9a-f]{12}\.html")


class Outputs:
    """Checks at once that its files can be written, and writes them at the end."""

    def __init__(
        self,
        study: Study,
        instances: Mapping[str, About],
        unreadable: Mapping[str, str],
        prices: VehiclePrices | None,
        methods: Sequence[Method],
        inputs: list[PathLike],
    ) -> None:
        self._study, self._instances = study, instances
        self._unreadable, self._prices, self._methods = unreadable, prices, methods
        self._table, self._summary = study.folder / "results.csv", study.folder / "summary.txt"
        self._page, self._latex = study.folder / "study.html", study.folder / "table.tex"
        self._written: set[Path] = set()
        self._stems: dict[str, str] = {}  # of the figures of each day
        for path in (self._table, self._summary, self._page, *[self._latex] * (len(methods) > 1)):
            check_output(path, inputs)

    def write(self, records: list[Record], complete: bool) -> list[str]:
        """Return the lines of the summary."""
        records = share_between_fleets(self._study, records)
        write_atomically(
            self._table, results_table(self._study, records, self._unreadable, self._prices)
        )
        days = list(self._days(records)) if complete else []
        sections = [self._section(day, is_first=day is days[0]) for day in days]
        doubts = list(self._doubts(days, complete))
        facts = [self._tally(records), *self._compare_methods(records)]
        errors = [f"Not read: {error}" for error in self._unreadable.values()]
        html = study_page(sections, doubts, facts + errors)
        write_atomically(self._page, html.encode(errors="backslashreplace"))

        opening = sections[0].answer.lines if sections and sections[0].answer else []
        lines = [*opening, *doubts, *[f"The same as a page: {self._page}"] * bool(opening), *facts]
        for section in sections:
            if section.answer and section is not sections[0]:
                headline, *reasons = section.answer.lines
                lines += [f"{section.day.label}: {headline}", *(f"  {line}" for line in reasons)]
            lines += [*day_lines(section.day), *self._draw(section)]
        text = "".join(f"{spelt_out(line)}\n" for line in lines)
        write_atomically(self._summary, text.encode(errors="backslashreplace"))
        self._remove_outdated()
        return lines

    def _days(self, records: list[Record]) -> Iterator[Day]:
        """For each method, all days together come before the single ones."""
        groups: dict[Method, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for record in records:
            groups[record.case.method][record.case.label].append(record)
        everyone = f"all {len(self._instances):,} days"
        stems = _figure_stems([*self._instances, everyone])
        for method, runs in groups.items():
            title = method.title(self._methods) if len(self._methods) > 1 else ""
            by, suffix = f" ({title})" * bool(title), re.sub(r"\W+", "-", title and f" {title}")
            self._stems |= {label + by: stem + suffix for label, stem in stems.items()}
            days = []
            for label, own in runs.items():
                about = self._instances[label]
                about = about if method == self._methods[0] else about._replace(notes=())
                days.append(Day.of(label + by, about, own, self._prices))
            joined = Day.together(everyone + by, days) if len(days) > 1 else None
            yield from [joined, *days] if joined and joined.has_question else days

    def _doubts(self, days: list[Day], complete: bool) -> Iterator[str]:
        """What the answer does not cover."""
        if not complete:
            yield "Interrupted: run the same command again to do the rest."
        if not (days and days[0].has_question):
            return
        if len(self._instances) > 1 and not days[0].joined:
            yield (
                f"This answer is for {days[0].label} alone. The days differ in their fleets, unit "
                "or objective, so they have none together."
            )
        elif len(self._methods) > 1:
            yield f"This answer is by the first method, {self._methods[0].title(self._methods)}."
        if self._unreadable:
            yield f"It leaves out {count(len(self._unreadable), 'day')} that could not be read."

    def _tally(self, records: list[Record]) -> str:
        tally = Counter(
            "proven to have no plan" if r.lower_bound == math.inf else r.status for r in records
        )
        tally += Counter(failed=len(self._unreadable))
        listed = ", ".join(f"{amount} {status}" for status, amount in tally.items())
        return f"{count(tally.total(), 'case')} in {self._table}: {listed or 'none done'}."

    def _compare_methods(self, runs: list[Record]) -> Iterator[str]:
        if len(self._methods) > 1:
            records = [run.for_everyone() for run in runs]
            write_atomically(self._latex, latex_tables(records, self._methods))
            yield from method_lines(records, self._methods)
            yield f"The same in LaTeX, case by case: {self._latex}"
            return
        with suppress(OSError, ValueError):  # an earlier command's would no longer fit the table
            if self._latex.read_text(encoding="utf-8").startswith(LATEX_MARK):
                self._latex.unlink()

    def _section(self, day: Day, is_first: bool) -> Section:
        found = answer(day) if day.has_question else None
        is_few = len(self._instances) * len(self._methods) <= _MOST_DAYS_SHOWN
        is_drawn, links = (is_first or is_few) and not _why_no_figures(), {}
        if found and found.fleet and is_drawn:
            for own in (day.joined or [day])[:_MOST_DAYS_SHOWN]:
                words = f"Its plan for {own.label}" if day.joined else "Its plan, with the sheets"
                links[words] = self._plan_page(own, found.fleet)
        return Section(day, found, links, is_drawn)

    def _plan_page(self, day: Day, fleet: Fleet) -> str:
        record = day.record_of(fleet)
        assert record
        path = self._study.folder / "pages" / f"{record.case.name}.html"
        if path not in self._written:
            content = page(self._study.result(record.case), [])
            with blaming(f"cannot write to {path.parent}"):
                path.parent.mkdir(exist_ok=True)
            self._save(path, content)
        return f"pages/{path.name}"

    def _draw(self, section: Section) -> Iterator[str]:
        stem, winner = self._stems[section.day.label], section.answer and section.answer.fleet
        for chart in reversed(charts(section.day, winner)):
            if missing_extra := _why_no_figures():
                yield f"No figure: {missing_extra}"
                return
            path, remarks = self._study.folder / f"{chart.kind}-{stem}.png", list[str]()
            self._save(path, render(chart.draw, _CHART_INCHES, "png", remarks.append))
            yield f"{chart.what} against fleet: {path}"
            yield from (f"warning: {remark}" for remark in remarks)

    def _save(self, path: Path, content: str | bytes) -> None:
        write_atomically(path, content)
        self._written.add(path)

    def _remove_outdated(self) -> None:
        """An earlier command's figures and pages would no longer fit the table."""
        folder = self._study.folder
        figures = [path for kind in ("fleets", "costs") for path in folder.glob(f"{kind}-*.png")]
        pages = [path for path in folder.glob("pages/*") if _PLAN_PAGE.fullmatch(path.name)]
        for path in {*figures, *pages} - self._written:
            with suppress(OSError):
                if path in pages or _has_a_charts_size(path):
                    path.unlink()
        self._study.remove_leftovers()


def _why_no_figures() -> str:
    try:
        matplotlib("")
    except InputError as missing_extra:
        return str(missing_extra)
    return ""


def _has_a_charts_size(path: Path) -> bool:
    """By which it is told from a user's own picture of such a name."""
    with path.open("rb") as picture:
        size = picture.read(24)[16:]
    return size == struct.pack(">II", *(DOTS_PER_INCH * inches for inches in _CHART_INCHES))


def _figure_stems(labels: list[str]) -> dict[str, str]:
    stems = [re.sub(r"[^\w-]+", "_", label)[-60:].lower() for label in labels]
    repeated = len(set(stems)) < len(stems)
    return {
        label: f"{number}-" * repeated + stem
        for number, (label, stem) in enumerate(zip(labels, stems, strict=True), 1)
    }
