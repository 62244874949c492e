"""Joining ways from the depot to ways home, across an arc."""

import math
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.routes.graph import CLASSES, Graph, arrival, mask_after, penalty_of
from pdsc.solver.bounds.routes.labels import NOTHING, Labels
from pdsc_heuristics.jit import Record, Records, helper, kernel, subroutine, wide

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
        ways = cls(
            settled,
            labels.open_triples,
            np.empty(len(settled), np.int64),
            np.empty(len(settled), np.int64),
            np.zeros(math.prod(shape) + 2, np.int64),
            np.empty(shape, np.int64),
            np.empty(shape, np.int64),
            width,
            per_load,
        )
        rank(ways, np.argsort(settled["profit"]))
        return ways


@helper
def cell_of(ways: Ways, label: Record) -> int:
    _, grades, moments = ways.peak.shape
    return (
        label.site * grades + int(label.load * ways.per_load)
    ) * moments + label.time // ways.width


@kernel
def rank(ways: Ways, by_profit: Ints) -> None:
    """A counting sort of labels that come with the worst first."""
    first, (sites, grades, moments) = ways.first, ways.peak.shape
    for index in range(len(by_profit)):
        first[cell_of(ways, ways.labels[index])] += 1
    for cell in range(1, len(first)):
        first[cell] += first[cell - 1]
    for index in by_profit:
        cell = cell_of(ways, ways.labels[index])
        first[cell] -= 1
        ways.ranked[first[cell]], ways.profit[first[cell]] = index, ways.labels[index].profit
    for site in range(sites):
        for grade in range(grades):
            best = NOTHING
            for moment in range(moments):
                cell = (site * grades + grade) * moments + moment
                if first[cell] < first[cell + 1]:
                    best = max(best, ways.profit[first[cell]])
                lighter = ways.peak[site, grade - 1, moment] if grade else NOTHING
                ways.own_peak[site, grade, moment] = best
                ways.peak[site, grade, moment] = max(best, lighter)


class Joins(NamedTuple):
    """The best route for each slot, if it earns more than the slot's profit did at first."""

    slot: Ints  # per arc
    profit: Ints
    parts: Ints  # [slot]: the way out, the arc and the way home
    soonest: Ints  # per arc, where every arc is tried: the least clock behind it on such a route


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


@helper
def join_across(
    graph: Graph, out: Ways, home: Ways, index: int, arc: int, half: int, joins: Joins
) -> None:
    label, head, slot = out.labels[index], graph.head[arc], joins.slot[arc]
    time = arrival(graph, label, arc)
    if time < 0 or (time <= half and head) or time >= joins.soonest[arc]:
        return
    profit = label.profit + graph.gain[arc] - graph.prizes[head]
    left, load = graph.limit - time, graph.capacity - (0 if graph.reloads[arc] else label.load)
    floor = joins.profit[slot] - profit
    if most_to_come(home, head, left, load) <= floor:
        return
    room = left, load, mask_after(graph, wide(label.site), wide(label.mask), head)
    way, added = best_way_home(graph, home, head, room, out.open_triples[index], floor)
    if way >= 0 and half < 0:
        joins.soonest[arc] = time
    elif way >= 0:
        joins.profit[slot] = profit + added
        joins.parts[slot, 0], joins.parts[slot, 1], joins.parts[slot, 2] = index, arc, way


@kernel
def join(graph: Graph, out: Ways, home: Ways, half: int, joins: Joins) -> None:
    """Each route has one arc on which it passes `half` or gets home. Join across that arc.

    With a `half` below 0 every arc is tried, for the soonest route that passes.
    """
    sites, grades, moments = out.peak.shape
    for cell in range(sites * grades * moments):
        if out.first[cell] == out.first[cell + 1]:
            continue
        site, begins = cell // (grades * moments), cell % moments * out.width
        least_load = max(int(cell // moments % grades / out.per_load) - 1, 0)
        for kind in range(CLASSES):
            for arc in range(
                graph.first[CLASSES * site + kind], graph.first[CLASSES * site + kind + 1]
            ):
                if begins > graph.last[arc]:
                    break
                head, time = graph.head[arc], max(begins + graph.time[arc], graph.opens[arc])
                if (head and time + out.width <= half) or time >= joins.soonest[arc]:
                    continue
                load = graph.capacity - (0 if graph.reloads[arc] else least_load)
                ahead = most_to_come(home, head, graph.limit - time, load)
                ahead += graph.gain[arc] - graph.prizes[head]
                for place in range(out.first[cell], out.first[cell + 1]):
                    if out.profit[place] + ahead <= joins.profit[joins.slot[arc]]:
                        break
                    if not out.labels[out.ranked[place]].needless >> kind & 1:
                        join_across(graph, out, home, out.ranked[place], arc, half, joins)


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
