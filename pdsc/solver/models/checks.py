"""Refusing what a model cannot do, before any work is done."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pdsc.errors import InputError
from pdsc.formats.text.files import PathLike, check_output
from pdsc.instance import Instance
from pdsc.solver.models.parameters import cpsat_text
from pdsc.solver.options import PAPER_MODELS, SINGLE_MODELS, Options

_MOST_VARIABLES = {
    "cumulative": 500_000,
    "cp1": 800_000,
    "cp2": 800_000,
    "cp3": 800_000,
    "milp": 400_000,
}
MILP_FILES, CPSAT_FILES = (".mps", ".lp"), (".pb", ".pbtxt")


def start_file(path: PathLike) -> Path:
    """Where the hints of a written MILP go."""
    return Path(path).with_suffix(".start.sol")


def check_model_file(path: PathLike, model: str, inputs: Sequence[PathLike | None] = ()) -> None:
    if model not in SINGLE_MODELS:
        raise InputError(f"--write-model needs a single --model: {', '.join(SINGLE_MODELS)}")
    kinds = MILP_FILES if model == "milp" else CPSAT_FILES
    if Path(path).suffix.lower() not in kinds:
        raise InputError(f"--write-model {path}: the {model} model needs {' or '.join(kinds)}")
    for output in (path, start_file(path)) if model == "milp" else (path,):
        check_output(output, inputs)


def check_solver_options(options: Options) -> None:
    if options.solver_option and options.model == "milp":
        from pdsc.solver.models.milp import mathopt, set_parameters

        set_parameters(options, mathopt.SolveParameters())
    elif options.solver_option:
        cpsat_text(options.solver_option)


def check_model_fits(instance: Instance, model: str) -> None:
    if instance.day_rules and model in PAPER_MODELS:
        raise InputError(
            f"the {model} model does not know {' or '.join(instance.rules)}; use --model auto"
        )
    if model == "cp1" and instance.trucks > 1:
        raise InputError(
            f"the cp1 model has one truck, but there are {instance.trucks}; use cp2, cp3 or auto"
        )
    if model in _MOST_VARIABLES:
        legs = (instance.customers + 1) ** 2 * (
            min(instance.trucks, instance.customers) if model in ("cp3", "milp") else 1
        )
        flyable = int(np.isfinite(instance.flight_times).any(axis=1).sum())
        variables = legs + (0 if model == "cumulative" else 2 * flyable**2)
        if variables > _MOST_VARIABLES[model]:
            raise InputError(
                f"the {model} model would have about {variables:,} variables, past its limit of "
                f"{_MOST_VARIABLES[model]:,}; use --model auto"
            )
