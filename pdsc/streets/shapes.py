"""What a plan keeps of the streets. It is for display, and proves nothing."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics import limits
from pdsc.basics.arrays import Floats, Ints
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.streets.lines import thinned

CREDIT = "© OpenStreetMap contributors"
WATER, RIVERS, ROADS, HIGHWAYS = KINDS = "water", "rivers", "roads", "highways"  # from below
_STEPS_PER_DEGREE = 100_000
_MOST_LEG_POINTS = 400_000

Leg = tuple[int, int]


class Shapes(NamedTuple):
    """Each line is rows of latitude and longitude."""

    legs: Mapping[Leg, Floats]
    scenery: Mapping[str, list[Floats]]

    @classmethod
    def from_document(cls, document: Any) -> "Shapes":
        if not isinstance(document, Mapping):
            raise InputError("shapes must be an object")
        legs = {}
        for leg in coerce.sized(document.get("legs", []), "shapes.legs"):
            *ends, line = coerce.sized(leg, "a leg in shapes", 3)
            origin, destination = (
                coerce.whole_number(end, "a leg's end in shapes", 0, limits.MAX_CUSTOMERS)
                for end in ends
            )
            legs[origin, destination] = _decoded(line)
        listed = {kind: coerce.sized(document.get(kind, []), f"shapes.{kind}") for kind in KINDS}
        scenery = {
            kind: [_decoded(line) for line in lines if line] for kind, lines in listed.items()
        }
        return cls(legs, {kind: lines for kind, lines in scenery.items() if lines})

    def to_document(self) -> dict[str, Any]:
        lines = thinned(list(self.legs.values()), _MOST_LEG_POINTS)
        legs = [[*leg, _encoded(line)] for leg, line in zip(self.legs, lines, strict=True)]
        scenery = {kind: list(map(_encoded, lines)) for kind, lines in self.scenery.items()}
        return {"credit": CREDIT, "legs": legs, **scenery}

    def along(self, tour: Sequence[int], places: Floats) -> list[Floats]:
        """Each leg from door to door. One whose shape is not known is straight."""
        return [
            np.vstack([places[origin], *self.legs.get((origin, end), ()), places[end]])
            for origin, end in pairwise(tour)
        ]

    def line(self, tour: Sequence[int], places: Floats) -> Floats:
        return np.vstack([places[tour[0]], *(leg[1:] for leg in self.along(tour, places))])


def _encoded(line: Floats) -> list[int]:
    points: Ints = np.rint(line * _STEPS_PER_DEGREE).astype(np.int64)
    steps = points[1:] - points[:-1]
    return np.vstack([points[:1], steps[steps.any(axis=1)]]).ravel().tolist()


def _decoded(steps: Any) -> Floats:
    most = 360 * _STEPS_PER_DEGREE
    numbers = coerce.numbers(steps, "a line in shapes", None, -most, most)
    line = numbers[: len(numbers) // 2 * 2].reshape(-1, 2).cumsum(axis=0) / _STEPS_PER_DEGREE
    if len(numbers) % 2 or (np.abs(line) > (90, 180)).any():
        raise InputError("a line in shapes must be latitudes and longitudes")
    return line
