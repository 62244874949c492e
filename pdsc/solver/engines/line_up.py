"""The engines of `auto`: what each can take, and its share of the cores."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdsc.solver.engines import Engine, provers
from pdsc.solver.engines.conductor import Part
from pdsc.solver.engines.cumulative import cumulative_turns
from pdsc.solver.incumbent import Context
from pdsc.solver.options import Options

_FEWEST_FOREST_SITES = 250  # below this the leg LP is as quick
_MOST_LEG_SITES = 1100  # beyond these, one step of an LP takes too long
_MOST_ROUTE_SITES = 320
_MOST_CP_SITES = 140
_MOST_CP_LEGS = 30_000  # where windows rule out the others
_SMALL_SITES = 35  # up to here CP-SAT often has the first proof
_LONG_TOUR, _VERY_LONG_TOUR = 14, 30  # stops
_COARSE_MOMENTS = 25  # in a usual leg from the depot


class Day:
    """What the table asks of a problem."""

    def __init__(self, context: Context) -> None:
        self._context, self._problem, rules = context, context.problem, context.problem.rules
        self.sites, self.trucks, self.plain = self._problem.sites, self._problem.trucks, not rules
        self.large = self.sites >= _FEWEST_FOREST_SITES
        self.small = self.sites <= _SMALL_SITES
        self.by_legs = self.sites <= _MOST_LEG_SITES
        short_tours = rules.timed or not rules.reloads if rules else self.trucks > 1
        self.by_routes = self.sites <= _MOST_ROUTE_SITES and short_tours

    @cached_property
    def by_model(self) -> bool:
        if self.plain or self.sites > _MOST_ROUTE_SITES:
            return self.sites <= _MOST_CP_SITES
        return bool(self._problem.usable_legs(self._context.horizon).sum() <= _MOST_CP_LEGS)

    @cached_property
    def coarse(self) -> bool:
        """Whether a tour has so few moments that pricing is quick however many its stops."""
        unit = max(int(np.gcd.reduce(self._problem.times, axis=None)), 1)
        return bool(np.median(self._problem.times[0]) // unit < _COARSE_MOMENTS)

    @property
    def most_stops(self) -> int:
        return max(map(len, self._context.draft.tours), default=0)

    def suits_pricing(self) -> bool:
        very_long = self.plain and self.trucks == 2 and self.most_stops >= _VERY_LONG_TOUR
        return self.coarse or not very_long

    def has_long_tours(self) -> bool:
        return self.most_stops >= _LONG_TOUR


class Prover(NamedTuple):
    start: Callable[[Context, Options], Engine]
    kernels: tuple[str, ...] = ()
    pays: Callable[[Day], bool] = lambda _: True  # asked late, when the search has shown the tours


class Row(NamedTuple):
    prover: Prover
    takes: Callable[[Day], bool]
    share: float
    wait: float  # its first charge, in seconds of an engine whose share is 1


def _tree(relax: provers.Relax, nodes: float = np.inf) -> Callable[[Context, Options], Engine]:
    return lambda context, options: provers.branch_and_bound(context, relax, options.seed, nodes)


_LEGS, _ROUTES = ("legs", "orders"), ("routes", "orders")
FOREST = Prover(lambda context, _: provers.forest(context), ("forest",))
LEG_TREE = Prover(_tree(provers.shared_legs), _LEGS)
LEG_ROOT = Prover(_tree(provers.shared_legs, nodes=1), _LEGS)
OWN_LEGS = Prover(_tree(provers.own_legs), _LEGS, Day.has_long_tours)
ROUTE_TREE = Prover(_tree(provers.whole_tours), _ROUTES, Day.suits_pricing)
CLIMB = Prover(lambda context, o: provers.climb(context, o.seed), _ROUTES, Day.suits_pricing)
MODEL = Prover(lambda context, o: cumulative_turns(context, model_threads(o), o.seed))

# Of a prover's rows, the first that takes the day counts. The first search has a share of 1.
TABLE = (
    Row(FOREST, lambda day: day.large and day.plain, share=2.0, wait=0.02),
    Row(FOREST, lambda day: day.large, share=0.5, wait=0.5),
    Row(LEG_TREE, lambda day: day.by_legs and day.plain and day.trucks == 1, share=2.0, wait=0.03),
    Row(LEG_ROOT, lambda day: day.by_legs and not day.plain, share=0.2, wait=0.5),
    Row(LEG_ROOT, lambda day: day.by_legs and day.trucks > 1, share=0.5, wait=0.3),
    Row(ROUTE_TREE, lambda day: day.by_routes and day.plain, share=1.5, wait=0.03),
    Row(ROUTE_TREE, lambda day: day.by_routes, share=0.7, wait=0.1),
    Row(CLIMB, lambda day: day.by_routes and not day.plain, share=0.2, wait=2.0),
    Row(CLIMB, lambda day: day.by_routes and day.coarse, share=0.2, wait=4.0),
    Row(CLIMB, lambda day: day.by_routes, share=0.5, wait=2.0),
    Row(OWN_LEGS, lambda day: day.by_routes and day.plain and day.trucks == 2, share=1.5, wait=0.3),
    Row(OWN_LEGS, lambda day: day.by_routes and day.plain and day.trucks == 3, share=0.3, wait=0.3),
    Row(MODEL, lambda day: day.plain and day.small, share=0.5, wait=0.3),
    Row(MODEL, lambda day: day.plain and day.by_model, share=0.05, wait=5.0),
    Row(MODEL, lambda day: day.by_model and (day.small or day.by_routes), share=1.5, wait=0.2),
    Row(MODEL, lambda day: day.by_model, share=0.1, wait=0.2),
)
# Further searches fill idle cores, and claim more once the proof is slow to come.
_SPARE_WAIT = 2.5
_SPARE_SHARE, _SPARE_SHARE_ON_EASY_DAYS = 1.0, 0.3


def rows_for(day: Day) -> list[Row]:
    first: dict[Prover, Row] = {}
    for row in TABLE:
        if row.prover not in first and row.takes(day):
            first[row.prover] = row
    return list(first.values())


def kernels_needed(context: Context) -> list[str]:
    rows = rows_for(Day(context))
    kernels = dict.fromkeys(kernel for row in rows for kernel in row.prover.kernels)
    flies = len(context.problem.formations.size) > 0
    return [kernel for kernel in kernels if flies or kernel != "orders"]


def model_threads(options: Options) -> int:
    return max(options.workers // 2, 1)


def prover_part(row: Row, context: Context, options: Options) -> Part:
    def engine() -> Engine:
        if row.prover.pays(Day(context)):
            yield from row.prover.start(context, options)

    return Part(engine(), row.share, row.wait)


def spare_search_part(engine: Engine, day: Day) -> Part:
    # On coarse times the next better plan is a whole step away, and may be rare.
    easy = day.plain and day.sites <= _MOST_ROUTE_SITES and not day.coarse
    return Part(engine, _SPARE_SHARE_ON_EASY_DAYS if easy else _SPARE_SHARE, _SPARE_WAIT)
