"""Whole ticks for the solver, from times, loads or costs in any unit.

The problem in ticks is a relaxation of what the verifier accepts. An amount is rounded down, after
a raise of at most `2 * _NOISE` of it. Sums and maxima keep that, so at every stop of an accepted
plan, the ticks are at most the true time, so raised. A limit gets the verifier's tolerance and a
larger raise before it is rounded down, and a bound has a larger share taken off.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pdsc.basics.arrays import Floats, Ints
from pdsc_verifier.tolerance import OPTIMALITY_GAP, possibly_accepted

MOST_CPSAT_TICKS = 2**30  # from about twice this, CP-SAT's presolve proves false things
_MOST_TICKS = 2**36  # of real times, so that sums over sites and drones fit in 63 bits
_NOISE = 1e-11  # the relative error granted to floating point
# A plan loses less than a tick on each leg, which must stay far below the optimality gap.
_TICKS_PER_LEG, _FEWEST_TICKS_PER_LEG = 1e7, 2.5e5
_USUAL_TICKS = 1e5  # in a usual leg, even where a few huge ones push the horizon far away
_SAMPLED_ROWS = 16
_ROWS = 256  # matrices are converted a few rows at a time, to keep temporary arrays small


@dataclass(frozen=True)
class Scale:
    tick: float
    exact: bool  # every amount is a multiple of the tick
    whole: bool  # every amount is a whole number, and so is the tick
    horizon: float  # no plan of interest takes more; longer amounts are cut to just past it
    sunk: int = 0  # ticks that every plan has, beside those that the engines count

    @property
    def horizon_ticks(self) -> int:
        return int(self.horizon / self.tick * (1 + (0 if self.whole else 10 * _NOISE)))

    def is_blunt(self, value: float, legs: int) -> bool:
        """Whether ticks are too long to prove this value, only because the horizon is far."""
        too_long = self.whole or value < self.tick * legs * _FEWEST_TICKS_PER_LEG
        return not self.exact and too_long and value < self.horizon / 2

    def ticks(self, amounts: Floats) -> Ints:
        ratio = np.minimum(amounts, (self.horizon_ticks + 1) * self.tick) / self.tick
        # A multiple of the tick must not lose one to floating point.
        return (ratio + np.minimum(ratio * (2 * _NOISE), 0.5)).astype(np.int64)

    def ticks_in_place(self, matrix: Floats) -> Ints:
        converted = matrix.view(np.int64)
        for row in range(0, len(matrix), _ROWS):
            converted[row : row + _ROWS] = self.ticks(matrix[row : row + _ROWS])
        return converted

    def limits(self, limits: Floats, less: Floats | float = 0.0) -> Ints:
        """The most ticks that keep to each limit when `less` is added. -1 where none do."""
        room = np.clip(possibly_accepted(limits) - less, -self.tick, 2 * self.horizon) / self.tick
        ticks = np.floor(room * (1 + 3 * _NOISE))
        return np.clip(ticks, -1, self.horizon_ticks).astype(np.int64)

    def bound(self, ticks: int) -> float:
        """A bound in ticks as a bound in the user's unit."""
        return (ticks + self.sunk) * self.tick * (1 if self.whole else 1 - 100 * _NOISE)

    def bound_ticks(self, bound: float) -> int:
        """The inverse of `bound`. One from another scale is rounded down, to hold here too."""
        ticks = round(bound / self.bound(1 - self.sunk)) - self.sunk
        return max(ticks if self.bound(ticks) <= bound else ticks - 1, 0)

    def target(self, value: float) -> int:
        """The ticks that a better plan must meet: if none can, this makespan or cost is optimal."""
        if self.whole:
            return int((value - 1) // self.tick) - self.sunk
        if self.exact:
            return round(value / self.tick) - 1 - self.sunk
        return math.ceil(value * (1 - 0.9 * OPTIMALITY_GAP) / self.tick) - 1 - self.sunk


def fit_scale(
    legs: Floats, further: Floats, horizon: float, for_cpsat: bool, finest: bool = False
) -> Scale:
    """Choose the longest tick that divides every amount, or else one too short to matter."""
    further = further[np.isfinite(further)]
    further = further[np.argsort(further % 1 == 0, kind="stable")]  # a sample must see fractions
    blocks = [legs[row : row + _ROWS] for row in range(0, len(legs), _ROWS)]
    blocks = [block if block.max() < np.inf else block[block < np.inf] for block in blocks]
    if divisor := _whole_divisor([further, *blocks]):
        factor = max(math.ceil(horizon / divisor / MOST_CPSAT_TICKS), 1) if for_cpsat else 1
        return Scale(divisor * factor, exact=factor == 1, whole=True, horizon=horizon)
    most = MOST_CPSAT_TICKS if for_cpsat else _MOST_TICKS
    wanted = min(horizon / _TICKS_PER_LEG / (len(legs) or np.inf), _usual_leg(legs) / _USUAL_TICKS)
    tick = max(0 if finest else wanted, horizon / most, 1e-300)
    if (unit := _real_divisor([further, *blocks])) > tick:
        return Scale(unit, exact=True, whole=False, horizon=horizon)
    # Where legs or flights alone have a unit, ticks that divide it keep the step of their sums.
    for some in (blocks, [further]):
        if tick < (unit := _whole_divisor(some) or _real_divisor(some)) < horizon:
            tick = unit / math.floor(unit / tick)
            break
    return Scale(tick, exact=False, whole=False, horizon=horizon)


def _usual_leg(legs: Floats) -> float:
    sample = legs[:: len(legs) // _SAMPLED_ROWS + 1]
    sample = sample[(sample > 0) & (sample < np.inf)]
    return float(np.median(sample)) if len(sample) else np.inf


def _whole_divisor(blocks: list[Floats]) -> int:
    """The gcd of whole times, or 0 if some time is not whole."""
    divisor = 0
    for block in blocks:
        if not np.array_equal(block, np.floor(block)):
            return 0
        if divisor != 1:
            divisor = math.gcd(divisor, int(np.gcd.reduce(block.astype(np.int64), axis=None)))
    return max(divisor, 1)


def _real_divisor(blocks: list[Floats]) -> float:
    """A unit of which all times are multiples, such as 1/60 for minutes in hours, or else 0."""
    sample = np.unique(np.concatenate([block.ravel()[:128] for block in blocks[:2]]))
    if not len(sample := sample[sample > 1e-100]):
        return 0.0
    parts = 1
    for time in sample:
        parts = math.lcm(parts, Fraction(time / sample[0]).limit_denominator(10_000).denominator)
        if parts > 10_000:
            return 0.0
    unit = float(sample[0] / parts)
    ratios = (block / unit for block in blocks)
    return unit if all((np.abs(r - np.rint(r)) <= _NOISE * r).all() for r in ratios) else 0.0
