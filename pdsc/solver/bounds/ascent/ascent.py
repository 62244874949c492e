"""Prizes for the sites by subgradient steps, after Christofides, Mingozzi and Toth.

Each site takes its share of the best walk through it, or else it is flown. A site that all these
shares cover too little gets a higher prize, and a cut that they break a higher weight. The steps
use a few legs for each site, and at first coarse grades. Each *stage* of them ends with a table
over all legs, and only that gives a bound: the same weighted sum of rows as in the route LP.
"""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot, sums
from pdsc.solver.bounds.ascent.walks import LARGEST_GAIN, MOST_GRADES, Sizes, Walks
from pdsc.solver.bounds.borders.cut import BorderCut, Traffic
from pdsc.solver.bounds.borders.separation import Borders, subtour_cuts
from pdsc.solver.bounds.relaxation import ROW_SCALE, Evidence
from pdsc.solver.bounds.room import Room
from pdsc.solver.bounds.routes.course import Course
from pdsc.solver.bounds.routes.master import RouteMaster
from pdsc.solver.bounds.routes.rows import border_row
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

_SPENDING = 2.0**21  # the weight of the row that routes spend from; all of it is under 2**31
_LARGEST_WEIGHT = 2.0**32
_NEIGHBOURS = 6
_FIRST_GRADES, _STAGES_PER_DOUBLING = 400, 2
_LARGEST_TABLE = 10**9  # grades times all legs
_LARGEST_CHECKED_TABLE = 2 * 10**8  # by time, where each leg reads another row of it
_STAGES, _ROUNDS, _STEPS = 10, 2, 25  # each round ends with new cuts
_FIRST_STEP, _LAST_STEP = 0.25, 0.02  # in typical legs
_MOMENTUM = 0.7
_PULL = 0.3  # the share of its walk's profit that a site gives back in a step
_MOST_VISITS = 4  # that count in a step
_REPAIRS = 3
_NEW_CUTS = 40


class Duals(NamedTuple):
    """Or else a direction in which they change."""

    prizes: Floats  # entry 0 is what any walk may earn, where the trucks are few
    flying: Floats  # the weight of the drones' work, alone in its array
    cuts: Floats


class Shares(NamedTuple):
    """A fractional plan, from each site's best walk."""

    surplus: Floats  # per site, its share of that walk's profit
    use: Floats  # of each leg in play
    flown: Floats


