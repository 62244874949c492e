"""A bound for any size, from spanning trees with penalties in the manner of Held and Karp.

Leave out the last leg of each tour, and tie each flown site to the depot: a plan becomes a spanning
tree, and one *last leg* per truck. Its driving plus its weighted flying is then at least that of
the cheapest such tree. Two rules that every plan keeps to may be added with any penalties: a site
has two legs unless it is flown, and a leg is not used if one of its ends is flown.

Under a capacity, give each site a height. A trip climbs to its highest site and down again, and so
at least twice the mean height of a full load. That is a third such rule. Where trucks reload, every
trip has a last leg, which takes the reloading on top.

For the least cost, legs have their fares in place of their times, and flights have theirs too.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.spanning import UNIT, Surcharges, span, take_cheapest
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

_NEIGHBOURS = 8
_STAGES = 12  # each ends with a tree over all legs, and only that gives a bound
_STEPS = 120  # per stage
_FIRST_STEP, _LAST_STEP = 0.25, 0.004  # in typical legs
_FIRST_SLOPE, _HEIGHT_STEP = 0.9, 1.0
_DEAREST_FLYING, _DEAREST_FLYING_IN_FARES = 1000.0 * UNIT, 2.0**39
_MEMORY = 0.85  # the share of the last direction in the next


class Multipliers(NamedTuple):
    flying: float  # what a tick of one drone's time costs
    degree: Floats  # per site, on each of its legs
    one: Ints  # the legs between customers that are in play, in order, with one < other
    other: Ints
    flown_end: Floats  # [end, leg]
    height: Floats


class ForestBound(NamedTuple):
    bound: int
    shift: Ints
    penalties: Multipliers
    spare: int

    def weaker_bounds(self, bound: int) -> list[int]:
        return []

    def statement(self, bound: int) -> dict[str, Any]:
        flying, degree, one, other, flown_end, height = self.penalties
        ends = np.column_stack([one, other, *flown_end]).astype(np.int64)
        return {
            "kind": "forest",
            "driving": UNIT,
            "flying": int(flying),
            "shift": self.shift.tolist(),
            "degree": degree.astype(np.int64).tolist(),
            "ends": ends[flown_end.any(axis=0)].tolist(),
            **({"height": height.astype(np.int64).tolist()} if height.any() else {}),
            **({"spare": self.spare} if self.spare else {}),
        }


class Forest:
    def __init__(self, problem: Problem, goal: Goal) -> None:
        self._problem, self._goal, fares = problem, goal, problem.fares
        self._times = times = fares.legs if fares else problem.times
        self._reloading = 0 * problem.reloading if fares else problem.reloading
        self._spare = 0 if fares else problem.spare
        self._flight_fares = UNIT * problem.task(goal.deadline).site_fares() if fares else 0
        formations = problem.formations
        self._work = formations.site_costs(formations.size * formations.time, goal.deadline)
        self._work[0] = np.inf
        # Along a tour, shift[origin] - shift[destination] adds up to 0. It makes times symmetric
        # where they differ only by service.
        self._shift = np.rint((times.mean(axis=0) - times.mean(axis=1)) * UNIT / 2).astype(np.int64)
        everyone = np.arange(problem.sites)
        self._home = self._leg_costs(0 * everyone, everyone)
        self._degree, self._flying = np.zeros(problem.sites), UNIT * problem.trucks / 2.0
        self._flying /= max(problem.drones, 1)
        self._fleet_time = problem.drones * max(formations.limit(goal.deadline), 0)
        if fares:
            self._flying = UNIT * max(goal.target, 1) / max(2 * self._fleet_time, 1)
        self._legs, self._flown_end = np.zeros(0, np.int64), np.zeros((2, 0))
        self._fill, self._height = np.zeros(problem.sites), np.zeros(problem.sites)
        if problem.rules and problem.has_loads:
            self._fill = np.minimum(problem.rules.load / problem.rules.capacity, 1)
            shared = max(1 - 1 / (self._fill.sum()), 0)  # few trips leave little to climb
            self._height = _FIRST_SLOPE * shared * np.append(0, self._home[1:].clip(0))
        near = problem.network.neighbours[1:, :_NEIGHBOURS]
        self._add_legs(np.repeat(everyone[1:], near.shape[1]), near.ravel())

    def bounds(self) -> Iterator[ForestBound | None]:
        """Ever better penalties by subgradient steps. None is a pause."""
        yield self._over_all_legs()
        near = self._costs[self._costs > 0]
        typical = float(np.median(near - near.min() / 2)) if len(near) else 0.0
        steps = np.geomspace(_FIRST_STEP, _LAST_STEP, _STAGES * _STEPS).reshape(_STAGES, -1)
        dearest = _DEAREST_FLYING_IN_FARES if self._problem.fares else _DEAREST_FLYING
        for stage in steps:
            by_degree, by_end, by_height, imbalance = np.zeros(1), np.zeros(1), np.zeros(1), 0.0
            for step in stage:
                degree, end, climb, late = self._subgradient()
                by_degree = degree + _MEMORY * (by_degree - degree)
                by_end = end + _MEMORY * (by_end - end)
                by_height = climb + _MEMORY * (by_height - climb)
                self._height = np.maximum(
                    self._height + _HEIGHT_STEP * step * typical * by_height, 0
                )
                imbalance = late + _MEMORY * (imbalance - late)
                self._degree += step * typical * by_degree
                self._flown_end = np.maximum(self._flown_end + step * typical * by_end, 0)
                self._flying = min(self._flying * np.exp(step * imbalance), dearest)
                yield None
            yield self._over_all_legs()

    def _subgradient(self) -> tuple[Floats, Floats, Floats, float]:
        """By how much the cheapest tree over the legs in play breaks each rule."""
        problem, penalties = self._problem, self._penalties()
        sites, one, other = problem.sites, self._one, self._other
        home, flight = self._ties(penalties)
        costs = self._costs + self._degree[one] + self._degree[other] + self._flown_end.sum(axis=0)
        rise = self._height[one] - self._height[other]
        costs = np.append(costs - np.abs(rise), np.minimum(home, flight))
        taken = np.zeros(len(costs))
        take_cheapest(np.argsort(costs), one, other, np.arange(sites), taken)
        used, tied = np.split(taken, [len(one)])
        flown = tied * (flight < home)
        at_depot = tied - flown
        last = self._last_legs(home, penalties)
        at_depot[last] += 1
        degree = at_depot + 2 * flown - 2
        degree += np.bincount(one, used, sites) + np.bincount(other, used, sites)
        degree[0] = np.clip(
            (at_depot.sum() - 2 * len(last)) / max(len(last) / problem.trucks, 1), -4, 4
        )
        uphill = used * np.sign(rise)
        climb = 2 * self._fill * (1 - flown) - at_depot - np.bincount(one, uphill, sites)
        climb = (climb + np.bincount(other, uphill, sites)) * (
            self._fill.any() & (np.arange(sites) > 0)
        )
        driving = (dot(used, self._costs) + dot(at_depot, self._home)) / UNIT / problem.trucks
        driving += problem.reloading[last].sum() / problem.trucks - problem.spare
        if problem.fares:
            driving = self._fleet_time / max(problem.drones, 1)
        flying = self._work[flown > 0].sum() / max(problem.drones, 1)
        late = (flying - driving) / max(flying + abs(driving), 1)
        return degree, used + flown[[one, other]] - 1, climb, late

    def _over_all_legs(self) -> ForestBound:
        problem, sites = self._problem, self._problem.sites
        flying, degree, one, other, flown_end, height = self._penalties()
        penalties = Multipliers(
            round(flying), np.rint(degree), one, other, np.rint(flown_end), np.rint(height)
        )
        home, flight = self._ties(penalties)
        reach, parent = np.minimum(home, flight), np.zeros(sites, np.int64)
        origin, head = np.append(self._one, self._other), np.append(self._other, self._one)
        order = np.argsort(origin)
        surcharges = Surcharges(
            np.searchsorted(origin[order], np.arange(sites + 1)),
            head[order],
            np.tile(penalties.flown_end.sum(axis=0), 2)[order],
            penalties.degree.copy(),
            penalties.height,
        )
        symmetric = problem.symmetric if problem.fares else problem.network.symmetric
        span(self._times, symmetric, self._shift, surcharges, np.arange(sites), reach, parent)
        last = self._last_leg_costs(home, penalties)[self._last_legs(home, penalties)]
        shares = self._climbs(penalties) - 1  # a checker rounds down
        terms = np.concatenate(
            [
                reach[1:],
                last,
                shares * self._fill.any(),
                [-UNIT * problem.trucks * self._spare],
                [-penalties.flying * float(self._fleet_time) if problem.fares else 0],
                -2 * penalties.degree[1:],
                -penalties.flown_end.ravel(),
            ]
        )
        total = terms.sum() - 1e-12 * np.abs(terms).sum()
        capacity = (
            UNIT if problem.fares else UNIT * problem.trucks + penalties.flying * problem.drones
        )
        self._add_legs(np.flatnonzero(parent), parent[parent > 0])
        bound = min(int(np.ceil(total / capacity)), self._goal.target + 1)
        return ForestBound(bound, self._shift, penalties, self._spare)

    def _penalties(self) -> Multipliers:
        flying = min(
            max(self._flying, 1e-9 if self._problem.fares else 1.0), _DEAREST_FLYING_IN_FARES
        )
        return Multipliers(
            flying, self._degree, self._one, self._other, self._flown_end, self._height
        )

    def _ties(self, penalties: Multipliers) -> tuple[Floats, Floats]:
        """Per site, the cost of its leg to the depot, and of flying it."""
        flying, degree, one, other, flown_end, height = penalties
        flight = np.multiply(flying, self._work, self._work.copy(), where=self._work < np.inf)
        flight += self._flight_fares + 2 * degree - self._climbs(penalties)
        flight += np.bincount(np.append(one, other), flown_end.ravel(), len(degree))
        home = self._home + degree + degree[0] - height
        home[0] = np.inf
        return home, flight

    def _climbs(self, penalties: Multipliers) -> Floats:
        return 2 * penalties.height * self._fill

    def _last_leg_costs(self, home: Floats, penalties: Multipliers) -> Floats:
        """The depot's penalty cancels between a trip's first and last leg."""
        return home - 2 * penalties.degree[0] + UNIT * self._reloading

    def _last_legs(self, home: Floats, penalties: Multipliers) -> Ints:
        costs, problem = self._last_leg_costs(home, penalties), self._problem
        most = problem.sites - 1 if problem.reloads else problem.trucks
        cheapest = np.argpartition(costs, most - 1)[:most]
        return cheapest[costs[cheapest] < 0]

    def _leg_costs(self, one: Ints, other: Ints) -> Floats:
        times, shift = self._times, self._shift[one] - self._shift[other]
        there, back = UNIT * times[one, other] + shift, UNIT * times[other, one] - shift
        return np.minimum(there, back).astype(float)

    def _add_legs(self, one: Ints, other: Ints) -> None:
        sites = self._problem.sites
        legs = np.union1d(self._legs, np.minimum(one, other) * sites + np.maximum(one, other))
        flown_end = np.zeros((2, len(legs)))
        flown_end[:, np.searchsorted(legs, self._legs)] = self._flown_end
        self._legs, self._flown_end = legs, flown_end
        self._one, self._other = np.divmod(legs, sites)
        self._costs = self._leg_costs(self._one, self._other)
