"""Compiling with a cache in which a damaged entry or a full disk only means compiling again.

The search has the like of this, but the verifier shares no code with it.
"""

import functools
import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    # Numba's cache watches only this file, so the name carries a digest of the others.
    function.__qualname__ += "_" + _digest()
    dispatcher = numba.njit(function, nogil=True)
    try:
        _use_checked_cache(dispatcher)
    except (RuntimeError, OSError):  # no cache folder is writable
        pass
    except Exception:  # Numba's private parts have changed, or it is told not to compile
        with suppress(Exception):
            dispatcher.enable_caching()
    return dispatcher


@functools.cache
def _digest() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(sources + str(numba.config.BOUNDSCHECK).encode()).hexdigest()[:8]


def _use_checked_cache(dispatcher: Any) -> None:
    from numba.core.caching import FunctionCache
    from numba.core.serialize import dumps

    cache = FunctionCache(dispatcher.py_func)
    cache._cache_file = _CheckedFiles(cache._cache_file, dumps)
    cache._impl.locator.ensure_cache_path = lambda: None  # saving sees to that, and may fail
    if not hasattr(dispatcher, "_cache"):
        raise AttributeError("_cache")
    dispatcher._cache = cache


class _CheckedFiles:
    """Damaged machine code would crash, so each entry carries a checksum and says whose it is."""

    def __init__(self, files: Any, dumps: Callable[[Any], bytes]) -> None:
        self._files, self._dumps = files, dumps
        self._stamp, self._folder = files._source_stamp, Path(files._cache_path)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling junk can raise anything
            checksum, payload = self._files.load(key)
            if checksum == zlib.crc32(payload):
                owner, data = pickle.loads(payload)
                return data if owner == (key, self._stamp) else None
        return None

    def save(self, key: Any, data: Any) -> None:
        with suppress(Exception):  # the next run compiles again
            payload = self._dumps(((key, self._stamp), data))
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                self._files.save(key, (zlib.crc32(payload), payload))
            except Exception:  # the index is damaged
                self._files.flush()
                self._files.save(key, (zlib.crc32(payload), payload))
