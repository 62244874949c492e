"""The ways round zones, against plain geometry."""

import itertools
import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import pdsc
from pdsc.flight.air.plane import Plane
from pdsc.report.page import page
from tests.support.air import HERE, VERTICAL, WALL, box, collection, day, degrees, feature, metres
from tests.support.data import DATA, needs_data

spots = st.tuples(st.integers(-30, 30), st.integers(-30, 30)).map(
    lambda p: (100 * p[0], 100 * p[1])
)
outlines = st.builds(
    lambda middle, steps: (np.array(steps) / 3 + middle).tolist(),
    spots,
    st.lists(spots, min_size=3, max_size=6, unique=True),
).filter(lambda outline: shapely.Polygon(outline).area > 1)


def zones_of(write, shapes):
    return write("z.json", collection(*(feature(degrees(shape)) for shape in shapes)))


def shortest_by_all_pairs(obstacles, ends):
    points = np.vstack([(0, 0), ends, shapely.get_coordinates(obstacles)])
    solid, lengths = obstacles.buffer(-1e-3), np.zeros((len(points), len(points)))
    one, other = np.array(list(itertools.combinations(range(len(points)), 2))).T
    clear = ~shapely.intersects(solid, shapely.linestrings(points[np.column_stack([one, other])]))
    lengths[one, other] = clear * (HERE.metres(points[one], points[other]) + 1e-6)
    return dijkstra(lengths, directed=False, indices=0)[1 : len(ends) + 1]


@given(st.lists(outlines, min_size=2, max_size=4), st.lists(spots, min_size=1, max_size=6))
def test_a_way_keeps_its_margin_and_is_the_shortest(write, shapes, ends):
    """Outlines may cross themselves. Ours lie between 30 and 33 m from the zones."""
    instance = day(*ends, zones=zones_of(write, shapes))
    parts = [shapely.make_valid(shapely.Polygon(shape), method="structure") for shape in shapes]
    zones, lengths = shapely.union_all(parts), metres(instance)
    for customer in np.flatnonzero(np.isfinite(lengths)) + 1:
        way = HERE.points(instance.air.way(customer, instance.coordinates))
        assert shapely.LineString(way).distance(zones) >= 30
    brute_force = shortest_by_all_pairs(zones.buffer(36, quad_segs=2), np.array(ends))
    assert (lengths <= brute_force + 0.1).all()

    fewer = metres(day(*ends, zones=zones_of(write, shapes[1:])))
    assert (fewer <= lengths + 0.05).all()  # corners are stored to the centimetre


def test_the_way_goes_round_the_nearer_end(write):
    instance = day(
        (3000, 0), (0, 3000), zones=write("z.json", collection(feature(box(*WALL)))), zone_margin=0
    )
    around = np.hypot(1000, 300) + 200 + np.hypot(1800, 300)
    assert metres(instance) == pytest.approx([around, 3000], abs=1.5)
    assert instance.drone_times[:, 0] == pytest.approx(2 * metres(instance) / 1000 + VERTICAL)


def test_each_customer_without_a_way_has_its_zone(write):
    ring = feature(box(2000, -1000, 4000, 1000), box(2500, -500, 3500, 500), name="Moat")
    zones = write("z.json", collection(feature(box(*WALL), name="Wall"), ring))
    instance = day((1100, 0), (1220, 0), (3000, 0), (5000, 0), zones=zones)
    assert instance.no_fly_reasons[1:] == (
        "in the zone Wall",
        "too near the zone Wall",
        "cut off by the zone Moat",
        "",
    )


def test_drones_fly_within_the_hole_of_a_zone_for_the_rest_of_the_world(write):
    world = [[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]
    zones = write("z.json", collection(feature(world, box(-4000, -4000, 4000, 4000))))
    assert metres(day((3000, 0), (5000, 0), zones=zones)) == pytest.approx([3000, np.inf])


def test_a_detour_meets_zones_that_are_far_from_every_customer(write):
    """The wall's northern end is the nearer, but another zone goes on from there."""
    walls = feature(box(400, -9000, 500, 5000)), feature(box(400, 4990, 500, 12_000))
    instance = day((1000, 0), zones=write("z.json", collection(*walls)))
    assert 18_000 < metres(instance)[0] < 18_300


def test_a_detour_may_be_out_of_range(write):
    zones = write("z.json", collection(feature(box(400, -9500, 500, 9500))))
    assert day((1000, 0), zones=zones).no_fly_reasons[1] == "range"


def test_the_date_line_is_no_border(write):
    plane = Plane(-17, 179.99)  # it lies 1,063 m to the east
    zones = write("z.json", collection(feature(box(*WALL, plane))))
    instance = day((3000, 0), plane=plane, zones=zones, zone_margin=0)
    assert metres(instance) == pytest.approx([3069], abs=2)
    document = pdsc.solve(instance, time_limit=5).to_document()
    document["instance"]["air"]["ways"] = [[]]
    straight = pdsc.read(write("straight.json", json.dumps(document)))
    assert [violation.kind for violation in pdsc.verify(straight, document)] == ["zone"]


@needs_data
def test_the_ways_of_liechtenstein():
    air, sheet = DATA / "air", pdsc.SimpleDrone(speed_kmh=54, payload_kg=99, range_km=200)
    instance = pdsc.read(
        DATA / "streets" / "liechtenstein.csv",
        drone=sheet,
        zones=air / "swiss-zones-ed318.zip",
        terrain=air / "N47E009.hgt.zip",
    )
    known = np.genfromtxt(air / "liechtenstein-ways.csv", delimiter=",", skip_header=1)
    _, straight, least, most, rise, summit = np.nan_to_num(known, nan=np.inf).T
    ours = metres(instance)
    assert ((least - 2 <= ours) & (ours <= most + 2)).all()
    for customer in np.flatnonzero(np.abs(ours - straight) < 1):
        heights = instance.air.profiles[customer][:, 1]
        assert heights[-1] - heights[0] == pytest.approx(rise[customer], abs=15)
        assert heights.max() - heights[0] == pytest.approx(summit[customer], abs=40)


@pytest.mark.parametrize("ends", [[], [(0, 0)], [(90_000, 0)]])
def test_a_day_with_nowhere_to_fly(ends, write):
    zones = write("z.json", collection(feature(box(*WALL))))
    result = pdsc.solve(day(*ends, zones=zones, terrain="sea", wind="5@W", drone_cost="1/km"))
    assert result.status == "optimal" and "no clearance" in page(result, [])
