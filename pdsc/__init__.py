"""Parcel delivery by trucks and collective drones: solve, verify, report.

The names in `__all__` are the public interface. Everything else may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pdsc.errors import InputError, InternalError, NoPlanError
from pdsc.version import __version__

if TYPE_CHECKING:
    from pdsc.flight import Drone, SimpleDrone
    from pdsc.formats import read
    from pdsc.generator import generate
    from pdsc.instance import Instance
    from pdsc.plan import Mission, Plan
    from pdsc.report import plot_convergence, plot_map, plot_timeline
    from pdsc.result import Result
    from pdsc.solver import solve
    from pdsc.solver.evaluation import evaluate
    from pdsc.travel import Travel
    from pdsc.verification import load, verify
    from pdsc_verifier import Violation

__all__ = [
    "Drone",
    "InputError",
    "Instance",
    "InternalError",
    "Mission",
    "NoPlanError",
    "Plan",
    "Result",
    "SimpleDrone",
    "Travel",
    "Violation",
    "__version__",
    "evaluate",
    "generate",
    "load",
    "plot_convergence",
    "plot_map",
    "plot_timeline",
    "read",
    "solve",
    "verify",
]

# Imported on first use, so that a command can answer --help and Ctrl-C before Numba has loaded.
_HOMES = {
    "pdsc.flight": ("Drone", "SimpleDrone"),
    "pdsc.formats": ("read",),
    "pdsc.generator": ("generate",),
    "pdsc.instance": ("Instance",),
    "pdsc.plan": ("Mission", "Plan"),
    "pdsc.report": ("plot_convergence", "plot_map", "plot_timeline"),
    "pdsc.result": ("Result",),
    "pdsc.solver": ("solve",),
    "pdsc.solver.evaluation": ("evaluate",),
    "pdsc.travel": ("Travel",),
    "pdsc.verification": ("load", "verify"),
    "pdsc_verifier": ("Violation",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        raise AttributeError(f"module 'pdsc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
