"""One group's share of a fractional plan, as an undirected graph."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.borders.cut import BorderCut, Traffic
from pdsc.solver.bounds.legs.cuts import Cut, Legs


class Support(NamedTuple):
    group: int
    trips: int  # at the most
    one: Ints  # the lower end of each leg in use
    other: Ints
    use: Floats  # in both directions together
    absent: Floats

    @classmethod
    def of(cls, group: int, trips: int, legs: Legs, values: Floats) -> "Support":
        sites, loop = len(legs.first) - 1, legs.origin == legs.destination
        absent = np.bincount(legs.origin[loop], values[loop], sites).astype(float)
        ends = legs.origin[~loop], legs.destination[~loop]
        pairs, pair_of = np.unique(
            np.minimum(*ends) * sites + np.maximum(*ends), return_inverse=True
        )
        use = np.bincount(pair_of, values[~loop], len(pairs)).astype(float)
        return cls(group, trips, pairs // sites, pairs % sites, use, absent)

    @property
    def traffic(self) -> Traffic:
        return Traffic(self.one, self.other, self.use, self.absent)

    def subtour_cut(self, inside: Bools, root: int) -> Cut:
        """Written on the smaller side, which makes the row sparse."""
        if 2 * np.count_nonzero(inside) > len(inside):
            inside = ~inside
        absences = inside.astype(np.int8)
        absences[root] -= 1
        most = int(inside.sum()) + int(inside[0]) * (self.trips - 1) - 1
        return Cut(self.group, inside.astype(np.uint32), absences, most, np.array([root]), False)

    def border_cut(self, cut: BorderCut, either_side: bool) -> Cut:
        inside = (
            ~cut.inside if either_side and 2 * cut.inside.sum() > len(cut.inside) else cut.inside
        )
        most = int(inside.sum()) + int(inside[0]) * (self.trips - 1) - cut.trips
        marks, roots = inside.astype(np.uint32), np.zeros(0, np.int64)
        return Cut(self.group, marks, inside - cut.relief, most, roots, False, cut)
