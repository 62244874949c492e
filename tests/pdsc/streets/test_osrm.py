"""OSRM itself, on a map of our own. `make test` runs these with a Python that can have it."""

import bz2
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import pdsc
from benchmarks.suites import DATA
from pdsc.streets import local_map, preparation
from pdsc.streets.shapes import Shapes
from pdsc.travel import straight_line
from tests.support import town
from tests.support.data import SAMPLES, needs_data, wait_for

osrm = pytest.importorskip("osrm", reason="needs Python 3.12 or later, and the streets extra")
osmium = pytest.importorskip("osmium")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="moves the cache as Linux does")
QUICKLY = ("--model", "none", "--iterations", 20, "--workers", 1, "--no-tidy")


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    (folder / "town.osm").write_text(town.osm_xml())
    (folder / "town.csv").write_text(town.place_list())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        pdsc.read(folder / "town.csv", streets=folder / "town.osm")
    return folder


@pytest.fixture(autouse=True)
def cache(prepared, folder, monkeypatch):
    """Each test has the town's files, and its own cache in which the map is ready."""
    shutil.copytree(prepared, folder, dirs_exist_ok=True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    return folder / "cache" / "pdsc" / "streets"


def maps_in(cache):
    return [path for path in cache.iterdir() if path.is_dir()]


def read(streets="town.osm", places="town.csv"):
    said = []
    return pdsc.read(places, streets=streets, on_message=said.append), said


def as_pbf(name="town.osm.pbf"):
    with osmium.SimpleWriter(name) as writer:
        for item in osmium.FileProcessor("town.osm"):
            writer.add(item)
    return Path(name)


def test_trucks_go_round_by_the_bridge_and_keep_to_one_way_streets():
    blocks = read()[0].truck_distances / town.BLOCK_KM
    assert blocks[0, 1] == pytest.approx(2.5 + 1 + 2.5, rel=0.02)  # one block as the crow flies
    assert blocks[2, 3] == pytest.approx(0.5, rel=0.02)
    assert blocks[3, 2] == pytest.approx(3.5, rel=0.02)  # round the block


def test_a_plan_needs_neither_the_map_nor_the_extra_again(command, cache, monkeypatch):
    assert command("solve", "town.csv", "--streets", "town.osm", *QUICKLY)[0] == 0
    Path("town.osm").unlink()
    shutil.rmtree(cache)
    for module in ("osrm", "osmium"):
        monkeypatch.setitem(sys.modules, module, None)
    assert command("verify", "solution.json")[0] == command("report", "solution.json")[0] == 0
    result = pdsc.load("solution.json")
    shapes = Shapes.from_document(result.shapes)
    assert shapes.scenery.keys() == {"water", "rivers", "highways"}
    for leg, line in shapes.legs.items():
        blocks = np.abs(np.diff(line, axis=0)).sum() / town.BLOCK
        km = result.instance.truck_distances[leg]
        assert blocks * town.BLOCK_KM == pytest.approx(km, rel=0.02)
    assert str(cache.parents[2]) not in Path("solution.json").read_text()


def test_a_map_is_known_by_its_content_and_nothing_is_written_beside_it(cache, folder):
    expected, said = read(Path("town.osm").rename("renamed.dat"))
    assert said == []
    Path("town.osm").write_text(town.osm_xml())
    Path("town.bz2").write_bytes(bz2.compress(town.osm_xml().encode()))
    before = {as_pbf().name, *os.listdir()}  # noqa: PTH208
    for name in ("town.osm.pbf", "town.bz2"):
        instance, said = read(name)
        assert said[0].startswith(f"Preparing the map {name}") and "Step 3 of 3" in said[-1]
        assert np.array_equal(instance.truck_times, expected.truck_times)
    assert len(maps_in(cache)) == 3 and {path.name for path in folder.iterdir()} == before


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: data[::-1], None])
def test_a_damaged_preparation_is_made_again(cache, damage):
    (path,) = cache.glob("*/map.osrm.hsgr")
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    instance, said = read()
    assert said and instance.truck_times[0, 1] > 0 and read()[1] == []


