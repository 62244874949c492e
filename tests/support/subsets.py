"""The optimum for up to 14 customers by a programme over subsets. It uses nothing of the solver.

In `optimum` the drones fly alone, or all together, so that their schedule is a sharing out
too. `day_optimum` has every rule and schedule, for up to 10 customers of whom few can fly.
"""

import functools
from collections import defaultdict

import numpy as np
from hypothesis import strategies as st

import pdsc
from tests.support.exhaustive import by, drone_finishes, window


@st.composite
def middle_instances(draw, most_trucks=3):
    customers = draw(st.sampled_from([12, 14, 7, 9, 10]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    points = rng.integers(0, 60, (customers + 1, 2))
    if draw(st.booleans()):  # three clusters
        points = points[rng.integers(0, 3, customers + 1)] * 2 + points // 3
    times = np.ceil(np.hypot(*(points[:, None] - points).T))
    if draw(st.booleans()):  # one-way, and not metric
        times = np.ceil(times * rng.uniform(0.7, 1.4, times.shape))
    drones = draw(st.integers(0, 3))
    flights = np.full((customers, drones), np.inf)
    for customer in range(customers if drones else 0):
        if rng.random() < 0.8:
            flights[customer, rng.choice([0, 0, -1])] = times[0, customer + 1] + rng.integers(1, 30)
    trucks = draw(st.integers(1, most_trucks))
    return pdsc.Instance(truck_times=times, drone_times=flights, trucks=trucks, drones=drones)


def optimum(instance):
    count, times = instance.customers, instance.truck_times
    sets = np.arange(1 << count)
    has = (sets[:, None] >> np.arange(count) & 1).astype(bool)
    paths = np.full((len(sets), count), np.inf)  # from the depot through a set, to each of its ends
    paths[1 << np.arange(count), np.arange(count)] = times[0, 1:]
    for size in range(2, count + 1):
        for end in range(count):
            chosen = sets[(has.sum(axis=1) == size) & has[:, end]]
            paths[chosen, end] = (paths[chosen ^ 1 << end] + times[1:, end + 1]).min(axis=1)
    tour = np.append(0, (paths + times[1:, 0]).min(axis=1)[1:])

    driving = _shared(tour, instance.trucks)
    if not instance.drones:
        return driving[-1]
    solo, together = (np.where(has, instance.flight_times[:, k], 0).sum(axis=1) for k in (0, -1))
    flying = combined(together, _shared(solo, instance.drones), np.add)
    return np.maximum(driving, flying[::-1]).min()


def day_optimum(instance):
    """Infinite if there is no plan."""
    driving = _shared(_tour_ends(instance), instance.trucks)[::-1]  # of those who do not fly
    best = min(
        max(finish, driving[sum(1 << customer - 1 for customer in flown)])
        for flown, finish in drone_finishes(instance).items()
    )
    return best if by(best, window(instance, 0)[1]) else np.inf


def _tour_ends(instance):
    """For each set and last stop, keep the pairs of time and load that no other pair beats."""
    count, times, capacity = (
        instance.customers,
        instance.truck_times.tolist(),
        instance.truck_capacity,
    )
    service = (
        [0] * (count + 1) if instance.service_times is None else instance.service_times.tolist()
    )
    weights = [0] * (count + 1) if capacity is None else instance.weights.tolist()
    windows = [tuple(map(float, window(instance, node))) for node in range(count + 1)]
    reloads = capacity is not None and instance.reload_time is not None
    ends, states = np.full(1 << count, np.inf), [defaultdict(list) for _ in range(1 << count)]
    ends[0], states[0][0] = 0, [(0, 0)]
    for served, by_last in enumerate(states):
        for last, pairs in list(by_last.items()) if served else ():
            soonest = min(pairs)[0]
            ends[served] = min(
                ends[served], soonest + (0 if instance.open_tours else times[last][0])
            )
            if reloads:
                by_last[0].append((soonest + times[last][0] + instance.reload_time, 0))
        for last, pairs in by_last.items():
            lightest = np.inf
            for now, load in sorted(pairs):
                for stop in range(1, count + 1) if load < lightest else ():
                    begin, heavier = (
                        max(now + times[last][stop], windows[stop][0]),
                        load + weights[stop],
                    )
                    allowed = by(begin, windows[stop][1]) and by(heavier, capacity or 0)
                    if allowed and not served >> stop - 1 & 1:
                        states[served | 1 << stop - 1][stop].append(
                            (begin + service[stop], heavier)
                        )
                lightest = min(lightest, load)
    return ends


def combined(first, second, join):
    whole, part = _splits(len(first).bit_length() - 1)
    starts = whole.searchsorted(np.arange(len(first)))
    return np.minimum.reduceat(join(first[part], second[whole ^ part]), starts)


def _shared(alone, vehicles):
    return alone if vehicles == 1 else combined(alone, _shared(alone, vehicles - 1), np.maximum)


@functools.cache
def _splits(count):
    """Every set with each of its subsets, in the order of the sets."""
    whole = part = np.zeros(1, np.int32)
    for bit in (1 << index for index in range(count)):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.argsort(whole, kind="stable")
    return whole[order], part[order]
