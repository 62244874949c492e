"""Windows as people and programs write them."""

import datetime

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import pdsc
from pdsc.formats.plausibility import warnings_of
from tests.support.data import SAMPLES
from tests.support.strategies import examples

INF, BOTH = np.inf, "earliest;latest"


@pytest.fixture
def windows(read):
    """Those of the customers. Each text is the cells of one, or of the depot if it is named so."""

    def windows(titles, *cells, depot="", **options):
        rows = [f"c{n};{n};4;{text}" for n, text in enumerate(cells)]
        instance = read(f"name;x;y;{titles}", f"Depot;0;0;{depot}", *rows, **options)
        assert warnings_of(instance) == []
        return instance.opening_hours[1:].round(6).tolist()

    return windows


@pytest.mark.parametrize(
    ("titles", "cells", "options"),
    [
        (BOTH, "60;330", {}),
        ("ready;due", "60;330", {}),
        ("ready time (h);due time (h)", "1;5,5", {}),
        ("Earliest Time;Latest Time", "09:00;13:30:00", {}),
        ("from;to", "9:00 AM;1:30 pm", {}),
        ("von;bis", "9 Uhr;13h30", {}),
        ("Heure de début;Heure de fin", "9h;13h30", {}),
        ("Delivery slot opens (local time);Delivery slot closes", "09:00;13:30", {}),
        ("TW1 begin;TW1 end", "0900;1330", {}),
        (BOTH, "09.00;13.30", {}),
        (BOTH, "32400;48600", {}),
        (BOTH, "540;810", {"windows_from": "midnight"}),
        (BOTH, "3600;19800", {}),
        (BOTH, "900;1330", {"unit": "window=hhmm"}),
        ("earliest (hhmm);latest (hhmm)", "900;1330", {}),
        (BOTH, "9;13,5", {"unit": {"window": "h"}, "windows_from": "midnight"}),
        (BOTH, "0.375;0.5625", {"unit": "window=days", "windows_from": "midnight"}),
        (BOTH, "47981.375;47981.5625", {}),
        (BOTH, "2031-05-13 09:00;2031-05-13T13:30", {}),
        (BOTH, "13.05.2031 09:00;13.05.2031 13:30", {}),
        (BOTH, "5/13/31 9:00 AM;5/13/31 1:30 PM", {}),
        (BOTH, "Tue, 13 May 2031 09:00;May 13, 2031 1:30 pm", {}),
        (BOTH, "1900-01-01 09:00:00;1900-01-01 13:30:00", {}),
        (BOTH, "2031-05-13T09:00:00.000-05:00;2031-05-13T13:30:00.000-05:00", {}),
        (BOTH, "2031-05-13T07:00Z;2031-05-13T17:00+05:30", {"start": "08:00+02:00"}),
        (BOTH, "2031-05-12T23:00Z;2031-05-13T03:30Z", {"start": "08:00+10:00"}),
        (BOTH, "1936447200;1936463400", {"start": "2031-05-13T08:00-05:00"}),
        (BOTH, "1936429200000;1936445400000", {"start": "08:00Z"}),
        ("time window", "9:00-13:30", {}),
        ("slot", "9 – 1:30pm", {}),
        ("opening hours", "between 9am and 1:30pm", {}),
        ("window", "0900-1330", {}),
        ("window (min)", "60 to 330", {}),
        ("window", "[60, 330]", {}),
        ("window", "2031-05-13 09:00-13:30", {}),
        ("window", "2031-05-13 09:00 - 2031-05-13 13:30", {}),
        ("window", "2031-05-13T09:00-05:00/2031-05-13T13:30-05:00", {}),
    ],
)
def test_nine_to_half_past_one_from_a_start_at_eight(windows, titles, cells, options):
    nothing = ";".join(["NULL", "N/A"][: cells.count(";") + 1])
    assert windows(titles, cells, nothing, **{"start": "08:00"} | options) == [[60, 330], [0, INF]]


@pytest.mark.parametrize(
    ("cells", "start", "expected"),
    [
        ("23:30;00:30", "22:00", [90, 150]),
        ("01:00;02:00", "22:00", [180, 240]),
        ("25:00;26:00", "22:00", [180, 240]),
        ("09:00;23:00", "22:00", [0, 60]),
        ("22:00;02:00", "00:30", [0, 90]),
        (";01:00", "22:00", [0, 180]),
        ("01:00;", "22:00", [180, INF]),
        ("08:00;", "18:00", [0, INF]),
        ("08:00;00:00", "07:00", [60, 1020]),
        ("00:00;24:00", "07:00", [0, 1020]),
        ("00:00;00:00", "07:00", [0, 1020]),
        ("2031-05-14 01:00;2031-05-14 02:00", "22:00", [180, 240]),
        ("31/05/2031 23:00;01/06/2031 01:00", "22:00", [60, 180]),
        ("06/01/2031 23:00;06/02/2031 01:00", "22:00", [60, 180]),
        ("2031-05-13 23:00;2031-05-14 00:00", "22:00", [60, 120]),
        ("2031-05-13 09:00;2031-05-15 09:00", "08:00", [60, 2940]),
        ("2031-05-13 09:00;2031-05-15 09:00", "2031-05-14 08:00", [0, 1500]),
        ("2031-05-13;2031-05-13 00:00:00", None, [0, INF]),
    ],
)
def test_nights_and_dates(windows, cells, start, expected):
    assert windows(BOTH, cells, start=start) == [expected]


@pytest.mark.parametrize(
    ("depot", "cells"),
    [
        ("22:00;05:00", "23:00;03:30"),
        ("480;1020", "540;810"),
        ("28800;64800", "32400;48600"),
        ("1936422000;1936454400", "1936425600;1936441800"),
        ("2031-10-26T01:00+02:00;", "2031-10-26T02:00+02:00;2031-10-26T05:30+01:00"),
    ],
)
def test_the_depots_opening_is_the_start(windows, depot, cells):
    assert windows(BOTH, cells, depot=depot) == [[60, 330]]


