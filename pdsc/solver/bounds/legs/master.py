"""The leg LP as the LP solver sees it: the variables and rows that are in play at the moment.

The trucks form one group, or a group each. A variable is a layer and a leg. Each group has a layer,
in which a loop means that the group leaves the site out. With one group that means flying it; with
several, one more layer has loops for that.
"""

import copy
from typing import Any

import numpy as np

from pdsc.basics.arrays import Bools, Floats, Ints, dot
from pdsc.solver.bounds.drones.work import WorkRow
from pdsc.solver.bounds.legs.cuts import CutTable, Legs
from pdsc.solver.bounds.lp import LinearProgram, Lines
from pdsc.solver.bounds.relaxation import ROW_SCALE, TOLERANCE, StatedRow
from pdsc.solver.bounds.room import CostRow, LengthRow, Room
from pdsc.solver.reduction.problem import Problem

_WORK = -1  # in place of a cut's number
FIRST_VARIABLE = 2  # its column


class Master:
    """Minimises column 0: how far the cost, or else the fullest vehicle, is over the target.

    Column 1 is the flights' extra cost. The rows are the equations, a length row for each group,
    any cost row, plain work, and then those that come and go.
    Variables are numbered `layer * len(legs.origin) + leg`.
    """

    def __init__(self, problem: Problem, groups: int, legs: Legs, room: Room) -> None:
        self.problem, self.groups, self.legs, self.room = problem, groups, legs, room
        self.trips = problem.sites - 1 if problem.reloads else problem.trucks // groups
        self.layers = groups + (groups > 1)
        self.directed = not problem.symmetric
        self.table = CutTable(problem.sites)
        lengths = [LengthRow(group, room.divisor) for group in range(groups)]
        self.work = room.work.row(0)
        self.budgets: list[LengthRow | CostRow | WorkRow] = [*lengths, self.work]
        if room.cost:
            self.budgets.insert(groups, room.cost)
        sides, budgets = self._sides(), len(self.budgets)
        self.equations = len(sides)
        self.lasting = self.equations + budgets
        self.right = np.append(sides, np.full(budgets, float(ROW_SCALE)))  # of the lasting rows
        self.lp = LinearProgram(cutoff=1e-3)
        self.lp.add_rows(sides, sides, Lines.empty(self.equations))
        self.lp.add_rows(-np.inf, ROW_SCALE, Lines.empty(budgets))
        first = np.zeros((FIRST_VARIABLE, self.lasting))
        first[0, self.equations :] = [-room.tightens(row) for row in self.budgets]
        first[1, self.equations :] = list(map(room.on_extra, self.budgets))
        self.lp.add_columns([1.0, 0.0], [-ROW_SCALE, 0.0], np.inf, Lines.of(first))
        self.columns = np.zeros(0, np.int64)  # the variable of each further column
        self.extras: list[StatedRow] = []  # the rows that come and go
        self.numbers = np.zeros(0, np.int64)  # of each in the table
        self._idle = np.zeros(0, np.int64)  # for how many solutions it has had no dual
        self._limits = np.zeros((2, 0), np.int16)
        self._solutions = 0

    def twin(self, limits: np.ndarray) -> "Master":
        other = Master(self.problem, self.groups, self.legs, copy.copy(self.room))
        other.add_variables(self.columns, limits)
        other.add_cuts(
            np.array([other.table.number(self.table.cuts[n]) for n in self.numbers if n >= 0], int)
        )
        for row in (row for row in self.extras if isinstance(row, WorkRow)):
            other.add_work_row(row)
        return other

    def fit_to_room(self) -> None:
        """After the goal has changed."""
        self.right[self.equations :] = list(map(self.room.most, self.budgets))
        for row in range(self.equations, self.lasting):
            self.lp.limit_row(row, -np.inf, self.right[row])
        for row, extra in enumerate(self.extras, self.lasting):
            if isinstance(extra, WorkRow):
                self.lp.limit_row(row, -np.inf, self.room.most(extra))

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

    def _fare_shares(self, legs: Legs) -> np.ndarray:
        """What a reload costs beyond its legs is left out."""
        assert self.problem.fares and self.room.cost
        fares = self.problem.fares.legs[legs.origin, legs.destination]
        return fares * (ROW_SCALE / self.room.cost.divisor)

    def limit(self, limits: np.ndarray) -> None:
        wanted = limits[:, self.columns]
        changed = np.flatnonzero((wanted != self._limits).any(axis=0))
        self.lp.limit_columns(FIRST_VARIABLE + changed, *wanted[:, changed])
        self._limits = wanted

    def add_variables(self, variables: Ints, limits: np.ndarray) -> None:
        variables = np.sort(variables)
        layers, legs = np.divmod(variables, len(self.legs.origin))
        for layer in np.unique(layers).tolist():
            mine, chosen = variables[layers == layer], self.legs.some(legs[layers == layer])
            block = np.vstack([self._lasting_block(layer, chosen), self._block(layer, chosen, 0)])
            self.lp.add_columns(0.0, limits[0, mine], limits[1, mine], Lines.of(block.T))
        self.columns = np.append(self.columns, variables)
        self._limits = np.hstack([self._limits, limits[:, variables]])

    def drop_variables(self, unwanted: Bools) -> None:
        """`unwanted` has an entry for each of `columns`."""
        kept = self.lp.drop_columns(np.pad(unwanted, (FIRST_VARIABLE, 0)))[FIRST_VARIABLE:]
        self.columns, self._limits = self.columns[kept], self._limits[:, kept]

    def forget_legs(self, unwanted: Bools) -> Bools:
        """Forget the marked legs, unless they are in the LP. Return which variables are kept."""
        kept = ~unwanted
        kept[self.columns % len(kept)] = True
        self.legs, kept = self.legs.some(kept), np.tile(kept, self.layers)
        self.columns = (np.cumsum(kept) - 1)[self.columns]
        return kept

    def add_cuts(self, numbers: Ints) -> None:
        self._add_rows([self.table.cuts[n] for n in numbers], numbers, self.table.most[numbers])

    def add_work_row(self, row: WorkRow) -> None:
        self._add_rows([row], np.array([_WORK]), self.room.most(row))
        if row.relief:
            self.lp.set_entry(self.lasting + len(self.extras) - 1, 1, self.room.on_extra(row))

    def note(self, duals: Floats) -> None:
        self._solutions += 1
        binding = duals[self.lasting :] > TOLERANCE
        self._idle = np.where(binding, 0, self._idle + 1)
        self.table.last_used[self.numbers[binding & (self.numbers != _WORK)]] = self._solutions

    def drop_idle_cuts(self, patience: int) -> None:
        unwanted = (self._idle >= patience) & (self.numbers != _WORK)
        if unwanted.sum() > 10:
            kept = self.lp.drop_rows(np.append(np.zeros(self.lasting, bool), unwanted))
            kept = kept[self.lasting :]
            self.extras = [row for row, keep in zip(self.extras, kept, strict=True) if keep]
            self.numbers, self._idle = self.numbers[kept], self._idle[kept]

    def add_up(self, weights: Floats) -> tuple[Floats, float]:
        """The weighted sum of the rows: each variable's coefficient, and the right side."""
        legs, sites = self.legs, self.problem.sites
        extra, loops = weights[self.lasting :], legs.origin == legs.destination
        cuts, rows = (np.flatnonzero((extra > 0) & (test)) for test in self._kinds())
        right = dot(weights[: self.lasting], self.right)
        right += dot(extra[cuts], self.table.most[self.numbers[cuts]])
        costs = np.zeros((self.layers, len(legs.origin)))
        by_site = weights[: self.equations].reshape(-1, sites)
        share = self.spends(legs) * (ROW_SCALE / self.room.divisor)
        for group in range(self.groups):
            degree, *balance = by_site[group * (1 + self.directed) :][: 1 + self.directed]
            leaving, entering = (
                (degree + balance[0], degree - balance[0]) if balance else [degree] * 2
            )
            mine = cuts[self.table.group[self.numbers[cuts]] == group]
            costs[group] = self.table.weighted(self.numbers[mine], extra[mine], legs)
            costs[group] += leaving[legs.origin] + entering[legs.destination]
            costs[group] += weights[self.equations + group] * share
        flying = weights[self.lasting - 1] * self.work.weights
        for row in rows.tolist():
            work = self.extras[row]
            assert isinstance(work, WorkRow)
            flying = flying + extra[row] * work.weights
            right = right + extra[row] * self.room.most(work)
        costs[-1, loops] += ROW_SCALE * flying
        if self.room.cost:
            paying = weights[self.equations + self.groups]
            costs[: self.groups] += paying * self._fare_shares(legs)
            costs[-1, loops] += paying * self.room.flight_shares
        if self.groups > 1:
            costs[:-1, loops] += by_site[-1]
            costs[-1, loops] -= by_site[-1]
            shared = cuts[self.table.group[self.numbers[cuts]] == self.groups]
            on_all = self.table.weighted(self.numbers[shared], extra[shared], legs)
            costs[:-1] += on_all * ~loops
            costs[-1] += on_all * loops
        return costs.ravel(), float(right)

    def _kinds(self) -> tuple[Bools, Bools]:
        return self.numbers != _WORK, self.numbers == _WORK

    def _sides(self) -> Floats:
        """Per group the degrees, and a balance if legs are directed. Then who serves each site."""
        degrees = np.append(2.0 * self.trips, np.full(self.problem.sites - 1, 2.0))
        blocks = ([degrees] + [0 * degrees] * self.directed) * self.groups
        if self.groups > 1:  # all groups but one leave a site out, and all do if it is flown
            blocks.append(np.append(0.0, np.full(self.problem.sites - 1, self.groups - 1.0)))
        return np.concatenate(blocks)

    def _lasting_block(self, layer: int, legs: Legs) -> np.ndarray:
        sites, (origin, destination, _) = self.problem.sites, legs
        block, column = np.zeros((self.lasting, len(origin)), float), np.arange(len(origin))
        loops = (origin == destination) & (origin > 0)
        if layer < self.groups:
            degrees = layer * (1 + self.directed) * sites
            for end, sign in ((origin, 1), (destination, -1)):
                block[degrees + end, column] += 1
                if self.directed:
                    block[degrees + sites + end, column] += sign
            block[self.equations + layer] = self.spends(legs) * (ROW_SCALE / self.room.divisor)
            if self.room.cost:
                block[-2] = self._fare_shares(legs)
        if self.groups > 1:
            serving = self.equations - sites + origin[loops]
            block[serving, column[loops]] = 1 if layer < self.groups else -1
        if layer == self.layers - 1:
            block[-1] = ROW_SCALE * self.work.weights[origin] * loops
            block[-2] += self.room.flight_shares[origin] * loops
        return block

    def _block(self, layer: int, legs: Legs, first: int) -> np.ndarray:
        """The coefficients in the rows that come and go, from the `first` of them on."""
        numbers = self.numbers[first:]
        block = np.zeros((len(numbers), len(legs.origin)))
        mine = (numbers != _WORK) & (self.table.group[numbers] == layer)
        block[mine] = self.table.coefficients(numbers[mine], legs)
        shared = (numbers != _WORK) & (self.table.group[numbers] == self.groups)
        if layer < self.groups and shared.any():
            driven = legs.origin != legs.destination
            block[shared] = self.table.coefficients(numbers[shared], legs) * driven
        for row in np.flatnonzero(numbers == _WORK).tolist() if layer == self.layers - 1 else ():
            weights = self.extras[first + row].weights  # type: ignore[attr-defined]
            block[row] = ROW_SCALE * weights[legs.origin] * (legs.origin == legs.destination)
        return block

    def _add_rows(self, rows: list[Any], numbers: Ints, most: Any) -> None:
        first = len(self.extras)
        self.extras += rows
        self.numbers = np.append(self.numbers, numbers)
        self._idle = np.append(self._idle, np.zeros(len(rows), np.int64))
        order = np.argsort(self.columns)
        layers, legs = np.divmod(self.columns[order], len(self.legs.origin))
        blocks = [
            self._block(layer, self.legs.some(legs[layers == layer]), first)
            for layer in range(self.layers)
        ]
        lines = Lines.of(np.hstack(blocks))
        self.lp.add_rows(-np.inf, most, lines._replace(places=FIRST_VARIABLE + order[lines.places]))
