"""What a driver and a dispatcher do with a plan's page, in Chromium."""

import base64
import json
import re
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

import pdsc
from pdsc.basics.wording import brief, money, number
from pdsc.report.not_flown import not_flown

LONG = "Genossenschaftsbäckerei und Konditorei an der Oberen Landstrasse"
DAY = f"""id,name,latitude,longitude,address,weight (kg),window,truck only
,Depot,52.090,5.120,,,,
A-1,{LONG},52.101,5.143,"Obere Landstrasse 112a, 9494 Schaan",1.2,8:00-9:30,yes
A-2,Flat one,52.081,5.171,Mill Lane 4,70,8:00-11:30,
A-3,Flat two,52.081,5.171,Mill Lane 4,30,,
A-4,Yard,52.066,5.131,,85,,
A-5,Farm,52.135,5.071,,3.5,8:00-8:20,
"""
BROKEN_WORDS = """
const broken = [], range = document.createRange();
const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) {
  if (!texts.currentNode.parentElement.closest("table")) continue;
  for (const word of texts.currentNode.data.matchAll(/\\p{L}+/gu)) {
    range.setStart(texts.currentNode, word.index);
    range.setEnd(texts.currentNode, word.index + word[0].length);
    if (range.getClientRects().length > 1) broken.push(word[0]);
  }
}
return broken"""


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    (folder / "Monday.csv").write_text(DAY, encoding="utf-8")
    rules = {"start": "08:00", "stop_time": 3, "truck_capacity": 120, "reload_time": 10}
    pdsc.solve(pdsc.read(folder / "Monday.csv", drones=3, **rules)).write(folder / "plan.json")
    return folder / "plan.json"


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def shown(browser, selector):
    return [
        part for part in browser.find_elements(By.CSS_SELECTOR, selector) if part.is_displayed()
    ]


def printed_pages(browser):
    return len(re.findall(rb"/Type /Page\b", base64.b64decode(browser.print_page())))


def test_everything_reads_well_at_any_width(browser, show, emulate, plan):
    show(plan)
    for width, media in ((360, ""), (700, ""), (980, ""), (1100, ""), (690, "print")):
        emulate(width, media=media)
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        assert browser.execute_script(BROKEN_WORDS) == []
        letters = shown(browser, "#timeline text")
        assert letters and min(text.size["height"] for text in letters) >= 8


def test_a_driver_reaches_a_sheet_in_one_tap_and_prints_it_alone(browser, show, emulate, plan):
    show(plan)
    emulate(390)
    assert printed_pages(browser) > 4
    link = browser.find_element(By.LINK_TEXT, "Truck 0")
    assert link.location["y"] < 400
    link.click()
    assert (
        0
        <= browser.execute_script(
            "return document.querySelector(':target').getBoundingClientRect().y"
        )
        < 40
    )
    assert printed_pages(browser) == 1
    emulate(690, media="print")
    paper = find(browser, "body").text
    assert "Truck 0, Monday" in paper and "Drone" not in paper and "Makespan" not in paper
    assert "A-2 Mill Lane 4 70 kg" in paper and "A-4 52.06600, 5.13100 85 kg" in paper


def test_a_row_reads_in_the_order_of_its_events(browser, show, emulate, plan):
    show(plan)
    emulate(1100)
    rows = [row.text for row in shown(browser, "#truck-0 tbody tr")]
    times = [
        time
        for row in rows
        for time in re.findall(r"(?<![\d–])\d\d:\d\d(?!–)", re.sub("by .{5}", "", row))
    ]
    assert times == sorted(times) and len(times) > 12
    loads = [float(found[1]) for row in rows if (found := re.search(r"Load (\S+) kg", row))]
    assert len(loads) == 2 and sum(loads) == pytest.approx(186.2)
    assert find(browser, "#drone-0 td[data-title=With]").text.startswith("Drone 1")


def test_every_sheet_of_an_invalid_plan_says_so(browser, show, emulate, plan, write):
    show(write("bad.json", json.dumps(json.loads(plan.read_text()) | {"makespan": 1})), status=1)
    assert all("invalid" in sheet.text for sheet in shown(browser, ".vehicle"))
    emulate(media="print")  # a table's head tops each of its pages
    heads = shown(browser, ".vehicle thead")
    assert len(heads) > 2 and all("invalid" in head.text for head in heads)


def test_a_stop_is_found_and_marked_everywhere(browser, show, emulate, plan):
    show(plan)
    emulate(390)
    box = find(browser, ".finder input")
    box.send_keys("a-2", Keys.ENTER)
    assert "Flat one\nA-2" in find(browser, "#details").text
    assert "Not flown: it weighs 70 kg" in find(browser, "#details").text
    marked = shown(browser, "#map .chosen, #timeline .chosen, .vehicle .chosen")
    assert [part.get_dom_attribute("data-node") for part in marked] == ["2"] * 3
    find(browser, "#details .beside button").send_keys(Keys.ENTER)
    assert "Flat two" in find(browser, "tr.chosen").text
    ActionChains(browser).send_keys(Keys.ESCAPE).perform()
    assert not shown(browser, "#details, .chosen, .other")
    box.clear()
    box.send_keys("BACKEREI")
    assert LONG in find(browser, "#details").text


