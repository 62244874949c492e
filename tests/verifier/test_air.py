"""The verifier's own geometry, on instances whose ways and zones are forged."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import pdsc
import pdsc_verifier
from pdsc.formats.native import instance_from_document
from tests.support.air import WALL, box, collection, day, feature, metres

PLAN = {
    "makespan": 5,
    "tours": [],
    "missions": [{"customer": 1, "drones": [0], "start": 0, "end": 5}],
}
spots = st.tuples(st.integers(-4, 4), st.integers(-4, 4))


def instance(way, rings, overflown=False):
    zone = {
        "name": "Keep",
        "overflown": overflown,
        "polygons": [[np.ravel(r).tolist() for r in rings]],
    }
    air = {"altitude_m": 100, "zones": [zone], "ways": [np.ravel(way[1:-1]).tolist()]}
    places = {"coordinates": [way[0], way[-1]], "geographic": True, "travel": {}}
    return {
        "format": "pdsc-instance",
        "version": 4,
        "drones": 1,
        "drone_times": [[5]],
        "air": air,
    } | places


@given(st.lists(spots, min_size=2, max_size=4, unique=True), st.sets(spots, min_size=3, max_size=6))
def test_it_agrees_with_shapely(way, corners):
    hull = shapely.MultiPoint(list(corners)).convex_hull.buffer(0.3, quad_segs=1)
    zone = hull.difference(hull.buffer(-0.7))
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(zone)]
    for overflown, low in (
        (False, shapely.LineString(way)),
        (True, shapely.MultiPoint([way[0], way[-1]])),
    ):
        found = pdsc_verifier.check(instance(way, rings, overflown), PLAN)
        assert [violation.kind for violation in found] == ["zone"] * low.intersects(zone)


def test_the_solver_refuses_a_flight_through_a_zone():
    forged = instance([(0, 0), (0, 3)], [[(-1, 1), (1, 1), (0, 2)]])
    with pytest.raises(pdsc.InputError, match="customer 1 enters the zone 'Keep'"):
        pdsc.solve(instance_from_document(forged))


@pytest.mark.parametrize(
    "change",
    [
        {"ways": []},
        {"ways": [[1]]},
        {"ways": [["a", 1]]},
        {"zones": [3]},
        {"zones": [{"polygons": [[[0, 0]]]}]},
        {"tfr": 1},
    ],
)
def test_damaged_air_is_refused_by_both_readers(change):
    document = instance([(0, 0), (0, 3)], [[(1, 1), (2, 1), (2, 2)]])
    document["air"] |= change
    with pytest.raises(pdsc_verifier.DocumentError, match="air"):
        pdsc_verifier.check(document, PLAN)
    with pytest.raises(pdsc.InputError, match="air"):
        instance_from_document(document)


def test_a_rate_per_km_pays_for_the_detour_and_is_certified(write):
    zones = write("z.json", collection(feature(box(*WALL))))
    rates = {"drone_cost": "1/km", "truck_cost": "9/km", "objective": "cost"}
    priced = day((3000, 0), (0, 900), zones=zones, **rates)
    result = pdsc.solve(priced, certify=True)
    assert result.cost == pytest.approx(2 * metres(priced).sum() / 1000) and result.cost > 7.9
    assert result.certified_bound == pytest.approx(result.cost, rel=1e-4)
    (violation,) = pdsc.verify(priced, result.plan.to_document() | {"cost": 7.8})
    assert violation.kind == "cost"
