"""Times, loads and costs in whole units, such that no valid plan is ruled out.

A certificate chooses its units, and may choose absurd ones. Whatever it chooses, an amount only
shrinks here and a limit only grows. So the day in units is a relaxation, and all that follows is
argued about that day alone: it tells nothing of the instance, such as whether that has windows.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pdsc_verifier.compiling import compiled
from pdsc_verifier.tolerance import possibly_accepted

NEVER = 2**45  # a missing road, which is past every target. Any other amount is cut to just below
_MARGIN = Fraction(1, 10**10)  # more than `in_units` and floating point can add to a real amount


class Rounded(NamedTuple):
    units: np.ndarray
    worth: Fraction  # no true amount is less than its units times this


def rounded_down(amounts: np.ndarray, unit: float, in_place: bool = False) -> Rounded:
    amounts = amounts if in_place else np.array(amounts, float, order="C")
    units = amounts.view(np.int64)
    raised = in_units(amounts.reshape(-1), unit, units.reshape(-1))
    exact = unit.is_integer() and not raised
    return Rounded(units, Fraction(unit) * (1 if exact else 1 - _MARGIN))


def most_under(bound: float, *worths: Fraction) -> int:
    """The most units in a sum of amounts of these worths, if its true value is under the bound."""
    return math.ceil(Fraction(bound) / min(worths)) - 1


def most_units(limit: np.ndarray | float, unit: float, less: np.ndarray | float = 0) -> np.ndarray:
    """That keep to a limit with its tolerance, although each part may have been raised a little."""
    room = np.clip(possibly_accepted(limit) - less, -unit, min(NEVER * unit, 1e300)) / unit
    return np.floor(np.minimum(room * (1 + 3e-11), NEVER)).astype(np.int64)


@compiled
def in_units(amounts: np.ndarray, unit: float, units: np.ndarray) -> bool:
    """Round down, but raise an amount that is all but a multiple. Return whether any was."""
    raised = False
    for index in range(len(amounts)):
        amount = amounts[index]
        ratio = min(amount / unit, NEVER - 1) if amount < np.inf else NEVER
        whole = int(ratio + min(ratio * 2e-11, 0.5))
        raised |= whole * unit > amount
        units[index] = whole
    return raised
