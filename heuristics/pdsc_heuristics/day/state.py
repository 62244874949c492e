"""One annealing run's working memory, and the cost that it minimises."""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import NEVER, Formations, Rules
from pdsc_heuristics.day.flights import Flights, new_flights
from pdsc_heuristics.day.trips import Trips, empty_trips
from pdsc_heuristics.day.windows import TIMES, retime
from pdsc_heuristics.jit import Floats, Ints, Record, Records, helper, record
from pdsc_heuristics.state import BUSY_WEIGHT

BROKEN = NEVER // 2  # the score of a draft that breaks a rule is this, plus by how much


class DayState(NamedTuple):
    trips: Trips
    times: Records
    flights: Flights
    removed: Ints
    sort_keys: Floats
    best_successors: Ints
    best_missions: Ints
    run: Record


def new_day_state(rules: Rules, formations: Formations, trucks: int, drones: int) -> DayState:
    """With nobody served yet."""
    sites = len(rules.legs)
    trips = empty_trips(sites, trucks)
    run = record(
        temperature=np.float64,
        drone_weight=np.float64,  # these four are prices, in units of a truck's time past the aim
        busy_weight=np.float64,
        late_weight=np.float64,
        load_weight=np.float64,
        load_scale=np.float64,  # makes an overload comparable to lateness in a score
        target=np.int64,
        aim=np.int64,
        cost=np.float64,
        removed=np.int64,
        driving=np.int64,  # these four describe the draft whose cost was worked out last
        flying=np.int64,
        lateness=np.int64,
        overload=np.int64,
        best=np.int64,
        best_cost=np.float64,
        best_missions=np.int64,
        late_drafts=np.int64,  # counts of iterations, by which the prices are set
        overloaded_drafts=np.int64,
        drones_last=np.int64,
    )
    run.busy_weight, run.best = BUSY_WEIGHT, 2 * NEVER
    return DayState(
        trips,
        np.zeros(len(trips.nodes), TIMES),
        new_flights(formations, drones),
        np.zeros(sites, np.int64),
        np.zeros(sites),
        np.zeros(len(trips.nodes), np.int64),
        np.zeros(sites, np.int64),
        run,
    )


@helper
def truck_end(rules: Rules, state: DayState, truck: int) -> int:
    if not rules.timed:
        return state.trips.nodes[truck].length
    if state.trips.stale[truck]:
        retime(rules, state.trips, state.times, truck)
    return state.times[truck].end


@helper
def day_cost(rules: Rules, state: DayState) -> float:
    """For a closed list of missions."""
    run, flights, cost = state.run, state.flights, 0.0
    run.driving, run.flying, run.lateness, run.overload = 0, 0, flights.count.lateness, 0
    for truck in range(state.trips.sites, state.trips.first_opener):
        end, node = truck_end(rules, state, truck), state.trips.nodes[truck]
        cost += max(end - run.aim, 0) + run.busy_weight * node.length
        run.driving = max(run.driving, end)
        run.lateness += state.times[truck].lateness
        run.overload += node.load
    for free in flights.front:
        cost += run.drone_weight * max(free - run.aim, 0)
        run.flying = free
    cost += run.drone_weight * run.busy_weight * flights.count.work
    return cost + run.late_weight * run.lateness + run.load_weight * run.overload
