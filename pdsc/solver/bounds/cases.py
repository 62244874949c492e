"""A tree of cases with the weights that refute them, and its steps as a certificate lists them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pdsc.solver.bounds.relaxation import Evidence, Split

_PRUNING = 6  # each weaker bound needs about this many times fewer nodes


@dataclass(eq=False)
class Node:
    limits: Any
    bound: int  # every lower target is refuted here
    depth: int = 0
    evidence: list[Evidence] = field(default_factory=list)
    split: Split | None = None
    halves: list["Node"] = field(default_factory=list)  # below and above the split


class TreeProof(NamedTuple):
    relaxation: dict[str, Any]
    root: Node

    def weaker_bounds(self, bound: int) -> list[int]:
        """Bounds that ever smaller tops of the tree prove."""
        inner = sorted(node.bound for node in self._nodes(bound) if node.bound < bound)
        bounds, count = [], len(inner)
        while count:
            count //= _PRUNING
            bounds.append(inner[count])
        return bounds

    def statement(self, bound: int) -> dict[str, Any]:
        rows: dict[int, tuple[int, list[Any]]] = {}  # by the row's identity: number and statement
        steps: list[list[Any]] = []
        for node in self._nodes(bound):
            for evidence in {id(step): step for step in node.evidence}.values():
                for row in evidence.rows:
                    if id(row) not in rows:
                        rows[id(row)] = len(rows), row.statement()
                numbers = [rows[id(row)][0] for row in evidence.rows]
                equations, weights = map(_whole, (evidence.equations, evidence.weights))
                steps.append(["sum", equations, numbers, weights, evidence.details])
                if evidence.bound >= bound:
                    break
            if node.bound >= bound or not node.split:
                steps.append(["close"])
            else:
                steps.append(["split", *map(int, node.split.choice), int(node.split.value)])
        return self.relaxation | {"rows": [row for _, row in rows.values()], "steps": steps}

    def _nodes(self, bound: int) -> Iterator[Node]:
        """Depth first, as far as the nodes that prove the bound by themselves."""
        stack = [self.root]
        while stack:
            yield (node := stack.pop())
            stack += node.halves[::-1] if node.bound < bound else []


def _whole(weights: np.ndarray) -> list[int]:
    return weights.astype(np.int64).tolist()
