from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdsc
from pdsc.solver.timing import timed_plan
from pdsc_heuristics.anneal import anneal
from pdsc_heuristics.balance import balanced
from pdsc_heuristics.crossover import children
from pdsc_heuristics.data import BROKEN, Draft
from pdsc_heuristics.fewer_trucks import FewerTrucks
from pdsc_heuristics.jit import kernel
from pdsc_heuristics.packer import Packer
from pdsc_heuristics.rng import new_rng
from pdsc_heuristics.search import Search
from pdsc_heuristics.state import new_state
from pdsc_heuristics.tours import list_tours
from tests.support.strategies import context_for, days, examples, instances, makespan_of


@examples(2)
@given(instances(fewest=2, most=25) | days(fewest=2, most=25), st.booleans(), st.integers(0, 99))
def test_bookkeeping_survives_moves_and_their_undoing(instance, scheduled, seed):
    context = context_for(instance)
    problem, rules = context.problem, context.problem.rules
    if problem.sites == 1:
        return
    state = new_state(context.task, context.draft, context.goal.deadline, scheduled)
    run, nodes = state.run, state.tours.nodes
    run.temperature = problem.times.mean() / 4
    run.late_weight = run.load_weight = 1
    anneal(problem.network, problem.formations, rules, state, new_rng(seed), 300)

    tours = list_tours(nodes["next"], problem.sites, problem.trucks)
    flown = np.flatnonzero(nodes["tour"] == -1)[1:]
    stops = np.concatenate([flown, *tours])
    assert sorted(stops[stops > 0]) == list(range(1, problem.sites))
    assert run.work == state.site_work[flown].sum()
    fresh = new_state(context.task, Draft(tours, stops[:0]), context.goal.deadline, False)
    trucks = slice(problem.sites, problem.sites + problem.trucks)
    assert nodes["length"][trucks].tolist() == fresh.tours.nodes["length"][trucks].tolist()
    assert state.tours.count.overload == fresh.tours.count.overload
    assert all((0, 0) not in pairwise([0, *tour, 0]) for tour in tours if len(tour))
    if scheduled and run.best < BROKEN:
        tours = list_tours(state.best_successors, problem.sites, problem.trucks)
        assert (
            makespan_of(problem, Draft(tours, state.best_missions[: run.best_missions])) <= run.best
        )


def test_the_packer_finds_a_packing_without_an_idle_minute():
    # Three drones, 30 minutes: {1: 13 + 11 + 6} beside {2: 9 + 8 + 7 + 6}.
    flights = [[t, None] for t in (13, 11, 6)] + [[None, t] for t in (9, 8, 7, 6)]
    far = 1001 * (1 - np.eye(8))
    problem = context_for(pdsc.Instance(truck_times=far, drones=3, drone_times=flights)).problem
    packer = Packer(problem.task(30), np.arange(7), 30, new_rng(0))
    for stage in range(20):
        packer.advance(1000, stage / 20)
    assert packer.finish == makespan_of(problem, Draft([], packer.missions)) == 30


def test_drones_that_fly_alone_are_balanced_to_a_millionth():
    flights = np.random.default_rng(0).integers(10**8, 10**9, 60)
    order = balanced(flights, 4, 0, 200, np.random.default_rng(0))
    free = np.zeros(4)
    for flight in flights[order]:
        free[free.argmin()] += flight
    assert sorted(order) == list(range(60)) and free.max() < flights.sum() / 4 * (1 + 1e-6)


def test_crossover_takes_the_better_patch_of_each_tour():
    # Along a line, each tour has one pair of stops the wrong way round.
    line = np.abs(np.arange(11)[:, None] - np.arange(11))
    one, other = (
        np.array([1, 3, 2, 4, 5, 6, 7, 8, 9, 10]),
        np.array([1, 2, 3, 4, 5, 6, 8, 7, 9, 10]),
    )
    child = next(children(line, np.full(11, np.inf), one, other, 0.0))
    assert child.tolist() == list(range(1, 11))
    assert list(children(line, np.full(11, np.inf), child, one, 0.0)) == []


