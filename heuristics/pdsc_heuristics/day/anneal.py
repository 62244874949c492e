"""Ruin and recreate under simulated annealing, with prices on broken rules."""

import math

from pdsc_heuristics.data import Formations, Rules
from pdsc_heuristics.day.flights import close, keep, open_at
from pdsc_heuristics.day.recreate import order_removed, serve_removed
from pdsc_heuristics.day.ruin import ruin_day
from pdsc_heuristics.day.state import BROKEN, DayState, day_cost
from pdsc_heuristics.day.trips import put_in
from pdsc_heuristics.drones import copy
from pdsc_heuristics.jit import Ints, Record, helper, kernel
from pdsc_heuristics.rng import uniform
from pdsc_heuristics.tours import settle


@helper
def record_if_best(state: DayState, cost: float) -> None:
    run, flights = state.run, state.flights
    score = max(run.driving, run.flying)
    if run.lateness or run.overload:
        score = BROKEN + run.lateness + int(min(run.load_scale * run.overload, 1e17))
    if score < run.best or (score == run.best and cost < run.best_cost):
        run.best, run.best_cost, run.best_missions = score, cost, flights.count.order
        for node in range(len(state.best_successors)):
            state.best_successors[node] = state.trips.nodes[node].next
        copy(flights.order, state.best_missions, flights.count.order)


@helper
def commit(state: DayState, accept: bool) -> None:
    trips = state.trips
    for index in range(0 if accept else trips.count.touched):
        if trips.touched[index] < trips.first_opener:
            trips.stale[trips.touched[index]] = True
    settle(trips, accept)
    if accept:
        keep(state.flights)


@kernel
def lay_out(rules: Rules, state: DayState, truck: int, tour: Ints) -> None:
    anchor, new_trip = truck, True
    for site in tour:
        if site:
            put_in(rules, state.trips, anchor, site, new_trip)
        anchor, new_trip = site if site else anchor, not site


@kernel
def anneal_day(
    neighbours: Ints,
    formations: Formations,
    rules: Rules,
    state: DayState,
    rng: Record,
    iterations: int,
) -> None:
    """Serve whoever is waiting, in that order, and then run some iterations."""
    run, flights = state.run, state.flights
    run.late_drafts = run.overloaded_drafts = run.drones_last = 0
    late = overloaded = drones_last = False
    for iteration in range(-1, iterations):
        gap = flights.count.kept
        if iteration >= 0:
            gap = ruin_day(neighbours, formations, rules, state, rng)
            order_removed(rules, state, rng)
        open_at(formations, rules, flights, state.trips.nodes, gap, run.aim)
        serve_removed(neighbours, formations, rules, state, rng)
        close(formations, rules, flights)

        cost = day_cost(rules, state)
        record_if_best(state, cost)
        accept = iteration < 0 or cost < run.cost - run.temperature * math.log(uniform(rng))
        commit(state, accept)
        if accept:
            run.cost, drones_last = cost, run.flying > run.driving
            late, overloaded = run.lateness > 0, run.overload > 0
        run.late_drafts += late
        run.overloaded_drafts += overloaded
        run.drones_last += drones_last
