"""Branch and bound on a relaxation: find a plan that meets the target, or prove that none does."""

import math
from collections.abc import Generator

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc.solver.bounds.relaxation import Leg, Limits, Point, Relaxation, fractional
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft

_PROBES = 8
_PROBE_PIVOTS = 20
_MOST_DOUBTS = 3
_FIRST_TOUR_CHOICE = 16  # nodes; after that, at four times as many each time
_TOUR_CHOICE_SECONDS = 0.5


class Tree:
    """Depth first: which sites fly, then which legs are driven. Flown sites must be packed."""

    def __init__(self, context: Context, relaxation: Relaxation, packings: DroneFit) -> None:
        self._context, self._relaxation, self._packings = context, relaxation, packings
        self._nodes = 0
        self._doubts = 0  # parts of the tree that were left without a plan or a proof

    @property
    def description(self) -> str:
        branched = f" with branching ({self._nodes} nodes)" if self._nodes > 1 else ""
        return self._relaxation.name + branched

    def explore(self) -> Generator[None, None, bool]:
        """Return whether the target is refuted. Any plan that turns up is offered."""
        open_nodes: list[Limits] = [{}]
        next_choice = _FIRST_TOUR_CHOICE
        while open_nodes and self._doubts < _MOST_DOUBTS:
            open_nodes += yield from self._expand(open_nodes.pop())
            self._nodes += 1
            if open_nodes and self._nodes == next_choice:
                next_choice *= 4
                yield from self._combine_known_tours()
            yield
        return not self._doubts

    def _expand(self, limits: Limits) -> Generator[None, None, list[Limits]]:
        """Solve a node, and return the nodes that take its place."""
        point = yield from self._relaxation.solve(limits)
        if point is None:
            return []
        if math.isinf(point.load):  # the LP failed, but without a proof
            self._doubts += 1
            return []
        limits = {**limits, **point.implied}

        flown = np.flatnonzero((point.flown > 0.5) & ~fractional(point.flown))
        flown = flown[np.argsort(-self._relaxation.site_work[flown])]
        if not (yield from self._packings.may_fit(flown)):
            self._forbid((yield from self._packings.core(flown)))
            return [limits]
        if leg := self._fractional_leg(point):
            return _split(limits, leg, point.legs[leg])

        tours = _tours(point.legs, self._relaxation.directed)
        if tours is not None and self._fit(tours):
            # This is a plan if the packing works out. If it does not, other flights may.
            yield from self._offer(tours)
            self._doubts += 1
            self._forbid(flown)
            return [limits]
        # Whole legs, but no tours that fit: the relaxation rounds times and lets routes revisit.
        for origin, destination in np.argwhere(point.legs > 0.5).tolist():
            leg, uses = (origin, destination), round(float(point.legs[origin, destination]))
            if limits.get(leg, (0, 0))[0] < uses:
                return _split(limits, leg, uses - 0.25)
        # With all these legs forced, every site has its own: any plan here would be this one.
        return []

    def _forbid(self, sites: Ints) -> None:
        """Keep at least one of these sites with the trucks."""
        row = np.zeros(self._context.problem.sites)
        row[sites] = 1 / max(len(sites) - 1, 0.5)
        self._relaxation.add_work_row(row)

    def _fit(self, tours: list[Ints]) -> bool:
        problem = self._context.problem
        on_time = all(problem.tour_length(tour) <= self._relaxation.target for tour in tours)
        return on_time and len(tours) <= problem.trucks

    def _offer(self, tours: list[Ints]) -> Generator[None, None, None]:
        flown = np.setdiff1d(np.arange(self._context.problem.sites), np.concatenate([[0], *tours]))
        packed = yield from self._packings.pack(flown)
        self._context.offer(Draft(tours, packed.missions), f"{self._relaxation.name} and packer")

    def _combine_known_tours(self) -> Generator[None, None, None]:
        if self._relaxation.known_tours():
            from pdsc.solver.models.tour_choice import choose_tours

            seconds = _TOUR_CHOICE_SECONDS * self._packings.patience
            if (tours := choose_tours(self._context, self._relaxation, seconds)) is not None:
                yield from self._offer(tours)

    def _fractional_leg(self, point: Point) -> Leg | None:
        doubt = np.abs(point.legs - np.rint(point.legs)) * fractional(point.legs)
        if len(sites := np.flatnonzero(doubt.diagonal())):
            work = self._relaxation.site_work[sites]
            sites = sites[np.argsort(-doubt[sites, sites] * (work + work.mean()))[:_PROBES]]
            site = max(sites.tolist(), key=lambda site: self._probe(site, point.load))
            return site, site
        if not doubt.any():
            return None
        return divmod(int((doubt * (self._context.problem.times + 1.0)).argmax()), len(doubt))

    def _probe(self, site: int, load: float) -> float:
        """How much both choices for a site raise the load."""
        lp = self._relaxation.lp
        rises = (min(lp.probe(site, flown, flown, _PROBE_PIVOTS), 1.1) - load for flown in (0, 1))
        return math.prod(max(rise, 1e-6) for rise in rises)


def _split(limits: Limits, leg: Leg, value: float) -> list[Limits]:
    """The two halves of a node, the likelier one last."""
    least, most = limits.get(leg, (0, 1 if leg[0] == leg[1] else 2))
    halves: list[Limits] = [
        {**limits, leg: (least, math.floor(value))},
        {**limits, leg: (math.ceil(value), most)},
    ]
    return halves if value % 1 > 0.5 else halves[::-1]


def _tours(legs: Floats, directed: bool) -> list[Ints] | None:
    """Follow whole legs from the depot. Return None unless each site is served exactly once."""
    left = np.rint(legs if directed else legs + legs.T).astype(np.int64)
    np.fill_diagonal(left, 0)
    tours, stops, here = [], list[int](), 0
    while left[here].any():
        there = int(left[here].argmax())
        left[here, there] -= 1
        left[there, here] -= not directed
        if here := there:
            stops.append(here)
        else:
            tours.append(np.array(stops, np.int64))
            stops = []
    served = np.concatenate([np.flatnonzero(legs.diagonal() > 0.5), *tours])
    return tours if np.array_equal(np.sort(served), np.arange(1, len(legs))) else None
