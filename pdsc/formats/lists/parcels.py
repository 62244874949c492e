"""The weights of a list's parcels: by the piece, by the line or by the order."""

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import Row, words


def read_weights(
    sheet: Sheet,
    orders: list[list[Row]],
    truck_only: np.ndarray,
    options: ReadOptions,
    notes: list[str],
) -> Floats | None:
    """For the depot and then each order, by its lines. None where unneeded ones are missing."""
    given = [np.nan] * len(orders)
    if "weight" in sheet.columns:
        given = _of_orders(sheet, orders)
        _note_reading(sheet, orders, notes)
    weights, missing = np.array([0.0, *given]), np.isnan(given)
    if options.weight is not None:
        notes.append(f"Parcels without a weight ({missing.sum():,}) weigh {options.weight:g} kg.")
        return np.nan_to_num(weights, nan=options.weight)
    flying = bool(options.drones) and not options.drone_times
    needed = missing & ((flying & ~truck_only) | (options.truck_capacity is not None))
    for index in np.flatnonzero(needed)[:1]:
        cause = "no column is called weight; name it with --column weight=TITLE"
        if "weight" in sheet.columns:
            empty = next(row for row in orders[index] if not sheet.text(row, "weight"))
            cause = f"{sheet.place(empty, 'weight')}: the cell is empty; fill it in"
        raise InputError(f"{cause}, or give --weight KG, as drones and capacities need weights")
    if (missing & ~truck_only).any():
        notes.append("Not every parcel has a weight, which trucks without a capacity do not need.")
        return None
    return np.nan_to_num(weights)


def _of_orders(sheet: Sheet, orders: list[list[Row]]) -> list[float]:
    """NaN for one that is not known."""
    by_the_line, by_the_order = _is_by_the_line(sheet), _says(sheet, spellings.OF_THE_ORDER)

    def of_order(lines: list[Row]) -> float:
        weights = [_of_line(sheet, row) for row in lines if sheet.text(row, "weight")]
        if by_the_line:
            return sum(weights) if len(weights) == len(lines) else np.nan
        if by_the_order and len(set(weights)) == 1:
            return weights[0]
        return sum(weights) if weights else np.nan

    return list(map(of_order, orders))


def _of_line(sheet: Sheet, row: Row) -> float:
    pieces = sheet.number(row, "quantity") if sheet.text(row, "quantity") else 1
    return pieces * sheet.number(row, "weight")


def _says(sheet: Sheet, stems: str) -> bool:
    return titles.has_stem(words(sheet.columns["weight"].title), stems)


def _is_by_the_line(sheet: Sheet) -> bool:
    is_of_a_piece = "quantity" in sheet.columns or titles.is_per_piece(
        sheet.columns["weight"].title
    )
    return is_of_a_piece or _says(sheet, "line")


def _note_reading(sheet: Sheet, orders: list[list[Row]], notes: list[str]) -> None:
    title = shown(sheet.columns["weight"].title)
    if "quantity" in sheet.columns:
        notes.append(
            f"A line weighs its {title} times its {shown(sheet.columns['quantity'].title)}."
        )
    cells = ([sheet.text(row, "weight") for row in lines] for lines in orders if len(lines) > 1)
    repeats = [own for own in cells if own[0] and len(set(own)) == 1]
    if repeats and not (_is_by_the_line(sheet) or _says(sheet, spellings.OF_THE_ORDER)):
        notes.append(
            f"{WARNING}the lines of an order repeat their {title}, and are added up; if that is "
            "the whole order's weight, put the word order in its title."
        )
