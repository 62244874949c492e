"""All times and distances between some places, asked for in blocks."""

import itertools
import re
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.errors import InputError
from pdsc.instance import coerce
from pdsc.streets.router import RefusalError, Router

_TABLES = ("durations", "distances")
_SMALLEST_SIDE = 4
_NEWS_SECONDS = 3.0
# Between two points of one road, OSRM's rounding can leave some metres or seconds under 0.
LEAST_ENTRY = -20


def full_table(
    router: Router, places: Floats, name: Callable[[int], str], on_message: Callable[[str], None]
) -> dict[str, Any]:
    side = router.table_side
    while True:
        try:
            return _Table(router, places, name).fill(side, on_message)
        except RefusalError as refusal:  # a server may have been set to allow less
            side = min(side, len(places)) // 2 - 1
            if refusal.code != "TooBig" or side < _SMALLEST_SIDE:
                raise


class _Table:
    def __init__(self, router: Router, places: Floats, name: Callable[[int], str]) -> None:
        self._router, self._places, self._name = router, places, name
        self._reply: dict[str, Any] = {key: np.zeros((len(places),) * 2) for key in _TABLES}
        self._reply["sources"] = [None] * len(places)
        self._reply["fallback_speed_cells"] = []

    def fill(self, side: int, on_message: Callable[[str], None]) -> dict[str, Any]:
        parts = np.array_split(np.arange(len(self._places)), -(-len(self._places) // side))
        last_news = time.monotonic()
        for done, (origins, destinations) in enumerate(itertools.product(parts, parts)):
            if time.monotonic() > last_news + _NEWS_SECONDS:
                on_message(f"Asking for road times: {done / len(parts) ** 2:.0%} are there.")
                last_news = time.monotonic()
            self._fill_block(origins, destinations)
        return self._reply

    def _fill_block(self, origins: Ints, destinations: Ints) -> None:
        # Whether OSRM keeps a place on a small island of roads depends on the others in the same
        # request. So each has the depot, and a lone depot is asked for twice.
        nodes = np.unique(np.concatenate([[0], origins, destinations]))
        nodes = np.resize(nodes, max(len(nodes), 2))
        options = {
            "sources": np.searchsorted(nodes, origins).tolist(),
            "destinations": np.searchsorted(nodes, destinations).tolist(),
            "annotations": ["duration", "distance"],
            "generate_hints": False,
        }
        try:
            block = self._router.ask("table", self._places[nodes], options)
        except RefusalError as refusal:
            found = re.search(r"coordinate (\d{1,9})", refusal.message)
            if refusal.code == "NoSegment" and found and int(found[1]) < len(nodes):
                place = self._name(nodes[int(found[1])])
                raise InputError(f"there is no road near {place}; is it off the map?") from None
            raise
        if block.get("distances") is None:
            self._reply.pop("distances", None)
        try:
            for key in self._reply.keys() & _TABLES:
                rows = coerce.sized(block.get(key), key, len(origins))
                table = coerce.table(rows, key, len(destinations), LEAST_ENTRY, 2.0**32, gaps=True)
                self._reply[key][np.ix_(origins, destinations)] = table.clip(0)
            waypoints = coerce.sized(block.get("sources"), "sources", len(origins))
            guessed = guessed_cells(block, len(origins), len(destinations))
        except InputError as error:
            raise InputError(f"the router's table makes no sense: {error}") from None
        self._reply["sources"][origins[0] : origins[-1] + 1] = waypoints
        pairs = np.column_stack([origins[guessed[:, 0]], destinations[guessed[:, 1]]])
        self._reply["fallback_speed_cells"] += pairs.tolist()


def guessed_cells(reply: Mapping[str, Any], rows: int, columns: int) -> Ints:
    """The pairs with no route, for which OSRM gives the time of a straight line."""
    what = "fallback_speed_cells"
    cells = coerce.table(coerce.sized(reply.get(what) or [], what), what, 2, 0, max(rows, columns))
    if (cells >= (rows, columns)).any():
        raise InputError(f"{what} names a cell that is not in the table")
    return cells.astype(np.int64)