def test_an_interrupted_preparation_leaves_nothing_half_done(cache, start):
    shutil.rmtree(cache)
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        run = start("pdsc-solve", "town.csv", "--streets", "town.osm")
        next(line for line in run.stderr if line.startswith("Step 1"))
        run.send_signal(stop)
        assert run.wait(60) == status and len(maps_in(cache)) == (stop == signal.SIGKILL)
    assert read()[1] and len(maps_in(cache)) == 1


def test_a_bad_map_gets_one_clear_line(command, write, cache):
    whole, xml = as_pbf().read_bytes(), town.osm_xml()
    cases = {
        whole[:-40]: "damaged or cut off",
        xml[:-400]: "damaged or cut off",
        xml.replace("highway", "railway"): "no road that a car may use",
        bz2.compress(b"name,lat,lon"): "damaged or cut off",
    }
    for content, cause in cases.items():
        status, _, errors = command(
            "solve", "town.csv", "--streets", write("bad", content), "--quiet"
        )
        assert (status, errors.count("\n")) == (2, 1) and "bad: " in errors and cause in errors
    assert len(maps_in(cache)) == 1


def test_a_full_or_unusable_disk_is_named(command, cache, start, monkeypatch):
    import resource

    shutil.rmtree(cache)
    line = ("town.csv", "--streets", "town.osm", "--quiet")
    small = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))  # noqa: E731
    run = start("pdsc-solve", *line, preexec_fn=small)
    assert run.wait(60) == 2 and f"cannot prepare the map in {cache}" in run.stderr.read()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert "the disk is full" in command("solve", *line)[2] and maps_in(cache) == []
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("town.csv").resolve()))
    assert "set XDG_CACHE_HOME" in command("solve", *line)[2]


@pytest.mark.parametrize(
    ("spot", "status", "said"),
    [((2, 90), 2, "outside the router's map"), ((2, 8), 0, "1.3 km"), ((-6, 1), 1, "no road")],
)
def test_a_place_far_from_the_streets_is_named(command, write, spot, status, said):
    write("more.csv", town.place_list(town.SPOTS | {"Hut": spot}))
    outcome = command("solve", "more.csv", "--streets", "town.osm", *QUICKLY)
    assert outcome[0] == status
    assert any("Hut" in line and said in line for line in outcome[2].splitlines())


def test_a_study_asks_for_the_table_once(command, monkeypatch):
    asked, ask = [], local_map.LocalMap.ask
    monkeypatch.setattr(
        local_map.LocalMap, "ask", lambda *question: asked.append(question[1]) or ask(*question)
    )
    line = ("town.csv", "--streets", "town.osm", "--trucks", "1-2", "--drones", "0-1", *QUICKLY)
    assert command("batch", *line)[0] == 0 and asked.count("table") == 1
    plans = list(map(pdsc.load, Path("study/plans").iterdir()))
    assert len(plans) == 4
    for result in plans:
        legs = sum(len(tour) - 1 for tour in result.plan.tours)
        assert len(result.shapes["legs"]) == legs


