"""Growing ng-routes from the depot, in the order of their clocks.

A label is a route so far. It is needless beside an earlier one at its site that carries no more,
has part of its mask, and earns no less even after the triples that only it has open. Steps wait in
buckets, and only those that the settled labels do not beat are put in order. No time is rounded.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.routes.graph import (
    CLASSES,
    FORGETS_LOAD,
    FORGETS_MASK,
    Graph,
    arrival,
    closed_mask,
    mask_after,
    penalty_of,
)
from pdsc.solver.bounds.routes.waiting import (
    Waiting,
    has_room,
    pop,
    push,
    put_in_bucket,
    take_from_bucket,
)
from pdsc_heuristics.jit import (
    Record,
    Records,
    helper,
    kernel,
    record_type,
    subroutine,
    unsigned,
    wide,
)

LABEL = record_type(
    [
        ("profit", np.int64),
        ("mask", np.int32),
        ("load", np.int32),
        ("time", np.int64),
        ("parent", np.int32),
        ("arc", np.int32),
        ("site", np.int32),
        ("needless", np.int32),  # a bit for each class of arcs on which a rival does better
    ],
)

NOTHING = -(2**62)
ALL_LABELS, ONE_LABEL = 2**30, 1  # beams, in labels per site and bucket
GRADES = 16  # of loads
# Sets of classes have a bit for each. Whatever makes class 0 needless does so for the whole label.
_WHOLE_LABEL, _ALL_CLASSES = 0b0001, 0b1111
_FORGIVING = 0b1000_1100_1010_1111  # for each set of things to forget, the classes that forget all
_ARC_BITS, _LOAD_BITS = 24, 32  # the low bits of a step, and of a key


class Rivals(NamedTuple):
    """Per site, the labels that no later one beats. They are compared many at a time."""

    size: Ints
    label: Ints
    profit: Ints
    sure_profit: Ints  # after paying for every open triple
    key: Ints  # the mask, above the load


class Labels(NamedTuple):
    """Label 0 is the depot."""

    settled: Records
    open_triples: Ints  # [label, word]
    needed: Ints  # [site, bucket]: what a label must earn more than
    width: int  # of a bucket
    beaten: Ints  # [grade of the load before it, site]: the same, by what is settled already
    rivals: Rivals
    admitted: Ints  # per site, in the present bucket
    waiting: Waiting
    count: Record


@helper
def take_step(graph: Graph, labels: Labels, step: int, index: int) -> None:
    """Write the label that a parent and an arc make."""
    parent, arc = step >> _ARC_BITS, step & ((1 << _ARC_BITS) - 1)
    old, new = labels.settled[parent], labels.settled[index]
    head, triples = graph.head[arc], graph.triples
    new.parent, new.arc, new.site = parent, arc, head
    new.profit = old.profit + graph.gain[arc]
    new.time = max(old.time + graph.time[arc], graph.opens[arc])
    new.load = graph.load[head] + (0 if graph.reloads[arc] else old.load)
    new.mask = mask_after(graph, wide(old.site), wide(old.mask), head) & ~closed_mask(graph, new)
    for word in range(len(triples.penalty)):
        remembered = labels.open_triples[parent, word] & triples.memory[head, word]
        new.profit -= penalty_of(triples, word, remembered & triples.member[head, word])
        labels.open_triples[index, word] = remembered ^ triples.member[head, word]


@helper
def stays_ahead(graph: Graph, labels: Labels, one: int, other: int, lead: int) -> bool:
    """Whether a lead covers the triples that only the one label has open."""
    for word in range(len(graph.triples.penalty)):
        alone = labels.open_triples[one, word] & ~labels.open_triples[other, word]
        lead -= penalty_of(graph.triples, word, alone)
        if lead < 0:
            return False
    return True


@helper
def forgiving_classes(rival: int, key: int) -> int:
    """The classes of arcs that forget whatever is worse about a rival's key."""
    load_bits = (1 << _LOAD_BITS) - 1
    remembers_more = (rival & ~key) >> _LOAD_BITS != 0
    carries_more = rival & load_bits > key & load_bits
    worse = FORGETS_MASK * remembers_more + FORGETS_LOAD * carries_more
    return _FORGIVING >> CLASSES * worse & _ALL_CLASSES


@helper
def needless_classes(graph: Graph, labels: Labels, index: int, known: int) -> int:
    """Add to the `known` ones. Triples are compared only where the profits leave a doubt."""
    label, rivals = labels.settled[index], labels.rivals
    site, profit = wide(label.site), label.profit
    key = (label.mask | closed_mask(graph, label)) << _LOAD_BITS | label.load
    profits, sure_profits, keys = rivals.profit[site], rivals.sure_profit[site], rivals.key[site]
    count, doubtful = unsigned(rivals.size[site]), 0
    for place in range(count):
        classes = forgiving_classes(keys[place], key)
        known |= classes if sure_profits[place] >= profit else 0
        doubtful |= classes if profits[place] >= profit else 0
    for place in range(count):
        if known & _WHOLE_LABEL or not doubtful & ~known:
            break
        lead = profits[place] - profit
        classes = forgiving_classes(keys[place], key) & ~known if lead >= 0 else 0
        if classes and stays_ahead(graph, labels, rivals.label[site, place], index, lead):
            known |= classes
    return known


