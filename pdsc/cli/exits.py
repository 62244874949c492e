"""How a command ends: by its result, an error or a signal, each with its own status."""

import argparse
import gc
import os
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from pdsc.cli import streams
from pdsc.errors import OUT_OF_MEMORY, InputError, InternalError, NoPlanError, is_out_of_memory

DONE, FAILED, UNUSABLE, BROKEN, READER_GONE = 0, 1, 2, 3, 141


class Interrupt(KeyboardInterrupt):
    """Ctrl-C, or the SIGTERM with which Slurm and Docker ask a job to end."""

    def __init__(self, number: int) -> None:
        self.status = 128 + number


class Deferred(threading.Event):
    """Set by the first signal. `status` is what the command should then end with."""

    status = DONE


def run_command(
    parser: argparse.ArgumentParser,
    command: Callable[[argparse.Namespace], int],
    argv: Sequence[str] | None,
) -> int:
    streams.prepare()
    try:
        with _on_signals(_interrupt):
            status = command(parser.parse_args(argv))
    except (Exception, KeyboardInterrupt) as error:
        status = _explain(parser.prog, error)
    finally:
        streams.drop_unwritten(sys.stdout)
        streams.drop_unwritten(sys.stderr)
    if argv is None:
        _hasten_exit(status)
    return status


@contextmanager
def deferring_interrupts() -> Iterator[Deferred]:
    """Turn the first signal into an event, so that work can be saved. A second Ctrl-C is obeyed.

    SIGTERM often comes twice, to the process and to its group, and SIGKILL follows it anyway.
    """
    interrupted = Deferred()

    def defer(number: int) -> None:
        if not interrupted.is_set():
            interrupted.status = Interrupt(number).status
            interrupted.set()
        elif number == signal.SIGINT:
            raise Interrupt(number)

    with _on_signals(defer):
        yield interrupted


@contextmanager
def _on_signals(handle: Callable[[int], None]) -> Iterator[None]:
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, lambda number, _: handle(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _interrupt(number: int) -> None:
    raise Interrupt(number)


def _explain(program: str, error: BaseException) -> int:
    """Say in one line what went wrong, and return the status."""
    match error:
        case Interrupt():
            return error.status
        case KeyboardInterrupt():
            return Interrupt(signal.SIGINT).status
        case BrokenPipeError():  # as with `| head`
            return READER_GONE
        case InputError():
            for line in (f"{program}: error: {error.headline}", *error.details):
                streams.tell(line)
            return UNUSABLE
        case NoPlanError():
            status, text = FAILED, f"error: {error}"
        case streams.OutputError():
            status, text = BROKEN, f"error: {error}"
        case InternalError():
            status, text = BROKEN, f"internal error: {error}"
        case _ if is_out_of_memory(error):
            status, text = BROKEN, f"error: {OUT_OF_MEMORY}"
        case _:
            status, text = BROKEN, f"internal error: {type(error).__name__}; {_details(error)}"
    streams.tell(f"{program}: {text}")
    return status


def _details(error: BaseException) -> str:
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="pdsc-error-", suffix=".txt", delete=False
        ) as file:
            file.write(ascii(sys.argv) + "\n")
            file.writelines(traceback.format_exception(error))
    except (OSError, ValueError):
        return f"the details could not be saved: {str(error)[:200]}"
    return f"the details are in {file.name}"


def _hasten_exit(status: int) -> None:
    """Everything is saved by now."""
    if any(thread.name.startswith("pdsc") for thread in threading.enumerate()):
        os._exit(status)  # do not wait for a solver, the checker or the compiler to notice
    gc.freeze()  # or Python spends half a second on collecting Numba's objects
