"""Numba's cache, made safe: a damaged entry or a full disk only means compiling again."""

import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def cached(dispatcher: Any) -> Any:
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        cache = FunctionCache(dispatcher.py_func)
        cache._cache_file = _CheckedFiles(cache._cache_file)
        cache._impl.locator.ensure_cache_path = lambda: None  # saving sees to that, and may fail
        dispatcher._cache = cache
    return dispatcher


class _CheckedFiles:
    """Damaged machine code would crash, so each entry carries a checksum and says whose it is."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling junk can raise anything
            checksum, payload = self._files.load(key)
            if checksum == zlib.crc32(payload):
                owner, data = pickle.loads(payload)
                return data if owner == (key, self._files._source_stamp) else None
        return None

    def save(self, key: Any, data: Any) -> None:
        payload = dumps(((key, self._files._source_stamp), data))
        with suppress(OSError):  # the next run compiles again
            Path(self._files._cache_path).mkdir(parents=True, exist_ok=True)
            try:
                self._files.save(key, (zlib.crc32(payload), payload))
            except Exception:  # the index is damaged
                self._files.flush()
                self._files.save(key, (zlib.crc32(payload), payload))

    def flush(self) -> None:
        self._files.flush()
