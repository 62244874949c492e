"""A study opens with the fleet to buy, what that saves, and how sure it is."""

import math
import re
import sys
from html import unescape
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure

from pdsc.batch.answers import answer
from pdsc.batch.cases import Fleet
from pdsc.batch.chart import Chart
from pdsc.batch.days import About, Day
from pdsc.batch.fleets import Range
from pdsc.batch.money import VehiclePrices

# At 30 km/h a truck needs 20 min for the Mill, 40 for the Pier and 60 for both. A drone flies to
# the Mill and back in 10 min.
MONDAY = [
    ("name", "x", "y", "weight"),
    ("Depot", 0, 0, ""),
    ("Mill", 5, 0, 1),
    ("Pier", -10, 0, 50),
]
TUESDAY = MONDAY[:3]
DRONE = "speed_kmh = 60\npayload_kg = 2\nrange_km = 12\n"


@pytest.fixture
def study(command, write):
    for name, rows in (("monday", MONDAY), ("tuesday", TUESDAY)):
        write(f"{name}.csv", "\n".join(",".join(map(str, row)) for row in rows))
    flags = "--drone", write("drone.toml", DRONE), "--start", "08:00", "--workers", 1

    def study(line, status=0):
        outcome = command("batch", *line.split(), *flags)
        assert outcome[0] == status, outcome[2]
        return Path("study/summary.txt").read_text().splitlines()

    return study


def page():
    return unescape(Path("study/study.html").read_text())


def test_the_page_and_the_summary_open_with_the_same_answer(study):
    lines = study("monday.csv --trucks 1-2 --drones 0-1 --deadline 08:45 --back-by 08:50", status=1)
    assert lines[:4] == [
        "Buy 1 truck and 1 drone: the smallest fleet that is back by 08:45. It takes 40 min.",
        "That saves 1 truck: the smallest fleet without drones that will do has 2.",
        "This is proven: no smaller fleet is back in time.",
        "Some bounds behind this are only stated, not certified; see --certify.",
    ]
    assert "1 proven to have no plan" in lines[5] and "failed" not in lines[5]
    parts = [*lines[:4], "pages/", "<svg", "No plan exists (proven)", "Assumptions", "30 km/h"]
    places = [page().index(part, page().index("<body")) for part in parts]
    assert places == sorted(places) and not re.search(r"src=|<link|<script", page())
    plan = Path("study", re.search('href="(pages/.*?)"', page())[1]).read_text()
    assert "1 truck, 1 drone" in plan and "08:00 to 08:40" in plan


def test_a_claim_of_certificates_needs_some_that_were_checked(study):
    for flags, count in (("--deadline 90", 0), ("--deadline 45 --back-by 08:50 --certify", 2)):
        said = "\n".join(study(f"monday.csv --drones 0-1 {flags}", status=bool(count)))
        assert said.count("certified") == said.count("are certified") == count


