"""Matching the labels in a table of road times to the places of an instance."""

import unicodedata

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.formats.places import Places
from pdsc.formats.text.tables import parse_number


class NodeLabels:
    """Finds the node that a table's label means."""

    def __init__(self, places: Places) -> None:
        self.count, self._names = places.count, places.names
        self.file_rows = places.file_rows or list(range(self.count))
        self.sizes = (self.count, self.count + places.repeats_depot)  # of a matrix
        by_row = [[str(row + first) for row in self.file_rows] for first in (0, 1)]
        self._labellings = [*filter(None, (places.ids, places.names, places.addresses)), *by_row]

    def label(self, node: int) -> str:
        return shown(self._names[node]) if self._names else f"place {node}"

    def numbering(self, labels: list[str]) -> dict[str, int]:
        """Node by key, under the ids, names or row numbers that explain most of the labels."""
        keys = set(map(label_key, labels))
        best = max(self._labellings, key=lambda known: len(keys & set(map(label_key, known))))
        numbering = {label_key(label): node for node, label in enumerate(best)}
        if len(numbering) < self.count:
            twice = next(
                label for node, label in enumerate(best) if numbering[label_key(label)] != node
            )
            raise InputError(f"two places are called {shown(twice)}; give each its own name or id")
        # Names may come from a larger table, but stray numbers suggest another instance's.
        if best in self._labellings[-2:] and keys - numbering.keys():
            stray = shown(min(keys - numbering.keys()))
            raise InputError(
                f"{stray} is no name, id or row number of the {self.count} places; "
                "is this another instance's?"
            )
        return numbering

    def from_file_order(self, matrix: Floats) -> Floats:
        """Where the depot is repeated last, that column has the times back to it."""
        home = self.count if len(matrix) > self.count else self.file_rows[0]
        return matrix[np.ix_(self.file_rows, [home, *self.file_rows[1:]])]

    def check_count(self, count: int, what: str) -> None:
        if count not in self.sizes:
            raise InputError(
                f"{what} has {count} places, but there are {self.count} with the depot; "
                "is it another instance's?"
            )


def label_key(label: str) -> str:
    key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    number = parse_number(key)
    return str(int(number)) if number is not None and number % 1 == 0 and not key.isdigit() else key
