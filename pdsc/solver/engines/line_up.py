"""The engines of `auto`: what each can take, and its share of the cores."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdsc.solver.bounds.legs.passes import Passes
from pdsc.solver.engines import Engine, provers
from pdsc.solver.engines.conductor import Part
from pdsc.solver.engines.crew import Crew, Relax, branch_and_bound, lend_a_core
from pdsc.solver.engines.cumulative import cumulative_turns
from pdsc.solver.engines.tree import Tree
from pdsc.solver.incumbent import Context, Incumbent
from pdsc.solver.options import Options

_FEWEST_FOREST_SITES = 250  # below this the leg LP is as quick
_MOST_LEG_SITES = 1100  # beyond these, one step of an LP takes too long
_MOST_ROUTE_SITES = 320
_FEWEST_WALK_SITES, _MOST_WALK_SITES = 120, 2100
_FEW_ROUTES = 1.5  # a rule that needs no more routes than this does little for a bound
_MOST_CP_SITES = 140
_MOST_CP_LEGS = 30_000  # where windows rule out the others
_SMALL_SITES = 35  # up to here CP-SAT often has the first proof
_LONG_TOUR, _VERY_LONG_TOUR, _TOO_LONG_TO_PRICE = 14, 30, 48  # stops
_LONG_TRIP = 20
_MANY_TRIPS = 8  # on a large day, these make the leg LP slow
_MOST_OWN_LEGS = 3  # trucks
_COARSE_MOMENTS = 25  # in a usual leg from the depot


class Day:
    """What the table asks of a problem."""

    def __init__(self, context: Context) -> None:
        self._context, self._problem, rules = context, context.problem, context.problem.rules
        self.sites, self.trucks, self.plain = self._problem.sites, self._problem.trucks, not rules
        self.timed, self.reloads = self._problem.timed, self._problem.reloads
        self.leaving = self._problem.leaves_over  # which the forest and the ascent do not know
        self.large = self.sites >= _FEWEST_FOREST_SITES and not self.leaving
        self.small = self.sites <= _SMALL_SITES
        self.by_legs = self.sites <= _MOST_LEG_SITES
        self.by_routes = self.sites <= _MOST_ROUTE_SITES
        # Only the sum of the trips then counts, and the leg LP knows every rule.
        self.priced, endless = self._problem.fares is not None, self._problem.endless
        walkable = _FEWEST_WALK_SITES <= self.sites <= _MOST_WALK_SITES and not self.leaving
        self.by_walks = walkable and (self._problem.has_loads or (self.priced and not endless))
        as_one = self.trucks == 1 or (endless and (self.reloads or not self._problem.has_loads))
        fares = self._problem.fares
        evenly = self._problem.reloads_evenly and not (fares and fares.reloading.any())
        self.one_tour = as_one and not self.timed and evenly
        self.by_leg_tree = self.one_tour or self.reloads or self.priced
        self.by_trips = self.by_routes and self.reloads and not self.leaving
        self.by_tours = self.by_routes and not self.one_tour
        many_trips = bool(rules and rules.load.sum() > _MANY_TRIPS * rules.capacity)
        self.large_with_trips = self.large and self.reloads and many_trips
        self.few_trucks = self.trucks <= 2 or self.sites > _TOO_LONG_TO_PRICE * self.trucks
        self.by_own_legs = self.by_tours and not self.timed and self.trucks <= _MOST_OWN_LEGS

    @cached_property
    def by_model(self) -> bool:
        if self.plain or self.sites > _MOST_ROUTE_SITES:
            return self.sites <= _MOST_CP_SITES
        return bool(self._problem.usable_legs(self._context.horizon).sum() <= _MOST_CP_LEGS)

    @cached_property
    def by_passes(self) -> bool:
        """Whether the leg LP knows the shift, on a day that is too large for a quick proof."""
        is_sizeable = self.by_legs and self.sites >= _FEWEST_WALK_SITES
        return is_sizeable and Passes(self._problem, self._context.horizon).are_worth_cuts

    @cached_property
    def coarse(self) -> bool:
        """Whether a tour has so few moments that pricing is quick however many its stops."""
        unit = max(int(np.gcd.reduce(self._problem.times, axis=None)), 1)
        return bool(np.median(self._problem.times[0]) // unit < _COARSE_MOMENTS)

    @property
    def most_stops(self) -> int:
        return max(map(len, self._context.draft.tours), default=0)

    def routes_needed(self) -> tuple[float, float]:
        """For the best plan's loads, and for its driving if the shift is fixed."""
        problem, tours = self._problem, self._context.draft.tours
        loads = driving = 0.0
        if problem.rules and problem.has_loads:
            loads = sum(problem.rules.load[tour].sum() for tour in tours) / problem.rules.capacity
        if self.priced and not self.reloads:
            driving = sum(map(problem.tour_length, tours)) / max(self._context.horizon, 1)
        return loads, driving

    def has_short_tours(self) -> bool:
        if self.timed or self.coarse:
            return True
        return self.most_stops < _VERY_LONG_TOUR or not (self.reloads or self.few_trucks)

    def has_long_tours(self) -> bool:
        return self.most_stops >= _LONG_TOUR

    def has_short_trips(self) -> bool:
        tours = self._context.draft.tours
        trips = sum(np.count_nonzero(tour == 0) + 1 for tour in tours)
        return bool(len(tours) < trips and sum(map(len, tours)) < _LONG_TRIP * trips)


