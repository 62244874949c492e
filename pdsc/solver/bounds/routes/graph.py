"""The priced arcs as the kernels see them, and what an arc does to a route so far."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc_heuristics.jit import Record, helper, wide

# The class of an arc has a bit for each thing that it makes a label forget.
FORGETS_LOAD, FORGETS_MASK, CLASSES = 1, 2, 4
MOST_WORDS = 4  # of triples
_DE_BRUIJN = 0x03F79D71B4CB0A89  # times a single bit, its top six bits tell which
BIT_PLACES = np.array([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])


class Triples(NamedTuple):
    """A bit for each. A route pays at every second visit to one, unless it forgot the first."""

    member: Ints  # [site, word]
    memory: Ints
    penalty: Ints  # [word, the bit's place]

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


@helper
def lowest_place(bits: int) -> int:
    """That of the lowest bit, in the order of BIT_PLACES."""
    return (bits & -bits) * _DE_BRUIJN >> 58 & 63


@helper
def penalty_of(triples: Triples, word: int, bits: int) -> int:
    total = 0
    while bits:
        total += triples.penalty[word, lowest_place(bits)]
        bits &= bits - 1
    return total


@helper
def mask_after(graph: Graph, site: int, mask: int, head: int) -> int:
    after = wide(graph.bit[site, head])
    while mask:
        after |= graph.bit[graph.members[site, lowest_place(mask)], head]
        mask &= mask - 1
    return after


@helper
def closed_mask(graph: Graph, label: Record) -> int:
    return graph.closed[label.site, int(label.time * graph.per_tick)]


@helper
def arrival(graph: Graph, label: Record, arc: int) -> int:
    """The clock at the arc's head, or -1 if the label may not go there."""
    head = graph.head[arc]
    time = max(label.time + graph.time[arc], graph.opens[arc])
    overloaded = label.load + graph.load[head] > graph.capacity and not graph.reloads[arc]
    if label.time > graph.last[arc] or overloaded or label.mask & graph.bit[head, label.site]:
        return -1
    return time
