"""What the tree needs from a relaxation, which asks whether any plan can meet a target.

The answer "no" never rests on an LP's objective. The rows are added up with the duals as weights,
and the target is refuted only if no choice of flights and tours can satisfy that one inequality.
This holds for any weights, however inexact. By how much it must fail is the *excess*.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc.solver.bounds.drones.work import WorkRow
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

TOLERANCE = 1e-6
ROW_SCALE = 1000  # a full truck or fleet counts this much, so that one leg or flight is about 1


class StatedRow(Protocol):
    def statement(self) -> list[Any]:
        """The row as a certificate names it."""


class Evidence(NamedTuple):
    """The weights behind one step of a proof."""

    equations: Floats  # of the rows that every site has
    rows: list[StatedRow]
    weights: Floats
    bound: int  # this step alone refutes every target below this
    details: dict[str, Any]


class Choice(NamedTuple):
    """A whole number that a plan decides, such as how often it drives a leg."""

    layer: int
    origin: int
    destination: int


class Split(NamedTuple):
    choice: Choice
    value: float  # one half has the choice below this, and the other above


@dataclass
class Point:
    """What came of a node. Unless that is refuted or failed, it is a fractional plan."""

    bound: int  # every lower target is refuted within the node's limits
    evidence: list[Evidence]
    limits: Any = None  # the node's own, and those that every plan within them keeps to
    flown: Floats | None = None
    objective: float = 0.0
    tours: list[Ints] | None = None  # if the legs are whole, and form tours that may meet the goal


class Rounded(NamedTuple):
    """A start for the search, near the last point. It flies the sites that it does not name."""

    tours: list[Ints]
    waiting: list[int]


Solving = Generator[None, None, Point]
Splitting = Generator[None, None, Split | None]


class Relaxation(ABC):
    name: str

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.goal = problem, goal
        self.directed = not problem.symmetric
        self.progress = Point(0, [])  # the best bound so far, while the root is being solved
        self.certifiable = False  # leave out whatever a certificate cannot show

    @property
    def target(self) -> int:
        return self.goal.target

    @abstractmethod
    def aim_at(self, goal: Goal) -> None:
        """Take up a harder goal. Whatever was refuted stays so."""

    @abstractmethod
    def root(self) -> Any:
        """The limits that every plan keeps to. Limits from earlier roots become unusable."""

    @abstractmethod
    def solve(self, limits: Any, depth: int) -> Solving:
        """Pauses between LPs."""

    @abstractmethod
    def split(self, point: Point) -> Splitting:
        """How to divide the node that was solved last, or None if it holds just its point."""

    @abstractmethod
    def halves(self, limits: Any, split: Split) -> tuple[Any, Any]:
        """The limits below and above the split."""

    @abstractmethod
    def open_flight(self, point: Point) -> Split | None:
        """A split on a site that the point flies, although its limits do not force that."""

    @abstractmethod
    def add_work_row(self, row: WorkRow) -> None: ...

    @abstractmethod
    def statement(self) -> dict[str, Any]:
        """The relaxation as a certificate names it."""

    @abstractmethod
    def twin(self) -> "Relaxation":
        """Another LP that can take up this one's nodes, once the root is split."""

    def rounded(self) -> Rounded | None:
        return None


def fractional(values: Floats) -> np.ndarray:
    return np.abs(values - np.rint(values)) > 100 * TOLERANCE


def trips_of(tour: Ints) -> list[Ints]:
    return [trip[trip > 0] for trip in np.split(tour, np.flatnonzero(tour == 0))]


def follow_legs(legs: list[tuple[int, int]], directed: bool) -> list[Ints] | None:
    """The tours that these legs make from the depot, or None if legs or visits are left over."""
    onward: dict[int, list[int]] = {0: []}
    for origin, destination in legs:
        onward.setdefault(origin, []).append(destination)
        if not directed:
            onward.setdefault(destination, []).append(origin)
    tours, stops, here = [], list[int](), 0
    while onward.get(here):
        there = onward[here].pop()
        if not directed:
            onward[there].remove(here)
        if here := there:
            stops.append(here)
        else:
            tours.append(np.array(stops, np.int64))
            stops = []
    visits = [site for tour in tours for site in tour.tolist()]
    return tours if len(set(visits)) + len(tours) == len(legs) else None
