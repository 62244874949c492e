"""The page's map, as a person uses it in Chromium."""

import math
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By

import pdsc
from pdsc.report.figures import truck_colour
from pdsc.travel import straight_line
from tests.support.data import SAMPLES, wait_for


class Map:
    def __init__(self, browser):
        browser.set_window_size(1100, 1000)
        self.browser, self.svg = browser, browser.find_element(By.CSS_SELECTOR, "#map .map svg")
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", self.svg)

    def view(self):
        return [float(number) for number in self.svg.get_dom_attribute("viewBox").split()]

    def boxes(self, selector):
        script = """return [...arguments[0].querySelectorAll(arguments[1])]
            .map(part => part.getBoundingClientRect()).filter(box => box.width)"""
        return self.browser.execute_script(script, self.svg, selector)

    def bright(self):
        parts = self.svg.find_elements(By.CSS_SELECTOR, ".stop:not(.other)")
        return {part.get_dom_attribute("data-of") for part in parts}

    def touch(self, kind, *offsets):
        box = self.browser.execute_script("return arguments[0].getBoundingClientRect()", self.svg)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        points = [{"x": x + offset, "y": y, "id": n} for n, offset in enumerate(offsets)]
        event = {"type": f"touch{kind}", "touchPoints": points}
        self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
        self.browser.execute_async_script("requestAnimationFrame(arguments[0])")


@pytest.fixture
def town(browser, show):
    show(SAMPLES / "solution-streets.json")
    return Map(browser)


def test_keys_zoom_and_pan_while_markers_and_labels_keep_their_size(town):
    def sizes():
        return [town.boxes(selector)[0]["height"] for selector in (".stop", ".label")]

    whole, before = town.view(), sizes()
    town.svg.send_keys("+++")
    zoomed = town.view()
    assert zoomed[2] == pytest.approx(whole[2] / 1.6**3) and sizes() == pytest.approx(before, abs=2)
    town.svg.send_keys(Keys.ARROW_RIGHT)
    assert town.view()[0] > zoomed[0] and town.view()[1:] == zoomed[1:]
    town.svg.send_keys("0")
    assert town.view() == whole


def test_the_wheel_zooms_only_with_ctrl_and_a_drag_pans(town, browser):
    def wheel(actions):
        return actions.scroll_from_origin(ScrollOrigin.from_element(town.svg), 0, -200)

    whole, top = town.view(), browser.execute_script("return scrollY")
    wheel(ActionChains(browser)).perform()
    wait_for(lambda: browser.execute_script("return scrollY") < top)
    assert town.view() == whole
    wheel(ActionChains(browser).key_down(Keys.CONTROL)).key_up(Keys.CONTROL).perform()
    wait_for(lambda: town.view()[2] < whole[2] / 2)
    zoomed = town.view()
    ActionChains(browser).drag_and_drop_by_offset(town.svg, 0, 60).perform()
    assert town.view()[1] < zoomed[1] and len(town.bright()) > 1


def test_two_fingers_zoom_and_one_pans(town):
    whole = town.view()
    for kind, offsets in (("Start", (-40, 40)), ("Move", (-120, 120)), ("End", ())):
        town.touch(kind, *offsets)
    zoomed = town.view()
    assert zoomed[2] == pytest.approx(whole[2] / 3, rel=0.05)
    for kind, offsets in (("Start", [0]), ("Move", [-80]), ("End", ())):
        town.touch(kind, *offsets)
    assert town.view()[0] > zoomed[0]


def test_a_click_singles_out_a_vehicle(town, browser):
    everyone = town.bright()
    for stop in town.svg.find_elements(By.CSS_SELECTOR, ".stop"):
        ActionChains(browser, duration=0).click(stop).perform()
        assert town.bright() == {stop.get_dom_attribute("data-of")} != everyone
        browser.execute_script("document.activeElement.blur()")
        ActionChains(browser).send_keys(Keys.ESCAPE).perform()
        assert town.bright() == everyone


def test_labels_in_a_village_never_overlap_and_zooming_shows_more(browser, show):
    spots = np.vstack([[0, 0], np.random.default_rng(0).normal(10, 0.25, (40, 2))])
    records = [{"name": f"House {n}", "x": x, "y": y} for n, (x, y) in enumerate(spots)]
    instance = pdsc.Instance.from_records(records, trucks=2)
    pdsc.solve(instance, model="none", iterations=200).write("village.json")
    show("village.json")
    village, shown = Map(browser), []
    for _ in range(4):
        boxes = village.boxes(".label text")
        shown.append(len(boxes))
        for one, other in combinations(boxes, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert across < 0 or down < 4  # the white rims of two lines may touch
        village.svg.send_keys("+++")
    assert shown == sorted(shown) and shown[0] < 20 and shown[-1] == 40


def test_only_a_printed_page_has_each_trucks_own_map(town, browser, emulate):
    maps = browser.find_elements(By.CSS_SELECTOR, ".vehicle .map")
    assert [own.is_displayed() for own in maps] == [False] * 2
    emulate(media="print")
    assert all(own.is_displayed() and "OpenStreetMap" in own.text for own in maps)


def test_the_scale_is_true_at_any_zoom(town, browser):
    places = pdsc.load(SAMPLES / "solution-streets.json").instance.coordinates
    for keys in ("", "+++"):
        town.svg.send_keys(keys)
        ends = [town.boxes(f".stop[data-node='{node}']")[0] for node in (1, 4)]
        middles = [(end["x"] + end["width"] / 2, end["y"] + end["height"] / 2) for end in ends]
        ruler = browser.find_element(By.CSS_SELECTOR, "#map .ruler")
        length, unit = ruler.text.split()
        km = math.dist(*middles) / ruler.size["width"] * float(length) / {"km": 1, "m": 1000}[unit]
        assert km == pytest.approx(straight_line(places[1], places[4], True), rel=0.03)


def test_eight_trucks_differ_clearly_in_colour():
    colours = [to_rgb(truck_colour(truck)) for truck in range(8)]
    assert min(math.dist(*pair) for pair in combinations(colours, 2)) > 0.25
