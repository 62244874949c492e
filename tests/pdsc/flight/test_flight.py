import numpy as np
import pytest

import pdsc
from pdsc.flight import fly
from tests.support.data import DATA, SAMPLES, needs_data


@needs_data
def test_the_model_gives_all_but_two_of_the_published_cells():
    cells, differing = 0, []
    for path in sorted((DATA / "orlab").glob("[0-9]*.txt")):
        table = pdsc.read(path).drone_times
        model = np.full((len(table), 12), np.inf)
        model[:, :6] = pdsc.read(path, drone=pdsc.Drone()).drone_times
        cells += table.size
        differing += [
            (path.stem, j + 1, k + 1) for j, k in np.argwhere(table != model[:, : table.shape[1]])
        ]
    assert (cells, differing) == (38_450, [("105-rc-e", 81, 2), ("66-rc-e", 31, 2)])


def test_a_customer_that_cannot_be_flown_has_its_reason():
    # One drone weighs 2.75 kg, so 23 kg break the rule of 25 kg, and 20 kg leave no second drone.
    flights = fly(pdsc.Drone(), np.array([1.0, 1, 1, 60, 0]), np.array([1.0, 23, 20, 1, 0.5]))
    assert flights.reasons == ["", "weight", "current", "range", ""]
    assert flights.minutes[4, :2].tolist() == [4, 5]  # 200 s up and down, and a minute to couple


def test_the_plan_says_why():
    instance = pdsc.Instance.from_records(
        [
            {"name": name, "x": x, "y": 0, "kg": kg}
            for name, x, kg in [("depot", 0, 0), ("far", 60, 1), ("pair", 1, 3)]
        ],
        drones=1,
    )
    assert pdsc.solve(instance).to_document()["truck_only"] == [
        {"customer": 1, "name": "far", "reason": "range"},
        {"customer": 2, "name": "pair", "reason": "fleet"},
    ]


def test_a_simple_drone_flies_alone_within_payload_and_range():
    flights = fly(
        pdsc.SimpleDrone(speed_kmh=60, payload_kg=2, range_km=10),
        np.array([5.0, 5.1, 1]),
        np.array([2.0, 1, 2.1]),
    )
    assert flights.minutes.tolist() == [[10], [np.inf], [np.inf]]
    assert flights.reasons == ["", "range", "weight"]


def test_a_drone_file_changes_only_what_it_names():
    own = pdsc.Drone(battery_ah=16, max_current_a=40.5, max_formation=3, round_up=False)
    from_file, direct = (
        pdsc.read(SAMPLES / "places.csv", drone=d) for d in (SAMPLES / "drone.toml", own)
    )
    assert from_file.drone_times.shape == (4, 3)
    assert np.array_equal(from_file.drone_times, direct.drone_times)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("batery_ah = 3", "meant to be battery_ah"),
        ("rotors = 0", "rotors must be"),
        ("speed_kmh = 50", "also needs payload_kg and range_km"),
        ("frame_kg = 1,2", "line 1"),
    ],
)
def test_a_faulty_drone_file(text, message, write):
    with pytest.raises(pdsc.InputError, match=rf"drone\.toml: .*{message}"):
        pdsc.read(SAMPLES / "places.csv", drone=write("drone.toml", text))
