"""The trucks' windows. A truck that is late pays for it, and then goes on as if it were on time.

Each node knows its tour up to it and from it on, so that an insertion is judged in constant time.
"""

import numpy as np

from pdsc_heuristics.data import NEVER, Rules
from pdsc_heuristics.day.trips import Trips
from pdsc_heuristics.jit import Records, helper

TIMES = np.dtype(
    [
        ("done", np.int64),
        # Arriving at time a adds the lateness max(a - latest, 0), and the tour then ends at
        # max(min(a, latest) + rest, soonest_end).
        ("latest", np.int64),
        ("rest", np.int64),
        ("soonest_end", np.int64),
        ("end", np.int64),  # these two are a truck's
        ("lateness", np.int64),
    ],
    align=True,
)


@helper
def retime(rules: Rules, trips: Trips, times: Records, truck: int) -> None:
    nodes, own = trips.nodes, times[truck]
    now, own.lateness, node = nodes[truck].leg, 0, nodes[truck].next
    while node != truck:
        if node < trips.sites:
            own.lateness += max(now - rules.closes[node], 0)
            now = min(max(now, rules.opens[node]), rules.closes[node])
        times[node].done = now
        now, node = now + nodes[node].leg, nodes[node].next
    own.end, own.latest, node = now, NEVER, nodes[truck].previous
    latest, rest, soonest_end = NEVER, 0, 0
    while node != truck:
        place = node if node < trips.sites else 0
        opens, latest = rules.opens[place], latest - nodes[node].leg
        rest += nodes[node].leg - max(opens - latest, 0)
        latest = max(min(latest, rules.closes[place]) if place else latest, opens)
        soonest_end = max(soonest_end, opens + rest)
        times[node].latest, times[node].rest, times[node].soonest_end = latest, rest, soonest_end
        node = nodes[node].previous
    trips.stale[truck] = False


@helper
def after_insertion(
    rules: Rules, trips: Trips, times: Records, anchor: int, site: int, there: int, onward: int
) -> tuple[int, int]:
    """The tour's end and its added lateness, given the legs to and from the site."""
    left, following = times[anchor].done, times[trips.nodes[anchor].next]
    done = max(left + there, rules.opens[site])
    arrival, before = min(done, rules.closes[site]) + onward, left + trips.nodes[anchor].leg
    lateness = max(done - rules.closes[site], 0)
    lateness += max(arrival - following.latest, 0) - max(before - following.latest, 0)
    return max(min(arrival, following.latest) + following.rest, following.soonest_end), lateness
