"""What the operator sees of the air, from the plan's file alone."""

import csv
import json
import re

import numpy as np
import pytest
import shapely

import pdsc
from pdsc.plan.launches import depot_needs
from pdsc.report.page import page
from tests.support.air import SHEET, WALL, box, collection, day, feature, list_text, tile
from tests.support.data import SAMPLES

AN_HOUR_TO_READY = '"Readied">08:00<td [^>]*"Launches">09:00'
NAME = "<b>McKeep</b> & Co"


@pytest.fixture
def solved(command, write):
    """The summary. The plan is in solution.json, and its inputs are gone."""
    inputs = {
        "--zones": write("z.json", collection(feature(box(*WALL), name=NAME))),
        "--terrain": write("N47E009.hgt", tile(lambda x, y: (700 - abs(x - 2000) / 5).clip(400))),
        "--drone": write(
            "d.toml", "".join(f"{key} = {n}\n" for key, n in SHEET.items()) + "charge_min = 60"
        ),
    }
    flags = [part for pair in inputs.items() for part in pair]
    flags += [
        "--drones",
        1,
        "--wind",
        "3@W",
        "--turnaround",
        60,
        "--start",
        "08:00",
        "--truck-speed",
        1,
    ]
    status, summary, _ = command("solve", write("l.csv", list_text((3000, 0), (1100, 0))), *flags)
    assert status == 0
    for path in inputs.values():
        path.unlink()
    return summary


def test_the_summary_and_the_page(solved, command, folder):
    assert command("verify", "solution.json")[0] == command("report", "solution.json")[0] == 0
    html = (folder / "plan.html").read_text(encoding="utf-8")
    for text in (solved, html):
        assert text.count("no clearance to fly") == 1
        assert "at most 1 drone aloft at once, and 1 battery" in text
    assert f"in the zone {NAME} (1)" in solved
    assert ": in the zone &lt;b&gt;McKeep" in html and NAME not in html
    assert 'class="zone line"' in html and "flying up to 79" in html
    assert re.search(AN_HOUR_TO_READY, html)


def test_geojson_and_the_map_have_the_zone_and_the_true_way(solved, command, folder):
    command("report", "solution.json", "-o", "plan.geojson")
    features = json.loads((folder / "plan.geojson").read_text(encoding="utf-8"))["features"]
    flight, zone = (
        next(f for f in features if f["properties"]["kind"] == k) for k in ("flight", "zone")
    )
    way, area = (shapely.geometry.shape(own["geometry"]) for own in (flight, zone))
    assert not way.intersects(area) and not way.has_z and area.geoms[0].exterior.is_ccw
    heights = flight["properties"]
    assert len(heights["ground_m"]) == len(way.coords) and heights["launch"] == 60
    assert max(heights["ground_m"]) == pytest.approx(700, abs=8)
    assert set(np.subtract(heights["flight_m"], heights["ground_m"])) == {100}

    ax = pdsc.plot_map(
        pdsc.load("solution.json"), pytest.importorskip("matplotlib.figure").Figure().subplots()
    )
    assert "Drone zone" in ax.get_legend_handles_labels()[1]
    assert not any(
        area.intersects(shapely.LineString(line.get_xydata()[:-1]))
        for line in ax.lines
        if np.isnan(line.get_xydata()).any()
    )


def test_the_sheet_keeps_its_columns_and_adds_the_launch(solved, command, folder):
    command("report", "solution.json", "-o", "plan.csv")
    rows = list(csv.DictReader((folder / "plan.csv").read_text(encoding="utf-8").splitlines()))
    assert list(rows[0])[-3:] == ["latest_clock", "launch", "launch_clock"]
    assert [rows[-1][key] for key in ("departure", "launch", "launch_clock")] == [
        "0",
        "60",
        "09:00:00",
    ]
    assert rows[0]["launch"] == ""


def test_a_plan_of_an_earlier_release_shows_its_launch_too():
    instance = day((3000, 0), turnaround=60, start="08:00").replace(turnaround=0)
    assert re.search(AN_HOUR_TO_READY, page(pdsc.solve(instance), []))


@pytest.mark.parametrize(("charging", "batteries"), [(0, 2), (2, 2), (2.5, 3), (30, 4)])
def test_a_battery_is_free_again_once_it_is_full(charging, batteries):
    """Two drones fly from 2 to 10, then one from 12 to 20 and from 22 to 30."""
    flights = {"drone_times": [[10, 10]] * 3, "charge_times": [[charging] * 2] * 3, "turnaround": 2}
    instance = pdsc.Instance(truck_times=np.ones((4, 4)), drones=2, **flights)
    missions = [pdsc.Mission(n + 1, (0,) if n else (0, 1), 10 * n, 10 * n + 10) for n in range(3)]
    needs = depot_needs(instance, pdsc.Plan((), tuple(missions), 30))
    assert needs == f"at most 2 drones aloft at once, and {batteries} batteries"


def test_a_study_works_the_flights_out_once(command, write, monkeypatch):
    from pdsc.formats.air import survey

    calls, passages = [], survey.passages
    monkeypatch.setattr(survey, "passages", lambda *given: calls.append(1) or passages(*given))
    zones = write("z.json", collection(feature(box(*WALL))))
    flags = "--zones", zones, "--drones", "0-2", "--time-limit", 5, "-o", "study"
    assert command("batch", write("l.csv", list_text((3000, 0), (0, 900))), *flags)[0] == 0
    plans = [pdsc.load(path) for path in zones.parent.glob("study/**/*seed*.json")]
    assert len(calls) == 1 and len(plans) >= 3 and all(plan.instance.air.zones for plan in plans)


def test_the_stored_format_with_air_opens_whole(folder):
    plan = SAMPLES / "solution-air.json"
    result = pdsc.load(plan)
    assert result.to_document() == json.loads(plan.read_bytes())
    assert result.instance.turnaround == 2 and len(result.instance.air.ways[0]) > 0
