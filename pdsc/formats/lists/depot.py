"""Which row of a list is the depot."""

import math
from contextlib import suppress
from typing import NamedTuple

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.lists.addresses import Finder, looks_like_an_address
from pdsc.formats.lists.positions import from_mercator, position
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.titles import says_depot
from pdsc.formats.plausibility import WARNING
from pdsc.formats.text.tables import Row, words


class Depot(NamedTuple):
    row: Row | None  # None if it is not in the list
    position: tuple[float, float]
    copies: list[Row]  # other rows that stand for it, and are no customers


def find_depot(
    sheet: Sheet, rows: list[Row], stated: object, finder: Finder, notes: list[str]
) -> Depot:
    """Every row that counts has its position afterwards."""
    marked = [row for row in rows if _marking_role(sheet, row)] or _marked_elsewhere(sheet, rows)
    if stated is not None and not (named := _named(sheet, rows, stated)):
        notes.extend(f"The depot in {row.name} gives way to --depot." for row in marked)
        finder.place_rows(sheet, [row for row in rows if row not in marked])
        return Depot(None, _stated_position(sheet, stated, finder), marked)
    finder.place_rows(sheet, rows)
    marked = marked if stated is None else named
    first, last = (marked or rows)[0], rows[-1]
    if stated is None and not _is_surely_marked(sheet, first):
        notes.append(_guess_warning(sheet, rows, first, bool(marked)))
    copies = [last] if last in marked[1:] or _is_like_depot(sheet, last, first) else []
    copies = [row for row in copies if sheet.position(row) == sheet.position(first)]
    notes.extend(f"{row.name.capitalize()} repeats the depot, and is ignored." for row in copies)
    for second in (row for row in marked[1:] if row not in copies):
        role = _marking_role(sheet, second)
        where_marked = sheet.place(second, role) if role else second.name
        raise InputError(f"{where_marked}: a second depot, after the one in {first.name}")
    return Depot(first, sheet.position(first), copies)


def _is_surely_marked(sheet: Sheet, row: Row) -> bool:
    named = _has_depot_word(sheet, row) and not _has_parcel(sheet, row)
    return named or bool(_marking_role(sheet, row)) or any(map(says_depot, row.cells))


def _guess_warning(sheet: Sheet, rows: list[Row], depot: Row, by_word: bool) -> str:
    def named(row: Row) -> str:
        name = _name(sheet, row) or sheet.text(row, "id")
        return row.name + f" ({shown(name)})" * bool(name)

    cells = sheet.text(depot, "type"), *depot.cells
    word = next((cell for cell in cells if spellings.BASE & set(words(cell))), "")
    reason = f"it says {shown(word)}" if by_word else "it comes first"
    loss = ", so its parcel is not delivered" * _has_parcel(sheet, depot)
    rivals = [named(row) for row in rows if _has_depot_word(sheet, row) and row is not depot]
    advice = (
        f"if {rivals[0]} is the depot, give --depot"
        if rivals
        else "mark the depot, or give --depot"
    )
    return f"{WARNING}{named(depot)} is taken as the depot only because {reason}{loss}; {advice}."


def _name(sheet: Sheet, row: Row) -> str:
    return sheet.text(row, "name" if "name" in sheet.columns else "address")


def _has_parcel(sheet: Sheet, row: Row) -> bool:
    with suppress(InputError):
        return "weight" in sheet.columns and sheet.number(row, "weight") > 0
    return False


def _has_depot_word(sheet: Sheet, row: Row) -> bool:
    return bool(spellings.DEPOT & set(words(_name(sheet, row))))


def _is_like_depot(sheet: Sheet, row: Row, depot: Row) -> bool:
    if row is depot or _has_parcel(sheet, row):
        return False
    name = _name(sheet, row)
    unweighed = "weight" in sheet.columns and not sheet.text(row, "weight")
    return bool(name and name == _name(sheet, depot)) or unweighed or _has_depot_word(sheet, row)


def _marking_role(sheet: Sheet, row: Row) -> str:
    """The role of the column that makes this row the depot, or nothing."""
    for role in ("type", "name", "id", "order", "address"):
        if words(sheet.text(row, role)) == ["depot"]:
            return role
    # The road data of Murray and Raj has the node type 0 at the depot.
    if sheet.text(row, "type") == "0" and "node" in sheet.columns["type"].title.lower():
        return "type"
    marked = words(sheet.text(row, "depot")) == ["depot"] or sheet.mark(row, "depot")
    return "depot" if marked else ""


def _marked_elsewhere(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """A row that says depot in any column.

    If the first row has no parcel it may well be the depot, and only a row like it can replace it.
    If it has one, a row without one needs only a word such as depot or warehouse in a longer text.
    Such a word is enough for any row without a parcel if it is the type, or all of the name.
    """
    empty = [row for row in rows if not _has_parcel(sheet, row)]
    doubtful = _has_parcel(sheet, rows[0])
    found = [row for row in (rows if doubtful else empty) if any(map(says_depot, row.cells))]
    if not found:
        found = [row for row in empty if _is_base(sheet, row)]
    if not found and doubtful:
        found = [row for row in empty if spellings.STORE & set(words(" ".join(row.cells)))]
    return found if len(found) <= 1 + (found[-1:] == rows[-1:]) else []


def _is_base(sheet: Sheet, row: Row) -> bool:
    kind, name = ("".join(words(sheet.text(row, role))) for role in ("type", "name"))
    return kind in spellings.BASE or name in spellings.STORE


def _named(sheet: Sheet, rows: list[Row], stated: object) -> list[Row]:
    wanted = words(str(stated)) if isinstance(stated, str | int) else None
    for role in ("name", "id", "order", "address"):
        if found := [row for row in rows if wanted and words(sheet.text(row, role)) == wanted]:
            return found
    return []


def _stated_position(sheet: Sheet, stated: object, finder: Finder) -> tuple[float, float]:
    text = stated if isinstance(stated, str) else str(stated).strip("()[]")
    with suppress(InputError, ValueError):
        if "x" in sheet.columns:
            x, y = (float(part) * (sheet.unit("x") or 1) for part in text.split(","))
            if math.isfinite(x + y):
                return from_mercator(x, y) if sheet.is_mercator else (x, y)
        else:
            north, east = position(text)
            if abs(north) <= 90 and abs(east) <= 180:
                return north, east
    may_be_an_address = sheet.is_geographic and looks_like_an_address(text)
    if may_be_an_address and finder.has_a_map:
        return finder.depot(text)
    form = "X,Y" if "x" in sheet.columns else "LAT,LON"
    advice = "; an address needs a map file, as in --streets FILE.osm.pbf" * may_be_an_address
    raise InputError(f"--depot {shown(stated)} is neither a name in the list nor {form}{advice}")
