"""Warnings for what a list says and pdsc does not use."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pdsc.basics.wording import count
from pdsc.formats.lists import by_values, headers, looks, spellings, titles
from pdsc.formats.lists.looks import Sample
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.lists.window_cells import ROLES
from pdsc.formats.moments import parse_moment
from pdsc.formats.plausibility import WARNING
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import KILOGRAMS, Row, as_mark, words

WHY_LEFT_OVER = "why left over"  # the title under which pdsc writes its own reasons
_MOST_COLUMNS, _MOST_WARNINGS = 300, 20
_UNSET = {"0", "", *spellings.NO}
_LOOKS = {"service": "durations", "weight": "weights"}


class _Case(NamedTuple):
    """A column that is not read, with what else its list has."""

    column: Sample
    role: str | None  # that it looks like
    sheet: Sheet
    header: Row
    options: ReadOptions


class _Doubt(NamedTuple):
    applies: Callable[[_Case], object]
    warning: str  # follows the column's name. A role in braces becomes the flag for it
    roles: tuple[str, ...] = ()  # an empty title for one of these silences it
    even_if_unset: bool = False  # a column of noes says something too


def warn_of_unread(
    sheet: Sheet, header: Row, customers: list[Row], used: set[int], options: ReadOptions
) -> list[str]:
    positions = range(min(len(header.cells), _MOST_COLUMNS))
    columns = [Sample(header, customers, position) for position in positions]
    columns = [column for column in columns if column.title != WHY_LEFT_OVER]
    unread = [column for column in columns if column.position not in used and column.cells]
    looks.pair_up(unread)
    declined = {
        role for role, title in headers.stated_titles(options.titles()).items() if not title
    }
    roles, found = {column.position: role for role, column in sheet.columns.items()}, list[str]()
    for column in columns:
        if column in unread or roles.get(column.position) == "type":
            found += _pickups_in(column, customers)
        if column in unread:
            case = _Case(column, _likely_role(column, sheet, options), sheet, header, options)
            found += filter(None, [_warning(case, declined)])
        elif column.position in roles:
            found += _doubts_of_use(column, roles[column.position], len(customers))
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [
            f"{len(found) - _MOST_WARNINGS} more columns would get such a warning"
        ]
    return [f"{WARNING}{text}." for text in found]


def _likely_role(column: Sample, sheet: Sheet, options: ReadOptions) -> str | None:
    if (role := looks.likely_role(column)) or not looks.is_plain_measure(column):
        return role
    weights_count = options.truck_capacity is not None or options.weight is not None
    if weights_count and "weight" not in sheet.columns:
        return "weight"
    like_stops = column.in_steps(5, 5, 120) or column.in_steps(60, 120, 3600)
    return "service" if like_stops and "service" not in sheet.columns else None


def _warning(case: _Case, declined: set[str]) -> str | None:
    column, role = case.column, case.role
    is_unset = all(as_mark(c) in _UNSET for c in set(column.every_cell))
    for doubt in _DOUBTS:
        if (not is_unset or doubt.even_if_unset) and doubt.applies(case):
            flags = {role: _flag(role, column) for role in doubt.roles}
            silenced = declined.intersection(doubt.roles)
            return None if silenced else f"{column.name} {doubt.warning.format(**flags)}"
    if not role or declined & (set(ROLES) if role in ROLES else {role}):
        return None
    roles = [role] if column.side or role != "earliest" else ["earliest", "latest"]
    advice = " or ".join(_flag(role, column) for role in roles) if column.title else "it a title"
    kind = _LOOKS.get(role, "times of day")
    return f"{column.name} looks like {kind}, but is ignored; to use it, give {advice}"


def _flag(role: str, column: Sample) -> str:
    argument = f"{role}={column.title}"
    is_plain = re.fullmatch(r"[\w=.-]{1,80}", argument)
    return f"--column {argument}" if is_plain else f'--column "{argument[:80]}"'


def _pickups_in(column: Sample, customers: list[Row]) -> Iterator[str]:
    kinds = {cell: "".join(words(cell)) for cell in set(column.every_cell) if len(cell) < 30}
    marks = {"p"} if set(kinds.values()) == {"p", "d"} else spellings.PICKUP_MARKS
    if rows := [row for row in customers if kinds.get(row.cell(column.position)) in marks]:
        yield (
            f"{column.name} marks {count(len(rows), 'pickup')}, from {rows[0].name} on; "
            "pdsc has no rule for pickups, and plans them as deliveries from the depot"
        )


def _doubts_of_use(column: Sample, role: str, customers: int) -> Iterator[str]:
    if column.says(spellings.PICKUP):
        yield f"pdsc has no rule for pickups, and reads {column.name} as a delivery's"
    marks = {as_mark(cell) for cell in column.every_cell}
    has_gaps = 0 < len(column.every_cell) < customers
    if role == "drone_allowed" and has_gaps and not marks & spellings.NO:
        yield f"{column.name} never says no, and its empty cells may fly too; write no to bar one"


def _limits_a_tour(case: _Case) -> object:
    column = case.column
    return column.numbers and column.says(spellings.MOST) and column.says(spellings.TOUR)


def _is_second_window(case: _Case) -> object:
    is_window = case.role in ROLES and case.sheet.columns.keys() & ROLES
    return is_window and titles.is_second(case.column.title)


def _may_multiply_weights(case: _Case) -> object:
    weight, guess = case.sheet.columns.get("weight"), titles.meaning(case.column.title)
    if not (weight and guess and guess.role == "quantity"):
        return False
    is_total = titles.has_stem(words(weight.title), f"{spellings.OF_THE_ORDER} line gross parcel")
    return not is_total and any(number != 1 for number in case.column.numbers)


def _is_second_load(case: _Case) -> object:
    column, is_loaded = case.column, case.options.truck_capacity is not None
    is_size = column.says(spellings.SIZES) or (is_loaded and column.says(spellings.COUNTS))
    is_size |= titles.is_second(column.title) and case.role == "weight"
    return is_size and any(re.search(r"\d", cell) for cell in column.cells)


def _has_other_units(case: _Case) -> object:
    weight = case.sheet.columns.get("weight")
    units = {KILOGRAMS.get(cell.lower()) for cell in case.column.cells if cell.lower() != "t"}
    return weight and units - {None, weight.unit or 1}


def _has_parts_of_the_day(case: _Case) -> object:
    return case.column.mostly(lambda cell: cell.lower() in spellings.PARTS_OF_DAY)


def _has_several_days(case: _Case) -> object:
    if not case.column.says(spellings.DELIVERY_DAY):
        return False
    moments = map(parse_moment, set(case.column.every_cell))
    return len({moment.date for moment in moments if moment and moment.date}) > 1


def _speaks_of_drones(case: _Case) -> object:
    column = case.column
    in_title = column.says(spellings.DRONES) and not (case.role or column.says("flight"))
    return in_title or any(
        titles.has_stem(words(cell), "drone drohne uav") for cell in column.cells
    )


def _assigns(case: _Case) -> object:
    return case.column.says(spellings.ASSIGNED) and not (
        case.role or case.column.says(spellings.REMARKS)
    )


def _has_stamps(case: _Case) -> object:
    return case.role in ROLES and by_values.are_stamps(case.column.cells, case.header.cells)


def _says(stems: str) -> Callable[[_Case], object]:
    return lambda case: case.column.says(stems)


def _no_rule(applies: Callable[[_Case], object], rule: str, instead: str) -> _Doubt:
    return _Doubt(applies, f"is ignored: pdsc has no rule for {rule}, and {instead}")


# The first that applies to a column is its warning.
_DOUBTS = (
    _no_rule(_says(spellings.PICKUP), "pickups", "plans only deliveries"),
    _Doubt(
        lambda case: case.column.says(spellings.PRIORITY) and case.options.leave_over,
        "is ignored; to use it, give {priority}",
        ("priority",),
    ),
    _no_rule(_says(spellings.PRIORITY), "priorities", "reads them only with --leave-over"),
    _no_rule(_limits_a_tour, "a limit on a tour's length", "limits tours only by the shift"),
    _no_rule(_is_second_window, "a second window", "keeps to the first"),
    _Doubt(
        _may_multiply_weights,
        "is ignored, as each weight is taken for a whole line's; if it is one piece's, give "
        "{quantity}",
        ("quantity",),
    ),
    _no_rule(_is_second_load, "a second kind of capacity", "loads trucks by weight alone"),
    _Doubt(
        _has_other_units,
        "has units of weight, but is ignored; to use it, give {weight_unit}",
        ("weight_unit",),
    ),
    _no_rule(
        _has_parts_of_the_day, "a part of the day", "serves at any time; write it as 8:00-12:00"
    ),
    _no_rule(
        _says(spellings.OTHER_RULES), "skills or an order", "lets any vehicle serve at any turn"
    ),
    _no_rule(_has_several_days, "several days", "plans all parcels on one"),
    _Doubt(
        _speaks_of_drones,
        "may say which parcels fly, but is ignored; to bar a drone, write yes in a column "
        "titled truck only",
        ("truck_only", "drone_allowed"),
        even_if_unset=True,
    ),
    _no_rule(_assigns, "a given driver or vehicle", "lets any vehicle serve any customer"),
    _Doubt(
        _has_stamps,
        "looks like the time stamps of a form, and is ignored; only if these are windows, give "
        "{earliest} or {latest}",
        ("earliest", "latest"),
    ),
)
