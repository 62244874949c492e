"""The steps that wait to become labels. A *step* is a parent and an arc, in one number.

They wait in buckets of time, unsorted. Only those of the present bucket are put in order.
"""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc_heuristics.jit import Record, Records, helper, record, record_type

HEAP_ENTRY = record_type([("time", np.int64), ("profit", np.int64), ("step", np.int64)])
BLOCK = 64  # places. The first links to the last step of the bucket's block before


class Waiting(NamedTuple):
    blocks: Ints
    last_step: Ints  # per bucket, a place in the blocks, or 0
    heap: Records
    count: Record

    @classmethod
    def empty(cls, blocks: Ints, heap: Records, buckets: int) -> "Waiting":
        count = record(in_heap=np.int64, blocks=np.int64, free_block=np.int64)
        count.blocks = 1
        return cls(blocks, np.zeros(buckets, np.int64), heap, count)


@helper
def has_room(waiting: Waiting, blocks: int) -> bool:
    """For so many more blocks, and for one more step in the heap."""
    fits = (waiting.count.blocks + blocks) * BLOCK <= len(waiting.blocks)
    return fits and waiting.count.in_heap + 2 < len(waiting.heap)


@helper
def new_block(waiting: Waiting) -> int:
    """Its first place. Free blocks are linked by theirs."""
    count = waiting.count
    if count.free_block:
        block = count.free_block
        count.free_block = waiting.blocks[block]
        return block
    count.blocks += 1
    return (count.blocks - 1) * BLOCK


@helper
def put_in_bucket(waiting: Waiting, bucket: int, step: int) -> None:
    last = waiting.last_step[bucket]
    place = last + 1
    if not last or not place % BLOCK:
        block = new_block(waiting)
        waiting.blocks[block], place = last, block + 1
    waiting.blocks[place], waiting.last_step[bucket] = step, place


@helper
def take_from_bucket(waiting: Waiting, bucket: int) -> int:
    blocks, place = waiting.blocks, waiting.last_step[bucket]
    waiting.last_step[bucket] = place - 1
    if place % BLOCK == 1:
        block = place - 1
        waiting.last_step[bucket] = blocks[block]
        blocks[block], waiting.count.free_block = waiting.count.free_block, block
    return blocks[place]


@helper
def precedes(one: Record, other: Record) -> bool:
    return one.time < other.time or (one.time == other.time and one.profit > other.profit)


@helper
def push(waiting: Waiting, time: int, profit: int, step: int) -> None:
    heap, place = waiting.heap, waiting.count.in_heap
    waiting.count.in_heap += 1
    new = heap[len(heap) - 1]
    new.time, new.profit, new.step = time, profit, step
    while place and precedes(new, heap[(place - 1) >> 1]):
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = new


@helper
def pop(waiting: Waiting) -> int:
    """The earliest step in the heap, and of those the best."""
    waiting.count.in_heap -= 1
    heap, last, place = waiting.heap, waiting.count.in_heap, 0
    step = heap[0].step
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += precedes(heap[child + 1], heap[child])
        if not precedes(heap[child], heap[last]):
            break
        heap[place], place = heap[child], child
    heap[place] = heap[last]
    return step
