"""Each site's nearest others, among which the search looks first."""

from collections.abc import Iterator

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc_heuristics.data import Rules

NEIGHBOURS = 64
_COLUMNS = 32  # read together, as one alone would miss the processor's cache in every row
_WAITING_SHARE = 5  # one part in so many counts


def neighbours(times: Ints, rules: Rules | None) -> Ints:
    count = max(0, min(NEIGHBOURS, len(times) - 2))
    found = np.empty((len(times), count), np.int64)
    distances = _in_time(times, rules) if rules and rules.timed else map(np.copy, times)
    for site, distance in enumerate(distances if count else ()):
        distance[[0, site]] = np.iinfo(np.int64).max
        nearest = np.argpartition(distance, count)[:count]
        found[site] = nearest[np.lexsort((nearest, distance[nearest]))]
    return found


def _in_time(times: Ints, rules: Rules) -> Iterator[Ints]:
    """To or from each other site, whichever is nearer."""
    opens, closes = rules.opens, rules.closes
    for first in range(0, len(times), _COLUMNS):
        columns = times[:, first : first + _COLUMNS].copy().T.copy()
        for site, incoming in enumerate(columns, first):
            shortest, longest = opens - closes[site], closes - opens[site]
            outward = _apart(times[site], shortest, longest)
            yield np.minimum(outward, _apart(incoming, -longest, -shortest))


def _apart(legs: Ints, shortest: Ints, longest: Ints) -> Ints:
    """With the least lateness and a part of the waiting, where legs in this range have neither."""
    waiting = (np.maximum(shortest, legs) - legs) // _WAITING_SHARE
    return legs + waiting + np.maximum(legs, longest) - longest
