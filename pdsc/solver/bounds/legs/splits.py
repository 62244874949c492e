"""Which fractional variables of the leg LP are worth a split."""

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.legs.master import LegMaster
from pdsc.solver.bounds.relaxation import fractional

_MOST_CANDIDATES = 40
_MOST_PROBED_SITES = 80  # with several groups; on more sites, probes cost more than they tell


def candidates(master: LegMaster, values: Floats, limits: np.ndarray, work: Floats) -> Ints:
    """The likeliest first. `work` is each site's share of the drones' time."""
    loose = np.flatnonzero(fractional(values))
    layer, leg = np.divmod(loose, len(master.legs.origin))
    origin, destination = master.legs.origin[leg], master.legs.destination[leg]
    doubt, loop = np.abs(values[loose] - np.rint(values[loose])), origin == destination
    if master.groups > 1 and loop.any():
        remote, shared = _contest(master, values, limits)
        score = (doubt * remote[origin] * (layer < master.groups))[loop]
        if master.problem.sites <= _MOST_PROBED_SITES:
            return loose[loop][np.argsort(-score)[:_MOST_CANDIDATES]]
        return loose[loop][[(score * (remote * (shared + 0.02))[origin[loop]]).argmax()]]
    length = master.problem.times[origin, destination] + 1.0
    sites = loose[loop][np.argsort(-(doubt * (work[origin] + 1e-9))[loop])]
    legs = loose[~loop][np.argsort(-(doubt**2 * np.sqrt(length))[~loop])]
    in_turn = np.argsort(np.append(np.arange(len(sites)), np.arange(len(legs)) + 0.5))
    return np.append(sites, legs)[in_turn[:_MOST_CANDIDATES]]


def _contest(master: LegMaster, values: Floats, limits: np.ndarray) -> tuple[Floats, Floats]:
    """Per site: how far it is from all that have their truck, and how much trucks share it."""
    loops = master.legs.origin == master.legs.destination
    served = (limits[1].reshape(master.layers, -1)[: master.groups, loops] == 0).any(axis=0)
    served[0] = True
    visits = 1 - values.reshape(master.layers, -1)[: master.groups, loops]
    shared = visits.sum(axis=0) - visits.max(axis=0)
    return master.problem.times[served].min(axis=0) + 1.0, shared
