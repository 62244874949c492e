"""Branch and bound on a relaxation: find a plan that meets the target, or prove that none does."""

import heapq
import itertools
import threading
from collections.abc import Generator

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.relaxation import Relaxation, Split
from pdsc.solver.engines.drone_fit import DroneFit
from pdsc.solver.goal import Goal
from pdsc.solver.incumbent import Context
from pdsc_heuristics.data import Draft

_DIVE = 12  # nodes, depth first, for which the LP stays warm
_DIVING_SHARE = 0.15  # of the gap; a dive that climbs further no longer raises the bound


class OpenCases:
    """What the cores that work on one tree share.

    A node that can be neither refuted nor split is set aside as *stuck*. It keeps its bound, so no
    proof can pass it by.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.root, self.nodes = Node(relaxation.root(), 0), 0
        self.proof = TreeProof(relaxation.statement(), self.root)
        self.target = relaxation.target  # the lowest for which any node was narrowed
        self.waiting: list[tuple[int, int, Node]] = []
        self.dives: list[list[Node]] = []
        self.stuck: list[Node] = []
        self.lock, self._order = threading.RLock(), itertools.count()
        self.put_back([self.root])

    def put_back(self, nodes: list[Node]) -> None:
        with self.lock:
            while nodes:
                heapq.heappush(self.waiting, (nodes[0].bound, next(self._order), nodes.pop(0)))

    @property
    def bound(self) -> int:
        """Every target below this is refuted."""
        with self.lock:
            nearest = [node for _, _, node in self.waiting[:1]]
            bounds = [node.bound for node in itertools.chain(*self.dives, self.stuck, nearest)]
            return min([self.target + 1, *bounds])


class Tree:
    """One core's work on a tree. Each dive starts at the node with the lowest bound."""

    def __init__(
        self,
        context: Context,
        relaxation: Relaxation,
        fit: DroneFit,
        cases: OpenCases | None = None,
    ) -> None:
        self._context, self.relaxation, self.fit = context, relaxation, fit
        self.cases = cases or OpenCases(relaxation)
        self._dive, self._dive_left = list[Node](), 0
        self.cases.dives.append(self._dive)

    @property
    def description(self) -> str:
        branched = f" with branching ({self.cases.nodes} nodes)" if self.cases.nodes > 1 else ""
        return self.relaxation.name + branched

    @property
    def has_work(self) -> bool:
        return bool(self._dive or self.cases.waiting)

    @property
    def is_stuck(self) -> bool:
        """Whether only more patience with the drones' packing can help."""
        cases = self.cases
        with cases.lock:
            return len(cases.stuck) > 2 or not (any(cases.dives) or cases.waiting)

    def aim_at(self, goal: Goal) -> None:
        self.relaxation.aim_at(goal)
        if goal.cutoff is None:
            self.fit = DroneFit(self._context, goal.deadline, self.fit.patience, self.fit.rng)
        with self.cases.lock:
            self.cases.target = min(self.cases.target, goal.target)
            self.cases.put_back(self.cases.stuck)

    def advance(self) -> Generator[None, None, None]:
        """Work on one node, if there is one. Any plan that turns up is offered."""
        cases, dive, target = self.cases, self._dive, self.relaxation.target
        with cases.lock:
            reach = cases.bound + _DIVING_SHARE * (target + 1 - cases.bound)
            if not dive or not self._dive_left or dive[-1].bound > reach:
                cases.put_back(dive)
                if not cases.waiting:
                    return
                dive.append(heapq.heappop(cases.waiting)[2])
                self._dive_left = _DIVE
        node = dive[-1]
        successors = [] if node.bound > target else (yield from self._work(node))
        with cases.lock:
            dive[-1:] = successors
            if not cases.waiting and len(cases.dives) > 1:  # leave the other cores some work
                cases.put_back(dive[:-1])
                del dive[:-1]
        self._dive_left -= 1

    def _work(self, node: Node) -> Generator[None, None, list[Node]]:
        """Return the nodes that take this one's place."""
        relaxation = self.relaxation
        point = yield from relaxation.solve(node.limits, node.depth)
        self.cases.nodes += 1
        node.bound = max(node.bound, point.bound)
        node.limits = node.limits if point.limits is None else point.limits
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
        if (yield from self._offer(point.tours)):
            return [node]  # to be solved again
        # These flights may not fit, or the plan breaks a rule that the relaxation does not know.
        return self._divide(node, relaxation.open_flight(point))

    def _offer(self, tours: list[Ints]) -> Generator[None, None, bool]:
        """Fly all other sites. Return whether that meets the target, or gives the LP a row."""
        flown = np.setdiff1d(np.arange(self._context.problem.sites), np.concatenate([[0], *tours]))
        packed = yield from self.fit.pack_cheaply(flown)
        tours = self._context.problem.in_turn(tours, self.relaxation.goal.deadline)
        self._context.offer(Draft(tours, packed.missions), f"{self.relaxation.name} and packer")
        if packed.row:
            self.relaxation.add_work_row(packed.row)
        return bool(packed.row) or self._context.goal.target < self.relaxation.target

    def _divide(self, node: Node, split: Split | None) -> list[Node]:
        """The halves of a node, the likelier one last."""
        if split is None:
            with self.cases.lock:
                self.cases.stuck.append(node)
            return []
        halves = [
            Node(limits, node.bound, node.depth + 1)
            for limits in self.relaxation.halves(node.limits, split)
        ]
        node.limits, node.split = None, split
        if self.relaxation.certifiable:
            node.halves = halves
        return halves if split.value % 1 > 0.5 else halves[::-1]
