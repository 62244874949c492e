"""Days on the edge: real times, shared addresses, tiny legs, and limits that are just met."""

import numpy as np
from hypothesis import strategies as st

import pdsc
from pdsc.plan.timetable import loads, timetable

MOST_FLYABLE = 5  # so that every schedule can be tried


@st.composite
def awkward_days(draw, fewest=6, most=10):
    customers = draw(st.sampled_from(range(fewest, most + 1)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = _times(rng, customers + 1)
    drones = int(rng.choice([0, 0, 1, 2, 3]))
    flights = _spoilt(rng, rng.integers(0, 25, (customers, drones)).astype(float))
    flights[rng.random(flights.shape) < 0.3] = np.inf
    flights[rng.permutation(customers)[MOST_FLYABLE:]] = np.inf
    service = np.append(0, _spoilt(rng, rng.integers(0, 3, customers) * 1.0))
    day = pdsc.Instance(
        truck_times=times,
        drone_times=flights,
        service_times=service if rng.random() < 0.3 else None,
        trucks=int(rng.integers(1, 4)),
        drones=drones,
        open_tours=bool(rng.random() < 0.2),
    )
    day = day.replace(**_rules(rng, day))
    return _tightened(rng, day) if rng.random() < 0.7 else day


def _times(rng, nodes):
    if rng.random() < 0.5:
        points = rng.integers(0, 12, (nodes, 2))
        times = np.abs(points[:, None] - points).sum(axis=2) * rng.choice([1, 1 / 3, np.e / 2])
    else:
        times = _spoilt(rng, rng.integers(0, 20, (nodes, nodes)).astype(float))
    np.fill_diagonal(times, 0)
    addresses = np.where(rng.random(nodes) < 0.25, rng.integers(0, nodes, nodes), np.arange(nodes))
    times = times[np.ix_(addresses, addresses)].astype(float)
    if rng.random() < 0.4:  # a way in that takes almost no time, for most
        tiny = rng.choice([0, 1e-9, 1e-6, 5e-3], nodes)
        times[rng.integers(0, nodes, nodes), np.arange(nodes)] = tiny
    if rng.random() < 0.2:
        times[rng.random(times.shape) < 0.15] = np.inf
    return times


def _spoilt(rng, times):
    """Whole, or in tenths or thirds, and now and then with a few that have no unit."""
    times = times + rng.integers(0, 3, times.shape) * rng.choice([0, 0, 0.1, 1 / 3])
    unitless = rng.random(times.shape) < rng.choice([0, 0.1, 1])
    return times + unitless * rng.random(times.shape).round(rng.choice([6, 16]))


def _rules(rng, day):
    nodes, rules, kind = day.customers + 1, {}, rng.choice(["windows", "loads", "both"])
    if kind != "loads":
        length = 8 * nodes // day.trucks
        earliest = rng.integers(0, length, nodes) * (rng.random(nodes) < 0.5)
        latest = np.where(rng.random(nodes) < 0.4, np.inf, earliest + rng.integers(5, 60, nodes))
        rules["windows"] = np.column_stack([earliest, latest]) * rng.choice([1, 1.1])
        rules["windows"][0] = 0, np.inf
    if kind != "windows":
        unit = rng.choice([1, 0.1, np.pi])
        rules["weights"] = rng.integers(0, 6, nodes) * unit + rng.random(nodes) * (unit > 1)
        rules["reload_time"] = [0, 4, 0.7, None][rng.integers(4)]
        most = 10 if rules["reload_time"] is not None else 6 + 4 * nodes // day.trucks
        rules["truck_capacity"] = rng.integers(most // 2 + 1, most + 1) * unit
    return rules


def _tightened(rng, day):
    """With limits that a good plan meets exactly, or within the tolerance."""
    try:
        plan = pdsc.solve(day, model="none", iterations=1500, workers=1).plan
    except pdsc.NoPlanError:
        return day

    def just(amount):
        return rng.choice([amount, float(f"{amount:.12g}"), amount * (1 - 4e-10)])

    windows, capacity = day.opening_hours.copy(), day.truck_capacity
    moments = {0: plan.makespan}
    for tour in plan.tours:
        served = zip(tour[1:], timetable(day, tour).begins, strict=True)
        moments |= {stop: moment for stop, moment in served if stop}
    for mission in plan.missions:
        drop = day.flight_drops[mission.customer - 1, len(mission.drones) - 1]
        moments[mission.customer] = mission.start + drop
    for node, moment in moments.items():
        if rng.random() < (0.4 if day.windows is not None else 0.5 * (not node)):
            windows[node, 1] = max(just(moment), windows[node, 0])
    if capacity is not None and plan.tours:
        capacity = just(max(loads(day, tour).max() for tour in plan.tours))
    return day.replace(windows=windows, truck_capacity=capacity)
