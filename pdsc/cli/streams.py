"""Results on standard output, and remarks on standard error, safe on a terminal."""

import errno
import io
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TextIO

from pdsc.basics.wording import spelt_out

if TYPE_CHECKING:
    from pdsc.formats.text.files import PathLike


STANDARD = "-"  # in place of a file's name


class OutputError(Exception):
    """A result could not be printed."""


def prepare() -> None:
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:  # closed, so the next file to be opened would take its place
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(line: str) -> None:
    """Print a line of the result, with any control character from a user's file spelt out."""
    write_output(spelt_out(line) + "\n")


def tell(line: str) -> None:
    write_remark(spelt_out(line) + "\n")


def warn(text: str) -> None:
    tell(f"warning: {text}")


def write_output(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for a closed pipe
            raise BrokenPipeError from None
        raise OutputError(f"cannot write to standard output: {error.strerror or error}") from None


def write_file_to_output(text: str) -> None:
    """In UTF-8, whatever the terminal takes."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    write_output(text)


def write_document_to_output(document: Mapping[str, Any]) -> None:
    from pdsc.formats.text.json_text import dump_json

    write_file_to_output(dump_json(document) + "\n")


def file_or_input(name: str) -> "PathLike":
    from pdsc.formats.text.files import Given, blaming, read_stream

    if name != STANDARD:
        return name
    with blaming("standard input"):
        return Given("standard input", read_stream(sys.stdin.buffer) if sys.stdin else b"")


def write_remark(text: str) -> None:
    """Work goes on whether or not anyone can hear of it."""
    if sys.stderr:
        with suppress(OSError, ValueError):
            print(text, end="", file=sys.stderr, flush=True)


def drop_unwritten(stream: TextIO | None) -> None:
    """Python would try again as it exits, and then change the exit status."""
    try:
        if stream:
            stream.flush()
    except OSError:
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # type: ignore[union-attr]
