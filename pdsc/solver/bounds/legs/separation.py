"""Choosing the cuts that a fractional plan gets."""

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.capacity import broken_capacity_cuts
from pdsc.solver.bounds.legs.cuts import Legs
from pdsc.solver.bounds.legs.halving import broken_halved_cuts
from pdsc.solver.bounds.legs.master import Master
from pdsc.solver.bounds.legs.subtours import broken_subtour_cuts
from pdsc.solver.bounds.legs.support import Support

_VIOLATION = 0.004
_REMEMBERED = 1500  # cuts that have left the LP, and are tried again


def separate(master: Master, values: Floats) -> Ints:
    """The numbers of broken cuts that are not in the LP, the most telling first."""
    layers, found = values.reshape(master.layers, -1), []
    uses = list(layers[: master.groups])
    if master.groups > 1 and master.problem.has_loads:
        loops = master.legs.origin == master.legs.destination
        uses.append(np.where(loops, layers[-1], sum(uses)))
    for group, used in enumerate(uses):
        in_use = used > 1e-9
        found += _separate_group(master, group, master.legs.some(in_use), used[in_use])
    return np.array(found, np.int64)


def _separate_group(master: Master, group: int, legs: Legs, values: Floats) -> list[int]:
    table, support = master.table, Support.of(group, master.trips, legs, values)
    problem, most, own = master.problem, 30 + len(support.absent) // 3, group < master.groups

    count = len(table.cuts)
    waiting = (table.group[:count] == group) & (table.last_used[:count] > 0)
    waiting[master.numbers[master.numbers >= 0]] = False
    remembered = np.flatnonzero(waiting)
    remembered = remembered[np.argsort(-table.last_used[remembered])[:_REMEMBERED]]
    cuts = broken_subtour_cuts(support, problem.times) if own else []
    if problem.rules and problem.has_loads:
        loaded = broken_capacity_cuts(problem.rules, *support[2:], most)
        cuts += [support.capacity_cut(cut, either_side=own) for cut in loaded]
    found = _broken(
        master, np.array([*remembered, *map(table.number, cuts)], np.int64), legs, values
    )
    if len(found) < most // 4 and own:
        in_lp = [table.cuts[number] for number in master.numbers.tolist() if number >= 0]
        teeth = [cut for cut in in_lp if cut.group == group and not (cut.halved or cut.capacity)]
        halved = [table.number(cut) for cut in broken_halved_cuts(support, teeth, most // 2)]
        found = _broken(master, np.array([*found, *halved], np.int64), legs, values)
    return found[:most]


def _broken(master: Master, numbers: Ints, legs: Legs, values: Floats) -> list[int]:
    numbers = np.setdiff1d(numbers, master.numbers)
    coefficients = master.table.coefficients(numbers, legs)
    violation = dot(coefficients, values) - master.table.most[numbers]
    broken = np.flatnonzero(violation > _VIOLATION)
    size = np.count_nonzero(coefficients[broken], axis=1)
    return numbers[broken[np.argsort(-violation[broken] / np.sqrt(1 + size))]].tolist()
