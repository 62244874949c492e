"""The leg LP: any plan gives each driven site two legs, and keeps to the cuts of `cuts`.

With the trucks in one group, there is one limit on all the driving. That is strong for one truck
and weak for several, as one may then drive for two. With a group for each truck, each has its own
legs, cuts and limit, and the tree decides who serves whom.
"""

import copy
from functools import partial
from typing import Any

import numpy as np

from pdsc.basics.arrays import Floats, Ints, dot
from pdsc.solver.bounds.borders.separation import Borders
from pdsc.solver.bounds.branching import PseudoCosts
from pdsc.solver.bounds.drones.work import WorkRow
from pdsc.solver.bounds.legs import start
from pdsc.solver.bounds.legs.master import LegMaster
from pdsc.solver.bounds.legs.rounding import rounded_tour
from pdsc.solver.bounds.legs.separation import separate
from pdsc.solver.bounds.legs.splits import candidates
from pdsc.solver.bounds.legs.support import Support
from pdsc.solver.bounds.lp import Ending, Solution
from pdsc.solver.bounds.master import FIRST_OWN_COLUMN
from pdsc.solver.bounds.relaxation import (
    Choice,
    Evidence,
    Point,
    Relaxation,
    Rounded,
    Solving,
    Split,
    Splitting,
    follow_legs,
    fractional,
)
from pdsc.solver.bounds.room import Room
from pdsc.solver.goal import Goal
from pdsc.solver.reduction.problem import Problem

_MOST_ROUNDS = 2000
_IDLE_SOLUTIONS, _FEWEST_DROPPED = 3, 10
_PROBE_PIVOTS = 40
# Cutting ends once so many rounds have closed less than this share of the room: at the root or not,
# and whether branching gains more. It does between groups, except at the root of a large LP.
_STALLING = {
    (True, False): (8, 0.01),
    (False, False): (2, 0.08),
    (True, True): (3, 0.05),
    (False, True): (2, 0.12),
}
_LARGE_LP = 400  # sites times groups

Limits = np.ndarray  # the least and the most of each variable


