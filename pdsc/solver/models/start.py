"""A draft spelt out in the terms in which the models hint their variables."""

import heapq
from collections import Counter
from itertools import pairwise

from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.data import Draft


class Start:
    """Without a draft everything is empty, and the models give no hints."""

    def __init__(self, problem: Problem, draft: Draft | None) -> None:
        self.makespan = problem.makespan(draft) if draft else 0
        tours = [tour.tolist() for tour in draft.tours if len(tour)] if draft else []
        # Trucks are ordered by their lowest site, as symmetry breaking wants them.
        self.tours = sorted(tours, key=min) + [[]] * (problem.trucks - len(tours))
        self.legs = [set(pairwise([0, *tour, 0])) for tour in self.tours]
        self.driven = {site for tour in tours for site in tour}
        self.arrivals: dict[int, int] = {}
        for tour in tours:
            for origin, site in pairwise([0, *tour]):
                self.arrivals[site] = self.arrivals.get(origin, 0) + int(
                    problem.times[origin, site]
                )

        self.starts: dict[int, int] = {}  # by mission
        self.ends: dict[int, int] = {}  # by site; for unreduced problems, which have one job each
        self.flows: Counter[tuple[int, int]] = (
            Counter()
        )  # drones from one site's mission to the next
        formations, free = problem.formations, [(0, 0)] * problem.drones
        for mission in draft.missions.tolist() if draft else []:
            site = int(formations.site[mission])
            crew = [heapq.heappop(free) for _ in range(formations.size[mission])]
            self.starts[mission] = crew[-1][0]
            self.ends[site] = crew[-1][0] + int(formations.time[mission])
            for _, last_site in crew:
                self.flows[last_site, site] += 1
                heapq.heappush(free, (self.ends[site], site))
        self.flows.update((last_site, 0) for _, last_site in free if last_site)
