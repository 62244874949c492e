"""The keys and sections of a TSPLIB or VRPLIB file."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.text.tables import parse_number
from pdsc.instance import coerce
from pdsc.instance.fields import check_size

_HEADING = re.compile(
    r"^[ \t]*(?:([A-Za-z_]\w*)_SECTION[ \t:]*|([A-Za-z_][\w .-]{0,40}):(.*)|(EOF)[ \t]*$)",
    re.MULTILINE,
)
_PIECE = re.compile(r".{1,1000000}\S*", re.DOTALL)  # so that Ctrl-C is soon heard
_OTHER_NAMES = {
    "SERV_TIME": "SERVICE_TIME",
    "SALESMEN": "VEHICLES",
    **dict.fromkeys(("MAX_LENGTH", "MAX_DISTANCE", "VEHICLES_MAX_DISTANCE"), "DISTANCE"),
}


class Sections:
    def __init__(self, text: str) -> None:
        self.keys: dict[str, str] = {}
        self.sections: dict[str, str] = {}
        self.unread: dict[str, None] = {}  # sections, in their order
        self.nodes: list[int] = []  # their numbers, in order
        self.names: dict[int, str] = {}  # that follow their positions
        if stated := re.search(r"^[ \t]*DIMENSION\s*:\s*(\d{1,18})", text[:20_000], re.MULTILINE):
            check_size(int(stated[1]) - 1)
        parts = _HEADING.split(text, 200)
        for section, key, value, end, body in zip(*(parts[i::5] for i in range(1, 6)), strict=True):
            if end:
                break
            if section and section.upper() in self.sections:
                raise InputError(f"there are two of the {section}_SECTION")
            if section:
                self.sections[section.upper()] = _without_comments(body)
                self.unread[section.upper()] = None
            else:
                name = "_".join(re.findall("[A-Z0-9]+", key.upper()))
                self.keys[_OTHER_NAMES.get(name, name)] = value.strip()

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    def number(self, key: str) -> float:
        value = parse_number(self.keys.get(key, ""))
        stated = self.keys.get(key) if value is None else value
        return coerce.real_number(stated, f"the {key}", 0, limits.MAX_TIME)

    def numbers(self, section: str) -> Floats:
        """All numbers of a section, whatever its lines."""
        self.unread.pop(section, None)
        pieces = _PIECE.finditer(self.sections[section])
        return np.concatenate([[], *(_numbers(piece[0].split(), section) for piece in pieces)])

    def table(self, section: str, width: int, count: int | None, lowest: float = 0) -> Floats:
        """A section with a line for each node: its number, and then `width` values."""
        self.unread.pop(section, None)
        text, what = self.sections[section].strip(), f"{section}_SECTION"
        if text.count("\n") > 10 * limits.MAX_CUSTOMERS:
            raise InputError(
                f"{what} is too long for the limit of {limits.MAX_CUSTOMERS:,} customers"
            )
        rows = [line.split() for line in text.split("\n") if line.strip()]
        check_size(len(rows) - 1)
        if not rows or len(rows) != (count or len(rows)):
            raise InputError(f"the DIMENSION is {count}, but the {what} has {len(rows)} nodes")
        by_node: dict[int, list[float | None]] = {}
        for row in rows:
            node, *values = map(parse_number, row[: 1 + width])
            name = row[1 + width :]
            is_named = section == "NODE_COORD" and all(parse_number(w) is None for w in name[:1])
            fits = len(values) == width and None not in values and (is_named or not name)
            if node is None or node % 1 or not 0 <= node < 1e15 or not fits:
                found = shown(" ".join(row))
                raise InputError(f"{what}: expected a node and {width} number(s), not {found}")
            if int(node) in by_node:
                raise InputError(f"{what}: node {int(node)} comes twice")
            by_node[int(node)] = values
            self.names |= {int(node): " ".join(name)} if name else {}
        self.nodes = self.nodes or sorted(by_node)
        for node in (node for node in self.nodes if node not in by_node):
            raise InputError(f"{what}: node {node} is missing")
        table = [by_node[node] for node in self.nodes]
        return coerce.table(table, what, width, lowest, limits.MAX_TIME)

    def number_nodes(self, count: int) -> None:
        """A matrix has no numbers, so its nodes count from 1, or from 0 if a table's do."""
        tables = (self.sections.get(name, "") for name in ("DEMAND", "TIME_WINDOW", "SERVICE_TIME"))
        first = 0 if any(table.split()[:1] == ["0"] for table in tables) else 1
        self.nodes = self.nodes or list(range(first, first + count))


def _without_comments(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*#.*$", "", text) if "#" in text else text


def _numbers(cells: list[str], section: str) -> Floats:
    try:
        values = np.array(cells, float)
    except ValueError:
        values = np.array([np.nan if (n := parse_number(cell)) is None else n for cell in cells])
    for index in np.flatnonzero(~np.isfinite(values))[:1]:
        raise InputError(f"{section}_SECTION: {shown(cells[index])} is not a number")
    return values
