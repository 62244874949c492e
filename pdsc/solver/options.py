"""How to solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pdsc.basics.wording import shown
from pdsc.errors import InputError
from pdsc.instance import coerce, rates
from pdsc.solver.cores import MOST_WORKERS

PAPER_MODELS = ("cp1", "cp2", "cp3", "milp")
SINGLE_MODELS = ("cumulative", *PAPER_MODELS)
MODELS = ("auto", "none", *SINGLE_MODELS)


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
    as_printed: bool = False
    solver_option: Any = None  # names and values; given as a mapping, or each as "NAME=VALUE"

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
        if self.as_printed and self.model not in PAPER_MODELS:
            raise InputError(f"--as-printed needs one of the models {', '.join(PAPER_MODELS)}")
        if self.solver_option and not self.is_single_model:
            raise InputError("--solver-option needs a single --model, such as cp3 or milp")
        checked: dict[str, Any] = {
            "solver_option": _by_name(self.solver_option),
            "time_limit": coerce.real_number(self.time_limit, "the time limit", 0, 1e9),
            "workers": coerce.whole_number(self.workers, "workers", 1, MOST_WORKERS),
            "seed": coerce.whole_number(self.seed, "the seed", 0, 2**63 - 1),
        }
        if self.iterations is not None:
            checked["iterations"] = coerce.whole_number(self.iterations, "iterations", 1, 10**15)
        for name, value in checked.items():  # as plain numbers, which JSON can hold
            object.__setattr__(self, name, value)

    @property
    def is_single_model(self) -> bool:
        return self.model in SINGLE_MODELS

    @property
    def searches_first(self) -> bool:
        """Whether the search runs on its own, and then hands over to a model."""
        return self.warm_start == "rnr" and self.is_single_model


def _by_name(stated: Any) -> dict[str, str]:
    if isinstance(stated, Mapping):
        stated = [f"{name}={value}" for name, value in stated.items()]
    options: dict[str, str] = {}
    for text in coerce.sized(
        [stated] if isinstance(stated, str) else stated or [], "solver_option"
    ):
        name, sign, value = map(str.strip, str(text).partition("="))
        if not (name and sign and value):
            raise InputError(f"--solver-option needs NAME=VALUE, not {shown(text)}")
        if options.setdefault(name, value) != value:
            raise InputError(f"--solver-option {shown(name)} has two values; a list takes commas")
    return options
