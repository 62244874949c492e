"""The most profitable route that meets the target. It earns its sites' prizes and legs' bonuses."""

from typing import NamedTuple

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.routes.labels import LABEL, Graph, Joins, Labels, grow, join
from pdsc.solver.bounds.routes.memory import Memory
from pdsc.solver.reduction.problem import Problem
from pdsc_heuristics.jit import record

MOST_LABELS = 600_000
_BUCKETS = 200


class Prices(NamedTuple):
    prizes: Floats
    bonus: Floats


class Priced(NamedTuple):
    profit: float  # of the best route that was found, or the floor
    most: float  # no tour earns more
    routes: list[Ints]


class Pricer:
    def __init__(self, problem: Problem, target: int, usable: Bools, memory: Memory) -> None:
        self.problem, self.usable, self.memory = problem, usable, memory
        self.limit = problem.tour_limit(target)
        self.work = 0  # the labels of the last pricing
        unit = max(int(np.gcd.reduce(problem.times[usable], initial=0)), 1)
        self.width = unit * (self.limit // (unit * _BUCKETS) + 1)
        self.coarse = self.width == unit  # a bucket for each moment
        self._graphs = [self._graph(backwards) for backwards in (False, True)]
        self._stores = [np.empty((2, MOST_LABELS), LABEL) for _ in range(2)]

    def best_routes(self, prices: Prices, floor: float, greedy: bool, most: int) -> Priced:
        """Routes that earn more than `floor`. With too many labels, the bound is a crude one."""
        graph, half = self.graph(prices, backwards=False), self.limit // 2
        out = self.labels(graph, half, greedy)
        home = out
        if out and not self.problem.reversible:
            home = self.labels(self.graph(prices, True), self.limit - half, greedy, store=1)
        if not out or not home:
            return self.best_routes(prices, floor, True, most)
        joins = Joins(np.full(len(self.usable), floor), *np.zeros((2, len(self.usable)), np.int64))
        join(graph, out, home, prices.prizes, half, joins)
        self.work = out.count.settled
        best = np.argsort(-joins.profit)[:most]
        best = best[joins.profit[best] > floor]
        ways = zip(_ways(out, joins.way_out[best]), _ways(home, joins.way_home[best]), strict=True)
        routes = [np.append(there[there > 0][::-1], back[back > 0]) for there, back in ways]
        profit = float(joins.profit.max())
        return Priced(profit, self._crude_bound(prices) if greedy else profit, routes)

    def graph(self, prices: Prices, backwards: bool) -> Graph:
        tail, graph = self._graphs[backwards]
        bonus = prices.bonus[graph.head, tail] if backwards else prices.bonus[tail, graph.head]
        return graph._replace(gain=prices.prizes[graph.head] + bonus)

    def labels(
        self, graph: Graph, until: int, greedy: bool, store: int = 0, needed: Floats | None = None
    ) -> Labels | None:
        """None if they are too many. They last until the same store is used again."""
        shape = len(self.usable), self.limit // self.width + 2
        count = record(settled=np.int64, waiting=np.int64, room=np.int64)
        count.room = MOST_LABELS
        labels = Labels(
            self._stores[store][0],
            np.empty(MOST_LABELS, np.int64),
            np.empty(MOST_LABELS),
            np.full(shape, -1),
            np.full(shape, -np.inf) if needed is None else needed,
            np.full(self.memory.offset[-1], -np.inf),
            self._stores[store][1],
            count,
        )
        if grow(graph, labels, until, greedy):
            return labels
        return labels if greedy else None

    def _graph(self, backwards: bool) -> tuple[Ints, Graph]:
        problem, memory = self.problem, self.memory
        tail, head = np.nonzero(self.usable.T if backwards else self.usable)
        related = memory.related[tail, head]
        head = head[np.lexsort((~related, tail))]
        first = np.searchsorted(tail, np.arange(problem.sites + 1))
        earliest, latest = problem.from_depot, problem.latest(self.limit)
        if backwards:
            earliest, latest = self.limit - latest, self.limit - earliest
        return tail, Graph(
            first,
            first[:-1] + np.bincount(tail[related], minlength=problem.sites),
            head,
            problem.times[head, tail] if backwards else problem.times[tail, head],
            np.zeros(0),
            earliest,
            latest,
            memory.members,
            memory.bit,
            memory.offset,
            self.limit,
            self.width,
        )

    def _crude_bound(self, prices: Prices) -> float:
        """A tour enters each site at most once, so it earns no more than a knapsack of them."""
        gain = np.where(self.usable, prices.prizes + prices.bonus, 0).max(axis=0, initial=0)
        time = np.where(self.usable, self.problem.times, self.limit).min(axis=0) + 0.0
        order = np.argsort(-gain / np.maximum(time, 1e-9))
        room = self.limit - np.cumsum(time[order]) + time[order]
        share = np.where(time[order] > 0, room / np.maximum(time[order], 1), 1).clip(0, 1)
        return float((gain[order] * share).sum())


def peaks(labels: Labels) -> Floats:
    """Per site and bucket, the best profit of a label that is no later."""
    return np.where(labels.last >= 0, labels.peak[labels.last.clip(0)], -np.inf)


def _ways(labels: Labels, ends: Ints) -> Ints:
    return trace(labels.settled["site"], labels.settled["parent"], ends)


def trace(site: np.ndarray, parent: np.ndarray, ends: Ints) -> Ints:
    """For each label, a row with its sites from the last to the first, and then zeros."""
    columns = [site[ends]]
    while (ends := parent[ends]).any():
        columns.append(site[ends])
    return np.column_stack(columns).astype(np.int64)
