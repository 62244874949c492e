"""Reading instances. The format is recognised by the content, never by the extension."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pdsc.errors import InputError
from pdsc.formats.files import PathLike, blaming, decode, read_bytes
from pdsc.formats.json_text import looks_like_json, parse_json
from pdsc.formats.lists import customers, workbook
from pdsc.formats.literature import benchmark_files, tsplib
from pdsc.formats.native import instance_from_document
from pdsc.formats.places import Places, build_instance
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.tables import Row, at_most_customers, cell_text
from pdsc.instance import Instance

EXAMPLE = Path(__file__).parent.parent / "examples" / "riverside.csv"
EXAMPLE_FLEET = {"trucks": 2, "drones": 4}


def read(path: PathLike | None = None, **options: Any) -> Instance:
    """Read an instance in any format, or the bundled example. The options are `ReadOptions`."""
    if path is None:
        stated = {name: value for name, value in options.items() if value is not None}
        path, options = EXAMPLE, EXAMPLE_FLEET | stated
    chosen = ReadOptions(**options)
    with blaming(path):
        data, notes = read_bytes(path), list[str]()
        if data.startswith(workbook.OLD_EXCEL_MARK):
            raise InputError("this is an old or encrypted workbook; save it as plain xlsx or CSV")
        if data.startswith(workbook.ZIP_MARK):
            places = workbook.parse_workbook(data, chosen.sheet)
        else:
            chosen.refuse("to a text file", "sheet")
            text = decode(data, chosen.encoding, notes)
            if looks_like_json(text):
                chosen.allow_only_fleet("to a JSON instance, which states its own times")
                return instance_from_document(parse_json(text), chosen.fleet())
            places = _parse_text(text, Path(path), chosen)
        places.notes += notes
        return build_instance(Path(path).stem, places, chosen)


def read_records(records: Iterable[Mapping[str, Any]], name: str = "", **options: Any) -> Instance:
    """Read a customer list whose rows are mappings from titles to values."""
    titles: dict[str, None] = {}

    def as_row(number: int, record: Mapping[str, Any]) -> Row:
        if not isinstance(record, Mapping):
            raise InputError(f"record {number} is not a mapping from titles to values")
        titles.update(dict.fromkeys(record))
        return Row(number, [cell_text(record.get(title)) for title in titles])

    rows = at_most_customers(as_row(number, record) for number, record in enumerate(records, 1))
    table = [Row(0, [str(title) for title in titles]), *(row for row in rows if any(row.cells))]
    return build_instance(name, customers.parse_customers(table), ReadOptions(**options))


def input_files(path: PathLike | None, options: Mapping[str, Any]) -> list[PathLike]:
    """Every file that `read` may open, so that no output replaces one."""
    path = path or EXAMPLE
    others = [options.get(name) for name in ("truck_times", "drone_times", "drone")]
    files = [path, benchmark_files.time_table_beside(Path(path)), *others]
    return [file for file in files if isinstance(file, str | Path)]


def _parse_text(text: str, path: Path, options: ReadOptions) -> Places:
    if tsplib.is_tsplib(text):
        return tsplib.parse_tsplib(text)
    if benchmark_files.is_orlab(text):
        return benchmark_files.parse_orlab(text, path, options)
    if separator := customers.find_separator(text):
        return customers.parse_customer_text(text, separator)
    if benchmark_files.is_classic(text):
        return benchmark_files.parse_classic(text)
    raise InputError(
        "the format is not recognised; a customer list needs a header row with the titles "
        "x and y, or latitude and longitude, and weight"
    )
