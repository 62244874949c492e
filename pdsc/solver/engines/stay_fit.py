"""Where sites may stay: which of those that the trucks leave out the drones can fly."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.drones.work import WorkRow, dear_cut
from pdsc.solver.bounds.relaxation import fractional
from pdsc.solver.engines.drone_fit import DroneFit, Packed
from pdsc.solver.incumbent import Context
from pdsc_heuristics.jit import Record

_CHOICES = 2000  # of who stays, for one set at a patience of 1
_FEW_SITES = 14  # are packed even while others are undecided


def fit_for(context: Context, deadline: int, rng: Record) -> DroneFit:
    return (StayFit if context.problem.leaves_over else DroneFit)(context, deadline, 1.0, rng)


class StayFit(DroneFit):
    """Every set fits, at the price of those who stay."""

    def pack_cheaply(self, sites: Ints) -> Generator[None, None, Packed]:
        sites = sites[self._context.problem.flyable(self.target)[sites]]
        if (key := frozenset(sites.tolist())) in self._cheapest:
            return self._cheapest[key]
        packed = yield from self._with_fewest_staying(sites)
        self._cheapest[key] = replace(packed, row=None)
        return packed

    def broken_row(self, flown: Floats) -> Generator[None, None, WorkRow | None]:
        sites = np.flatnonzero((flown > 0.5) & ~fractional(flown))
        if not fractional(flown).any() or len(sites) > _FEW_SITES:
            return None
        return (yield from self.pack_cheaply(sites)).row

    def _with_fewest_staying(self, sites: Ints) -> Generator[None, None, Packed]:
        """Try who might stay, the cheapest choice first. The first not refuted gives a bound."""
        problem, formations = self._context.problem, self._context.problem.formations
        work = formations.site_costs(formations.size * formations.time, self.target)
        packed, least = Packed(sites[:0], on_time=False), 0
        choices = _subsets_by_price(problem.stays[sites].tolist())
        for least, staying in islice(choices, int(_CHOICES * self.patience)):  # noqa: B007
            flown = np.delete(sites, staying)
            if work[flown].sum() <= problem.drones * self.target:
                tried = yield from self._try_orders(flown, packed, self.patience)
                if not tried.impossible:
                    packed = tried
                    break
        if not least:
            return packed
        divisor = max(self._context.goal.target, least)
        return replace(packed, row=dear_cut(sites, problem.sites, least, divisor, problem.stays))


def _subsets_by_price(prices: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each with its price, in rising order."""
    places = sorted(range(len(prices)), key=prices.__getitem__)
    waiting = [(0, list[int]())]
    while waiting:
        price, ranks = heapq.heappop(waiting)
        yield price, [places[rank] for rank in ranks]
        if (rank := ranks[-1] + 1 if ranks else 0) < len(places):
            longer = price + prices[places[rank]]
            heapq.heappush(waiting, (longer, [*ranks, rank]))
            if ranks:
                heapq.heappush(waiting, (longer - prices[places[ranks[-1]]], [*ranks[:-1], rank]))
