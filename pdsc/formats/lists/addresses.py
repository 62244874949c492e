"""The rows of a list that have an address in place of a position."""

import re

from pdsc.basics import limits
from pdsc.basics.wording import count, shown
from pdsc.errors import InputError
from pdsc.formats.lists.positions import PLUS_CODES, is_plus_code
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.roads.answers import TOO_MANY_PLACES
from pdsc.formats.text.files import blaming
from pdsc.formats.text.tables import Row
from pdsc.streets.addresses.book import AddressBook, Miss
from pdsc.streets.local_map import LocalMap
from pdsc.streets.server import is_address

_SPARE_ROWS = 100
_MOST_WITH_CANDIDATES = 300
_NEEDS_A_MAP = (
    "pdsc finds addresses only in a map file, and sends them to no server: "
    "give --streets FILE.osm.pbf"
)


class Finder:
    """The map is opened for the first address, and is kept for the road times."""

    def __init__(self, options: ReadOptions, notes: list[str]) -> None:
        self._options, self._notes = options, notes
        self.map: LocalMap | None = None

    @property
    def has_a_map(self) -> bool:
        return self._options.streets is not None and not is_address(self._options.streets)

    def place_rows(self, sheet: Sheet, rows: list[Row]) -> None:
        """Give the sheet the position of each that has only an address."""
        unplaced = [row for row in rows if not sheet.has_position(row) and sheet.address(row)]
        if not unplaced:
            return
        self._check_findable(sheet, unplaced)
        misses, unsure = list[tuple[Row, Miss]](), list[Row]()
        with self._book() as book:
            for row in unplaced:
                found = book.find(sheet.address(row))
                if isinstance(found, Miss):
                    misses.append((row, found))
                else:
                    sheet.found[row.number] = found.position
                    unsure += [row] * (not found.is_town_known)
            if misses:
                raise _not_found(sheet, misses, book)
        self._notes.append(f"Places found by their addresses in the map: {len(unplaced):,}.")
        if unsure:
            self._notes.append(
                f"{WARNING}the map does not confirm the town or postcode of "
                f"{count(len(unsure), 'row')}, from {unsure[0].name} on; it has each address once."
            )

    def depot(self, address: str) -> tuple[float, float]:
        with self._book() as book:
            if isinstance(found := book.find(address), Miss):
                raise InputError(
                    f"--depot {shown(address)} is no name in the list, and as an address it "
                    f"{book.explain(found)}; LAT,LON settles it"
                )
        return found.position

    def _check_findable(self, sheet: Sheet, rows: list[Row]) -> None:
        first = f"{rows[0].name} has only the address {shown(sheet.address(rows[0]))}"
        if all(is_plus_code(sheet.address(row)) for row in rows):
            raise InputError(f"{first}; {PLUS_CODES}")
        if "x" in sheet.columns and not sheet.is_mercator:
            raise InputError(f"{first}, which cannot be placed among x and y; fill those in")
        if not self.has_a_map:
            raise InputError(f"{first}; {_NEEDS_A_MAP}, or a latitude and a longitude in each row")
        if len(rows) > limits.MAX_ROAD_CUSTOMERS + _SPARE_ROWS:
            raise InputError(TOO_MANY_PLACES)

    def _book(self) -> AddressBook:
        source = self._options.streets
        assert source is not None
        with blaming(source):
            self.map = self.map or LocalMap(source, self._options.on_message or (lambda _: None))
            return self.map.address_book()


def looks_like_an_address(text: str) -> bool:
    return bool(re.search(r"\d", text) and re.search(r"[^\W\d_]{3}", text))


def _not_found(sheet: Sheet, misses: list[tuple[Row, Miss]], book: AddressBook) -> InputError:
    details = []
    for number, (row, miss) in enumerate(misses):
        why = book.explain(miss, with_candidates=number < _MOST_WITH_CANDIDATES)
        address = sheet.address(row)
        details.append(
            f"{row.name}: {shown(address, 100)} {PLUS_CODES if is_plus_code(address) else why}"
        )
    others = f" and {count(len(misses) - 1, 'other')}" if len(misses) > 1 else ""
    return InputError(
        f"{misses[0][0].name}{others}: the address gives no single place in the map. A position "
        "in such a row settles it, under the titles latitude and longitude",
        details=details,
    )
