"""Joining ways from the depot to ways home, across an arc."""

import math
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.routes.labels import (
    CLASSES,
    NOTHING,
    Graph,
    Labels,
    arrival,
    mask_after,
    penalty_of,
)
from pdsc_heuristics.jit import Records, helper, kernel, subroutine, wide

_TIME_CELLS, _LOAD_CELLS = 48, 12


class Ways(NamedTuple):
    """Settled labels, ranked by site, by cells of load and of time, and then the best first."""

    labels: Records
    open_triples: Ints
    ranked: Ints
    profit: Ints  # in the order of `ranked`
    first: Ints  # of each cell in turn
    own_peak: Ints  # [site, cell of load, cell of time]: the best profit up to that time
    peak: Ints  # and up to that load
    width: int
    per_load: float

    @classmethod
    def of(cls, labels: Labels, graph: Graph) -> "Ways":
        settled, sites = labels.settled[: labels.count.settled], len(labels.admitted)
        shape = sites, _LOAD_CELLS if graph.load.any() else 1, _TIME_CELLS
        width, per_load = graph.limit // _TIME_CELLS + 1, shape[1] / (graph.capacity + 1)
        cell = settled["site"] * shape[1] + (settled["load"] * per_load).astype(np.int64)
        cell = cell * _TIME_CELLS + settled["time"] // width
        ranked = np.lexsort((-settled["profit"], cell))
        first = np.append(0, np.cumsum(np.bincount(cell, minlength=math.prod(shape))))
        profit = np.append(settled["profit"][ranked], NOTHING)
        best = np.where(np.diff(first) > 0, profit[first[:-1]], NOTHING).reshape(shape)
        own_peak = np.maximum.accumulate(best, axis=2)
        peak = np.maximum.accumulate(own_peak, axis=1)
        return cls(
            settled, labels.open_triples, ranked, profit, first, own_peak, peak, width, per_load
        )


class Joins(NamedTuple):
    """The best route for each slot, if it earns more than the slot's profit did at first."""

    slot: Ints  # per arc
    profit: Ints
    parts: Ints  # [slot]: the way out, the arc and the way home


@subroutine
def best_way_home(
    graph: Graph, home: Ways, site: int, room: tuple[int, int, int], open_triples: Ints, floor: int
) -> tuple[int, int]:
    """The label that adds most beyond the floor, or -1, and what it adds.

    `room` has the time and the load that are left, and the mask that it must avoid.
    """
    (time, load, mask), best = room, -1
    _, grades, moments = home.peak.shape
    last = time // home.width
    for grade in range(int(load * home.per_load), -1, -1):
        if home.peak[site, grade, last] <= floor:
            break
        for moment in range(last, -1, -1):
            if home.own_peak[site, grade, moment] <= floor:
                break
            cell = (site * grades + grade) * moments + moment
            for rank in range(home.first[cell], home.first[cell + 1]):
                profit, index = home.profit[rank], home.ranked[rank]
                if profit <= floor:
                    break
                label = home.labels[index]
                if label.time <= time and label.load <= load and not label.mask & mask:
                    for word in range(len(graph.triples.penalty)):
                        both = open_triples[word] & home.open_triples[index, word]
                        profit -= penalty_of(graph.triples, word, both)
                    if profit > floor:
                        best, floor = index, profit
    return best, floor


@helper
def most_to_come(home: Ways, site: int, time: int, load: int) -> int:
    """At the most, within this time and load."""
    return home.peak[site, int(load * home.per_load), int((time + 0.5) / home.width)]


@kernel
def join(graph: Graph, out: Ways, home: Ways, half: int, joins: Joins) -> None:
    """Each route has one arc on which it passes `half` or gets home. Join across that arc.

    With a `half` below 0 every arc is tried, and the first route that passes will do.
    """
    for index in out.ranked:
        label = out.labels[index]
        for kind in range(CLASSES):
            place = CLASSES * label.site + kind
            end = graph.first[place if label.needless >> kind & 1 else place + 1]
            for arc in range(graph.first[place], end):
                head, time, slot = graph.head[arc], arrival(graph, label, arc), joins.slot[arc]
                if time < 0 or (time <= half and head):
                    continue
                profit = label.profit + graph.gain[arc] - graph.prizes[head]
                left = graph.limit - time
                load = graph.capacity - (0 if graph.reloads[arc] else label.load)
                if profit + most_to_come(home, head, left, load) <= joins.profit[slot]:
                    continue
                room = left, load, mask_after(graph, wide(label.site), wide(label.mask), head)
                floor = joins.profit[slot] - profit
                way, added = best_way_home(graph, home, head, room, out.open_triples[index], floor)
                if way >= 0:
                    joins.profit[slot] = profit + added if half >= 0 else -NOTHING
                    joins.parts[slot, 0] = index
                    joins.parts[slot, 1] = arc
                    joins.parts[slot, 2] = way


@helper
def spell_back(graph: Graph, labels: Records, index: int, stops: Ints, count: int) -> int:
    """Append a label's stops from the last to the first, as far as there is room."""
    while index and count + 4 < len(stops):
        stops[count] = labels[index].site
        count += 2 if graph.reloads[labels[index].arc] else 1
        index = labels[index].parent
    return len(stops) if index else count


@kernel
def spell(there: Graph, out: Records, back: Graph, home: Records, parts: Ints, stops: Ints) -> None:
    """Write each joined route into a row of zeros. One that is too long leaves a -1 in front."""
    for route in range(len(parts)):
        row = stops[route]
        count = spell_back(there, out, parts[route, 0], row, wide(1))
        for place in range(1, (count + 1) // 2 if count < len(row) else 0):
            row[place], row[count - place] = row[count - place], row[place]
        count += there.reloads[parts[route, 1]]
        if spell_back(back, home, parts[route, 2], row, count) >= len(row):
            row[0] = -1
