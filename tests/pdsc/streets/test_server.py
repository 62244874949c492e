"""What a server may do wrong, played by a stand-in on loopback."""

import json
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from hypothesis import given

import pdsc
from pdsc.streets import local_map
from pdsc.streets import server as client
from tests.support import town
from tests.support.data import SAMPLES
from tests.support.mangling import mangled
from tests.support.strategies import examples


def osrm_reply(path):
    """Straight lines at 36 km/h, and a minute more for going north."""
    url = urlsplit(path)
    points = np.array([pair.split(",") for pair in url.path.split("/")[-1].split(";")], float)
    if "/route/" in path:
        legs = [{"annotation": {"distance": [1]}}] * (len(points) - 1)
        route = {"geometry": {"coordinates": points.tolist()}, "legs": legs}
        return {"code": "Ok", "routes": [route]}
    origins, ends = (
        points[list(map(int, parse_qs(url.query)[side][0].split(";")))]
        for side in ("sources", "destinations")
    )
    ways = ends - origins[:, None]
    metres = 111_200 * np.linalg.norm(ways, axis=2)
    return {
        "code": "Ok",
        "durations": (metres / 10 + 60 * (ways[..., 1] > 0)).tolist(),
        "distances": metres.tolist(),
        "sources": [{"location": point, "distance": 0} for point in origins.tolist()],
    }


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self)
        reply = self.server.answer(self)
        status, body = reply if isinstance(reply, tuple) else (200, reply)
        with suppress(OSError):
            if body is not None:
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.send_header("Retry-After", self.server.retry_after)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(write, monkeypatch):
    monkeypatch.setattr(client, "RETRY_PAUSES", (0, 0))
    write("town.csv", town.place_list())
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answer = [], lambda request: osrm_reply(request.path)
        server.retry_after = "0"
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_blocks_shrink_to_what_the_server_allows(server, write):
    spots = product(np.arange(0, 4, 0.5), town.COLUMNS)
    write("many.csv", town.place_list({f"No {n}": spot for n, spot in enumerate(spots)}))
    whole = pdsc.read("many.csv", streets=server.url)

    def strict(request):
        reply = osrm_reply(request.path)
        return reply if np.size(reply["durations"]) <= 15**2 else (400, {"code": "TooBig"})

    server.answer = strict
    assert np.array_equal(pdsc.read("many.csv", streets=server.url).truck_times, whole.truck_times)
    assert whole.truck_times[0, 6] == pytest.approx(whole.truck_times[6, 0] + 1)


def test_a_busy_server_is_asked_again(server):
    server.answer = lambda request: osrm_reply(request.path) if server.asked[2:] else (503, b"")
    assert pdsc.read("town.csv", streets=server.url).customers == 4


@pytest.mark.parametrize("wait", ["7", "Thu, 01 Jan 1970 00:00:07 GMT", "3600"])
def test_a_server_gets_the_pause_that_it_asks_for_within_reason(server, monkeypatch, wait):
    pauses, server.retry_after = [], wait
    clock = SimpleNamespace(sleep=pauses.append, time=lambda: 0, monotonic=time.monotonic)
    monkeypatch.setattr(client, "time", clock)
    server.answer = lambda request: osrm_reply(request.path) if server.asked[1:] else (429, b"")
    if wait == "3600":
        with pytest.raises(pdsc.InputError, match="alone for 3,600 s"):
            pdsc.read("town.csv", streets=server.url)
    else:
        assert pdsc.read("town.csv", streets=server.url).customers == 4 and pauses == [7]


def test_a_server_that_hangs_up_on_a_long_address_gets_shorter_ones(server, write):
    spots = product(np.arange(0.01, 4, 0.21), town.COLUMNS)
    write("many.csv", town.place_list({f"No {n}": spot for n, spot in enumerate(spots)}))
    server.answer = lambda request: osrm_reply(request.path) if len(request.path) < 2000 else None
    assert pdsc.read("many.csv", streets=server.url).customers == 113


def test_guessed_times_are_warned_of_and_their_options_go_only_to_the_table(server, command):
    server.answer = lambda request: osrm_reply(request.path) | {"fallback_speed_cells": [[0, 2]]}
    errors = command("solve", "town.csv", "--streets", f"{server.url}?fallback_speed=5", "-q")[2]
    assert "only guessed the time" in errors and "'Mill'" in errors
    asked = {("/table/" in each.path, "fallback_speed" in each.path) for each in server.asked}
    assert asked == {(True, True), (False, False)}


@pytest.mark.parametrize("has_server", [True, False])
def test_no_address_is_sent_anywhere(server, command, write, has_server):
    write("orders.csv", "name,address\nDepot,Mühlweg 7\nMill,Kirchplatz 3\n")
    status, _, errors = command("solve", "orders.csv", *["--streets", server.url] * has_server)
    assert status == 2 and "--streets FILE.osm.pbf" in errors and not server.asked