class Prover(NamedTuple):
    """Either a tree on a relaxation, or another engine."""

    kernels: tuple[str, ...]
    relax: Relax | None = None
    start: Callable[[Context, Options], Engine] | None = None
    pays: Callable[[Day], bool] = lambda _: True  # asked late, when the search has shown the tours
    most_nodes: float = np.inf


class Seat(NamedTuple):
    prover: Prover
    takes: Callable[[Day], bool]
    share: float
    wait: float  # its first charge, in seconds of an engine whose share is 1


def _ascend(context: Context, _: Options) -> Engine:
    """On the rule that needs more routes."""
    loads, driving = Day(context).routes_needed()
    if max(loads, driving) > _FEW_ROUTES:
        yield from provers.ascent(context, by_load=loads > driving)


_LEG_KERNELS, _ROUTE_KERNELS = ("legs", "orders"), ("routes", "orders")
FOREST = Prover(("forest",), start=lambda context, _: provers.forest(context))
ASCENT = Prover(("ascent",), start=_ascend)
LEG_TREE = Prover(_LEG_KERNELS, provers.shared_legs)
LEG_ROOT = Prover(_LEG_KERNELS, provers.shared_legs, most_nodes=1)
OWN_LEGS = Prover(_LEG_KERNELS, provers.own_legs, pays=Day.has_long_tours)
TOURS = Prover(_ROUTE_KERNELS, provers.whole_tours, pays=Day.has_short_tours)
TRIPS = Prover(_ROUTE_KERNELS, provers.trips, pays=Day.has_short_trips)
MODEL = Prover((), start=lambda c, o: cumulative_turns(c, model_threads(o), o.seed))

