import base64
import csv
import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from matplotlib import font_manager
from matplotlib.figure import Figure
from selenium.webdriver.common.by import By

import pdsc
from pdsc.report.fonts import fit_fonts
from pdsc.report.page import page
from pdsc.verification import check_file
from tests.support.data import SAMPLES
from tests.support.mangling import mangled
from tests.support.strategies import examples

NAMES = ["depot", "<script>document.title='x'</script>", "=1+1", "$\\frac{$ \x01", "北京"]
PLAN = SAMPLES / "solution-v1.json"


@pytest.fixture
def odd_plan(folder):
    instance = pdsc.read(SAMPLES / "places.csv", drones=2).replace(
        names=NAMES, name=NAMES[1], time_unit="<b>$^$"
    )
    pdsc.solve(instance).write("odd.json")
    return "odd.json"


def test_the_page_is_whole_offline_and_keeps_names_as_text(browser, show, odd_plan):
    text = show(odd_plan)
    assert "This plan is optimal" in text and NAMES[1] in text and NAMES[2] in text
    assert browser.title == f"Delivery plan: {NAMES[1]}"
    assert browser.find_elements(By.CSS_SELECTOR, "b, link, img, iframe") == []
    assert len(browser.find_elements(By.TAG_NAME, "script")) == 1
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    heights = [
        svg.size["height"] for svg in browser.find_elements(By.CSS_SELECTOR, "svg:not(.narrow)")
    ]
    assert sum(height > 100 for height in heights) == 3
    assert browser.print_page().startswith("JVBER")  # a PDF


@pytest.mark.parametrize("customers", [15, 400])
def test_small_and_large_pages_list_everyone_and_fit_the_window(browser, show, customers):
    instance = pdsc.generate(customers, trucks=3, drones=8)
    pdsc.solve(instance, model="none", iterations=5000).write("plan.json")
    show("plan.json")
    listed = browser.execute_script(
        "return [...document.querySelectorAll('td:nth-child(2)')].map(c => c.textContent)"
    )
    assert set(listed) == {"depot", *map(str, range(1, customers + 1))}
    assert browser.execute_script(
        "const page = document.documentElement; return page.scrollWidth <= page.clientWidth"
    )


def test_an_invalid_plan_is_shown_with_its_violations_and_no_map_without_coordinates(
    browser, show, three, write
):
    document = pdsc.solve(three).to_document() | {"tours": [[0, 1, 99, 0]]}
    text = show(write("bad.json", json.dumps(document)), status=1)
    assert (
        "This plan is invalid" in text
        and "customer 2 is not served" in text
        and "optimal" not in text
    )
    assert not browser.find_elements(By.ID, "map") and browser.find_elements(By.ID, "timeline")


def test_pictures_by_extension(command, odd_plan):
    assert (
        command("report", odd_plan, "-o", "all.PNG")[0]
        == command("report", odd_plan, "-o", "map.svg", "--figure", "map")[0]
        == 0
    )
    assert Path("all.PNG").read_bytes().startswith(b"\x89PNG")
    assert "=1+1" in ElementTree.parse("map.svg").getroot().itertext()
    assert command("report", odd_plan, "-o", "plan.docx")[0] == 2


@pytest.mark.parametrize("plot", ["plot_map", "plot_timeline", "plot_convergence"])
def test_a_plot_draws_on_the_axes_it_is_given(plot):
    ax = Figure().subplots()
    assert getattr(pdsc, plot)(pdsc.load(PLAN), ax) is ax and ax.get_legend().get_texts()


def test_the_dispatch_sheet(command, three):
    instance = three.replace(names=["depot", "=1+1", "@B;+2", "C"], service_times=[0, 1, 0, 0])
    plan = pdsc.Plan(((0, 1, 2, 0),), (pdsc.Mission(3, (0, 1), 0, 11),), 14)
    pdsc.Result(instance, plan, 0, "feasible", {}).write("plan.json")
    command("report", "plan.json", "-o", "sheet.csv")
    assert list(csv.reader(Path("sheet.csv").read_text().splitlines())) == [
        ["vehicle", "order", "customer", "name", "departure", "arrival", "partner_drones"],
        ["Truck 0", "1", "1", "'=1+1", "0", "4", ""],
        ["Truck 0", "2", "2", "'@B;'+2", "5", "8", ""],  # after a minute's stop
        ["Truck 0", "3", "0", "depot", "8", "14", ""],
        ["Drone 0", "1", "3", "C", "0", "11", "1"],
        ["Drone 1", "1", "3", "C", "0", "11", "0"],
    ]
    assert command("report", "plan.json", "--drones", 1, "-o", "invalid.csv")[0] == 1
    assert not Path("invalid.csv").exists()
    assert "latitudes" in command("report", "plan.json", "-o", "plan.geojson")[2]


def test_no_control_character_or_formula_reaches_a_stop_list(command, three):
    names = ["depot", "A\n=1+1", "B\x1b[2J\u202e", '\tC;\r"=2']
    pdsc.solve(three.replace(names=names, name=names[2])).write("plan.json")
    for output in ("sheet.csv", "plan.html"):
        command("report", "plan.json", "-o", output)
        assert not re.search("[\x1b\u202e\t]|\n=", Path(output).read_text())
    listed = {row["name"] for row in csv.DictReader(Path("sheet.csv").read_text().splitlines())}
    assert listed == {"depot", "A =1+1", "B [2J ", " C;' \"=2"}


