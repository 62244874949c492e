"""How to solve."""

from dataclasses import dataclass

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce, rates
from pdsc.solver.cores import MOST_WORKERS

PAPER_MODELS = ("cp1", "cp2", "cp3", "milp")
MODELS = ("auto", "none", "cumulative", *PAPER_MODELS)


@dataclass(frozen=True, kw_only=True)
class Options:
    model: str
    warm_start: str  # "rnr", "none" or "plan"
    valid_inequality: bool
    time_limit: float
    iterations: int | None
    workers: int
    seed: int
    certify: bool = False
    objective: str = "makespan"
    tidy: bool = True

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(
                f"the model must be one of {', '.join(MODELS)}, not {shown(self.model)}"
            )
        if (
            rates.objective(self.objective, "the objective") == "cost"
            and self.model in PAPER_MODELS
        ):
            raise InputError(f"the {self.model} model knows only the makespan; use --model auto")
        if self.model == "none" == self.warm_start:
            raise InputError("with no model and no warm start there is nothing to run")
        checked = {
            "time_limit": coerce.real_number(self.time_limit, "the time limit", 0, 1e9),
            "workers": coerce.whole_number(self.workers, "workers", 1, MOST_WORKERS),
            "seed": coerce.whole_number(self.seed, "the seed", 0, 2**63 - 1),
        }
        if self.iterations is not None:
            checked["iterations"] = coerce.whole_number(self.iterations, "iterations", 1, 10**15)
        for name, value in checked.items():  # as plain numbers, which JSON can hold
            object.__setattr__(self, name, value)

    @property
    def searches_first(self) -> bool:
        """Whether the search runs on its own, and then hands over to a model."""
        return self.warm_start == "rnr" and self.model not in ("auto", "none")

    @property
    def proves_apart(self) -> bool:
        """Whether the provers must follow, as a checker can follow nothing else."""
        return self.certify and self.model != "auto"
