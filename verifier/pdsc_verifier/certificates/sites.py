"""A certificate's sites, and the legs between them. Any lists of customers only shorten tours."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pdsc_verifier.certificates.reading import listed, require, wholes
from pdsc_verifier.certificates.units import Rounded, rounded_down
from pdsc_verifier.certificates.watch import Watch, within
from pdsc_verifier.world import World

MOST_SITES = 12_001
MOST_SHORTCUT_CELLS = 400_000_000


class Sites:
    def __init__(self, world: World, stated: Any, watch: Watch, left_over: Sequence[int]) -> None:
        """The depot is at site 0, and a certificate leaves it out."""
        nodes = world.customers + 1
        within(nodes, MOST_SITES, "nodes")
        require(0 < len(listed(stated, "the sites")) <= nodes, "the sites do not fit")
        self.members = [wholes(site, "a site's customers", 1, world.customers) for site in stated]
        self.members[0] = np.append(0, self.members[0])
        self.nodes = np.concatenate(self.members)
        once = np.array_equal(np.sort(self.nodes), np.setdiff1d(np.arange(nodes), left_over))
        require(once and all(map(len, self.members)), "the sites must list each customer once")
        self._open_tours, self._watch = world.rules.open_tours, watch

    def legs(self, measure: Callable[..., np.ndarray], unit: float, reload: float) -> Rounded:
        """Of times or costs: the least leg between members, or a lesser way through a place that
        allows a second call. The depot is one, if a `reload` there is finite."""
        sites, nodes = len(self.members), self.nodes
        firsts = np.cumsum([0, *map(len, self.members[:-1])])
        least, outward = np.full((sites, sites), np.inf), measure(0 * nodes, nodes)
        for site, own in enumerate(self.members):
            for node in own.tolist():
                self._watch.look()
                legs = measure(np.full(len(nodes), node), nodes)
                np.minimum(legs, legs[0] + reload + outward, out=legs)
                if self._open_tours:
                    legs[0] = 0
                np.minimum(least[site], np.minimum.reduceat(legs, firsts), out=least[site])
        table = rounded_down(least, unit, in_place=True)
        shared = [site for site, own in enumerate(self.members) if len(own) > 1]
        within(len(shared) * sites**2, MOST_SHORTCUT_CELLS, "tests for shortcuts")
        for site in shared:
            for row in table.units:
                np.minimum(row, row[site] + table.units[site], out=row)
        return table
