import json
from pathlib import Path

import pytest

import pdsc
from tests.support.data import SAMPLES

HEADER = "name,x,y,weight,window\nDepot,0,0,,\n"
# The truck is at Mill at 08:10, at Pier at 08:20, at Forge at 08:30, and back at 09:00.
ROWS = {
    "Mill": "Mill,5,0,9,08:00-08:15",
    "Pier": "Pier,10,0,9,08:00-08:25",
    "Forge": "Forge,15,0,9,",
    "Barn": "Barn,0,5,9,",
}


@pytest.fixture
def again(command, write):
    """Plans the morning, and gives the way to plan it again with other rows."""

    def again(now, *rows, flags=(), plan="morning.json", output="again.json"):
        write("list.csv", HEADER + "\n".join(ROWS.get(row, row) for row in rows))
        replanning = ("--warm-start", plan, "--now", now) if now else ()
        return command("solve", "list.csv", "--start", "08:00", *replanning, *flags, "-o", output)

    again(None, "Mill", "Pier", "Forge", output="morning.json")
    return again


def tours(path="again.json"):
    result = pdsc.load(path)
    return [" ".join(map(result.instance.label, tour)) for tour in result.plan.tours]


@pytest.mark.parametrize("served", [["Mill"], []])
def test_a_new_parcel_waits_for_the_truck(served, again, command):
    status, output, _ = again("08:15", "Barn", *served, "Pier", "Forge")
    assert status == 0 and tours() == ["Depot Mill Pier Forge Depot Barn Depot"]
    assert pdsc.load("again.json").plan.departures == ((0, 60),)
    assert "Makespan  80 min (optimal)" in output and "removed" not in output
    assert "Truck 0: also serves 'Barn'; leaves at 09:00; is back at 09:20, not 09:00" in output
    assert "for any plan that keeps what had left by 08:15" in output
    assert "Planned again at 08:15" in command("verify", "again.json")[1]
    if served:
        assert command("verify", "again.json", "--instance", "list.csv", "--start", "08:00")[0] == 0
    command("report", "again.json")
    assert "<li>Truck 0: also serves &#x27;Barn&#x27;" in Path("plan.html").read_text()


def test_a_second_truck_leaves_at_once_and_the_first_keeps_its_number(again):
    status, output, _ = again("08:15", *ROWS, flags=("--trucks", 2, "--certify"))
    assert status == 0 and "Truck 0: no change" in output and "stated, not certified" in output
    assert pdsc.load("again.json").plan.departures == ((0,), (15,))


def test_a_truck_that_is_back_leaves_no_sooner_than_now_and_only_if_it_may(again):
    assert again("10:00", "Barn")[0] == 0
    assert pdsc.load("again.json").plan.departures == ((0, 120),)
    status, _, errors = again("10:00", "Barn", flags=["--no-reload"])
    assert status == 1 and "no truck may leave again" in errors
    status, output, _ = again("10:00", "Barn", flags=["--no-reload", "--leave-over"])
    assert status == 0 and "'Barn': no truck may leave again" in output


def test_a_stop_ahead_that_has_left_the_list_is_skipped(again):
    status, output, _ = again("08:15", "Pier")
    assert status == 0 and tours() == ["Depot Mill Pier Depot"]
    assert "Truck 0: skips 'Forge'; is back at 08:40, not 09:00" in output


def test_a_truck_does_not_turn_round_on_a_leg(again):
    assert again("08:15", "Forge")[0] == 0
    assert tours() == ["Depot Mill Pier (cancelled) Forge Depot"]


def test_a_new_order_for_a_door_that_was_served_is_not_taken_as_delivered(again):
    assert again("08:15", "Pier", "Forge", "Mill again,5,0,9,")[0] == 0
    assert tours() == ["Depot Mill Pier Forge Depot Mill again Depot"]


def test_a_change_to_a_parcel_that_has_left_is_named(again):
    output = again("08:15", "Pier", "Forge,15,0,9,11:00-12:00")[1]
    assert "1 customer changed ('Forge'), but planned as before" in output


def test_the_day_can_be_planned_a_third_time_from_a_later_start(again):
    again("08:15", *ROWS)
    rows, later = ("Barn", "Shed,0,6,9,09:40-10:00"), ("--start", "08:30")
    assert again("08:45", *rows, flags=later, plan="again.json", output="third.json")[0] == 0
    assert tours("third.json")[0].startswith("Depot Mill Pier Forge Depot ")
    assert pdsc.load("third.json").makespan == 100 + 12


@pytest.mark.parametrize(
    ("now", "flags", "words"),
    [
        ("07:00", (), "--now is before"),
        ("soon", (), "--now must be a time of day"),
        ("08:15", ("--back-by", "08:30"), "what has left already breaks a rule of this day"),
        ("08:15", ("--warm-start", "rnr"), "--now needs the plan that is under way"),
        ("08:15", ("--model", "cp1"), "does not know time windows or a day that has begun"),
        ("08:15", ("--depot", "Forge"), "another depot"),
    ],
)
def test_what_cannot_be_planned_again_is_refused(now, flags, words, again):
    status, _, errors = again(now, "Pier", "Forge", flags=flags)
    assert status == 2 and words in errors


def test_a_truck_at_the_end_of_an_open_tour_drives_back_only_now(road):
    old = pdsc.solve(road(10, open_tours=True, wage="60/h", truck_cost="6/h"))
    day = road(10, -5, open_tours=True, wage="60/h", truck_cost="6/h", objective="cost")
    result = pdsc.solve(day, warm_start=old, now=30)
    assert (result.plan.departures, result.makespan) == (((0, 40),), 45)
    assert (result.cost, result.status) == (45 + 2.5, "optimal")


@pytest.mark.parametrize(
    "changes",
    [
        {"departures": [[0], [5]]},
        {"departures": [[1], [8]]},
        {"tours": [[0, 3, 0], [0, 1, 0]]},
        {"missions": [{"customer": 2, "drones": [0], "start": 8, "end": 18}]},
    ],
)
def test_the_verifier_holds_a_plan_to_its_past(changes, road):
    old = pdsc.solve(road(20, 90, drone_times=[[None], [10]], drones=1))
    day = road(20, 90, -7, drone_times=[[None], [10], [None]], drones=1, trucks=2)
    result = pdsc.solve(day, warm_start=old, now=8)
    assert result.plan.departures == ((0,), (8,)) and pdsc.verify(day, result) == []
    found = pdsc.verify(result.instance, result.to_document() | changes)
    assert "past" in {violation.kind for violation in found}
    with pytest.raises(pdsc.InputError, match="drone 0 has left already"):
        pdsc.solve(day.replace(drones=0), warm_start=old, now=8)


def test_a_stored_day_with_zones_goes_on(command):
    status, output, _ = command(
        "solve",
        SAMPLES / "solution-air.json",
        "--warm-start",
        SAMPLES / "solution-air.json",
        "--now",
        1,
    )
    old, new = pdsc.load(SAMPLES / "solution-air.json"), pdsc.load("solution.json")
    assert status == 0 and "Drone 0: no change" in output and new.plan.missions == old.plan.missions


def test_a_stored_dispatchers_day_opens_whole():
    path = SAMPLES / "solution-dispatch.json"
    assert pdsc.load(path).to_document() == json.loads(path.read_text())
