"""JSON text, within limits on the way in, and laid out for reading on the way out."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.text.files import PLAN_STARTS
from pdsc.plan import plain

_MOST_CONTAINERS = 40 * limits.MAX_CUSTOMERS
_LARGE_LETTERS = 4_000_000
_TABLE = re.compile(r"\[\s*\[")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def looks_like_json(text: str) -> bool:
    """Also behind comments or a code fence, so that those get a JSON error."""
    return bool(re.match(r"((//|/\*|```).*\n\s*){0,20}(\{|\[\s*[\[{\]])", text.lstrip()[:5000]))


def parse_json(text: str, most_containers: int | None = None) -> Any:
    data = text.encode("utf-8", "replace")
    check_structure(data, most_containers)
    has_long_number = b"0" * 400 in data.translate(_DIGITS_TO_ZERO)
    del data  # which may be large
    try:
        return json.loads(
            text,
            cls=_RowByRow if len(text) > _LARGE_LETTERS else None,
            object_pairs_hook=_without_repeats,
            parse_int=_whole_number if has_long_number else None,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None


class _RowByRow(json.JSONDecoder):
    """Ctrl-C is heard only between calls of the C scanner, so that gets one row at a time."""

    def __init__(self: Any, **options: Any) -> None:
        super().__init__(**options)
        scan_whole = self.scan_once

        def scan(text: str, index: int) -> Any:
            after = text, index + 1
            if text.startswith("{", index):
                return self.parse_object(after, self.strict, scan, None, self.object_pairs_hook)
            if _TABLE.match(text, index):
                return self.parse_array(after, scan_whole)
            return scan_whole(text, index)

        self.scan_once = scan


def dump_json(document: Mapping[str, Any]) -> str:
    return "".join(json_pieces(document))


def json_pieces(document: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    """A key on each line, and a line for each row of a table. `Raw` pieces go in as they are."""
    inner = indent + " "
    yield "{\n"
    for number, (key, value) in enumerate(document.items()):
        yield ",\n" * bool(number) + f"{inner}{_compact(key)}: "
        if isinstance(value, Raw):
            yield from value
        elif isinstance(value, Mapping) and value:
            yield from json_pieces(value, inner)
        elif isinstance(value, np.ndarray) and value.ndim > 1 and len(value):
            yield from _rows(map(plain_table, value), inner)
        elif isinstance(value, list) and value and isinstance(value[0], list | tuple | dict):
            yield from _rows(value, inner)
        else:
            yield _compact(plain_table(value) if isinstance(value, np.ndarray) else value)
    yield f"\n{indent}}}"


def _rows(rows: Iterable[Any], indent: str) -> Iterator[str]:
    for number, row in enumerate(rows):
        yield f"{',' if number else '['}\n{indent} {_compact(row)}"
    yield f"\n{indent}]"


def plain_table(table: np.ndarray) -> list[Any]:
    if table.ndim > 1:
        return [plain_table(row) for row in table]
    if np.isfinite(table).all() and not (table % 1).any():
        return table.astype(np.int64).tolist()
    values = table.tolist()
    for index in np.flatnonzero(np.rint(table) == table).tolist():  # the infinite ones too
        values[index] = plain(values[index]) if values[index] < np.inf else None
    return values


class Raw(tuple[str, ...]):
    """JSON that is already text."""


_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def check_structure(data: bytes, containers: int | None = None) -> None:
    """By default, there may be as many lists and objects as the most customers need."""
    room = limits.PLAN_ROOM if data.startswith(PLAN_STARTS) else 1
    most_values, most_containers = (
        room * limits.MAX_JSON_VALUES,
        containers or room * _MOST_CONTAINERS,
    )
    if data.count(b",") > most_values:
        raise InputError(f"the JSON is past the limit of {most_values:,} values")
    data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = data.translate(None, _NOT_STRUCTURE)
    if len(marks) <= 8 * most_containers:
        marks = b"".join(marks.split(b'"')[::2])
    codes = np.frombuffer(marks[: 2 * most_containers], np.uint8)
    steps = np.isin(codes, list(b"[{")).astype(int) - np.isin(codes, list(b"]}"))
    if np.cumsum(steps).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f"the JSON is nested past the limit of {limits.MAX_NESTING} levels")
    if len(marks) > 2 * most_containers:
        limit = f"{containers:,} lists" if containers else f"{limits.MAX_CUSTOMERS:,} customers"
        raise InputError(f"the JSON is too large for the limit of {limit}")


_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def _whole_number(digits: str) -> int:
    """Python refuses to read very long numbers; a merely huge one gets the usual message."""
    return int(digits[:400])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} appears twice in one object")
    return document
