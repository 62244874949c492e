"""Choosing the cuts that a fractional plan gets."""

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.borders.flows import VIOLATION, weak_sets
from pdsc.solver.bounds.borders.separation import Borders
from pdsc.solver.bounds.legs.cuts import Cut, Legs
from pdsc.solver.bounds.legs.halving import broken_halved_cuts
from pdsc.solver.bounds.legs.master import LegMaster
from pdsc.solver.bounds.legs.passes import PassCut
from pdsc.solver.bounds.legs.support import Support

_VIOLATION = 0.004
_REMEMBERED = 1500  # cuts that have left the LP, and are tried again


def separate(master: LegMaster, borders: Borders, values: Floats) -> list[Cut | PassCut]:
    """Broken cuts that are not in the LP, the most telling first."""
    layers, found = values.reshape(master.layers, -1), []
    uses = list(layers[: master.groups])
    if master.groups > 1 and borders.need_several_trips:
        loops = master.legs.origin == master.legs.destination
        uses.append(np.where(loops, layers[-1], sum(uses)))
    for group, used in enumerate(uses):
        in_use = used > 1e-9
        found += _separate_group(master, borders, group, master.legs.some(in_use), used[in_use])
    return [*(master.table.cuts[number] for number in found), *_pass_cuts(master, values)]


def _pass_cuts(master: LegMaster, values: Floats) -> list[PassCut]:
    if master.groups > 1 or not master.passes.are_worth_cuts:
        return []
    loops = master.legs.origin == master.legs.destination
    driven = (values > 1e-9) & ~loops
    return master.passes.broken_cuts(master.legs.some(driven), values[driven], values[loops])


def _separate_group(
    master: LegMaster, borders: Borders, group: int, legs: Legs, values: Floats
) -> list[int]:
    table, support = master.table, Support.of(group, master.trips, legs, values)
    most, own = 30 + len(support.absent) // 3, group < master.groups

    count, in_lp = len(table.cuts), master.cuts_in_play
    waiting = (table.group[:count] == group) & (table.last_used[:count] > 0)
    waiting[in_lp] = False
    remembered = np.flatnonzero(waiting)
    remembered = remembered[np.argsort(-table.last_used[remembered])[:_REMEMBERED]]
    cuts = _subtour_cuts(support, master.problem.times) if own else []
    crossed = borders.broken_cuts(support.traffic, most)
    cuts += [support.border_cut(cut, either_side=own) for cut in crossed]
    found = _broken(master, [*remembered, *map(table.number, cuts)], legs, values)
    if len(found) < most // 4 and own:
        known = (table.cuts[number] for number in in_lp.tolist())
        teeth = [cut for cut in known if cut.group == group and not (cut.halved or cut.border)]
        halved = broken_halved_cuts(support, teeth, most // 2)
        found = _broken(master, [*found, *map(table.number, halved)], legs, values)
    return found[:most]


def _subtour_cuts(support: Support, times: Ints) -> list[Cut]:
    """With those on two sites, which are many, and the sparsest.

    They say that a leg is used no more than either end is visited.
    """
    cuts = [support.subtour_cut(*weak) for weak in weak_sets(support.traffic, times)]
    one, other, absent = support.one, support.other, support.absent
    broken = support.use + np.maximum(absent[one], absent[other]) > 1 + VIOLATION
    for leg in np.flatnonzero(broken & (one > 0)):
        inside, ends = np.zeros(len(absent), bool), [one[leg], other[leg]]
        inside[ends] = True
        cuts.append(support.subtour_cut(inside, min(ends, key=absent.__getitem__)))
    return cuts


def _broken(master: LegMaster, tried: list[int], legs: Legs, values: Floats) -> list[int]:
    numbers = np.setdiff1d(np.array(tried, np.int64), master.numbers)
    coefficients = master.table.coefficients(numbers, legs)
    violation = dot(coefficients, values) - master.table.most[numbers]
    broken = np.flatnonzero(violation > _VIOLATION)
    size = np.count_nonzero(coefficients[broken], axis=1)
    return numbers[broken[np.argsort(-violation[broken] / np.sqrt(1 + size))]].tolist()
