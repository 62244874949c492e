"""Moves that keep long stretches of a tour whole, which reinserting site by site cannot do."""

import numpy as np

from pdsc_heuristics.data import Network, Rules
from pdsc_heuristics.fares import fare
from pdsc_heuristics.jit import Record, helper, subroutine
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.state import State, truck_end
from pdsc_heuristics.tours import Tours, drive, join, touch
from pdsc_heuristics.trips import add_reload, recount, trip_end
from pdsc_heuristics.windows import alone, before_leaving, joined, onward

TWO_OPT_NEIGHBOURS = 8
REWIRE_NEIGHBOURS = 12
LONGEST_SWAP = 50
TRIP_TRADE_RATE = 0.25  # of the moves between trips


@helper
def trip_of(rules: Rules | None, tours: Tours, node: int) -> int:
    if rules is not None and tours.nodes[node].tour >= 0:
        return tours.nodes[node].trip
    return tours.nodes[node].tour


@subroutine
def reverse_after(tours: Tours, before: int, last: int) -> None:
    """Reverse the stretch that starts behind `before` and ends at `last`."""
    nodes = tours.nodes
    node, following = nodes[before].next, nodes[last].next
    while True:
        ahead = nodes[node].next
        join(tours, node, following)
        if node == last:
            break
        following, node = node, ahead
    join(tours, before, last)


@helper
def reversal_pays(rules: Rules | None, state: State, before: int, last: int) -> bool:
    """One-way times or windows can make the stretch itself worse."""
    tours, nodes, truck = state.tours, state.tours.nodes, state.tours.nodes[before].tour
    end, lateness = truck_end(rules, state, truck)
    if rules is not None:
        head = before_leaving(rules, tours, state.segments, before)
    detour, origin, stop = -nodes[before].leg, before, last
    while stop != before:
        leg = drive(tours, origin, stop)
        detour += leg - nodes[stop].leg
        if rules is not None and rules.timed:
            head = joined(head, leg, alone(rules, stop))
            if head.lateness > lateness:
                return False
        origin, stop = stop, nodes[stop].previous
    leg = drive(tours, origin, nodes[last].next)
    if rules is not None and rules.timed:
        tour = joined(head, leg, onward(state.segments, nodes[last].next))
        no_later = tour.lateness <= lateness and tour.earliest + tour.span <= end
        return no_later and detour + leg < 0
    return detour + leg < 0


@subroutine
def reversal_costs_more(state: State, before: int, last: int) -> bool:
    fares, tours, nodes = state.fares, state.tours, state.tours.nodes
    change, origin, stop = -fare(fares, tours, before, nodes[before].next), before, last
    while stop != before:
        change += fare(fares, tours, origin, stop) - fare(fares, tours, stop, nodes[stop].next)
        origin, stop = stop, nodes[stop].previous
    return change + fare(fares, tours, origin, nodes[last].next) > 0


@helper
def two_opt(network: Network, rules: Rules | None, state: State, one: int, other: int) -> bool:
    """Cross the legs that leave two nodes of a trip, if that shortens it."""
    tours, nodes = state.tours, state.tours.nodes
    a, b = nodes[one].next, nodes[other].next
    if drive(tours, one, other) + drive(tours, a, b) >= nodes[one].leg + nodes[other].leg:
        return False
    if rules is None:
        while a != other and b != one:  # either half of the ring will do: find the shorter
            a, b = nodes[a].next, nodes[b].next
        before, last = (one, other) if a == other else (other, one)
    else:
        while a != other and a < len(tours.times):
            a = nodes[a].next
        before, last = (one, other) if a < len(tours.times) else (other, one)
    pays = (rules is None and network.symmetric) or reversal_pays(rules, state, before, last)
    pays = pays and not (state.run.priced and reversal_costs_more(state, before, last))
    if pays:
        reverse_after(tours, before, last)
    return pays


@helper
def untangle_site(network: Network, rules: Rules | None, state: State, site: int) -> None:
    tours, nodes = state.tours, state.tours.nodes
    before = nodes[site].previous
    for rank in range(min(TWO_OPT_NEIGHBOURS, network.neighbours.shape[1])):
        near = network.neighbours[site, rank]
        if tours.times[site, near] >= max(nodes[site].leg, nodes[before].leg):
            return
        if trip_of(rules, tours, near) == trip_of(rules, tours, site):
            for one, other in ((site, near), (before, nodes[near].previous)):
                if two_opt(network, rules, state, one, other):
                    return


