"""Serving the removed sites again, each in the way that looks cheapest."""

import math
from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Formations, Network, Rules
from pdsc_heuristics.dispatch import duty_fare, let_stay, staying_cost
from pdsc_heuristics.drones import sort_by
from pdsc_heuristics.fares import added_fare
from pdsc_heuristics.jit import Record, helper
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.schedule import keep_trial, try_jobs
from pdsc_heuristics.state import State, overtime, pool_cost, truck_cost, truck_end, truck_fare
from pdsc_heuristics.tours import FLOWN, drive, insert_after, touch
from pdsc_heuristics.trips import added_overload, load_up
from pdsc_heuristics.windows import retime, with_stop

BLINK_RATE = 0.02
NEIGHBOURS_TRIED, NEIGHBOURS_TRIED_UNDER_RULES = 6, 10  # beside which no rule would break
DEPOTS_TRIED = 8
BIAS_SPREAD = 2.0
AT_RANDOM, HARDEST_TO_FLY, FARTHEST, NEAREST, HEAVIEST, MOST_URGENT = range(6)
ORDERS = (AT_RANDOM,) * 4 + (HARDEST_TO_FLY,) * 3 + (FARTHEST,) * 2 + (NEAREST,)


class Position(NamedTuple):
    cost: float
    anchor: int  # the node to follow
    own_trip: bool  # the anchor then ends a trip, or is a truck's node
    fits: bool  # it breaks no rule


NOWHERE = Position(np.inf, -1, False, False)


@helper
def position(rules: Rules | None, state: State, anchor: int, site: int, own_trip: bool) -> Position:
    tours, run = state.tours, state.run
    node = tours.nodes[anchor]
    there, back = drive(tours, anchor, site), drive(tours, site, node.next)
    if own_trip and anchor == node.tour:
        back = tours.homeward[1, site] + tours.times[0, node.next]
    elif own_trip:
        there = tours.homeward[1, anchor] + tours.times[0, site]
    detour = there + back - node.leg
    before, late_before = truck_end(rules, state, node.tour)
    end, late, overload, duty = before + detour, 0, 0, 0
    if rules is not None:
        load = 0 if own_trip else tours.nodes[node.trip].load
        overload = added_overload(rules, load, rules.load[site])
        if rules.timed:
            tour = with_stop(rules, tours, state.segments, anchor, there, site, back)
            end, late = tour.earliest + tour.span, tour.lateness - late_before
            waiting = tour.span + tour.lateness - tours.nodes[node.tour].length - detour
            duty = duty_fare(rules.dispatch, tours, node.tour, waiting)
            duty -= truck_fare(rules, state, node.tour)
    if run.priced:
        late += overtime(run, end) - overtime(run, before)
        cost = run.fare_weight * (added_fare(state.fares, tours, anchor, site, own_trip) + duty)
        cost += run.late_weight * late
    else:
        cost = truck_cost(run, end, detour, late) - truck_cost(run, before, 0, 0)
    cost += run.load_weight * overload if overload else 0.0
    return Position(cost, anchor, own_trip, late <= 0 and overload <= 0)


@helper
def better(best: Position, other: Position, rng: Record) -> Position:
    """Now and then the better one is overlooked."""
    if other.cost < best.cost and (best.anchor < 0 or uniform(rng) > BLINK_RATE):
        return other
    return best


@helper
def cheapest_position(
    network: Network, rules: Rules | None, state: State, rng: Record, site: int
) -> Position:
    """Beside a near stop or at either end of a tour, where it may also have a trip of its own.

    Under windows, such a trip is also tried before that of each near stop.
    """
    nodes, sites, last_truck = state.tours.nodes, len(state.site_work), state.tours.first_reload - 1
    trucks = last_truck + 1 - sites
    depots, depot = min(trucks, DEPOTS_TRIED), sites + below(rng, trucks)
    left = NEIGHBOURS_TRIED if rules is None else NEIGHBOURS_TRIED_UNDER_RULES
    best = NOWHERE
    for rank in range(-depots, network.neighbours.shape[1]):
        if rank < 0:
            near = depot = depot + 1 if depot < last_truck else sites
        else:
            near = network.neighbours[site, rank]
            if nodes[near].tour < 0:
                continue
        fits = False
        for anchor in (near, nodes[near].previous):
            tried = position(rules, state, anchor, site, False)
            best, fits = better(best, tried, rng), fits or tried.fits
        if rules is not None and rules.reloads:
            if rank < 0 and nodes[near].next != near:
                for anchor in (near, nodes[near].previous):
                    best = better(best, position(rules, state, anchor, site, True), rng)
            elif rank >= 0 and rules.timed and nodes[near].trip > last_truck:
                anchor = nodes[nodes[near].trip].previous
                best = better(best, position(rules, state, anchor, site, True), rng)
        left -= fits and rank >= 0
        if not left:
            break
    return best


