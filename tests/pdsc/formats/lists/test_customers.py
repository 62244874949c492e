import codecs
import io
import unicodedata

import numpy as np
import openpyxl
import pytest

import pdsc
from tests.support.data import SAMPLES

CLEAN = (SAMPLES / "places.csv").read_text(encoding="utf-8")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]


def assert_is_the_sample(instance):
    assert [unicodedata.normalize("NFC", name) for name in instance.names] == [
        "Depot",
        "Café Noël",
        "Müller",
        "Quai 7",
        "Zoo",
    ]
    assert instance.coordinates[:2].tolist() == [[48.8566, 2.3522], [48.8712, 2.3311]]
    assert instance.weights.tolist() == [0, 1.25, 0.5, 6.5, 2.75]
    assert instance.service_times.tolist() == [0, 2, 3.5, 0, 1]
    assert instance.no_fly_reasons == ("", "", "", "marked", "")


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "title": "Deliveries, Monday\n\n,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "extra columns": "".join(f",{line},note\n" for line in CLEAN.splitlines()),
    "other titles": " CUSTOMER ,Latitude [°],LNG,parcelWeightKG,Service Time,Truck-Only?\n" + BODY,
    "units row": "name,lat,lon,weight,service,truck only\n,deg,deg,kg,min,\n" + BODY,
    "units in cells": CLEAN.replace("1.25", "1250 g").replace("3.5", "210s"),
    "total": CLEAN + "Total,,,11,6.5,\n",
    "total of everything": CLEAN + "Total,244.2823,11.7434,11,6.5,\n",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_list_as_people_save_it(form, write):
    assert_is_the_sample(pdsc.read(write("list.csv", SAVED_AS[form])))


def test_cyrillic_names_in_their_code_page(write):
    text = "name;x;y;weight\ndepot;0;0;\nПекарня на площади;1;2;1\nЦентральная больница;3;1;2\n"
    assert pdsc.read(write("list.csv", text.encode("cp1251"))).names[1] == "Пекарня на площади"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for title in sheets:
        sheet = book.create_sheet(title)
        sheet.append(["Deliveries"])
        for line in CLEAN.splitlines():
            sheet.append(
                [float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")]
            )
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_a_workbook_finds_its_sheet_or_asks(write):
    assert_is_the_sample(pdsc.read(write("one.xlsx", workbook("Monday"))))
    two = write("two.xlsx", workbook("Monday", "Tuesday"))
    assert_is_the_sample(pdsc.read(two, sheet="tuesday"))
    with pytest.raises(pdsc.InputError, match="--sheet"):
        pdsc.read(two)
    with pytest.raises(pdsc.InputError, match="not a readable xlsx"):
        pdsc.read(write("cut.xlsx", workbook("Monday")[:900]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5", "", r"row 4, column 4 \('weight \(kg\)'\): the cell is empty"),
        ("0.5", "-0.5", "row 4, column 4 .* from 0"),
        ("0.5", "nan", "row 4, column 4 .*the cell is empty"),
        ("0.5", '"1,250"', "row 4, column 4 .* may be 1.250 or 1250"),
        ("48.8401", "120", "row 4, column 2 .* from -90 to 90, not 120"),
        ("0.5", "0,5", "row 4, column 7: there are more cells than titles"),
        ("Zoo", "DEPOT", "row 6, column 1 .* second depot, after the one in row 3"),
        (",yes", ',"yes', "row 5: a quotation mark is never closed"),
        ("yes", "maybe", "row 5, column 6 .* neither yes nor no"),
        ("(kg)", "(stone)", "row 1, column 4 .* unit must be one of kg"),
        ("weight (kg)", "volume", "no column is called weight"),
        ("service (min)", "mass", "both .* look like the weight"),
        (BODY, "", "no rows below the header"),
    ],
)
def test_a_fault_is_named_with_file_row_and_column(old, new, message, write):
    with pytest.raises(pdsc.InputError, match=rf"list\.csv: .*{message}"):
        pdsc.read(write("list.csv", CLEAN.replace(old, new)), drones=1)


def test_a_point_among_decimal_commas_is_ambiguous(write):
    with pytest.raises(pdsc.InputError, match=r"may be 1\.250 or 1250"):
        pdsc.read(write("list.csv", EUROPEAN.replace("1,25", "1.250")))


def test_a_point_between_semicolons_is_ambiguous_without_other_decimals(write):
    with pytest.raises(pdsc.InputError, match=r"may be 1\.020 or 1020"):
        pdsc.read(write("list.csv", "x (m);y (m);weight\n0;0;0\n1.020;500;2\n"))


def test_stray_quotation_marks_do_not_swallow_customers(write):
    text = 'x,y,weight,note\n0,0,0,\n1,1,1,"ring\n2,2,2,parcel is 12"\n'
    with pytest.raises(pdsc.InputError, match="row 3, column 4: a stray quotation mark"):
        pdsc.read(write("list.csv", text))


def test_a_customer_called_total_stays(write):
    assert pdsc.read(write("list.csv", CLEAN + "Total,48.8,2.3,1,,\n")).names[-1] == "Total"


def test_units_in_titles_are_converted(write):
    instance = pdsc.read(write("list.csv", "x_m,y_m,WEIGHTLBS\n0,0,\n3000,4000,10\n"))
    assert instance.coordinates[1].tolist() == [3, 4]
    assert instance.weights[1] == pytest.approx(4.5359237)
    assert "row 2 is taken as the depot" in " ".join(instance.notes)


def test_the_depot_may_be_typed_so(write):
    text = "name,type,x,y,weight\nA,customer,1,1,1\nYard,Depot,5,5,0\n"
    assert pdsc.read(write("list.csv", text)).names == ("Yard", "A")


def test_flags_set_speed_metric_stops_and_turnaround(write):
    path = write("list.csv", "name,x,y,weight\ndepot,0,0,\nA,3,4.1,1\n")
    usual = pdsc.read(path)
    assert usual.leg_times(0, 1) == pytest.approx(14.2)  # 7.1 km at 30 km/h, not rounded
    changed = pdsc.read(path, truck_speed=60, truck_metric="euclidean", stop_time=2, turnaround=5)
    assert changed.leg_times([0, 1], [1, 0]) == pytest.approx(np.hypot(3, 4.1) + np.array([2, 0]))
    assert (changed.drone_times == usual.drone_times + 5).all()


def test_a_degree_on_the_globe(write):
    path = write("list.csv", "lat,lon,weight\n60,179.5,0\n61,179.5,1\n60,-179.5,1\n")
    for metric in ("manhattan", "euclidean"):
        kilometres = pdsc.read(path, truck_speed=60, truck_metric=metric).driving_times(0, [1, 2])
        assert kilometres == pytest.approx([111.195, 55.597], abs=0.001)


def test_records_are_read_like_a_list():
    records = [{"name": "A", "x": 1, "y": 1.125, "weight": 2}, {"name": "depot", "x": 0, "y": 0}]
    instance = pdsc.Instance.from_records(records, drones=2)
    assert (instance.names, instance.coordinates[1].tolist(), instance.drones) == (
        ("depot", "A"),
        [1, 1.125],
        2,
    )
