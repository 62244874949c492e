"""Whole ticks for the solver, from times in any unit."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pdsc.basics.arrays import Floats, Ints

OPTIMALITY_GAP = 1e-5  # with real-valued times, a plan this close to the bound is optimal
_NOISE = 1e-11  # the relative error granted to floating point, and taken off every real bound
_MOST_TICKS = 2**36  # in the horizon, so that sums over sites and drones fit in 63 bits
_FAR_BELOW = 20
_ROWS = 256  # matrices are converted a few rows at a time, to keep temporary arrays small


@dataclass(frozen=True)
class Scale:
    """The length of a tick. Times are rounded down, so a bound in ticks holds for true times."""

    tick: float
    exact: bool  # every time is a multiple of the tick
    whole: bool  # every time is a whole number
    horizon: float  # the makespan of some plan; longer times are cut to just past it

    @property
    def horizon_ticks(self) -> int:
        """At least the ticks of the plan that set the horizon."""
        return math.ceil(self.horizon / self.tick * (1 if self.whole else 1 + 10 * _NOISE))

    def is_blunt(self, makespan: float) -> bool:
        """Whether the ticks are long only for a horizon that is far past this makespan."""
        forced = not self.exact and self.tick * _MOST_TICKS <= 2 * self.horizon
        return forced and makespan < self.horizon / _FAR_BELOW

    def ticks(self, times: Floats) -> Ints:
        ratio = np.minimum(times, (self.horizon_ticks + 1) * self.tick) / self.tick
        # A multiple of the tick must not lose one to floating point.
        return (ratio + np.minimum(ratio * (2 * _NOISE), 0.5)).astype(np.int64)

    def ticks_in_place(self, matrix: Floats) -> Ints:
        converted = matrix.view(np.int64)
        for row in range(0, len(matrix), _ROWS):
            converted[row : row + _ROWS] = self.ticks(matrix[row : row + _ROWS])
        return converted

    def bound(self, ticks: int) -> float:
        """A bound in ticks as a bound in the user's unit."""
        return ticks * self.tick * (1 if self.whole else 1 - 100 * _NOISE)

    def bound_ticks(self, bound: float) -> int:
        """The inverse of `bound`."""
        return round(bound / self.bound(1))

    def target(self, makespan: float) -> int:
        """The ticks that a better plan must meet: if none can, this makespan is optimal."""
        if self.exact:
            return round(makespan / self.tick) - 1
        return math.ceil(makespan * (1 - 0.9 * OPTIMALITY_GAP) / self.tick) - 1


def fit_scale(truck_times: Floats, flight_times: Floats, further: Floats, horizon: float) -> Scale:
    """Choose the longest tick that divides every time, or else one too short to matter."""
    flights = np.append(further, flight_times[np.isfinite(flight_times)])
    legs = [truck_times[row : row + _ROWS] for row in range(0, len(truck_times), _ROWS)]
    legs = [block if block.max() < np.inf else block[block < np.inf] for block in legs]
    if divisor := _whole_divisor([flights, *legs]):
        return Scale(divisor, exact=True, whole=True, horizon=horizon)

    # A plan loses less than a tick on each leg, which must stay far below the optimality gap.
    fine = _makespan_floor(truck_times, flight_times, horizon) / (1e6 * len(truck_times))
    tick = max(fine, horizon / _MOST_TICKS, 1e-300)
    if (unit := _real_divisor([flights, *legs])) > tick:
        return Scale(unit, exact=True, whole=False, horizon=horizon)
    # Where legs or flights alone have a unit, ticks that divide it keep the step of their sums.
    for blocks in (legs, [flights]):
        if tick < (unit := _whole_divisor(blocks) or _real_divisor(blocks)) < horizon:
            tick = unit / math.ceil(unit / tick)
            break
    return Scale(tick, exact=False, whole=False, horizon=horizon)


def shortest_legs_in(times: np.ndarray) -> np.ndarray:
    """Per node, the shortest leg from another node; 0 for the depot."""
    shortest = times[0].copy()
    for origin in range(1, len(times)):
        own = shortest[origin]
        np.minimum(shortest, times[origin], out=shortest)
        shortest[origin] = own
    return shortest


def _makespan_floor(truck_times: Floats, flight_times: Floats, horizon: float) -> float:
    """The slowest customer's shortest leg in or shortest flight, which any plan must include."""
    quickest = np.minimum(
        shortest_legs_in(truck_times)[1:], flight_times.min(axis=1, initial=horizon)
    )
    return float(min(quickest.max(initial=0.0), horizon))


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
