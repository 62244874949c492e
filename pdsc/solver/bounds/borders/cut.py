"""The form that all cuts on a border share, and the fractional plan that they are sought in."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class BorderCut:
    """The trips into a set, plus the relief of each site that is left out, are at least `trips`."""

    kind: str  # the reason, as a certificate names it
    inside: Bools
    counted: Bools  # the sites inside that need those trips
    trips: int
    relief: Floats  # per site

    def statement(self) -> list[Any]:
        sets = (np.flatnonzero(part).tolist() for part in (self.inside, self.counted))
        return [self.kind, 0, *sets]


class BrokenSet(NamedTuple):
    score: float
    inside: Bools
    counted: Bools


class Traffic(NamedTuple):
    """A fractional plan as an undirected graph."""

    one: Ints  # the ends of each leg in use
    other: Ints
    use: Floats  # in both directions together
    absent: Floats  # per site, how much it is left out

    def by_site(self) -> tuple[Ints, Ints, Ints]:
        """Each leg twice, once from each end: those from v are first[v]:first[v + 1].

        Return `first`, their heads, and their places in the legs followed by the legs backwards.
        """
        tail, head = np.append(self.one, self.other), np.append(self.other, self.one)
        places = np.argsort(tail, kind="stable")
        return np.searchsorted(tail[places], np.arange(len(self.absent) + 1)), head[places], places
