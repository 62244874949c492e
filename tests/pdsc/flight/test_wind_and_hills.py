"""Times, drops and range in wind and over the ground, and the keys of a data sheet."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.flight import fly
from pdsc.flight.times import reach_km
from pdsc.flight.tracks import Track
from pdsc.flight.wind import Wind
from tests.support.air import SHEET, VERTICAL, day, tile

PLAIN = {"speed_kmh": 72, "payload_kg": 2, "range_km": 20}  # 20 m/s
stretches = st.tuples(st.floats(1, 1500), st.floats(0, 7), st.floats(-300, 300))
tracks = st.lists(stretches, min_size=1, max_size=5).map(lambda rows: Track(*np.array(rows).T))
winds = st.builds(Wind, st.floats(0, 25), st.floats(0, 360))
drones = st.sampled_from(
    [
        pdsc.SimpleDrone(**SHEET, max_formation=2),
        pdsc.Drone(round_up=False, min_speed_ms=15, max_speed_ms=15),
        pdsc.Drone(round_up=False),
    ]
)


def flown(drone, track, wind=None, weight=1.0):
    return fly(
        drone, np.array([track.metres.sum() / 1000]), np.array([weight]), [track], wind or Wind()
    )


@given(drones, tracks, winds)
def test_no_climb_is_too_steep_and_nothing_is_beyond_reach(drone, track, wind):
    seconds = 60 * flown(drone, track, wind).minutes.min() - 2 * drone.vertical_seconds
    assert seconds >= 2 * np.abs(track.rises).sum() / drone.climb_speed_ms - 1e-6
    assert seconds == np.inf or track.metres.sum() <= 1000 * reach_km(drone)


@given(tracks, winds)
def test_a_round_trip_in_wind_is_never_quicker_at_the_same_airspeed(track, wind):
    steady = pdsc.Drone(round_up=False, min_speed_ms=15, max_speed_ms=15, battery_ah=500)
    for drone in (steady, pdsc.SimpleDrone(**SHEET | {"range_km": 1e4})):
        assert (flown(drone, track, wind).minutes >= flown(drone, track).minutes - 1e-9).all()


@given(drones, tracks, winds)
def test_neither_hills_nor_bends_help(drone, track, wind):
    east, north = (track.metres @ part(track.bearings) for part in (np.sin, np.cos))
    straight = Track.along(np.array([(0, 0), (east, north)]) / 1000, geographic=False)
    assert (flown(drone, track, wind).minutes >= flown(drone, straight, wind).minutes - 1e-9).all()


@pytest.mark.parametrize(
    "drone", [pdsc.Drone(), pdsc.Drone(round_up=False), pdsc.SimpleDrone(**SHEET)]
)
def test_flat_ground_in_still_air_changes_nothing(drone, write):
    ends = np.random.default_rng(0).uniform(-9000, 9000, (30, 2))
    flat = write("N47E009.hgt", tile(lambda east, north: 431))
    plain, aloft = (
        day(*ends, drone=drone, **air) for air in ({}, {"terrain": flat, "wind": "0@N"})
    )
    assert np.array_equal(plain.drone_times, aloft.drone_times)


def test_the_wind_triangle():
    """At 20 m/s in 12 from the west: 32 eastwards, 8 westwards, and 16 across."""
    rows = [
        {"x (km)": x, "y (km)": y, "kg": 1} for x, y in [(0, 0), (1.92, 0), (0, 1.92), (-1.92, 0)]
    ]
    options = {"drones": 1, "drone": pdsc.SimpleDrone(**PLAIN), "wind": "12@270"}
    instance = pdsc.Instance.from_records(rows, **options)
    assert instance.drone_times[:, 0] == pytest.approx([5, 4, 5])
    assert instance.drop_times[:, 0] == pytest.approx([1, 2, 4])


def test_wind_costs_range_and_above_its_limit_the_drone_stays_at_home():
    drone = pdsc.SimpleDrone(**PLAIN, max_wind_ms=12)
    assert day((6000, 0), (7000, 0), (11_000, 0), drone=drone, wind="12@W").no_fly_reasons == (
        *("", ""),
        *("wind", "range"),
    )
    for grounded in (drone, pdsc.Drone(max_wind_ms=12)):
        stormy = day((100, 0), drone=grounded, wind="12.1@W")
        assert stormy.no_fly_reasons[1] == "wind"
        assert "Warning: no drone flies in more wind than its 12 m/s." in stormy.notes


def test_orlabs_formations_feel_the_wind():
    still, windy = (
        day((4000, 0), weight=3, drone=pdsc.Drone(), **air) for air in ({}, {"wind": "9@W"})
    )
    possible = np.isfinite(windy.drone_times[0])
    assert possible[1:].any() and (windy.drone_times[0] > still.drone_times[0])[possible].all()


@pytest.mark.parametrize(
    ("text", "wind"),
    [
        ("8@270", (8, 270)),
        ("36 km/h @ w", (10, 270)),
        ("15kn@SW", (7.7167, 225)),
        ("2,5m/s@10°", (2.5, 10)),
    ],
)
def test_a_wind_as_people_type_it(text, wind):
    assert Wind.parse(text) == pytest.approx(wind, abs=1e-4)


@pytest.mark.parametrize("text", ["8", "8@", "270@8", "8@400", "-3@W", "4bft@W", "8@O", "nan@1"])
def test_a_wind_that_cannot_be_read(text):
    with pytest.raises(pdsc.InputError, match="--wind"):
        day((1, 1), wind=text)


def test_a_steep_slope_is_flown_at_the_climbing_speed(write):
    """600 m up within 2 km take 300 s each way, and not 120. A gentle slope costs no time."""
    ground = write("N47E009.hgt", tile(lambda x, y: 500 + 0.3 * x.clip(0, 9000) + 0.05 * y.clip(0)))
    instance = day((2000, 0), (0, 2000), terrain=ground)
    assert instance.drone_times[:, 0] == pytest.approx([10 + VERTICAL, 4 + VERTICAL], abs=0.05)
    assert instance.air.profiles[0][[0, -1]] == pytest.approx(
        np.array([[0, 500], [2000, 1100]]), abs=6
    )


def test_climbing_costs_range_even_where_it_costs_no_time():
    level = Track(np.array([9900.0]), np.zeros(1), np.zeros(1))
    drone = pdsc.SimpleDrone(**PLAIN, climb_speed_ms=2)
    assert flown(drone, level).reasons == [""]
    assert flown(drone, level._replace(rises=np.array([400.0]))).reasons == ["range"]
    near_its_limit = level._replace(metres=np.array([0.6 * 1000 * reach_km(pdsc.Drone())]))
    times = [
        flown(
            pdsc.Drone(round_up=False), near_its_limit._replace(rises=np.array([rise]))
        ).minutes.min()
        for rise in (0.0, 400.0)
    ]
    assert times[0] < times[1]


def test_the_keys_of_a_data_sheet():
    """With 1 kg a drone uses 3/80 of its battery a km, with 2 kg 4/80, and without any 2/80."""
    keys = {"range_empty_km": 40, "drop_min": 1.5, "max_formation": 2, "coupling_min": 0.25}
    drone = pdsc.SimpleDrone(speed_kmh=60, payload_kg=2, range_km=20, charge_min=80, **keys)
    flights = fly(drone, np.array([13.0, 15, 17, 5]), np.array([2.0, 2, 2, 3]))
    inf = np.inf
    assert flights.minutes.tolist() == [[27.5, 27.75], [inf, 31.75], [inf, inf], [inf, 11.75]]
    assert flights.drops[0].tolist() == [13, 13.25]
    assert flights.charging[0] == pytest.approx([78, 65])


def test_heights_are_assumed_only_where_they_matter_and_a_high_one_is_warned_of():
    drone = pdsc.SimpleDrone(**PLAIN)
    assert day((1200, 0), drone=drone, wind="0@W").drone_times[0, 0] == pytest.approx(2)
    over_sea = day((1200, 0), drone=drone, terrain="sea")
    assert over_sea.drone_times[0, 0] == pytest.approx(2 + VERTICAL)
    assert "For the drone, altitude_m = 100 and climb_speed_ms = 2 are assumed." in over_sea.notes
    high = day((1200, 0), drone=pdsc.SimpleDrone(**PLAIN, altitude_m=150))
    assert any(note.startswith("Warning: the drone's altitude of 150 m") for note in high.notes)
