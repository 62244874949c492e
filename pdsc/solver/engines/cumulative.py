"""CP-SAT on the whole problem, in ever longer turns, each from the best plan so far."""

import itertools
from contextlib import suppress

from pdsc.solver.engines import Engine
from pdsc.solver.incumbent import Context

_FIRST_SECONDS = 0.5


def cumulative_turns(context: Context, workers: int, seed: int) -> Engine:
    from pdsc.solver.models.builder import OutOfTimeError
    from pdsc.solver.models.cp import cumulative_model
    from pdsc.solver.models.cpsat import CpsatEffort

    with suppress(OutOfTimeError):
        for turn in itertools.count():
            if not context.is_open:
                return
            effort = CpsatEffort(
                _FIRST_SECONDS * 2.0 ** min(turn, 20),
                workers,
                seed + turn,
                linearization=2 - turn % 2,
            )
            coarse = context.for_a_model()
            cumulative_model(coarse).solve(coarse, effort, lambda: context.needs_finer_ticks)
            yield
