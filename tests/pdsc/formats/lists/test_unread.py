"""Nothing that a list says is dropped in silence, and harmless columns raise no alarm."""

import shlex

import pytest

import pdsc
from pdsc.formats.plausibility import warnings_of


@pytest.fixture
def with_column(read):
    def with_column(title, cells, **options):
        rows = [f"c{n};{n};4;{cell}" for n, cell in enumerate(cells.split("|"))]
        return read(f"name;x;y;{title}", "Depot;0;0", *rows, **options)

    return with_column


@pytest.mark.parametrize(
    ("title", "cells", "role"),
    [
        ("Teslimat saati", "09:00|10:30|", "earliest"),
        ("by then", "9:00 AM|1:15 PM|11:00 AM", "latest"),
        ("kdy", "9:00-11:00|10:00-12:00|", "window"),
        ("kiedy", "60-120|90-240|", "window"),
        ("t1", "2031-05-13T09:00|2031-05-13T10:00|", "earliest"),
        ("a", "32400|36000|45900", "earliest"),
        ("k", "0900|1030|1415", "earliest"),
        ("deadline", "120|185|240", "latest"),
        ("Süre", "00:05:00|00:12:00|00:03:30", "service"),
        ("at door", "5 min|12 min|3 min", "service"),
        ("installation_mins", "7|12|3", "service"),
        ("pysähdys", "5|10|15", "service"),
        ("pysähdys", "5|0|15", "service"),
        ("Ağırlık", "2,5 kg|1 kg|300 g", "weight"),
        ("shipment_lbs", "2.5|11|3", "weight"),
    ],
)
def test_a_column_that_looks_usable_is_named_with_a_flag_that_works(
    with_column, title, cells, role
):
    (warning,) = warnings_of(with_column(title, cells, start="08:00"))
    assert repr(title) in warning
    assert shlex.split(warning.rstrip(".").partition("--column ")[2])[0] == f"{role}={title}"
    used = with_column(title, cells, start="08:00", column={role: title})
    assert warnings_of(used) == []
    assert getattr(
        used, {"service": "service_times", "weight": "weights"}.get(role, "windows")
    ).any()
    assert warnings_of(with_column(title, cells, column={role: ""})) == []


def test_round_seconds_may_be_stops_though_one_is_zero(with_column):
    assert "--column service=pysähdys" in warnings_of(with_column("pysähdys", "300|0|600"))[0]


@pytest.mark.parametrize("cells", ["2.5|11|3", "2.5|0|3", "240|0|1315"])
def test_numbers_of_any_title_may_be_the_weights_that_are_missing(with_column, cells):
    assert "weights" in warnings_of(with_column("paino2x", cells, weight=1))[0]
    assert warnings_of(with_column("paino2x", cells)) == []


@pytest.mark.parametrize("cells", ["0;120|60;180|30;240", "8;12|9.5;11|14;18"])
def test_two_unknown_columns_may_be_windows(with_column, cells):
    opens, closes = warnings_of(with_column("e;l", cells))
    assert "earliest=e" in opens and "latest=l" in closes


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("postcode", "28800|36000|45000"),
        ("PLZ", "1030|1100|1200"),
        ("irányítószám", "1011|2045|8200"),
        ("floor", "5|10|15"),
        ("Étage", "2|0|5"),
        ("price", "12.30|9.45|18.00"),
        ("hinta", "12.30|9.45|18.00"),
        ("hinta", "12.30|0|18.00"),
        ("kerros", "2|0|5"),
        ("irányítószám", "1011|0|8200"),
        ("price min", "5|7|9"),
        ("Preis (EUR)", "5|10|20"),
        ("phone", "2025550120|2025550180|2025550240"),
        ("order no", "1936431000|1936431060|1936431120"),
        ("seq", "1|2|3"),
        ("order date", "2031-05-11|2031-05-12|2031-05-12"),
        ("remark", "ring twice|gate 12:b|"),
        ("service level", "1|2|1"),
        ("pickup", "0|no|"),
    ],
)
def test_other_columns_raise_no_alarm(with_column, title, cells):
    assert warnings_of(with_column(title, cells, weight=1)) == []


@pytest.mark.parametrize(
    ("titles", "cells", "rule"),
    [
        ("action", "Delivery|Pick-up|Delivery", "1 pickup, from row 4"),
        ("job", "P|D|D", "1 pickup, from row 3"),
        ("weight;pickup_weight", "1;0|2;3|1;", "pickups"),
        ("weight;Abholmenge", "1;0|2;3|1;", "pickups"),
        ("weight;volume (m3)", "1;0.2|2;0.1|1;0.4", "second kind of capacity"),
        ("Load #1;Load #2", "1;3|2;1|1;4", "second kind of capacity"),
        ("window 1;window 2", "9:00-10:00;14:00-15:00|;|;", "second window"),
        ("max route distance", "80|80|80", "tour's length"),
        ("when", "morning|PM|", "part of the day"),
        ("required skills", "crane||", "skills"),
        ("delivery date", "2031-05-11|2031-05-12|2031-05-12", "several days"),
    ],
)
def test_a_rule_that_is_not_modelled_is_named(with_column, titles, cells, rule):
    (warning,) = warnings_of(with_column(titles, cells, start="08:00"))
    assert rule in warning and "no rule for" in warning


@pytest.mark.parametrize(
    ("cells", "options", "minutes", "warned"),
    [
        ("5|10|NaN", {}, 5, False),
        ("300|600|90", {}, 5, True),
        ("90|90|90", {}, 90, True),
        ("120|180|60", {"unit": "service=s"}, 2, False),
        ("300|600|90", {"unit": "service=min"}, 300, False),
    ],
)
def test_stops_in_seconds(with_column, cells, options, minutes, warned):
    instance = with_column("service", cells, **options)
    assert (instance.service_times[1], bool(warnings_of(instance))) == (minutes, warned)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "seconds or minutes; give --unit service=s"),
        ({"unit": "service=kg"}, "must be one of"),
        ({"unit": "speed=s"}, "knows no role"),
        ({"unit": "weight=g"}, "does not apply"),
        ({"unit": "service=s", "windows_from": "start"}, "does not apply"),
    ],
)
def test_an_unclear_unit_is_refused(with_column, options, words):
    with pytest.raises(pdsc.InputError, match=words):
        with_column("service", "120|180|60", **options)


@pytest.mark.parametrize(
    ("far", "options", "km", "warned"),
    [
        (30, {}, 30, False),
        (800, {}, 800, True),
        (8000, {}, 8, True),
        (800, {"unit": "x=m"}, 0.8, False),
    ],
)
def test_lengths_in_metres(read, far, options, km, warned):
    instance = read("name,x,y", "Depot,0,0", f"Mill,{far},0", **options)
    assert (instance.coordinates[1, 0], bool(warnings_of(instance))) == (km, warned)


@pytest.mark.parametrize(
    ("kinds", "depot", "warned"),
    [("stop depot stop", "b", False), ("stop hub stop", "b", True), ("shop hub hub", "a", True)],
)
def test_a_guessed_depot_is_a_warning(read, kinds, depot, warned):
    rows = [f"{name},{kind},1,2" for name, kind in zip("abc", kinds.split(), strict=True)]
    instance = read("name,type,x,y", *rows, "d,stop,3,3")
    assert (instance.names[0], bool(warnings_of(instance))) == (depot, warned)
    assert warnings_of(read("name,type,x,y", *rows, depot="b")) == []
