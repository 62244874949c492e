"""Taking a plan apart around a random site."""

from pdsc_heuristics.data import Formations, Network, Rules
from pdsc_heuristics.jit import Record, helper, subroutine
from pdsc_heuristics.rng import below, uniform
from pdsc_heuristics.state import State
from pdsc_heuristics.tours import FLOWN, UNSERVED, touch, unlink
from pdsc_heuristics.trips import unload

LONGEST_STRING = 12
MOST_REMOVED = 20
MOST_LIFTED = 6
# Under rules, room must be made in several trips at once.
SAME_TRIP_RATE = 0.15  # of iterations that take several strings from one trip
SPLIT_RATE = 0.4  # of strings whose middle stays


@helper
def remove_site(rules: Rules | None, state: State, site: int) -> None:
    tours, run = state.tours, state.run
    if tours.nodes[site].tour == FLOWN:
        run.work -= state.site_work[site]
        touch(tours, site).tour = UNSERVED
    else:
        unlink(tours, site)
        if rules is not None:
            unload(rules, tours, site)
    state.removed[run.removed] = site
    run.removed += 1


@subroutine
def remove_string(rules: Rules | None, state: State, rng: Record, site: int, length: int) -> None:
    """Remove up to `length` stops of one trip around the site, or the site alone if it is flown."""
    nodes, sites = state.tours.nodes, len(state.site_work)
    if nodes[site].tour < 0:
        if nodes[site].tour == FLOWN:
            remove_site(rules, state, site)
        return
    staying = first_staying = 0
    if rules is not None and uniform(rng) < SPLIT_RATE:
        staying, first_staying = 1 + below(rng, LONGEST_STRING), 1 + below(rng, length)
    for _ in range(below(rng, length + staying)):
        if nodes[site].previous < sites:
            site = nodes[site].previous
    for index in range(length + staying):
        if site < sites:
            following = nodes[site].next
            if not first_staying <= index < first_staying + staying:
                remove_site(rules, state, site)
            site = following


@helper
def ruin_around(
    network: Network, rules: Rules | None, state: State, rng: Record, centre: int
) -> None:
    """Remove strings and flown sites near `centre`, and a few from anywhere."""
    nodes, sites = state.tours.nodes, len(state.site_work)
    quota, longest = 1 + below(rng, MOST_REMOVED), 1 + below(rng, LONGEST_STRING)
    once = rules is not None and uniform(rng) > SAME_TRIP_RATE
    for rank in range(-1, network.neighbours.shape[1]):
        site = centre if rank < 0 else network.neighbours[centre, rank]
        if once and rank >= 0 and nodes[site].tour >= 0 and nodes[nodes[site].trip].touched:
            continue
        remove_string(rules, state, rng, site, 1 + below(rng, longest))
        if state.run.removed >= quota:
            break
    # A second place lets the vehicles trade: one takes more here, and less there.
    elsewhere = below(rng, 4) if len(state.schedule.front) else 0
    if rules is not None and not elsewhere:
        elsewhere = below(rng, 2)
    for _ in range(elsewhere):
        site = 1 + below(rng, sites - 1)
        if nodes[site].tour == FLOWN or below(rng, 2):
            remove_string(rules, state, rng, site, 1 + below(rng, 3))


@helper
def lift_missions(
    formations: Formations, rules: Rules | None, state: State, rng: Record, centre: int
) -> tuple[int, int]:
    """Choose a gap in the mission list. A site with no other job leaves the drones with it."""
    schedule, missions = state.schedule, state.schedule.count.kept
    lifted, lo = below(rng, MOST_LIFTED + 1), below(rng, missions + 1)
    if rules is not None and rules.timed:  # where the centre's window is
        opens, closes = rules.opens[centre], min(rules.closes[centre], state.run.drone_aim)
        moment, lo = opens + uniform(rng) * (closes - opens), 0
        while lo + lifted < missions and schedule.kept_start[lo + lifted] < moment:
            lo += 1
    hi = min(lo + lifted, missions)
    for index in range(lo, hi):
        site = formations.site[schedule.kept[index]]
        alone = formations.first_job[site + 1] - formations.first_job[site] == 1
        if alone and state.tours.nodes[site].tour == FLOWN:
            remove_site(rules, state, site)
    return lo, hi
