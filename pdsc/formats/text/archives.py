"""Zip archives, which may misstate how far they unpack."""

import io
import re
import zipfile

from pdsc.basics import limits
from pdsc.basics.wording import listing
from pdsc.errors import InputError

ZIP_MARK = b"PK\x03\x04"
_BOUNDED_METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED  # the others unpack all at once
_MOST_MEMBERS = 10_000


def unpacked(
    data: bytes, most: int | None = None, kind: str = "xlsx workbook or KMZ"
) -> dict[str, bytes]:
    """Each member by its name. After this, another reader may trust their sizes."""
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(f"the archive has more files than the limit of {_MOST_MEMBERS:,}")
    members: dict[str, bytes] = {}
    most = room = most or limits.MAX_LIST_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                members[member.filename] = content = _read(archive, member, room, most)
                room -= len(content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"this is not a readable {kind} ({type(error).__name__})") from None
    return members


def packed_files(data: bytes, endings: str, what: str) -> dict[str, bytes]:
    """The members whose ending matches, without the hidden ones that macOS adds. There are some."""
    members = unpacked(data, limits.MAX_FILE_BYTES, "zip archive")
    wanted = re.compile(rf"(?!__MACOSX/)(.*/)?[^./][^/]*\.({endings})", re.IGNORECASE)
    if not (found := {name: members[name] for name in members if wanted.fullmatch(name)}):
        raise InputError(f"the archive has no {what}: {listing([*members], 5)}")
    return found


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, room: int, most: int) -> bytes:
    if member.compress_type not in _BOUNDED_METHODS:
        raise InputError("the archive is packed by an unusual method; save it again")
    stated, member.file_size = member.file_size, 2**62  # or reading would stop where it says
    with archive.open(member) as file:
        content = file.read(room + 1) if stated <= room else b""
    if max(stated, len(content)) > room:
        raise InputError(f"the file unpacks past the limit of {most >> 20} MiB")
    return content
