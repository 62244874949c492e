"""TSPLIB and CVRPLIB files, under the conventions of the published PDSTSP values."""

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from pdsc import coerce, limits
from pdsc.errors import InputError
from pdsc.formats.places import Places
from pdsc.formats.tables import check_lines, parse_number
from pdsc.instance import check_size

_IGNORED = {
    "demand": "demands",
    "capacity": "the capacity",
    "time_window": "time windows",
    "service_time": "service times",
}


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", text[:20_000], re.MULTILINE))


def parse_tsplib(text: str) -> Places:
    check_lines(text)
    if stated := re.search(r"^[ \t]*DIMENSION\s*:\s*(\d{1,18})", text[:20_000], re.MULTILINE):
        check_size(int(stated[1]) - 1)
    if text.count("\n") > 10 * limits.MAX_CUSTOMERS:
        raise InputError(
            f"there are too many lines for the limit of {limits.MAX_CUSTOMERS:,} customers"
        )
    try:
        # The package stops at any line that holds EOF, even a comment.
        data = parse_vrplib(
            re.sub(r"(?m)^[ \t]*(NAME|COMMENT)\s*:.*$", "", text), compute_edge_weights=False
        )
    except Exception as error:  # it raises whatever its parsing runs into
        raise InputError(f"this is not a readable TSPLIB file ({error})") from None
    if "node_coord" not in data:
        raise InputError("there is no NODE_COORD_SECTION, and drones need coordinates")
    places = _coordinates(text, data)
    depots = np.ravel(data.get("depot", 0)).tolist() or [0]
    if len(depots) > 1 or depots[0] not in range(len(places)):
        raise InputError("the DEPOT_SECTION must name one node of the file")
    order = [int(depots[0]), *(node for node in range(len(places)) if node != depots[0])]

    notes = []
    if ignored := [what for key, what in _IGNORED.items() if key in data]:
        notes.append(f"Ignored in the file: {', '.join(ignored)}.")
    if "edge_weight_type" in data:
        kind = coerce.shown(data["edge_weight_type"])
        notes.append(f"The EDGE_WEIGHT_TYPE {kind} is ignored, as for the published values.")
    return Places(
        coordinates=places[order],
        names=[str(node + 1) for node in order],
        file_rows=order,
        notes=notes,
        physical=False,
        drones=1,
        truck_speed=1.0,
    )


def _coordinates(text: str, data: dict[str, Any]) -> np.ndarray:
    rows = data["node_coord"]
    check_size(len(rows) - 1)
    if not len(rows) or len(rows) != data.get("dimension", len(rows)):
        raise InputError(
            f"the DIMENSION is {data.get('dimension')}, but {len(rows)} nodes have coordinates"
        )
    # The package drops the node numbers, and turns a whole table into text for one bad cell.
    lines = text.partition("NODE_COORD_SECTION")[2].split("\n")[1:]
    cells = [line.split() for line in lines if line.strip() and not line.strip().startswith("#")]
    for node, row in enumerate(cells[: len(rows)], 1):
        if len(row) != 3 or parse_number(row[0]) != node or None in map(parse_number, row):
            found = coerce.shown(" ".join(row))
            raise InputError(
                f"NODE_COORD_SECTION: expected node {node} and two numbers, not {found}"
            )
    return coerce.table(
        rows, "NODE_COORD_SECTION", 2, -limits.MAX_COORDINATE, limits.MAX_COORDINATE
    )
