"""Reading instances. The format is recognised by the content, never by the extension."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pdsc.errors import InputError
from pdsc.formats import foreign
from pdsc.formats.assembly import build_instance
from pdsc.formats.day_options import DAY_OPTIONS, with_day_options, with_stored_air
from pdsc.formats.lists import customers, points, workbook
from pdsc.formats.literature import benchmark_files, solomon, tsplib
from pdsc.formats.native import instance_from_document
from pdsc.formats.places import Places
from pdsc.formats.plausibility import reviewed
from pdsc.formats.read_options import ReadOptions, several
from pdsc.formats.text.archives import ZIP_MARK, unpacked
from pdsc.formats.text.files import PathLike, Source, as_file, blaming, decode, read_bytes
from pdsc.formats.text.json_text import looks_like_json, parse_json
from pdsc.formats.text.tables import SEPARATORS
from pdsc.formats.text.xml_text import check_xml, may_be_xml
from pdsc.instance import Instance

_XML_READERS = {"kml": points.parse_kml, "gpx": points.parse_gpx}
_LIST_OPTIONS = ("column", "unit", "windows_from", "weight", "depot", "priority_ranks")

EXAMPLE = Path(__file__).parent.parent / "examples" / "riverside.csv"
EXAMPLE_FLEET = {"trucks": 2, "drones": 4}


def read(path: Source | None = None, **options: Any) -> Instance:
    """Read an instance in any format, or the bundled example. The options are `ReadOptions`.

    A dict or a list is read like a file with that JSON.
    """
    if path is None:
        stated = {name: value for name, value in options.items() if value is not None}
        path, options = EXAMPLE, EXAMPLE_FLEET | stated
    chosen, path = ReadOptions(**options), as_file(path)
    with blaming(path):
        data, notes = read_bytes(path), list[str]()
        foreign.refuse_bytes(data)
        if data.startswith(ZIP_MARK):
            return build_instance(Path(path).stem, _parse_archive(data, chosen), chosen)
        chosen.refuse("to a text file", "sheet")
        text = decode(data, chosen.encoding, notes)
        if not looks_like_json(text):
            places = _parse_text(text, Path(path), chosen)
        elif points.is_geojson(document := parse_json(text)):
            places = points.parse_geojson(document, chosen)
        elif records := points.records_in(document, chosen):
            places = points.parse_records(enumerate(records, 1), chosen, "record")
        else:
            foreign.refuse_json(document)
            chosen.refuse_own_conventions()
            chosen.allow_only_fleet(
                "to a JSON instance, which states its own times", "conventions", *DAY_OPTIONS
            )
            stored = instance_from_document(document, chosen.fleet())
            return reviewed(with_stored_air(stored, with_day_options(stored, chosen)))
        places.notes += notes
        return build_instance(Path(path).stem, places, chosen)


def read_records(records: Iterable[Mapping[str, Any]], name: str = "", **options: Any) -> Instance:
    """Read a customer list whose rows are mappings from titles to values."""
    chosen = ReadOptions(**options)
    return build_instance(name, points.parse_records(enumerate(records, 1), chosen, "row"), chosen)


def input_files(path: PathLike | None, options: Mapping[str, Any]) -> list[PathLike]:
    """Every file that `read` may open, so that no output replaces one."""
    path = path or EXAMPLE
    others = [options.get(name) for name in ("truck_times", "drone_times", "drone", "streets")]
    others += [file for name in ("zones", "terrain") for file in several(options.get(name))]
    files = [path, benchmark_files.time_table_beside(Path(path)), *others]
    return [file for file in files if isinstance(file, str | Path)]


def _parse_archive(data: bytes, options: ReadOptions) -> Places:
    """A workbook, or KML that is zipped as KMZ."""
    members = unpacked(data)
    foreign.refuse_archive(list(members))
    maps = [content for name, content in members.items() if name.lower().endswith(".kml")]
    if not maps:
        for content in filter(may_be_xml, members.values()):  # openpyxl parses them by itself
            check_xml(content)
        return workbook.parse_workbook(data, options)
    options.refuse("to KMZ", "sheet")
    return points.parse_kml(decode(maps[0], options.encoding, []), options)


def _parse_text(text: str, path: Path, options: ReadOptions) -> Places:
    if root := points.xml_kind(text):
        if root not in _XML_READERS:
            raise foreign.xml_refusal(root)
        return _XML_READERS[root](text, options)
    for recognises, parse in (
        (tsplib.is_tsplib, lambda: tsplib.parse_tsplib(text, options)),
        (solomon.is_solomon, lambda: solomon.parse_solomon(text, options)),
        (benchmark_files.is_least_cost, lambda: benchmark_files.parse_least_cost(text, options)),
        (benchmark_files.is_orlab, lambda: benchmark_files.parse_orlab(text, path, options)),
    ):
        if recognises(text):
            options.refuse("to a benchmark file", *_LIST_OPTIONS)
            return parse()
    foreign.refuse_text(text)
    is_list = options.column or customers.is_customer_text(text, options)
    if not is_list and benchmark_files.is_classic(text):
        options.refuse("to a benchmark file", *_LIST_OPTIONS)
        options.refuse_own_conventions()
        return benchmark_files.parse_classic(text)
    if is_list or sum(map(text[:100_000].count, SEPARATORS)) > 1:
        return customers.parse_customer_text(text, options)
    raise InputError(
        "the format is not recognised; a customer list needs a header row with the titles "
        "x and y, or latitude and longitude"
    )
