"""Missions of odd size must keep each other company, or a drone stands idle.

At any moment, the missions of odd size and the idle drones add up to an even number, if an odd
fleet counts as one more such mission all day long. Intervals that overlap evenly everywhere can be
given two colours so that each moment has as many of one as of the other. So those missions fall
into two sets whose times differ by no more than the drones' idle time.
"""

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.reduction.problem import Problem

MOST_DIFFERENCES = 60_000
_MOST_PAIRS = 1_000_000  # of a difference and a formation, at a time


def parity_refutes(problem: Problem, sites: Ints, target: int) -> bool:
    """Whether the least work and idle time are more than the drones have."""
    formations, target = problem.formations, problem.formations.limit(target)
    limit = target - target % formations.step(target)
    mine = np.flatnonzero(np.isin(formations.site, sites) & (formations.time <= target))
    if not len(mine):
        return False
    jobs = np.split(mine, 1 + np.flatnonzero(np.diff(formations.job[mine])))
    work, odd_time = formations.size * formations.time, formations.size % 2 * formations.time
    slack = problem.drones * limit - sum(int(work[job].min()) for job in jobs)
    # For each difference between the two sets, the least work beyond the leanest formations.
    differences, extra = np.array([problem.drones % 2 * limit]), np.zeros(1, np.int64)
    left = sum(int(odd_time[job].max()) for job in jobs)  # to even a difference out with
    for job in sorted(jobs, key=lambda job: -odd_time[job].max()):
        left -= int(odd_time[job].max())
        if 2 * len(job) * len(differences) > _MOST_PAIRS:
            return False
        moves = np.append(odd_time[job], -odd_time[job])[:, None]
        costs = np.tile(work[job] - work[job].min(), 2)[:, None]
        differences, extra = np.abs(differences + moves).ravel(), (extra + costs).ravel()
        hopeful = np.flatnonzero(extra + np.maximum(differences - left, 0) <= slack)
        order = hopeful[np.argsort(extra[hopeful], kind="stable")]
        differences, first = np.unique(differences[order], return_index=True)
        extra = extra[order[first]]
        if len(differences) > MOST_DIFFERENCES:
            return False
    return not len(differences)
