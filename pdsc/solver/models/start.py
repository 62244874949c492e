"""A draft spelt out in the terms in which the models hint their variables."""

import heapq
from collections import Counter
from itertools import pairwise

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.incumbent import Context
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.data import Draft


class Start:
    """Without a draft everything is empty, and the models give no hints."""

    def __init__(self, problem: Problem, draft: Draft | None) -> None:
        tours = [tour[tour > 0].tolist() for tour in draft.tours if tour.any()] if draft else []
        self.landmarks = _landmarks(problem)
        tours.sort(key=lambda tour: [site not in tour for site in self.landmarks])
        self.tours = tours + [[]] * (problem.trucks - len(tours))
        self.legs = [set(pairwise([0, *tour, 0])) for tour in self.tours]
        self.driven = {site for tour in tours for site in tour}
        self.arrivals: dict[int, int] = {}
        self.loads: dict[int, int] = {}  # delivered on the trip so far
        self.reloaded: set[int] = set()  # the sites that come right after a reload
        self.makespan = 0
        self.firsts: dict[int, int] = {}  # each truck's first site, by its place in the draft
        for truck, tour in enumerate(draft.tours if draft else []):
            if len(tour):
                self._drive(problem, truck, tour)

        self.starts: dict[int, int] = {}  # by mission
        self.ends: dict[int, int] = {}  # by site; for unreduced problems, which have one job each
        self.flows: Counter[tuple[int, int]] = (
            Counter()
        )  # drones from one site's mission to the next
        ready = problem.dispatch.drones_ready.tolist() if problem.dispatch else [0] * problem.drones
        formations, free = problem.formations, [(time, 0) for time in ready]
        for mission in draft.missions.tolist() if draft else []:
            site = int(formations.site[mission])
            crew = [heapq.heappop(free) for _ in range(formations.size[mission])]
            release = int(problem.rules.release[mission]) if problem.rules else 0
            self.starts[mission] = max(crew[-1][0], release)
            self.ends[site] = self.starts[mission] + int(formations.time[mission])
            self.makespan = max(self.makespan, self.ends[site])
            for _, last_site in crew:
                self.flows[last_site, site] += 1
                heapq.heappush(free, (self.ends[site], site))
        self.flows.update((last_site, 0) for _, last_site in free if last_site)

    def _drive(self, problem: Problem, truck: int, tour: Ints) -> None:
        rules, stops = problem.rules, [0, *tour.tolist()]
        self.firsts[truck] = int(tour[0])
        done = problem.done_times(np.pad(tour, 1), _departure(problem, truck, tour))
        self.arrivals |= {
            site: int(time) for site, time in zip(stops[1:], done, strict=False) if site
        }
        self.makespan = max(self.makespan, int(done[-1]))
        self.reloaded |= {site for before, site in pairwise(stops[1:]) if not before}
        for before, site in pairwise(stops):
            if rules and site:
                self.loads[site] = self.loads.get(before, 0) + int(rules.load[site])


def _departure(problem: Problem, truck: int, tour: Ints) -> int:
    """Where waiting is paid, as late as it can be at no loss."""
    if not (dispatch := problem.dispatch):
        return 0
    ready = int(dispatch.trucks_ready[truck])
    end = int(problem.done_times(np.pad(tour, 1), ready)[-1])
    return max(ready, min(problem.latest_departure(tour, end), dispatch.trucks_leave_by[truck]))


def _landmarks(problem: Problem) -> list[int]:
    """The sites by which the trucks are numbered: those that cannot fly first, and far apart."""
    distances, left = problem.times[0] + problem.times[:, 0], [*range(1, problem.sites)]
    flyable, chosen = set(problem.formations.site.tolist()), list[int]()
    while left and len(chosen) < problem.trucks - 1:
        chosen.append(site := max(left, key=lambda site: (site not in flyable, distances[site])))
        left.remove(site)
        distances = np.minimum(distances, problem.times[site] + problem.times[:, site])
    return chosen


def start_and_horizon(context: Context, for_a_file: bool) -> tuple[Start, int]:
    """No time need pass the start's makespan. But whoever changes a file may rule that plan out."""
    start = Start(context.problem, context.draft if context.has_plan else None)
    capped = context.has_plan and not (context.problem.fares or for_a_file)
    return start, start.makespan if capped else context.horizon
