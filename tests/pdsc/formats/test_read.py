import dataclasses
import json
import os
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.basics import limits
from pdsc.formats.text import files
from pdsc.verification import check_file
from tests.support.data import SAMPLES
from tests.support.mangling import damaged, mangled
from tests.support.strategies import instances

TABLE = " request id   1-unit   2-unit\n1 13 12\n2 -1 16\n3 -1 -1\n"


def same_instance(one, other):
    return all(
        np.array_equal(getattr(one, f.name), getattr(other, f.name))
        for f in dataclasses.fields(one)
    )


def test_an_orlab_file_uses_the_table_beside_it_or_else_the_flight_model(write):
    path = write("mine.txt", (SAMPLES / "orlab.txt").read_text())
    modelled = pdsc.read(path)
    assert modelled.leg_times(0, [1, 2, 3]).tolist() == [14, 17, 5]  # 4.5 minutes are rounded up
    assert (modelled.drones, modelled.no_fly_reasons[3]) == (2, "weight")
    write("tau_kj_mine.txt", TABLE)
    assert pdsc.read(path).drone_times.tolist() == [[13, 12], [np.inf, 16], [np.inf, np.inf]]
    write("tau_kj_mine.txt", TABLE + "4 1 1\n")
    with pytest.raises(pdsc.InputError, match=r"tau_kj_mine\.txt: .*4 rows.*another instance"):
        pdsc.read(path)


@pytest.mark.parametrize(
    ("name", "drones"), [("classic.csv", 1), ("classic-large.txt", 3), ("tiny.vrp", 1)]
)
def test_benchmark_files_follow_the_classic_rules(name, drones):
    instance = pdsc.read(SAMPLES / name, drone_speed=4)
    assert (instance.customers, instance.drones) == (3, drones)
    assert instance.leg_times(0, [1, 3]).tolist() == [7, 10.5]
    assert instance.drone_times[:2, 0].tolist() == [2.5, 5 if name == "tiny.vrp" else np.inf]


def test_a_classic_file_from_a_spreadsheet(write):
    text = 'My case\n"0";"1,5";"1";"0"\n"1";"4";"1";"0"\n"2";"1,5";"1";"0"\n'
    assert pdsc.read(write("classic.csv", text)).leg_times(0, 1) == 2.5


def test_what_a_tsplib_file_says_in_vain_is_noted():
    assert "Ignored in the file: demands, the capacity." in pdsc.read(SAMPLES / "tiny.vrp").notes


def test_the_format_is_recognised_by_content(folder):
    shutil.copy(SAMPLES / "instance-v1.json", "odd.csv")
    assert pdsc.read("odd.csv", trucks=3).trucks == 3


@pytest.mark.parametrize(
    ("name", "option"),
    [("instance-v1.json", "stop_time"), ("places.csv", "drone_speed"), ("classic.csv", "sheet")],
)
def test_an_option_without_effect_is_refused(name, option):
    with pytest.raises(pdsc.InputError, match="does not apply"):
        pdsc.read(SAMPLES / name, **{option: 1})


def test_version_1_files_open_whole():
    assert pdsc.solve(pdsc.read(SAMPLES / "instance-v1.json")).makespan == 13
    for name in ("solution-v1.json", "solution-v1-roads.json"):
        assert pdsc.load(SAMPLES / name).to_document() == json.loads(
            (SAMPLES / name).read_text(encoding="utf-8")
        )


