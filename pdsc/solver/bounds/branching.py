"""Choosing a split by how much both its halves raise the objective."""

from collections import defaultdict
from collections.abc import Callable, Generator

from pdsc.solver.bounds.lp import LinearProgram
from pdsc.solver.bounds.relaxation import TOLERANCE, Choice, Split

_PROBES = 8
_TRUSTED_AFTER = 2  # probes of one choice

Probe = Callable[[Split], tuple[float, float]]  # estimates the objective of each half


class PseudoCosts:
    """Remembers the rises for each choice, so that a probe is needed only the first few times."""

    def __init__(self) -> None:
        self._rates: dict[Choice, list[tuple[float, float]]] = defaultdict(list)

    def choose(
        self, splits: list[Split], objective: float, lp: LinearProgram, probe: Probe
    ) -> Generator[None, None, Split]:
        """`splits` has the likeliest first. The LP is back at its basis afterwards."""
        with lp.probing():
            return (yield from self._best(splits, objective, probe))

    def _best(
        self, splits: list[Split], objective: float, probe: Probe
    ) -> Generator[None, None, Split]:
        room = max(-objective, TOLERANCE)  # a rise by this would refute a half
        known = [split for split in splits if len(self._rates[split.choice]) >= _TRUSTED_AFTER]
        known.sort(key=lambda split: -_score(*self._expected(split), room))
        unknown = [split for split in splits if len(self._rates[split.choice]) < _TRUSTED_AFTER]
        trials = known[:2] + unknown[: _PROBES - len(known[:2])]
        if len(trials) == 1:
            return trials[0]
        scores = {}
        for split in trials:
            down, up = (min(max(end - objective, 0), room) for end in probe(split))
            self._rates[split.choice].append((down / (split.value % 1), up / (-split.value % 1)))
            scores[split] = _score(down, up, room)
            if min(down, up) >= room:
                break
            yield
        return max(scores, key=scores.__getitem__)

    def _expected(self, split: Split) -> tuple[float, float]:
        rates = self._rates[split.choice][-4:]
        down, up = (sum(side) / len(rates) for side in zip(*rates, strict=True))
        return down * (split.value % 1), up * (-split.value % 1)


def _score(down: float, up: float, room: float) -> float:
    least = room / 200
    return min(max(down, least), room) * min(max(up, least), room)
