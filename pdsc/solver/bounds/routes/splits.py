"""The legs that the route LP's point drives, and the splits that they offer."""

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.solver.bounds.relaxation import Choice, Split, fractional
from pdsc.solver.bounds.routes.limits import LEGS, TRIPS, RouteLimits, flight_splits
from pdsc.solver.bounds.routes.master import RouteMaster

_FLIGHTS_TRIED, _LEGS_TRIED = 8, 12
_PROBE_PIVOTS = 40


def leg_uses(master: RouteMaster, directed: bool) -> Floats:
    stops, uses = master.support()
    legs = np.zeros(master.problem.times.shape)
    np.add.at(legs, (stops[:, :-1], stops[:, 1:]), uses[:, None])
    legs[0, 0] = 0
    return legs if directed else np.triu(legs + legs.T)


def candidates(master: RouteMaster, directed: bool) -> list[Split]:
    """The likeliest first."""
    legs = leg_uses(master, directed)
    trips = legs[0].sum() / (1 if directed else 2)
    if 0.1 < trips % 1 < 0.9:  # no other split does as much
        return [Split(Choice(TRIPS, 0, 0), trips)]
    flights = flight_splits(master.flown, master.room.work.weights[0])[:_FLIGHTS_TRIED]
    doubt = np.abs(legs - np.rint(legs)) * fractional(legs)
    score = doubt**2 * (master.problem.times + 1.0)
    doubtful = [
        divmod(int(cell), len(legs)) for cell in np.argsort(-score, axis=None)[:_LEGS_TRIED]
    ]
    by_legs = [Split(Choice(LEGS, *leg), legs[leg]) for leg in doubtful if doubt[leg]]
    return flights or by_legs


def whole_leg_split(master: RouteMaster, directed: bool, limits: RouteLimits) -> Split | None:
    """Whole legs may still form no plan, where routes share their trips or come back to a site."""
    legs = leg_uses(master, directed)
    forced = {(*row.source[1:3], -row.most) for row in limits.splits if row.sign < 0}
    for origin, destination in np.argwhere(legs > 0.5).tolist():
        uses = round(float(legs[origin, destination]))
        if (origin, destination, uses) not in forced:
            return Split(Choice(LEGS, origin, destination), uses - 0.25)
    return None


def probe(
    master: RouteMaster, directed: bool, halves: tuple[RouteLimits, RouteLimits], split: Split
) -> tuple[float, float]:
    """With the routes at hand. A leg is forced by leaving out the routes that shun it."""
    (_, origin, destination), stops = split.choice, master.stops
    flights, allowed, ends = master.flights, master.allowed, []
    if origin == destination:
        trials = [(half.flights, allowed) for half in halves]
    else:
        ways = [(origin, destination)] + [(destination, origin)] * (not directed)
        uses = np.any([(stops[:, :-1] == a) & (stops[:, 1:] == b) for a, b in ways], axis=(0, 2))
        touches = np.isin(stops, [end for end in (origin, destination) if end]).any(axis=1)
        trials = [(flights, allowed & ~uses), (flights, allowed & ~(touches & ~uses))]
    for trial in trials:
        master.limit(*trial)
        ends.append(master.lp.estimate(_PROBE_PIVOTS))
    master.limit(flights, allowed)
    return ends[0], ends[1]
