"""The sum of a draft's fares. Only the nodes that have changed are looked at again."""

from pdsc_heuristics.data import Fares
from pdsc_heuristics.jit import Ints, Record, helper, subroutine
from pdsc_heuristics.schedule import Schedule
from pdsc_heuristics.tours import FLOWN, Tours


@helper
def fare(fares: Fares, tours: Tours, origin: int, destination: int) -> int:
    sites = len(fares.legs)
    place = origin if origin < sites else 0
    reloading = fares.reloading[place] if destination >= tours.first_reload else 0
    return fares.legs[place, destination if destination < sites else 0] + reloading


@helper
def added_fare(fares: Fares, tours: Tours, anchor: int, site: int, own_trip: bool) -> int:
    following, reload = tours.nodes[anchor].next, tours.first_reload
    there, back = fare(fares, tours, anchor, site), fare(fares, tours, site, following)
    if own_trip and anchor == tours.nodes[anchor].tour:
        back = fare(fares, tours, site, reload) + fares.legs[0, following]
    elif own_trip:
        there = fare(fares, tours, anchor, reload) + fares.legs[0, site]
    return there + back - fare(fares, tours, anchor, following)


@helper
def own_fare(fares: Fares, tours: Tours, pooled: Ints, index: int, node: Record) -> int:
    """Of the leg that leaves a node, or of its flights while the drones are a pool."""
    if node.tour >= 0:
        return fare(fares, tours, index, node.next)
    return pooled[index] if node.tour == FLOWN else 0


@subroutine
def kept_fare(fares: Fares, tours: Tours, pooled: Ints) -> int:
    total = 0
    for index in range(len(tours.kept)):
        total += own_fare(fares, tours, pooled, index, tours.kept[index])
    return total


@subroutine
def changed_fare(fares: Fares, tours: Tours, pooled: Ints) -> int:
    change = 0
    for place in range(tours.count.touched):
        index = tours.touched[place]
        change += own_fare(fares, tours, pooled, index, tours.nodes[index])
        change -= own_fare(fares, tours, pooled, index, tours.kept[index])
    return change


@helper
def scheduled_fare(schedule: Schedule) -> int:
    total = 0
    for index in range(schedule.count.head):
        total += schedule.fares[schedule.head[index]]
    for index in range(schedule.count.tail):
        total += schedule.fares[schedule.tail[index]]
    return total
