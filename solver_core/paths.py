"""Where the application's own files and the user's data lie."""

import errno
import os
import re
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A wheel and the executable carry the folder inside the package; a checkout has it alongside.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?")
_SCRATCH_LETTERS, _WINDOWS_PATH_LETTERS = 18, 259


def home() -> Path:
    """The folder of the user's library, studies and settings."""
    moved = os.environ.get("CANTOR_LAB_HOME")
    return Path(moved).expanduser().absolute() if moved else platformdirs.user_data_path("cantor-lab", False)


def cache_folder() -> Path:
    """The folder of compiled kernels, which can be deleted at any time."""
    if moved := os.environ.get("CANTOR_LAB_CACHE"):
        return Path(moved).expanduser().absolute()
    return home() / "cache" if os.environ.get("CANTOR_LAB_HOME") else platformdirs.user_cache_path("cantor-lab", False)


def is_reserved(name: str) -> bool:
    """Whether Windows takes this name for a device, or allows it for no file."""
    return bool(_DEVICE.fullmatch(name) or re.search(r'[<>:"|?*]', name))


def file_name(text: str) -> str:
    """Turn text into a name that a file can have on every system."""
    name = "".join(c if c.isalnum() or c in " .-_" else "_" for c in text).lstrip(".").rstrip(". ")
    return f"_{name}" if is_reserved(name) else name


@contextmanager
def _with_windows_causes(path: Path) -> Iterator[None]:
    """Name the true cause where writing to `path` meets a limit of Windows.

    Windows reports its limits as a missing file or a lack of rights, or writes to a device in silence.
    """
    if sys.platform == "win32" and is_reserved(path.name) and path.name.upper() != "NUL":
        raise OSError(errno.EINVAL, "Windows does not allow a file of this name. Choose another", str(path))
    try:
        yield
    except OSError as error:
        longest = max(len(str(path.absolute())), len(str(path.absolute().parent)) + 1 + _SCRATCH_LETTERS)
        if sys.platform == "win32" and isinstance(error, FileNotFoundError) and longest > _WINDOWS_PATH_LETTERS:
            error.strerror = "The path is too long for Windows. Choose a shorter one"
        elif sys.platform == "win32" and isinstance(error, PermissionError) and path.is_file():
            error.strerror = "It is open in another program, or read-only. Close it there, or choose another name"
        raise


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` on success, so a failed write loses nothing."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with _with_windows_causes(path):
            yield scratch
            scratch.replace(path)
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        if scratch.exists():
            scratch.unlink()


def _is_stream(path: Path) -> bool:
    """Whether the path is a pipe, a device, or a name such as /dev/stdout for a file that is open already."""
    try:
        found = path.stat()
    except FileNotFoundError:
        return False
    return not stat.S_ISREG(found.st_mode) or os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))


@contextmanager
def opened_to_write(path: Path) -> Iterator[BinaryIO]:
    """Open a file for writing so that a failure loses nothing.

    The file changes only once all is written, and keeps its mode and links. A pipe gets the bytes as they come.
    """
    with _with_windows_causes(path), _opened_to_write(path) as file:
        yield file


@contextmanager
def _opened_to_write(path: Path) -> Iterator[BinaryIO]:
    if _is_stream(path):
        with path.open("ab") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    before = target.stat() if target.exists() else None
    if before:
        target.open("ab").close()  # A file that its owner has protected is refused, not replaced.
    if before and (before.st_nlink > 1 or not os.access(target.parent, os.W_OK)):  # A new file cannot take its place.
        with tempfile.TemporaryFile() as whole:
            yield whole
            whole.seek(0)
            with target.open("wb") as file:
                shutil.copyfileobj(whole, file)
        return
    with replacing(target) as scratch, scratch.open("wb") as file:
        if before:
            with suppress(OSError, AttributeError):  # Only some users, on some systems, may set an owner.
                os.chown(scratch, before.st_uid, before.st_gid)
            with suppress(OSError):
                scratch.chmod(stat.S_IMODE(before.st_mode))
        yield file


def write_file(path: Path, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, by `opened_to_write`."""
    with opened_to_write(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
