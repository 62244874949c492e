"""Branch and bound on a relaxation: find a plan that meets the target, or prove that none does."""

import heapq
import itertools
from collections.abc import Generator

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.relaxation import Relaxation, Split
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft

_DIVE = 12  # nodes, depth first, for which the LP stays warm
_DIVING_SHARE = 0.15  # of the gap; a dive that climbs further no longer raises the bound


class Tree:
    """Each dive starts at the node with the lowest bound, which is the bound of the whole tree.

    A node that can be neither refuted nor split is set aside as *stuck*. It keeps its bound, so no
    proof can pass it by.
    """

    def __init__(self, context: Context, relaxation: Relaxation, fit: DroneFit) -> None:
        self._context, self._relaxation, self.fit = context, relaxation, fit
        self.root = Node(relaxation.root(), 0)
        self.nodes, self.proof = 0, TreeProof(relaxation.statement(), self.root)
        self._dive, self._dive_left = [self.root], _DIVE
        self._waiting: list[tuple[int, int, Node]] = []
        self._stuck: list[Node] = []
        self._order = itertools.count()

    @property
    def description(self) -> str:
        branched = f" with branching ({self.nodes} nodes)" if self.nodes > 1 else ""
        return self._relaxation.name + branched

    @property
    def bound(self) -> int:
        """Every target below this is refuted. Valid between nodes."""
        nearest = [node for _, _, node in self._waiting[:1]]
        bounds = [node.bound for node in (*self._dive, *self._stuck, *nearest)]
        return min(self._relaxation.target + 1, *bounds) if bounds else self._relaxation.target + 1

    @property
    def is_stuck(self) -> bool:
        """Whether only more patience with the drones' packing can help."""
        return len(self._stuck) > 2 or not (self._dive or self._waiting)

    def retry_stuck(self) -> None:
        self._dive += self._stuck
        self._stuck = []

    def advance(self) -> Generator[None, None, None]:
        """Work on one node. Any plan that turns up is offered."""
        floor, target = self.bound, self._relaxation.target
        reach = floor + _DIVING_SHARE * (target + 1 - floor)
        if not self._dive or not self._dive_left or self._dive[-1].bound > reach:
            for node in self._dive:
                heapq.heappush(self._waiting, (node.bound, next(self._order), node))
            self._dive, self._dive_left = [heapq.heappop(self._waiting)[2]], _DIVE
        node = self._dive[-1]
        successors = [] if node.bound > self._relaxation.target else (yield from self._work(node))
        self._dive[-1:] = successors
        self._dive_left -= 1

    def _work(self, node: Node) -> Generator[None, None, list[Node]]:
        """Return the nodes that take this one's place."""
        relaxation = self._relaxation
        point = yield from relaxation.solve(node.limits, node.depth)
        self.nodes += 1
        node.bound, node.limits = (
            max(node.bound, point.bound),
            node.limits if point.limits is None else point.limits,
        )
        if relaxation.certifiable:
            node.evidence += point.evidence
        if node.bound > relaxation.target:
            node.limits = None
            return []
        if point.flown is None:  # the LP failed
            return self._divide(node, None)
        if row := (yield from self.fit.broken_row(point.flown)):
            relaxation.add_work_row(row)
            return [node]
        if point.tours is None:
            return self._divide(node, (yield from relaxation.split(point)))
        if (yield from self.offer(point.tours)):
            return [node]  # to be solved again for the new target
        # These flights may not fit, or the plan breaks a rule that the relaxation does not know.
        return self._divide(node, relaxation.open_flight(point))

    def offer(self, tours: list[Ints]) -> Generator[None, None, bool]:
        """Fly all other sites. Return whether that meets the target."""
        flown = np.setdiff1d(np.arange(self._context.problem.sites), np.concatenate([[0], *tours]))
        packed = yield from self.fit.pack(flown)
        self._context.offer(Draft(tours, packed.missions), f"{self._relaxation.name} and packer")
        return self._context.goal.target < self._relaxation.target

    def _divide(self, node: Node, split: Split | None) -> list[Node]:
        """The halves of a node, the likelier one last."""
        if split is None:
            self._stuck.append(node)
            return []
        halves = [
            Node(limits, node.bound, node.depth + 1)
            for limits in self._relaxation.halves(node.limits, split)
        ]
        node.limits, node.split = None, split
        if self._relaxation.certifiable:
            node.halves = halves
        return halves if split.value % 1 > 0.5 else halves[::-1]
