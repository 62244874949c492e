"""Road times, distances and shapes from OSRM: on a map file, or from a server."""

import os
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats
from pdsc.streets.legs import legs_of
from pdsc.streets.local_map import LocalMap
from pdsc.streets.router import Router
from pdsc.streets.server import Server, is_address
from pdsc.streets.shapes import Leg, Shapes
from pdsc.streets.table import full_table


def open_router(source: str | os.PathLike[str], on_message: Callable[[str], None]) -> Router:
    return Server(str(source)) if is_address(source) else LocalMap(source, on_message)


class Streets:
    """The streets between some places, each of which is a latitude and a longitude."""

    def __init__(self, router: Router, places: Floats) -> None:
        self.router, self.name = router, router.name
        self.places, self._legs = places, dict[Leg, Floats]()

    @property
    def preparing_seconds(self) -> float:
        return self.router.preparing_seconds

    def between(self, places: Floats) -> "Streets":
        return Streets(self.router, places)

    def table(self, name: Callable[[int], str], on_message: Callable[[str], None]) -> Any:
        """In the form of OSRM's reply."""
        return full_table(self.router, self.places, name, on_message)

    def shapes_of(self, tours: Sequence[Sequence[int]]) -> dict[str, Any]:
        tours = [tour for tour in tours if any(tour)]
        for tour in tours:
            if not self._legs.keys() >= set(pairwise(tour)):
                lines = legs_of(self.router, self.places[list(tour)])
                self._legs.update(zip(pairwise(tour), lines, strict=True))
        legs = {leg: self._legs[leg] for tour in tours for leg in pairwise(tour)}
        scenery = self.router.scenery(np.vstack([self.places, *legs.values()]))
        return Shapes(legs, scenery).to_document()
