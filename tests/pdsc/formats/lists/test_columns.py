"""Titles, positions and depots, in the forms that planners' lists have them."""

import datetime
import io
import json
import zipfile

import openpyxl
import pytest

import pdsc
from tests.support.data import SAMPLES


@pytest.mark.parametrize(
    "titles",
    [
        "dst_lat,dst_lng,order_wt,Time at stop",
        "Lat 1,Lon 1,Load #1,Duration",
        "Breitengrad,Längengrad,Gewicht in kg,Standzeit (Minuten)",
        "Latitude,Longitude,Poids du colis,Temps de service",
        "Latitudine,Longitudine,Peso,Durata",
        "Breedtegraad,Lengtegraad,Gewicht,Servicetijd",
        "Szerokość geograficzna,Długość geograficzna,Waga,Czas obsługi",
        "Широта,Долгота,Вес,Время обслуживания",
    ],
)
def test_titles(read, titles):
    instance = read(titles, "48.2,16.37,,", "48.22,16.4,1.5,4")
    assert instance.coordinates[1].tolist() == [48.22, 16.4]
    assert (instance.weights[1], instance.service_times[1]) == (1.5, 4)


def test_titles_that_only_resemble_known_ones_are_named_as_ignored(read):
    others = [
        "max weight",
        "service type",
        "trip duration",
        "to",
        *map("note {}".format, range(40)),
    ]
    instance = read("x,y,weight," + ",".join(others), "0,0,0", "3,4,1,9,express,7,Bob")
    assert (instance.weights[1], instance.service_times, instance.windows) == (1, None, None)
    assert "'trip duration', 'to'" in instance.notes[0] and "and 14 more" in instance.notes[0]


def test_columns_may_be_named_or_ignored(read):
    rows = ("a,b,weight,net,service", "0,0,,,", "3,4,9,2,5")
    named = read(*rows, column={"x": "A", "y": "b", "weight": "net", "service": ""})
    assert (named.weights[1], named.service_times) == (2, None)
    for column, words in ((["x=a", "y=c"], "no column is called 'c'"), (["colour=a"], "no role")):
        with pytest.raises(pdsc.InputError, match=words):
            read(*rows, column=column)


def test_of_two_positions_the_one_that_varies_is_taken_or_the_user_is_asked(read):
    rows = ("src_lat,src_lon,dst_lat,dst_lon", "48,16,48.1,16.1")
    assert read(*rows, "48,16,48.2,16.2").coordinates[1].tolist() == [48.2, 16.2]
    with pytest.raises(pdsc.InputError, match="--column latitude="):
        read(*rows, "48.3,16.3,48.2,16.2")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("coordinates", "-33.5, -70.75"),
        ("location", "(-33.5,-70.75)"),
        ("GPS", "-33,5; -70,75"),
        ("lon/lat", "[-70.75, -33.5]"),
        ("geometry", "SRID=4326;POINT Z (-70.75 -33.5 520)"),
        ("position", "33°30′00″S 70°45′00″W"),
        ("position", "W 70° 45.000' S 33° 30.000'"),
        ("position", "33.5S, 70.75W"),
    ],
)
def test_a_position_in_one_cell(read, title, cell):
    assert read(f"name\t{title}", f"Depot\t{cell}").coordinates.tolist() == [[-33.5, -70.75]]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("16°22'E;48°12'N;", "swapped"),
        ("48°12'N;16°22'O;", "east or west"),
        ("48°72'N;16°22'E;", "not a clear latitude"),
        ("48.3;16.3;05:00", "h:mm or m:ss"),
    ],
)
def test_an_ambiguous_cell_is_refused(read, cells, words):
    with pytest.raises(pdsc.InputError, match=f"row 3.*{words}"):
        read("lat;lon;service time", "48.2;16.37;", cells)


def test_the_depot_by_any_column_by_name_or_by_position(read):
    rows = ("name,x,y,weight,remark", "Mill,1,0,2,", "Yard,0,0,,Dépôt", "Home Depot,2,0,3,")
    assert read(*rows).names == ("Yard", "Mill", "Home Depot")
    assert read(*rows, depot="mill", weight=1).names == ("Mill", "Yard", "Home Depot")
    assert read(*rows, depot="-1,5").coordinates.tolist() == [[-1, 5], [1, 0], [2, 0]]
    unsure = read("name,x,y", "Yard,0,0", "Home Depot,2,0")
    assert unsure.names[0] == "Yard" and "if row 3 ('Home Depot') is the depot" in unsure.notes[0]
    returning = read("name,x,y,weight", "Mill,1,0,2", "Main warehouse,0,0,", "Return,0,0,")
    assert returning.names == ("Main warehouse", "Mill")
    with pytest.raises(pdsc.InputError, match="neither a name in the list nor X,Y"):
        read(*rows, depot="Nowhere")


def test_a_southern_depot_on_the_command_line(command, write):
    write("list.csv", "lat,lon\n-33.91,151.2\n")
    assert command("solve", "list.csv", "--depot", "-33.9,151.2")[0] == 0


def test_a_full_list_may_repeat_its_depot_and_end_with_a_total(read):
    rows = ["Depot,0,0,", *["A,1,1,1"] * 12_000, "Depot,0,0,", "Total,,,12000"]
    assert read("name,x,y,weight", *rows).customers == 12_000


def test_weights_are_needed_only_for_drones_and_capacities(read):
    rows = ("x,y,weight,truck only", "0,0,,", "1,1,,yes", "2,2,3,")
    assert read(*rows, drones=2).drones == 2
    with pytest.raises(pdsc.InputError, match=r"row 3.*empty.*--weight"):
        read(*rows, truck_capacity=10)
    assert read(*rows, truck_capacity=10, weight=4).weights.tolist() == [0, 4, 3]


def test_a_workbooks_time_cells_hidden_rows_and_idle_formulas(write):
    book = openpyxl.Workbook()
    book.active.append(["x", "y", "service", "earliest", "remark"])
    book.active.append([0, 0])
    book.active.append([3, 4, datetime.timedelta(minutes=5), datetime.time(9, 30), "=1+1"])
    book.active.append([5, 5, datetime.time(0, 1, 30)])
    book.active.append([None, None, None, None, "=2+2"])
    book.active.row_dimensions[4].hidden = True
    book.save(content := io.BytesIO())
    instance = pdsc.read(write("list.xlsx", content.getvalue()), start="08:00")
    assert (instance.service_times.tolist(), instance.windows[1, 0]) == ([0, 5, 1.5], 90)
    assert any("1 hidden row" in note and "row 4" in note for note in instance.notes)


def test_points_take_their_properties_and_pass_over_lines(write):
    kml = (SAMPLES / "field" / "points.kml").read_text()
    data = '<ExtendedData><Data name="weight"><value>2</value></Data></ExtendedData><Point>'
    line = "<Placemark><LineString><coordinates>1,1 2,2</coordinates></LineString></Placemark>"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", kml.replace("<Point>", data).replace("</Doc", line + "</Doc"))
    assert pdsc.read(write("map.kmz", content.getvalue())).weights.tolist() == [0, 2, 2, 2]

    features = json.loads((SAMPLES / "field" / "points.geojson").read_text())
    features["features"][2]["geometry"] = None
    with pytest.raises(pdsc.InputError, match="feature 3 has no single point"):
        pdsc.read(write("map.json", json.dumps(features)))
