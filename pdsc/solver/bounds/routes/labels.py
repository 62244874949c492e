"""Growing ng-routes from the depot in the order of their true times, and joining them in pairs.

A label is a route so far. It is dropped if one at its site is no later, earns no less, and has
part of its mask. Buckets of time only index the labels: no time is rounded.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc_heuristics.jit import Record, Records, helper, kernel, wide

LABEL = np.dtype(
    [
        ("key", np.float64),  # the time, less a fraction that puts higher profits first
        ("profit", np.float64),
        ("time", np.int64),
        ("parent", np.int32),
        ("site", np.int16),
        ("mask", np.int16),
    ],
    align=True,
)
_TYPICAL_PROFIT = 2.0**33


class Graph(NamedTuple):
    """The legs in one direction of travel. Backwards, times count from the end of the day."""

    first: Ints  # the legs from v are first[v]:first[v + 1]
    related_end: Ints  # those on which the mask has a bearing come first, and end here
    head: Ints
    time: Ints
    gain: Floats  # with the prize at the head
    earliest: Ints  # per site
    latest: Ints
    members: Ints  # these three are the memory's
    bit: np.ndarray
    offset: Ints
    limit: int
    width: int  # of a bucket


class Labels(NamedTuple):
    """Label 0 is the depot."""

    settled: Records
    earlier: Ints  # per label, the one before it at its site, or -1
    peak: Floats  # per label, the best profit at its site so far
    last: Ints  # [site, bucket]: the last label in or before the bucket, or -1
    needed: Floats  # [site, bucket]: what a label must earn more than
    best: Floats  # per site and mask
    heap: Records
    count: Record


class Joins(NamedTuple):
    """Per site, the best route that is joined there."""

    profit: Floats
    way_out: Ints
    way_home: Ints


@helper
def push(labels: Labels, time: int, profit: float, site: int, mask: int, parent: int) -> None:
    heap, place = labels.heap, labels.count.waiting
    key = time - 0.4 * profit / (abs(profit) + _TYPICAL_PROFIT)
    labels.count.waiting += 1
    while place and heap[(place - 1) >> 1].key > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    entry = heap[place]
    entry.key, entry.profit, entry.time = key, profit, time
    entry.parent, entry.site, entry.mask = parent, site, mask


@helper
def pop(labels: Labels, index: int) -> None:
    """Move the earliest waiting label to this place among the settled ones."""
    heap, size, place = labels.heap, labels.count.waiting - 1, 0
    labels.settled[index], labels.count.waiting = heap[0], size
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[size].key:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[size]


@helper
def is_dominated(best: Floats, start: int, mask: int, profit: float) -> bool:
    subset = mask
    while best[start + subset] < profit:
        if not subset:
            return False
        subset = (subset - 1) & mask
    return True


@helper
def mask_after(graph: Graph, site: int, mask: int, head: int) -> int:
    after, place = wide(graph.bit[site, head]), 0
    while mask >> place:
        if mask >> place & 1:
            after |= graph.bit[graph.members[site, place], head]
        place += 1
    return after


@helper
def legs_end(graph: Graph, labels: Labels, index: int) -> int:
    """Far sites forget the mask, so only the best label so far needs to go there."""
    label = labels.settled[index]
    is_best = label.profit >= labels.peak[index]
    return graph.first[label.site + 1] if is_best else graph.related_end[label.site]


@helper
def extend(graph: Graph, labels: Labels, index: int, until: int, greedy: bool) -> None:
    label = labels.settled[index]
    site, mask, per_tick = wide(label.site), wide(label.mask), 1 / graph.width
    for leg in range(graph.first[site], legs_end(graph, labels, index)):
        head, profit = graph.head[leg], label.profit + graph.gain[leg]
        time = max(label.time + graph.time[leg], graph.earliest[head])
        if time > min(until, graph.latest[head]) or not head or mask & graph.bit[head, site]:
            continue
        bucket = int((time + 0.5) * per_tick)
        if profit <= labels.needed[head, bucket]:
            continue
        after = mask_after(graph, site, mask, head)
        if profit > labels.best[graph.offset[head] + after]:
            push(labels, time, profit, head, after, index)
            if greedy or not after:  # it will dominate whatever comes later and earns less
                for later in range(bucket + (bucket * graph.width < time), labels.needed.shape[1]):
                    if labels.needed[head, later] >= profit:
                        break
                    labels.needed[head, later] = profit


@kernel
def grow(graph: Graph, labels: Labels, until: int, greedy: bool) -> bool:
    """Settle the labels up to a time. Return False if they are too many.

    A greedy pass keeps one label per site and bucket, whatever its mask.
    """
    count, buckets = labels.count, labels.last.shape[1]
    count.settled = count.waiting = 0
    push(labels, wide(0), 0.0, wide(0), wide(0), wide(0))
    while count.waiting:
        if max(count.settled, count.waiting) + len(graph.first) >= count.room:
            return False
        index = count.settled
        pop(labels, index)
        label = labels.settled[index]
        site, bucket = wide(label.site), label.time // graph.width
        earlier = labels.last[site, buckets - 1]
        peak = labels.peak[earlier] if earlier >= 0 else -np.inf
        if greedy and (label.profit <= peak or labels.last[site, bucket] >= 0):
            continue
        if not is_dominated(labels.best, graph.offset[site], wide(label.mask), label.profit):
            labels.best[graph.offset[site] + label.mask] = label.profit
            labels.earlier[index], labels.peak[index] = earlier, max(peak, label.profit)
            labels.last[site, bucket] = labels.last[site, buckets - 1] = index
            count.settled += 1
            extend(graph, labels, index, until, greedy)
    for site in range(len(labels.last)):
        for bucket in range(1, buckets):
            labels.last[site, bucket] = max(
                labels.last[site, bucket], labels.last[site, bucket - 1]
            )
    return True


@helper
def best_way_home(home: Labels, index: int, time: int, mask: int, floor: float) -> int:
    """Of a label and the earlier ones at its site, the best that fits and passes the floor."""
    best = -1
    while index >= 0 and home.peak[index] > floor:
        label = home.settled[index]
        if label.profit > floor and label.time <= time and not label.mask & mask:
            best, floor = index, label.profit
        index = home.earlier[index]
    return best


@kernel
def join(graph: Graph, out: Labels, home: Labels, prizes: Floats, half: int, joins: Joins) -> None:
    """Each route has one leg on which it passes half time or gets home. Join across that leg."""
    per_tick = 1 / graph.width
    for index in range(out.count.settled):
        label = out.settled[index]
        site, mask = wide(label.site), wide(label.mask)
        for leg in range(graph.first[site], legs_end(graph, out, index)):
            head = graph.head[leg]
            time = max(label.time + graph.time[leg], graph.earliest[head])
            if (time <= half and head) or time > graph.latest[head] or mask & graph.bit[head, site]:
                continue
            left, place = graph.limit - time, head if head else site
            profit = label.profit + graph.gain[leg] - prizes[head]
            other = home.last[head, int((left + 0.5) * per_tick)]
            if other >= 0 and profit + home.peak[other] > joins.profit[place]:
                after = mask_after(graph, site, mask, head)
                other = best_way_home(home, other, left, after, joins.profit[place] - profit)
                if other >= 0:
                    joins.profit[place] = profit + home.settled[other].profit
                    joins.way_out[place], joins.way_home[place] = index, other
