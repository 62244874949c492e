"""Progress on standard error: one live line on a terminal, and plain lines when piped."""

import sys

from pdsc.cli.streams import tell, write_remark


class Progress:
    def __init__(self, quiet: bool) -> None:
        self._quiet, self._live = quiet, bool(sys.stderr and sys.stderr.isatty())
        self._shown = 0  # the width of the live line

    def message(self, text: str) -> None:
        if not self._quiet:
            self.log(text)

    def log(self, line: str) -> None:
        """Shown even where progress is not."""
        self.clear()
        tell(line)

    def warning(self, text: str) -> None:
        self.log(f"warning: {text}")

    def update(self, line: str, news: bool) -> None:
        """Show where things stand. Without news, only a terminal is told."""
        if self._live and not self._quiet:
            write_remark("\r" + line.ljust(self._shown))
            self._shown = len(line)
        elif news:
            self.message(line)

    def clear(self) -> None:
        if self._shown:
            write_remark("\r" + " " * self._shown + "\r")
            self._shown = 0
