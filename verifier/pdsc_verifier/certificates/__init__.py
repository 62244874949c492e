"""The check that no plan beats a certificate's bound, by the rules of docs/certificates.md.

Nothing in a certificate is believed. It only says which rules to apply, and with which weights.
"""

import math
from typing import Any

from pdsc_verifier.certificates.day import Day
from pdsc_verifier.certificates.forest import check_forest
from pdsc_verifier.certificates.legs import LegNode
from pdsc_verifier.certificates.reading import RejectedError, entry, number, require
from pdsc_verifier.certificates.routes import RouteNode
from pdsc_verifier.certificates.tree import check_tree
from pdsc_verifier.certificates.watch import LimitError, Watch
from pdsc_verifier.world import World

__all__ = ["LimitError", "RejectedError", "Watch", "certified_bound"]


def certified_bound(
    world: World, certificate: Any, watch: Watch, objective: str = "makespan"
) -> float:
    """Infinite if no plan exists.

    Raises `RejectedError` if the proof is wrong, and `LimitError` if it is too much to check.
    """
    stated = entry(certificate, "bound")
    bound = math.inf if stated is None else number(stated, "the bound", 0, 1e15)
    if bound == 0:
        return bound
    of_cost = objective == "cost"
    require(of_cost == ("cost_unit" in certificate), f"it does not speak of the {objective}")
    with watch:
        day = Day(world, certificate, bound, watch)
        match entry(certificate, "kind"):
            case "single":
                require((~day.flyable & (day.latest < 0)).any(), "every site can be served in time")
            case "forest":
                check_forest(day, certificate)
            case "legs":
                check_tree(day, LegNode.root(day, certificate), certificate)
            case "routes":
                check_tree(day, RouteNode.root(day, certificate), certificate)
            case _:
                raise RejectedError("its kind must be single, forest, legs or routes")
    return bound
