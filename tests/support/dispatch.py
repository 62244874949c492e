"""Tiny days with priorities, wages and a past, and their optima by trying everything."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

import pdsc
from tests.support.cheapest import flight_cost, leg_cost, priced_days
from tests.support.exhaustive import by, drones_shift, drop_time, subsets, window


@st.composite
def dispatchers_days(draw, fewest=1, most=5, leave_over=None, wage=None):
    """For either objective. Where `leave_over` or `wage` is None, some days have it."""
    day = draw(priced_days(fewest, most))
    rng, nodes = np.random.default_rng(draw(st.integers(0, 2**32))), day.customers + 1
    changes = {"objective": "cost" if rng.random() < (0.8 if wage else 0.5) else "makespan"}
    if wage or (wage is None and rng.random() < 0.5):
        changes["wage"] = {"per_hour": rng.choice([60, 45, 0.37])}
        if rng.random() < 0.6:
            windows, usual = day.opening_hours.copy(), np.median(day.leg_times(0, range(nodes)))
            opens = rng.integers(0, 8, nodes) * min(usual + 1, 30) * (rng.random(nodes) < 0.7)
            windows[1:] = np.column_stack([opens, opens + rng.choice([3, 20.5, np.inf], nodes)])[1:]
            windows[0, 1] += opens.max()
            day = day.replace(windows=windows)
    if leave_over or (leave_over is None and rng.random() < 0.5):
        worths = [None, rng.integers(1, 4, nodes), rng.random(nodes) + 0.01][rng.integers(3)]
        windows = day.opening_hours.copy()
        windows[0, 1] = min(windows[0, 1], rng.integers(5, 90)) * rng.choice([1, 0.8, 0.5])
        changes |= {"leave_over": True, "priorities": worths}
        changes |= {"windows": windows} if rng.random() < 0.8 else {}
    return day.replace(**changes)


def drive(day, tour, departures):
    """When a truck ends, and what it costs. Infinite if it breaks a rule."""
    now = load = cost = 0
    holds, leaving, service = day.past.holds if day.past else {}, iter(departures), day.stop_times
    for legs_left, (origin, stop) in zip(range(len(tour) - 2, -1, -1), itertools.pairwise(tour)):  # noqa: B905
        if not (legs_left or stop) and day.open_tours:
            break
        now = max(now, holds.get(origin, 0) * bool(legs_left) if origin else next(leaving, 0))
        now += day.truck_times[origin][stop] * (origin != stop)
        cost += leg_cost(day, origin, stop) if day.truck_cost or not day.wage else 0
        if stop:
            now, load = max(now, window(day, stop)[0]), load + _weight(day, stop)
            if not (by(now, window(day, stop)[1]) and by(load, day.truck_capacity or 0)):
                return math.inf, math.inf
            now += service[stop]
        elif legs_left:
            may_reload = day.reload_time is not None and (
                day.truck_capacity is not None or day.past
            )
            now, load = now + (day.reload_time if may_reload else math.inf), 0
    if now == math.inf or not by(now, window(day, 0)[1]):
        return math.inf, math.inf
    first = departures[0] if len(departures) else 0
    return now, cost + (day.wage.per_hour / 60 * (now - first) if day.wage else 0)


def _weight(day, stop):
    return 0 if day.truck_capacity is None else day.weights[stop]


def _best_day(day, kept, departures, stops):
    """The earliest end and the least cost of one truck, with these further customers."""
    now, ends = day.past.now if day.past else 0, [(math.inf, math.inf)]
    if not stops:
        return drive(day, kept, departures) if any(kept) else (0, 0)
    for order in itertools.permutations(stops):
        for gaps in itertools.product([(), (0,)], repeat=len(order) - 1):
            new = [v for stop, gap in zip(order, [*gaps, (0,)], strict=True) for v in (stop, *gap)]
            tour = [*(kept if any(kept) else [0]), *new]
            ends.append(drive(day, tour, [*departures, now]))
            if day.wage and not any(kept) and ends[-1][0] < math.inf:
                ends += [drive(day, tour, [t]) for t in _turning_points(day, tour) if t > now]
    return tuple(map(min, zip(*ends, strict=True)))


def _turning_points(day, tour):
    """The departures at which the truck, without waiting, meets either end of a window."""
    busy = 0
    for origin, stop in itertools.pairwise(tour[:-1]):
        busy += day.truck_times[origin][stop]
        yield from (end - busy for end in window(day, stop) if stop and end < math.inf)
        busy += day.stop_times[stop] if stop else day.reload_time


def _by_trucks(day, customers, join, part):
    best = {frozenset(): 0}
    for truck in range(day.trucks):
        is_out = day.past and truck < len(day.past.tours)
        kept = (day.past.tours[truck], day.past.departures[truck]) if is_out else ((), ())
        own = {stops: _best_day(day, *kept, stops)[part] for stops in subsets(customers)}
        best = {
            stops: min(join([own[s], best.get(stops - s, math.inf)]) for s in subsets(stops))
            for stops in own
        }
    return best


def _by_drones(day, customers, part):
    now, shift = day.past.now if day.past else 0, min(drones_shift(day), window(day, 0)[1])
    free, end, cost = [now] * day.drones, 0, 0
    for customer, drones, start in day.past.missions if day.past else ():
        back = start + day.drone_times[customer - 1][len(drones) - 1]
        free = [max(time, back) if drone in drones else time for drone, time in enumerate(free)]
        end, cost = max(end, back), cost + flight_cost(day, customer, len(drones))
    best, states = {}, {(frozenset(), tuple(sorted(free)), end, cost)}
    while states:
        for flown, _, *values in states:
            best[flown] = min(best.get(flown, math.inf), values[part])
        states = {new for state in states for new in _with_a_mission(day, customers, shift, *state)}
    return best


def _with_a_mission(day, customers, shift, flown, free, end, cost):
    for customer, crew in itertools.product(customers - flown, subsets(range(day.drones))):
        if 0 < len(crew) <= day.drone_times.shape[1]:
            flight, drop = day.drone_times[customer - 1][len(crew) - 1], 0
            drop = drop_time(day, customer, len(crew)) if flight < math.inf else 0
            start = max(window(day, customer)[0] - drop, *(free[drone] for drone in crew))
            back = start + flight
            if back < math.inf and by(start + drop, window(day, customer)[1]) and by(back, shift):
                later = tuple(sorted(back if d in crew else time for d, time in enumerate(free)))
                paid = cost + flight_cost(day, customer, len(crew))
                yield flown | {customer}, later, max(end, back), paid


def optima(day):
    """For each set of customers to leave over, the best value for the others, if there is one."""
    waiting = frozenset(range(1, day.customers + 1)) - set(day.past.customers if day.past else ())
    join, part = (sum, 1) if day.objective == "cost" else (max, 0)
    driven, flown = _by_trucks(day, waiting, join, part), _by_drones(day, waiting, part)
    best = {
        waiting - served: min(join([flown[s], driven[served - s]]) for s in flown if s <= served)
        for served in (subsets(waiting) if day.leave_over else [waiting])
    }
    return {left: value for left, value in best.items() if value < math.inf}


def worth(day, customers):
    return sum(1 if day.priorities is None else day.priorities[c] for c in customers)


def assert_true(result, proven=True):
    """It claims nothing false and, if `proven`, all that is true."""
    day, plan, best = result.instance, result.plan, optima(result.instance)
    least, own = min(worth(day, left) for left in best), best[frozenset(plan.left_over)]
    assert result.left_over_bound <= least * (1 + 1e-12)
    assert result.lower_bound <= own * (1 + 1e-12) <= result.value * (1 + 1e-9) + 1e-12
    if result.status == "optimal" or proven:
        assert result.status == "optimal"
        assert worth(day, plan.left_over) <= least * (1 + 1e-5)
    departures = plan.departures or [()] * len(plan.tours)
    days = [drive(day, *own) for own in zip(plan.tours, departures, strict=True) if any(own[0])]
    flying = [flight_cost(day, m.customer, len(m.drones)) for m in plan.missions]
    assert math.isclose(result.cost, sum([*(c for _, c in days), *flying]), abs_tol=1e-9)
    ends = [0, *(end for end, _ in days), *(m.end for m in plan.missions)]
    assert math.isclose(result.makespan, max(ends))


def solved_truly(day, proven=True, **options):
    """None if there is no plan. The time limit only ends a run that hangs."""
    try:
        result = pdsc.solve(day, workers=1, time_limit=120, **options)
    except pdsc.NoPlanError as error:
        assert not day.leave_over and (error.proven or not proven)
        return None
    assert_true(result, proven)
    return result
