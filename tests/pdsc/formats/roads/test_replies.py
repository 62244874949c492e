"""The details of some routers' replies, and of matrices with labels."""

import json

import numpy as np
import pytest

import pdsc
from pdsc.basics import limits
from pdsc.formats.plausibility import warnings_of
from pdsc.formats.text import json_text

SECONDS = [[0, 600, 720], [660, 0, 480], [780, 540, 0]]
PAIRS = [(origin, end, SECONDS[origin][end]) for origin in range(3) for end in range(3)]


@pytest.fixture
def read(write):
    def read(reply, **options):
        table = write("roads", reply if isinstance(reply, str) else json.dumps(reply))
        places = write("town.csv", "name,x,y\nDepot,0,0\nMill,3,4\nInn,5,1")
        return pdsc.read(places, truck_times=table, **options)

    return read


def here(code):
    tables = {"travelTimes": [time for *_, time in PAIRS], "distances": [6000] * 9}
    codes = [0, 0, 0, 0, 0, code, 0, 0, 0]
    return {"matrix": {"numOrigins": 3, "numDestinations": 3, "errorCodes": codes, **tables}}


def test_heres_error_codes(read):
    day = read(here(1))
    assert day.truck_times[1].tolist() == [11, 0, np.inf] and day.truck_distances[2, 1] == 6
    assert "restrictions for the time from row 3 ('Mill')" in warnings_of(read(here(3)))[0]
    with pytest.raises(pdsc.InputError, match="origin 1 to destination 2: a place is near no"):
        read(here(2))
    with pytest.raises(pdsc.InputError, match="Malformed request"):
        read({"title": "Malformed request", "status": 400, "code": "E601001"})


def test_googles_fallback_is_about_traffic(read):
    elements = [{"originIndex": o, "destinationIndex": d, "duration": f"{t}s"} for o, d, t in PAIRS]
    elements[1]["fallbackInfo"] = {"routingMode": "FALLBACK_TRAFFIC_UNAWARE"}
    assert "traffic" in warnings_of(read(elements))[0]


@pytest.mark.parametrize("indent", [None, 2])
def test_valhallas_objects_count_against_no_limit(read, monkeypatch, indent):
    cells = [{"from_index": o, "to_index": d, "time": t, "distance": 6} for o, d, t in PAIRS]
    reply = {"sources_to_targets": [cells[:3], cells[3:6], cells[6:]], "units": "miles"}
    text = json.dumps(reply, indent=indent)
    monkeypatch.setattr(json_text, "_MOST_CONTAINERS", 3)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(text) // 2)
    day = read(text)
    assert (60 * day.truck_times).tolist() == SECONDS and day.truck_distances[0, 1] == 9.656064
    with pytest.raises(pdsc.InputError, match=r"sources_to_targets\[2\] .* cut off"):
        read(text[: text.rindex("time")])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            "min,Depot,Mill,Inn,Total Depot,0,10,12,22 Mill,11,0,8,19 Inn,13,9,0,22",
            "column 'Total'",
        ),
        (",id,Depot,Mill,Inn Depot,7,0,10,12 Mill,8,11,0,8 Inn,9,13,9,0", "column 'id'"),
        ("id,name,Depot,Mill,Inn 7,Depot,0,10,12 8,Mill,11,0,8 9,Inn,13,9,0", "column 'id'"),
        (",Depot,Mill,Inn Depot,0,10,12 Mill,11,0,8 Inn,13,9,0 Sum,24,19,20", "row 'Sum'"),
    ],
)
def test_a_stray_line_of_a_labelled_matrix_is_named(read, lines, cause):
    with pytest.raises(pdsc.InputError, match=cause):
        read(lines.replace(" ", "\n"), truck_times_unit="min")
