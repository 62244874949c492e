"""Acting at the moments when Numba compiles one of our kernels. Cached ones do not count."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager

from numba.core import event

_PACKAGES = ("pdsc", "pdsc_heuristics", "pdsc_verifier")


def around_compilation(
    before: Callable[[], None], after: Callable[[], None] = lambda: None
) -> AbstractContextManager[None]:
    return event.install_listener("numba:compile", _Listener(before, after))


def on_first_compilation(action: Callable[[], None]) -> AbstractContextManager[None]:
    return around_compilation(functools.cache(action))


class _Listener(event.Listener):
    """Numba compiles under one lock, so these calls nest and never interleave."""

    def __init__(self, before: Callable[[], None], after: Callable[[], None]) -> None:
        self._before, self._after, self._depth = before, after, 0

    def on_start(self, compiling: event.Event) -> None:
        if _is_ours(compiling):
            self._depth += 1
            if self._depth == 1:
                self._before()

    def on_end(self, compiling: event.Event) -> None:
        if _is_ours(compiling) and self._depth:  # it may have begun before we listened
            self._depth -= 1
            if not self._depth:
                self._after()


def _is_ours(compiling: event.Event) -> bool:
    """Events come from every thread, the calling program's too."""
    module = getattr((compiling.data or {}).get("dispatcher"), "__module__", None)
    return str(module).partition(".")[0] in _PACKAGES
