"""The dual simplex method on a dense tableau.

The relaxations solve thousands of LPs of a few hundred rows, each a few pivots from the last. GLOP
starts afresh whenever both rows and columns have changed, and took 10 to 20 ms for each of them.

Every row's activity is a variable too, and every variable has finite bounds. Any basis is then
dual feasible once each nonbasic variable sits at the bound that its reduced cost asks for, so this
one method serves for new rows, new columns and new bounds alike.
"""

from typing import NamedTuple

import numpy as np

from pdsc.arrays import Floats, Ints
from pdsc_heuristics.jit import helper, kernel, reordered_helper

_FEASIBLE = 1e-8
_OPTIMAL = 1e-10
_SMALLEST_PIVOT = 1e-7


class Tableau(NamedTuple):
    """value[basic] = table[:-1] @ value[nonbasic]. The last row holds the reduced costs."""

    table: Floats
    basic: Ints
    nonbasic: Ints
    lower: Floats
    upper: Floats
    value: Floats


@helper
def pivot(tableau: Tableau, row: int, column: int) -> None:
    table = tableau.table
    source, inverse = table[row], 1.0 / table[row, column]
    for index in range(len(source)):
        source[index] *= -inverse
    source[column] = inverse
    for other in range(len(table)):
        factor, target = table[other, column], table[other]
        if other != row:
            target[column] = 0.0
            if abs(factor) > 1e-13:
                for index in range(len(source)):
                    target[index] += factor * source[index]
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]


@helper
def shift(tableau: Tableau, column: int, value: float) -> None:
    """Move a nonbasic variable, and the basic ones with it."""
    change = value - tableau.value[tableau.nonbasic[column]]
    tableau.value[tableau.nonbasic[column]] = value
    for row in range(len(tableau.basic)):
        tableau.value[tableau.basic[row]] += change * tableau.table[row, column]


@helper
def place_at_bounds(tableau: Tableau, scratch: Floats) -> None:
    costs = tableau.table[-1]
    for column, variable in enumerate(tableau.nonbasic):
        lower, upper = tableau.lower[variable], tableau.upper[variable]
        nearer_upper = upper - tableau.value[variable] < tableau.value[variable] - lower
        undecided = abs(costs[column]) <= 100 * _OPTIMAL
        at_upper = nearer_upper if undecided else costs[column] < 0
        scratch[column] = tableau.value[variable] = upper if at_upper else lower
    for row, variable in enumerate(tableau.basic):
        tableau.value[variable] = dot(tableau.table[row], scratch)


@reordered_helper
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@helper
def violation(tableau: Tableau, variable: int) -> float:
    """How far a variable must rise (or, if negative, fall) to get within its bounds."""
    value = tableau.value[variable]
    return min(max(value, tableau.lower[variable]), tableau.upper[variable]) - value


@helper
def leaving_row(tableau: Tableau) -> int:
    """The row that is broken most for its length, or -1."""
    best, steepest = -1, 0.0
    for row, variable in enumerate(tableau.basic):
        broken = abs(violation(tableau, variable))
        if broken > _FEASIBLE and broken * broken > steepest:
            slope = broken * broken / (1.0 + dot(tableau.table[row], tableau.table[row]))
            if slope > steepest:
                best, steepest = row, slope
    return best


@helper
def entering_column(tableau: Tableau, row: int, candidates: Ints) -> int:
    """The ratio test, or -1 if the row cannot be mended.

    A variable whose whole range does not mend the row just moves to its other bound.
    """
    entries, costs, leaving = tableau.table[row], tableau.table[-1], tableau.basic[row]
    sign, count = np.sign(violation(tableau, leaving)), 0
    for column, variable in enumerate(tableau.nonbasic):
        if abs(entries[column]) > _SMALLEST_PIVOT:
            end = tableau.upper if sign * entries[column] > 0 else tableau.lower
            if tableau.value[variable] != end[variable]:
                candidates[count] = column
                count += 1
    while count:
        # Harris: of the columns that tie within the tolerance, the largest entry is the safest.
        limit = np.inf
        for column in candidates[:count]:
            limit = min(limit, (abs(costs[column]) + _OPTIMAL) / abs(entries[column]))
        best, largest = 0, 0.0
        for index, column in enumerate(candidates[:count]):
            size = abs(entries[column])
            if size > largest and abs(costs[column]) <= limit * size:
                best, largest = index, size
        column = candidates[best]
        lower, upper = (
            tableau.lower[tableau.nonbasic[column]],
            tableau.upper[tableau.nonbasic[column]],
        )
        if largest * (upper - lower) >= abs(violation(tableau, leaving)) - _FEASIBLE:
            return column
        shift(tableau, column, upper if sign * entries[column] > 0 else lower)
        count -= 1
        candidates[best] = candidates[count]
    return -1


@kernel
def dual_simplex(tableau: Tableau, most: int, scratch: Floats, candidates: Ints) -> tuple[int, int]:
    """Pivot at most so often. Return the pivots made, and a row that cannot be mended or -1."""
    place_at_bounds(tableau, scratch)
    for pivots in range(most):
        row = leaving_row(tableau)
        if row < 0:
            return pivots, -1
        column = entering_column(tableau, row, candidates)
        if column < 0:
            return pivots, row
        leaving = tableau.basic[row]
        needed = violation(tableau, leaving)
        step = needed / tableau.table[row, column]
        shift(tableau, column, tableau.value[tableau.nonbasic[column]] + step)
        tableau.value[leaving] = tableau.lower[leaving] if needed > 0 else tableau.upper[leaving]
        pivot(tableau, row, column)
    return most, -1


@kernel
def enter_basis(tableau: Tableau, wanted: np.ndarray) -> None:
    """Pivot the wanted variables into the basis, as far as they are independent."""
    for column in range(len(tableau.nonbasic)):
        if wanted[tableau.nonbasic[column]]:
            best, largest = -1, _SMALLEST_PIVOT
            for row, variable in enumerate(tableau.basic):
                if not wanted[variable] and abs(tableau.table[row, column]) > largest:
                    best, largest = row, abs(tableau.table[row, column])
            if best >= 0:
                pivot(tableau, best, column)
