"""From a set of sites for the drones to their schedule, or to the proof that there is none."""

from collections.abc import Generator
from dataclasses import dataclass

from pdsc.arrays import Ints
from pdsc.solver.bounds.mission_orders import IMPOSSIBLE, PACKED, OrderSearch
from pdsc.solver.incumbent import Context
from pdsc_heuristics.jit import Record
from pdsc_heuristics.packer import Packer

# The effort for one set, at a patience of 1.
_STAGES = 20
_MOVES_PER_STAGE = 200  # per mission
_ORDER_STEPS_PER_STAGE = 100_000
_EXACT_SECONDS = 1.0


@dataclass(frozen=True)
class Packed:
    missions: Ints  # the best order found, on time or not
    on_time: bool
    impossible: bool = False


class DroneFit:
    """Packs sets of sites for one target, and remembers the answers."""

    def __init__(self, context: Context, target: int, patience: float, rng: Record) -> None:
        self.patience = patience
        self._context, self._target, self._rng = context, target, rng
        self._known: dict[frozenset[int], Packed] = {}

    def pack(self, sites: Ints) -> Generator[None, None, Packed]:
        """Anneal the missions. Where that fails, try every order, and then ask CP-SAT."""
        key = frozenset(sites.tolist())
        if key not in self._known:
            packed = yield from self._anneal(sites)
            if not packed.on_time:
                packed = yield from self._try_orders(sites, packed)
            self._known[key] = (
                packed if packed.on_time or packed.impossible else self._ask_cpsat(sites, packed)
            )
        return self._known[key]

    def may_fit(self, sites: Ints) -> Generator[None, None, bool]:
        """False only if the sites are proven not to fit."""
        key = frozenset(sites.tolist())
        if any(key <= other and not packed.impossible for other, packed in self._known.items()):
            return True
        return not (yield from self.pack(sites)).impossible

    def core(self, sites: Ints) -> Generator[None, None, Ints]:
        """Of sites that do not fit, a short prefix that still does not."""
        fits, fails = 0, len(sites)
        while fails - fits > 1:
            middle = (fits + fails) // 2
            if (yield from self.may_fit(sites[:middle])):
                fits = middle
            else:
                fails = middle
        return sites[:fails]

    def _anneal(self, sites: Ints) -> Generator[None, None, Packed]:
        problem = self._context.problem
        missions = problem.formations.leanest(sites, self._target)
        packer = Packer(problem.formations, problem.drones, missions, self._target, self._rng)
        stages = int(_STAGES * self.patience)
        for stage in range(stages):
            if packer.done:
                break
            packer.advance(min(_MOVES_PER_STAGE * len(missions), 20_000), stage / stages)
            yield
        return Packed(packer.missions, packer.finish <= self._target)

    def _try_orders(self, sites: Ints, annealed: Packed) -> Generator[None, None, Packed]:
        packer = OrderSearch(self._context.problem, sites, self._target)
        for _ in range(int(_STAGES * self.patience)):
            packer.advance(_ORDER_STEPS_PER_STAGE)
            yield
        if packer.verdict == PACKED:
            return Packed(packer.missions, on_time=True)
        return Packed(annealed.missions, on_time=False, impossible=packer.verdict == IMPOSSIBLE)

    def _ask_cpsat(self, sites: Ints, annealed: Packed) -> Packed:
        from pdsc.solver.models.cpsat import Effort, run_cpsat
        from pdsc.solver.models.mission_starts import StartsModel

        context = self._context
        packing = StartsModel(context.problem, sites, self._target)
        outcome = run_cpsat(
            packing.model,
            context.incumbent,
            Effort(_EXACT_SECONDS * self.patience, seed=int(self.patience)),
            outdated=lambda: context.target < self._target,
        )
        if outcome.values:
            return Packed(packing.missions(outcome.values), on_time=True)
        return Packed(annealed.missions, on_time=False, impossible=outcome.infeasible)