@helper
def drop_beaten_rivals(graph: Graph, labels: Labels, index: int, key: int) -> None:
    """Whatever comes from now on is no earlier, so they are of no more use."""
    rivals, site = labels.rivals, wide(labels.settled[index].site)
    profits, sure_profits, keys = rivals.profit[site], rivals.sure_profit[site], rivals.key[site]
    profit, indices, count = labels.settled[index].profit, rivals.label[site], rivals.size[site]
    suspects = 0  # counted first, as that takes many at a time and there are mostly none
    for place in range(unsigned(count)):
        suspects += forgiving_classes(key, keys[place]) & (profits[place] <= profit)
    place = count
    while suspects:
        place -= 1
        if forgiving_classes(key, keys[place]) & (profits[place] <= profit):
            suspects -= 1
            if stays_ahead(graph, labels, index, indices[place], profit - profits[place]):
                count -= 1
                profits[place], sure_profits[place] = profits[count], sure_profits[count]
                keys[place], indices[place] = keys[count], indices[count]
    rivals.size[site] = count


@helper
def add_rival(graph: Graph, labels: Labels, index: int, beam: int) -> None:
    label, rivals = labels.settled[index], labels.rivals
    site, key = wide(label.site), wide(label.mask) << _LOAD_BITS | label.load
    drop_beaten_rivals(graph, labels, index, key)
    sure = label.profit
    for word in range(len(graph.triples.penalty)):
        sure -= penalty_of(graph.triples, word, labels.open_triples[index, word])
    place = min(rivals.size[site], rivals.key.shape[1] - 1)
    rivals.profit[site, place], rivals.sure_profit[site, place] = label.profit, sure
    rivals.key[site, place], rivals.label[site, place] = key, index
    rivals.size[site] = place + 1
    if not label.mask or beam == ONE_LABEL:  # it beats whatever carries more and earns less
        carried = label.load - graph.load[site]
        first_heavier = -(-carried * GRADES // (graph.capacity + 1))
        for grade in range(first_heavier, len(labels.beaten)):
            labels.beaten[grade, site] = max(labels.beaten[grade, site], sure)


@helper
def outbid(needed: Ints, bucket: int, profit: int) -> None:
    """A step that brings no mask, load or triple along beats all later ones that earn no more."""
    while bucket < len(needed) and needed[bucket] < profit:
        needed[bucket] = profit
        bucket += 1


@subroutine
def extend(graph: Graph, labels: Labels, index: int, until: int, beam: int) -> None:
    """Let the label's steps wait, unless their profits alone show them to be needless."""
    label, needed, per_tick = labels.settled[index], labels.needed, 1 / labels.width
    earned, grade = label.profit, label.load * GRADES // (graph.capacity + 1)
    burdens = FORGETS_MASK | FORGETS_LOAD * (label.load > 0)
    for kind in range(CLASSES):
        if label.needless >> kind & 1:
            continue
        place = CLASSES * label.site + kind
        beaten = labels.beaten[0 if kind & FORGETS_LOAD else grade]
        unburdens = kind & burdens == burdens and not len(graph.triples.penalty)
        for arc in range(unsigned(graph.first[place]), unsigned(graph.first[place + 1])):
            if label.time > graph.last[arc]:
                break
            head, profit = unsigned(graph.head[arc]), earned + graph.gain[arc]
            if profit <= beaten[head]:
                continue
            time = arrival(graph, label, wide(arc))
            if time < 0 or time > until or not head:
                continue
            bucket = int((time + 0.5) * per_tick)
            if profit <= needed[head, bucket]:
                continue
            put_in_bucket(labels.waiting, bucket, index << _ARC_BITS | wide(arc))
            if beam == ONE_LABEL:
                needed[head, bucket] = profit
            elif unburdens and not graph.bit[label.site, head]:
                first_later = bucket + (time > bucket * labels.width)
                outbid(needed[head], first_later, profit)


@kernel
def grow(graph: Graph, labels: Labels, until: int, beam: int) -> bool:
    """Settle the labels up to a time, at most `beam` per site and bucket. False if too many.

    A step is judged twice: when it leaves its bucket for the heap, and when its turn has come.
    """
    count, waiting = labels.count, labels.waiting
    extend(graph, labels, wide(0), until, beam)
    for bucket in range(len(waiting.last_step)):
        for site in range(len(labels.admitted)):
            labels.admitted[site] = 0
        while waiting.last_step[bucket] or waiting.count.in_heap:
            if count.settled + 1 >= count.room or not has_room(waiting, len(graph.first)):
                return False
            index, unsorted = count.settled, waiting.last_step[bucket] > 0
            step = take_from_bucket(waiting, bucket) if unsorted else pop(waiting)
            take_step(graph, labels, step, index)
            label = labels.settled[index]
            unasked = _ALL_CLASSES ^ _WHOLE_LABEL if unsorted else 0
            label.needless = needless_classes(graph, labels, index, unasked)
            if label.needless & _WHOLE_LABEL or labels.admitted[label.site] >= beam:
                continue
            if unsorted:  # a beam takes the best of its bucket, whatever their times
                push(waiting, label.time if beam == ALL_LABELS else 0, label.profit, step)
            else:
                labels.admitted[label.site] += 1
                count.settled += 1
                add_rival(graph, labels, index, beam)
                extend(graph, labels, index, until, beam)
    return True
