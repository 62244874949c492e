"""Running the kernels that a problem needs once, so that compiling happens at the start."""

from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from pdsc.instance import Instance
from pdsc.solver.bounds.drones.mission_orders import OrderSearch
from pdsc.solver.bounds.forest import Forest
from pdsc.solver.bounds.legs.halving import broken_halved_cuts
from pdsc.solver.bounds.legs.leg_lp import LegRelaxation
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.bounds.routes.listing import Listing
from pdsc.solver.bounds.routes.memory import Memory
from pdsc.solver.bounds.routes.pricing import Pricer, Prices
from pdsc.solver.compiling.assistant import Assistant
from pdsc.solver.compiling.notice import on_first_compilation
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem
from pdsc.solver.reduction.reduce import reduce
from pdsc_heuristics.data import Draft
from pdsc_heuristics.search import Search

_TINY_DRAFT = Draft([np.array([1, 2])], np.zeros(0, np.int64))


def compile_kernels(parts: list[str], assistant: Assistant | None) -> None:
    """Compile the first part here, and the others there if there is an assistant."""
    with on_first_compilation(lambda: assistant.start(parts[1:]) if assistant else None):
        load_kernels(parts[:1])
    if assistant:
        assistant.dismiss()
    load_kernels(parts[1:])


def load_kernels(parts: list[str]) -> None:
    for part in parts:
        _PARTS[part]()


def _search(**rules: Any) -> None:
    task = _tiny_problem(**rules).task(9)
    list(Search(task, _TINY_DRAFT, (0,), lambda: 1.0, 1).polish(_TINY_DRAFT.tours))


def _search_under_rules() -> None:
    _search(windows=[None, (1, 5), None])
    _search(weights=[0, 1, 1], truck_capacity=2)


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
    pricer = Pricer(problem, 9, problem.usable_legs(9), Memory.nearest(problem.network.neighbours))
    prices = Prices(np.arange(3.0), np.zeros((3, 3)))
    pricer.best_routes(prices, 0.0, False, 1)
    listing = Listing(pricer, prices, 0.0)
    list(listing.tours(10))
    listing.useful_legs()


def _forest() -> None:
    list(islice(Forest(_tiny_problem(), 9).bounds(), 2))


_PARTS = {
    part.__name__.strip("_").replace("_", " "): cache(part)
    for part in (_search, _search_under_rules, _orders, _legs, _routes, _forest)
}


def _tiny_problem(**rules: Any) -> Problem:
    instance = Instance(
        truck_times=[[0, 2, 3], [2, 0, 2], [3, 2, 0]], drone_times=[[3], [4]], drones=1, **rules
    )
    return reduce(instance, [1, 2], horizon=9).problem
