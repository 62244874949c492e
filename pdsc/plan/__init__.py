"""Who serves whom, and when, in the user's own units."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Mission:
    """One formation's round trip. Drones count from 0."""

    customer: int
    drones: tuple[int, ...]
    start: float
    end: float


@dataclass(frozen=True)
class Plan:
    """Tours that start and end with the depot, 0, and missions in the order of their starts.

    `departures` has a time for each trip of each tour. Without them, a truck leaves at 0, and
    again as soon as it has reloaded.
    """

    tours: tuple[tuple[int, ...], ...]
    missions: tuple[Mission, ...]
    makespan: float
    departures: tuple[tuple[float, ...], ...] = ()
    left_over: tuple[int, ...] = ()

    def to_document(self) -> dict[str, Any]:
        """The plan as plain data, with the keys of the JSON format."""
        return {
            "makespan": self.makespan,
            "tours": [list(tour) for tour in self.tours],
            **({"departures": list(map(list, self.departures))} if self.departures else {}),
            "missions": [
                {"customer": m.customer, "drones": list(m.drones), "start": m.start, "end": m.end}
                for m in self.missions
            ],
            **({"left_over": [{"customer": c} for c in self.left_over]} if self.left_over else {}),
        }


def plain(number: float) -> float:
    """A Python number: an int if it is whole, so that 13 is not written as 13.0."""
    return int(number) if float(number).is_integer() else float(number)
