import json

import numpy as np
import pytest

import pdsc
from benchmarks.suites import SUITES
from pdsc.formats.plausibility import warnings_of
from tests.support.data import SAMPLES, needs_data

TOWN = (SAMPLES / "field" / "town.csv").read_text()
OSRM = json.loads((SAMPLES / "field" / "osrm-ok.json").read_text())
SECONDS = np.array(OSRM["durations"])


def with_time(seconds):
    return {"durations": np.where(SECONDS == 480, seconds, SECONDS).tolist()}


@pytest.fixture
def read(write):
    def read(text=TOWN, roads=None):
        times = roads and write("roads.json", json.dumps(roads))
        return pdsc.read(write("list.csv", text), truck_times=times)

    return read


@pytest.mark.parametrize(
    ("text", "roads", "words"),
    [
        (TOWN + "Barn,0,0,1\n", None, r"row 6 \('Barn'\) lies at 0,0"),
        (TOWN + "Barn,16.35,48.21,1\n", None, "row 6 .* swapped"),
        (TOWN.replace("lat,lon", "y,x"), None, "look like degrees"),
        (TOWN, {"durations": (0 * SECONDS).tolist()}, "no time from row 2 .* to row 3"),
    ],
)
def test_what_cannot_be_right_is_refused(read, text, roads, words):
    with pytest.raises(pdsc.InputError, match=words):
        read(text, roads)


@pytest.mark.parametrize(
    ("text", "roads", "words"),
    [
        (TOWN + "Barn,38.9,-77.26,1\n", None, "row 6 ('Barn') lies 7,"),
        (
            TOWN.replace("Depot,48.2000,16.3700,0\n", ""),
            None,
            "row 2 ('Mill') is taken as the depot",
        ),
        (TOWN, with_time(0), "no time from row 3 ('Mill') to row 4 ('Pier'), 4.5 km apart"),
        (TOWN, with_time(5), "to row 4 ('Pier') means 3,"),
        (TOWN, {"durations": (60 * SECONDS).tolist()}, "check their unit"),
        (TOWN, OSRM | {"fallback_speed_cells": [[1, 2]]}, "only guessed the time from row 3"),
        (TOWN, json.loads((SAMPLES / "field" / "ors-snapped.json").read_text()), "by 1.5 km"),
    ],
)
def test_what_is_odd_is_warned_of(read, text, roads, words):
    (warning,) = warnings_of(read(text, roads))
    assert words in warning


def test_a_stored_instance_is_warned_of_once_and_never_refused(command):
    places = [[48.2, 16.37], [48.22, 16.4], [0, 0]]
    pdsc.Instance(coordinates=places, geographic=True, travel=pdsc.Travel()).write("odd.json")
    for name, output in (("odd.json", "first.json"), ("first.json", "second.json")):
        status, _, errors = command("solve", name, "--quiet", "-o", output)
        assert (status, errors.count("warning:")) == (0, 1) and "node 2 lies at 0,0" in errors


def test_sound_files_give_no_warning(read):
    small = "x,y,type\n0,0,depot\n0.123,0.2\n0.3,0.111\n"
    for instance in (pdsc.read(), read(), read(roads=OSRM), read(small), pdsc.generate(300)):
        assert warnings_of(instance) == []


@needs_data
@pytest.mark.parametrize("suite", ["roads", "ortec", "capacity", "vrplib", "classic-large"])
def test_the_public_sets_give_no_warning(suite):
    assert [text for entry in SUITES[suite]() for text in warnings_of(entry.instance())] == []
