"""Some titles mean what they seem to only if the cells agree, and some cells need no title."""

import re

from pdsc.formats.lists import spellings, titles
from pdsc.formats.lists.positions import is_position
from pdsc.formats.lists.titles import BY_VALUES, FURTHER, Meaning
from pdsc.formats.lists.window_cells import ROLES, is_clock_range, is_time_of_day
from pdsc.formats.moments import parse_moment
from pdsc.formats.text.tables import as_mark, words

_SAMPLE = 100  # cells


def judged(
    guess: Meaning | None, title: str, cells: list[str], header: list[str]
) -> Meaning | None:
    """`guess` is by the title alone, and `cells` are those that are not empty."""
    if role := _role_of_units(title, cells):
        return Meaning(BY_VALUES, 0, role)
    if not guess:
        return None
    if guess.role in ("position", "name", "address") and any(map(is_position, cells[:3])):
        return Meaning(max(guess.doubt, FURTHER), 0, "position")
    if (
        guess.role == "name"
        and cells
        and all(re.fullmatch(r"#\w*\d+", cell) for cell in cells[1:] or cells)
    ):
        return Meaning(BY_VALUES, 0, "order")  # as a shop names its orders
    if guess.role in ROLES and guess.doubt > FURTHER:
        return _as_window(guess, cells, header)
    if guess.role in ("truck_only", "drone_allowed") and guess.doubt > FURTHER:
        return guess if all(map(is_mark, set(cells))) else None
    if guess.role == "service" and words(title) == ["service"]:  # or the kind of service
        return guess if 2 * sum(map(_is_word, cells)) <= len(cells) else None
    return None if guess.role == "position" else guess


def is_mark(cell: str) -> bool:
    return as_mark(cell) in spellings.YES | spellings.NO


def are_stamps(cells: list[str], header: list[str]) -> bool:
    """When a form was filled in: nobody sets a window to the second, or a form's to odd minutes."""
    moments = [parse_moment(cell) for cell in cells[:_SAMPLE]]
    times = [moment.minutes for moment in moments if moment and moment.date and moment.minutes]
    is_a_form = any(titles.has_stem(words(title), spellings.FORMS) for title in header)
    # A window may end at 59 seconds.
    odd = [time for time in times if time % (5 if is_a_form else 1) and time % 1 < 0.98]
    return 2 * len(odd) > len(moments)


def _as_window(guess: Meaning, cells: list[str], header: list[str]) -> Meaning | None:
    if any(map(is_clock_range, cells)):
        return guess._replace(role="window")
    if guess.role == "window" or not any(map(is_time_of_day, cells)):
        return None
    return None if are_stamps(cells, header) else guess


def _is_word(cell: str) -> bool:
    return bool(re.match(r"(?!PT\d)[^\W\d]|\d+[- ]?(day|tag)", cell, re.IGNORECASE))


def _role_of_units(title: str, cells: list[str]) -> str | None:
    """Under a title such as weight_unit, any cell should be a unit. Under others, all must be."""
    parts, texts = words(title), {cell.lower().rstrip(".") for cell in cells[:_SAMPLE]}
    is_titled = parts[-1:] in (["unit"], ["units"], ["uom"]) or "einheit" in "".join(parts)
    is_titled &= "per" not in parts and not any(text[:1].isdigit() for text in texts)
    if is_titled and titles.has_stem(parts, spellings.WEIGHTS):
        return "weight_unit"
    for role, measure in titles.UNIT_ROLES.items():
        is_plain = is_titled or any(len(text) > 1 for text in texts)  # S and M may be sizes
        if texts and is_plain and texts <= titles.UNITS[measure].keys():
            return role
    return None