@pytest.mark.parametrize(
    ("cell", "start", "words"),
    [
        ("9:00-11:00", None, "--start"),
        ("9-11", "08:00", "hour of the day or minutes; give --unit window=h"),
        ("900-1130", "08:00", "9:30 or minutes; give --unit window=hhmm"),
        ("540-610", "08:00", "--windows-from midnight"),
        ("32400-36000", None, "seconds may count from midnight"),
        ("1800-7200", None, "seconds or minutes; give --unit window=s"),
        ("20310513-20310514", None, "no time within a week"),
        ("1936447200-1936463400", None, "Unix time needs"),
        ("1936447200-1936463400", "08:00", "--start needs its zone"),
        ("2031-05-13T07:00Z/2031-05-13T09:00Z", "08:00", "--start needs its zone"),
        ("2031-05-13T07:00Z/2031-05-13T09:00", "08:00Z", "has no zone"),
        ("2031-02-30 09:00-10:00", "08:00", "no valid date"),
        ("6:00-7:00", "08:00", "before the start"),
        ("2031-05-13 6:00-7:00", "08:00", "before the start"),
        ("11:00-9:00", "08:00", "before it opens"),
        ("9:00-5:00", "08:00", "before it opens"),
        ("after 08:00", "22:00", "before the start or after midnight"),
        ("9:00-10:00 or 14:00-15:00", "08:00", "no rule for a second"),
        ("mornings", "08:00", "not one window such as"),
    ],
)
def test_an_unclear_window_is_refused(read, cell, start, words):
    with pytest.raises(pdsc.InputError, match=f"row 3, column 3.*{words}"):
        read("x,y,window", "0,0,", f"3,4,{cell}", start=start)


@pytest.mark.parametrize("form", ["2031-05-{0} 09:00;2031-05-{0} 10:00", "2031-05-{0};2031-05-{0}"])
def test_several_days_are_refused(windows, form):
    with pytest.raises(pdsc.InputError, match="several days"):
        windows(BOTH, form.format(13), form.format(14), start="08:00")


def test_a_shift_may_end_after_midnight(read):
    assert read("x,y", "0,0", "3,4", start="22:00", back_by="02:00").windows[0, 1] == 240


def test_the_depots_window_is_the_shift_and_the_flight_model_times_the_drop():
    instance = pdsc.read(SAMPLES / "day.csv", drones=2, turnaround=3)
    assert (instance.start, instance.windows[:2].tolist()) == ("08:00", [[0, 240], [60, 90]])
    assert 3 < instance.drop_times[0, 1] < instance.drone_times[0, 1]


FORMS = {
    "clock": lambda moment: f"{moment:%H:%M}",
    "twelve hours": lambda moment: f"{moment:%I:%M %p}",
    "ISO": lambda moment: moment.isoformat(),
    "UTC": lambda moment: f"{moment.astimezone(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}",
    "day first": lambda moment: f"{moment:%d.%m.%Y %H:%M}",
    "month first": lambda moment: f"{moment:%m/%d/%Y %H:%M}",
    "Unix": lambda moment: int(moment.timestamp()),
    "object": lambda moment: moment,
}


@examples(8)
@given(
    form=st.sampled_from(sorted(FORMS)),
    day=st.dates(datetime.date(2020, 1, 1), datetime.date(2040, 1, 1)),
    minute=st.integers(0, 95).map(lambda quarter: 15 * quarter),
    zone=st.integers(-22, 24),
    spans=st.lists(st.tuples(st.integers(0, 24), st.integers(1, 20)), min_size=1, max_size=4),
)
@example(form="UTC", day=datetime.date(2020, 1, 1), minute=0, zone=1, spans=[(2, 1)])
@example(form="day first", day=datetime.date(2020, 1, 20), minute=1410, zone=0, spans=[(2, 1)])
def test_any_day_reads_the_same_in_every_form(form, day, minute, zone, spans):
    ahead = datetime.timezone(datetime.timedelta(minutes=30 * zone))
    start = datetime.datetime.combine(day, datetime.time(*divmod(minute, 60)), ahead)
    expected = [[15 * opens, 15 * (opens + length)] for opens, length in spans]
    records = [{"name": "depot", "x": 0, "y": 0}]
    for ends in expected:
        texts = (FORMS[form](start + datetime.timedelta(minutes=end)) for end in ends)
        records.append({"x": 1, "y": 1, **dict(zip(("earliest", "latest"), texts, strict=True))})
    instance = pdsc.Instance.from_records(records, start=start.timetz())
    assert instance.windows[1:].round(6).tolist() == expected
    assert instance.start == f"{start:%H:%M}"


@examples(8)
@given(
    cells=st.lists(
        st.text("0123456789:-/.TZ+ ", max_size=24)
        | st.sampled_from(["", "09:00", "0", "1e999", "2031-05-13", "0001-01-01 1:00", "9999999"]),
        min_size=6,
        max_size=6,
    ),
    start=st.sampled_from([None, "08:00", "2031-05-13T23:00+02:00"]),
)
def test_any_cells_are_read_or_refused(cells, start):
    rows = zip(cells[::2], cells[1::2], strict=True)
    records = [{"x": 1, "y": 1, "earliest": opens, "latest": closes} for opens, closes in rows]
    try:
        hours = pdsc.Instance.from_records(records, start=start).opening_hours
        assert (hours[:, 0] >= 0).all() and (hours[:, 0] <= hours[:, 1]).all()
    except pdsc.InputError as error:
        assert "row" in str(error)
