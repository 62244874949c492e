"""What a batch needs from the place where its cases run."""

import threading
from collections.abc import Generator, Sequence
from typing import Protocol

from pdsc.batch.cases import Case, Outcome

Outcomes = Generator[tuple[Case, Outcome], None, None]
POLL_SECONDS = 0.1


class Executor(Protocol):
    def run(self, cases: Sequence[Case], stop: threading.Event) -> Outcomes:
        """Yield every case once, as it ends. `stop`, or closing the generator, ends the work."""
