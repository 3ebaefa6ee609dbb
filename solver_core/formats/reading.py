"""Reads an instance in any format. The content decides the format, never the extension."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from solver_core.errors import InputError
from solver_core.formats import archives, qaplib, table, text, tsplib
from solver_core.problems.instance import Instance

MAX_NAME_LENGTH = 80


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put the file's name before any complaint."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def clean_name(name: str) -> str:
    return "".join(c if c.isprintable() else " " for c in name).strip()[:MAX_NAME_LENGTH].strip() or "unnamed"


def stem(file_name: str) -> str:
    return clean_name(re.sub(r"(\.opt)?(\.[a-z]{3,4})?(\.txt)?$", "", file_name, count=1, flags=re.IGNORECASE))


def single_file(path: Path) -> archives.Member:
    found = [] if path.is_dir() else list(islice(archives.members(path), 2))
    if len(found) != 1:
        raise InputError("This is a folder or an archive, not a single file. Import it instead.")
    if found[0].fault:
        raise InputError(found[0].fault)
    return found[0]


def read_instance(path: Path) -> Instance:
    with naming(path):
        member = single_file(path)
        return parse_bytes(stem(member.name), member.content)


def parse_bytes(name: str, content: bytes) -> Instance:
    decoded, guessed = text.decode(content)
    instance = parse_text(name, decoded)
    if guessed and instance.names:
        return replace(instance, notes=(*instance.notes, "The names are not UTF-8, and were read as Windows-1252."))
    return instance


def parse_text(name: str, content: str) -> Instance:
    if not content.strip():
        raise InputError("There is nothing in it.")
    reader = (
        tsplib.read_tsplib
        if tsplib.is_tsplib(content)
        else qaplib.read_qaplib
        if qaplib.is_qaplib(content)
        else table.read_table
    )
    return reader(name, content)
