"""Exports of orders, in other spellings than those of the samples."""

import csv
import datetime
import json
import re
from pathlib import Path

import openpyxl
import pytest

import pdsc
from pdsc.formats.plausibility import warnings_of
from tests.support.data import SAMPLES

ORDERS = SAMPLES / "orders"


@pytest.fixture
def read(write):
    """The customers A, B and so on, with these further columns."""

    def read(titles, *cells, **options):
        rows = [f"{chr(65 + n)},48.2{n + 1},16.37,{own}" for n, own in enumerate(cells)]
        text = "\n".join([f"name,lat,lon,{titles}", "Depot,48.2,16.37", *rows])
        return pdsc.read(write("orders.csv", text), **options)

    return read


def warned(instance):
    return " ".join(warnings_of(instance))


@pytest.mark.parametrize(
    ("titles", "cells", "weights"),
    [
        ("Weight,Weight UOM", ["500,g", "2,KG"], [0.5, 2]),
        ("Gewicht,Einheit", ["500,g", "2,kg"], [0.5, 2]),
        ("weight_value,weight_unit", ["16,ounces", "2,pounds"], [0.45359237, 0.90718474]),
        ("Qty,Unit weight (kg)", ["3,0.5", "1,2"], [1.5, 2]),
        ("Menge,Stückgewicht", ["3,0.5", "1,2"], [1.5, 2]),
        ("Pieces,Weight per piece", ["3,0.5", "1,2"], [1.5, 2]),
        ("Qty,Total weight", ["3,0.5", "1,2"], [0.5, 2]),
        ("Qty,Unit weight,Total weight", ["3,0.5,1.5", "1,2,2"], [1.5, 2]),
        ("Weight [tonnes]", ["0.5", "0.002"], [500, 2]),
        ("Weight (gross)", ["0.5", "2"], [0.5, 2]),
    ],
)
def test_a_weight_is_read_where_it_is_certain(read, titles, cells, weights):
    day = read(titles, *cells)
    assert day.weights[1:] == pytest.approx(weights) and not warned(day)


def test_a_quantity_beside_a_plain_weight_is_warned_of_with_advice_that_holds(read):
    day = read("Quantity,Weight", "3,0.5", "1,2")
    assert day.weights[1] == 0.5 and "--column quantity=Quantity" in warned(day)
    assert read("Quantity,Weight", "3,0.5", "1,2", column="quantity=Quantity").weights[1] == 1.5


@pytest.mark.parametrize("options", [{}, {"column": "weight=Weight (st)"}])
def test_an_unknown_unit_is_never_read_as_kg(read, options):
    with pytest.raises(pdsc.InputError, match="unit"):
        read("Weight (st)", "2", drones=1, **options)


@pytest.mark.parametrize(
    ("title", "barred", "free"),
    [
        ("Drone OK?", "no", "yes"),
        ("UAV eligible", "FALSE", "TRUE"),
        ("Can fly", "0", "1"),
        ("No-fly", "x", ""),
        ("Ground only", "Y", "N"),
        ("Drohne erlaubt", "nein", "ja"),
        ("drone_prohibited", "1", "0"),
    ],
)
def test_a_column_that_bars_drones(read, title, barred, free):
    day = read(f"kg,{title}", f"1,{barred}", f"1,{free}", drones=1)
    assert day.no_fly_reasons[1:] == ("marked", "")


@pytest.mark.parametrize(
    ("title", "closed", "open_"),
    [
        ("Fulfillment Status", "fulfilled", "unfulfilled"),
        ("Financial Status", "refunded", "paid"),
        ("Bestellstatus", "Storniert", "Offen"),
        ("State", "CANCELED", "NEW"),
        ("Cancelled at", "2031-05-13 09:30", ""),
        ("Delivered", "yes", "no"),
    ],
)
def test_closed_orders_are_left_out_aloud(read, title, closed, open_):
    day = read(title, closed, open_)
    assert day.names[1:] == ("B",) and any("1 row left out" in note for note in day.notes)


def test_a_completed_payment_is_no_delivery(read):
    assert read("Payment status", "completed", "pending").customers == 2


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Status", ["on hold", "open"]),
        ("Driver", ["North", "South"]),
        ("Assigned vehicle", ["1", "2"]),
        ("Fahrzeug", ["W-1", "W-2"]),
        ("Delivery mode", ["drone", "truck"]),
    ],
)
def test_what_is_not_certain_is_warned_of_by_its_title(read, title, cells):
    day = read(title, *cells)
    assert day.customers == 2 and title in warned(day)


