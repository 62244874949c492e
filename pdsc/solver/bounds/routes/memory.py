"""What each site remembers, which defines the ng-routes.

A route may come back to a site only after passing one that does not remember it. Every true tour
is such a route, so the best route bounds them all. A reload forgets nothing.
"""

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.routes.graph import BIT_PLACES
from pdsc_heuristics.jit import kernel

FIRST_MEMORY = 5
MOST_MEMORY = 16


class Memory:
    """A label's mask says which of its site's remembered sites it may not visit."""

    def __init__(self, remembered: list[list[int]]) -> None:
        sites = len(remembered)
        self.remembered = remembered
        self.members = np.zeros((sites, 64), np.int64)  # at the places of their bits
        self.bit = np.zeros((sites, sites), np.int32)  # [v, site]: v's bit in the masks at `site`
        for site, memory in enumerate(remembered):
            self.members[site, BIT_PLACES[: len(memory)]] = memory
            self.bit[memory, site] = 1 << np.arange(len(memory))
        knows = self.bit > 0
        # Whether the mask at one site has any bearing on a step to another.
        self.related: Bools = knows.T | knows[self.members[:, BIT_PLACES[:MOST_MEMORY]]].any(axis=1)

    @classmethod
    def nearest(cls, neighbours: Ints) -> "Memory":
        return cls([[], *(row[:FIRST_MEMORY].tolist() for row in neighbours[1:])])

    def allows(self, stops: Ints) -> Bools:
        allowed = np.ones(len(stops), bool)
        mark_forbidden_cycles(self.bit, stops, allowed)
        return allowed

    def without_cycles(
        self, stops: Ints, most: int = MOST_MEMORY, growth: int = MOST_MEMORY
    ) -> "Memory":
        """Longer memories that rule the shortest cycles out, or else these if there is no room."""
        remembered = [list(memory) for memory in self.remembered]
        room = [min(len(memory) + growth, most) for memory in remembered]
        cycles = [cycle for route in stops for cycle in _cycles(route[route > 0])]
        for site, between in sorted(cycles, key=lambda cycle: len(cycle[1])):
            forgetful = [v for v in set(between) - {site} if site not in remembered[v]]
            if all(len(remembered[v]) < room[v] for v in forgetful):
                for v in forgetful:
                    remembered[v].append(site)
        return self if remembered == self.remembered else Memory(remembered)


def _cycles(route: Ints) -> list[tuple[int, list[int]]]:
    """Each site that is visited again, with the sites in between."""
    stops, last_seen, cycles = route.tolist(), dict[int, int](), []
    for position, site in enumerate(stops):
        if site in last_seen:
            cycles.append((site, stops[last_seen[site] + 1 : position]))
        last_seen[site] = position
    return cycles


@kernel
def mark_forbidden_cycles(bit: np.ndarray, stops: Ints, allowed: Bools) -> None:
    for route in range(len(stops)):
        row = stops[route]
        for position in range(len(row)):
            for later in range(position + 1, len(row) if row[position] else 0):
                if row[later] == row[position]:
                    allowed[route] = False
                if row[later] and not bit[row[position], row[later]]:
                    break
