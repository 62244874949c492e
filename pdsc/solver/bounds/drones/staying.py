"""The drones' work rows, where a site that the trucks leave out may also stay at the depot.

Staying takes no work, and flying has no price, so the plain rows would let every such site go free.
But at any rate r between the two, a site adds its work to a row or its price times r to the
*extra*. So the sum of the lesser of these is at most 1 + r * extra.
"""

from dataclasses import replace

import numpy as np

from pdsc.basics.arrays import Floats, dot
from pdsc.solver.bounds.drones.work import WorkRow, WorkRows
from pdsc.solver.reduction.problem import Problem

_RELIEF_PARTS = 2**50
_ROWS_TRIED = 20


class StayingRows(WorkRows):
    def __init__(self, problem: Problem, target: int) -> None:
        super().__init__(problem, target)
        self._stays = problem.stays

    def row(self, index: int) -> WorkRow:
        return self._relieved(index, float(self._rates(index).max()))

    def most_broken(self, flown: Floats, load: float = 1.0, extra: float = 0.0) -> WorkRow | None:
        """The best rate is one at which some site's work and price are alike."""
        best, most, out = None, 1e-5, np.flatnonzero(flown > 0)
        loads = dot(self.weights, flown)
        for index in np.argsort(-loads)[: min(np.count_nonzero(loads > 1), _ROWS_TRIED)].tolist():
            rates = np.unique(self._rates(index)[out])
            shares = np.minimum(self.weights[index, out], rates[:, None] * self._stays[out])
            excess = dot(shares, flown[out]) - rates * extra - 1
            if excess.max() > most:
                best, most = (index, float(rates[excess.argmax()])), excess.max()
        return best and self._relieved(*best)

    def _rates(self, index: int) -> Floats:
        """In the whole parts that a row states, or a broken row might be added without end."""
        rates = np.minimum(self.weights[index] / np.maximum(self._stays, 1), 1)
        return np.ceil(rates * _RELIEF_PARTS) / _RELIEF_PARTS

    def _relieved(self, index: int, rate: float) -> WorkRow:
        plain, parts = super().row(index), int(rate * _RELIEF_PARTS)
        relief = parts / _RELIEF_PARTS
        weights = np.minimum(plain.weights, relief * self._stays)
        return replace(plain, weights=weights, reason=[*plain.reason, parts], relief=relief)
