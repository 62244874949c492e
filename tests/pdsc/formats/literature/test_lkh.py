"""LKH's kinds of VRPLIB file."""

import pytest

import pdsc
from pdsc.formats.plausibility import warnings_of

NODES = "NODE_COORD_SECTION\n1 0 0\n2 2 2\n3 0 -10\n"
LOADS = "CAPACITY: 9\nDEMAND_SECTION\n1 0\n2 1\n3 1\n"


@pytest.fixture
def read(write):
    def read(keys, kind="EUC_2D", **options):
        text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\n{keys}\n{NODES}EOF"
        return pdsc.read(write("day.vrp", text), **{"conventions": "file"} | options)

    return read


@pytest.mark.parametrize(
    ("kind", "keys", "leg"),
    [
        ("FLOOR_2D", "", 2),
        ("FLOOR_2D", "SCALE: 10", 2.8),
        ("CEIL_2D", "SCALE: 10", 2.9),
        ("EUC_2D", "SCALE: 100", 2.83),
        ("EXACT_2D", "", 8**0.5),
    ],
)
def test_distances(read, kind, keys, leg):
    assert read(keys, kind).driving_times(0, 1) == pytest.approx(leg)


def test_salesmen_are_trucks_and_an_ovrp_is_open(read):
    assert read("TYPE: TSP\nSALESMEN: 2").trucks == 2
    assert read("TYPE: OVRP").open_tours and not read("TYPE: CVRP").open_tours


def test_a_limit_on_a_tour_is_the_shift_where_a_tour_is_one_trip(read):
    # One tour takes 3 + 12 + 10, so under a limit of 24 the two customers need a truck each.
    keys = f"TYPE: DCVRP\nMAX. LENGTH: 24\n{LOADS}"
    day = read(keys, objective="cost")
    assert pdsc.solve(day).cost == 26 and warnings_of(day) == []
    assert "length is ignored" in warnings_of(read(keys))[0]
    assert warnings_of(read(keys.replace("24", "999999"))) == []


@pytest.mark.parametrize("conventions", ["file", "classic"])
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("TYPE: VRPB\nBACKHAUL_SECTION\n3 -1", "'BACKHAUL', 'VRPB' (pickups)"),
        ("TYPE: CCVRP", "sum of the arrival times"),
        ("CAPACITY_VOL: 4", "second kind of capacity"),
        ("RISK_THRESHOLD: 4", "RISK_THRESHOLD"),
    ],
)
def test_any_other_rule_is_named(read, keys, words, conventions):
    assert words in warnings_of(read(keys, conventions=conventions))[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (LOADS.replace("3 1", "3 -1"), "pickups"),
        ("DEMAND_DIMENSION: 2\n" + LOADS, "second kind of capacity"),
        ("DEPOT_SECTION\n1\n2\n-1", "2 depots"),
    ],
)
def test_a_refusal_names_the_rule(read, keys, cause):
    with pytest.raises(pdsc.InputError, match=cause):
        read(keys)
