"""Where the application's own files and the user's data lie."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A wheel and the executable carry the folder inside the package; a checkout has it alongside.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


def home() -> Path:
    moved = os.environ.get("CANTOR_LAB_HOME")
    return Path(moved).expanduser().absolute() if moved else platformdirs.user_data_path("cantor-lab", False)


def cache_folder() -> Path:
    if moved := os.environ.get("CANTOR_LAB_CACHE"):
        return Path(moved).expanduser().absolute()
    return home() / "cache" if os.environ.get("CANTOR_LAB_HOME") else platformdirs.user_cache_path("cantor-lab", False)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` on success, so a failed write loses nothing."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        if scratch.exists():
            scratch.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