@helper
def flying_cost(formations: Formations, rules: Rules | None, state: State, site: int) -> float:
    if state.run.scheduled:
        lo, hi = formations.first_job[site], formations.first_job[site + 1]
        return try_jobs(formations, rules, state.schedule, state.run, lo, hi)
    fare = state.run.fare_weight / state.run.drone_weight * state.pooled_fares[site]
    return fare + pool_cost(state, state.site_work[site]) - pool_cost(state, 0.0)


@helper
def sort_removed(rules: Rules | None, state: State, rng: Record) -> None:
    order = ORDERS[below(rng, len(ORDERS))]
    if rules is not None and order == HARDEST_TO_FLY:
        order = MOST_URGENT if rules.timed and below(rng, 2) else HEAVIEST
    for index in range(state.run.removed):
        site, key = state.removed[index], below(rng, 2**20)
        if order == HARDEST_TO_FLY:
            key = -int(min(state.site_work[site], 1e15) * (2**10 + key // 2**10))
        elif order in (FARTHEST, NEAREST):
            key = state.tours.times[0, site] * (1 if order == NEAREST else -1)
        if rules is not None and order >= HEAVIEST:
            key = key - rules.load[site] * 2**20 if order == HEAVIEST else rules.closes[site]
        state.sort_keys[index] = key
    sort_by(state.sort_keys, state.removed, state.run.removed)


@helper
def relaunch(
    formations: Formations, rules: Rules | None, state: State, rng: Record, gap: tuple[int, int]
) -> None:
    """Put the lifted missions of sites that stay flown back into the gap, in a new order."""
    lo, hi = gap
    schedule, shift, backwards = state.schedule, below(rng, hi - lo), below(rng, 2)
    for step in range(hi - lo):
        offset = (shift + step) % (hi - lo)
        mission = schedule.kept[hi - 1 - offset if backwards else lo + offset]
        if state.tours.nodes[formations.site[mission]].tour == FLOWN:
            job = formations.job[mission]
            try_jobs(formations, rules, schedule, state.run, job, job + 1)
            keep_trial(schedule)


@helper
def recreate(
    network: Network, formations: Formations, rules: Rules | None, state: State, rng: Record
) -> None:
    tours, run = state.tours, state.run
    # The first stop in a cluster pays for the whole drive there, so only a bias that holds for
    # the whole iteration moves a cluster between trucks and drones.
    weight = run.drone_weight * math.exp(BIAS_SPREAD * (uniform(rng) - uniform(rng)))
    for index in range(run.removed):
        site = state.removed[index]
        # Driving a remote site may cost just a little overtime, but can never meet the target.
        driving = NOWHERE
        if state.round_trips[site] <= run.target or state.site_work[site] == np.inf:
            driving = cheapest_position(network, rules, state, rng, site)
        least = driving.cost
        if rules is not None:
            least = min(least, staying_cost(rules.dispatch, run, site))
        may_fly = weight * run.busy_weight * state.site_work[site] < least
        if may_fly and weight * flying_cost(formations, rules, state, site) < least:
            touch(tours, site).tour = FLOWN
            run.work += state.site_work[site]
            if run.scheduled:
                keep_trial(state.schedule)
        elif rules is not None and least < driving.cost:
            let_stay(rules.dispatch, tours, run, site)
        else:
            insert_after(tours, driving.anchor, site)
            if rules is not None:
                load_up(rules, tours, site, driving.own_trip)
                if rules.timed and not driving.own_trip:  # half the work of a whole tour
                    retime(rules, tours, state.segments, driving.anchor, tours.nodes[site].next)
    run.removed = 0
