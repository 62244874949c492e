"""The ways to make the route LP's point harder to reach: cuts, longer memories, and loads."""

import numpy as np

from pdsc.basics.arrays import Ints
from pdsc.solver.bounds.borders.cut import Traffic
from pdsc.solver.bounds.borders.separation import Borders, subtour_cuts
from pdsc.solver.bounds.relaxation import TOLERANCE
from pdsc.solver.bounds.routes.course import Course
from pdsc.solver.bounds.routes.graph import MOST_WORDS
from pdsc.solver.bounds.routes.limits import RouteLimits
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc.solver.bounds.routes.memory import MOST_MEMORY, Memory
from pdsc.solver.bounds.routes.pricing import Effort, Pricer, Store
from pdsc.solver.bounds.routes.rows import PAIRS, RouteRow, border_row
from pdsc.solver.bounds.routes.splits import leg_uses
from pdsc.solver.bounds.routes.triples import broken_triples

_NEW_BORDERS, _NEW_TRIPLES = 40, 30
_MEMORY_GROWTH = 3  # per round, as a later point may have no use for more
_SHORT_MEMORY = 8
_SHORT_TRIP = 20  # usual parcels
# Past so many labels, pricing cannot bear more of these.
_LABELS_FOR_LOADS, _LABELS_FOR_MEMORY = 10_000, 60_000
_LABELS_FOR_TRIPLES, _LABELS_FOR_MANY_TRIPLES = 150_000, 20_000


class Stall:
    """Tells when two rounds have closed less than a share of the room."""

    def __init__(self, master: RouteMaster, share: float) -> None:
        self._master, self._share = master, share
        self._objectives: list[float] = []

    def is_reached(self) -> bool:
        """Each call counts as a round."""
        self._objectives.append(objective := self._master.solution.objective)
        rise = objective - self._objectives[-3] if len(self._objectives) > 2 else np.inf
        return rise < self._share * abs(objective) + TOLERANCE


class Strengthening:
    """Each method looks at the LP's last point, and returns whether it has cut that off."""

    def __init__(self, master: RouteMaster, course: Course) -> None:
        self._master, problem = master, master.problem
        self.memory = Memory.nearest(problem.network.neighbours)
        # Whether pricing heeds the capacity. Beside windows that is dear, and cuts come first.
        self.loaded = problem.reloads and not problem.timed
        self._store = Store(problem.sites)
        self.take_up(course)

    def take_up(self, course: Course) -> None:
        self.course, self._borders = course, Borders(course.problem, course.deadline)

    def pricer(self, limits: RouteLimits) -> Pricer:
        """For this node. The LP's routes that it could not make are left out."""
        master, driven = self._master, limits.flights[0] == 0
        arcs = self.course.narrowed(limits.arcs).only(driven[:, None] & driven)
        pricer = Pricer(self.course, arcs, self.memory, self.loaded, self._store)
        master.limit(limits.flights, pricer.allows(master.stops))
        return pricer

    def add_borders(self) -> bool:
        legs = leg_uses(self._master, directed=False)
        one, other = np.nonzero(legs > 1e-9)
        traffic = Traffic(one, other, legs[one, other], self._master.flown)
        cuts = self._borders.broken_cuts(traffic, _NEW_BORDERS)
        cuts += subtour_cuts(traffic, self.course.problem.times, _NEW_BORDERS)
        return self._add(list(map(border_row, cuts)))

    def add_triples(self, pricer: Pricer) -> bool:
        master = self._master
        if pricer.has_ties or self._labels(Effort.EXACT) >= _LABELS_FOR_TRIPLES:
            return False
        most = min(_NEW_TRIPLES, 64 * MOST_WORDS - int((master.table.kinds == PAIRS).sum()))
        return self._add(broken_triples(*master.support(), master.problem.times, most, True))

    @property
    def bears_many_triples(self) -> bool:
        return self._labels(Effort.EXACT) < _LABELS_FOR_MANY_TRIPLES

    def forbid_cycles(self, pricer: Pricer) -> bool:
        if self._labels(Effort.WIDE) >= _LABELS_FOR_MEMORY:
            return False
        most = _SHORT_MEMORY if pricer.has_ties else MOST_MEMORY
        return self._remember(self._master.support()[0], most, _MEMORY_GROWTH)

    def forbid_circling(self, pricer: Pricer) -> bool:
        """On legs of next to no time, the best routes may be too long ever to enter the LP."""
        return self._remember(pricer.circling, MOST_MEMORY, MOST_MEMORY)

    @property
    def has_short_trips(self) -> bool:
        """Then loads matter too much to be left to cuts."""
        return self.course.reloads and self.course.capacity < _SHORT_TRIP * self.course.load.mean()

    def begin_to_weigh(self) -> bool:
        """Once cuts leave some route overloaded."""
        bearable = self.has_short_trips or self._labels(Effort.EXACT) < _LABELS_FOR_LOADS
        if self.loaded or not bearable:
            return False
        if not self.course.fits(self._master.support()[0]).all():
            self.loaded = True
            self._store.last_labels.clear()
        return self.loaded

    def _labels(self, effort: Effort) -> int:
        return self._store.last_labels.get(effort, 0)

    def _remember(self, routes: Ints, most: int, growth: int) -> bool:
        earlier, self.memory = self.memory, self.memory.without_cycles(routes, most, growth)
        return self.memory is not earlier

    def _add(self, rows: list[RouteRow]) -> bool:
        if rows:
            self._master.drop_idle_cuts()
            self._master.add_rows(rows)
        return bool(rows)
