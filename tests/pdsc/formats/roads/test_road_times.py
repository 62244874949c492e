import json

import pytest

import pdsc
from tests.support.data import DATA, needs_data

PLACES = "name,lat,lon,weight\nA,50.0,8.1,1\ndepot,50.0,8.0,\nB,50.1,8.0,1\n"
MINUTES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]  # depot, A, B
LIST = (
    "from,to,km,time (min)\ndepot,A,9,1\ndepot,B,9,2\nA,depot,9,3\nA,B,9,4\nB,depot,9,5\nB,A,9,6\n"
)
OSRM = {
    "code": "Ok",
    "durations": [[0, 180, 240], [60, 0, 120], [360, 300, 0]],
    "sources": [{"location": [8.1, 50.0]}, {"location": [8.0, 50.0]}, {"location": [8.0, 50.1]}],
}


@pytest.fixture
def read(write):
    return lambda text, **options: pdsc.read(
        write("places.csv", PLACES), truck_times=write("roads.txt", text), **options
    )


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (LIST, None),
        ("Road times\n\n" + LIST.replace(",", ";").replace("depot", " DEPOT"), None),
        ("1,0,60\n1,2,120\n0,1,180\n0,2,240\n2,1,300\n2,0,360\n", "s"),
        ("0,3,4\n1,0,2\n6,5,0\n", "min"),  # in the order of the list, whose depot is second
        ("0 3 4\n1 0 2\n6 5 0\n", "min"),
        ("Seconds\n0;180,0;240\n60;0;120\n360;300;0\n", None),
        ("minutes,B,A,depot\ndepot,2,1,-\nA,4,,3\nB,0,6,5\n", None),
        (",depot,A,B\ndepot,0,1,2\nA,3,0,4\nB,5,6,0\n", "min"),
        ("depot,A,B\n0,1,2\n3,0,4\n5,6,0\n", "min"),
        ("depot,0,1,2\nA,3,0,4\nB,5,6,0\n", "min"),
        (json.dumps(OSRM), None),
    ],
)
def test_every_form_gives_the_same_minutes(read, text, unit):
    assert read(text, truck_times_unit=unit).truck_times.tolist() == MINUTES


def cells(make):
    return [[make(time, 100 * time) for time in row] for row in OSRM["durations"]]


METRES, KM = cells(lambda _, metres: metres), cells(lambda _, metres: metres / 1000)
ELEMENTS = cells(lambda s, m: {"duration": {"value": s}, "distance": {"value": m}})
ROUTES = cells(lambda s, m: {"duration": f"{s}s", "distanceMeters": m})


@pytest.mark.parametrize(
    "reply",
    [
        OSRM | {"distances": METRES},
        OSRM | {"distances": KM, "metadata": {"query": {"units": "km"}}},
        {"sources_to_targets": {"durations": OSRM["durations"], "distances": KM}},
        {"sources_to_targets": cells(lambda s, m: {"time": s, "distance": m / 1000})},
        {"times": OSRM["durations"], "distances": METRES},
        {"rows": [{"elements": row} for row in ELEMENTS]},
        [
            ROUTES[i][j] | {"originIndex": i, "destinationIndex": j}
            for i in range(3)
            for j in range(3)
        ],
    ],
)
def test_every_router_gives_the_same_distances(read, reply):
    assert read(json.dumps(reply)).truck_distances.tolist() == [
        [6 * minutes for minutes in row] for row in MINUTES
    ]


def test_distances_matter_only_to_a_rate_per_km(read):
    assert read(LIST, truck_cost="2/km").truck_distances[0].tolist() == [0, 9, 9]
    gap = LIST.replace("A,B,9", "A,B,")
    assert read(gap, truck_cost="30/h").truck_distances is None
    for text in (gap, json.dumps(OSRM)):
        with pytest.raises(pdsc.InputError, match="per km needs"):
            read(text, truck_cost="2/km")


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        (LIST.replace("A,B,9,4\n", ""), None, "no time from 'A' to 'B'"),
        (LIST + "A,B,9,7\n", None, "row 8: a second, different time"),
        (LIST.replace("9,4", "9,-4"), None, "row 5, column 4"),
        (LIST.replace(" (min)", ""), None, "names no unit"),
        (LIST, "s", "disagree"),
        ("0,1\n1,0\n", "s", "another instance"),
        ("0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0\n", "s", "another instance"),
        (json.dumps(OSRM | {"sources": OSRM["sources"][::-1]}), None, "in the order of the list"),
    ],
)
def test_faults_are_named(read, text, unit, message):
    with pytest.raises(pdsc.InputError, match=rf"roads\.txt: .*{message}"):
        read(text, truck_times_unit=unit)