class LegRelaxation(Relaxation):
    def __init__(self, problem: Problem, goal: Goal, groups: int, tours: list[Ints]) -> None:
        """The LP starts with the legs of `tours`, and those between near sites."""
        super().__init__(problem, goal)
        self.name = "leg LP" + " for each truck" * (groups > 1)
        room = Room(problem, goal, problem.trucks // groups, problem.spare)
        self._master = LegMaster(problem, groups, start.all_legs(problem, goal.deadline), room)
        self._anchors = start.far_apart(problem, goal.deadline, groups - 1)
        self._limits = start.first_limits(self._master, self._anchors)
        self._costs = PseudoCosts()
        self._values, self._extra = np.zeros(0), 0.0
        self._root_evidence: list[Evidence] = []
        variables = start.first_variables(self._master, self._limits, tours)
        self._master.add_variables(variables, self._limits)
        self.aim_at(goal)

    def aim_at(self, goal: Goal) -> None:
        self.goal = goal
        self._master.room.aim_at(goal)
        self._master.fit_to_room()
        self._borders = Borders(self.problem, goal.deadline)
        self._flights = np.flatnonzero(self._master.legs.origin == self._master.legs.destination)
        self._flights += (self._master.layers - 1) * len(self._master.legs.origin)
        self._grounded = ~self.problem.optional(goal.deadline)
        self._grounded[0] = False

    def twin(self) -> "LegRelaxation":
        other = copy.copy(self)
        other._master = self._master.twin(self._limits)
        other.aim_at(self.goal)
        return other

    def root(self) -> Limits:
        return self._limits

    def statement(self) -> dict[str, Any]:
        return {
            "kind": "legs",
            "directed": self.directed,
            "groups": self._master.groups,
            "anchors": self._anchors,
        } | ({"spare": self.problem.spare} if self.problem.reloads else {})

    def add_work_row(self, row: WorkRow) -> None:
        self._master.add_rows([row])

    def solve(self, limits: Limits, depth: int) -> Solving:
        master, limits = self._master, (limits if depth else self._limits).copy()
        limits[1, self._flights[self._grounded]] = 0
        evidence = [] if depth else self._root_evidence
        if self._fails_at_sight(limits):
            return Point(self.target + 1, list(evidence))
        master.add_variables(np.setdiff1d(np.flatnonzero(limits[0]), master.columns), limits)
        objectives: list[float] = []
        best, to_the_end = None, False
        for _ in range(_MOST_ROUNDS):
            master.limit(limits)
            while (solution := master.lp.solve(to_the_end=to_the_end)).ending is Ending.PAUSED:
                yield
            if solution.ending is Ending.FAILED:
                break
            step, excess, costs = self._weigh(solution, limits)
            best = step if best is None or step.bound > best.bound else best
            if excess > 0:
                return Point(step.bound, [*evidence, step])
            yield
            if not depth and best is step:
                self.progress = Point(step.bound, [*evidence, step])
            priced = self._price(costs, limits, solution)
            to_the_end = solution.ending is not Ending.OPTIMAL and not priced
            if solution.ending is not Ending.OPTIMAL:
                if to_the_end and solution.ending is Ending.INFEASIBLE:
                    break
                continue
            objectives.append(solution.objective)
            cut = self._cut(objectives, depth, priced)
            done = not (priced or cut)
            if done or (not depth and len(objectives) % 5 == 0):
                if _fix(limits, costs, excess) or best is step:
                    evidence.append(step)
                limits = limits if depth else self._forget_fixed(limits)
            if done:
                extra = [] if best is step else [best]
                return self._point(best.bound, evidence + extra, limits, solution.objective)
        return Point(best.bound, [*evidence, best]) if best else Point(0, list(evidence))

    def split(self, point: Point) -> Splitting:
        master, values = self._master, self._values
        loose = candidates(master, values, point.limits, master.room.work.weights[0])
        if not len(loose):  # the tours are too long by less than the LP can tell
            loose = np.flatnonzero(values > point.limits[0] + 0.5)
            return Split(self._choice(loose[0]), values[loose[0]] - 0.5) if len(loose) else None
        splits = [Split(self._choice(index), values[index]) for index in loose]
        probe = partial(self._probe, point.limits)
        return (yield from self._costs.choose(splits, point.objective, master.lp, probe))

    def halves(self, limits: Limits, split: Split) -> tuple[Limits, Limits]:
        below, above, variable = limits.copy(), limits.copy(), self._variable(split.choice)
        below[1, variable], above[0, variable] = np.floor(split.value), np.ceil(split.value)
        return below, above

    def open_flight(self, point: Point) -> Split | None:
        flights = self._flights[1:]
        open_ones = flights[self._values[flights] > point.limits[0, flights] + 0.5]
        return Split(self._choice(open_ones[0]), 0.5) if len(open_ones) else None

    def rounded(self) -> Rounded | None:
        master, tours = self._master, []
        if master.trips > 1 or not len(self._values):
            return None
        layers = self._values.reshape(master.layers, -1)[: master.groups]
        supports = [Support.of(0, 1, master.legs.some(use > 0), use[use > 0]) for use in layers]
        server = np.argmax([*(1 - support.absent for support in supports), self._flown()], axis=0)
        server[0] = -1
        for group, support in enumerate(supports):
            tours.append(rounded_tour(self.problem, support, server == group))
        return Rounded(tours, [])

    def _weigh(self, solution: Solution, limits: Limits) -> tuple[Evidence, float, Floats]:
        """The excess at these duals, and each variable's cost, in the duals' own unit."""
        master = self._master
        weights = master.weigh(solution.duals)
        costs = master.costs(weights) - 3  # a checker rounds down
        excess = np.minimum(costs * limits[0], costs * limits[1]).sum() + weights.rest
        if solution.ending is Ending.OPTIMAL:
            master.note(solution.duals)
            self._values, self._extra = np.zeros(len(costs)), master.extra(solution.values)
            self._values[master.columns] = solution.values[FIRST_OWN_COLUMN:]
        return master.evidence(weights, excess), excess * weights.unit, costs * weights.unit

    def _fails_at_sight(self, limits: Limits) -> bool:
        """Limits that clash, or forced legs that are too long. Floating point is exact here."""
        master = self._master
        forced = limits[0].reshape(master.layers, -1)[: master.groups]
        some = forced.any(axis=0)
        driving = dot(forced[:, some], master.spends(master.legs.some(some)))
        too_long = driving.max() > master.room.driving(self.goal.deadline)
        return bool(too_long or (limits[0] > limits[1]).any())

    def _price(self, costs: Floats, limits: Limits, solution: Solution) -> bool:
        master = self._master
        noise = 1e-6 if solution.ending is not Ending.INFEASIBLE else 1e-9 * np.abs(costs).max()
        wanted = (costs < -noise) & (limits[1] > 0)
        wanted[master.columns] = False
        variables = np.flatnonzero(wanted)
        most = 20 + self.problem.sites * master.groups // 2
        if len(variables) > most:
            variables = variables[np.argpartition(costs[variables], most)[:most]]
        if len(variables):
            master.add_variables(variables, limits)
        return bool(len(variables))

    def _cut(self, objectives: list[float], depth: int, priced: bool) -> bool:
        master = self._master
        small = master.groups * self.problem.sites <= _LARGE_LP
        rounds, share = _STALLING[not depth, master.groups > 1 and (small or depth > 0)]
        gained = objectives[-1] - objectives[-1 - rounds] if len(objectives) > rounds else np.inf
        stalled = abs(gained) < share * abs(objectives[-1]) and fractional(self._values).any()
        if not priced and (row := master.room.work.most_broken(self._flown(), extra=self._extra)):
            master.add_rows([row])
            return True
        if stalled or not (cuts := separate(master, self._borders, self._values)):
            return False
        if (idle := master.idle_cuts(_IDLE_SOLUTIONS)).sum() > _FEWEST_DROPPED:
            master.drop_rows(idle)
        master.add_rows(cuts)
        return True

    def _forget_fixed(self, limits: Limits) -> Limits:
        """What is ruled out at the root is ruled out for good."""
        master = self._master
        loops = np.tile(master.legs.origin == master.legs.destination, master.layers)
        gone = (limits[1] == 0) & ~loops
        master.drop_variables(gone[master.columns] & (self._values[master.columns] == 0))
        kept = master.forget_legs(gone.reshape(master.layers, -1).all(axis=0))
        self._limits, self._values = limits[:, kept], self._values[kept]
        self.aim_at(self.goal)
        return self._limits.copy()

    def _point(
        self, bound: int, evidence: list[Evidence], limits: Limits, objective: float
    ) -> Point:
        point = Point(bound, evidence, limits, self._flown(), objective)
        if not fractional(self._values).any():
            point.tours = self._tours()
        return point

    def _tours(self) -> list[Ints] | None:
        master, tours = self._master, []
        for uses in np.rint(self._values).astype(int).reshape(master.layers, -1)[: master.groups]:
            ends = np.repeat(np.column_stack(master.legs[:2]), uses, axis=0).tolist()
            own = follow_legs([(a, b) for a, b in ends if a != b], self.directed)
            if own is None:
                return None
            if self.problem.reloads and master.groups > 1:
                own = [np.concatenate([np.append(0, trip) for trip in own])[1:]] if own else []
            tours += (
                self.problem.shared_out(own) if self.problem.reloads and master.groups == 1 else own
            )
        longest = max(map(self.problem.tour_length, tours), default=0)
        return tours if longest <= self.goal.deadline else None

    def _flown(self) -> Floats:
        return np.append(0.0, self._values[self._flights[1:]])

    def _probe(self, limits: Limits, split: Split) -> tuple[float, float]:
        ends = []
        for half in self.halves(limits, split):
            self._master.limit(half)
            ends.append(self._master.lp.estimate(_PROBE_PIVOTS))
        self._master.limit(limits)
        return ends[0], ends[1]

    def _choice(self, variable: int) -> Choice:
        legs = self._master.legs
        layer, leg = divmod(int(variable), len(legs.origin))
        return Choice(layer, int(legs.origin[leg]), int(legs.destination[leg]))

    def _variable(self, choice: Choice) -> int:
        legs = self._master.legs
        lo, hi = legs.first[choice.origin : choice.origin + 2]
        leg = lo + np.searchsorted(legs.destination[lo:hi], choice.destination)
        return choice.layer * len(legs.origin) + int(leg)


def _fix(limits: Limits, costs: Floats, excess: float) -> bool:
    """Fix each variable that would refute the target by moving one step off its best limit."""
    decided = (excess + np.abs(costs) > 0) & (limits[0] < limits[1])
    dear, cheap = decided & (costs > 0), decided & (costs < 0)
    limits[1, dear], limits[0, cheap] = limits[0, dear], limits[1, cheap]
    return bool(decided.any())