class Ascent:
    def __init__(self, problem: Problem, goal: Goal, by_load: bool, tours: list[Ints]) -> None:
        """The legs of `tours` are always in play."""
        self._course = course = Course(problem, goal.deadline, problem.reloads)
        self._room = room = Room(problem, goal, problem.trucks, course.spare)
        self._by_load, self.certifiable = by_load, False
        self._borders = Borders(problem, course.deadline)
        per_tick = _SPENDING * ROW_SCALE / (room.cost.divisor if room.cost else room.divisor)
        self._costs = costs = (course.spend[0] * per_tick).clip(0, LARGEST_GAIN).astype(np.float32)
        self._work_row = room.work.row(0)
        self._work = room.on_flights(self._work_row)
        self._flyable = problem.flyable(course.deadline)
        self._portions = course.load.clip(1).astype(float) if by_load else np.ones(problem.sites)
        self._portions[0] = 0
        self._mirrored = np.array_equal(costs, costs.T) and (by_load or problem.network.symmetric)
        self._usable = usable = course.usable[0] | (course.usable[0].T & self._mirrored)

        self._cuts: list[BorderCut] = []
        self._near, near = np.zeros_like(usable), problem.network.neighbours[:, :_NEIGHBOURS]
        self._near[np.arange(problem.sites)[:, None], near] = self._near[0] = True
        for tour in tours:
            self._near[tour[:-1], tour[1:]] = True
        self._chosen = self._near.copy()
        nearest = np.take_along_axis(costs, near[:, :3], axis=1)[1:] if near.size else costs[1:]
        self._typical_leg = max(float(nearest.mean()), 1.0)
        self._typical_work = np.median(self._work[self._work > 0]) if self._work.any() else np.inf
        flying = _SPENDING * problem.drones / (2 * problem.trucks + problem.drones)
        prizes = np.append(0, nearest.min(axis=1))
        self._duals = Duals(prizes, np.array([0.0 if room.cost else flying]), np.zeros(0))

    def statement(self) -> dict[str, Any]:
        return self._course.statement()

    def bounds(self) -> Iterator[Evidence | None]:
        """None is a pause."""
        lengths = np.geomspace(_FIRST_STEP, _LAST_STEP, _STAGES * _ROUNDS * _STEPS)
        for stage, rounds in enumerate(lengths.reshape(_STAGES, _ROUNDS, _STEPS)):
            sizes = self._sizes(_FIRST_GRADES << stage // _STAGES_PER_DOUBLING)
            for steps in rounds:
                self._take_up(sizes)
                duals, shares = yield from self._round(steps * self._typical_leg)
                if steps[-1] == rounds[-1, -1]:
                    yield (yield from self._proof(duals, shares))
                self._renew_cuts(self._traffic(shares))

    def _sizes(self, grades: int) -> Sizes:
        """About so many grades, as far as a table over all legs can have them."""
        course, problem = self._course, self._course.problem
        exact, limit = problem.times, problem.tour_limit(course.deadline)
        if self._by_load:
            exact, limit = np.broadcast_to(course.load, exact.shape), course.capacity
        largest = (
            _LARGEST_CHECKED_TABLE if self.certifiable and not self._by_load else _LARGEST_TABLE
        )
        # Rounding may add a grade for each site.
        grades = int(min(grades, largest // problem.sites**2, MOST_GRADES - problem.sites))
        return Sizes.of(exact, limit, max(-(-limit // grades), 1), self._by_load)

    def _take_up(self, sizes: Sizes) -> None:
        """And the legs and cuts that are in play now."""
        self._walks = Walks(sizes, (self._chosen | self._chosen.T) & self._usable, self._mirrored)
        legs, sites = self._walks.legs, len(self._chosen)
        self._leg_costs = self._costs[legs.tail, legs.head].astype(float)
        inside = np.array([cut.inside for cut in self._cuts], bool).reshape(-1, sites).T
        self._crossing_leg, self._crossed_cut = np.nonzero(inside[legs.tail] != inside[legs.head])
        self._relief = np.array([cut.relief for cut in self._cuts]).reshape(-1, sites)
        self._trips = np.array([cut.trips for cut in self._cuts], float)

    def _round(self, lengths: Floats) -> Generator[None, None, tuple[Duals, Shares]]:
        """Return the mean of the duals, and of the plans."""
        direction = Duals(*map(np.zeros_like, self._duals))
        duals, plans = [], []
        for length in lengths.tolist():
            plans.append(shares := (yield from self._shares(self._duals)))
            both = zip(direction, self._gradient(shares), strict=True)
            direction = Duals(*(new + _MOMENTUM * (old - new) for old, new in both))
            self._move(direction, length, shares.surplus)
            duals.append(self._duals)
        return Duals(*_means(duals)), Shares(*_means(plans))

    def _shares(self, duals: Duals) -> Generator[None, None, Shares]:
        crossing = sums(self._crossing_leg, duals.cuts[self._crossed_cut], len(self._leg_costs))
        gains = (crossing - self._leg_costs).astype(np.int64)
        best = yield from self._walks.best(gains, np.append(0, duals.prizes[1:]).astype(np.int64))
        portions, flights = self._portions, self._flights(duals)
        of_walk = sums(best.owner, portions[best.head], len(portions))
        share = np.divide(portions, of_walk, np.zeros_like(portions), where=of_walk > 0)
        surplus = share * (best.profit - duals.prizes[0])
        flown = self._flyable & ((flights < duals.prizes - surplus) | (of_walk == 0))
        places = self._walks.place[best.tail, best.head]
        use = sums(places, (share * ~flown)[best.owner], len(gains))
        return Shares(surplus, use, flown.astype(float))

    def _flights(self, duals: Duals) -> Floats:
        """What each costs."""
        costs = _SPENDING * self._room.flight_shares + duals.flying * self._work
        return np.where(self._flyable, costs - 2 * dot(self._relief.T, duals.cuts), np.inf)

    def _gradient(self, shares: Shares) -> Duals:
        visits = sums(self._walks.legs.head, shares.use, len(shares.flown))
        missing = 1 - shares.flown - visits.clip(0, _MOST_VISITS)
        missing[0] = max(visits[0] - self._course.most_routes, -1)
        late = dot(self._work, shares.flown) / max(self._room.most(self._work_row), 1) - 1
        if not self._room.cost:  # the trucks may have time to spare as well
            late += 1 - dot(shares.use, self._leg_costs) / (_SPENDING * ROW_SCALE)
        crossings = sums(self._crossed_cut, shares.use[self._crossing_leg], len(self._cuts))
        entries = crossings / 2 + dot(self._relief, shares.flown)
        return Duals(missing, np.clip([late], -1, 1), np.minimum(self._trips - entries, 1))

    def _move(self, direction: Duals, length: float, surplus: Floats) -> None:
        prizes, flying, cuts = self._duals
        prizes = prizes + length * direction.prizes - _PULL * surplus
        prizes[0] = max(prizes[0], 0)
        # A step of its full length changes a typical flight as much as a prize.
        flying = flying + length * direction.flying / self._typical_work
        cuts = cuts + length * direction.cuts
        self._duals = Duals(
            prizes.clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT),
            flying.clip(0, _LARGEST_WEIGHT),
            cuts.clip(0, _LARGEST_WEIGHT),
        )

    def _traffic(self, shares: Shares) -> Traffic:
        legs, sites, used = self._walks.legs, len(shares.flown), shares.use > 1e-4
        one, other = np.sort([legs.tail[used], legs.head[used]], axis=0).astype(np.int64)
        pairs, pair = np.unique(one * sites + other, return_inverse=True)
        return Traffic(
            *np.divmod(pairs, sites), sums(pair, shares.use[used], len(pairs)), shares.flown
        )

    def _renew_cuts(self, traffic: Traffic) -> None:
        weights = self._duals.cuts
        new = self._borders.broken_cuts(traffic, _NEW_CUTS)
        new += subtour_cuts(traffic, self._course.problem.times, _NEW_CUTS)
        self._cuts = [self._cuts[place] for place in np.flatnonzero(weights)] + new
        weights = np.append(weights[weights > 0], np.zeros(len(new)))
        self._duals = self._duals._replace(cuts=weights)

    def _proof(self, duals: Duals, shares: Shares) -> Generator[None, None, Evidence | None]:
        """At prizes that are lowered until hardly any walk earns."""
        for repair in range(_REPAIRS):
            surplus = (yield from self._shares(duals)).surplus
            duals = duals._replace(prizes=duals.prizes - (surplus.clip(0) if repair else surplus))
        course, sizes, sites = self._course, self._walks.sizes, len(self._portions)
        master, weights = self._as_master(duals)
        prices = master.prices(master.weighing(weights, 1.0), course)
        walks = Walks(sizes, self._usable, self._mirrored)
        gains = prices.gains[0, walks.legs.tail, walks.legs.head]
        if gains.max(initial=0) + _LARGEST_WEIGHT > LARGEST_GAIN:
            return None
        best = yield from walks.best(gains, prices.prizes)
        legs, self._chosen = self._walks.legs, self._near.copy()
        self._chosen[legs.tail, legs.head] |= shares.use > 0
        self._chosen[best.tail, best.head] = True
        by_size = best.by_size()
        profit = int(by_size[-1])
        if sizes.by_load and course.trips:
            # If each grade of a site's load earns so much less, no walk earns anything.
            per_grade = (-(-by_size[1:] // np.arange(1, sizes.limit + 1))).max(initial=0)
            lowered = weights[:sites] + per_grade * np.append(0, sizes.legs[0, 1:])
            if lowered.max() <= _LARGEST_WEIGHT:
                weights[:sites], profit = lowered, 0
        weighing = master.weighing(weights, 1.0)
        excess = weighing.rest - course.most_routes * profit
        details = {"grade": int(sizes.grade), "loads": "clock" if sizes.by_load else False}
        return master.evidence(weighing.weights, excess, profit=profit, **details)

    def _as_master(self, duals: Duals) -> tuple[RouteMaster, Floats]:
        """The route LP with the cuts that count, and the weights of its rows."""
        master, used = RouteMaster(self._course, self._room), np.flatnonzero(duals.cuts >= 1)
        master.serve_once()
        master.limit(np.array([0 * self._flyable, self._flyable], float), master.allowed)
        master.add_rows([border_row(self._cuts[place]) for place in used.tolist()])
        prizes = np.minimum(duals.prizes, self._flights(duals))
        prizes = prizes.clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        weights = np.concatenate([-prizes, [_SPENDING], duals.flying, duals.cuts[used]])
        return master, np.rint(weights)


def _means(rows: list[Duals] | list[Shares]) -> Iterator[Floats]:
    return (np.mean(column, axis=0) for column in zip(*rows, strict=True))