@pytest.mark.parametrize("name", ["negt", "negd"])
def test_a_little_below_nothing_is_nothing(name):
    places = SAMPLES / "streets" / f"{name}.csv"
    day = pdsc.read(places, truck_times=places.with_suffix(".json"), truck_cost="1/km")
    assert day.truck_times.min() == day.truck_distances.min() == 0


def trickle(request):
    with suppress(OSError):
        request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
        while True:
            request.wfile.write(b" ")
            time.sleep(0.02)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: (500, b""), "busy or broken (HTTP 500), in 3 tries"),
        (lambda _: None, "cannot be reached"),
        (lambda request: request.wfile.write(b"SSH-2.0\r\n") and None, "no valid HTTP"),
        (lambda _: b"<html>Log in</html>", "is this an OSRM server?"),
        (lambda _: (302, b""), "redirects"),
        (lambda _: {"code": "Ok", "durations": [[0]]}, "table makes no sense"),
        (lambda _: (400, {"code": "InvalidUrl", "message": "\x1b[2J"}), "InvalidUrl"),
        (lambda _: (400, {"code": "NoSegment", "message": "for coordinate 2"}), "'Mill'"),
        (lambda _: time.sleep(1), "did not answer within 0.2 s"),
        (trickle, "did not answer within 0.2 s"),
    ],
)
def test_a_faulty_server_gets_one_clear_line(server, command, monkeypatch, answer, cause):
    server.answer = answer
    if "within" in cause:
        monkeypatch.setattr(client, "TIMEOUT_SECONDS", 0.2)
    status, _, errors = command("solve", "town.csv", "--streets", server.url)
    assert (status, errors.count("\n")) == (2, 1) and server.url in errors and cause in errors
    assert "\x1b" not in errors and all("/table/" in request.path for request in server.asked)


def test_a_server_that_is_down(server, command):
    server.shutdown()
    server.server_close()
    assert "connection refused" in command("solve", "town.csv", "--streets", server.url)[2]


def test_a_server_that_fails_after_the_table_costs_only_the_shapes(server, command):
    server.answer = lambda request: osrm_reply(request.path) if "/table/" in request.path else {}
    status, _, errors = command("solve", "town.csv", "--streets", server.url, "--quiet")
    assert status == 0 and "warning:" in errors and "without the shapes" in errors
    assert pdsc.load("solution.json").shapes is None


def test_a_password_and_a_key_go_to_the_server_alone(server, command, folder):
    address = server.url.replace("//", "//ann:secret@") + "/osrm/table/v1/van?key=secret"
    status, *said = command("solve", "town.csv", "--streets", address)
    assert status == 0 and "secret" not in "".join(said) + (folder / "solution.json").read_text()
    for request in server.asked:
        assert request.path.startswith("/osrm/") and "/v1/van/" in request.path
        assert request.path.endswith("key=secret") and request.headers["Authorization"]
    assert pdsc.load("solution.json").shapes["legs"]


PLACES = "/table/v1/car/9,0.5;9.01,0.5?sources=0;1&destinations=0;1"


@examples(1)
@given(table=mangled(osrm_reply(PLACES)), route=mangled(osrm_reply("/route/9,0;9.1,0;9,0")))
def test_any_nonsense_is_read_or_refused(server, table, route):
    server.answer = lambda request: (200, table if "/table/" in request.path else route)
    records = [{"lat": 0.5, "lon": 9}, {"lat": 0.5, "lon": 9.01}]
    try:
        instance = pdsc.Instance.from_records(records, streets=server.url)
        assert instance.truck_times.min() >= 0
        legs = instance._shape_source.shapes_of([(0, 1, 0)])["legs"]
        assert [leg[:2] for leg in legs] == [[0, 1], [1, 0]]
    except pdsc.InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--streets", "town.csv"], "town.csv: this is no OpenStreetMap extract"),
        (["--streets", "absent.osm.pbf"], "absent.osm.pbf: no such file"),
        (["--streets", "localhost:5000"], "must begin with http://"),
        (["--streets", "ftp://localhost"], "an address such as"),
        (["--streets", "town.osm", "--truck-speed", 20], "does not apply with --streets"),
        (["--streets", "town.osm", "-o", "town.osm"], "input"),
        (["--streets", "town.osm"], "needs Python 3.12 or later"),
    ],
)
def test_an_unusable_flag_gets_one_clear_line(command, write, monkeypatch, flags, cause):
    monkeypatch.setitem(sys.modules, "osrm", None)
    monkeypatch.setattr(local_map, "_FIRST_PYTHON", (3, 99))
    write("town.osm", town.osm_xml())
    status, _, errors = command("solve", write("town.csv", town.place_list()), *flags)
    assert (status, errors.count("\n")) == (2, 1) and cause in errors


def test_streets_need_places_on_the_globe():
    with pytest.raises(pdsc.InputError, match="--streets"):
        pdsc.read(SAMPLES / "orlab.txt", streets="town.osm")
