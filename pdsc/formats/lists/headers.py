"""Finding a list's header, and the column for each role."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pdsc.basics.wording import listing, shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.positions import is_position, look_like_degrees
from pdsc.formats.lists.titles import Meaning
from pdsc.formats.lists.window_cells import ROLES, is_clock_range, is_time_of_day
from pdsc.formats.text.tables import Row, is_blank, parse_number, place, words

HEADER_ROWS = 50  # the header must be among the first rows that hold anything
_MOST_TITLES = 1000
_POSITIONS = (("latitude", "longitude"), ("position",), ("x", "y"))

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
        if not any(_same(title, cell) for cell in top.cells):
            return InputError(f"no column is called {shown(title)}; {seen}")
    return InputError(
        f"no column is known as the position; {seen}. Name them, as in "
        "--column latitude=TITLE --column longitude=TITLE, or x and y, or position"
    )


def is_units_row(row: Row) -> bool:
    units = titles.ANY_UNIT | titles.CLOCK_WORDS
    return all(set(words(cell)) <= units for cell in row.cells) and (
        any(map(words, row.cells)) or set(row.cells) <= {"", "-"}
    )


def interpret(header: Row, rows: list[Row], stated: Stated, notes: list[str]) -> dict[str, Column]:
    """The column for each role."""
    candidates = _candidates(header, rows, stated)
    kept = _choose_position(rows, candidates)
    columns = {}
    for role in candidates:
        if role in kept or not any(role in roles for roles in _POSITIONS):
            index = _choose_column(header, rows, role, candidates[role])
            try:
                unit = titles.unit_of(header.cells[index], role, role in stated)
            except InputError as error:
                raise InputError(f"{place(header, index, header.cells[index])}: {error}") from None
            columns[role] = Column(index, header.cells[index], unit)
            if candidates[role][0][0].doubt >= titles.AFFIXED:
                notes.append(f"The column {shown(header.cells[index])} is read as the {role}.")
    used = {column.position for column in columns.values()}
    ignored = [title for index, title in enumerate(header.cells) if title and index not in used]
    if ignored:
        notes.append(f"Ignored columns: {listing(ignored)}.")
    return dict(sorted(columns.items(), key=lambda item: item[1].position))


Candidates = dict[str, list[tuple[Meaning, int]]]  # per role: columns, the surest first


def _candidates(header: Row, rows: Sequence[Row], stated: Stated) -> Candidates:
    found: Candidates = defaultdict(list)
    counted: dict[str, tuple[Meaning, int]] = {}  # a window's ends, if both are there
    for index, title in enumerate(header.cells[:_MOST_TITLES]):
        meanings = [
            Meaning(titles.STATED, 0, r) for r in stated if title and _same(stated[r], title)
        ]
        if not meanings and (guess := titles.meaning(title)):
            cells = [row.cell(index) for row in rows if not is_blank(row.cell(index))]
            if guess.role in ROLES[1:] and _may_be_counts(title, cells):
                counted[guess.role] = guess, index
            guess = _by_values(guess, cells)
            meanings = [guess] if guess and guess.role not in stated else []
        for meaning in meanings:
            found[meaning.role].append((meaning, index))
    if _are_windows([index for _, (_, index) in sorted(counted.items())], rows):
        for role in counted.keys() - found.keys() - stated.keys():
            found[role].append(counted[role])
    return {role: sorted(columns) for role, columns in found.items()}


def _by_values(guess: Meaning, cells: list[str]) -> Meaning | None:
    """Some titles mean what they seem to only if the cells agree."""
    if guess.role in ("position", "name") and any(map(is_position, cells[:3])):
        return Meaning(max(guess.doubt, titles.FURTHER), 0, "position")
    if guess.role in ROLES and guess.doubt > titles.FURTHER:
        if any(map(is_clock_range, cells)):
            return guess._replace(role="window")
        return guess if guess.role != "window" and any(map(is_time_of_day, cells)) else None
    return None if guess.role == "position" else guess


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


def _doubt(candidates: Candidates, roles: tuple[str, ...]) -> int:
    doubts = [candidates[role][0][0].doubt for role in roles]
    return titles.STATED if titles.STATED in doubts else max(doubts)


def _choose_position(rows: list[Row], candidates: Candidates) -> tuple[str, ...]:
    """The surest titles, unless they are those of degrees and the cells hold something else."""
    first, *others = sorted(_complete(candidates), key=lambda roles: _doubt(candidates, roles))
    if others and first == _POSITIONS[0] and _doubt(candidates, first) != titles.STATED:
        cells = ([row.cell(candidates[role][0][1]) for row in rows] for role in first)
        columns = (["" if is_blank(cell) else cell for cell in column] for column in cells)
        return first if look_like_degrees(*columns) else others[0]
    return first


def _choose_column(
    header: Row, rows: list[Row], role: str, candidates: list[tuple[Meaning, int]]
) -> int:
    tied = [index for meaning, index in candidates if meaning.doubt == candidates[0][0].doubt]
    if len(tied) > 1 and any(role in roles for roles in _POSITIONS):
        # A column that is the same in every row is where the parcels come from.
        tied = [index for index in tied if len({row.cell(index) for row in rows}) > 1] or tied
    if len(tied) > 1 and role not in ("name", "id"):
        one, other = (shown(header.cells[index]) for index in sorted(tied)[:2])
        raise InputError(
            f"{header.name}: both {one} and {other} look like the {role}; "
            f"rename one, or choose with --column {role}=TITLE"
        )
    return tied[0]


def _same(title: str, other: str) -> bool:
    return title == other or (bool(words(title)) and words(title) == words(other))
