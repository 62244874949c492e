"""Tours as rings of trips, with their loads.

Node v below the number of sites is site v. Then comes a node for each truck, and a pool of nodes
that each open a trip. A truck's ring is its own node, and then each trip's opener and sites.
"""

from typing import NamedTuple

import numpy as np

from pdsc_heuristics.data import Rules
from pdsc_heuristics.jit import Ints, Record, Records, helper, record
from pdsc_heuristics.tours import FLOWN, UNSERVED, touch

NODE = np.dtype(
    [
        ("next", np.int64),
        ("previous", np.int64),
        ("tour", np.int64),  # the truck's node, FLOWN or UNSERVED
        ("trip", np.int64),  # the opener
        ("touched", np.int64),
        ("leg", np.int64),  # the time to the next node
        ("length", np.int64),  # of a truck's legs
        ("load", np.int64),  # of an opener's trip; for a truck, by how much its trips are over
    ],
    align=True,
)


class Trips(NamedTuple):
    nodes: Records
    kept: Records  # the nodes as they were at the last commit
    touched: Ints
    count: Record
    sites: int
    first_opener: int
    stale: np.ndarray  # per node of a truck, whether its times must be worked out again


def empty_trips(sites: int, trucks: int) -> Trips:
    nodes = np.zeros(2 * sites + trucks, NODE)
    own = np.arange(sites, sites + trucks)
    nodes["tour"] = UNSERVED
    nodes["tour"][0] = FLOWN
    nodes["next"][own] = nodes["previous"][own] = nodes["tour"][own] = own
    touched, stale = np.zeros(len(nodes), np.int64), np.ones(sites + trucks, bool)
    count = record(touched=np.int64, opener=np.int64)
    count.opener = sites + trucks
    return Trips(nodes, nodes.copy(), touched, count, sites, sites + trucks, stale)


def list_trips(successors: Ints, sites: int, trucks: int) -> list[Ints]:
    """Each truck's stops, with a 0 between two trips."""
    following, tours = successors.tolist(), []
    for truck in range(sites, sites + trucks):
        stops, node = [], following[truck]
        while node != truck:
            stops.append(node if node < sites else 0)
            node = following[node]
        tours.append(np.array(stops[1:], np.int64))
    return tours


@helper
def leg_between(rules: Rules, trips: Trips, origin: int, destination: int) -> int:
    if origin >= trips.sites:
        return rules.legs[0, destination] if destination < trips.sites else 0
    if destination >= trips.first_opener:
        return rules.reload_legs[origin]
    return rules.legs[origin, destination if destination < trips.sites else 0]


@helper
def link(rules: Rules, trips: Trips, origin: int, destination: int) -> None:
    node, leg = touch(trips, origin), leg_between(rules, trips, origin, destination)
    touch(trips, node.tour).length += leg - node.leg
    node.next, node.leg, trips.stale[node.tour] = destination, leg, True
    touch(trips, destination).previous = origin


@helper
def overload(rules: Rules, load: int, added: int) -> int:
    return max(load + added - rules.capacity, 0) - max(load - rules.capacity, 0)


@helper
def add_load(rules: Rules, trips: Trips, trip: int, load: int) -> None:
    opener = touch(trips, trip)
    touch(trips, opener.tour).load += overload(rules, opener.load, load)
    opener.load += load


@helper
def take_out(rules: Rules, trips: Trips, site: int) -> None:
    """With its opener, if the trip is then empty."""
    node = touch(trips, site)
    add_load(rules, trips, node.trip, -rules.load[site])
    before = node.previous
    trips.nodes[node.tour].length -= node.leg
    if before == node.trip and node.next >= trips.sites:
        opener = trips.nodes[before]
        trips.nodes[node.tour].length -= opener.leg
        before, opener.tour = opener.previous, UNSERVED
    link(rules, trips, before, node.next)


@helper
def put_in(rules: Rules, trips: Trips, anchor: int, site: int, new_trip: bool) -> None:
    """Behind the anchor. A new trip needs an anchor that ends a trip, or is a truck's node."""
    truck, following, trip = (
        trips.nodes[anchor].tour,
        trips.nodes[anchor].next,
        trips.nodes[anchor].trip,
    )
    if new_trip:
        count = trips.count
        while trips.nodes[count.opener].tour != UNSERVED:
            count.opener = (
                count.opener + 1 if count.opener + 1 < len(trips.nodes) else trips.first_opener
            )
        trip = count.opener
        opener = touch(trips, trip)
        opener.tour, opener.trip, opener.leg, opener.load = truck, trip, 0, 0
        link(rules, trips, anchor, trip)
        anchor = trip
    node = touch(trips, site)
    node.tour, node.trip, node.leg = truck, trip, 0
    link(rules, trips, site, following)
    link(rules, trips, anchor, site)
    add_load(rules, trips, trip, rules.load[site])
