"""Running the kernels that a problem needs once, so that compiling happens at the start."""

from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from pdsc.instance import Instance
from pdsc.solver.bounds.ascent.ascent import Ascent
from pdsc.solver.bounds.borders.apart import broken_cliques
from pdsc.solver.bounds.borders.capacity import overloaded_sets
from pdsc.solver.bounds.borders.cut import Traffic
from pdsc.solver.bounds.borders.separation import subtour_cuts
from pdsc.solver.bounds.drones.mission_orders import OrderSearch
from pdsc.solver.bounds.forest import Forest
from pdsc.solver.bounds.legs.halving import broken_halved_cuts
from pdsc.solver.bounds.legs.leg_lp import LegRelaxation
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.bounds.routes.enumeration import enumerate_routes
from pdsc.solver.bounds.routes.graph import Triples
from pdsc.solver.bounds.routes.pool import add_set_profits
from pdsc.solver.bounds.routes.pricing import Prices
from pdsc.solver.bounds.routes.route_lp import RouteRelaxation
from pdsc.solver.bounds.routes.triples import broken_triples
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem
from pdsc.solver.reduction.reduce import reduce
from pdsc_heuristics.data import Draft, Rules
from pdsc_heuristics.packer import Packer
from pdsc_heuristics.rng import new_rng
from pdsc_heuristics.search import Search

_TINY_DRAFT = Draft([np.array([1, 2])], np.zeros(0, np.int64))
_TINY_TRAFFIC = Traffic(np.array([0, 0, 1]), np.array([1, 2, 2]), np.ones(3), np.zeros(3))


def compile_kernels(parts: list[str], assistant: Assistant | None) -> None:
    """Compile the first part here, and the others there if there is an assistant."""
    with on_first_compilation(lambda: assistant.start(parts[1:]) if assistant else None):
        load_kernels(parts[:1])
    if assistant:
        assistant.dismiss()
    load_kernels(parts[1:])


def search_part(rules: Rules | None) -> str:
    if rules and rules.dispatch:
        return "search for a dispatcher"
    return "search under rules" if rules else "search"


def load_kernels(parts: list[str]) -> None:
    for part in parts:
        PARTS[part]()


def _search(**rules: Any) -> None:
    task = _tiny_problem(**rules).task(9)
    list(Search(task, _TINY_DRAFT, (0,), lambda: 1.0, 1).polish(_TINY_DRAFT.tours))


def _search_under_rules() -> None:
    _search(windows=[None, (1, 5), None])
    _search(weights=[0, 1, 1], truck_capacity=2)


def _search_for_a_dispatcher() -> None:
    _search(past={"now": 1})
    Packer(_tiny_problem().task(9), _TINY_DRAFT.missions, 9, new_rng(0))


def _orders() -> None:
    OrderSearch(_tiny_problem(), np.array([1]), 9).advance(1)


def _legs() -> None:
    relaxation = LegRelaxation(_tiny_problem(), Goal(9), 1, [])
    list(relaxation.solve(relaxation.root(), 0))
    # Two triangles of half legs, joined by three full ones: the smallest blossom.
    one, other = np.array([[1, 1, 2, 4, 4, 5, 1, 2, 3], [2, 3, 3, 5, 6, 6, 4, 5, 6]])
    broken_halved_cuts(Support(0, 1, one, other, np.repeat([0.5, 0.5, 1], 3), np.zeros(7)), [], 1)


def _routes() -> None:
    problem = _tiny_problem()
    relaxation = RouteRelaxation(problem, Goal(9), [])
    list(relaxation.solve(relaxation.root(), 0))
    stops = np.array([[0, 1, 2, 0]])
    subtour_cuts(_TINY_TRAFFIC, problem.times, 1)
    broken_triples(stops, np.ones(1), problem.times, 1, True)
    none = Triples.of(np.zeros((0, 3), np.uint8), stops[0, :0])
    add_set_profits(stops, stops[0, :0], np.zeros(3), none, none, np.zeros(0))
    pricer = relaxation.price_and_cut.strengthening.pricer(relaxation.root())
    prices = Prices(np.arange(3), np.zeros((1, 3, 3), np.int64), none)
    if home := pricer.ways_home(prices, 0):
        list(enumerate_routes(pricer, prices, 0, home, 10))


def _capacity() -> None:
    rules = _tiny_problem(weights=[0, 1, 1], truck_capacity=1).rules
    assert rules
    overloaded_sets(rules, _TINY_TRAFFIC)


def _cliques() -> None:
    apart = ~np.eye(3, dtype=bool)
    broken_cliques(_tiny_problem(), apart, _TINY_TRAFFIC, np.random.default_rng(0))


def _ascent() -> None:
    problem = _tiny_problem(weights=[0, 1, 1], truck_capacity=1)
    next(filter(None, Ascent(problem, Goal(9), True, []).bounds()))


def _forest() -> None:
    list(islice(Forest(_tiny_problem(), Goal(9)).bounds(), 2))


PARTS = {
    part.__name__.strip("_").replace("_", " "): cache(part)
    for part in (
        _search,
        _search_under_rules,
        _search_for_a_dispatcher,
        _orders,
        _legs,
        _routes,
        _capacity,
        _cliques,
        _forest,
        _ascent,
    )
}


def _tiny_problem(**rules: Any) -> Problem:
    instance = Instance(
        truck_times=[[0, 2, 3], [2, 0, 2], [3, 2, 0]], drone_times=[[3], [4]], drones=1, **rules
    )
    return reduce(instance, [1, 2], horizon=9).problem
