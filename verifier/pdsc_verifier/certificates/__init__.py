"""The check that no plan beats a certificate's bound, by the rules of docs/certificates.md.

Nothing in a certificate is believed. It only says which rules to apply, and with which weights.
"""

import math
from collections.abc import Sequence
from typing import Any

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.forest import check_forest
from pdsc_verifier.certificates.legs import LegNode
from pdsc_verifier.certificates.reading import RejectedError, entry, number, require
from pdsc_verifier.certificates.routes import RouteNode
from pdsc_verifier.certificates.tree import check_tree
from pdsc_verifier.certificates.watch import LimitError, Watch
from pdsc_verifier.world import World

__all__ = ["LEFT_OVER", "LimitError", "RejectedError", "Watch", "certified_bound", "objective_of"]

LEFT_OVER = "priority left over"
_UNITS = {"cost_unit": "cost", "priority_unit": LEFT_OVER}  # that name an objective


def certified_bound(
    world: World,
    certificate: Any,
    watch: Watch,
    objective: str = "makespan",
    left_over: Sequence[int] = (),
) -> float:
    """For the plans that leave just these customers over. Infinite if there is none.

    A bound on the priority that is left over holds for all plans.

    Raises `RejectedError` if the proof is wrong, and `LimitError` if it is too much to check.
    """
    stated = entry(certificate, "bound")
    bound = math.inf if stated is None else number(stated, "the bound", 0, 1e15)
    if bound == 0:
        return bound
    require(objective_of(certificate) == objective, f"it does not speak of the {objective}")
    with watch:
        day = Day(world, certificate, bound, watch, left_over)
        match entry(certificate, "kind"):
            case "single":
                _check_single(day)
            case "forest":
                require(day.stays is None, "a forest leaves nobody over")
                check_forest(day, certificate)
            case "legs":
                check_tree(day, LegNode.root(day, certificate), certificate)
            case "routes":
                check_tree(day, RouteNode.root(day, certificate), certificate)
            case _:
                raise RejectedError("its kind must be single, forest, legs or routes")
    return bound


def objective_of(certificate: Any) -> str:
    return " and ".join(name for key, name in _UNITS.items() if key in certificate) or "makespan"


def _check_single(day: Day) -> None:
    hopeless = ~day.can_fly & (day.latest < 0)
    if day.stays is None:
        require(hopeless.any(), "every site can be served in time")
    else:
        left = sum(day.stays[hopeless].tolist())
        require(left > day.costs.cutoff, "the sites that nothing can serve count for too little")
