"""Running cases in local processes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import connection, resource_tracker
from typing import Any

from pdsc.batch.cases import Case, Outcome, run_case
from pdsc.batch.executors import POLL_SECONDS, Outcomes

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_MOST_HANDLES = 60  # Windows lets Python 3.11 wait for only 63 at a time


@dataclass(frozen=True)
class LocalExecutor:
    """A process for each worker. If one dies, its case gets one more try in a new one."""

    workers: int

    def run(self, cases: Sequence[Case], stop: threading.Event) -> Outcomes:
        waiting, retried = deque(cases), set[str]()
        workers: list[_Worker] = []
        running: dict[_Worker, Case] = {}

        def keep_busy() -> None:
            for worker in workers:
                if waiting and worker not in running:
                    running[worker] = waiting.popleft()
                    worker.submit(running[worker])

        try:
            workers.extend(_Worker() for _ in range(min(self.workers, len(cases))))
            keep_busy()
            while running and not stop.is_set():
                ready = _ready([worker.line for worker in running])
                for worker in [worker for worker in running if worker.line in ready]:
                    case, outcome = running.pop(worker), worker.receive()
                    if again := outcome is None and case.name not in retried:
                        retried.add(case.name)
                        waiting.appendleft(case)
                    keep_busy()
                    if not again:
                        yield case, outcome or Outcome(error="its process died twice")
        finally:
            for worker in workers:
                worker.close()


def _ready(lines: list[Any]) -> list[Any]:
    groups = [lines[at : at + _MOST_HANDLES] for at in range(0, len(lines), _MOST_HANDLES)]
    return [line for some in groups for line in connection.wait(some, POLL_SECONDS / len(groups))]


class _Worker:
    def __init__(self) -> None:
        self._start()

    def submit(self, case: Case) -> None:
        with suppress(OSError):  # it has died, which `receive` will find
            self.line.send(case)

    def receive(self) -> Outcome | None:
        """None if the process died. A new one then takes its place."""
        try:
            return self.line.recv()
        except (EOFError, OSError):
            self.close()
            self._start()
            return None

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self.line.close()
        self._lifeline.close()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.line, their_line = context.Pipe()
        their_lifeline, self._lifeline = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(their_line, their_lifeline))
        with their_line, their_lifeline, _signals_held_back():
            self._process.start()


@contextmanager
def _signals_held_back() -> Iterator[None]:
    """A new process inherits this, so that Ctrl-C cannot hit it in the middle of its imports."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # first, because starting it lets signals through again
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING_SIGNALS)
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)
    else:
        yield


def _serve(line: Any, lifeline: Any) -> None:
    """Leave signals to the batch, and end when it does."""
    for number in _ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with_batch, args=(lifeline,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            line.send(run_case(line.recv()))


def _end_with_batch(lifeline: Any) -> None:
    with suppress(OSError):  # Windows reports a closed pipe as BrokenPipeError
        lifeline.poll(None)
    os._exit(0)