def test_details_by_touch_and_by_keyboard(browser, show, emulate, plan):
    def tap(part):
        browser.execute_script("arguments[0].scrollIntoView(); scrollBy(0, -99)", part)
        box = browser.execute_script("return arguments[0].getBoundingClientRect()", part)
        beside = {"x": box["x"] + box["width"] / 2 + 7, "y": box["y"] + box["height"] / 2}
        browser.execute_script("window.tapped = new Promise(done => onclick = () => done())")
        for kind, points in (("touchStart", [beside]), ("touchEnd", [])):
            event = {"type": kind, "touchPoints": points}
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
        browser.execute_script("return window.tapped")
        return find(browser, "#details .lines").text.split("\n")[0]

    show(plan)
    emulate(390)
    flats = find(browser, "#map .stop[data-node='2']")
    assert {tap(flats), tap(flats)} == {"Flat one", "Flat two"}
    assert tap(shown(browser, "#timeline .stop[data-node='5']")[0]) == "Farm"
    seen = set()
    for _ in range(5):
        find(browser, "#map .map svg").send_keys("n")
        seen.add(find(browser, "#details .lines").text.split("\n")[0])
    assert len(seen) == 5


def test_the_page_follows_a_dark_scheme_but_not_on_paper(browser, show, emulate, plan):
    def brightness():
        return int(
            re.search(r"\d+", find(browser, "body").value_of_css_property("background-color"))[0]
        )

    show(plan)
    emulate(dark=True)
    assert brightness() < 40 and "invert" in find(browser, "#map .map").value_of_css_property(
        "filter"
    )
    emulate(dark=True, media="print")
    assert brightness() == 255


def test_people_read_round_numbers_and_files_keep_theirs(browser, show, folder):
    day = pdsc.Instance(truck_times=[[0, 24.94415], [24.94415, 0]], time_unit="min")
    pdsc.solve(day.replace(truck_cost="35.886/h")).write("plan.json")
    text = show("plan.json")
    assert "49.9 min" in text and "29.84" in text and not re.search(r"\d\.\d{3}.* min", text)
    assert "49.8883" in Path("plan.json").read_text()


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (0, ("0", "0", "0")),
        (100, ("100", "100", "100")),
        (29.8038, ("29.8038", "29.8", "29.80")),
        (1.2345, ("1.2345", "1.23", "1.23")),
        (0.00412, ("0.00412", "0.00412", "0.004")),
    ],
)
def test_numbers_in_words(value, words):
    assert (number(value), brief(value), money(value)) == words
    assert float(brief(value + 0.09, down=True)) <= value + 0.09


def test_each_parcel_on_a_truck_has_the_figure_that_keeps_it_there():
    spots = {"Anvil": (1, 5), "Far": (10, 1), "Soon": (-4, 1), "Near": (2, 1), "Door": (3, 1)}
    records = [{"name": name, "x": x, "y": 0, "kg": kg} for name, (x, kg) in spots.items()]
    records[2]["latest"], records[4]["truck only"] = "08:09", "yes"
    drone = pdsc.SimpleDrone(speed_kmh=20, payload_kg=2.5, range_km=18)
    day = pdsc.Instance.from_records(records, depot="0,0", drones=1, drone=drone, start="08:00")
    result = pdsc.load(pdsc.evaluate(day, [[3, 1, 4, 5, 2]]).to_document())
    assert [own.reason for own in not_flown(result).values()] == [
        "it weighs 5 kg, and drones lift at most 2.5 kg",
        "it is 20 km there and back, and with 1 kg drones manage 18 km",
        "no drone is there before 08:12, and its window closes at 08:09",
        "a flight takes 1 drone for 12 min, and saves its truck 0 min; "
        "no plan that flies it was found to be faster",
        "marked truck only",
    ]


def test_the_limits_of_a_drone_that_couples_are_those_of_its_flights():
    def reasons(*parcels):
        records = [{"x": km, "y": 0, "kg": kg} for km, kg in parcels]
        day = pdsc.Instance.from_records(records, depot="0,0", drones=6)
        result = pdsc.evaluate(day, [range(1, len(parcels) + 1)])
        return list(not_flown(result).values())

    heavy, far = (float(own.reason.split()[-2]) for own in reasons((1, 40), (60, 2)))
    near_limits = reasons(
        (0.01, 0.98 * heavy), (0.01, 1.02 * heavy), (0.49 * far, 2), (0.51 * far, 2)
    )
    assert [own.cause.startswith("could fly") for own in near_limits] == [True, False, True, False]
