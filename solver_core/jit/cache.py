"""Machine code on disk, shipped with the executable or in the user's folder. Each kernel is one self-checking file.

numba's own cache misses edits to a callee in another file, depends on the working folder in a frozen program,
keeps an index that two processes can garble, and needs numba loaded to be read.
"""

import contextlib
import functools
import hashlib
import math
import re
import sys
import time
from importlib import metadata
from pathlib import Path

from solver_core import paths
from solver_core.jit import code_hash

SHIPPED = paths.RESOURCES / "kernels"
_CHECKSUM_BYTES = 32
_DAY = 86_400  # Seconds.
_FOLDER_DAYS, _KERNEL_DAYS = 7, 90  # Until an unused one is removed.
_OTHER_FOLDERS = 2  # Other installed versions may be using them.


@functools.cache
def _folder_name() -> str:
    """Name the cache's folder for this compiler, Python and numba."""
    tools = f"{code_hash.COMPILER} {sys.implementation.cache_tag} {metadata.version('numba')}"
    return f"kernels-{hashlib.sha256(tools.encode()).hexdigest()[:16]}"


def file_in(root: Path, name: str) -> Path:
    """Return the path of the kernel with this `name`, in the cache at `root`."""
    return root / _folder_name() / f"{name}.bin"


def load(name: str) -> bytes | None:
    """Return a kernel's machine code, or None if no cache has an undamaged copy."""
    for root in (SHIPPED, paths.cache_folder()):
        with contextlib.suppress(OSError):
            content = (file := file_in(root, name)).read_bytes()
            if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
                if root != SHIPPED and _days_unused(file) > 1:
                    _note_use(file)
                return content[_CHECKSUM_BYTES:]
    return None


def _days_unused(path: Path) -> float:
    return (time.time() - path.stat().st_mtime) / _DAY


def _note_use(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.touch()
        file.parent.touch()


def write(root: Path, name: str, code: bytes) -> None:
    """Store machine code in the cache at `root`, with its checksum before it."""
    file = file_in(root, name)
    file.parent.mkdir(parents=True, exist_ok=True)
    paths.write_file(file, hashlib.sha256(code).digest() + code)


def save(name: str, code: bytes) -> None:
    """Store `code` in the user's cache, and clear out what has long been unused."""
    with contextlib.suppress(OSError):  # An unwritable cache only costs time.
        write(paths.cache_folder(), name, code)
        _prune(paths.cache_folder())


@functools.cache
def _prune(root: Path) -> None:
    """Remove kernels and folders that have long been unused, once in each process.

    Only folders and files named as we name them are touched, and never through a link.
    """
    folders = [path for path in root.iterdir() if re.fullmatch("kernels-[0-9a-f]{16}", path.name)]
    others = [path for path in folders if path.is_dir() and not path.is_symlink() and path.name != _folder_name()]
    for place, folder in enumerate(sorted(others, key=_days_unused)):
        if place >= _OTHER_FOLDERS or _days_unused(folder) > _FOLDER_DAYS:
            _remove_kernels(folder, days=-math.inf)
            with contextlib.suppress(OSError):
                folder.rmdir()
    _remove_kernels(root / _folder_name(), _KERNEL_DAYS)


def _remove_kernels(folder: Path, days: float) -> None:
    """Remove a folder's kernels that have been unused for more than so many `days`."""
    for file in folder.iterdir():
        if re.fullmatch(r"\w+-[0-9a-f]{24}\.bin", file.name) and _days_unused(file) > days:
            file.unlink(missing_ok=True)
