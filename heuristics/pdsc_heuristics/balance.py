"""Evening out drones that fly alone, by sharing the missions of two of them out again.

Real-valued flights can be balanced to a millionth, which annealing would take very long to find.
"""

import numpy as np

from pdsc_heuristics.jit import Ints

MOST_SHARED = 20  # missions; every way to share them is tried, by meeting in the middle


def balanced(
    times: Ints, drones: int, target: int, rounds: int, random: np.random.Generator
) -> Ints:
    """A new order for missions of these times, which ends no later than the present one."""
    loads, owner = np.zeros(drones, np.int64), np.zeros(len(times), np.int64)
    for mission, time in enumerate(times.tolist()):
        owner[mission] = loads.argmin()
        loads[owner[mission]] += time
    for _ in range(rounds):
        if loads.max() <= target or np.ptp(loads) <= 1:
            break
        pair = random.choice(drones, 2, replace=False)
        one, other = (loads.argmax(), loads.argmin()) if random.random() < 0.5 else pair
        shared = random.permutation(np.flatnonzero((owner == one) | (owner == other)))[:MOST_SHARED]
        kept = loads[one] - times[shared[owner[shared] == one]].sum()
        both = loads[one] + loads[other]
        taken = _nearest_subset(times[shared], both / 2 - kept)
        owner[shared] = np.where(taken, one, other)
        loads[one] = kept + times[shared[taken]].sum()
        loads[other] = both - loads[one]
    starts = np.zeros(len(times), np.int64)
    for drone in range(drones):
        starts[owner == drone] = np.cumsum(times[owner == drone]) - times[owner == drone]
    return np.lexsort((times, starts))


def _nearest_subset(times: Ints, wanted: float) -> np.ndarray:
    half = len(times) // 2
    lows, highs = _subset_sums(times[:half]), _subset_sums(times[half:])
    order = np.argsort(highs)
    places = np.searchsorted(highs[order], wanted - lows)
    partners = order[np.clip([places - 1, places], 0, len(order) - 1)]
    side, low = divmod(int(np.abs(lows + highs[partners] - wanted).argmin()), len(lows))
    return (low | partners[side, low] << half) >> np.arange(len(times)) & 1 == 1


def _subset_sums(times: Ints) -> Ints:
    """Bit i of a sum's index says whether it has time i."""
    sums = np.zeros(1, np.int64)
    for time in times.tolist():
        sums = np.concatenate([sums, sums + time])
    return sums
