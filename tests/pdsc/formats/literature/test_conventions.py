"""Benchmark files by their own rules."""

import numpy as np
import pytest

import pdsc
from tests.support.data import SAMPLES


@pytest.fixture
def read(write):
    def read(kind, *lines, **options):
        text = "\n".join([f"EDGE_WEIGHT_TYPE : {kind}", *lines, "EOF"])
        return pdsc.read(write("own.tsp", text), **({"conventions": "file"} | options))

    return read


@pytest.mark.parametrize(
    ("kind", "far", "distance"),
    [
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 1.3", 3),
        ("MAX_2D", "1.2 3.5", 4),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("ATT", "6 8", 4),  # the root of 100 / 10, rounded up
        ("GEO", "0 -0.30", 56),  # half a degree is 55.66 km
        ("XRAY1", "350 2 3", 1000),  # the first motor turns back by 10
        ("XRAY2", "350 15 3", 1000),
    ],
)
def test_each_weight_type(read, kind, far, distance):
    origin = " 0" * len(far.split())
    assert read(kind, "NODE_COORD_SECTION", "1" + origin, f"2 {far}").leg_times(0, 1) == distance


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5 2\n4 9999 6 3 5 6 9999"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_each_matrix_layout(read, layout, numbers):
    lines = ("DIMENSION: 4", f"EDGE_WEIGHT_FORMAT: {layout}", "EDGE_WEIGHT_SECTION", numbers)
    times = read("EXPLICIT", *lines).truck_times
    assert times[np.triu_indices(4, 1)].tolist() == [1, 2, 3, 4, 5, 6] and (times == times.T).all()
    with pytest.raises(pdsc.InputError, match="no coordinates, which drones need"):
        read("EXPLICIT", *lines, drones=1)
    with pytest.raises(pdsc.InputError, match="nodes needs"):
        read("EXPLICIT", *lines, "7")


def test_demands_windows_and_service_follow_the_depot(read):
    lines = (
        "CAPACITY: 5\nSERVICE_TIME: 2\nDISTANCE: 99\nNODE_COORD_SECTION\n1 3 4\n2 0 0",
        "DEMAND_SECTION\n1 4\n2 0\nTIME_WINDOW_SECTION\n1 20 30\n2 10 100\nDEPOT_SECTION\n2\n-1",
    )
    own = read("EUC_2D", *lines)
    assert (own.weights.tolist(), own.truck_capacity) == ([0, 4], 5)
    assert (own.windows.tolist(), own.service_times.tolist()) == ([[0, 90], [10, 20]], [0, 2])
    assert any("on a tour's length is ignored" in note for note in own.notes)
    assert read("EUC_2D", *lines, conventions=None).rules == ()


def test_solomons_rules_are_the_default_for_his_files():
    own = pdsc.read(SAMPLES / "field" / "solomon.txt")
    assert (own.truck_capacity, own.windows[1].tolist(), own.drones) == (50, [0, 400], 0)
    assert pdsc.read(SAMPLES / "field" / "solomon.txt", conventions="classic").rules == ()


def test_murray_and_chus_tables_end_with_the_depot():
    nodes, tau = SAMPLES / "field" / "murray-nodes.csv", SAMPLES / "field" / "murray-tau.csv"
    assert pdsc.read(nodes).drone_times[0, 0] == pytest.approx(6 / 0.4)
    tabled = pdsc.read(nodes, truck_times=tau, truck_times_unit="min", drone_times=tau)
    assert tabled.truck_times[:, 0].tolist() == [0, 7, 17]
    assert tabled.drone_times.tolist() == [[14], [np.inf]]


def test_a_damaged_solomon_file_is_never_read_as_a_list_with_shifted_columns(write):
    text = (SAMPLES / "field" / "solomon.txt").read_text()
    for old, new in (("CUST NO.", "NODE NO."), ("READY TIME", "OPENS AT")):
        with pytest.raises(pdsc.InputError):
            pdsc.read(write("own.txt", text.replace(old, new)))


@pytest.mark.parametrize("name", ["places.csv", "orlab.txt", "classic.csv", "instance-v1.json"])
def test_other_formats_have_only_the_classic_conventions(name):
    assert pdsc.read(SAMPLES / name, conventions="classic").notes == pdsc.read(SAMPLES / name).notes
    with pytest.raises(pdsc.InputError, match="does not apply"):
        pdsc.read(SAMPLES / name, conventions="file")
