"""The trips of a tour, and their loads. A trip may be overloaded, at a price."""

from pdsc_heuristics.data import Rules
from pdsc_heuristics.jit import helper, subroutine
from pdsc_heuristics.tours import UNSERVED, Tours, insert_after, touch, unlink


@helper
def added_overload(rules: Rules, load: int, added: int) -> int:
    return max(load + added - rules.capacity, 0) - max(load - rules.capacity, 0)


@helper
def add_load(rules: Rules, tours: Tours, trip: int, load: int) -> None:
    opener = touch(tours, trip)
    tours.count.overload += added_overload(rules, opener.load, load)
    opener.load += load


@helper
def trip_end(tours: Tours, node: int) -> int:
    """The next depot node."""
    node = tours.nodes[node].next
    while node < len(tours.times):
        node = tours.nodes[node].next
    return node


@subroutine
def add_reload(tours: Tours, anchor: int) -> int:
    """Open a trip behind the anchor, and return it. `recount` must follow, on both sides."""
    count = tours.count
    while tours.nodes[count.reload].tour != UNSERVED:
        count.reload += 1
        if count.reload == len(tours.nodes):
            count.reload = tours.first_reload
    insert_after(tours, anchor, count.reload)
    opener = tours.nodes[count.reload]
    opener.trip, opener.load = count.reload, 0
    return count.reload


@subroutine
def recount(rules: Rules, tours: Tours, trip: int) -> None:
    """After any change to a trip: tell its sites whose they are, and drop it if there are none."""
    nodes, opener = tours.nodes, tours.nodes[trip]
    if opener.tour == UNSERVED:
        return
    while opener.next >= tours.first_reload:  # it takes over the next trip
        add_load(rules, tours, opener.next, -nodes[opener.next].load)
        unlink(tours, opener.next)
    load, site = 0, opener.next
    while site < len(tours.times):
        if nodes[site].trip != trip:
            touch(tours, site).trip = trip
        load, site = load + rules.load[site], nodes[site].next
    add_load(rules, tours, trip, load - opener.load)
    if trip >= tours.first_reload and opener.next == opener.tour:
        unlink(tours, trip)


@helper
def unload(rules: Rules, tours: Tours, site: int) -> None:
    """For a site that has just left its trip."""
    trip = tours.nodes[site].trip
    add_load(rules, tours, trip, -rules.load[site])
    if tours.nodes[trip].next >= len(tours.times):
        recount(rules, tours, trip)


@helper
def load_up(rules: Rules, tours: Tours, site: int, own_trip: bool) -> None:
    """For a site that has just joined a tour. A trip of its own needs it to be first or last."""
    node = tours.nodes[site]
    node.trip = trip = tours.nodes[node.previous].trip
    add_load(rules, tours, trip, rules.load[site])
    if own_trip:
        recount(rules, tours, add_reload(tours, site if node.previous == trip else node.previous))
        recount(rules, tours, trip)