@pytest.mark.parametrize(
    ("title", "lines", "weight"),
    [("Item weight", [2, 2], 4), ("Order weight", [2, 2], 2), ("Weight", [1, 2], 3)],
)
def test_an_order_on_several_lines_is_one_stop(write, title, lines, weight):
    rows = ["Depot,,48.2,16.37,", f"A,#7,48.21,16.37,{lines[0]}", "B,#8,48.21,16.37,1"]
    text = "\n".join([f"name,Order No,lat,lon,{title}", *rows, f",#7,,,{lines[1]}"])
    day = pdsc.read(write("orders.csv", text))
    assert day.weights.tolist() == [0, weight, 1] and day.ids[1:] == ("#7", "#8")


def test_plus_codes_are_named_in_the_refusal(write):
    with pytest.raises(pdsc.InputError, match="Plus Code"):
        pdsc.read(write("orders.csv", "name,location\nDepot,8FWR6929+22\nA,8FWR6C2C+X2"))


def test_web_mercator_gives_true_distances():
    day = pdsc.read(ORDERS / "web-mercator.csv", unit="x=mercator")
    assert day.geographic and pdsc.solve(day).makespan == pytest.approx(34.69, abs=0.005)


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("order-ids", ["--start", "08:00"], ["Clinic", "ORD-17"]),
        ("recipient-name", [], ["Kiln", "2 Elm Row"]),
        ("clocks-forward", [], ["Kiln", "04:00"]),
        ("clocks-forward", ["--start", "01:00"], ["Kiln", "04:00"]),
    ],
)
def test_every_sheet_has_ids_addresses_and_the_right_clock(command, name, flags, words):
    assert command("solve", ORDERS / f"{name}.csv", *flags)[0] == 0
    for sheet in ("a.csv", "a.json", "a.html", "a.gpx", "a.geojson"):
        assert command("report", "solution.json", "-o", sheet)[0] == 0
        has_no_clock = sheet == "a.geojson" and name == "clocks-forward"
        assert has_no_clock or all(word in Path(sheet).read_text() for word in words)
    assert re.search(f"<cmt>[^<]*{words[1]}", Path("a.gpx").read_text())


def test_an_hour_that_the_clocks_skip_takes_no_time():
    day = pdsc.read(ORDERS / "clocks-forward.csv", back_by="05:00")
    assert day.windows[[0, 2]].tolist() == [[0, 180], [120, 140]]


def test_a_time_cell_of_26_hours_is_the_next_day(folder):
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y", "latest"])
    book.active.append(["Depot", 0, 0])
    for row, hours in enumerate((26, 33), 3):
        book.active.append([f"Stop {row}", row, 0, hours / 24])
        book.active.cell(row, 4).number_format = "h:mm"
    book.save("night.xlsx")
    assert pdsc.read("night.xlsx", start="22:00").windows[1:, 1].tolist() == [240, 660]


def test_a_program_needs_no_file(three):
    result = pdsc.solve(pdsc.read(pdsc.solve(three).to_document()["instance"], drones=1))
    assert pdsc.load(result.to_document()).plan == result.plan and result.makespan == 20
    records = [{"name": "Depot", "x": 0, "y": 0}, {"x": 1, "y": 0, "due": datetime.time(9)}]
    assert pdsc.read(records, start="08:00").windows[1, 1] == 60
    with pytest.raises(pdsc.InputError, match="not plain data"):
        pdsc.read({"truck_times": object()})


def test_a_plan_goes_through_pipes(start, folder):
    solving = start("pdsc-solve", "-", "-o", "-", "--start", "08:00", stdin=-1)
    plan, errors = solving.communicate((ORDERS / "order-ids.csv").read_text(), 100)
    assert json.loads(plan)["status"] == "optimal" and "Saved     standard output" in errors
    assert not list(folder.iterdir())
    assert start("pdsc-report", "-", "-o", "stops.json", stdin=-1).communicate(plan, 100)[1] == ""
    (truck,) = json.loads(Path("stops.json").read_text())["vehicles"]
    clinic, home = truck["stops"]
    assert (clinic["id"], clinic["served_clock"], clinic["load"]) == ("ORD-17", "10:00:00", 1)
    assert (home["activity"], home["served"]) == ("return", None)


def test_an_error_has_its_row_and_column(read):
    with pytest.raises(pdsc.InputError) as caught:
        read("weight", "1", "heavy")
    assert (caught.value.row, caught.value.column) == (4, 4)
    with pytest.raises(pdsc.InputError) as caught:
        read("weight", "1", trucks=0)
    assert (caught.value.row, caught.value.column) == (None, None)


def test_a_sheet_has_the_id_last(command):
    command("solve", ORDERS / "order-ids.csv", "--start", "08:00")
    command("report", "solution.json", "-o", "sheet.csv")
    titles, first, _ = csv.reader(Path("sheet.csv").read_text().splitlines())
    assert (titles[-1], first[-1]) == ("id", "ORD-17")
