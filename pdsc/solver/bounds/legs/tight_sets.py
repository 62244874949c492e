"""Sets whose subtour cuts have little slack, as the teeth of combs have."""

import numpy as np

from pdsc.basics.arrays import Bools, Ints
from pdsc.solver.bounds.legs.cuts import Cut
from pdsc.solver.bounds.legs.support import Support
from pdsc_heuristics.jit import kernel

_LEVELS = 4
_MOST_SLACK = 0.3


def tight_sets(support: Support, known: list[Cut]) -> tuple[Bools, Ints]:
    """The sets, and the root of each. Pairs of tight clusters are tried, and merged if tight."""
    sites, away = len(support.absent), support.one > 0
    one, other, use = support.one[away], support.other[away], support.use[away]
    visits, cluster = 1 - support.absent, np.arange(sites)
    sets = [np.array([cut.marks for cut in known], bool).reshape(-1, sites)]
    roots = [np.array([cut.roots[0] for cut in known], np.int64)]
    by_visits = np.argsort(visits, kind="stable")
    for level in range(_LEVELS):
        root = np.zeros(sites, np.int64)
        root[cluster[by_visits]] = by_visits  # the last, and so the most visited, stays
        low, high = np.sort([cluster[one], cluster[other]], axis=0)
        within = low == high
        spare = np.bincount(cluster, visits, sites) - np.bincount(low[within], use[within], sites)
        pairs, pair_of = np.unique((low * sites + high)[~within], return_inverse=True)
        between = np.bincount(pair_of, use[~within], len(pairs))
        low, high = np.divmod(pairs, sites)
        joint_root = np.where(visits[root[low]] >= visits[root[high]], root[low], root[high])
        slack = spare[low] + spare[high] - between - visits[joint_root]
        # At first, full legs only merge: alone they have no fractional variable.
        full = between > 1 - 1e-6
        useful = (slack < _MOST_SLACK) & (~full if level == 0 else True)
        sets.append((cluster == low[useful, None]) | (cluster == high[useful, None]))
        roots.append(joint_root[useful])
        merging = full if level == 0 else slack < 1e-6
        if not merging.any():
            break
        merge(cluster, low[merging], high[merging])
    return np.vstack(sets), np.concatenate(roots)


@kernel
def merge(cluster: Ints, ones: Ints, others: Ints) -> None:
    """A cluster is named after its lowest site."""
    for pair in range(len(ones)):
        one, other = ones[pair], others[pair]
        while cluster[one] != one:
            one = cluster[one]
        while cluster[other] != other:
            other = cluster[other]
        cluster[max(one, other)] = min(one, other)
    for site in range(len(cluster)):
        cluster[site] = cluster[cluster[site]]
