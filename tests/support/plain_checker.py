"""A second opinion on the verifier, in a few lines of plain Python."""

import itertools
import math

from tests.support.exhaustive import by, drones_shift, drop_time, tour_end, window


def is_valid(instance, plan):
    def same(one, other):
        return math.isclose(one, other, rel_tol=1e-9)

    tours, missions = plan["tours"], plan["missions"]
    served = [stop for tour in tours for stop in tour if stop] + [m["customer"] for m in missions]
    if sorted(served) != list(range(1, instance.customers + 1)):
        return False
    if sum(len(tour) > 2 for tour in tours) > instance.trucks:
        return False
    if any(len(tour) < 2 or tour[0] != 0 or tour[-1] != 0 for tour in tours):
        return False
    for mission in missions:
        crew, times = mission["drones"], instance.drone_times[mission["customer"] - 1]
        if len(set(crew) & set(range(instance.drones))) != len(crew) or not 1 <= len(crew) <= len(
            times
        ):
            return False
        if mission["start"] < 0 or not same(
            mission["start"] + times[len(crew) - 1], mission["end"]
        ):
            return False
        if not by(mission["end"], drones_shift(instance)):
            return False
        earliest, latest = window(instance, mission["customer"])
        drop = mission["start"] + drop_time(instance, mission["customer"], len(crew))
        if not earliest * (1 - 1e-9) <= drop <= latest * (1 + 1e-9):
            return False
    if plan["makespan"] > window(instance, 0)[1] * (1 + 1e-9):
        return False
    for one, other in itertools.combinations(missions, 2):
        apart = any(
            a["end"] <= b["start"] or same(a["end"], b["start"])
            for a, b in ((one, other), (other, one))
        )
        if set(one["drones"]) & set(other["drones"]) and not apart:
            return False
    ends = [tour_end(instance, tour) for tour in tours]
    return same(plan["makespan"], max([0, *ends, *(mission["end"] for mission in missions)]))
