"""Running cases on a Dask cluster."""

import logging
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from pdsc.batch.cases import Case, Outcome, run_case
from pdsc.batch.executors import POLL_SECONDS, Outcomes
from pdsc.errors import InputError, import_extra

_CONNECT_SECONDS = 10
_ROLL_CALL_SECONDS = 0.5


@dataclass(frozen=True)
class DaskExecutor:
    """The scheduler runs a case again if its worker is lost."""

    address: str
    on_warning: Callable[[str], None]

    def run(self, cases: Sequence[Case], stop: threading.Event) -> Outcomes:
        if not cases:
            return
        with self._client() as client:
            pending = {client.submit(_run_while_wanted, case, pure=False): case for case in cases}
            ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
            for future in pending:
                future.add_done_callback(ended.put)
            staffed = True
            while pending and not stop.is_set():
                try:
                    future = ended.get(timeout=_ROLL_CALL_SECONDS)
                except queue.Empty:
                    was_staffed, staffed = staffed, self._has_workers(client)
                    if was_staffed and not staffed:
                        self.on_warning("the scheduler has no workers; waiting for one")
                else:
                    yield pending.pop(future), self._outcome(client, future)
                    future.release()

    @contextmanager
    def _client(self) -> Iterator[Any]:
        """Closing the client cancels its cases."""
        distributed = import_extra("distributed", "dask", "--scheduler")
        logging.disable(logging.CRITICAL)  # Dask and its libraries log tracebacks for a lost link
        try:
            client = distributed.Client(
                self.address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {self.address}: {error}") from None
        else:
            try:
                yield client
            finally:
                with suppress(Exception):
                    client.close(timeout=_CONNECT_SECONDS)
        finally:
            logging.disable(logging.NOTSET)

    def _has_workers(self, client: Any) -> bool:
        with suppress(Exception):  # a lost link shows in many ways
            if client.status == "running":
                return bool(client.nthreads())
        raise InputError(f"the Dask scheduler at {self.address} was lost")

    def _outcome(self, client: Any, future: Any) -> Outcome:
        try:
            return future.result()
        except Exception as error:  # it killed several workers, or they lack pdsc
            self._has_workers(client)  # unless the scheduler is to blame
            return Outcome(error=f"{type(error).__name__}: {error}")


def _run_while_wanted(case: Case) -> Outcome:
    """Runs on a worker. Dask cannot stop a thread, and only marks its task as cancelled."""
    from distributed import get_worker

    worker, stop = get_worker(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not stop.wait(POLL_SECONDS):
            if task.state == "cancelled":
                stop.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        outcome = run_case(case, stop)
        # Should the scheduler ask for the task after all, a run that was cut short must not count.
        return Outcome(error="it was cancelled") if stop.is_set() else outcome
    finally:
        stop.set()
