"""A second process that compiles some kernels while this one compiles the others.

Threads would not help, as Numba compiles under one lock. Nothing depends on that process: whatever
it has not cached when it is dismissed is compiled here.
"""

import subprocess
import sys
import threading
from contextlib import suppress

# Standard input is a lifeline: it closes when the parent ends, even by SIGKILL. The imports come
# first, as on Windows NumPy's would hang while a thread waits for that pipe.
_PROGRAM = """
import os, sys, threading
from pdsc.solver.compiling.kernels import load_kernels
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
load_kernels(sys.argv[1:])
os._exit(0)
"""


class Assistant:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._lock, self._dismissed = threading.Lock(), False

    def start(self, parts: list[str]) -> None:
        line, null = [sys.executable, "-P", "-c", _PROGRAM, *parts], subprocess.DEVNULL
        with self._lock, suppress(OSError):
            # A frozen application would start itself.
            if parts and not self._dismissed and not hasattr(sys, "frozen"):
                self.process = subprocess.Popen(
                    line, stdin=subprocess.PIPE, stdout=null, stderr=null
                )

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self.process:
                with self.process:
                    self.process.kill()
