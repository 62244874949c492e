"""How much each customer of a list counts, where not everyone fits."""

import re

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats
from pdsc.basics.wording import number, shown
from pdsc.errors import InputError
from pdsc.formats.lists import spellings
from pdsc.formats.lists.sheet import Sheet
from pdsc.formats.read_options import ReadOptions
from pdsc.formats.text.tables import Row, words
from pdsc.instance import coerce

LARGER_FIRST = "priority (larger counts more)"  # a title that settles the direction
_WORTHS = {word: worth for worth, text in spellings.PRIORITIES.items() for word in text.split()}
_LABELLED_RANK = re.compile(r"p(?:rio)? ?(\d{1,6})", re.IGNORECASE)


def read_priorities(
    sheet: Sheet, customers: list[Row], options: ReadOptions, notes: list[str]
) -> Floats | None:
    """The depot's comes first."""
    if "priority" not in sheet.columns:
        options.refuse("to a list without a column for the priority", "priority_ranks")
        notes += ["Every customer counts the same."] if options.leave_over else []
        return None
    filled = [row for row in customers if sheet.text(row, "priority")]
    worded = [row for row in filled if _by_word(sheet.text(row, "priority"))]
    if worded or not filled:
        notes.append("Priorities count as: urgent 4, high 2, normal or none 1, low 0.5.")
        return np.array([1, *(_worth_of_word(sheet, row, worded) for row in customers)], float)
    ranks = options.priority_ranks or all(
        _LABELLED_RANK.fullmatch(sheet.text(row, "priority")) for row in filled
    )
    ranks = ranks and words(sheet.columns["priority"].title) != words(LARGER_FIRST)
    numbers = np.array([_number(sheet, row, bool(ranks)) for row in customers])
    if not ranks:
        notes.append(
            "A larger priority counts for more, and none for 1; "
            "if 1 is the most urgent, give --priority-ranks."
        )
        return np.append(1, np.nan_to_num(numbers, nan=1))
    first, last = np.nanmin(numbers), np.nanmax(numbers)
    notes.append(
        f"Priorities are ranks: {number(first)} is the most urgent, and counts "
        f"{number(last - first + 1)}; {number(last)} or none counts 1."
    )
    return np.append(1, np.nan_to_num(last - numbers + 1, nan=1))


def _by_word(text: str) -> float | None:
    """A number beside the word is only its label, as in "1 - High"."""
    parts = [word for word in words(text) if word not in spellings.PRIORITY_FILLER]
    return _WORTHS.get("".join(word for word in parts if not re.fullmatch(r"p?\d+", word)))


def _worth_of_word(sheet: Sheet, row: Row, worded: list[Row]) -> float:
    with sheet.cell(row, "priority") as text:
        if text and not _by_word(text):
            raise InputError(
                f"{shown(text)} is not high, normal or low, though {worded[0].name} has a word"
            )
        return _by_word(text) or 1


def _number(sheet: Sheet, row: Row, is_rank: bool) -> float:
    with sheet.cell(row, "priority") as text:
        if not text:
            return np.nan
        if (rank := _LABELLED_RANK.fullmatch(text)) and is_rank:
            return float(rank[1])
        if not text.lstrip("+-.,")[:1].isdigit():
            raise InputError(
                f"the priority must be a number, or high, normal or low, not {shown(text)}"
            )
        if (value := sheet.numbers.read(text, {})) == 0 and not is_rank:
            raise InputError(
                "with a priority of 0 this customer would count for nothing; add 1 to each, "
                "or give --priority-ranks if 0 is the most urgent"
            )
        least, most = (
            (0, limits.MAX_PRIORITY - 1)
            if is_rank
            else (1 / limits.MAX_PRIORITY, limits.MAX_PRIORITY)
        )
        return coerce.real_number(value, "the priority", least, most)
