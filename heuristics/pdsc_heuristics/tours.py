"""Tours as rings of linked nodes, with an undo that costs only as much as the change.

Node v below the number of sites is site v. After the sites comes one depot node for each truck,
whose index also names the tour, and then, where trucks may reload, a pool of nodes for that. Each
depot node opens a *trip*.
"""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Network, Rules
from pdsc_heuristics.jit import Ints, Record, Records, helper, record, record_type

FLOWN = -1
UNSERVED = -2
STAYING = -3

NODE = record_type(
    [
        ("next", np.int64),
        ("previous", np.int64),
        ("tour", np.int64),  # the truck's node, FLOWN, UNSERVED or STAYING
        ("touched", np.int64),
        ("leg", np.int64),  # the time to the next node
        ("length", np.int64),  # of a truck's legs
        ("trip", np.int64),  # the opener; this and the load are kept only under rules
        ("load", np.int64),  # of an opener's trip
    ]
)


class Tours(NamedTuple):
    times: Ints
    homeward: Ints  # [whether to reload, site]
    first_reload: int
    nodes: Records
    kept: Records  # the nodes as they were at the last commit
    touched: Ints
    stale: np.ndarray  # per truck's node, whether its timetable is out of date
    count: Record


def link_tours(network: Network, rules: Rules | None, trucks: int, tours: list[Ints]) -> Tours:
    """Return these tours as rings. Sites on none of them count as flown."""
    times, sites = network.times, len(network.times)
    homeward = np.array([times[:, 0], times[:, 0] + (rules.reloading if rules else 0)])
    first_reload = sites + trucks
    nodes = np.zeros(first_reload + (sites if rules and rules.reloads else 0), NODE)
    nodes["tour"][:sites], nodes["tour"][sites:] = FLOWN, UNSERVED
    # All tours in one row, each from its truck's node.
    lengths = np.array([1 + len(tour) for tour in tours] + [1] * (trucks - len(tours)))
    places = np.zeros(lengths.sum(), np.int64)
    ends = lengths.cumsum()
    starts, ahead = ends - lengths, np.arange(1, len(places) + 1)
    for start, tour in zip(starts + 1, tours, strict=False):
        places[start : start + len(tour)] = tour
    ahead[ends - 1], ring = starts, places.copy()
    ring[starts] = truck_nodes = np.arange(sites, first_reload)
    ring[ring == 0] = first_reload + np.arange(np.count_nonzero(ring == 0))
    following = ring[ahead]
    legs = np.where(following < first_reload, times[places, places[ahead]], homeward[1, places])
    nodes["next"][ring], nodes["previous"][following] = following, ring
    nodes["tour"][ring], nodes["leg"][ring] = truck_nodes.repeat(lengths), legs
    nodes["length"][truck_nodes] = np.add.reduceat(legs, starts)
    if rules:
        openers = np.flatnonzero(places == 0)
        nodes["trip"][ring] = ring[openers][np.cumsum(places == 0) - 1]
        nodes["load"][ring[openers]] = np.add.reduceat(rules.load[places], openers)

    count = record(touched=np.int64, overload=np.int64, kept_overload=np.int64, reload=np.int64)
    count.reload = first_reload
    if rules:
        count.overload = count.kept_overload = (nodes["load"] - rules.capacity).clip(0).sum()
    touched, stale = np.zeros(len(nodes), np.int64), np.ones(first_reload, bool)
    return Tours(times, homeward, first_reload, nodes, nodes.copy(), touched, stale, count)


def list_tours(successors: Ints, sites: int, trucks: int) -> list[Ints]:
    """Each truck's stops, with a 0 for each reload."""
    following, tours = successors.tolist(), []
    for truck in range(sites, sites + trucks):
        stops, node = [], following[truck]
        while node != truck:
            stops.append(node if node < sites else 0)
            node = following[node]
        tours.append(np.array(stops, np.int64))
    return tours


@helper
def drive(tours: Tours, origin: int, destination: int) -> int:
    sites = len(tours.times)
    place = origin if origin < sites else 0
    if destination < sites:
        return tours.times[place, destination]
    return tours.homeward[int(destination >= tours.first_reload), place]


@helper
def touch(tours: Tours, node: int) -> Record:
    """Return a node that is about to change."""
    if not tours.nodes[node].touched:
        tours.nodes[node].touched = 1
        tours.touched[tours.count.touched] = node
        tours.count.touched += 1
    return tours.nodes[node]


@helper
def settle(tours: Tours, accept: bool) -> None:
    """Commit or undo every change since the last call."""
    count = tours.count
    for index in range(count.touched):
        node = tours.touched[index]
        if accept:
            tours.nodes[node].touched = 0
            tours.kept[node] = tours.nodes[node]
        else:
            tours.nodes[node] = tours.kept[node]
            if len(tours.times) <= node < tours.first_reload:
                tours.stale[node] = True
    count.touched = 0
    count.overload = count.kept_overload = count.overload if accept else count.kept_overload


@helper
def join(tours: Tours, origin: int, destination: int) -> None:
    """Replace the leg that leaves `origin`, and charge the difference to its tour."""
    node = touch(tours, origin)
    leg = drive(tours, origin, destination)
    touch(tours, node.tour).length += leg - node.leg
    node.next, node.leg, tours.stale[node.tour] = destination, leg, True
    touch(tours, destination).previous = origin


@helper
def unlink(tours: Tours, stop: int) -> None:
    node = touch(tours, stop)
    join(tours, node.previous, node.next)
    tours.nodes[node.tour].length -= node.leg
    node.tour = UNSERVED


@helper
def insert_after(tours: Tours, anchor: int, stop: int) -> None:
    node = touch(tours, stop)
    node.tour, node.leg = tours.nodes[anchor].tour, 0
    join(tours, stop, tours.nodes[anchor].next)
    join(tours, anchor, stop)
