"""Tables of flight times in ORLab's form: a row per customer, a column per formation size.

Murray and Chu have a square table of legs instead, with the depot first and last.
"""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.text.files import PathLike, blaming, read_text
from pdsc.formats.text.tables import (
    NumberReader,
    Row,
    at_most_customers,
    check_lines,
    likely_separator,
    number_at,
    parse_number,
    place,
    split_rows,
)

_IMPOSSIBLE = -1


def read_drone_times(path: PathLike, customers: int, encoding: str | None) -> Floats:
    with blaming(path):
        text = read_text(path, encoding)
        check_lines(text)
        separator = likely_separator(text)
        rows = at_most_customers(split_rows(text, separator))
        sizes: list[int] = []
        while rows and parse_number(rows[0].cells[0]) is None:
            sizes = [
                int(size)
                for size in re.findall(r"(\d{1,4})[- _]?unit", " ".join(rows.pop(0).cells).lower())
            ]
        if sizes != list(range(1, len(sizes) + 1)):
            raise InputError("the columns must be in the order 1-unit, 2-unit, and so on")
        if not sizes and {len(row.cells) for row in rows} == {len(rows)} == {customers + 2}:
            return _there_and_back(rows, separator)
        if len(rows) != customers:
            raise InputError(
                f"the time table has {len(rows)} rows, but the instance has {customers} customers; "
                "is it another instance's?"
            )
        width = len(sizes) or max((len(" ".join(row.cells).split()) - 1 for row in rows), default=0)
        if width > limits.MAX_DRONES:
            raise InputError(f"the time table has more than {limits.MAX_DRONES} columns")
        numbers = NumberReader((cell for row in rows for cell in row.cells), separator)
        times = np.full((customers, width), np.nan)
        for row in rows:
            customer = number_at(numbers, row, 0, "the customer", 1, customers)
            if customer % 1 or not np.isnan(times[int(customer) - 1]).all():
                raise InputError(
                    f"{place(row, 0)}: each customer from 1 to {customers} needs one row"
                )
            if any(row.cells[width + 1 :]):
                raise InputError(f"{place(row, width + 1)}: there are more cells than titles")
            for size in range(1, width + 1):
                time = number_at(
                    numbers, row, size, "the flight time", _IMPOSSIBLE, limits.MAX_TIME
                )
                if _IMPOSSIBLE < time < 0:
                    raise InputError(f"{place(row, size)}: a flight time is at least 0, or else -1")
                times[int(customer) - 1, size - 1] = np.inf if time == _IMPOSSIBLE else time
        return times


def _there_and_back(rows: list[Row], separator: str) -> Floats:
    numbers = NumberReader((cell for row in rows for cell in row.cells), separator)

    def leg(origin: int, destination: int) -> float:
        return number_at(numbers, rows[origin], destination, "the flight time", 0, limits.MAX_TIME)

    last = len(rows) - 1
    return np.array([leg(0, node) + leg(node, last) for node in range(1, last)]).reshape(-1, 1)
