"""The most that a route can earn, by a table with an entry for each site and size.

A *walk* may visit a site again, though not straight after the next one. Each leg has a size: its
time, or the load at its end, in whole *grades*. Every true route is a walk within the limit.
"""

from typing import Any

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.labels import NOTHING
from pdsc_verifier.certificates.pricing import Market
from pdsc_verifier.certificates.reading import require, whole
from pdsc_verifier.certificates.watch import within
from pdsc_verifier.compiling import compiled

MOST_GRADES = 2**13
BEST, BEFORE, SECOND = range(3)  # a profit, the site before on its walk, and the best from another


def most_by_walks(day: Day, market: Market, details: Any) -> int:
    require(len(market.usable) == 1, "a walk has no reloads")
    grade = whole(details["grade"], "the grade", 1, 2**40)
    exact, limit = market.times[0], day.tour_limit
    if details.get("loads") == "clock":
        exact, limit = np.broadcast_to(day.rules.load, exact.shape), day.rules.capacity
    # Sizes are rounded down, but a leg to a site has at least 1. The limit makes up for that.
    smallest = np.where(np.eye(day.sites, dtype=bool), grade, exact).min(axis=0)
    limit = (limit + int((grade - smallest[1:]).clip(0).sum())) // grade
    within(limit, MOST_GRADES, "grades")
    sizes = np.where(market.usable[0], exact // grade, limit + 1)
    sizes[:, 1:] = sizes[:, 1:].clip(1)

    sizes, gains = sizes.T.copy(), (market.gains[0] + market.prizes).T.copy()
    table = np.zeros((limit + 1, day.sites, 3), np.int64)
    for size in range(limit + 1):
        day.watch.look()
        fill_row(sizes, gains, table, size)
    last = np.flatnonzero(sizes[0] <= limit)
    return int((table[limit - sizes[0, last], last, BEST] + gains[0, last]).max(initial=0))


@compiled
def fill_row(sizes: np.ndarray, gains: np.ndarray, table: np.ndarray, size: int) -> None:
    """The walks from the depot of at most this size. The legs' tables are [head, tail]."""
    for head in range(1, len(sizes)):
        best, before, second = NOTHING, 0, NOTHING
        for tail in range(len(sizes)):
            left = size - sizes[head, tail]
            if left >= 0:
                turns_back = table[left, tail, BEFORE] == head
                profit = table[left, tail, SECOND if turns_back else BEST] + gains[head, tail]
                if profit > best:
                    best, before, second = profit, tail, best
                elif profit > second:
                    second = profit
        table[size, head, BEST], table[size, head, BEFORE] = best, before
        table[size, head, SECOND] = second
