"""A tree as an engine: one core leads it, and others may lend a hand."""

import math
from collections.abc import Callable
from contextlib import suppress

from pdsc.solver.bounds.cases import Node, TreeProof
from pdsc.solver.bounds.relaxation import Relaxation
from pdsc.solver.engines import Engine
from pdsc.solver.engines.search import polish
from pdsc.solver.engines.stay_fit import fit_for
from pdsc.solver.engines.tree import Tree
from pdsc.solver.goal import Goal
from pdsc.solver.incumbent import Context
from pdsc_heuristics.rng import new_rng

_MOST_PATIENCE = 1e6
_PAUSES_PER_POLISH = 100  # at a root that takes long
_LEAST_PROMISE = 0.2
_SOLO_NODES = 2  # before other cores join in
_REPLANTING = 0.6  # a tree starts again once the gap at its root has shrunk to this share

Relax = Callable[[Context, Goal], Relaxation]


class Crew:
    """A tree's cores: one leads, and offers each helper an LP of its own."""

    def __init__(self, context: Context, helpers: int = 0) -> None:
        self._context, self.helpers, self.over = context, helpers, False
        self.lead: Tree | None = None
        self.offered: list[Tree] = []

    def invite_helpers(self, seed: int) -> None:
        """Once for each tree, when it has branches to share."""
        assert self.lead
        context, relaxation, cases = self._context, self.lead.relaxation, self.lead.cases
        if cases.root.split and len(cases.dives) == 1 and cases.nodes > _SOLO_NODES:
            for helper in range(self.helpers):
                fit = fit_for(context, relaxation.goal.deadline, new_rng(seed, helper))
                self.offered.append(Tree(context, relaxation.twin(), fit, cases))

    def promise(self, tree: Tree | None) -> float:
        """A tree whose gap is much wider than the narrowest is unlikely to close it."""
        if not tree or not tree.has_work:
            return 0.0
        context, own = self._context, tree.cases.bound
        if not own or not tree.cases.nodes:
            return 1.0
        end = context.goal.target + 1
        return min(max((end - context.bound) / max(end - own, 1), _LEAST_PROMISE), 1) ** 2


def branch_and_bound(
    context: Context,
    relax: Relax,
    seed: int,
    most_nodes: float = math.inf,
    crew: Crew | None = None,
) -> Engine:
    """Try to refute the goal. When a better plan makes it harder, what was refuted stays so."""
    if context.is_open:
        yield from _lead(
            context, relax(context, context.goal), seed, most_nodes, crew or Crew(context)
        )


def lend_a_core(context: Context, crew: Crew, taken: list[Tree]) -> Engine:
    """Work on another engine's tree, which is `taken` meanwhile."""
    while not crew.over:
        with suppress(IndexError):
            taken[:] = [crew.offered.pop()]
        for tree in taken[:]:
            while crew.lead and tree.cases is crew.lead.cases and context.is_open and not crew.over:
                if context.goal != tree.relaxation.goal:
                    tree.aim_at(context.goal)
                yield from _advance(context, tree)
        taken.clear()
        yield


def _lead(
    context: Context, relaxation: Relaxation, seed: int, most_nodes: float, crew: Crew
) -> Engine:
    relaxation.certifiable = context.certifying
    tree = Tree(context, relaxation, fit_for(context, relaxation.goal.deadline, new_rng(seed)))
    planted_for, steps = relaxation.target, 0
    while context.is_open and tree.cases.nodes < most_nodes:
        if context.goal != relaxation.goal:
            tree.aim_at(context.goal)
            floor = tree.cases.root.bound or context.bound
            narrower = relaxation.target - floor < _REPLANTING * (planted_for - floor)
            if tree.cases.nodes > 1 and narrower:
                crew.offered = []
                tree, planted_for = Tree(context, relaxation, tree.fit), relaxation.target
        elif tree.is_stuck:
            if tree.fit.patience > _MOST_PATIENCE:
                return
            tree.fit.be_more_patient()
            tree.cases.put_back(tree.cases.stuck)
        crew.lead = tree
        crew.invite_helpers(seed)
        steps += (had_work := tree.has_work)
        for pause, _ in enumerate(_advance(context, tree), 1):
            yield
            if (
                not pause % _PAUSES_PER_POLISH
                and relaxation.progress.bound
                and not tree.cases.nodes
            ):
                yield from _polish_point(context, relaxation, seed + pause)
        if had_work and math.isqrt(steps) ** 2 == steps and context.is_open:  # ever rarer
            yield from _polish_point(context, relaxation, seed + steps)


def _advance(context: Context, tree: Tree) -> Engine:
    """Work on one node to its end, unless a better plan makes its goal obsolete."""
    relaxation, work = tree.relaxation, tree.advance()
    for _ in work:
        if (point := relaxation.progress).bound > context.bound:
            root = Node(None, point.bound, evidence=point.evidence)
            context.prove(point.bound, relaxation.name, TreeProof(relaxation.statement(), root))
        yield
        if context.goal != relaxation.goal:
            work.close()
    context.prove(tree.cases.bound, tree.description, tree.cases.proof)
    yield


def _polish_point(context: Context, relaxation: Relaxation, seed: int) -> Engine:
    if rounded := relaxation.rounded():
        yield from polish(context, rounded, seed, relaxation.name)
