"""Days with costs and deadlines, and their least cost by trying everything, without the solver."""

import itertools
import math
from collections import defaultdict

import numpy as np
from hypothesis import strategies as st

import pdsc
from tests.support import subsets
from tests.support.awkward import awkward_days
from tests.support.exhaustive import by, drones_shift, drop_time, window
from tests.support.strategies import days, instances


@st.composite
def priced_days(draw, fewest=1, most=5):
    """Most have a deadline that is just met, or a little later, so that it shapes the plan."""
    tiny = [instances(fewest, most), days(fewest, most)] if most <= 5 else []
    day = draw(st.one_of(*tiny, awkward_days(fewest, most)))
    rng, nodes = np.random.default_rng(draw(st.integers(0, 2**32))), day.customers + 1
    changes = {"objective": "cost", "time_unit": "min"}
    if rng.random() < 0.8:
        km = rng.integers(0, 9, (nodes, nodes)) * rng.choice([1, 0.1, np.e / 3])
        km = [km, km + km.T, np.nan_to_num(day.truck_times, posinf=0) / 2][rng.integers(3)]
        changes |= {"truck_distances": km, "coordinates": rng.integers(0, 5, (nodes, 2))}
        for key in ("truck_cost", "drone_cost"):
            changes[key] = {"per_km": rng.choice([0, 0.03, 1]), "per_hour": rng.choice([0, 7, 60])}
    if rng.random() < 0.3:
        day = day.replace(drones_back_by=rng.integers(0, 30) / rng.choice([1, 3]))
    if rng.random() < 0.75 and (earliest := subsets.day_optimum(day)) < math.inf:
        changes["windows"] = day.opening_hours.copy()
        changes["windows"][0, 1] = earliest * rng.choice([1, 1, 1.15, 1.5, 0.95])
    return day.replace(**changes)


def leg_cost(day, origin, stop):
    time = float(day.truck_times[origin][stop]) * (origin != stop)
    if (day.truck_cost is None and day.drone_cost is None) or time == math.inf:
        return time
    per_km, per_hour = day.truck_cost or (0, 0)
    km = day.truck_distances[origin][stop] if per_km and origin != stop else 0
    return per_km * km + per_hour * time / 60


def flight_cost(day, customer, size):
    per_km, per_hour = day.drone_cost or (0, 0)
    km = 2 * math.dist(day.coordinates[0], day.coordinates[customer]) if per_km else 0
    return size * (per_km * km + per_hour * day.drone_times[customer - 1][size - 1] / 60)


def plan_cost(day, plan):
    legs = [
        leg
        for tour in plan.tours
        for leg in itertools.pairwise(tour[: -1 if day.open_tours else None])
    ]
    flying = sum(flight_cost(day, m.customer, len(m.drones)) for m in plan.missions)
    return flying + sum(leg_cost(day, *leg) for leg in legs)


def least_cost(day):
    """Infinite if there is no plan."""
    driving = alone = _tour_costs(day)
    for _ in range(day.trucks - 1):
        driving = subsets.combined(alone, driving, np.add)
    return min(cost + driving[::-1][flown] for flown, cost in _flying_costs(day).items())


def _tour_costs(day):
    """For each set and last stop, keep the times, loads and costs that no others beat."""
    count, times, capacity = day.customers, day.truck_times.tolist(), day.truck_capacity
    fares = [[leg_cost(day, a, b) for b in range(count + 1)] for a in range(count + 1)]
    weights = [0] * (count + 1) if capacity is None else day.weights.tolist()
    windows, service = day.opening_hours.tolist(), day.stop_times.tolist()
    best, states = np.full(1 << count, np.inf), [defaultdict(list) for _ in range(1 << count)]
    best[0], states[0][0] = 0, [(0, 0, 0)]
    for served, by_last in enumerate(states):
        for last, labels in list(by_last.items()) if served else ():
            for now, _, cost in labels:
                home = now + times[last][0], cost + fares[last][0]
                end, total = (now, cost) if day.open_tours else home
                if by(end, windows[0][1]):
                    best[served] = min(best[served], total)
                if capacity is not None and day.reload_time is not None:
                    by_last[0].append((home[0] + day.reload_time, 0, home[1]))
        for last, labels in by_last.items():
            for (now, load, cost), stop in itertools.product(
                _unbeaten(labels), range(1, count + 1)
            ):
                begin, heavier = (
                    max(now + times[last][stop], windows[stop][0]),
                    load + weights[stop],
                )
                allowed = by(begin, windows[stop][1]) and by(heavier, capacity or 0)
                if allowed and not served >> stop - 1 & 1:
                    label = begin + service[stop], heavier, cost + fares[last][stop]
                    states[served | 1 << stop - 1][stop].append(label)
    return best


def _unbeaten(labels):
    kept = []
    for label in sorted(labels):
        if not any(load <= label[1] and cost <= label[2] for _, load, cost in kept):
            kept.append(label)
    return kept


def _flying_costs(day):
    """Per set, as bits, the cheapest schedule in any order and with any crews."""
    shift, costs = min(drones_shift(day), window(day, 0)[1]), {0: 0.0}
    crews = [c for n in range(day.drones) for c in itertools.combinations(range(day.drones), n + 1)]
    states = {(0, (0,) * day.drones): 0.0}
    while states:
        before, states = states, {}
        for ((flown, free), cost), crew in itertools.product(before.items(), crews):
            for customer, times in enumerate(day.drone_times.tolist(), 1):
                if flown >> customer - 1 & 1 or times[len(crew) - 1 : len(crew)] in (
                    [],
                    [math.inf],
                ):
                    continue
                (earliest, latest), drop = (
                    window(day, customer),
                    drop_time(day, customer, len(crew)),
                )
                start = max(earliest - drop, *(free[drone] for drone in crew))
                if by(start + drop, latest) and by(end := start + times[len(crew) - 1], shift):
                    later = tuple(sorted(end if d in crew else t for d, t in enumerate(free)))
                    key, total = (
                        (flown | 1 << customer - 1, later),
                        cost + flight_cost(day, customer, len(crew)),
                    )
                    states[key] = min(states.get(key, math.inf), total)
                    costs[key[0]] = min(costs.get(key[0], math.inf), total)
    return costs


def dear_plan(day):
    """Any plan, as an engine needs one to have a cutoff."""
    return pdsc.solve(day, objective="makespan", tidy=False, workers=1).plan