@pytest.fixture
def server(cache):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (routing,) = (path / "map.osrm" for path in maps_in(cache))
    line = [sys.executable, "-m", "osrm", "routed", "--ip", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen([*line, routing], start_new_session=True) as process:

        def listens():
            assert process.poll() is None
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", port)) == 0

        try:
            wait_for(listens)
            yield f"http://127.0.0.1:{port}"
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_a_default_server_gives_the_same_for_more_than_100_places(server, write, command):
    spots = product(np.arange(0.05, 4, 0.16), town.COLUMNS)
    write("many.csv", town.place_list({f"No {n}": spot for n, spot in enumerate(spots)}))
    assert command("solve", "many.csv", "--streets", server, *QUICKLY)[0] == 0
    served, local = pdsc.load("solution.json"), read(places="many.csv")[0]
    assert local.customers == 149 and len(served.shapes["legs"]) == 150
    assert served.instance.truck_times == pytest.approx(local.truck_times, abs=1e-6)
    assert served.instance.truck_distances == pytest.approx(local.truck_distances, abs=1e-6)


@needs_data
def test_times_are_those_of_the_published_reply():
    streets = DATA / "streets"
    instance, _ = read(streets / "liechtenstein-latest.osm.pbf", streets / "liechtenstein.csv")
    seconds = json.loads((streets / "liechtenstein-osrm.json").read_bytes())["durations"]
    assert 60 * instance.truck_times == pytest.approx(np.array(seconds), abs=1)


def test_a_changed_profile_prepares_the_map_again(write, monkeypatch):
    changed = write("van.lua", preparation._PROFILE.read_text() + "-- changed")
    monkeypatch.setattr(preparation, "_PROFILE", changed)
    assert read()[1][0].startswith("Preparing the map")


def test_awkward_streets(command, folder):
    shutil.copytree(SAMPLES / "streets", "awkward")
    shutil.copy(SAMPLES / "orders" / "behind-gate.csv", "awkward")
    shutil.copy(SAMPLES / "orders" / "gated.osm", "awkward")

    def solved(places, streets="town.osm"):
        line = f"awkward/{places}.csv", "--streets", f"awkward/{streets}", "--quiet", *QUICKLY
        status, _, errors = command("solve", *line)
        assert status == 0
        return pdsc.load("solution.json").makespan, errors

    assert solved("tunnel") == (pytest.approx(5.8, rel=0.05), "")
    assert solved("tunnel2", "unsorted.osm") == solved("tunnel2")
    assert solved("ped")[1] == ""  # it would be warned of if it were not reached
    assert "778 m" in solved("island")[1]
    assert "'Manor'" in solved("behind-gate", "gated.osm")[1]


@pytest.mark.parametrize(
    ("titles", "cells", "spot"),
    [
        ("address", "st. anna str. 1", (1.5, 2.05)),
        ("address", '"1 Sankt Anna Strasse, Westville"', (1.5, 2.05)),
        ("Adresse", "MUEHLWEG 12 A", (1.5, 3.05)),
        ("address", "Muhlweg 7", (2.5, 4.06)),  # a building's middle
        ("Shipping Address", '"102 N Mill Ave., Apt 4, Westville, MD 21201"', (0.05, 0.25)),
        ("address", "Kirchpl. 3 Osten", (3.5, 4.95)),
        ("Straße,Hausnummer,PLZ,Ort", "Kirchplatz,3.0,'9490,", (3.5, 1.05)),
        ("number,street,city", "3,Kirchplatz,Osten", (3.5, 4.95)),
    ],
)
def test_an_address_as_people_write_it(write, titles, cells, spot):
    write("orders.csv", f"name,{titles}\nMill,{cells}\n")
    day = pdsc.read("orders.csv", streets="town.osm", depot="Sankt-Anna-Straße 1")
    assert day.coordinates == pytest.approx(
        np.array([town.crossing(1.5, 2.05), town.crossing(*spot)])
    )


def test_no_address_is_guessed_and_a_position_settles_it(command, write):
    rows = ["Depot,Mühlweg 7,,", "Twice,Kirchplatz 3,,", "Typo,Mühlwek 12a,,", "No,Mühlweg 12,,"]
    rows.append('Moved,"Mühlweg 12a, Westville",,')
    write("orders.csv", "\n".join(["name,address,lat,lon", *rows]))
    status, _, errors = command("solve", "orders.csv", "--streets", "town.osm")
    headline, twice, typo, missing, moved = errors.splitlines()
    assert status == 2 and "row 3 and 3 others" in headline and "A position in such" in headline
    assert "9490 Westville" in twice and "9494 Osten" in twice and "only elsewhere" in moved
    assert "nearest are Mühlweg 12a" in typo and "nearest are Mühlweg 12a" in missing
    placed = [rows[0], *(row.removesuffix(",,") + ",0.504,9.004" for row in rows[1:])]
    write("orders.csv", "\n".join(["name,address,lat,lon", *placed]))
    assert read(places="orders.csv")[0].addresses[1] == "Kirchplatz 3"


@needs_data
def test_the_addresses_of_liechtenstein_are_found():
    streets = DATA / "streets"
    places = streets / "liechtenstein-addresses.csv"
    found = read(streets / "liechtenstein-latest.osm.pbf", places)[0].coordinates
    true = pdsc.read(streets / "liechtenstein-addresses-found.csv").coordinates
    assert straight_line(found, true, True).max() < 0.06
