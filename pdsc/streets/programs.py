"""Running one step of a preparation as a process of its own, which an interrupt ends at once."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

_NEWS_SECONDS = 10.0
_MOST_LETTERS = 300


def run_module(arguments: list[str], title: str, on_message: Callable[[str], None]) -> str | None:
    """Return its last words if it failed."""
    on_message(f"{title}.")
    began, line = time.monotonic(), [sys.executable, "-P", "-m", *arguments]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(line, start_new_session=True, **streams) as process:  # type: ignore[call-overload]
        try:
            while (errors := _errors_at_end(process)) is None:
                on_message(f"{title}, for {time.monotonic() - began:.0f} s so far.")
        except BaseException:
            _kill(process)
            raise
    if not process.returncode:
        return None
    lines = re.sub(r"\x1b\[\d*m|\[[\dT:.-]+\] \[\w+\] ", "", errors).strip().splitlines()
    if process.returncode % 256 == 256 - 9 or "bad_alloc" in errors:  # the system killed it
        return "there is too little memory; try a smaller extract"
    said = " ".join(lines[-3:])[-_MOST_LETTERS:]
    return said or f"it ended with status {process.returncode}"


def _errors_at_end(process: subprocess.Popen[bytes]) -> str | None:
    with suppress(subprocess.TimeoutExpired):
        return process.communicate(timeout=_NEWS_SECONDS)[1].decode(errors="replace")
    return None


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With its children, as OSRM's module only starts the real program."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        else:
            os.killpg(process.pid, signal.SIGKILL)
