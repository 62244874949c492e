"""The optimum for up to 14 customers by a programme over subsets. It uses nothing of the solver.

The drones fly alone, or all together, so that their schedule is a matter of sharing out too.
"""

import numpy as np
from hypothesis import strategies as st

import pdsc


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
    whole, part = _splits(count)

    def combined(first, second, join):
        return np.minimum.reduceat(
            join(first[part], second[whole ^ part]), whole.searchsorted(sets)
        )

    def shared(alone, vehicles):
        return alone if vehicles == 1 else combined(alone, shared(alone, vehicles - 1), np.maximum)

    driving = shared(tour, instance.trucks)
    if not instance.drones:
        return driving[-1]
    solo, together = (np.where(has, instance.flight_times[:, k], 0).sum(axis=1) for k in (0, -1))
    flying = combined(together, shared(solo, instance.drones), np.add)
    return np.maximum(driving, flying[::-1]).min()


def _splits(count):
    """Every set with each of its subsets, in the order of the sets."""
    whole = part = np.zeros(1, np.int32)
    for bit in (1 << index for index in range(count)):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.argsort(whole, kind="stable")
    return whole[order], part[order]
