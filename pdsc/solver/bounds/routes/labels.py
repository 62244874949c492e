"""Growing ng-routes from the depot, in the order of their clocks.

A label is a route so far. It is needless beside an earlier one at its site that carries no more,
has part of its mask, and earns no less even after the triples that only it has open. Steps wait in
buckets, and only those that the settled labels do not beat are put in order. No time is rounded.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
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
WAITING = record_type([("time", np.int64), ("profit", np.int64), ("step", np.int64)])

# The class of an arc has a bit for each thing that it makes a label forget.
FORGETS_LOAD, FORGETS_MASK, CLASSES = 1, 2, 4
_FORGIVING = 0b1000_1100_1010_1111  # for each set of those, the classes that forget them all
NOTHING = -(2**62)
ALL_LABELS, ONE_LABEL = 2**30, 1  # labels per site and bucket
DE_BRUIJN = 0x03F79D71B4CB0A89  # times a single bit, its top six bits tell which
BIT_PLACES = np.array([(DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])
MOST_WORDS = 4  # of triples
GRADES = 16  # of loads
BLOCK = 64  # steps, behind a link to the bucket's next block


class Triples(NamedTuple):
    """A bit for each. A route pays at every second visit to one, unless it forgot the first."""

    member: Ints  # [site, word]
    memory: Ints
    penalty: Ints  # [word, the bit's place by DE_BRUIJN]

    @classmethod
    def of(cls, marks: np.ndarray, penalties: Ints) -> "Triples":
        """Bit 0 of a triple's mark on a site makes that a member, and bit 1 part of its memory."""
        words = -(-len(penalties) // 64)
        flags = np.zeros((2, marks.shape[1], 64 * words), bool)
        flags[:, :, : len(penalties)] = marks.T & 1, marks.T & 2
        member, memory = np.packbits(flags, axis=2, bitorder="little").view("<i8")
        penalty, triple = np.zeros((words, 64), np.int64), np.arange(len(penalties))
        penalty[triple // 64, BIT_PLACES[triple % 64]] = penalties
        return cls(member, memory, penalty)


class Graph(NamedTuple):
    """The arcs in one direction of travel. Backwards, clocks count from the end of the day."""

    first: Ints  # the arcs of class c from v begin at first[CLASSES * v + c]
    head: Ints
    time: Ints
    opens: Ints  # the clock at its head is at least this
    last: Ints  # the latest clock at its tail; each class has the latest first
    reloads: np.ndarray
    gain: Ints  # with the prize at the head
    prizes: Ints
    load: Ints  # per site
    closed: Ints  # [site, cell of time]: the mask of the remembered sites that are out of reach
    per_tick: float  # in those cells
    capacity: int
    members: Ints  # these two are the memory's
    bit: np.ndarray
    triples: Triples
    limit: int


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
    blocks: Ints
    last_step: Ints  # per bucket, a place in the blocks, or 0
    heap: Records
    count: Record


@helper
def penalty_of(triples: Triples, word: int, bits: int) -> int:
    total = 0
    while bits:
        total += triples.penalty[word, (bits & -bits) * DE_BRUIJN >> 58 & 63]
        bits &= bits - 1
    return total


@helper
def mask_after(graph: Graph, site: int, mask: int, head: int) -> int:
    after = wide(graph.bit[site, head])
    while mask:
        lowest = (mask & -mask) * DE_BRUIJN >> 58 & 63
        after |= graph.bit[graph.members[site, lowest], head]
        mask &= mask - 1
    return after


@helper
def closed_mask(graph: Graph, label: Record) -> int:
    return graph.closed[label.site, int(label.time * graph.per_tick)]


@helper
def take_step(graph: Graph, labels: Labels, step: int, index: int) -> None:
    """Write the label that a parent and an arc make."""
    parent, arc, triples = step >> 24, step & 0xFFFFFF, graph.triples
    old, new, head = labels.settled[parent], labels.settled[index], graph.head[arc]
    new.parent, new.arc, new.site, new.profit = parent, arc, head, old.profit + graph.gain[arc]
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
    worse = FORGETS_MASK * ((rival & ~key) >> 32 != 0) + (rival & 0xFFFFFFFF > key & 0xFFFFFFFF)
    return _FORGIVING >> CLASSES * worse & 0b1111


@helper
def needless_classes(graph: Graph, labels: Labels, index: int, known: int) -> int:
    """Add to the `known` ones. With class 0 the whole label is needless."""
    label, rivals = labels.settled[index], labels.rivals
    site, profit = wide(label.site), label.profit
    key = (label.mask | closed_mask(graph, label)) << 32 | label.load
    profits, sure_profits, keys = rivals.profit[site], rivals.sure_profit[site], rivals.key[site]
    count, doubtful = unsigned(rivals.size[site]), 0
    for place in range(count):
        classes = forgiving_classes(keys[place], key)
        known |= classes if sure_profits[place] >= profit else 0
        doubtful |= classes if profits[place] >= profit else 0
    for place in range(count):
        if known & 1 or not doubtful & ~known:
            break
        lead = profits[place] - profit
        classes = forgiving_classes(keys[place], key) & ~known if lead >= 0 else 0
        if classes and stays_ahead(graph, labels, rivals.label[site, place], index, lead):
            known |= classes
    return known


@helper
def add_rival(graph: Graph, labels: Labels, index: int, beam: int) -> None:
    """Whatever comes from now on is no earlier, so the rivals that it beats are of no more use."""
    label, rivals = labels.settled[index], labels.rivals
    site, profit, key = wide(label.site), label.profit, wide(label.mask) << 32 | label.load
    profits, sure_profits, keys = rivals.profit[site], rivals.sure_profit[site], rivals.key[site]
    indices, count, left = rivals.label[site], rivals.size[site], 0
    for place in range(unsigned(count)):
        left += forgiving_classes(key, keys[place]) & 1 if profits[place] <= profit else 0
    other = count
    while left:
        other -= 1
        if forgiving_classes(key, keys[other]) & (profits[other] <= profit):
            left -= 1
            if stays_ahead(graph, labels, index, indices[other], profit - profits[other]):
                count -= 1
                profits[other], sure_profits[other] = profits[count], sure_profits[count]
                keys[other], indices[other] = keys[count], indices[count]
    sure, count = profit, min(count, len(keys) - 1)
    for word in range(len(graph.triples.penalty)):
        sure -= penalty_of(graph.triples, word, labels.open_triples[index, word])
    profits[count], sure_profits[count], keys[count], indices[count] = profit, sure, key, index
    rivals.size[site] = count + 1
    if not label.mask or beam == ONE_LABEL:  # it beats whatever carries more and earns less
        carried = label.load - graph.load[site]
        for grade in range(-(-carried * GRADES // (graph.capacity + 1)), len(labels.beaten)):
            labels.beaten[grade, site] = max(labels.beaten[grade, site], sure)


@helper
def push(labels: Labels, time: int, profit: int, step: int) -> None:
    heap, place = labels.heap, labels.count.waiting
    labels.count.waiting += 1
    new = heap[len(heap) - 1]
    new.time, new.profit, new.step = time, profit, step
    while place and precedes(new, heap[(place - 1) >> 1]):
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = new


@helper
def precedes(one: Record, other: Record) -> bool:
    return one.time < other.time or (one.time == other.time and one.profit > other.profit)


@helper
def pop(labels: Labels) -> int:
    """The earliest waiting step, and of those the best."""
    heap, size, place = labels.heap, labels.count.waiting - 1, 0
    step, labels.count.waiting = heap[0].step, size
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += precedes(heap[child + 1], heap[child])
        if not precedes(heap[child], heap[size]):
            break
        heap[place], place = heap[child], child
    heap[place] = heap[size]
    return step


@helper
def put_in_bucket(labels: Labels, bucket: int, step: int) -> None:
    blocks, count, place = labels.blocks, labels.count, labels.last_step[bucket] + 1
    if place == 1 or not place % BLOCK:
        block = count.free_block or count.blocks * BLOCK
        count.blocks += not count.free_block
        count.free_block = blocks[block] if count.free_block else 0
        blocks[block], place = place - 1, block + 1
    blocks[place], labels.last_step[bucket] = step, place


@helper
def take_from_bucket(labels: Labels, bucket: int) -> int:
    blocks, place = labels.blocks, labels.last_step[bucket]
    labels.last_step[bucket] = place - 1
    if place % BLOCK == 1:
        labels.last_step[bucket] = blocks[place - 1]
        blocks[place - 1], labels.count.free_block = labels.count.free_block, place - 1
    return blocks[place]


@helper
def arrival(graph: Graph, label: Record, arc: int) -> int:
    """The clock at the arc's head, or -1 if the label may not go there."""
    head = graph.head[arc]
    time = max(label.time + graph.time[arc], graph.opens[arc])
    overloaded = label.load + graph.load[head] > graph.capacity and not graph.reloads[arc]
    if label.time > graph.last[arc] or overloaded or label.mask & graph.bit[head, label.site]:
        return -1
    return time


@helper
def outbid(needed: Ints, bucket: int, profit: int) -> None:
    """A step that brings no mask, load or triple along beats all later ones that earn no more."""
    while bucket < len(needed) and needed[bucket] < profit:
        needed[bucket] = profit
        bucket += 1


@subroutine
def extend(graph: Graph, labels: Labels, index: int, until: int, beam: int) -> None:
    label, needed, per_tick = labels.settled[index], labels.needed, 1 / labels.width
    earned, grade = label.profit, label.load * GRADES // (graph.capacity + 1)
    unburdening = FORGETS_MASK | FORGETS_LOAD * (label.load > 0)
    unburdening |= CLASSES * (len(graph.triples.penalty) > 0)  # no arc forgets a triple
    for kind in range(CLASSES):
        place = CLASSES * label.site + kind
        beaten = labels.beaten[0 if kind & FORGETS_LOAD else grade]
        end = graph.first[place if label.needless >> kind & 1 else place + 1]
        for arc in range(unsigned(graph.first[place]), unsigned(end)):
            if label.time > graph.last[arc]:
                break
            head, profit = unsigned(graph.head[arc]), earned + graph.gain[arc]
            if profit <= beaten[head]:
                continue
            time = arrival(graph, label, wide(arc))
            if time < 0 or time > until or not head:
                continue
            bucket = int((time + 0.5) * per_tick)
            if profit > needed[head, bucket]:
                put_in_bucket(labels, bucket, index << 24 | wide(arc))
                if beam == ONE_LABEL:
                    needed[head, bucket] = profit
                elif kind & unburdening == unburdening and not graph.bit[label.site, head]:
                    outbid(needed[head], bucket + (time > bucket * labels.width), profit)


@kernel
def grow(graph: Graph, labels: Labels, until: int, beam: int) -> bool:
    """Settle the labels up to a time, at most `beam` per site and bucket. False if too many."""
    count, spare = labels.count, len(graph.first)
    extend(graph, labels, wide(0), until, beam)
    for bucket in range(len(labels.last_step)):
        for site in range(len(labels.admitted)):
            labels.admitted[site] = 0
        while labels.last_step[bucket] or count.waiting:
            full = count.settled + 1 >= count.room or count.waiting + 2 >= len(labels.heap)
            if full or (count.blocks + spare) * BLOCK > len(labels.blocks):
                return False
            index = count.settled
            label = labels.settled[count.settled]
            fresh = labels.last_step[bucket]
            step = take_from_bucket(labels, bucket) if fresh else pop(labels)
            take_step(graph, labels, step, index)
            known = 0b1110 if fresh else 0  # at first, ask only whether it is needless as a whole
            label.needless = needless_classes(graph, labels, index, known)
            if label.needless & 1 or labels.admitted[label.site] >= beam:
                continue
            if fresh:
                push(labels, label.time if beam == ALL_LABELS else 0, label.profit, step)
            else:
                labels.admitted[label.site] += 1
                count.settled += 1
                add_rival(graph, labels, index, beam)
                extend(graph, labels, index, until, beam)
    return True
