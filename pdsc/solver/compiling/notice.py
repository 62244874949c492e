"""Acting at the moment when Numba finds that it has to compile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


@contextmanager
def on_first_compilation(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once, if anything is compiled in this block. Cached kernels do not count."""
    with event.install_listener("numba:compile", _Once(action)):
        yield


class _Once(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action, self._called = action, False

    def on_start(self, _: Any) -> None:
        if not self._called:
            self._called = True
            self._action()

    def on_end(self, _: Any) -> None:
        pass
