import csv
import json
from pathlib import Path

import pytest

import pdsc

# At 30 km/h a kilometre takes 2 minutes. Mill and Pier fit 10 minutes together, Forge takes 12
# alone, and nothing reaches Alp in under 200.
TOWN = """name,x,y,weight,priority
Depot,0,0,,
Mill,1,0,1,{}
Pier,2,0,1,{}
Forge,0,3,1,{}
Alp,50,0,1,{}
"""
SHORT_DAY = "--start", "08:00", "--back-by", "08:13"


def left_over(path="solution.json"):
    return [entry["name"] for entry in json.loads(Path(path).read_text())["left_over"]]


@pytest.mark.parametrize(
    ("priorities", "flags", "left", "words"),
    [
        (("", "", "", ""), (), ["Forge", "Alp"], "normal or none 1"),
        ((1, 1, 3, 9), (), ["Mill", "Pier", "Alp"], "give --priority-ranks"),
        ((1, 1, 3, 3), ("--priority-ranks",), ["Forge", "Alp"], "1 is the most urgent"),
        ((3, "", 1, 3), ("--priority-ranks",), ["Mill", "Pier", "Alp"], "3 or none counts 1"),
        (("P3", "p3", "P1", "P2"), (), ["Mill", "Pier", "Alp"], "1 is the most urgent"),
        (("Low", "", "HIGH", "normal"), (), ["Mill", "Pier", "Alp"], "high 2"),
        (("3 - low", "niedrig", "1 - High priority", ""), (), ["Mill", "Pier", "Alp"], "high 2"),
    ],
)
def test_the_least_priority_is_left_over(priorities, flags, left, words, command, write):
    write("town.csv", TOWN.format(*priorities))
    status, output, errors = command("solve", "town.csv", *SHORT_DAY, "--leave-over", *flags)
    assert status == 0 and left_over() == left and words in output and "warning" not in errors
    assert "(proven: no plan leaves less priority over)" in output
    assert "(optimal for those who are served)" in output


@pytest.mark.parametrize(
    ("priorities", "words"),
    [
        ((1, 0, 1, 1), "row 4, column 5 ('priority'): with a priority of 0"),
        ((1, -2, 1, 1), "row 4, column 5 ('priority'): the priority must be a number from"),
        (("high", 2, "", ""), "'2' is not high, normal or low, though row 3 has a word"),
        (("A", "B", "", ""), "must be a number, or high, normal or low, not 'A'"),
    ],
)
def test_a_priority_that_is_unclear_is_refused(priorities, words, command, write):
    write("town.csv", TOWN.format(*priorities))
    status, _, errors = command("solve", "town.csv", *SHORT_DAY, "--leave-over")
    assert status == 2 and words in errors


def test_without_the_flag_the_message_is_short_and_names_it(command, write):
    rows = [f"Far {n},{40 + n},0,1" for n in range(12)] + ["Anvil,1,0,90"]
    write("town.csv", "\n".join(["name,x,y,weight", "Depot,0,0,", *rows]))
    status, _, errors = command("solve", "town.csv", *SHORT_DAY, "--truck-capacity", 50, "-q")
    assert status == 1 and len(errors) < 330 and "give --leave-over" in errors
    assert "and 9 more (the shift ends at 08:13); customer 13 'Anvil' (its parcel of 90" in errors
    assert not Path("solution.json").exists()


def test_a_priority_is_ignored_aloud_without_the_flag(command, write):
    write("town.csv", TOWN.format("high", "?", 0, ""))
    status, _, errors = command("solve", "town.csv")
    assert status == 0 and "'priority' is ignored" in errors and "--leave-over" in errors
    assert command("solve", "town.csv", "--priority-ranks")[0] == 2


def test_where_everyone_fits_the_flag_changes_nothing():
    day = pdsc.generate(14, trucks=2, drones=2, windows=40)
    with_flag, without = (pdsc.solve(day.replace(leave_over=flag)) for flag in (True, False))
    assert (with_flag.makespan, with_flag.status) == (pytest.approx(without.makespan), "optimal")
    assert with_flag.to_document()["version"] == 1 and not with_flag.plan.left_over


def test_there_is_a_plan_without_any_time(road):
    result = pdsc.solve(
        road(5, 50, 9, leave_over=True, windows=[(0, 20)] + [None] * 3), time_limit=0
    )
    assert result.plan.left_over == (2,) and result.status == "feasible"
    nobody = pdsc.solve(road(5, leave_over=True, windows=[(0, 1), None]), certify=True)
    assert (nobody.makespan, nobody.status, nobody.left_over_bound) == (0, "optimal", 1)


@pytest.mark.parametrize(
    ("rules", "rule", "reason"),
    [
        ({"windows": [(0, 25), None, None]}, "shift-end", "the shift ends at 25 min"),
        ({"windows": [None, (0, 10), (0, 11)]}, "window", "its window closes at 11 min"),
        (
            {"weights": [0, 2, 2], "truck_capacity": 3, "reload_time": None},
            "capacity",
            "the trucks are full at 3",
        ),
        (
            {"truck_times": [[0, 1, 1], [1, 0, None], [1, None, 0]]},
            "road",
            "no road joins it to the others",
        ),
    ],
)
def test_each_has_the_rule_that_stood_in_its_way(rules, rule, reason, road):
    result = pdsc.solve(road(10, -10, leave_over=True, priorities=[1, 2, 1], **rules))
    entry = {"customer": 2, "name": "B", "rule": rule, "reason": reason}
    assert result.to_document()["left_over"] == [entry]