@helper
def untangle(network: Network, rules: Rules | None, state: State) -> None:
    """Try 2-opt at every site that has a new neighbour on its tour."""
    tours = state.tours
    for index in range(tours.count.touched):
        site = tours.touched[index]
        now, old = tours.nodes[site], tours.kept[site]
        same = (now.next == old.next and now.previous == old.previous) or (
            now.next == old.previous and now.previous == old.next
        )
        if site < len(tours.times) and now.tour >= 0 and not same:
            untangle_site(network, rules, state, site)


@helper
def swap_stretches(rules: Rules | None, tours: Tours, rng: Record, site: int, near: int) -> None:
    """Or-opt of any length: move a stretch that starts at `near` to just behind `site`."""
    nodes = tours.nodes
    before, last = nodes[near].previous, near
    if before == site:
        return
    best, least = near, np.inf
    behind = nodes[site].next
    for _ in range(1 + below(rng, LONGEST_SWAP)):
        following = nodes[last].next
        added = drive(tours, last, behind) + drive(tours, before, following)
        if added - nodes[last].leg < least:
            best, least = last, added - nodes[last].leg
        if following == site or (rules is not None and following >= len(tours.times)):
            break
        last = following
    join(tours, before, nodes[best].next)
    join(tours, best, behind)
    join(tours, site, near)


@subroutine
def hand_over(tours: Tours, first: int, until: int, anchor: int, end: int) -> None:
    """Put the nodes from `first` up to `until` between `anchor` and `end`, in place of theirs."""
    stop, tour = first, tours.nodes[anchor].tour
    while stop != until:
        node = touch(tours, stop)
        following = node.next
        touch(tours, node.tour).length -= node.leg
        node.tour, node.leg = tour, 0
        join(tours, anchor, stop)
        anchor, stop = stop, following
    join(tours, anchor, end)


@helper
def swap_tails(tours: Tours, one: int, end: int, other: int, other_end: int) -> None:
    """2-opt*: exchange what lies between each of two nodes and a later depot node."""
    behind = tours.nodes[one].next
    hand_over(tours, tours.nodes[other].next, other_end, one, end)
    hand_over(tours, behind, end, other, other_end)


@helper
def rewire_trips(rules: Rules, tours: Tours, rng: Record, site: int, near: int) -> None:
    """Swap the tails of two trips or tours. Or swap whole trips, or move one behind another."""
    nodes, one, other = tours.nodes, site, tours.nodes[near].previous
    trading = rules.reloads and uniform(rng) < TRIP_TRADE_RATE
    if trading:
        far = 1 + below(rng, len(tours.times) - 1)
        if nodes[far].tour < 0 or nodes[far].trip == nodes[site].trip:
            return
        one, other = nodes[site].trip, nodes[far].trip
        if below(rng, 2):
            other = add_reload(tours, nodes[trip_end(tours, far)].previous)
    end, other_end = trip_end(tours, one), trip_end(tours, other)
    if nodes[one].tour != nodes[other].tour and not trading and below(rng, 2):
        end, other_end = nodes[one].tour, nodes[other].tour
    trips = nodes[one].trip, nodes[other].trip
    swap_tails(tours, one, end, other, other_end)
    for trip in trips:
        recount(rules, tours, trip)


@helper
def rewire(network: Network, rules: Rules | None, tours: Tours, rng: Record, site: int) -> None:
    """Make a random close site follow `site`, whatever that costs."""
    nodes = tours.nodes
    near = network.neighbours[site, below(rng, min(REWIRE_NEIGHBOURS, network.neighbours.shape[1]))]
    if nodes[site].tour < 0 or nodes[near].tour < 0:
        return
    trip = trip_of(rules, tours, near)
    if trip == trip_of(rules, tours, site):
        swap_stretches(rules, tours, rng, site, near)
    elif rules is None:
        if network.symmetric and below(rng, 2):
            reverse_after(tours, trip, nodes[trip].previous)
        swap_tails(tours, site, nodes[site].tour, nodes[near].previous, trip)
    else:
        if not rules.timed and below(rng, 2):
            reverse_after(tours, trip, nodes[trip_end(tours, near)].previous)
        rewire_trips(rules, tours, rng, site, near)
