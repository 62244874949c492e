"""No plan ends before its slowest site could be served on its own."""

from typing import Any

import numpy as np

from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.data import NEVER


def single_customer_bound(problem: Problem) -> int:
    """A tour through a site is a path there and a path back, so shortest paths bound it."""
    driving = problem.from_depot + problem.to_depot
    driving += -driving % problem.network.tour_step
    formations = problem.formations
    quickest = np.full(len(formations.first_of_job) - 1, NEVER)
    back = formations.time + (problem.rules.release if problem.rules else 0)
    np.minimum.at(quickest, formations.job, np.where(problem.in_time(NEVER), back, NEVER))
    flying = np.zeros(problem.sites, np.int64)
    owner = np.repeat(np.arange(problem.sites), np.diff(formations.first_job))
    np.maximum.at(flying, owner, quickest)
    return int(np.minimum(driving, flying).max())


def hopeless_bound(problem: Problem, deadline: int) -> int:
    """A site that nothing can serve even on its own stays."""
    out_of_reach = problem.from_depot > problem.latest(deadline)
    return int(problem.absence_fares(deadline)[out_of_reach].sum())


class SingleCustomerProof:
    """A checker finds the site for itself."""

    def weaker_bounds(self, bound: int) -> list[int]:
        return []

    def statement(self, bound: int) -> dict[str, Any]:
        return {"kind": "single"}
