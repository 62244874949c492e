"""Refusing a model that lacks a rule or would be too large, before any work is done."""

import numpy as np

from pdsc.errors import InputError
from pdsc.instance import Instance
from pdsc.solver.options import PAPER_MODELS

_MOST_VARIABLES = {
    "cumulative": 500_000,
    "cp1": 800_000,
    "cp2": 800_000,
    "cp3": 800_000,
    "milp": 400_000,
}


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