@pytest.mark.parametrize(
    ("day_changes", "plan_changes", "kind"),
    [
        ({"leave_over": False}, {}, "unserved"),
        ({}, {"left_over": [], "status": "feasible", "left_over_bound": 0}, "unserved"),
        ({}, {"version": 1}, "unserved"),
        ({}, {"left_over": [{"customer": 1}, {"customer": 2}]}, "left-over"),
        ({}, {"left_over": [{"customer": 2}] * 2}, "left-over"),
        ({}, {"left_over": [2]}, "malformed"),
        ({}, {"left_over_bound": 0.5}, "status"),
        ({}, {"left_over_bound": 2}, "bound"),
        ({"windows": None}, {}, "certificate"),
        ({"priorities": [1, 1, 0.5]}, {"left_over_bound": 0.5}, "certificate"),
    ],
)
def test_the_verifier_accepts_no_false_claim(day_changes, plan_changes, kind, road):
    day = road(5, -8, leave_over=True, windows=[(0, 20), None, None], priorities=[1, 2, 1])
    document = pdsc.solve(day, certify=True).to_document()
    assert pdsc.verify(day, document) == []
    found = pdsc.verify(day.replace(**day_changes), document | plan_changes)
    assert kind in {violation.kind for violation in found}


def test_a_certificate_holds_only_for_what_it_is_of(road, command):
    day = road(5, -8, leave_over=True, windows=[(0, 20), None, None], priorities=[1, 1, 2])
    own = pdsc.solve(day, certify=True).to_document()  # it serves B in 16
    other = pdsc.solve(day.replace(priorities=[1, 2, 1])).to_document()  # and this A in 10
    for forged in (
        other | {"certificate": own["certificate"]},
        own | {"certificate": own["left_over_certificate"]},
        own | {"left_over_certificate": own["certificate"]},
    ):
        assert "certificate" in {violation.kind for violation in pdsc.verify(day, forged)}
    day.replace(leave_over=False).write("day.json")
    assert command("solve", "day.json", "--certify")[0] == 1
    status, output, _ = command("verify", "solution.json", "--instance", "day.json", "--leave-over")
    assert status == 1 and "leaving customers over allows for a plan" in output


def test_everything_shows_who_is_left_over_and_tomorrow_has_a_list(command, write):
    rows = ["name,lat,lon,weight,window,priority,truck only", "Depot,47,9,,,,"]
    rows += ["Mill,47.01,9,2,8:00-9:00,2,no", "=Alp <b>,47.5,9,3.5,8:30-9:30,1,yes"]
    write("day.csv", "\n".join(rows))
    day = "--start", "08:00", "--leave-over", "--priority-ranks", "--drones", 1
    status, output, _ = command("solve", "day.csv", *day, "--certify")
    assert status == 0 and "'=Alp <b>': its window closes at 09:30, but no truck" in output
    assert "the bound on what is left over is certified" in output
    output = command("verify", "solution.json")[1]
    assert "Valid: 1 customer served" in output and "no plan leaves a priority below 2" in output
    assert "Certified optimal: no plan that serves the same customers ends before" in output
    for name in ("plan.html", "plan.geojson", "plan.svg"):
        assert command("report", "solution.json", "-o", name)[0] == 0
        assert "left over" in Path(name).read_text().lower()
    assert "<li>=Alp &lt;b&gt;: its window closes" in Path("plan.html").read_text()

    assert command("report", "solution.json", "-o", "later.csv", "--left-over")[0] == 0
    status, _, errors = command("solve", "later.csv", *day, "-o", "later.json")
    later = pdsc.load("later.json").instance
    assert status == 0 and "warning" not in errors and later.no_fly_reasons[1] == "marked"
    assert [later.windows[1].tolist(), later.weights[1], later.priorities[1]] == [[30, 90], 3.5, 2]


def test_a_fleet_that_leaves_customers_over_meets_no_deadline(command, write):
    write("town.csv", "\n".join(TOWN.format(1, 1, 1, 1).splitlines()[:-1]))
    line = "--trucks", "1-2", "--deadline", 13, "--leave-over", "--certify"
    status, output, _ = command("batch", "town.csv", *SHORT_DAY, *line, "--workers", 1)
    assert status == 0 and "1 truck and 0 drones: leaves 1 customer over (proven" in output
    assert "  2 trucks and 0 drones: 12 min (proven: no smaller fleet can)" in output
    assert "The bounds behind this are certified" in output
    rows = list(csv.DictReader(Path("study/results.csv").read_text().splitlines()))
    assert [(row["makespan"], row["left_over"]) for row in rows] == [("8", "1"), ("12", "0")]
