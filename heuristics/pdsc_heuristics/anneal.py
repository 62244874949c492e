"""Ruin and recreate under simulated annealing. Rules may be broken on the way, at a price."""

import math

from pdsc_heuristics.data import BROKEN, Formations, Network, Rules
from pdsc_heuristics.dispatch import recall
from pdsc_heuristics.drones import copy
from pdsc_heuristics.fares import kept_fare
from pdsc_heuristics.jit import Record, helper, kernel, subroutine
from pdsc_heuristics.recreate import recreate, relaunch, sort_removed
from pdsc_heuristics.rewire import rewire, untangle
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.ruin import lift_missions, ruin_around
from pdsc_heuristics.schedule import close_gap, finish_time, fly_forwards, open_gap
from pdsc_heuristics.state import State, total_cost
from pdsc_heuristics.tours import settle

REWIRE_RATE = 0.3
REWIRED_TOUR = 200  # rewiring walks whole tours, so longer ones get less of it
# The least and the most that the whole fleet's time can weigh: for the makespan, and for fares.
DRONE_WEIGHTS, PRICED_DRONE_WEIGHTS = (0.1, 20.0), (1e-3, 1e4)


@subroutine
def take_aim(network: Network, rules: Rules | None, state: State) -> None:
    """Aim under the target by the temperature, which is how far the vehicles' times scatter."""
    run = state.run
    scatter = int(run.temperature / network.tour_step) * network.tour_step
    aim = run.target if run.priced else max(run.target - scatter, 0)
    drone_aim = min(aim, run.back_by)
    run.tour_aim = aim - aim % network.tour_step
    run.drone_aim = drone_aim - drone_aim % run.flight_step
    run.cost = total_cost(rules, state)


@helper
def drone_finish(state: State) -> float:
    drones = len(state.schedule.front)
    if state.run.scheduled:
        return float(finish_time(state.schedule))
    return state.run.work / drones + state.run.reserve if state.run.work > 0 else 0.0


@helper
def record_if_best(network: Network, rules: Rules | None, state: State) -> None:
    run, schedule, overload = state.run, state.schedule, state.tours.count.overload
    landed = math.ceil(drone_finish(state) / run.flight_step) * run.flight_step
    score = run.fare if run.priced else max(run.driving, landed)
    score, work = (run.staying, float(run.fare)) if run.leaving else (score, run.work)
    lateness = run.lateness + max(landed - run.back_by, 0)
    if lateness or overload:
        score = BROKEN + lateness + int(min(run.load_scale * overload, 1e17))
    if score > run.best or (score == run.best and work >= run.best_work):
        return
    run.best, run.best_work, run.best_missions = score, work, schedule.count.kept
    for node in range(len(state.best_successors)):
        state.best_successors[node] = state.tours.nodes[node].next
    if run.scheduled:
        copy(schedule.kept, state.best_missions, schedule.count.kept)
    if score <= run.target and not (run.lean or run.priced):
        run.target = score - 1
        take_aim(network, rules, state)


@helper
def rebalance(state: State) -> None:
    """Make drone time dearer while the drones are the later ones or too late, and else cheaper."""
    run, drones = state.run, max(len(state.schedule.front), 1)
    finish = drone_finish(state)
    later = finish - run.drone_aim > run.driving - run.tour_aim and not run.priced
    factor = run.drone_step if later or finish > run.back_by else 1 / run.drone_step
    least, most = PRICED_DRONE_WEIGHTS if run.priced else DRONE_WEIGHTS
    run.drone_weight = min(max(run.drone_weight * factor, least / drones), most / drones)


@kernel
def anneal(
    network: Network,
    formations: Formations,
    rules: Rules | None,
    state: State,
    rng: Record,
    iterations: int,
) -> None:
    """Serve whoever is waiting, and then run some iterations at the state's temperature."""
    tours, schedule, run = state.tours, state.schedule, state.run
    sites = len(network.times)
    rewire_rate = REWIRE_RATE * min(1.0, REWIRED_TOUR * (tours.first_reload - sites) / sites)
    run.late_drafts = run.overloaded_drafts = late = 0
    run.kept_fare = kept_fare(state.fares, tours, state.pooled_fares) if run.priced else 0
    for iteration in range(-1, iterations):
        first, gap = iteration < 0, (schedule.count.kept, schedule.count.kept)
        work, staying = run.work, run.staying
        if not first:
            centre = 1 + below(rng, sites - 1)
            if sites > 2 and uniform(rng) < rewire_rate:
                rewire(network, rules, tours, rng, centre)
            ruin_around(network, rules, state, rng, centre)
            gap = lift_missions(formations, rules, state, rng, centre) if run.scheduled else gap
            if rules is not None:
                recall(rules.dispatch, network, tours, state.removed, run, rng, centre)
            sort_removed(rules, state, rng)
        if run.scheduled:
            open_gap(formations, rules, schedule, tours.nodes, gap, run.drone_aim)
            relaunch(formations, rules, state, rng, gap)
        recreate(network, formations, rules, state, rng)
        untangle(network, rules, state)
        if rules is not None and rules.timed and run.scheduled:
            fly_forwards(formations, rules, schedule)

        cost = total_cost(rules, state)
        accept = first or cost < run.cost - run.temperature * math.log(uniform(rng))
        settle(tours, accept)
        if accept:
            run.cost, late = cost, run.lateness > 0
            run.kept_fare += run.changed_fare
            if run.scheduled:
                close_gap(rules, schedule)
            record_if_best(network, rules, state)
        else:
            run.work, run.staying = work, staying
        if first:
            rebalance(state)
            take_aim(network, rules, state)
        run.late_drafts += late
        run.overloaded_drafts += tours.count.overload > 0
