"""Costs as users meet them: flags, files, the verifier's verdict and a study in money."""

import csv
import json
import math
from pathlib import Path

import pytest

import pdsc
from pdsc.batch.cases import Fleet
from pdsc.batch.fleets import Range
from pdsc.batch.money import VehiclePrices, cheapest_fleet
from tests.support.data import SAMPLES

# At 30 km/h a truck needs 20 min for the Mill, 40 for the Pier and 60 for both. A drone flies the
# 10 km to the Mill and back in 10 min.
LIST = "name,x (km),y (km),weight\ndepot,0,0,\nMill,5,0,1\nPier,-10,0,50\n"
DRONE = "speed_kmh = 60\npayload_kg = 2\nrange_km = 12\n"
RATES = ["--truck-cost", "1/km", "--truck-cost", "30/h", "--drone-cost", "0.5/km"]
LEAST_COST_FILE = """NUM DRONES,1
NUM TRUCKS,2
TRUCK CAP,100.00
DRONE CAP,2.27
TRUCK SPEED,30.00
DRONE SPEED,40.00
DRONE ENDURANCE,0.60
DRONE TIME LIMIT,{drones}
TRUCK TIME LIMIT,2.00
TRUCK UNIT COST,1.25
DRONE UNIT COST,0.03
0\t0.00\t0.00\t0.00
1\t3.00\t4.00\t1.00
2\t-6.00\t0.00\t9.00
"""


@pytest.fixture
def day(write):
    return [write("day.csv", LIST), "--drone", write("drone.toml", DRONE), *RATES]


def test_the_cheapest_plan_is_certified_verified_and_reported(command, day):
    flags = "--trucks 2 --drones 1 --start 08:00 --back-by 08:45 --objective cost --certify"
    status, output, _ = command("solve", *day, *flags.split())
    assert status == 0 and "Cost      45 (optimal)" in output  # 20 km, 40 min and a flight of 10 km
    assert "Driving   40 min and 20 km" in output
    verdict = json.loads(command("verify", "solution.json", "--json")[1])
    assert verdict["cost"] == 45 and verdict["certified_bound"] == pytest.approx(45, rel=1e-5)
    assert command("report", "solution.json", "-o", "plan.html")[0] == 0
    assert "20 km" in Path("plan.html").read_text()


def test_drones_keep_to_their_own_shift(command, day):
    flags = "--drones 1 --start 08:00 --objective cost --drones-back-by"
    assert "Cost      45 (" in command("solve", *day, *flags.split(), "08:10")[1]
    plan = json.loads(Path("solution.json").read_text())
    assert "Cost      60 (" in command("solve", *day, *flags.split(), "08:09")[1]
    assert [found.kind for found in pdsc.verify(pdsc.load("solution.json").instance, plan)] == [
        "shift-end"
    ]


@pytest.mark.parametrize(
    ("change", "kind"),
    [({"cost": 44, "lower_bound": 44}, "cost"), ({"lower_bound": 46}, "bound")],
)
def test_the_verifier_works_out_the_cost_itself(command, day, change, kind):
    command("solve", *day, "--drones", 1, "--objective", "cost")
    plan = json.loads(Path("solution.json").read_text()) | change
    assert kind in [found.kind for found in pdsc.verify(pdsc.load("solution.json").instance, plan)]


@pytest.mark.parametrize(
    ("text", "rate"),
    [("1,25/km", (1.25, 0)), ("$30 per hour", (0, 30)), ("0.5/min", (0, 30)), ("0/km", (0, 0))],
)
def test_a_rate_as_people_type_it(write, text, rate):
    assert pdsc.read(write("day.csv", LIST), truck_cost=text).truck_cost == rate


@pytest.mark.parametrize("text", ["-1/km", "1e9/km", "1e-12/h", "nan/h", "3", "3/kg", "1,250/km"])
def test_an_absurd_rate_is_refused(command, write, text):
    status, _, errors = command("solve", write("day.csv", LIST), f"--truck-cost={text}")
    assert status == 2 and "--truck-cost" in errors


@pytest.mark.parametrize("flag", ["--truck-cost", "--drone-cost"])
def test_a_rate_per_km_needs_distances(command, flag):
    status, _, errors = command("solve", SAMPLES / "instance-v1.json", flag, "1/km")
    assert status == 2 and "per km needs" in errors


@pytest.mark.parametrize(("hours", "cost"), [(0.25, 15 + 0.3), (0.24, 1.25 * 26)])
def test_the_least_cost_files_are_read_as_they_are(write, hours, cost):
    # The flight of 10 km takes a quarter of an hour. The tour is 12 km without it, and 26 with it.
    result = pdsc.solve(pdsc.read(write("case.txt", LEAST_COST_FILE.format(drones=hours))))
    assert (result.objective, result.status) == ("cost", "optimal")
    assert result.cost == pytest.approx(cost)


def test_a_study_names_the_cheapest_fleet(command, day):
    # One truck is too late alone. Two cost 40 + 60, and one with a drone 20 + 8 + 45.
    flags = "--trucks 1-2 --drones 0-2 --deadline 45 --truck-price 20 --drone-price 8"
    status, output, _ = command("batch", *day, *flags.split())
    assert status == 0 and "1 truck and 1 drone: 73 a day" in output and "proven cheapest" in output
    assert "Its last drone stops paying at a price of 35 a day" in output
    assert "A further drone saves nothing" in output
    rows = csv.DictReader(Path("study/results.csv").read_text().splitlines())
    assert [row["cost"] for row in rows] == ["", "45", "45", "60", "45", "45"]
    assert Path("study/costs-day.png").exists()


def test_gaps_that_leave_the_choice_open_are_named():
    costs = {
        Fleet(1, 0, True): Range(math.inf, math.inf, True),
        Fleet(1, 1, True): Range(70, 73, False),
        Fleet(1, 2, True): Range(71, 75, False),
    }
    said = "\n".join(cheapest_fleet(costs, {}, VehiclePrices(20, 8)))
    assert "not proven cheapest" in said and "1 truck and 2 drones (from 71) may cost less" in said
    assert "A further drone stops paying at a price of 3 to 10 a day" in said


def test_the_stored_formats_with_costs_open_whole(folder):
    instance, plan = SAMPLES / "instance-v3.json", SAMPLES / "solution-for-cost.json"
    pdsc.read(instance).write("again.json")
    assert Path("again.json").read_bytes() == instance.read_bytes()
    result = pdsc.load(plan)
    assert result.to_document() == json.loads(plan.read_bytes())
    assert result.certified_bound == pytest.approx(result.cost, rel=1e-5)