@given(instances())
def test_an_instance_survives_its_file(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "round-trip.json"
    instance.write(path)
    again = pdsc.read(path)
    assert same_instance(again, instance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "pdsc-instance", "version": 99}', "reads version 1 or 2 or 3"),
        (
            '{"format": "pdsc-instance", "version": 1, "truck_time": [[0]]}',
            "meant to be 'truck_times'",
        ),
        ('{"trucks": 1, "trucks": 2}', "appears twice"),
        ('{\n"format": }', "line 2, column 11"),
        ('{"a": ' + "[" * 100_000, "nested"),
        ('{"a": [' + "[1]," * 1_000_000 + "]}", "limit"),
        ("x,y,weight\n" + "1,1,1\n" * 13_000, "limit of 12,000"),
        ("x,y,weight" + "\n" * 2_000_000, "lines"),
        ("DIMENSION: 900000000\nNODE_COORD_SECTION\n", "limit of 12,000"),
        ("  \n", "empty"),
        ("Dear driver,\n", "not recognised"),
        ("A title\n" * 50 + "x,y\n0,0\n", "header is in row 51, past the limit of the first 50"),
        ("x,y\n" + "1,1\n" * 12_002, "12,001 customers"),
        ("<kml>" + "<a>" * 100, "nested past the limit"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("<html><body>", "a web page"),
        ("%PDF-1.7", "a PDF"),
        ('{"durations": [[0]]}', "--truck-times"),
        ("TYPE: SOP\nEDGE_WEIGHT_SECTION\n", "sequential ordering"),
    ],
    ids=lambda value: value[:30],
)
def test_unusable_files_and_limits(text, message, write):
    with pytest.raises(pdsc.InputError, match=f"bad: .*{message}"):
        pdsc.read(write("bad", text))


def test_a_file_past_the_size_limit_is_not_read(write):
    os.truncate(write("huge", ""), limits.MAX_FILE_BYTES + 1)
    with pytest.raises(pdsc.InputError, match="128 MiB"):
        pdsc.read("huge")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, folder, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = write("plan.json", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(pdsc.InputError, match="no space left"):
        files.write_atomically(path, "new")
    assert (path.read_text(), list(folder.iterdir())) == ("old", [path])


ROUTERS = [
    f"field/{name}.json"
    for name in ("osrm-ok", "valhalla", "graphhopper", "google-matrix", "google-routes")
]
READERS = {
    **dict.fromkeys(
        (
            "places.csv",
            "orlab.txt",
            "classic.csv",
            "classic-large.txt",
            "tiny.vrp",
            "instance-v1.json",
            "day.csv",
            *(f"field/{name}" for name in ("dms.csv", "wkt.csv", "solomon.txt", "explicit.atsp")),
            *(f"field/points.{kind}" for kind in ("geojson", "kml", "gpx")),
        ),
        pdsc.read,
    ),
    "roads.csv": lambda path: pdsc.read(SAMPLES / "places.csv", truck_times=path),
    **dict.fromkeys(ROUTERS, lambda path: pdsc.read(SAMPLES / "field/town.csv", truck_times=path)),
    "matrix.csv": lambda path: pdsc.read(SAMPLES / "orlab.txt", truck_times=path),
    "drone.toml": lambda path: pdsc.read(SAMPLES / "places.csv", drone=path),
    "flights.txt": lambda path: pdsc.read(SAMPLES / "orlab.txt", drone_times=path),
    "solution-v1.json": check_file,
    "solution-v2-day.json": check_file,
    "orlab-solution.txt": lambda path: check_file(path, pdsc.read(SAMPLES / "instance-v1.json")),
}


def read_or_refuse(reader, path, content):
    path.write_bytes(content)
    try:
        assert reader(path)
    except pdsc.InputError as error:
        assert path.name in str(error)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", READERS)
@given(data=st.data())
def test_mangled_bytes_are_read_or_refused(name, tmp_path_factory, data):
    content = data.draw(damaged((SAMPLES / name).read_bytes()) | st.binary(max_size=60))
    read_or_refuse(READERS[name], tmp_path_factory.getbasetemp() / "mangled", content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        "instance-v1.json",
        "solution-v1.json",
        "solution-v2-day.json",
        "field/points.geojson",
        *ROUTERS,
    ],
)
@given(data=st.data())
def test_mangled_documents_are_read_or_refused(name, tmp_path_factory, data):
    document = data.draw(mangled(json.loads((SAMPLES / name).read_bytes())))
    read_or_refuse(
        READERS[name],
        tmp_path_factory.getbasetemp() / "mangled.json",
        json.dumps(document).encode(),
    )
