"""Zones in each format, with their heights, schedules and permits."""

import io
import json
import zipfile

import numpy as np
import pytest

import pdsc
from pdsc.basics import limits
from pdsc.formats.air.zone_files import ZoneReader
from pdsc.formats.plausibility import warnings_of
from tests.support.air import (
    WALL,
    box,
    collection,
    day,
    degrees,
    feature,
    list_text,
    metres,
    tile,
)
from tests.support.data import DATA, needs_data

RING = box(*WALL)
POLYGON = {"type": "Polygon", "coordinates": [RING]}
CENTRE = degrees((1100, 0))
KML = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>Keep</name><MultiGeometry>
<Polygon><outerBoundaryIs><LinearRing><coordinates>
{" ".join(f"{east}, {north},0" for east, north in RING)}
</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark></kml>"""


def ed269(outline=POLYGON, **volume):
    geometry = [{"horizontalProjection": outline, **volume}]
    return {"identifier": "K1", "name": "Keep", "restriction": "PROHIBITED", "geometry": geometry}


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name, content in members.items():
            file.writestr(name.replace("_", "."), content)
    return archive.getvalue()


@pytest.fixture
def effect(write):
    """Of a zone with one customer in it, and one behind it."""

    def effect(content, **options):
        content = collection(content) if isinstance(content, dict) else content
        inside, behind = metres(day((1100, 0), (3000, 0), zones=write("z", content), **options))
        return "barred" if behind > 3001 else "overflown" if inside == np.inf else "open"

    return effect


@pytest.mark.parametrize(
    "content",
    [
        feature(RING),
        feature(RING[::-1][:-1], type="USPACE"),
        json.dumps(feature(RING, type="REQ_AUTHORIZATION")),
        json.dumps(POLYGON).encode("utf-16"),
        "\ufeff" + json.dumps([ed269()]),
        json.dumps({"features": [ed269({"type": "Circle", "center": CENTRE, "radius": 200})]}),
        {"geometry": {"type": "Point", "coordinates": CENTRE, "extent": {"radius": 200}}},
        {"geometry": {"type": "Point", "coordinates": CENTRE}, "properties": {"radius": "200"}},
        {"geometry": {"type": "GeometryCollection", "geometries": [POLYGON]}},
        KML,
        zipped(doc_kml=KML),
        zipped(readme_txt="Hello", zones_json=collection(feature(RING))),
    ],
    ids=range(12),
)
def test_each_form_bars(content, effect):
    assert effect(content) == "barred"


def layer(lower, upper, references="AGL AGL", uom="m"):
    below, above = references.split()
    heights = {"lower": lower, "lowerReference": below, "upper": upper, "upperReference": above}
    return feature(RING, layer=heights | {"uom": uom})


@pytest.mark.parametrize(
    ("zone", "alone", "over_ground_at_500_m"),
    [
        (layer(0, 120), "barred", "barred"),
        (layer(100, 99999), "barred", "barred"),
        (layer(120, 99999, "AGL AMSL"), "open", "open"),
        (layer(120, 400, uom="ft"), "barred", "barred"),
        (layer(0, 0), "barred", "barred"),
        (layer(150, 50), "barred", "barred"),
        (layer(0, 50), "overflown", "overflown"),
        (layer(0, 300, uom="FT"), "overflown", "overflown"),
        (layer(0, 550, "AGL AMSL"), "barred", "overflown"),
        (layer(0, 1500, "AGL AMSL", "ft"), "barred", "open"),
        (layer(0, 2500, "AGL AMSL", "ft"), "barred", "barred"),
        (layer(700, 3000, "AMSL AMSL"), "barred", "open"),
        (layer(700, 3000, "WGS84 WGS84"), "barred", "barred"),
        (layer(150, 300, uom="FL"), "barred", "barred"),
        (feature(RING, lowerLimit=121, lowerReference="AGL", unit="M"), "open", "open"),
        (feature(RING, restriction="NO_RESTRICTION", type="COMMON"), "open", "open"),
    ],
    ids=range(16),
)
def test_a_zone_bars_where_the_drone_would_be(zone, alone, over_ground_at_500_m, effect, write):
    assert effect(zone) == alone
    flat = write("N47E009.hgt", tile(lambda east, north: 500))
    assert effect(zone, terrain=flat) == over_ground_at_500_m


def test_a_floor_above_the_sea_bars_only_the_hills(write):
    hill = write("N47E009.hgt", tile(lambda x, y: (900 - np.hypot(x - 3000, y) / 2).clip(400)))
    heights = {"lower": 700, "lowerReference": "AMSL"}
    zones = write("z", collection(feature(box(-9000, -9000, 9000, 9000), layer=heights)))
    valley, top, behind = metres(day((0, 3000), (3000, 0), (6000, 0), zones=zones, terrain=hill))
    assert (valley, top) == (pytest.approx(3000), np.inf) and 6100 < behind < 6500


def hours(days, start, end):
    keys = ["Event" if text.isalpha() else "Time" for text in (start, end)]
    return {"schedule": [{"day": days, f"start{keys[0]}": start, f"end{keys[1]}": end}]}


@pytest.mark.parametrize(
    ("period", "applies"),
    [
        ({"startDateTime": "2026-06-01T09:59:00Z"}, True),
        ({"startDateTime": "2026-06-01T10:01:00Z"}, False),
        ({"startDateTime": "2026-06-01T20:00:00"}, True),  # somewhere on Earth
        ({"endDateTime": "2026-06-01T05:59Z"}, False),
        ({"endDateTime": "2026-06-01"}, True),
        ({"endDateTime": "last week"}, True),
        ({"endDateTime": "2020-01-01T00:00Z", "permanent": "YES"}, True),
        (hours(["MON"], "09:00Z", "11:00Z"), True),
        (hours(["MON"], "10:30:00.00Z", "23:59:59.00Z"), False),
        (hours(["SAT", "SUN"], "06:00Z", "24:00Z"), False),
        (hours(["SUN"], "22:00Z", "07:00Z"), True),
        (hours(["ANY"], "00:00:00.00+01:00", "00:00:00.00+01:00"), True),
        (hours(["MON"], "SR", "SS"), True),
        (hours(["SUN"], "SS", "SR"), True),
        (hours(["THU"], "SR", "SS"), False),
        (hours("Montag", "09:00", "10:00"), True),
    ],
    ids=range(16),
)
def test_a_zone_bars_if_it_applies_at_any_time_in_the_shift(period, applies, effect):
    """That is a Monday, from 06:00 to 10:00 UTC."""
    zone = feature(RING, limitedApplicability=[period])
    shift = {"start": "2026-06-01T08:00+02:00", "back_by": "12:00"}
    assert effect(zone, **shift) == ("barred" if applies else "open")
    for start in ("08:00", "2026-06-01 08:00", "08:00+02:00", "01/06/2026 08:00+02:00"):
        assert effect(zone, **shift | {"start": start}) == "barred"


def test_a_zone_that_was_left_out_for_its_schedule_is_not_forgotten(write):
    later = feature(RING, applicability=[{"startDateTime": "2026-06-03T00:00Z"}])
    instance = day((3000, 0), zones=write("z", collection(later)), start="2026-06-01T08:00Z")
    assert (instance.air.zones, instance.drones_back_by) == ([], 24 * 60)
    instance.write("day.json")
    assert not warnings_of(pdsc.read("day.json", back_by="12:00"))
    assert "outside the stored shift" in warnings_of(pdsc.read("day.json", start="10:00"))[0]


def test_permits(effect):
    names = [{"text": "Burg", "lang": "de-CH"}, {"text": "Keep", "lang": "en-GB"}]
    elsewhere = [feature(box(0, 2000, 99, 2099), identifier=key, name="Park") for key in "AB"]
    zones = collection(feature(RING, identifier="K1", name=names), *elsewhere)
    for permit in ("K1", "k1", "Keep", " burg", ["A", "K1"]):
        assert effect(zones, permit=permit) == "open"
    assert effect(zones, permit="A") == "barred"
    with pytest.raises(pdsc.InputError, match=r"'Park' names 2 zones.*'A', 'B'"):
        effect(zones, permit="Park")
    with pytest.raises(pdsc.InputError, match=r"no zone; the nearest are 'Keep'"):
        effect(zones, permit="Kep")


@pytest.mark.parametrize(("feet", "permitted"), [(0, "barred"), (300, "barred"), (400, "open")])
def test_a_cell_of_the_faa_bars_above_its_ceiling_even_with_a_permit(feet, permitted, effect):
    cell = feature(RING, OBJECTID=7, CEILING=feet, APT1_ICAO="KXYZ", APT1_LAANC=1)
    assert [effect(cell, permit=key) for key in (None, 7, "KXYZ")] == ["barred", *[permitted] * 2]


def test_a_circle_has_its_true_radius_and_in_doubt_the_larger(write):
    """At this latitude a degree to the east is 75,345 m, which is 0.3% more than on a sphere."""
    circle = {"type": "Circle", "center": [9.5, 47.5], "radius": 7534.5}
    notes = []
    (zone,) = ZoneReader(None, notes).read(
        write("z", json.dumps([ed269(circle, uomDimensions="FT")]))
    )
    assert zone.layers[0].polygons[0][0][:, 0].max() == pytest.approx(9.6, abs=1e-5)
    assert "taken as metres, the larger" in notes[0]


def test_what_is_warned_of(write):
    def warning(*features):
        (text,) = warnings_of(day((3000, 0), zones=write("z.json", collection(*features))))
        return text

    home = warning(feature(box(-50, -50, 50, 50), identifier="K1"))
    assert "'Keep'" in home and "--permit 'K1'" in home
    assert "z.json are far from this day" in warning(feature([pair[::-1] for pair in RING]))
    mast = {"geometry": {"type": "Point", "coordinates": CENTRE}, "properties": {"name": "Mast"}}
    assert "bars nothing: 'Mast'" in warning(feature(RING), mast)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,lat,lon\n", "not a file of zones"),
        ('{"routes": []}', "no list of features"),
        (collection(), "no areas"),
        (collection(3), "zone 1 is not an object"),
        (collection(feature([[2_750_000, 1_220_000]] * 4)), "zone 1 .'Keep'.*EPSG:4326"),
        (collection(feature([[9, 47], [9, None], [8, 47]])), "two numbers"),
        (collection({"geometry": {"type": "Arc"}}), "'Arc', is no polygon"),
        (json.dumps([ed269({"center": CENTRE, "radius": -1})]), "radius"),
        (KML.replace(",0", ",0 x", 1), "two numbers"),
        (zipped(zones_shp="x"), "no file of zones.*zones.shp"),
        (zipped(zones_json="{}" * 99)[:-30], "not a readable zip"),
        (b"SQLite format 3", "GeoPackage.*save the zones"),
    ],
    ids=range(12),
)
def test_a_file_that_is_refused(content, message, write):
    with pytest.raises(pdsc.InputError, match=rf"zones\.json: .*{message}"):
        day((3000, 0), zones=write("zones.json", content))


@pytest.mark.parametrize("limit", ["MAX_ZONES", "MAX_ZONE_CORNERS", "MAX_TURNING_POINTS"])
def test_limits(limit, effect, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(pdsc.InputError, match="limit of 1"):
        effect(collection(feature(RING), feature(RING)))


def test_options_that_would_do_nothing_are_refused(write):
    zones = write("z", collection(feature(RING)))
    with pytest.raises(pdsc.InputError, match="--permit does not apply without --zones"):
        day((1, 1), permit="K1")
    with pytest.raises(pdsc.InputError, match="latitudes and longitudes"):
        pdsc.read(write("flat.csv", "x (km),y (km),kg\n0,0,0\n1,1,1\n"), zones=zones)
    day((1, 1)).write("day.json")
    with pytest.raises(pdsc.InputError, match="--zones does not apply to a JSON instance"):
        pdsc.read("day.json", zones=zones)


def test_zones_in_place_of_customers_get_a_pointer(write):
    for content in (KML, collection(feature(RING)), json.dumps([ed269()]), zipped(z_json="{}")):
        with pytest.raises(pdsc.InputError, match="--zones"):
            pdsc.read(write("zones", content))
    stops = [
        {
            "geometry": {"type": "Point", "coordinates": degrees((x, 0))},
            "properties": {"name": name},
        }
        for x, name in ((0, "Depot"), (900, "Mill"))
    ]
    for name, warned in (("No-fly area", True), ("Meadow", False)):
        instance = pdsc.read(write("list", collection(*stops, feature(RING, name=name))))
        assert any("--zones" in text for text in warnings_of(instance)) == warned


def test_no_output_replaces_a_file_of_zones(command, write):
    write("list.csv", list_text((3000, 0)))
    write("z.json", collection(feature(RING)))
    status, _, errors = command("solve", "list.csv", "--zones", "z.json", "-o", "z.json")
    assert status == 2 and "it is an input" in errors


@needs_data
def test_each_public_sample_gives_a_day_beside_its_first_zone():
    for path in sorted((DATA / "air" / "samples").iterdir()):
        zones = ZoneReader(None, []).read(path)
        assert all(zone.layers for zone in zones)
        east, north = zones[0].layers[0].polygons[0][0].mean(axis=0)
        rows = [{"lat": north - shift, "lon": east, "kg": 1} for shift in (0.12, 0)]
        instance = pdsc.Instance.from_records(rows, zones=path, drones=1)
        assert "zone" in instance.no_fly_reasons[1], path.name
