"""Finding broken subset-row cuts: three sites of which too many routes serve two."""

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.routes.rows import RouteRow, triple_row
from pdsc_heuristics.jit import kernel

_VIOLATION = 0.05
_MOST_PER_SITE = 3  # in one round, so that the cuts spread


def broken_triples(
    stops: Ints, uses: Floats, times: Ints, most: int, forgetful: bool
) -> list[RouteRow]:
    """A `forgetful` row remembers just the sites that it needs to be broken by these routes."""
    sites = len(times)
    visits = np.zeros((sites, len(stops)), np.int32)
    np.add.at(visits, (stops, np.arange(len(stops))[:, None]), 1)
    loads, third = np.full((sites, sites), 1 + _VIOLATION), np.zeros((sites, sites), np.int64)
    find_third_sites(visits, uses, times, np.zeros((sites, sites)), loads, third)

    one, two = np.nonzero(third)
    triples = np.column_stack([one, two, third[one, two]])
    spread = times[one, two] + times[two, triples[:, 2]] + times[triples[:, 2], one]
    rows, taken = list[RouteRow](), np.zeros(sites, int)
    for members in triples[np.lexsort((spread, -loads[one, two].round(2)))][: 30 * most].tolist():
        if len(rows) < most and all(taken[site] < _MOST_PER_SITE for site in members):
            taken[members] += 1
            memory = np.full(sites, not forgetful)
            for route in stops[visits[members].sum(axis=0) > 1] if forgetful else ():
                memory[_between_pairs(route.tolist(), members)] = True
            rows.append(triple_row(np.array(members), memory))
    return rows


def _between_pairs(route: list[int], members: list[int]) -> list[int]:
    places = [place for place, site in enumerate(route) if site in members]
    if len(places) == 3 and places[2] - places[1] < places[1] - places[0]:
        del places[0]
    return [
        site for lo, hi in zip(places[::2], places[1::2], strict=False) for site in route[lo:hi]
    ]


@kernel
def find_third_sites(
    visits: np.ndarray, uses: Floats, times: Ints, pairs: Floats, loads: Floats, third: Ints
) -> None:
    """For each two sites, the later one with which their row is most over `loads`."""
    sites = len(visits)
    for one in range(1, sites):
        for two in range(one + 1, sites):
            for route in range(len(uses)):
                pairs[one, two] += uses[route] * (visits[one, route] * visits[two, route] > 0)
    for one in range(1, sites):
        for two in range(one + 1, sites):
            for three in range(two + 1, sites if pairs[one, two] < 0.999 else 0):
                if pairs[one, two] + pairs[one, three] + pairs[two, three] < loads[one, two]:
                    continue
                load = 0.0
                for route in range(len(uses)):
                    count = visits[one, route] + visits[two, route] + visits[three, route]
                    load += uses[route] * (count >> 1)
                nearer = times[two, three] < times[two, third[one, two]]
                if load > loads[one, two] + (-1e-3 if nearer else 1e-3):
                    loads[one, two], third[one, two] = load, three
