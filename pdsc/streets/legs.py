"""The shapes of a tour's legs."""

from itertools import pairwise
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.streets.router import RefusalError, Router

_MOST_LEGS = 90  # in one request
_OPTIONS = {
    "overview": "full",
    "geometries": "geojson",
    "annotations": ["distance"],
    "continue_straight": False,  # as in the table, a truck may turn round at a stop
    "generate_hints": False,
}


def legs_of(router: Router, stops: Floats) -> list[Floats]:
    """A leg with no road has no points, which happens on an open tour's way home."""
    if len(stops) <= _MOST_LEGS + 1:
        try:
            return _split(router.ask("route", stops, _OPTIONS), len(stops) - 1)
        except RefusalError as refusal:
            if refusal.code not in ("NoRoute", "TooBig"):
                raise
        if len(stops) == 2:
            return [np.zeros((0, 2))]
    middle = len(stops) // 2
    return legs_of(router, stops[: middle + 1]) + legs_of(router, stops[middle:])


def _split(reply: Any, count: int) -> list[Floats]:
    """The route is one line, of which each leg annotates its own segments."""
    try:
        route = reply["routes"][0]
        line = coerce.table(route["geometry"]["coordinates"], "the line", 2, -180, 180)[:, ::-1]
        ends = np.cumsum([0, *(len(leg["annotation"]["distance"]) for leg in route["legs"])])
        if len(ends) == count + 1 and ends[-1] == len(line) - 1:
            return [line[first : last + 1] for first, last in pairwise(ends)]
    except (LookupError, TypeError, InputError):
        pass
    raise InputError("the router's route makes no sense")
