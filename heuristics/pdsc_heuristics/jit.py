"""The ways in which a function is compiled."""

import functools
import hashlib
import re
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from pdsc_heuristics.cache import cached

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Record = Any  # one element of a structured array: a mutable struct, passed by pointer
Records = Any

wide: Any = np.int64  # a helper is compiled again for each type of argument, unless given this one

unsigned: Any = (
    np.uint64
)  # such an index cannot wrap round, so its loop can use vector instructions
F = TypeVar("F", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:  # random numbers and hashes wrap round on purpose
    warnings.filterwarnings("ignore", "overflow encountered in scalar", module="pdsc")

_IMPORT = re.compile(r"^from (pdsc[\w.]*) import ([\w, ]*)", re.MULTILINE)


def _private(**options: bool) -> dict[str, bool]:
    """Those of these options that this Numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Kernels never allocate, so reference counting is switched off: with tuples of arrays as
# arguments it costs more than the arithmetic.
_OPTIONS = {"error_model": "numpy", **_private(_nrt=False, no_cfunc_wrapper=True)}
_INNER = _OPTIONS | _private(no_cpython_wrapper=True)


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return numba.njit(function, forceinline=True, **_INNER)


def subroutine(function: F) -> F:
    """A helper that is not copied into its callers, as that would take long to compile."""
    return numba.njit(function, **_INNER)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It runs without the GIL, and is cached if possible."""
    # Numba's cache watches only this file, so the name carries a digest of the others.
    function.__qualname__ += "_" + _digest(function.__module__, function.__code__.co_filename)
    return cached(numba.njit(function, nogil=True, **_OPTIONS))


def record_type(fields: list[tuple[Any, ...]]) -> np.dtype:
    """For arrays of structs. Python uses their fields only if Numba must not compile."""
    return _struct(tuple(fields)) if numba.config.DISABLE_JIT else np.dtype(fields, align=True)


def record(**fields: type) -> Record:
    """Return a struct of zeros with these fields."""
    return np.zeros(1, _struct(tuple(fields.items())))[0]


class _Struct(np.void):  # type: ignore[misc]  # as `np.record` does
    """Fields as attributes. The lookups of `np.record` are slow enough to show on a small day."""

    __setattr__ = np.void.__setitem__

    def __getattr__(self, field: str) -> Any:
        try:
            return self[field]
        except ValueError:
            raise AttributeError(field) from None


@functools.cache
def _struct(fields: tuple[tuple[Any, ...], ...]) -> np.dtype:
    return np.dtype((_Struct, np.dtype(list(fields), align=True)))


@functools.cache
def _digest(module: str, path: str) -> str:
    """Of a module's source, and of all of ours that it imports, directly or not."""
    sources, waiting = {module: Path(path).read_bytes()}, [module]
    while waiting:
        for package, names in _IMPORT.findall(sources[waiting.pop()].decode()):
            for name in (package, *(f"{package}.{name}" for name in names.split(", "))):
                if name not in sources and (file := getattr(sys.modules.get(name), "__file__", "")):
                    sources[name] = Path(file).read_bytes()
                    waiting.append(name)
    text = b"".join(sources.values()) + str(numba.config.BOUNDSCHECK).encode()
    return hashlib.sha256(text).hexdigest()[:8]
