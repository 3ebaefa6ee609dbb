"""Reads an instance in any format. The content decides the format, never the extension."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from solver_core.errors import InputError
from solver_core.formats import archives
from solver_core.formats.preview import preview
from solver_core.formats.tables.options import PROPOSED, TableOptions
from solver_core.problems.doubts import message_of, prefixed
from solver_core.problems.instance import Instance

MAX_NAME_LENGTH = 80


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put the file's name before any complaint."""
    try:
        yield
    except InputError as error:
        raise InputError(prefixed(where, message_of(error))) from None


def clean_name(name: str) -> str:
    """Make a name fit for an instance: printable, short, and not empty."""
    return "".join(c if c.isprintable() else " " for c in name).strip()[:MAX_NAME_LENGTH].strip() or "unnamed"


def stem(file_name: str) -> str:
    """Derive an instance's name from its file's."""
    return clean_name(re.sub(r"(\.opt)?(\.[a-z]{3,4})?(\.txt)?$", "", file_name, count=1, flags=re.IGNORECASE))


def single_file(path: Path) -> archives.Member:
    """Return the one file at this path, unpacked if it is compressed."""
    found = [] if path.is_dir() else list(islice(archives.members(path), 2))
    if len(found) != 1:
        raise InputError("This is a folder or an archive, not a single file. Import it instead.")
    if found[0].fault:
        raise InputError(found[0].fault)
    return found[0]


def parse_bytes(name: str, content: bytes, wanted: TableOptions = PROPOSED) -> Instance:
    """Read the instance in a file's bytes."""
    return preview(name, content, wanted).result()
