"""Finding a list's header, and the column for each role."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from pdsc.basics.wording import listing, shown
from pdsc.errors import InputError
from pdsc.formats.lists import by_values, spellings, titles
from pdsc.formats.lists.positions import PLUS_CODES, is_plus_code, look_like_degrees
from pdsc.formats.lists.titles import Meaning
from pdsc.formats.lists.window_cells import ROLES
from pdsc.formats.text.tables import Row, is_blank, parse_number, place, words

HEADER_ROWS = 50  # the header must be among the first rows that hold anything
_MOST_TITLES = 1000
_POSITIONS = (("latitude", "longitude"), ("position",), ("x", "y"))
_ADDRESSES = (("address",), ("street",))
_NEVER_TIED = ("name", "id", "order", "postcode", "town", "house_number", "address", "street")

Stated = Mapping[str, str]  # the title that the user gave for a role; an empty one ignores it


class Column(NamedTuple):
    position: int
    title: str
    unit: float | None


def stated_titles(given: Mapping[str, str]) -> Stated:
    stated = {}
    for name, title in given.items():
        role, found = "_".join(words(name)), titles.meaning(name)
        if role not in titles.ROLES and not found:
            roles = ", ".join(titles.ROLES)
            raise InputError(f"--column knows no role {shown(name)}, only {roles}")
        stated[found.role if found and role not in titles.ROLES else role] = title.strip()
    return stated


def find_header(rows: Sequence[Row], stated: Stated) -> tuple[int, int] | None:
    """How doubtful the surest header is, and its index. It has titles for the position."""
    found = []
    for index, row in enumerate(rows):
        candidates = _candidates(row, rows[index + 1 : index + 4], stated)
        if all(role in candidates for role, title in stated.items() if title):
            found += [(_doubt(candidates, roles), index) for roles in _complete(candidates)]
            found += [(titles.BY_VALUES, index)] * _has_addresses(row, candidates)
    return min(((max(doubt, titles.USUAL), index) for doubt, index in found), default=None)


def no_header(rows: Sequence[Row], stated: Stated) -> InputError:
    """`rows` may go on past the limit for the header."""
    if late := find_header(rows, stated):
        return InputError(
            f"the header is in {rows[late[1]].name}, past the limit of the first {HEADER_ROWS} "
            "rows that hold anything"
        )
    top = max(rows[:HEADER_ROWS], key=lambda row: sum(map(bool, row.cells)), default=Row(1, []))
    seen = f"{top.name} has the titles {listing([cell for cell in top.cells if cell])}"
    for title in filter(None, stated.values()):
        if not any(same_title(title, cell) for cell in top.cells):
            return InputError(f"no column is called {shown(title)}; {seen}")
    if any(is_plus_code(cell) for row in rows[:HEADER_ROWS] for cell in row.cells):
        return InputError(f"no column is known as the position; {PLUS_CODES}")
    return InputError(
        f"no column is known as the position; {seen}. Name them, as in "
        "--column latitude=TITLE --column longitude=TITLE, or x and y, position or address"
    )


def is_units_row(row: Row) -> bool:
    units = titles.ANY_UNIT | titles.CLOCK_WORDS
    return all(set(words(cell)) <= units for cell in row.cells) and (
        any(map(words, row.cells)) or set(row.cells) <= {"", "-"}
    )


def interpret(
    header: Row, rows: list[Row], stated: Stated, stated_units: Container[str], notes: list[str]
) -> dict[str, Column]:
    """The column for each role."""
    candidates = _candidates(header, rows, stated)
    kept = _choose_position(rows, candidates)
    columns = {}
    for role in candidates:
        if role != "status" and (role in kept or not any(role in roles for roles in _POSITIONS)):
            index = _choose_column(header, rows, role, candidates[role])
            columns[role] = _column(header, index, role, role in stated, stated_units)
    _pair_columns(header, rows, columns, stated)
    for role, column in columns.items():
        if role in candidates and candidates[role][0][0].doubt >= titles.AFFIXED:
            notes.append(
                f"The column {shown(column.title)} is read as the {role.replace('_', ' ')}."
            )
    return dict(sorted(columns.items(), key=lambda item: item[1].position))


def _column(header: Row, index: int, role: str, is_stated: bool, units: Container[str]) -> Column:
    title, flag = header.cells[index], titles.unit_flag(role)
    try:
        return Column(
            index, title, None if flag in units else titles.unit_of(title, role, is_stated)
        )
    except InputError as error:
        raise error.after(f"{place(header, index, title)}: ") from None


def _pair_columns(header: Row, rows: list[Row], columns: dict[str, Column], stated: Stated) -> None:
    """Some columns mean what they do only beside another."""
    weight, street, number = (columns.get(role) for role in ("weight", "street", "id"))
    if not (weight and (titles.is_per_piece(weight.title) or stated.get("quantity"))):
        columns.pop("quantity", None)
    for role, measure in titles.UNIT_ROLES.items():
        is_settled = measure not in columns or (columns[measure].unit and not stated.get(role))
        if role in columns and is_settled:
            del columns[role]
    if street and number and "house_number" not in columns and "id" not in stated:
        is_bare = words(number.title) in (["no"], ["nr"], ["number"], ["nummer"])
        is_needed = not any(re.search(r"\d$|^\d+ ", row.cell(street.position)) for row in rows)
        if is_bare and is_needed and abs(street.position - number.position) == 1:
            columns["house_number"] = columns.pop("id")
    has_items = any(titles.has_stem(words(title), spellings.ITEMS) for title in header.cells)
    if has_items and "id" in columns and "order" not in columns.keys() | stated.keys():
        columns["order"] = columns["id"]


def note_ignored(header: Row, used: set[int], notes: list[str]) -> None:
    ignored = [title for index, title in enumerate(header.cells) if title and index not in used]
    if ignored:
        notes.append(f"Ignored columns: {listing(ignored)}.")


Candidates = dict[str, list[tuple[Meaning, int]]]  # per role: columns, the surest first


def _candidates(header: Row, rows: Sequence[Row], stated: Stated) -> Candidates:
    found: Candidates = defaultdict(list)
    counted: dict[str, tuple[Meaning, int]] = {}  # a window's ends, if both are there
    for index, title in enumerate(header.cells[:_MOST_TITLES]):
        meanings = [
            Meaning(titles.STATED, 0, r) for r in stated if title and same_title(stated[r], title)
        ]
        if not meanings and title:
            cells = [cell for row in rows if not is_blank(cell := row.cell(index))]
            guess = titles.meaning(title)
            if guess and guess.role in ROLES[1:] and _may_be_counts(title, cells):
                counted[guess.role] = guess, index
            guess = by_values.judged(guess, title, cells, header.cells)
            meanings = [guess] if guess and guess.role not in stated else []
        for meaning in meanings:
            found[meaning.role].append((meaning, index))
    if _are_windows([index for _, (_, index) in sorted(counted.items())], rows):
        for role in counted.keys() - found.keys() - stated.keys():
            found[role].append(counted[role])
    return {role: sorted(columns) for role, columns in found.items()}


def _may_be_counts(title: str, cells: list[str]) -> bool:
    """Numbers under a title that speaks of time, or times such as 0930 under any."""
    padded = any(re.fullmatch(r"0\d[0-5][05]", cell) for cell in cells)
    timed = padded or titles.has_stem(titles.bare_words(title), spellings.TIMES)
    return timed and all(parse_number(cell.replace(",", ".")) is not None for cell in cells)


def _are_windows(positions: list[int], rows: Sequence[Row]) -> bool:
    """Whether these are two columns, of which the second has the larger numbers."""
    if len(positions) != 2:
        return False
    cells = ([parse_number(row.cell(i).replace(",", ".")) for i in positions] for row in rows)
    ends = [(opens, closes) for opens, closes in cells if opens is not None and closes is not None]
    return 2 * sum(opens < closes and closes > 1 for opens, closes in ends) > len(ends)


def _complete(candidates: Candidates) -> list[tuple[str, ...]]:
    return [roles for roles in _POSITIONS if all(role in candidates for role in roles)]


def _has_addresses(header: Row, candidates: Candidates) -> bool:
    """Not as a line above the header has, such as "Address: Mill Lane 4"."""
    is_remark = any(
        re.search(r"\d.*[^\W\d]{3}|[^\W\d]{3}.* \d\d", cell) for cell in header.cells[:2]
    )
    return not is_remark and any(roles[0] in candidates for roles in _ADDRESSES)


def _doubt(candidates: Candidates, roles: tuple[str, ...]) -> int:
    doubts = [candidates[role][0][0].doubt for role in roles]
    return titles.STATED if titles.STATED in doubts else max(doubts)


def _choose_position(rows: list[Row], candidates: Candidates) -> tuple[str, ...]:
    """The surest titles, unless they are those of degrees and the cells hold something else."""
    first, *others = sorted(_complete(candidates), key=lambda r: _doubt(candidates, r)) or [()]
    if others and first == _POSITIONS[0] and _doubt(candidates, first) != titles.STATED:
        cells = ([row.cell(candidates[role][0][1]) for row in rows] for role in first)
        columns = (["" if is_blank(cell) else cell for cell in column] for column in cells)
        return first if look_like_degrees(*columns) else others[0]
    return first


def _choose_column(
    header: Row, rows: list[Row], role: str, candidates: list[tuple[Meaning, int]]
) -> int:
    tied = [index for meaning, index in candidates if meaning.doubt == candidates[0][0].doubt]
    if role == "quantity" or role in titles.UNIT_ROLES:  # these may not be used at all
        return tied[0]
    if len(tied) > 1 and any(role in roles for roles in _POSITIONS):
        # A column that is the same in every row is where the parcels come from.
        tied = [index for index in tied if len({row.cell(index) for row in rows}) > 1] or tied
    if len(tied) > 1 and role not in _NEVER_TIED:
        one, other = (shown(header.cells[index]) for index in sorted(tied)[:2])
        raise InputError(
            f"{header.name}: both {one} and {other} look like the {role}; "
            f"rename one, or choose with --column {role}=TITLE"
        )
    return tied[0]


def same_title(title: str, other: str) -> bool:
    return title == other or (bool(words(title)) and words(title) == words(other))