def test_geojson_has_longitude_first_and_every_customer(command):
    command("report", PLAN, "-o", "plan.geojson")
    features = json.loads(Path("plan.geojson").read_bytes())["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [2.3522, 48.8566]}
    assert sorted(
        f["properties"]["customer"] for f in features if f["properties"]["kind"] == "customer"
    ) == [1, 2, 3, 4]


def test_a_missing_extra_gets_its_install_command(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, errors = command("report", PLAN)
    assert status == 2 and 'pip install "pdsc-solver[report]' in errors


@examples(0.3)
@given(
    mangled(
        {
            key: value
            for key, value in json.loads(PLAN.read_bytes()).items()
            if key in ("tours", "missions", "run")
        }
    )
)
def test_any_broken_plan_still_gets_a_page(tmp_path_factory, parts):
    path = tmp_path_factory.getbasetemp() / "broken.json"
    path.write_text(
        json.dumps(json.loads(PLAN.read_bytes()) | (parts if isinstance(parts, dict) else {}))
    )
    checked = check_file(path)
    assert ("This plan is invalid" in page(checked.result(), checked.violations)) == bool(
        checked.violations
    )


def test_geojson_lines_are_cut_at_the_antimeridian(command):
    records = [{"lat": -16, "lon": 179.9, "kg": 0}, {"lat": -16.3, "lon": -179.8, "kg": 1}]
    pdsc.solve(pdsc.Instance.from_records(records)).write("fiji.json")
    command("report", "fiji.json", "-o", "fiji.geojson")
    tour = json.loads(Path("fiji.geojson").read_text())["features"][1]["geometry"]
    out, beyond, home = tour["coordinates"]
    assert tour["type"] == "MultiLineString"
    assert out[-1] == home[0] == pytest.approx([180, -16.1])  # a third of the way
    assert [point[0] for point in beyond] == [-180, -179.8, -180]


def test_letters_that_no_font_has_are_named(command, odd_plan, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    status, _, errors = command("report", odd_plan, "-o", "map.png", "--figure", "map")
    assert status == 0 and "warning: no installed font has the letters 京北" in errors


def test_an_installed_font_supplies_missing_letters(monkeypatch):
    stix = font_manager.findfont("STIXGeneral")  # comes with matplotlib, and has circled letters
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [stix])
    figure = Figure()
    text = figure.text(0, 0, "Gate \u24b6")
    assert fit_fonts(figure) == "" and text.get_fontfamily()[-1] == "STIXGeneral"


@pytest.fixture
def day_plan(folder):
    options = {"drones": 2, "truck_capacity": 20, "reload_time": 10}
    pdsc.solve(pdsc.read(SAMPLES / "day.csv", **options)).write("day.json")
    return "day.json"


def test_a_real_day_is_shown_by_the_clock_with_a_printed_page_per_vehicle(browser, show, day_plan):
    text = show(day_plan)
    for part in ("1 h 05 min", "08:00 to 09:05", "Depot: reload", "09:00–09:30", "18 kg"):
        assert part in text
    hints = browser.execute_script(
        "return [...document.querySelectorAll('#map .stop title')].map(t => t.textContent)"
    )
    assert (
        "Mill\nDrone 0, stop 1, with Drone 1\nServed at 09:00\nWindow 09:00–09:30\nParcel 1.2 kg"
        in hints
    )
    assert "Time of day" in text and "Reloading" in text and "1. Forge" in text

    def printed_pages():
        return len(re.findall(rb"/Type /Page\b", base64.b64decode(browser.print_page())))

    whole = printed_pages()
    browser.execute_script("document.querySelectorAll('.vehicle, .stops').forEach(v => v.remove())")
    assert whole - printed_pages() == 3


def test_a_real_days_sheet_has_its_columns_behind_the_usual_ones(command, day_plan):
    command("report", day_plan, "-o", "sheet.csv")
    rows = list(csv.DictReader(Path("sheet.csv").read_text().splitlines()))
    assert list(rows[0])[6:9] == ["partner_drones", "activity", "served"]
    assert [row["activity"] for row in rows[:4]] == ["delivery", "reload", "delivery", "return"]
    assert (rows[-1]["served_clock"], rows[-1]["latest"], rows[0]["load"]) == (
        "09:00:00",
        "90",
        "18",
    )
    command("report", day_plan, "-o", "day.geojson")
    assert Path("day.geojson").read_text().count('"kind": "customer"') == 3


def test_a_plan_over_a_missing_road_still_gets_a_page(three):
    instance = three.replace(truck_times=[[0, *[None] * 3]] * 4, open_tours=True, start="08:00")
    plan = pdsc.Plan(((0, 1, 2, 3, 0),), (), 5)
    assert "there is no road" in page(
        pdsc.Result(instance, plan, 0, "invalid", {}), pdsc.verify(instance, plan)
    )
