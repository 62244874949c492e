"""The one tolerance, which the solver and the checker of certificates take from here too.

A time or a load may pass its limit by a billionth of it, and never by more than a quarter, so that
no whole unit is forgiven. It does not add up along a plan: what is compared with a limit is always
worked out again from the instance's own times.
"""

from typing import Any

import numpy as np

from pdsc_verifier.compiling import compiled

OPTIMALITY_GAP = 1e-5  # with real-valued times, a plan this close to its bound is optimal
_SHARE, _MOST = 1e-9, 0.25
_DOUBT = 0.1  # of the tolerance: far more than floating point can move a sum


@compiled
def exceeds(later: float, earlier: float) -> bool:
    return later - earlier > min(_SHARE * max(abs(later), abs(earlier)), _MOST)


def differ(one: float, other: float) -> bool:
    return exceeds(one, other) or exceeds(other, one)


def surely_accepted(limit: Any) -> Any:
    """Up to this, an amount passes however it is added up. New plans keep to it."""
    return limit + (1 - _DOUBT) * np.minimum(_SHARE * limit, _MOST)


def possibly_accepted(limit: Any) -> Any:
    """Past this, no amount passes. Proofs allow for it."""
    return limit + (1 + _DOUBT) * np.minimum(_SHARE * limit, _MOST)
