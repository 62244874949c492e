"""Bytes in and out: limits, encodings, and writing without ever losing a file."""

import codecs
import datetime
import io
import itertools
import json
import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from pdsc.basics import limits
from pdsc.errors import InputError

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any] | list[Any]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]
_SAMPLE_BYTES = 200_000
_PIECE_BYTES = 2**20
_REPLACING_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)  # seconds
# How pdsc begins a plan, and Valhalla an object for each pair. Only those may have a plan's size.
VERBOSE_MATRIX = re.compile(r'"sources_to_targets"\s*:\s*\[\s*(?=\[)')
PLAN_STARTS = tuple(
    b'{%s"format": "pdsc-%s"' % (space, kind)
    for space in (b"\n ", b"")
    for kind in (b"solution", b"no-plan")
)


class FileError(InputError):
    """An input error that already names its file."""


class WriteError(FileError):
    """The system refused a write, which may work later."""


class Given(os.PathLike[str]):
    """Content that stands in for a file, under a name for messages."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self.data = name, data

    def __fspath__(self) -> str:
        return self._name

    __str__ = __fspath__


def as_file(source: Source) -> PathLike:
    """Plain data is read as its JSON would be, so that both get the same checks."""
    if not isinstance(source, Mapping | list):
        return source
    name = "the list" if isinstance(source, list) else "the dict"
    with blaming(name):
        try:
            return Given(name, json.dumps(source, default=_plain_value).encode())
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"this is not plain data ({error})") from None


def _plain_value(value: Any) -> Any:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    raise TypeError(f"it has a {type(value).__name__}")


@contextmanager
def blaming(path: PathLike, kind: type[FileError] = FileError) -> Iterator[None]:
    """Put the file's name in front of any error that does not have one yet."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise error.after(f"{path}: ", kind) from None
    except OSError as error:
        raise kind(f"{path}: {(error.strerror or str(error)).lower()}") from None


def read_bytes(path: PathLike) -> bytes:
    if isinstance(path, Given):
        with blaming(path):
            return read_stream(io.BytesIO(path.data), len(path.data))
    with blaming(path), Path(path).open("rb") as file:
        return read_stream(file, os.fstat(file.fileno()).st_size)


def read_stream(file: BinaryIO, size: int = 0) -> bytes:
    """A pipe has no `size`."""
    start = file.read(_PIECE_BYTES)
    most = limits.MAX_FILE_BYTES * room_for(start)
    data = b"" if size > most else _read_at_most(start, file, most)
    if max(size, len(data)) > most:
        raise InputError(f"the file is past the limit of {most >> 20} MiB")
    return data


def room_for(data: bytes) -> int:
    """The factor on the limits for a file that begins like this."""
    is_roomy = data.startswith(PLAN_STARTS) or VERBOSE_MATRIX.search(
        data[:_PIECE_BYTES].decode("latin-1")
    )
    return limits.PLAN_ROOM if is_roomy else 1


def _read_at_most(start: bytes, file: BinaryIO, most: int) -> bytes:
    """In pieces, as `read` reserves all that it is asked for."""
    pieces = iter(lambda: file.read(_PIECE_BYTES), b"")
    return b"".join([start, *itertools.islice(pieces, most // _PIECE_BYTES + 1)])


def read_text(path: PathLike, encoding: str | None = None) -> str:
    with blaming(path):
        return decode(read_bytes(path), encoding, [])


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text with plain line ends. A guessed code page is added to the notes."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _declared_encoding(data) or _guess_encoding(data, notes)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"there is no text encoding called {name!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not valid {name}; mend it, or name the --encoding"
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL character, so this is not a text file")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace() or text == "\ufeff":
        raise InputError("the file is empty")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _declared_encoding(data: bytes) -> str | None:
    """That of XML. Programs write UTF-8 or UTF-16 there whatever they save, so those are tested."""
    found = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""", data[:200])
    if not found or found[1].lower().startswith((b"utf", b"us-ascii")):
        return None
    name = found[1].decode()
    return "cp1252" if name.lower() in ("iso-8859-1", "latin1") else name  # as browsers do


def _guess_encoding(data: bytes, notes: list[str]) -> str:
    head = data[:400]
    for name, highs, lows in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if 2 * highs.count(0) > len(highs) > 0 == lows.count(0):
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        start = max(data.rfind(b"\n", 0, max(error.start - 1000, 0)), 0)
        sample = data[start : start + _SAMPLE_BYTES]
    else:
        return "utf-8"
    lenient = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
        return "utf-8"  # with a stray byte, which decoding will point at

    from charset_normalizer import from_bytes

    if not (matches := from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)):
        return "utf-8"
    # A few accents fit many code pages equally well, and the Western one is by far the commonest.
    plausible = [match for match in matches if match.chaos <= matches[0].chaos + 0.05]
    western = any("cp1252" in match.could_be_from_charset for match in plausible)
    name = "cp1252" if western else matches[0].encoding
    notes.append(
        f"The file is not UTF-8 and was read as {name}; if names look wrong, give --encoding."
    )
    return name


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Fail now if writing would fail later, or would replace an input."""
    output = Path(path)
    if output == Path(os.devnull):
        return
    with blaming(f"cannot write {path}"):
        if output.exists():
            if any(
                source and Path(source).exists() and output.samefile(source) for source in inputs
            ):
                raise InputError("it is an input of this run; choose another name with -o")
            if not output.is_file():
                raise InputError("it is a folder" if output.is_dir() else "it is not a plain file")
            if not os.access(output, os.W_OK):
                raise InputError("it is read-only")
        probe = _beside(output.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Readers see either the old file or the whole new one, even if this process is killed."""
    if Path(path) == Path(os.devnull):
        return
    with blaming(f"cannot write {path}", WriteError):
        output = Path(path).resolve()
        if output.exists() and not output.is_file():
            raise InputError("it is not a plain file")
        temporary = _beside(output)
        try:
            with temporary.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if output.exists():
                temporary.chmod(output.stat().st_mode)
            _replace(temporary, output)
        finally:
            temporary.unlink(missing_ok=True)


def _replace(temporary: Path, output: Path) -> Path:
    """Windows refuses while another program has the file open. Most let go in a moment."""
    for pause in _REPLACING_PAUSES:
        with suppress(PermissionError):
            return temporary.replace(output)
        time.sleep(pause)
    try:
        return temporary.replace(output)
    except PermissionError:
        raise InputError("permission denied; does another program have it open?") from None


def temporary_files(folder: Path) -> list[Path]:
    return list(folder.glob(f".pdsc-{'[0-9a-f]' * 12}.tmp"))


def _beside(path: Path) -> Path:
    return path.with_name(f".pdsc-{secrets.token_hex(6)}.tmp")