@pytest.mark.parametrize("days", ["monday.csv tuesday.csv", "week.xlsx --sheet Mon --sheet Tue"])
def test_several_days_have_one_answer_and_each_its_own(study, days):
    book = openpyxl.Workbook()
    for title, rows in (("Mon", MONDAY), ("Tue", TUESDAY)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("week.xlsx")
    rates = "--truck-cost 1/km --truck-price 20 --drone-price 8"
    lines = study(f"{days} --drones 0-1 --deadline 09:00 {rates}")
    # Monday drives 30 km, or 20 with a drone. Tuesday drives 10, or none.
    assert lines[0].startswith(
        "Buy 1 truck and 1 drone: the cheapest fleet that is back by 09:00 on"
    )
    assert lines[0].endswith("at 38 a day on average.") and "saves 2 a day (5%)" in lines[1]
    assert len(re.findall(r": Buy 1 truck and 1 drone: .* at (48|28) a day", "\n".join(lines))) == 2
    assert page().count("Its plan for") == 2 and "cheapest plans, and not the earliest" in page()


def test_a_study_has_its_page_without_the_extra_for_drawing(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    lines = study("monday.csv --drones 0-1")
    assert lines[0] in page() and "href" not in page() and "pdsc-solver[report]" in lines[-1]


def test_a_second_sheet_is_not_dropped_in_silence(command):
    assert (
        "--sheet 'A' is not read" in command("solve", "a.xlsx", "--sheet", "A", "--sheet", "B")[2]
    )


def test_without_a_deadline_fleets_are_still_compared_and_old_pictures_go(study, write):
    study("tuesday.csv --drones 0-1 --truck-price 1")
    mine = write("study/costs-of-mine.png", b"my own")
    lines = study("monday.csv --drones 0-2")
    assert lines[0] == "The fastest fleet is 1 truck and 1 drone, at 40 min."
    assert lines[1].startswith("That saves 20 min (33%) against the best fleet without drones")
    assert {path.name for path in Path("study").glob("*.png")} == {"fleets-monday.png", mine.name}
    assert [path.name[:6] for path in Path("study/pages").iterdir()] == ["monday"]


@pytest.mark.parametrize(("deadline", "cause"), [("soon", "such as 13:45"), ("13:45", "--start")])
def test_a_deadline_that_cannot_be_used(study, command, deadline, cause):
    status, _, errors = command("batch", "monday.csv", "--deadline", deadline)
    assert status == 2 and cause in errors


def day_of(ranges, deadline=None, prices=None, label="day"):
    about = About("min", (), "makespan", False, math.inf, None, "", deadline, None)
    known = {
        Fleet(*fleet, True): Range(*ends, ends[0] == ends[1]) for fleet, ends in ranges.items()
    }
    costs = {fleet: own.plus(prices.of(fleet)) for fleet, own in known.items() if prices}
    return Day(label, about, known, known, prices, costs, {}, {})


GAPS = {(1, 0): (55, 80), (1, 1): (50, 65), (1, 2): (48, 58)}


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (day_of(GAPS, 60), "not proven smallest: 1 truck and 1 drone, or 1 truck and 0 drones may"),
        (day_of(GAPS, 60), "saves 22 min against the best fleet without drones"),
        (day_of(GAPS, 50), "was found to be back within 50 min. That is not proven"),
        (day_of(GAPS, 40), "can be back within 40 min (proven)"),
        (day_of(GAPS), "1 truck at 80 min; none of that is proven"),
        (day_of(GAPS, prices=VehiclePrices(0, 1)), "not proven: 1 truck and 1 drone, or"),
        (day_of({(1, 1): (5, 5), (1, 2): (5, 5)}), "add 0 to --drones"),
    ],
)
def test_an_answer_says_what_the_gaps_leave_open(day, words):
    assert words in " ".join(answer(day).lines)


def test_the_fleet_for_all_days_meets_each_days_own_deadline():
    early = day_of({(1, 0): (70, 70), (2, 0): (50, 50)}, deadline=90)
    late = day_of({(1, 0): (40, 40), (2, 0): (20, 20)}, deadline=30)
    assert answer(early).fleet.trucks == 1
    assert answer(Day.together("both", [early, late])).fleet.trucks == 2


def test_fleets_that_do_equally_well_can_all_be_seen():
    ranges = day_of({(trucks, drones): (9, 9) for trucks in (1, 2, 3) for drones in (0, 4)}).values
    Chart("fleets", "day", "Makespan", "min", ranges, 9, Fleet(2, 4, True)).draw(figure := Figure())
    bars = sorted(figure.axes[0].patches, key=lambda bar: bar.get_x())
    assert [bar.get_height() for bar in bars] == [9] * 6
    assert all(a.get_x() + a.get_width() <= b.get_x() + 1e-9 for a, b in pairwise(bars))
    (star,) = (line for line in figure.axes[0].get_lines() if line.get_label() == "The answer")
    assert star.get_xydata()[0] == pytest.approx([bars[4].get_center()[0], 9])
