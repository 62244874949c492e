"""Sharing the cores between engines, by what is paying."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from time import monotonic, sleep

from pdsc.solver.engines import Engine
from pdsc.solver.incumbent import Incumbent

_TURN_SECONDS = 0.02
_IDLE_SECONDS = 0.0001  # so that a waiting engine lets go of the interpreter


@dataclass
class Part:
    """An engine, and its claim on the cores. `charged` starts above 0 for one that should wait."""

    engine: Engine
    share: float = 1.0
    charged: float = 0.0
    promise: Callable[[], float] = lambda: 1.0  # a factor on the share; 0 if it has nothing to do


def conduct(
    parts: list[Part], incumbent: Incumbent, workers: int, done: Callable[[], bool]
) -> None:
    """Each free core takes the engine that has been charged least for its time.

    A turn costs its seconds divided by the engine's share, and is free if the gap narrowed.
    """
    waiting, lock = list(parts), threading.Lock()

    def next_part(last: Part | None) -> Part | None:
        with lock:
            if last:
                waiting.append(last)
            waiting.sort(key=lambda part: part.charged)
            return waiting.pop(0) if waiting and not done() else None

    def work() -> None:
        try:
            part = next_part(None)
            while part:
                part = next_part(part if _play_turn(part, incumbent, done) else None)
        except BaseException:
            incumbent.clock.halt()
            raise

    with ThreadPoolExecutor(workers, thread_name_prefix="pdsc") as pool:
        for worker in [pool.submit(work) for _ in range(workers)]:
            worker.result()


def _play_turn(part: Part, incumbent: Incumbent, done: Callable[[], bool]) -> bool:
    """Return whether the engine has more to do."""
    began, improvements = monotonic(), incumbent.improvements_here()
    for _ in part.engine:
        if not (promise := part.promise()):
            part.charged += _TURN_SECONDS / part.share
            sleep(_IDLE_SECONDS)
            return True
        if (seconds := monotonic() - began) >= _TURN_SECONDS or done():
            paid = incumbent.improvements_here() > improvements
            part.charged += 0.0 if paid else seconds / (part.share * promise)
            return True
    return False
