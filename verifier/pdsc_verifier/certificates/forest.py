"""The forest rule: a plan costs at least a cheapest spanning tree, whatever the penalties."""

from collections import defaultdict
from typing import Any

import numpy as np

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.jobs import least_cost, least_work
from pdsc_verifier.certificates.reading import entry, listed, require, whole, wholes
from pdsc_verifier.certificates.watch import within

_LARGEST = 2**57  # of a penalty, or of a leg's driving; a leg's cost adds up nine of them
_UNFLOWN = 2**61
_MOST_ENDS = 1_000_000


def check_forest(day: Day, certificate: Any) -> None:
    driving = whole(entry(certificate, "driving"), "the price of driving", 0, 2**12)
    flying = whole(entry(certificate, "flying"), "the price of flying", 0, 2**40)
    shift, degree = (
        wholes(entry(certificate, key), f"the {key}", -_LARGEST, _LARGEST, day.sites)
        for key in ("shift", "degree")
    )
    # A trip climbs to its highest site and down again: at least the sum of its sites' climbs.
    stated, capacity = certificate.get("height", [0] * day.sites), max(day.rules.capacity, 1)
    height = wholes(stated, "the height", 0, _LARGEST, day.sites)
    climbs = (2 * height.astype(object) * day.rules.load.clip(0, capacity) // capacity).tolist()
    height[0] = 0
    flight = [_UNFLOWN] * day.sites
    for site in np.flatnonzero(day.flyable).tolist():
        work = sum(map(least_work, day.jobs[site]))
        fare = driving * sum(map(least_cost, day.jobs[site]))
        flight[site] = 2 * int(degree[site]) - climbs[site] + flying * work + fare
    total = sum(climbs) - 2 * sum(degree[1:].tolist())
    surcharges: dict[int, dict[int, int]] = defaultdict(dict)
    ends = listed(entry(certificate, "ends"), "the ends")
    within(len(ends), _MOST_ENDS, "penalised legs")
    for leg in ends:
        one, other = wholes(listed(leg, "a leg", 4)[:2], "a leg's ends", 1, day.sites - 1).tolist()
        at_one, at_other = wholes(leg[2:], "a leg's penalties", 0, _LARGEST).tolist()
        surcharges[one][other] = surcharges[other][one] = at_one + at_other
        flight[one] += at_one
        flight[other] += at_other
        total -= at_one + at_other

    table, surcharges_home = (day.costs.legs, 0) if day.priced else (day.times, day.surcharges)

    def legs_at(site: int) -> np.ndarray:
        there = driving * table[site] + shift[site] - shift
        back = driving * table[:, site] + shift - shift[site]
        costs = np.minimum(there, back) + degree[site] + degree - abs(height[site] - height)
        costs[list(surcharges[site])] += np.array(list(surcharges[site].values()), np.int64)
        return costs

    # Each trip has a last leg, from a site of its own.
    home, idle = legs_at(0), 2 * int(degree[0])
    trips = day.trucks if day.rules.reloading is None else day.sites
    last_legs = np.sort((home + driving * surcharges_home)[1:])[:trips]
    total += sum(min(cost - idle, 0) for cost in last_legs.tolist())
    reach = np.minimum(home, [min(cost, _UNFLOWN) for cost in flight])
    left = np.arange(1, day.sites)
    while len(left):  # Prim's rule
        day.watch.look()
        site = int(left[reach[left].argmin()])
        total += int(reach[site])
        reach, left = np.minimum(reach, legs_at(site)), left[left != site]
    most = day.costs.cutoff if day.priced else day.trucks * (day.tour_limit + day.spare)
    room = driving * most + flying * day.drones * day.flight_limit
    require(total > room, "the cheapest tree fits the room that the vehicles have")
