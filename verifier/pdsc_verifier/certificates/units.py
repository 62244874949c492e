"""Times, loads and costs in whole units, such that no valid plan is ruled out."""

import math
from fractions import Fraction

import numpy as np

from pdsc_verifier.compiling import compiled
from pdsc_verifier.tolerance import possibly_accepted

NEVER = 2**45  # a missing road, which is past every target. Any other amount is cut to just below
_MARGIN = Fraction(1, 10**10)  # more than `in_units` and floating point can add to a real amount


class Rounding:
    """Rounds amounts down, and notes whether it had to raise any."""

    def __init__(self, unit: float) -> None:
        self.unit, self._raised = unit, False

    def __call__(self, amounts: np.ndarray) -> np.ndarray:
        units = np.zeros(amounts.shape, np.int64)
        self._raised |= in_units(np.array(amounts, float).reshape(-1), self.unit, units.reshape(-1))
        return units

    def most_under(self, bound: float) -> int:
        """The most units in a sum of the amounts so far, if its true value is under the bound."""
        exact = self.unit.is_integer() and not self._raised
        return (
            math.ceil(Fraction(bound) / (Fraction(self.unit) * (1 if exact else 1 - _MARGIN))) - 1
        )


def most_units(limit: np.ndarray | float, unit: float, less: np.ndarray | float = 0) -> np.ndarray:
    """That keep to a limit with its tolerance, although each part may have been raised a little."""
    room = np.clip(possibly_accepted(limit) - less, -unit, min(NEVER * unit, 1e300)) / unit
    return np.floor(np.minimum(room * (1 + 3e-11), NEVER)).astype(np.int64)


@compiled
def in_units(amounts: np.ndarray, unit: float, units: np.ndarray) -> bool:
    """Round down, but raise an amount that is all but a multiple. Return whether any was."""
    raised = False
    for index in range(len(amounts)):
        ratio = min(amounts[index] / unit, NEVER - 1) if amounts[index] < np.inf else NEVER
        units[index] = int(ratio + min(ratio * 2e-11, 0.5))
        raised |= units[index] * unit > amounts[index]
    return raised
