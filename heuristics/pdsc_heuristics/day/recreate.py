"""Serving the removed sites again, each in the way that looks cheapest."""

import math

import numpy as np

from pdsc_heuristics.data import Formations, Rules
from pdsc_heuristics.day.flights import append, cheapest_mission
from pdsc_heuristics.day.state import DayState, truck_end
from pdsc_heuristics.day.trips import leg_between, overload, put_in
from pdsc_heuristics.day.windows import after_insertion
from pdsc_heuristics.jit import Ints, Record, helper
from pdsc_heuristics.recreate import BIAS_SPREAD, BLINK_RATE, DEPOTS_TRIED
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.tours import FLOWN, touch

POSITIONS_TRIED = 20  # beside near stops, and that break no rule


@helper
def added_cost(
    rules: Rules, state: DayState, anchor: int, site: int, new_trip: bool
) -> tuple[float, bool]:
    """What it costs to serve the site behind the anchor, and whether that breaks no rule."""
    trips, run = state.trips, state.run
    node = trips.nodes[anchor]
    there = leg_between(rules, trips, anchor, trips.first_opener if new_trip else site)
    there += rules.legs[0, site] if new_trip else 0
    onward = leg_between(rules, trips, site, node.next)
    detour, before = there + onward - node.leg, truck_end(rules, state, node.tour)
    end, late = before + detour, 0
    if rules.timed:
        end, late = after_insertion(rules, trips, state.times, anchor, site, there, onward)
    over = overload(rules, 0 if new_trip else trips.nodes[node.trip].load, rules.load[site])
    cost = max(end - run.aim, 0) - max(before - run.aim, 0) + run.busy_weight * detour
    return cost + run.late_weight * late + run.load_weight * over, late <= 0 and over <= 0


@helper
def cheapest_stop(
    neighbours: Ints, rules: Rules, state: DayState, rng: Record, site: int
) -> tuple[int, bool, float]:
    """The best node to follow, and whether on a trip of its own.

    Each truck offers both ends of its tour, and each near stop both its sides. A trip of its own
    is tried at those ends and, where there are windows, before the near stop's trip.
    """
    trips, nodes = state.trips, state.trips.nodes
    trucks = trips.first_opener - trips.sites
    best, best_is_new, least, tried, turn = -1, False, np.inf, 0, below(rng, trucks)
    for rank in range(-min(trucks, DEPOTS_TRIED), neighbours.shape[1]):
        near = trips.sites + (turn - rank) % trucks if rank < 0 else neighbours[site, rank]
        node = nodes[near]
        if node.tour < 0:
            continue
        ways = 4 if rank < 0 else 3 if rules.reloads and rules.timed else 2
        for way in range(ways):
            new_trip = way >= 2
            if rank < 0:
                anchor = node.next if way == 0 else near if way == 2 else node.previous
                if way != 2 if node.next == near else new_trip and not rules.reloads:
                    continue
            else:
                anchor = near if way == 0 else nodes[node.trip if new_trip else near].previous
            cost, fits = added_cost(rules, state, anchor, site, new_trip)
            tried += fits and rank >= 0
            if cost < least and (best < 0 or uniform(rng) > BLINK_RATE):
                best, best_is_new, least = anchor, new_trip, cost
        if tried >= POSITIONS_TRIED:
            break
    return best, best_is_new, least


@helper
def order_removed(rules: Rules, state: DayState, rng: Record) -> None:
    """At random, or the heaviest, the most urgent, the farthest or the nearest first."""
    removed, keys, rule = state.removed, state.sort_keys, below(rng, 12)
    for index in range(state.run.removed):
        site = removed[index]
        if rule < 4:
            key = uniform(rng)
        elif rule < 7 or (rule < 9 and not rules.timed):
            key = uniform(rng) - rules.load[site]
        elif rule < 9:
            key = float(rules.closes[site] - rules.opens[site] * (rule - 7))
        else:
            key = float(rules.legs[0, site] * (-1 if rule < 11 else 1))
        while index > 0 and keys[index - 1] > key:
            removed[index], keys[index], index = removed[index - 1], keys[index - 1], index - 1
        removed[index], keys[index] = site, key


@helper
def serve_removed(
    neighbours: Ints, formations: Formations, rules: Rules, state: DayState, rng: Record
) -> None:
    bias = math.exp(BIAS_SPREAD * (uniform(rng) - uniform(rng)))
    for index in range(state.run.removed):
        site = state.removed[index]
        anchor, new_trip, driving = cheapest_stop(neighbours, rules, state, rng, site)
        mission, flying = cheapest_mission(formations, rules, state.flights, state.run, site)
        if bias * flying < driving:
            touch(state.trips, site).tour = FLOWN
            append(formations, rules, state.flights, mission)
        else:
            put_in(rules, state.trips, anchor, site, new_trip)
    state.run.removed = 0