@needs_data
@pytest.mark.parametrize("city", ["buffalo_25", "seattle_50", "buffalo_100"])
def test_the_three_cities_solve_as_they_are(city):
    folder = DATA / "roads" / city
    instance = pdsc.read(
        folder / "tbl_locations.csv", truck_times=folder / "tbl_truck_travel_data_PG.csv", drones=4
    )
    assert instance.customers == int(city.split("_")[1])
    assert instance.weights.max() == pytest.approx(45.359237)  # 100 lb
    assert pdsc.solve(instance, model="none", iterations=2000).plan.missions


SECONDS = OSRM["durations"]
PAIRS = [(i, j) for i in range(3) for j in range(3)]
ANSWERS = {
    "openrouteservice": lambda t: {"durations": t, "sources": [None] * 3, "metadata": {}},
    "Valhalla": lambda t: {"sources_to_targets": [[{"time": time} for time in row] for row in t]},
    "Valhalla, concise": lambda t: {
        "sources_to_targets": {"durations": t},
        "sources": [{"lat": p["location"][1], "lon": p["location"][0]} for p in OSRM["sources"]],
    },
    "GraphHopper": lambda t: {"times": t, "info": {}},
    "GraphHopper, batch": lambda t: {"status": "finished", "solution": {"times": t}},
    "Google's Distance Matrix": lambda t: {
        "status": "OK",
        "rows": [
            {
                "elements": [
                    {"status": "ZERO_RESULTS"} if s is None else {"duration": {"value": s}}
                    for s in row
                ]
            }
            for row in t
        ],
    },
    "Google's Routes": lambda t: [
        {key: index for key, index in (("originIndex", i), ("destinationIndex", j)) if index}
        | ({"condition": "ROUTE_NOT_FOUND"} if t[i][j] is None else {"duration": f"{t[i][j]}s"})
        for i, j in reversed(PAIRS)
    ],
    "bare": lambda t: t,
}


@pytest.mark.parametrize("router", ANSWERS)
def test_every_router_gives_the_same_minutes_and_missing_roads(read, router):
    assert (
        read(json.dumps(ANSWERS[router](SECONDS)), truck_times_unit="s").truck_times.tolist()
        == MINUTES
    )
    island = [[0, 180, None], *SECONDS[1:]]
    assert read(json.dumps(ANSWERS[router](island)), truck_times_unit="s").truck_times[
        1, 2
    ] == float("inf")


@pytest.mark.parametrize(
    "word", ["null", "inf", "Infinity", "2147483647", "2 147 483 647", "214748364.7"]
)
def test_a_table_may_say_that_there_is_no_road(read, word):
    assert read(LIST.replace("9,4", f"9,{word}")).rules == ("missing roads",)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ({"code": "NoTable", "message": "No route found"}, "NoTable: No route found"),
        ({"error": {"code": 6004, "message": "Only 3500 routes"}}, "6004: Only 3500 routes"),
        ({"error_code": 154, "error": "Path distance exceeds"}, "Path distance exceeds"),
        ({"message": "Cannot find point 2", "hints": []}, "Cannot find point 2"),
        ({"rows": [], "status": "REQUEST_DENIED", "error_message": "Bad key"}, "DENIED: Bad key"),
        ([{"error": {"code": 400, "message": "FieldMask is required"}}], "FieldMask is required"),
        ([{"duration": "0s", "status": {"code": 3, "message": "Bad origin"}}], "Bad origin"),
        ({"rows": [{"elements": [{"status": "NOT_FOUND"}]}]}, "NOT_FOUND"),
        ({"distances": SECONDS}, "no times"),
        ({"durations": SECONDS[:1]}, "all places to all places"),
        (ANSWERS["Google's Routes"](SECONDS)[:-2], "no element from origin 0 to destination 1"),
    ],
)
def test_an_error_reply_is_refused_in_its_own_words(read, reply, words):
    with pytest.raises(pdsc.InputError, match=words):
        read(json.dumps(reply))
