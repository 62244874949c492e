"""The methods that a batch compares."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from pdsc.solver.options import PAPER_MODELS, SINGLE_MODELS


class Method(NamedTuple):
    model: str = "auto"
    warm_start: str = "rnr"
    valid_inequality: bool = True
    max_formation: int | None = None

    @property
    def is_the_papers(self) -> bool:
        return self.model in PAPER_MODELS

    @property
    def has_a_solver(self) -> bool:
        return self.model in SINGLE_MODELS

    def title(self, among: Sequence["Method"]) -> str:
        """Its model, and whatever else tells it from the others."""
        words = {
            "warm_start": "warm" if self.warm_start == "rnr" else "cold",
            "valid_inequality": "inequality" if self.valid_inequality else "no inequality",
            "max_formation": f"formations to {self.max_formation}",
        }
        if not self.is_the_papers:
            del words["valid_inequality"]
        telling = [word for key, word in words.items() if len({getattr(m, key) for m in among}) > 1]
        return ", ".join([self.model, *telling])


def combinations(
    models: Sequence[str],
    starts: Sequence[str],
    inequalities: Sequence[bool],
    formations: Sequence[int | None],
) -> list[Method]:
    """Only the paper's models have the inequality, so any other runs with one setting of it."""
    return [
        Method(model, start, inequality, formation)
        for model, start in itertools.product(models, starts)
        for inequality in (inequalities if model in PAPER_MODELS else inequalities[:1])
        for formation in formations
    ]
