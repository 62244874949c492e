"""Solomon's files for routing with time windows, and Gehring and Homberger's in the same form."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.errors import InputError
from pdsc.formats.literature.tsplib_rules import set_fleet, set_windows
from pdsc.formats.places import Places
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import (
    NumberReader,
    at_most_customers,
    check_lines,
    number_at,
    parse_number,
    split_rows,
)

_HEADING = re.compile(r"XCOORD\.?\s+YCOORD\.?\s+DEMAND\s+READY\s+TIME", re.IGNORECASE)
_FAR = limits.MAX_COORDINATE
_COLUMNS = {
    "x": -_FAR,
    "y": -_FAR,
    "the demand": 0,
    "the ready time": 0,
    "the due date": 0,
    "the service time": 0,
}


def is_solomon(text: str) -> bool:
    return bool(_HEADING.search(text[:5000]))


def parse_solomon(text: str, options: ReadOptions) -> Places:
    check_lines(text)
    rows, numbers = at_most_customers(split_rows(text, " ")), NumberReader(())
    titles = [index for index, row in enumerate(rows) if row.cells[0].upper() == "CUST"]
    if not titles or titles[0] < 2 or len(rows) == titles[0] + 1:
        raise InputError("Solomon's form needs the fleet, a row of titles from CUST NO., and nodes")
    fleet, nodes = rows[titles[0] - 2], rows[titles[0] + 1 :]
    for node, row in enumerate(nodes):
        if parse_number(row.cells[0]) != node or len(row.cells) != 1 + len(_COLUMNS):
            raise InputError(f"{row.name}: expected node {node} and six numbers")
    columns = list(enumerate(_COLUMNS.items(), 1))
    table = np.array(
        [
            [number_at(numbers, row, i, what, low, _FAR) for i, (what, low) in columns]
            for row in nodes
        ]
    )
    places = Places(coordinates=table[:, :2], physical=False, truck_speed=1.0)
    if options.conventions == "classic":
        places.drones = 1
        places.notes.append(
            "Ignored in the file: demands, the capacity, time windows, service times."
        )
        return places
    places.truck_metric, places.service_times = "euclidean", table[:, 5]
    places.weights = np.append(0.0, table[1:, 2])
    places.truck_capacity = number_at(numbers, fleet, 1, "the capacity", 0, _FAR)
    set_windows(places, table[:, 3:5])
    if options.objective == "cost":
        set_fleet(places, number_at(numbers, fleet, 0, "the number of vehicles", 1, _FAR), options)
    else:
        places.notes.append(
            "The file's NUMBER of vehicles is an upper limit; the fleet is --trucks."
        )
    return places
