"""What each site remembers, which defines the ng-routes.

A route may come back to a site only after passing one that does not remember it. Every true tour
is such a route, so the best route bounds them all.
"""

import numpy as np

from pdsc.basics.arrays import Bools, Ints

FIRST_MEMORY = 5
MOST_MEMORY = 12


class Memory:
    """A label's mask says which of its site's remembered sites it may not visit."""

    def __init__(self, remembered: list[list[int]]) -> None:
        sites = len(remembered)
        self.remembered = remembered
        self.members = np.zeros((sites, MOST_MEMORY), np.int64)
        self.bit = np.zeros((sites, sites), np.int32)  # [v, site]: v's bit in the masks at `site`
        for site, memory in enumerate(remembered):
            self.members[site, : len(memory)] = memory
            self.bit[memory, site] = 1 << np.arange(len(memory))
        self.offset = np.cumsum([0] + [1 << len(memory) for memory in remembered])
        knows = self.bit > 0
        # Whether the mask at one site has any bearing on a step to another.
        self.related: Bools = knows.T | knows[self.members].any(axis=1)

    @classmethod
    def nearest(cls, neighbours: Ints) -> "Memory":
        return cls([[], *(row[:FIRST_MEMORY].tolist() for row in neighbours[1:])])

    def allows(self, route: Ints) -> bool:
        return not any(self.bit[site, between].all() for site, between in _cycles(route))

    def without_cycles(self, routes: list[Ints]) -> "Memory":
        """Longer memories that rule these routes' cycles out, or else these if there is no room."""
        remembered = [list(memory) for memory in self.remembered]
        cycles = [cycle for route in routes for cycle in _cycles(route)]
        for site, between in sorted(cycles, key=lambda cycle: len(cycle[1])):
            forgetful = [remembered[v] for v in set(between) if site not in remembered[v]]
            if all(len(memory) < MOST_MEMORY for memory in forgetful):
                for memory in forgetful:
                    memory.append(site)
        return self if remembered == self.remembered else Memory(remembered)


def _cycles(route: Ints) -> list[tuple[int, list[int]]]:
    """Each site that is visited again, with the sites in between."""
    stops, last_seen, cycles = route.tolist(), dict[int, int](), []
    for position, site in enumerate(stops):
        if site in last_seen:
            cycles.append((site, stops[last_seen[site] + 1 : position]))
        last_seen[site] = position
    return cycles
