"""Customer lists in xlsx workbooks."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from pdsc import coerce, limits
from pdsc.errors import InputError, import_extra
from pdsc.formats.lists import headers
from pdsc.formats.lists.customers import HEADER_ROWS, parse_customers
from pdsc.formats.places import Places
from pdsc.formats.tables import Row, cell_text

ZIP_MARK = b"PK\x03\x04"
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_MOST_COLUMNS = 256


def parse_workbook(data: bytes, sheet_name: str | None) -> Places:
    openpyxl = import_extra("openpyxl", "xlsx", "Reading a workbook")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_LIST_BYTES:
                raise InputError(
                    f"the workbook unpacks past the limit of {limits.MAX_LIST_BYTES >> 20} MiB"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles that openpyxl does not know
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _choose_sheet(book.worksheets, sheet_name)
            try:
                return parse_customers(_rows(sheet))
            except InputError as error:
                raise InputError(f"sheet {coerce.shown(sheet.title)}, {error}") from None
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl in a dozen ways
        raise InputError(f"this is not a readable xlsx workbook ({type(error).__name__})") from None


def _choose_sheet(sheets: list[Any], name: str | None) -> Any:
    titles = ", ".join(coerce.shown(sheet.title) for sheet in sheets[:10])
    if name is not None:
        if not (named := [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]):
            raise InputError(f"there is no sheet {coerce.shown(name)}, only {titles}")
        return named[0]
    lists = [
        s for s in sheets if any(map(headers.is_header, itertools.islice(_rows(s), HEADER_ROWS)))
    ]
    if len(lists) > 1:
        raise InputError(f"several of the sheets {titles} list customers; choose one with --sheet")
    return (lists or sheets)[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    values = itertools.islice(sheet.iter_rows(values_only=True), limits.MAX_LINES)
    for number, row in enumerate(values, 1):
        if any(cells := [cell_text(value) for value in row[:_MOST_COLUMNS]]):
            yield Row(number, cells)
