"""From a set of sites for the drones to their schedule, or to the proof that there is none."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.drones.fitted_row import fitted_row
from pdsc.solver.bounds.drones.mission_orders import IMPOSSIBLE, PACKED, SEARCHING, OrderSearch
from pdsc.solver.bounds.drones.parity import parity_refutes
from pdsc.solver.bounds.drones.work import WorkRow, dear_cut, packing_cut
from pdsc.solver.bounds.relaxation import fractional
from pdsc.solver.incumbent import Context
from pdsc_heuristics.jit import Record
from pdsc_heuristics.packer import Packer

# The effort for one set, at a patience of 1.
_STAGES = 20
_MOVES_PER_STAGE = 200  # per mission
_ORDER_STEPS_PER_STAGE = 150_000
_EXACT_SECONDS = 0.5
_SURE = 50  # times the patience, for orders that are known to fail
_FEW_SITES = 25  # are packed even while others are undecided


@dataclass(frozen=True)
class Packed:
    missions: Ints  # the best order found, on time or not
    on_time: bool
    impossible: bool = False
    row: WorkRow | None = None  # that shows it, or that no cheaper order is on time

    @property
    def decided(self) -> bool:
        return self.on_time or self.impossible


class DroneFit:
    """Packs sets of sites for one target, and remembers the answers."""

    def __init__(self, context: Context, target: int, patience: float, rng: Record) -> None:
        self.patience = patience
        self._context, self.rng = context, rng
        self.target = context.problem.formations.limit(target)
        self._known: dict[frozenset[int], Packed] = {}
        self._cheapest: dict[frozenset[int], Packed] = {}

    def be_more_patient(self) -> None:
        self.patience *= 3
        self._known = {key: p for key, p in self._known.items() if p.decided}
        self._cheapest.clear()

    def pack(self, sites: Ints) -> Generator[None, None, Packed]:
        """Test the parity, anneal the missions, fit a row, try every order, and ask CP-SAT."""
        key = frozenset(sites.tolist())
        if key not in self._known:
            refuted = parity_refutes(self._context.problem, sites, self.target)
            leanest = self._context.problem.formations.leanest(sites, self.target)
            packed = yield from self._anneal(leanest, 0 if refuted else _STAGES * self.patience)
            if refuted:
                packed = replace(packed, impossible=True)
            if not packed.decided and (
                row := fitted_row(self._context.problem, sites, self.target)
            ):
                packed = replace(packed, impossible=True, row=row)
            if not packed.decided:
                packed = yield from self._try_orders(sites, packed, self.patience)
            if not packed.decided:
                packed = self._ask_cpsat(sites, packed)
                if packed.impossible and self._context.certifying:  # a checker tries the orders
                    packed = yield from self._try_orders(sites, packed, _SURE * self.patience)
            self._known[key] = packed
        return self._known[key]

    def pack_cheaply(self, sites: Ints) -> Generator[None, None, Packed]:
        """Like `pack`, with the cheapest formations that fit. A row comes only the first time."""
        packed, key = (yield from self.pack(sites)), frozenset(sites.tolist())
        if not (self._context.problem.fares and packed.on_time):
            return replace(packed, row=None)
        if key not in self._cheapest:
            packed = yield from self._cheapened(sites, packed)
            self._cheapest[key] = replace(packed, row=None)
            return packed
        return self._cheapest[key]

    def broken_row(self, flown: Floats) -> Generator[None, None, WorkRow | None]:
        """A row against the sites that a point flies wholly, if they are proven not to fit."""
        sites = np.flatnonzero((flown > 0.5) & ~fractional(flown))
        if fractional(flown).any() and len(sites) > _FEW_SITES:
            return None
        formations = self._context.problem.formations
        work = formations.site_costs(formations.size * formations.time, self.target)
        sites = sites[np.argsort(-work[sites])]
        if (yield from self._may_fit(sites)):
            return None
        fits, fails = 0, len(sites)  # look for a short prefix that still does not fit
        while not (row := self._known[frozenset(sites[:fails].tolist())].row) and fails - fits > 1:
            middle = (fits + fails) // 2
            if (yield from self._may_fit(sites[:middle])):
                fits = middle
            else:
                fails = middle
        return row or packing_cut(sites[:fails], len(flown))

    def _may_fit(self, sites: Ints) -> Generator[None, None, bool]:
        """False only if the sites are proven not to fit."""
        key = frozenset(sites.tolist())
        if any(key <= other and not packed.impossible for other, packed in self._known.items()):
            return True
        return not (yield from self.pack(sites)).impossible

    def _cheapened(self, sites: Ints, packed: Packed) -> Generator[None, None, Packed]:
        problem, jobs = self._context.problem, self._context.problem.formations.job
        extras = problem.extra_fares(self.target)
        if extras[packed.missions].any():
            cheapest = np.flatnonzero(np.isin(jobs, jobs[packed.missions]) & (extras == 0))
            cheapest = cheapest[np.unique(jobs[cheapest], return_index=True)[1]]
            thrifty = yield from self._anneal(cheapest, _STAGES * self.patience, resizing=False)
            packed = thrifty if thrifty.on_time else packed
        while extra := int(extras[packed.missions].sum()):
            cheaper = yield from self._try_orders(sites, packed, self.patience, budget=extra - 1)
            if cheaper.impossible:
                divisor = max(self._context.goal.target, extra)
                return replace(packed, row=dear_cut(sites, problem.sites, extra, divisor))
            if not cheaper.on_time:
                break
            packed = cheaper
        return packed

    def _anneal(
        self, missions: Ints, stages: float, resizing: bool = True
    ) -> Generator[None, None, Packed]:
        task = self._context.problem.task(self.target)
        packer = Packer(task, missions, self.target, self.rng, resizing=resizing)
        for stage in range(int(stages)):
            if packer.done:
                break
            packer.advance(min(_MOVES_PER_STAGE * len(missions), 20_000), stage / stages)
            yield
        return Packed(packer.missions, packer.finish <= self.target)

    def _try_orders(
        self, sites: Ints, annealed: Packed, patience: float, budget: int | None = None
    ) -> Generator[None, None, Packed]:
        packer = OrderSearch(self._context.problem, sites, self.target, budget)
        for _ in range(int(_STAGES * patience)):
            if packer.verdict == SEARCHING and packer.can_search:
                packer.advance(_ORDER_STEPS_PER_STAGE)
                yield
        if packer.verdict == PACKED:
            return Packed(packer.missions, on_time=True)
        return Packed(annealed.missions, on_time=False, impossible=packer.verdict == IMPOSSIBLE)

    def _ask_cpsat(self, sites: Ints, annealed: Packed) -> Packed:
        from pdsc.solver.models.cpsat import CpsatEffort, run_cpsat
        from pdsc.solver.models.mission_starts import StartsModel

        context = self._context
        packing = StartsModel(context.problem, sites, self.target)
        outcome = run_cpsat(
            packing.model,
            context.incumbent,
            CpsatEffort(_EXACT_SECONDS * self.patience, seed=int(self.patience)),
            outdated=lambda: context.goal.deadline < self.target,
        )
        if outcome.values:
            task, order = context.problem.task(self.target), packing.missions(outcome.values)
            if Packer(task, order, self.target, self.rng, in_order=True).done:
                return Packed(order, on_time=True)
        return Packed(annealed.missions, on_time=False, impossible=outcome.infeasible)
