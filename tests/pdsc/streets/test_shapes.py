import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given

import pdsc
from pdsc.report.page import page
from pdsc.streets.lines import thinned
from pdsc.streets.shapes import CREDIT, Shapes
from pdsc.verification import check_file
from tests.support import town
from tests.support.data import SAMPLES
from tests.support.mangling import mangled
from tests.support.strategies import examples

PLAN = SAMPLES / "solution-streets.json"
STORED = json.loads(PLAN.read_bytes())
GPX = {"": "http://www.topografix.com/GPX/1/1"}


def test_a_stored_plan_keeps_its_shapes():
    assert pdsc.load(PLAN).to_document() == STORED
    assert Shapes.from_document(STORED["shapes"]).to_document() == STORED["shapes"]


def test_thinning_keeps_ends_and_corners():
    east, north = [(0, x) for x in range(50)], [(y, 50) for y in range(51)]
    corner, short = thinned([np.array(east + north, float), np.eye(2)], 5)
    assert corner.tolist() == [[0, 0], [0, 50], [50, 50]] and short.tolist() == [[1, 0], [0, 1]]


def test_every_picture_follows_the_streets_and_gives_credit(command):
    for name in ("plan.geojson", "plan.html", "plan.svg"):
        assert command("report", PLAN, "-o", name)[0] == 0
        assert CREDIT.removeprefix("© ") in Path(name).read_text()
    features = json.loads(Path("plan.geojson").read_bytes())["features"]
    points = [
        p
        for f in features
        if f["properties"]["kind"] == "tour"
        for p in f["geometry"]["coordinates"]
    ]
    bridge = town.crossing(4, 3)
    assert pytest.approx(bridge[::-1]) in points
    lines = pdsc.plot_map(pdsc.load(PLAN)).get_lines()
    assert pytest.approx(bridge[::-1]) in [p for line in lines for p in line.get_xydata().tolist()]


def test_gpx_has_a_route_of_named_stops_for_each_truck(command):
    result = pdsc.load(PLAN)
    assert command("report", PLAN, "-o", "plan.gpx")[0] == 0
    root = ElementTree.parse("plan.gpx").getroot()
    assert len(root.findall("trk", GPX)) == len(result.plan.tours) == 2
    for route, tour in zip(root.findall("rte", GPX), result.plan.tours, strict=True):
        stops = route.findall("rtept", GPX)
        places = [[float(stop.get(key)) for key in ("lat", "lon")] for stop in stops]
        assert places == result.instance.coordinates[list(tour)].tolist()
        assert stops[1].findtext("name", None, GPX) == f"1. {result.instance.label(tour[1])}"


def test_gpx_keeps_names_as_text_and_needs_places_on_the_globe(command):
    records = [{"name": "depot", "lat": 1, "lon": 2}, {"name": "<a> & \x01", "lat": 1, "lon": 2.1}]
    pdsc.solve(pdsc.Instance.from_records(records)).write("odd.json")
    command("report", "odd.json", "-o", "odd.gpx")
    assert any("1. <a> &" in text for text in ElementTree.parse("odd.gpx").getroot().itertext())
    pdsc.solve(pdsc.generate(3)).write("flat.json")
    assert "latitudes" in command("report", "flat.json", "-o", "flat.gpx")[2]


def test_damaged_shapes_are_a_warning(command, write):
    path = write("plan.json", json.dumps(STORED | {"shapes": {"legs": [[0, 1, [5]]]}}))
    assert command("verify", path)[0] == 0
    status, _, errors = command("report", path)
    assert status == 0 and "drawn straight" in errors


@examples(0.3)
@given(mangled(STORED["shapes"]))
def test_shapes_prove_nothing_and_break_nothing(tmp_path_factory, shapes):
    path = tmp_path_factory.getbasetemp() / "shapes.json"
    path.write_text(json.dumps(STORED | {"shapes": shapes}))
    checked = check_file(path)
    assert not checked.violations and "is optimal" in page(checked.result(), [])
