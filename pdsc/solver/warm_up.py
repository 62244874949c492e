"""Running every kernel once, so that all compiling happens at the start and is cached."""

from functools import cache

import numpy as np

from pdsc.compilation import on_first_compilation
from pdsc.instance import Instance
from pdsc.solver.assistant import Assistant
from pdsc.solver.bounds.mission_orders import OrderSearch
from pdsc.solver.bounds.route_lp import RouteRelaxation
from pdsc.solver.bounds.routing import RoutingRelaxation
from pdsc.solver.reduction.problem import Problem
from pdsc.solver.reduction.reduce import reduce
from pdsc_heuristics.data import Draft
from pdsc_heuristics.packer import Packer
from pdsc_heuristics.rng import new_rng
from pdsc_heuristics.search import Search


def warm_up(parts: list[str], assistant: Assistant | None) -> None:
    """Compile the first part here, and the others there if there is an assistant."""
    with on_first_compilation(lambda: assistant.start(parts[1:]) if assistant else None):
        warm_up_parts(parts[:1])
    if assistant:
        assistant.dismiss()
    warm_up_parts(parts[1:])


def warm_up_parts(parts: list[str]) -> None:
    for part in parts:
        {"search": _warm_up_search, "bounds": _warm_up_bounds}[part]()


@cache
def _warm_up_search() -> None:
    problem, sites = _tiny_problem(), np.array([1, 2])
    missions = problem.formations.leanest(sites, 9)
    Packer(problem.formations, 1, missions, 0, new_rng(0)).advance(1, 0.0)
    search = Search(
        problem.network,
        problem.formations,
        1,
        1,
        Draft([sites], missions[:0]),
        (0,),
        lambda: 1.0,
        1,
    )
    next(search.steps())


@cache
def _warm_up_bounds() -> None:
    OrderSearch(_tiny_problem(), np.array([1]), 9).advance(1)
    for kind in (RoutingRelaxation, RouteRelaxation):
        relaxation = kind(_tiny_problem(), 9)
        list(relaxation.solve({}))
        relaxation.lp.rebuild()


def _tiny_problem() -> Problem:
    instance = Instance(
        truck_times=[[0, 2, 3], [2, 0, 2], [3, 2, 0]], drone_times=[[3], [4]], drones=1
    )
    return reduce(instance, [1, 2], horizon=9).problem
