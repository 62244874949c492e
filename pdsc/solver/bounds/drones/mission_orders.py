"""Whether a few missions can be packed by a target, by depth-first search over their orders.

Take any schedule, and list its missions by their starts. Launching them in that order, each with
the drones that are free first and once its window allows, starts none of them later. So trying
every order misses no schedule, even if no mission may start before the last one did.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.drones import copy, launch
from pdsc_heuristics.jit import Record, helper, kernel, record, wide

_MEMORY_CELLS = 2**22
_SHORT_ROOM = 63
SEARCHING, PACKED, IMPOSSIBLE = range(3)


class Orders(NamedTuple):
    """Jobs with the same formations are one kind. A move is a formation of a kind.

    Without windows, times are in the flights' common unit.
    """

    kind: Ints
    size: Ints
    time: Ints
    release: Ints  # the earliest and the latest start
    deadline: Ints
    extra: Ints  # what the move takes of the budget
    left: Ints  # per kind
    least_work: Ints
    digit: Ints  # the kind's place value in a number that spells out `left`
    free: Ints  # per depth
    move: Ints  # per depth, the move being tried
    failed: Ints  # states known to lead nowhere: the free times, the number for `left`, the budget
    run: Record


class OrderSearch:
    """For sites whose jobs all have a formation that is back by the target.

    With a `budget`, they may cost only so much more than their cheapest formations.
    """

    def __init__(
        self, problem: Problem, sites: Ints, target: int, budget: int | None = None
    ) -> None:
        formations, drones = problem.formations, problem.drones
        options, by_kind = defaultdict(list), defaultdict(list)
        step, shapes_of = problem.mission_shapes(target)
        extras = 0 * formations.time if budget is None else problem.extra_fares(target)
        shapes_of = np.column_stack([shapes_of, extras])
        for mission in np.flatnonzero(np.isin(formations.site, sites) & problem.in_time(target)):
            options[formations.job[mission]].append(mission)
        for missions in options.values():
            by_kind[tuple(map(tuple, shapes_of[missions].tolist()))].append(missions)
        kinds = sorted(by_kind, key=_urgency)
        self._jobs = [by_kind[shapes] for shapes in kinds]
        counts = [len(jobs) for jobs in self._jobs]
        self.can_search = math.prod(count + 1 for count in counts) < 2**62
        self.verdict = SEARCHING
        moves = [(kind, *shape) for kind, shapes in enumerate(kinds) for shape in shapes]
        columns = np.array(moves, np.int64).reshape(-1, 6).T.copy()
        run = record(target=np.int64, depth=np.int64, number=np.int64, budget=np.int64)
        digits = np.cumprod([1, *(count + 1 for count in counts)] if self.can_search else [1])
        run.target, run.number = formations.limit(target) // step, digits[-1]
        run.budget = budget or 0
        free = np.zeros((len(options) + 1, drones), np.int64)
        free[0] = problem.dispatch.drones_ready if problem.dispatch else 0
        self._orders = Orders._make(
            [
                *columns,
                np.array(counts, np.int64),
                np.array([_least_work(shapes) for shapes in kinds], np.int64),
                digits,
                free,
                np.full(len(options) + 1, -1),
                np.zeros((_MEMORY_CELLS // (drones + 2), drones + 2), np.int64),
                run,
            ]
        )

    def advance(self, steps: int) -> None:
        if self.can_search and self.verdict == SEARCHING:
            self.verdict = search_orders(self._orders, steps)

    @property
    def missions(self) -> Ints:
        """The order that was found."""
        kinds, unused = self._orders.kind, [iter(jobs) for jobs in self._jobs]
        first_move = np.searchsorted(kinds, kinds)
        moves = self._orders.move[:-1]
        return np.array([next(unused[kinds[m]])[m - first_move[m]] for m in moves], np.int64)


def _least_work(shapes: tuple[tuple[int, ...], ...]) -> int:
    return min(size * time for size, time, *_ in shapes)


def _urgency(shapes: tuple[tuple[int, ...], ...]) -> tuple[int, int]:
    return max(time + deadline for _, time, _, deadline, _ in shapes), -_least_work(shapes)


@helper
def memory_row(orders: Orders, free: Ints) -> int:
    code = np.uint64(orders.run.number)
    for time in free:
        code = (code ^ np.uint64(time)) * np.uint64(0x9E3779B97F4A7C15)
    return wide(code >> np.uint64(20)) % len(orders.failed)


@helper
def is_hopeless(orders: Orders, free: Ints) -> bool:
    """Whether the work that is left exceeds the time that can still be used, or failed before.

    The bits of `sums` are the times that one drone could fill with the jobs that are left.
    """
    work, shortest, sums, before, stranded = 0, orders.run.target, 1, 1, False
    for move in range(len(orders.kind)):
        kind, time = orders.kind[move], orders.time[move]
        if not move or kind != orders.kind[move - 1]:
            if stranded:  # no formation of the last kind can start in time
                return True
            work, before = work + orders.left[kind] * orders.least_work[kind], sums
            stranded = orders.left[kind] > 0
        stranded &= free[orders.size[move] - 1] > orders.deadline[move]
        if orders.left[kind]:
            shortest = min(shortest, time)
            for _ in range(orders.left[kind] if time < _SHORT_ROOM else 0):
                sums |= (sums if orders.left[kind] > 1 else before) << time
    for time in free:
        room = orders.run.target - time
        while 0 < room < _SHORT_ROOM and not sums >> room & 1:
            room -= 1
        work -= room if room >= shortest else 0
    if work > 0 or stranded:
        return True
    known = orders.failed[memory_row(orders, free)]
    same = known[len(free)] == orders.run.number and known[len(free) + 1] >= orders.run.budget
    for drone in range(len(free)):
        same &= known[drone] == free[drone]
    return same


@helper
def was_tried_in_turn(orders: Orders, move: int, start: int) -> bool:
    """Two missions that start together did no worse in the other order, which has failed."""
    depth = orders.run.depth - 1
    if depth < 0 or move >= orders.move[depth]:
        return False
    last = orders.move[depth]
    return orders.time[last] > 0 and orders.free[depth, orders.size[last] - 1] == start


@helper
def take(orders: Orders, move: int, count: int) -> None:
    orders.left[orders.kind[move]] -= count
    orders.run.number -= count * orders.digit[orders.kind[move]]
    orders.run.budget -= count * orders.extra[move]
    orders.run.depth += count


@kernel
def search_orders(orders: Orders, steps: int) -> int:
    run, drones = orders.run, orders.free.shape[1]
    for _ in range(steps):
        if run.depth == len(orders.move) - 1:
            return PACKED
        free = orders.free[run.depth]
        move = orders.move[run.depth] = orders.move[run.depth] + 1
        if move == len(orders.kind):
            if run.depth == 0:
                return IMPOSSIBLE
            known = orders.failed[memory_row(orders, free)]
            copy(free, known, drones)
            known[drones], known[drones + 1], orders.move[run.depth] = run.number, run.budget, -1
            take(orders, orders.move[run.depth - 1], -1)
            continue
        start = max(free[orders.size[move] - 1], orders.release[move])
        fits = orders.left[orders.kind[move]] and start <= orders.deadline[move]
        if fits and orders.extra[move] <= run.budget and not was_tried_in_turn(orders, move, start):
            after = orders.free[run.depth + 1]
            for drone in range(drones):
                after[drone] = max(free[drone], start)
            launch(after, orders.size[move], orders.time[move])
            take(orders, move, 1)
            if is_hopeless(orders, after):
                take(orders, move, -1)
    return SEARCHING
