"""JSON text, within limits on the way in, and laid out for reading on the way out."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from pdsc.basics import limits
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.files import room_for

_MOST_CONTAINERS = 40 * limits.MAX_CUSTOMERS
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def looks_like_json(text: str) -> bool:
    """Also behind comments or a code fence, so that those get a JSON error."""
    return bool(re.match(r"((//|/\*|```).*\n\s*){0,20}(\{|\[\s*[\[{\]])", text.lstrip()[:5000]))


def parse_json(text: str) -> Any:
    check_structure(text)
    try:
        return json.loads(
            text,
            object_pairs_hook=_without_repeats,
            parse_int=_whole_number if _has_long_number(text) else None,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None


def dump_json(document: Mapping[str, Any], indent: str = "") -> str:
    """A key on each line, and a line for each row of a table. Text in `Raw` goes in as it is."""
    inner, entries = indent + " ", []
    for key, value in document.items():
        if isinstance(value, Raw):
            text: str = value
        elif isinstance(value, Mapping) and value:
            text = dump_json(value, inner)
        elif isinstance(value, list) and value and isinstance(value[0], list | tuple | dict):
            text = "[\n" + ",\n".join(f"{inner} {_compact(row)}" for row in value) + f"\n{inner}]"
        else:
            text = _compact(value)
        entries.append(f"{inner}{_compact(key)}: {text}")
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


class Raw(str):
    """JSON that is already text."""


_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def check_structure(text: str) -> None:
    room = room_for(text)
    most_values, most_containers = room * limits.MAX_JSON_VALUES, room * _MOST_CONTAINERS
    if text.count(",") > most_values:
        raise InputError(f"the JSON is past the limit of {most_values:,} values")
    data = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = data.translate(None, _NOT_STRUCTURE)
    if len(marks) <= 8 * most_containers:
        marks = b"".join(marks.split(b'"')[::2])
    codes = np.frombuffer(marks[: 2 * most_containers], np.uint8)
    steps = np.isin(codes, list(b"[{")).astype(int) - np.isin(codes, list(b"]}"))
    if np.cumsum(steps).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f"the JSON is nested past the limit of {limits.MAX_NESTING} levels")
    if len(marks) > 2 * most_containers:
        raise InputError(
            f"the JSON is too large for the limit of {limits.MAX_CUSTOMERS:,} customers"
        )


def _has_long_number(text: str) -> bool:
    return b"0" * 400 in text.encode("utf-8", "replace").translate(_DIGITS_TO_ZERO)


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
