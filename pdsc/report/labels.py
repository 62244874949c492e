"""The labels on a map, each shown only from the zoom at which it has room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from pdsc.basics.arrays import Floats
from pdsc.report.figures import short
from pdsc.report.ground import Ground
from pdsc.result import Result

NEVER = 99  # a level
# Where a label's anchor is beside its marker, downwards, and how much of it lies to the left.
SIDES = ((7, 0, 0.0), (-7, 0, 1.0), (0, -12, 0.5), (0, 12, 0.5))
_HALF_LINE, _MARKER, _GAP = 6.5, 4.0, 3.0  # pixels, for letters of 11
_MOST_LETTERS = 24
_CELL = 40

Box = tuple[float, float, float, float]


@dataclass
class Label:
    """Of one address. A map of level k is enlarged 2 ** k times."""

    nodes: list[int]
    number: str  # in the truck's list
    name: str  # follows the number
    side: int | None = None
    number_level: int = NEVER
    name_level: int = NEVER


def labels_of(result: Result, ground: Ground, nodes: Iterable[int]) -> list[Label]:
    orders = {node: n for tour in ground.tours.values() for n, node in enumerate(tour) if node}
    addresses = defaultdict(list)
    for node in nodes:
        addresses[tuple(ground.points[node].tolist())].append(node)
    labels = []
    for own in addresses.values():
        own.sort(key=lambda node: (node not in orders, orders.get(node, 0)))
        numbers = [str(orders[node]) for node in own if node in orders]
        number = ", ".join(numbers) if len(numbers) < 4 else f"{numbers[0]}, …, {numbers[-1]}"
        name = short(result.instance.label(own[0]), _MOST_LETTERS)
        name = f"({name})" if name.isdigit() else name  # it would read as a stop's number
        name += f" and {len(own) - 1:,} more" * (len(own) > 1)
        labels.append(Label(own, number, f". {name}" if number else name))
    return labels


def find_room(
    labels: Sequence[Label], pixels: Floats, size: Sequence[float], levels: Iterable[int]
) -> None:
    """Numbers go before names. `pixels` has each node's place in a map of this size at level 0."""
    for level in levels:
        if all(label.name_level < NEVER for label in labels):
            return
        spots = [(pixels[label.nodes[0]] * 2.0**level).tolist() for label in labels]
        room = _Room(size[0] * 2.0**level, size[1] * 2.0**level)
        for owner, (x, y) in enumerate([*spots, (pixels[0] * 2.0**level).tolist()]):
            room.take((x - _MARKER, y - _MARKER, x + _MARKER, y + _MARKER), owner)
        for owner, label in enumerate(labels):
            if label.side is not None:
                text = label.number + label.name * (label.name_level < NEVER)
                room.take(_box(spots[owner], label.side, text), owner)
        for owner, label in enumerate(labels):
            if label.number and label.side is None and room.fit(label, label.number, spots, owner):
                label.number_level = level
        for owner, label in enumerate(labels):
            waiting = label.name_level == NEVER and (label.side is not None or not label.number)
            if waiting and room.fit(label, label.number + label.name, spots, owner):
                label.name_level, label.number_level = level, min(label.number_level, level)


class _Room:
    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken: dict[tuple[int, int], list[tuple[Box, int]]] = defaultdict(list)

    def take(self, box: Box, owner: int) -> None:
        for cell in _cells(box):
            self._taken[cell].append((box, owner))

    def fit(self, label: Label, text: str, spots: list[list[float]], owner: int) -> bool:
        """A label keeps its side. A new one takes a side on which its name will fit, if any."""
        sides = range(len(SIDES)) if label.side is None else [label.side]
        free = [side for side in sides if self._is_free(_box(spots[owner], side, text), owner)]
        whole = label.number + label.name
        roomy = (side for side in free if self._is_free(_box(spots[owner], side, whole), owner))
        if free:
            label.side = next(roomy, free[0])
            self.take(_box(spots[owner], label.side, text), owner)
        return bool(free)

    def _is_free(self, box: Box, owner: int) -> bool:
        left, top, right, bottom = box
        inside = min(left, top, self._width - right, self._height - bottom) >= 0
        return inside and not any(
            other[0] < right and left < other[2] and other[1] < bottom and top < other[3]
            for cell in _cells(box)
            for other, whose in self._taken.get(cell, ())
            if whose != owner
        )


def _box(spot: list[float], side: int, text: str) -> Box:
    across, down, leftwards = SIDES[side]
    width = sum(map(_letter_width, text))
    left, middle = spot[0] + across - leftwards * width, spot[1] + down
    return left - _GAP, middle - _HALF_LINE, left + width + _GAP, middle + _HALF_LINE


def _letter_width(letter: str) -> float:
    """In the widest of the usual fonts."""
    if letter in "mwMW@%…" or letter >= "\u2e80":
        return 11
    if letter in "fijlrtI.,:;'()- ":
        return 4.2
    return 8.2 if letter.isupper() else 7


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(int(box[0] // _CELL), int(box[2] // _CELL) + 1):
        for row in range(int(box[1] // _CELL), int(box[3] // _CELL) + 1):
            yield column, row
