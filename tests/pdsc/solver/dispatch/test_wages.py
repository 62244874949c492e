import json
from pathlib import Path

import pytest

import pdsc

MORNING = """name,x,y,window,service
Depot,0,0,,
A,5,0,08:00-09:00,10
B,10,0,10:00-11:00,10
"""


def test_a_truck_leaves_as_late_as_it_can_and_is_paid_until_it_is_back(command, write):
    # It reaches A at 09:00, waits at B from 09:20 to 10:00, and is back at 10:30.
    write("day.csv", MORNING)
    rates = "--wage", "45/h", "--truck-cost", "1/km"
    status, output, _ = command("solve", "day.csv", "--start", "08:00", *rates)
    assert status == 0 and "Parts     driving 20, wages 75 for 100 min on duty" in output
    result = pdsc.load("solution.json")
    assert (result.plan.departures, result.makespan, result.cost) == (((50,),), 150, 95)
    assert "Its parts: driving 20, wages 75." in command("verify", "solution.json")[1]
    verdict = json.loads(command("verify", "solution.json", "--json")[1])
    assert verdict["cost_parts"] == {"driving": 20, "wages": 75}
    for name, departure in (("a.csv", "08:50:00"), ("a.html", "08:50 to 10:30")):
        command("report", "solution.json", "-o", name)
        assert departure in Path(name).read_text()
    assert "wages 75 for 100 min" in Path("a.html").read_text()


def test_an_hourly_rate_without_a_wage_says_what_is_free(command, write):
    write("day.csv", MORNING)
    output = command("solve", "day.csv", "--start", "08:00", "--truck-cost", "45/h")[1]
    assert "Cost      30\n" in output and "stops and waiting are free without --wage" in output
    assert json.loads(Path("solution.json").read_text())["version"] == 1


@pytest.mark.parametrize("wage", ["45", "2/km", "-1/h"])
def test_a_wage_is_a_rate_for_time(wage, command):
    status, _, errors = command("solve", f"--wage={wage}")
    assert status == 2 and "--wage" in errors


@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_a_second_truck_saves_a_long_wait(objective, road):
    # One truck would be paid from 0 to 311. Two are paid 20 and 22, though they drive further.
    day = road(10, 11, trucks=2, windows=[None, (10, 10), (300, 300)], truck_cost="6/h")
    assert len(pdsc.solve(day, objective=objective).plan.tours) == 1
    result = pdsc.solve(day.replace(wage="60/h"), objective=objective)
    assert result.cost == pytest.approx(42 + 4.2) and result.status == "optimal"


def test_an_open_tour_is_paid_until_its_last_stop_ends(road):
    day = road(10, 20, service_times=[0, 5, 5], open_tours=True, wage="60/h", objective="cost")
    result = pdsc.solve(day, certify=True)
    assert (result.cost, result.certified_bound, result.plan.departures) == (30, 30, ())


def test_a_plain_day_with_a_wage_is_certified():
    day = pdsc.generate(25, trucks=2, drones=2)
    day = day.replace(service_times=[0] + [3] * 25, wage="45/h", drone_cost="20/h")
    result = pdsc.solve(day, objective="cost", certify=True)
    assert result.status == "optimal" and result.certified_bound == result.lower_bound


@pytest.mark.parametrize(
    ("departures", "kind"),
    [
        ([[51]], "window"),
        ([[40]], "cost"),
        ([[-1]], "departure"),
        ([[]], "malformed"),
        ([[50], [0]], "malformed"),
        ([["08:50"]], "malformed"),
    ],
)
def test_the_verifier_times_a_trip_from_its_departure(departures, kind, write):
    day = pdsc.read(write("day.csv", MORNING), start="08:00", wage="45/h")
    document = pdsc.solve(day).to_document() | {"departures": departures}
    assert kind in {violation.kind for violation in pdsc.verify(day, document)}


def test_no_trip_leaves_before_its_truck_is_reloaded(road):
    day = road(10, 10, weights=[0, 1, 1], truck_capacity=1, reload_time=5)
    assert pdsc.verify(day, pdsc.Plan(((0, 1, 0, 2, 0),), (), 50, ((3, 30),))) == []
    (violation,) = pdsc.verify(day, pdsc.Plan(((0, 1, 0, 2, 0),), (), 48, ((3, 27),)))
    assert str(violation) == "truck 0 leaves at 27 min, but is ready only at 28 min"


def test_a_study_counts_the_wages(command, write):
    # One truck is paid 100 minutes, and two 30 and 50.
    write("day.csv", MORNING)
    line = "--start 08:00 --wage 60/h --trucks 1-2 --truck-price 15 --workers 1"
    status, output, _ = command("batch", "day.csv", *line.split())
    assert status == 0 and "2 trucks and 0 drones: 110 a day" in output
    assert (
        "Of that: wages 80." in output and "cost_of_wages" in Path("study/results.csv").read_text()
    )