# Of a prover's seats, the first that takes the day counts. The first search has a share of 1.
TABLE = (
    Seat(FOREST, lambda day: day.large, share=2.0, wait=0.02),
    Seat(ASCENT, lambda day: day.by_walks and day.large, share=4.0, wait=0.1),
    Seat(ASCENT, lambda day: day.by_walks, share=1.5, wait=1.0),
    Seat(LEG_TREE, lambda day: day.by_routes and day.large_with_trips, share=1.0, wait=0.1),
    Seat(LEG_TREE, lambda day: day.by_legs and day.large_with_trips, share=0.2, wait=10.0),
    Seat(LEG_TREE, lambda day: day.by_legs and day.one_tour, share=2.0, wait=0.03),
    Seat(LEG_TREE, lambda day: day.by_passes, share=1.5, wait=0.1),
    Seat(LEG_TREE, lambda day: day.by_legs and day.reloads, share=1.0, wait=0.1),
    Seat(LEG_TREE, lambda day: day.by_legs and day.priced, share=0.5, wait=0.1),
    Seat(LEG_ROOT, lambda day: day.by_legs and not day.by_leg_tree, share=0.5, wait=0.3),
    Seat(OWN_LEGS, lambda day: day.by_own_legs and day.few_trucks, share=1.5, wait=0.3),
    Seat(OWN_LEGS, lambda day: day.by_own_legs, share=0.3, wait=0.3),
    Seat(TOURS, lambda day: day.by_tours and day.timed, share=4.0, wait=0.03),
    Seat(TOURS, lambda day: day.by_tours, share=2.0, wait=0.03),
    Seat(TRIPS, lambda day: day.by_trips and day.one_tour, share=3.0, wait=0.2),
    Seat(TRIPS, lambda day: day.by_trips and not day.small, share=0.7, wait=0.5),
    Seat(
        MODEL,
        lambda day: day.timed and day.by_model and day.trucks == 1 and not day.reloads,
        share=1.0,
        wait=0.2,
    ),
    Seat(MODEL, lambda day: day.small, share=0.5, wait=0.3),
    Seat(MODEL, lambda day: day.by_model, share=0.05, wait=5.0),
)
# Further searches fill idle cores, and claim more once the proof is slow to come.
_SPARE_SHARE, _SPARE_WAIT = 1.0, 2.5
_SPARE_SHARE_ON_EASY_DAYS = 0.3
_SHARE_FOR_SLOW_COOLING = 3.5  # the first search's, on a large day with many trips
_SHARE_FOR_LEAVING_OVER = 5.0  # each search's, on a day too large for a proof of that
_MOST_SITES_TO_PROVE_LEAVING = 140
_CLOSE_PROMISE = 10.0  # while a search has all but found a better plan
_MOST_HELPERS = 3  # on one tree; the interpreter's lock leaves more of them little to gain


def seats_for(day: Day) -> list[Seat]:
    first: dict[Prover, Seat] = {}
    for seat in TABLE:
        if seat.prover not in first and seat.takes(day):
            first[seat.prover] = seat
    return list(first.values())


def kernels_needed(context: Context) -> list[str]:
    seats, problem = seats_for(Day(context)), context.problem
    kernels = dict.fromkeys(kernel for seat in seats for kernel in seat.prover.kernels)
    flies = len(problem.formations.size) > 0
    needed = [kernel for kernel in kernels if flies or kernel != "orders"]
    if {"legs", "ascent"} & kernels.keys():
        needed += ["cliques"] if problem.trucks > 1 or problem.reloads else []
        needed += ["capacity"] if problem.has_loads else []
    return needed


def model_threads(options: Options) -> int:
    return max(options.workers // 2, 1)


def prover_parts(seat: Seat, context: Context, options: Options) -> list[Part]:
    prover, crew = seat.prover, Crew(context, min(options.workers - 1, _MOST_HELPERS))

    def lead() -> Engine:
        if prover.start and prover.pays(Day(context)):
            yield from prover.start(context, options)
        elif prover.relax and prover.pays(Day(context)):
            yield from branch_and_bound(
                context, prover.relax, options.seed, prover.most_nodes, crew
            )
        crew.over = True

    def helper() -> Part:
        taken: list[Tree] = []
        engine = lend_a_core(context, crew, taken)
        return Part(
            engine, seat.share, seat.wait, lambda: crew.promise(taken[0] if taken else None)
        )

    first = Part(
        lead(), seat.share, seat.wait, lambda: crew.promise(crew.lead) if crew.lead else 1.0
    )
    return [first, *(helper() for _ in range(crew.helpers if prover.relax else 0))]


def search_parts(engines: list[Engine], day: Day, incumbent: Incumbent) -> list[Part]:
    def promise() -> float:
        return _CLOSE_PROMISE if any(incumbent.close_searches.copy().values()) else 1.0

    spare = _SPARE_SHARE_ON_EASY_DAYS if day.plain and day.by_routes else _SPARE_SHARE
    share = _SHARE_FOR_SLOW_COOLING if day.large_with_trips else 1.0
    if day.leaving and day.sites > _MOST_SITES_TO_PROVE_LEAVING:
        return [Part(engine, _SHARE_FOR_LEAVING_OVER) for engine in engines]
    first = Part(engines[0], share, promise=promise)
    return [first, *(Part(engine, spare, _SPARE_WAIT, promise) for engine in engines[1:])]
