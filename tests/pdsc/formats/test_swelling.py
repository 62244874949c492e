"""Small files that would take gigabytes are refused before they do."""

import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pytest

import pdsc
from tests.support.data import SAMPLES

KML = (SAMPLES / "field" / "points.kml").read_text()
DEFAULTS = f'<!DOCTYPE kml [<!ATTLIST a b CDATA "{"x" * 100_000}">]>'


def kml_with(doctype="", content=""):
    return KML.replace("<kml", f"{doctype}<kml").replace("</Doc", f"{content}</Doc")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def understated():
    size = 200 * 2**20
    return zipped({"doc.kml": b" " * size}).replace(struct.pack("<I", size), struct.pack("<I", 99))


def workbook_with_defaults():
    openpyxl.Workbook().save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped(members | {"xl/styles.xml": (DEFAULTS + "<a>" + "<a/>" * 9999).encode("utf-16")})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: kml_with(DEFAULTS, "<a/>" * 20_000), "default attributes"),
        (workbook_with_defaults, "default attributes"),
        (lambda: kml_with(content=f'<a xmlns="{"x" * 100_000}"/>'), "namespace"),
        (lambda: zipped({"doc.kml": kml_with(content="<a/>" * 5_000_000)}), "elements"),
        (understated, "unpacks past"),
        (lambda: zipped({"doc.kml": KML}, zipfile.ZIP_BZIP2), "unusual method"),
    ],
)
def test_a_file_that_swells_is_refused(write, make, cause):
    path = write("small", make())
    tracemalloc.start()
    try:
        with pytest.raises(pdsc.InputError, match=cause):
            pdsc.read(path)
        assert tracemalloc.get_traced_memory()[1] < 150 * 2**20
    finally:
        tracemalloc.stop()


def test_a_plain_doctype_is_read(write):
    assert pdsc.read(write("map.kml", kml_with("<!DOCTYPE kml>"))).customers == 3


@pytest.mark.parametrize(
    ("encoding", "name"), [("ISO-8859-2", "Łódź"), ("KOI8-R", "Мир"), ("Shift_JIS", "東京")]
)
def test_xml_is_read_in_the_encoding_that_it_declares(write, encoding, name):
    points = f'<wpt lat="1" lon="2"/><wpt lat="1" lon="2.1"><name>{name}</name></wpt>'
    text = f'<?xml version="1.0" encoding="{encoding}"?><gpx>{points}</gpx>'
    assert pdsc.read(write("map.gpx", text.encode(encoding))).names[1] == name