def test_crossover_takes_the_better_trips_of_each_tour():
    line = np.abs(np.arange(9)[:, None] - np.arange(9))
    one, other = np.array([1, 3, 2, 4, 0, 5, 6, 7, 8]), np.array([1, 2, 3, 4, 0, 5, 7, 6, 8])
    child = next(children(line, np.full(9, np.inf), one, other, 0.0))
    assert child.tolist() == [1, 2, 3, 4, 0, 5, 6, 7, 8]


def test_the_packer_keeps_to_windows():
    # Drops come halfway. Only the order 2, 3, 1 is in time, and it ends at 4 + 10 + 2.
    windows = [None, (9, 15), (2, 2), (0, 11)]
    instance = pdsc.Instance(
        truck_times=99 * (1 - np.eye(4)), drones=1, drone_times=[[2], [4], [10]], windows=windows
    )
    packer = Packer(context_for(instance).task, np.arange(3), 16, new_rng(0), in_order=True)
    assert packer.finish > BROKEN
    packer.advance(1000, 0.0)
    assert (packer.missions.tolist(), packer.finish) == ([1, 2, 0], 16)


def test_a_long_tour_is_untangled():
    angles = np.random.default_rng(0).random(300) * 2 * np.pi
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    instance = pdsc.Instance(coordinates=circle, travel=pdsc.Travel("euclidean"))
    shuffled = pdsc.Plan(
        ((0, *range(1, 300), 0),), (), instance.leg_times(range(300), np.roll(range(300), -1)).sum()
    )
    assert (
        pdsc.solve(
            instance, model="none", warm_start=shuffled, iterations=30_000, workers=1
        ).makespan
        < 2 * np.pi
    )


def test_a_large_day_with_windows_and_loads_soon_has_a_plan():
    rules = {"windows": 60, "truck_capacity": 120, "reload_time": 10}
    day = pdsc.generate(500, trucks=2, drones=10, seed=1, **rules)
    result = pdsc.solve(day, model="none", workers=1, iterations=4000)
    assert not pdsc.verify(day, result)


def test_the_tests_would_notice_an_index_beyond_an_array():
    @kernel
    def fourth(values):
        return values[3]

    with pytest.raises(IndexError):
        fourth(np.zeros(3))


def test_a_search_with_a_truck_fewer_spares_a_drive_to_a_far_village():
    # Sixty doors, 1 apart and 200 from the depot: a tour of 429 serves thirty.
    times = np.ones((61, 61))
    times[0] = times[:, 0] = 200
    np.fill_diagonal(times, 0)
    windows = [(0, 429), *[None] * 60]
    day = pdsc.Instance(truck_times=times, windows=windows, trucks=3, objective="cost")
    context = context_for(day, timed_plan(day, np.arange(1, 61).reshape(3, 20), []))
    search = Search(context.task, context.draft, (0,), lambda: 1.0)
    fewer = FewerTrucks(context.task, search.with_trucks_for)
    smaller, steps = fewer.next_try(search.best, search.score)
    list(steps)
    assert (search.score, smaller.score) == (3 * 419, 2 * 429)
    assert fewer.next_try(smaller.best, smaller.score)[0] is smaller


def test_a_hopeless_search_with_a_truck_fewer_gets_one_try():
    day = pdsc.Instance(
        truck_times=10 * (1 - np.eye(3)), windows=[(0, 20), None, None], trucks=2, objective="cost"
    )
    context = context_for(day)
    search = Search(context.task, context.draft, (0,), lambda: 1.0)
    fewer = FewerTrucks(context.task, search.with_trucks_for)
    list(fewer.next_try(search.best, search.score)[1])
    assert fewer.next_try(search.best, search.score) is None
