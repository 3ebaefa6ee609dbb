"""The files inside folders and archives. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from solver_core.errors import InputError, describe

MAX_FILE_BYTES = 256 * 2**20
MAX_ARCHIVE_BYTES = 2**30
MAX_MEMBERS = 10_000
MAX_NESTING = 4
_GZIP, _ZIP, _EMPTY_ZIP = b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06"  # How such files start.
_BROKEN = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)


class Member(NamedTuple):
    """A file in a folder or an archive, with its `content` or else a `fault`. `where` names it for the user."""

    where: str
    name: str
    content: bytes = b""
    fault: str = ""


class _Allowance:
    """Counts the bytes and files that one file on disk may still unpack to, however deeply it nests."""

    def __init__(self) -> None:
        self.size, self.members = MAX_ARCHIVE_BYTES, MAX_MEMBERS

    def take(self, size: int, members: int) -> None:
        self.size -= size
        self.members -= members
        if self.spent:
            raise InputError(
                f"The archive unpacks to more than the limit of {MAX_ARCHIVE_BYTES >> 20:,} MB or "
                f"{MAX_MEMBERS:,} files."
            )

    @property
    def spent(self) -> bool:
        return self.size < 0 or self.members < 0


def _hidden(name: str) -> bool:
    return any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in PurePosixPath(name).parts)


def members(path: Path) -> Iterator[Member]:
    """Yield each file in a folder or an archive, or the file itself. A fault is yielded, not raised."""
    if path.is_dir():
        for inner in sorted(path.rglob("*")):
            if inner.is_file() and not _hidden(inner.relative_to(path).as_posix()):
                yield from members(inner)
        return
    try:
        if path.exists() and not path.is_file():
            raise InputError("This is not a regular file.")
        with path.open("rb") as stream:
            yield from _unpack(str(path), path.name, stream, path.stat().st_size, _Allowance(), 0)
    except (OSError, InputError) as error:
        yield Member(str(path), path.name, fault=f"{error.strerror}." if isinstance(error, OSError) else str(error))


def _limited(stream: IO[bytes] | Any, size: int = 0) -> bytes:
    """Read a whole stream, unless it is larger than the limit. `size` is its expected length, or 0."""
    content = b"" if size > MAX_FILE_BYTES else stream.read(size + 1)
    if len(content) > size:  # Its size was not known. Asking for the most at once would reserve that much memory.
        content += stream.read(MAX_FILE_BYTES - size)
    if max(size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")
    return bytes(content)


def _unpack(
    where: str, name: str, stream: IO[bytes] | Any, size: int, allowance: _Allowance, depth: int
) -> Iterator[Member]:
    """Yield the file in a stream, or if it is an archive the files within it."""
    try:
        if depth > MAX_NESTING:
            raise InputError(f"Archives are nested more than {MAX_NESTING} deep.")
        content = _limited(stream, size)
        if content.startswith(_GZIP):
            inner = _limited(gzip.GzipFile(fileobj=io.BytesIO(content)))
            allowance.take(len(inner), 0)
            yield from _unpack(
                where, name[:-3] if name.lower().endswith(".gz") else name, io.BytesIO(inner), 0, allowance, depth + 1
            )
        elif not is_workbook(content) and (content.startswith((_ZIP, _EMPTY_ZIP)) or _is_tar(name, content)):
            for inner_name, inner_size, opened in _listing(content, allowance):
                if allowance.spent:
                    break
                base = PurePosixPath(inner_name.replace("\\", "/")).name
                yield from _unpack(f"{where}: {inner_name}", base, opened, inner_size, allowance, depth + 1)
        else:
            yield Member(where, name, content)
    except InputError as error:
        yield Member(where, name, fault=str(error))
    except _BROKEN as error:
        yield Member(where, name, fault=f"The archive is damaged or cannot be read ({describe(error).rstrip('.')}).")


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are those of an .xlsx file."""
    if not content.startswith(_ZIP):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            return "xl/workbook.xml" in zipped.namelist()
    except _BROKEN:
        return False


def _is_tar(name: str, content: bytes) -> bool:
    """Whether a file is a tar archive: by its header's mark, or for an old one by its name and a padded first field."""
    if content[257:262] == b"ustar":
        return True
    return name.lower().endswith(".tar") and 0 in content[:100]


def _listing(content: bytes, allowance: _Allowance) -> Iterator[tuple[str, int, Any]]:
    """Yield the name, size and stream of each visible file in a zip or tar archive."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            if "[Content_Types].xml" in zipped.namelist() or "content.xml" in zipped.namelist():
                raise InputError(
                    "This office document is no .xlsx workbook. Save the table as one or as CSV, or paste it."
                )
            entries = [entry for entry in zipped.infolist() if not entry.is_dir() and not _hidden(entry.filename)]
            allowance.take(sum(entry.file_size for entry in entries), len(entries))
            for entry in entries:
                yield entry.filename, entry.file_size, zipped.open(entry)
    else:
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            for item in tar:
                allowance.take(item.size, 1)
                if item.isfile() and not _hidden(item.name):
                    yield item.name, item.size, tar.extractfile(item)
