"""Taking a day apart around a random site, and around a moment of its window."""

from pdsc_heuristics.data import Formations, Rules
from pdsc_heuristics.day.state import DayState
from pdsc_heuristics.day.trips import take_out
from pdsc_heuristics.jit import Ints, Record, helper
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.ruin import LONGEST_STRING, MOST_LIFTED, MOST_REMOVED
from pdsc_heuristics.tours import FLOWN, UNSERVED, touch

SAME_TRIP_RATE = 0.15  # of iterations that take several strings from one trip
SPLIT_RATE = 0.4  # of strings whose middle stays


@helper
def remove(rules: Rules, state: DayState, site: int) -> None:
    if state.trips.nodes[site].tour >= 0:
        take_out(rules, state.trips, site)
    touch(state.trips, site).tour = UNSERVED
    state.removed[state.run.removed] = site
    state.run.removed += 1


@helper
def remove_around(rules: Rules, state: DayState, rng: Record, site: int, length: int) -> None:
    """Remove up to `length` stops of one trip, or the site alone if it is flown."""
    nodes, sites = state.trips.nodes, state.trips.sites
    driven = nodes[site].tour >= 0
    staying = 1 + below(rng, LONGEST_STRING) if driven and uniform(rng) < SPLIT_RATE else 0
    first_staying = 1 + below(rng, length)
    for _ in range(below(rng, length + staying) if driven else 0):
        if nodes[site].previous < sites:
            site = nodes[site].previous
    for index in range(length + staying if driven else 1):
        if site < sites:
            following = nodes[site].next
            if not first_staying <= index < first_staying + staying:
                remove(rules, state, site)
            site = following


@helper
def ruin_day(
    neighbours: Ints, formations: Formations, rules: Rules, state: DayState, rng: Record
) -> int:
    """Return where in the list of missions the gap is to be."""
    nodes, flights, sites = state.trips.nodes, state.flights, state.trips.sites
    centre, quota = 1 + below(rng, sites - 1), 1 + below(rng, MOST_REMOVED)
    longest, again = 1 + below(rng, LONGEST_STRING), uniform(rng) < SAME_TRIP_RATE
    for rank in range(-2, neighbours.shape[1]):
        # A second place lets the vehicles trade: one takes more here, and less there.
        site = (
            centre
            if rank == -2
            else neighbours[centre, rank]
            if rank >= 0
            else 1 + below(rng, sites - 1)
        )
        node = nodes[site]
        spared = node.tour >= 0 and nodes[node.trip].touched and not again
        if node.tour != UNSERVED and (below(rng, 4) == 0 if rank == -1 else not spared):
            remove_around(rules, state, rng, site, 1 + below(rng, 2 if rank == -1 else longest))
        if state.run.removed >= quota:
            break
    opens = rules.opens[centre]
    moment, gap = opens + uniform(rng) * (min(rules.closes[centre], state.run.aim) - opens), 0
    while gap < flights.count.kept and flights.start[flights.kept[gap]] < moment:
        gap += 1
    lifted = min(below(rng, MOST_LIFTED), gap)
    for index in range(gap - lifted, gap):
        if nodes[formations.site[flights.kept[index]]].tour == FLOWN:
            remove(rules, state, formations.site[flights.kept[index]])
    return gap
