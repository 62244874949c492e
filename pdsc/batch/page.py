"""A study as one self-contained page, which opens with its answer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from pdsc.basics.wording import count, money
from pdsc.batch.answers import CHEAPEST_NOT_EARLIEST, Answer
from pdsc.batch.cases import Fleet
from pdsc.batch.chart import charts
from pdsc.batch.days import Day
from pdsc.batch.fleets import in_time, too_slow
from pdsc.batch.summary import why_no_plan
from pdsc.report import markup
from pdsc.report.markup import bullets, text

_FIGURES = "Takes, Longest day, Mean day, Cost, Mean cost, Lower bound, With the vehicles"
_COLUMNS = {"Fleet": "name", "Verdict": "words"} | dict.fromkeys(_FIGURES.split(", "), "")


class Section(NamedTuple):
    day: Day
    answer: Answer | None
    links: Mapping[str, str]  # to plans as pages, by the words of each link
    has_chart: bool


def study_page(sections: Sequence[Section], doubts: Sequence[str], facts: Sequence[str]) -> str:
    """`doubts` say what the first answer does not cover, and `facts` what was run."""
    days = [section.day for section in sections]
    body = [] if sections else [f'<p class="answer">{text(line)}</p>' for line in doubts]
    for number, section in enumerate(sections):
        if number or not section.answer:
            body.append(f"<h2>{text(markup.sentence(section.day.label))}</h2>")
        body += _section(section, () if number else doubts)
    body += [*bullets("Assumptions", _assumptions(days)), *bullets("The runs", facts)]
    title = f"Fleet study: {days[0].label}" if sections and sections[0].answer else "Fleet study"
    return markup.document(title, body, ["study.css"], [], table_rem=44)


def _section(section: Section, doubts: Sequence[str]) -> Iterator[str]:
    day, answer = section.day, section.answer
    winner = answer.fleet if answer else None
    if answer:
        yield '<section class="answer">'
        yield from (f"<p>{text(line)}</p>" for line in (*answer.lines, *doubts))
        for words, path in section.links.items():
            yield f'<p><a href="{escape(quote(path))}">{text(words)}</a></p>'
        yield "</section>"
    for chart in charts(day, winner)[:1] if section.has_chart else ():
        yield from ("<figure>", *markup.drawing(chart.what, chart.svg), "</figure>")
    yield from _table(day, winner)


def _table(day: Day, winner: Fleet | None) -> Iterator[str]:
    def look(fleet: Fleet) -> str:
        return "chosen" if fleet == winner else "" if _will_do(day, fleet) else "unable"

    rows = [(f'class="{look(fleet)}"', _cells(day, fleet, winner)) for fleet in day.values]
    yield from markup.table(_COLUMNS, rows)
    if day.about.objective == "cost":
        yield f'<p class="quiet">{CHEAPEST_NOT_EARLIEST}</p>'


def _cells(day: Day, fleet: Fleet, winner: Fleet | None) -> dict[str, str]:
    about, known = day.about, day.values[fleet]
    verdict = "The answer" if fleet == winner else _verdict(day, fleet)
    cells = {"Fleet": fleet.title, "Verdict": markup.sentence(verdict)}
    if known.value < math.inf:
        cells["Longest day" if day.joined else "Takes"] = about.time(day.times[fleet].value)
        if about.objective == "cost":
            cells["Mean cost" if day.joined else "Cost"] = about.value(known.value)
        elif day.joined:
            cells["Mean day"] = about.value(known.value)
        cells["Lower bound"] = about.value(known.least, down=not known.optimal)
    if day.prices and day.costs[fleet].value < math.inf:
        cells["With the vehicles"] = f"{money(day.costs[fleet].value)} a day"
    return {title: text(cell) for title, cell in cells.items()}


def _will_do(day: Day, fleet: Fleet) -> bool:
    return in_time(
        day.times[fleet].value, math.inf if day.about.deadline is None else day.about.deadline
    )


def _verdict(day: Day, fleet: Fleet) -> str:
    if _will_do(day, fleet):
        return "will do"
    if day.joined:
        failing = [own.label for own in day.joined if not _will_do(own, fleet)]
        days = ", ".join(failing) if len(failing) < 4 else count(len(failing), "day")
        proven = too_slow(day.times, fleet, day.about.deadline or math.nextafter(math.inf, 0))
        return f"cannot do {days} (proven)" if proven else f"was not found to do {days}"
    if day.values[fleet].value == math.inf:
        errors = [r.error for r in day.records if r.fleet == fleet and r.lower_bound is None]
        return next(filter(None, errors), why_no_plan(day, fleet))
    proven = too_slow(day.times, fleet, day.about.last_return)
    return "too late (proven)" if proven else "too late, but a better plan may do"


def _assumptions(days: Sequence[Day]) -> Iterator[str]:
    """What holds on all days is said once."""
    single = [day for day in days if not day.joined]
    for note in dict.fromkeys(note for day in single for note in day.about.notes):
        labels = [day.label for day in single if note in day.about.notes]
        yield (
            note
            if len(labels) == sum(bool(day.about.notes) for day in single)
            else f"{', '.join(labels)}: {note}"
        )
    yield from filter(None, dict.fromkeys(day.about.unpaid_time for day in single))
    if single and (prices := single[0].prices):
        each = f"{money(prices.truck)} a day and a drone {money(prices.drone)}"
        yield f"A truck costs {each}, whether it is used or not."
        if not all(day.about.has_rates for day in single):
            yield "Driving and flying count as free; see --truck-cost and --drone-cost."
