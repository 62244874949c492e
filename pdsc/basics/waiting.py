"""Waiting for long work without becoming deaf to signals."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

T = TypeVar("T")
POLL_SECONDS = 0.02


def in_background(work: Callable[[], T], abandoned: Callable[[], bool] = lambda: False) -> T:
    """Python handles a signal only in its main thread, and never during a compiled kernel.

    Raises `TimeoutError` once the work is `abandoned`. It then winds down by itself.
    """
    pool = ThreadPoolExecutor(1, thread_name_prefix="pdsc")
    future = pool.submit(work)
    try:
        while not wait([future], POLL_SECONDS).done:
            if abandoned():
                raise TimeoutError
    finally:
        pool.shutdown(wait=future.done())
    return future.result()
