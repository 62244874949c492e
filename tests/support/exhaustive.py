"""The optimum of a tiny instance by trying everything. It uses nothing of the solver."""

import functools
import itertools
import math


def subsets(items):
    return (frozenset(c) for n in range(len(items) + 1) for c in itertools.combinations(items, n))


def leg(instance, origin, destination):
    service = 0 if instance.service_times is None else instance.service_times[destination]
    return 0 if origin == destination else instance.truck_times[origin][destination] + service


def window(instance, node):
    return (0, math.inf) if instance.windows is None else instance.windows[node]


def by(time, limit):
    return time <= limit + min(1e-9 * limit, 0.25)


def drones_shift(instance):
    return math.inf if instance.drones_back_by is None else instance.drones_back_by


def drop_time(instance, customer, size):
    stated = (
        math.inf if instance.drop_times is None else instance.drop_times[customer - 1][size - 1]
    )
    return stated if stated < math.inf else instance.drone_times[customer - 1][size - 1] / 2


def tour_end(instance, tour):
    """For a tour from 0 to 0. Infinite if it breaks a rule other than the end of the shift."""
    now = load = 0
    for index, (origin, stop) in enumerate(itertools.pairwise(tour), 2):
        if stop:
            service = 0 if instance.service_times is None else instance.service_times[stop]
            earliest, latest = window(instance, stop)
            begin = max(now + instance.truck_times[origin][stop], earliest)
            load += 0 if instance.truck_capacity is None else instance.weights[stop]
            if not by(begin, latest) or not by(load, instance.truck_capacity or 0):
                return math.inf
            now = begin + service
        elif index == len(tour):
            now += 0 if instance.open_tours else leg(instance, origin, 0)
        elif instance.truck_capacity is None or instance.reload_time is None:
            return math.inf
        else:
            now, load = now + leg(instance, origin, 0) + instance.reload_time, 0
    return now


def with_any_reloads(instance, order):
    gaps = [(), (0,)] if instance.truck_capacity is not None else [()]
    for choice in itertools.product(gaps, repeat=max(len(order) - 1, 0)):
        yield [
            0,
            *(n for stop, gap in zip(order, [*choice, ()], strict=False) for n in (stop, *gap)),
            0,
        ]


def drone_finishes(instance):
    """For each set of customers, when the drones can be done: any order, and any crews."""
    crews = [crew for crew in subsets(range(instance.drones)) if crew]
    states = {frozenset(): {(0,) * instance.drones}}
    for flown in list(subsets(range(1, instance.customers + 1)))[1:]:
        states[flown] = set()
        for last, crew in itertools.product(flown, crews):
            times = instance.drone_times[last - 1]
            if len(crew) <= len(times) and math.isfinite(times[len(crew) - 1]):
                (earliest, latest), flight = (
                    map(float, window(instance, last)),
                    float(times[len(crew) - 1]),
                )
                drop = float(drop_time(instance, last, len(crew)))
                for free in states[flown - {last}]:
                    start = max(earliest - drop, *(free[drone] for drone in crew))
                    end = start + flight
                    if not by(start + drop, latest) or not by(end, drones_shift(instance)):
                        continue
                    states[flown].add(
                        tuple(sorted(end if d in crew else t for d, t in enumerate(free)))
                    )
    return {
        flown: min((max(free, default=0) for free in frees), default=math.inf)
        for flown, frees in states.items()
    }


def optimum(instance):
    """Infinite if there is no plan."""

    @functools.cache
    def one_tour(stops):
        return min(
            tour_end(instance, tour)
            for order in itertools.permutations(stops)
            for tour in with_any_reloads(instance, order)
        )

    @functools.cache
    def driving(stops, trucks):
        if trucks == 1:
            return one_tour(stops)
        return min(max(one_tour(own), driving(stops - own, trucks - 1)) for own in subsets(stops))

    everyone = frozenset(range(1, instance.customers + 1))
    best = min(
        max(finish, driving(everyone - flown, instance.trucks))
        for flown, finish in drone_finishes(instance).items()
    )
    return best if by(best, window(instance, 0)[1]) else math.inf
