"""Matching the labels in a table of road times to the places of an instance."""

import unicodedata

import numpy as np

from pdsc import coerce
from pdsc.arrays import Floats
from pdsc.errors import InputError
from pdsc.formats.tables import parse_number


class NodeLabels:
    """Finds the node that a table's label means."""

    def __init__(
        self, file_rows: list[int], ids: list[str] | None, names: list[str] | None
    ) -> None:
        self.count, self.file_rows, self._names = len(file_rows), file_rows, names
        by_row = [[str(row + first) for row in self.file_rows] for first in (0, 1)]
        self._labellings = [labels for labels in (ids, names) if labels] + by_row

    def label(self, node: int) -> str:
        return coerce.shown(self._names[node]) if self._names else f"place {node}"

    def numbering(self, labels: list[str]) -> dict[str, int]:
        """Node by key, under the ids, names or row numbers that explain most of the labels."""
        keys = set(map(label_key, labels))
        best = max(self._labellings, key=lambda known: len(keys & set(map(label_key, known))))
        numbering = {label_key(label): node for node, label in enumerate(best)}
        if len(numbering) < self.count:
            twice = next(
                label for node, label in enumerate(best) if numbering[label_key(label)] != node
            )
            raise InputError(
                f"two places are called {coerce.shown(twice)}; give each its own name or id"
            )
        # Names may come from a larger table, but stray numbers suggest another instance's.
        if best in self._labellings[-2:] and keys - numbering.keys():
            stray = coerce.shown(min(keys - numbering.keys()))
            raise InputError(
                f"{stray} is no name, id or row number of the {self.count} places; "
                "is this another instance's?"
            )
        return numbering

    def from_file_order(self, matrix: Floats) -> Floats:
        return matrix[np.ix_(self.file_rows, self.file_rows)]

    def check_count(self, count: int, what: str) -> None:
        if count != self.count:
            raise InputError(
                f"{what} has {count} places, but there are {self.count} with the depot; "
                "is it another instance's?"
            )


def label_key(label: str) -> str:
    key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    number = parse_number(key)
    return str(int(number)) if number is not None and number % 1 == 0 and not key.isdigit() else key
