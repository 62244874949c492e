"""The leg LP as the LP solver sees it: the variables and rows that are in play at the moment.

The trucks form one group, or a group each. A variable is a layer and a leg. Each group has a layer,
in which a loop means that the group leaves the site out. With one group that means flying it; with
several, one more layer has loops for that.
"""

import copy
from collections.abc import Sequence

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints
from pdsc.solver.bounds.legs.cuts import Cut, CutTable, Legs
from pdsc.solver.bounds.legs.passes import PassCut, Passes
from pdsc.solver.bounds.lp import Lines
from pdsc.solver.bounds.master import FIRST_OWN_COLUMN, Master, Weights
from pdsc.solver.bounds.relaxation import ROW_SCALE, TOLERANCE
from pdsc.solver.bounds.room import Budget, CostRow, LengthRow, Room
from pdsc.solver.reduction.problem import Problem

_NO_CUT = -1  # in place of a number in the table


class LegMaster(Master[Cut | PassCut]):
    """Variables are numbered `layer * len(legs.origin) + leg`.

    Each site has these equations, in the order of a certificate. For each group, its *degree* is
    two, and directed legs are in *balance*. With several groups, its *service* is that all but one
    leave it out, or all if it is flown.
    """

    def __init__(self, problem: Problem, groups: int, legs: Legs, room: Room) -> None:
        self.problem, self.groups, self.legs = problem, groups, legs
        self.trips = problem.sites - 1 if problem.reloads else problem.trucks // groups
        self.layers, self.directed = groups + (groups > 1), not problem.symmetric
        self.table, self.passes = CutTable(problem.sites), Passes(problem, room.goal.deadline)
        self.columns = np.zeros(0, np.int64)  # the variable of each of the LP's own columns
        self.numbers = np.zeros(0, np.int64)  # of each row in the table
        self._limits = np.zeros((2, 0), np.int16)
        self._solutions = 0

        per_group = 1 + self.directed
        sides = np.zeros((groups * per_group + (groups > 1), problem.sites))
        places = np.arange(sides.size).reshape(sides.shape)
        self._degree, self._balance = places[::per_group][:groups], places[1::2]
        self._service = places[-1]
        sides.flat[self._degree] = 2
        sides.flat[self._degree[:, 0]] = 2 * self.trips
        if groups > 1:
            sides.flat[self._service[1:]] = groups - 1
        super().__init__(room, sides.ravel(), sides.ravel(), cutoff=1e-3)
        lengths = [LengthRow(group, room.divisor) for group in range(groups)]
        self.add_rows([*lengths, *filter(None, [room.cost]), room.work.row(0)])
        self._first_rows = len(self.rows)

    def twin(self, limits: np.ndarray) -> "LegMaster":
        other = LegMaster(self.problem, self.groups, self.legs, copy.copy(self.room))
        other.add_variables(self.columns, limits)
        other.add_rows(self.rows[self._first_rows :])
        return other

    @property
    def cuts_in_play(self) -> Ints:
        """Their numbers in the table."""
        return self.numbers[self.numbers != _NO_CUT]

    def spends(self, legs: Legs) -> Floats:
        """Of the trucks' time. Without directions, both ends of a trip have half its reload."""
        problem, (origin, destination, _) = self.problem, legs
        if self.directed:
            spent = problem.trip_times[origin, destination].astype(float)
        else:
            at_depot = (origin == 0) & (destination > 0)
            spent = problem.times[origin, destination] + problem.spare / 2 * at_depot
        if self.room.cost and not problem.reloads:  # an idle truck lends the others no time
            spent[origin + destination == 0] = problem.tour_limit(self.room.goal.deadline)
        return spent

    def limit(self, limits: np.ndarray) -> None:
        wanted = limits[:, self.columns]
        changed = np.flatnonzero((wanted != self._limits).any(axis=0))
        self.lp.limit_columns(FIRST_OWN_COLUMN + changed, *wanted[:, changed])
        self._limits = wanted

    def add_variables(self, variables: Ints, limits: np.ndarray) -> None:
        variables = np.sort(variables)
        layers, legs = np.divmod(variables, len(self.legs.origin))
        for layer in np.unique(layers).tolist():
            own, chosen = variables[layers == layer], self.legs.some(legs[layers == layer])
            in_rows = self._in_rows(self.rows, self.numbers, layer, chosen)
            block = np.vstack([self._in_equations(layer, chosen), in_rows])
            self.lp.add_columns(0.0, limits[0, own], limits[1, own], Lines.of(block.T))
        self.columns = np.append(self.columns, variables)
        self._limits = np.hstack([self._limits, limits[:, variables]])

    def drop_variables(self, unwanted: Bools) -> None:
        """`unwanted` has an entry for each of `columns`."""
        kept = self.lp.drop_columns(np.pad(unwanted, (FIRST_OWN_COLUMN, 0)))[FIRST_OWN_COLUMN:]
        self.columns, self._limits = self.columns[kept], self._limits[:, kept]

    def forget_legs(self, unwanted: Bools) -> Bools:
        """Forget the marked legs, unless they are in the LP. Return which variables are kept."""
        kept = ~unwanted
        kept[self.columns % len(kept)] = True
        self.legs, kept = self.legs.some(kept), np.tile(kept, self.layers)
        self.columns = (np.cumsum(kept) - 1)[self.columns]
        return kept

    def note(self, duals: Floats) -> None:
        super().note(duals)
        self._solutions += 1
        binding = (self.numbers != _NO_CUT) & (duals[self.equations :] > TOLERANCE)
        self.table.last_used[self.numbers[binding]] = self._solutions

    def costs(self, weights: Weights) -> Floats:
        """Each variable's coefficient in the weighted sum of the equations and rows."""
        legs, loops = self.legs, self.legs.origin == self.legs.destination
        costs = np.zeros((self.layers, len(loops)))
        for group in range(self.groups):
            degree = weights.equations[self._degree[group]]
            balance = weights.equations[self._balance[group]] if self.directed else 0
            costs[group] = (degree + balance)[legs.origin] + (degree - balance)[legs.destination]
            costs[group] += self._by_cuts(weights, group)
            for place, budget in self.budgets():
                costs[group] += weights.rows[place] * self._on_legs(budget, group, legs)
        if passes := _passes_among(self.rows):
            costs[0] += self.passes.weighted([*passes.values()], weights.rows[[*passes]], legs)
        costs[-1, loops] += self.flight_costs(weights)
        if self.groups > 1:
            service, on_all = weights.equations[self._service], self._by_cuts(weights, self.groups)
            costs[:-1, loops] += service
            costs[-1, loops] -= service
            costs[:-1] += on_all * ~loops
            costs[-1] += on_all * loops
        return costs.ravel()

    def _by_cuts(self, weights: Weights, group: int) -> Floats:
        own = (weights.rows > 0) & self._belong(self.numbers, group)
        return self.table.weighted(self.numbers[own], weights.rows[own], self.legs)

    def _belong(self, numbers: Ints, group: int) -> Bools:
        return (numbers != _NO_CUT) & (self.table.group[numbers] == group)

    def _on_legs(self, budget: Budget, layer: int, legs: Legs) -> np.ndarray | float:
        """What a reload costs beyond its legs is left out."""
        if isinstance(budget, LengthRow) and budget.group == layer:
            return self.spends(legs) * (ROW_SCALE / budget.divisor)
        if isinstance(budget, CostRow) and self.problem.fares and layer < self.groups:
            fares = self.problem.fares.legs[legs.origin, legs.destination]
            return fares * (ROW_SCALE / budget.divisor)
        return 0.0

    def _in_equations(self, layer: int, legs: Legs) -> Floats:
        origin, destination, _ = legs
        block, column = np.zeros((self.equations, len(origin))), np.arange(len(origin))
        for end, sign in ((origin, 1), (destination, -1)) if layer < self.groups else ():
            block[self._degree[layer, end], column] += 1
            if self.directed:
                block[self._balance[layer, end], column] += sign
        if self.groups > 1:
            loops = (origin == destination) & (origin > 0)
            block[self._service[origin[loops]], column[loops]] = 1 if layer < self.groups else -1
        return block

    def _in_rows(
        self, rows: Sequence[Budget | Cut | PassCut], numbers: Ints, layer: int, legs: Legs
    ) -> Floats:
        block, loops = np.zeros((len(rows), len(legs.origin))), legs.origin == legs.destination
        own, on_all = self._belong(numbers, layer), self._belong(numbers, self.groups)
        block[own] = self.table.coefficients(numbers[own], legs)
        if layer < self.groups and on_all.any():
            block[on_all] = self.table.coefficients(numbers[on_all], legs) * ~loops
        if passes := _passes_among(rows):
            block[[*passes]] = self.passes.coefficients([*passes.values()], legs)
        for line, row in zip(block, rows, strict=True):
            if isinstance(row, Budget):
                line += self._on_legs(row, layer, legs)
                if layer == self.layers - 1:
                    line += self.room.on_flights(row)[legs.origin] * loops
        return block

    def _take_in(self, rows: Sequence[Budget | Cut | PassCut]) -> Lines:
        numbers = np.array(
            [self.table.number(row) if isinstance(row, Cut) else _NO_CUT for row in rows], np.int64
        )
        self.numbers = np.append(self.numbers, numbers)
        order = np.argsort(self.columns)
        layers, legs = np.divmod(self.columns[order], len(self.legs.origin))
        blocks = [
            self._in_rows(rows, numbers, layer, self.legs.some(legs[layers == layer]))
            for layer in range(self.layers)
        ]
        lines = Lines.of(np.hstack(blocks))
        return lines._replace(places=order[lines.places])

    def _keep_rows(self, kept: Bools) -> None:
        self.numbers = self.numbers[kept]


def _passes_among(rows: Sequence[object]) -> dict[int, PassCut]:
    """By their places. Only an LP with one group has any."""
    return {place: row for place, row in enumerate(rows) if isinstance(row, PassCut)}
