"""Tours as rings of linked nodes, with an undo that costs only as much as the change.

Node v below the number of sites is site v. After the sites comes one depot node for each truck,
whose index also names the tour.
"""

from typing import Any, NamedTuple

import numpy as np

from pdsc_heuristics.data import Network
from pdsc_heuristics.jit import Ints, Record, Records, helper, record

FLOWN = -1
UNSERVED = -2

NODE = np.dtype(
    [
        ("next", np.int64),
        ("previous", np.int64),
        ("tour", np.int64),  # the tour's depot node, FLOWN or UNSERVED
        ("touched", np.int64),
        ("leg", np.int64),  # the time to the next node
        ("length", np.int64),  # of the whole tour; depot nodes only
    ],
    align=True,
)


class Tours(NamedTuple):
    times: Ints
    nodes: Records
    kept: Records  # the nodes as they were at the last commit
    touched: Ints
    count: Record


def link_tours(network: Network, trucks: int, tours: list[Ints]) -> Tours:
    """Return these tours as rings. Sites on none of them count as flown."""
    sites = len(network.times)
    nodes = np.zeros(sites + trucks, NODE)
    nodes["tour"] = FLOWN
    for truck in range(trucks):
        stops = tours[truck] if truck < len(tours) else np.zeros(0, np.int64)
        ring, places = np.append(stops, sites + truck), np.append(stops, 0)
        nodes["next"][ring] = np.roll(ring, -1)
        nodes["previous"][ring] = np.roll(ring, 1)
        nodes["tour"][ring] = sites + truck
        nodes["leg"][ring] = network.times[places, np.roll(places, -1)]
        nodes["length"][sites + truck] = nodes["leg"][ring].sum()
    touched = np.zeros(len(nodes), np.int64)
    return Tours(network.times, nodes, nodes.copy(), touched, record(touched=np.int64))


def list_tours(successors: Ints, sites: int) -> list[Ints]:
    following = successors.tolist()
    tours = []
    for depot in range(sites, len(following)):
        stops, node = [], following[depot]
        while node != depot:
            stops.append(node)
            node = following[node]
        tours.append(np.array(stops, np.int64))
    return tours


@helper
def drive(times: Ints, origin: int, destination: int) -> int:
    sites = len(times)
    return times[origin if origin < sites else 0, destination if destination < sites else 0]


@helper
def touch(tours: Any, node: int) -> Record:
    """Return a node that is about to change. This and `settle` also serve rings of trips."""
    if not tours.nodes[node].touched:
        tours.nodes[node].touched = 1
        tours.touched[tours.count.touched] = node
        tours.count.touched += 1
    return tours.nodes[node]


@helper
def settle(tours: Any, accept: bool) -> None:
    """Commit or undo every change since the last call."""
    for index in range(tours.count.touched):
        node = tours.touched[index]
        if accept:
            tours.nodes[node].touched = 0
            tours.kept[node] = tours.nodes[node]
        else:
            tours.nodes[node] = tours.kept[node]
    tours.count.touched = 0


@helper
def join(tours: Tours, origin: int, destination: int) -> None:
    """Replace the leg that leaves `origin`, and charge the difference to its tour."""
    node = touch(tours, origin)
    leg = drive(tours.times, origin, destination)
    touch(tours, node.tour).length += leg - node.leg
    node.next, node.leg = destination, leg
    touch(tours, destination).previous = origin


@helper
def unlink(tours: Tours, site: int) -> None:
    node = touch(tours, site)
    join(tours, node.previous, node.next)
    tours.nodes[node.tour].length -= node.leg


@helper
def insert_after(tours: Tours, anchor: int, site: int) -> None:
    node = touch(tours, site)
    node.tour, node.leg = tours.nodes[anchor].tour, 0
    join(tours, site, tours.nodes[anchor].next)
    join(tours, anchor, site)


@helper
def longest_tour(tours: Tours) -> int:
    longest = 0
    for depot in range(len(tours.times), len(tours.nodes)):
        longest = max(longest, tours.nodes[depot].length)
    return longest
