"""A folder of exported files. A list of what we wrote there tells our files from the user's."""

import hashlib
import itertools
import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from solver_core import paths
from solver_core.formats.text import listed

LIST_NAME = ".cantor-export"
# Version 1.0 kept no list, so its files can be told only by their names.
_UNLISTED = re.compile(
    r"(table[1-7]|findings|friedman|wilcoxon|wide|runs|study|settings_[a-z]{3}|main_effects)\.(csv|tex)"
    r"|(figure[67]|critical_difference|box_plots|quality_time|main_effects_plot)\.(png|svg|pdf)"
    r"|study\.xlsx|report\.html|tables\.tex|notes\.txt"
)


class _Entry(NamedTuple):
    digest: str
    source: str
    file_format: str


def _digest(path: Path) -> str:
    """The hash of a plain file, or "" for anything else."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class ExportFolder:
    """The folder at a `path`, for one export. `source` stands for the study and its state."""

    def __init__(self, path: Path, source: str) -> None:
        self._path, self._source = path, source
        self._entries = self._read_list()
        self._earlier = set(self._entries)
        self._set_aside: list[str] = []
        self._aside = next(p for k in itertools.count(1) if not os.path.lexists(p := path / f"kept-{k}"))

    def _read_list(self) -> dict[str, _Entry]:
        entries = {}
        with suppress(FileNotFoundError):
            for line in (self._path / LIST_NAME).read_text(encoding="utf-8", errors="replace").splitlines():
                *fields, name = line.split("\t")
                if len(fields) == len(_Entry._fields) and self._path.resolve() in (self._path / name).resolve().parents:
                    entries[name] = _Entry(*fields)
        return entries

    def _is_ours(self, name: str) -> bool:
        return name in self._entries and _digest(self._path / name) == self._entries[name].digest

    @contextmanager
    def writing(self, name: str, file_format: str) -> Iterator[BinaryIO]:
        """A file to write. What is in its way, unless it is our own unedited file, is first copied aside."""
        path = self._path / name
        self._earlier.discard(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file() and not path.is_symlink() and not self._is_ours(name):
            (self._aside / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, self._aside / name)
            self._set_aside.append(name)
        with paths.opened_to_write(path) as file:
            yield file
        if digest := _digest(path):
            self._entries[name] = _Entry(digest, self._source, file_format)

    def tidy(self, formats: Collection[str]) -> list[str]:
        """Remove earlier exports, but for other formats of these same results. Returns what the user must know."""
        edited, held = list[str](), list[str]()
        for name in sorted(self._earlier):
            path, entry = self._path / name, self._entries[name]
            if entry.source == self._source and entry.file_format not in formats:
                continue
            try:
                if self._is_ours(name):
                    path.unlink()
            except PermissionError:  # It stays on the list, for the next export to remove.
                held.append(name)
                continue
            with suppress(OSError):  # Only empty folders go.
                for parent in Path(name).parents[:-1]:
                    (self._path / parent).rmdir()
            if path.exists():
                edited.append(name)
            del self._entries[name]
        unlisted = [
            p.name for p in self._path.iterdir() if _UNLISTED.fullmatch(p.name) and not p.is_symlink() and p.is_file()
        ]
        left = sorted({*edited, *unlisted} - self._entries.keys())
        notes = {
            f"These were edited or not known as ours, so their old contents are kept in {self._aside}": self._set_aside,
            "These look like another export's, but were edited or not known as ours, so they are left": left,
            "These are from an earlier export, but are open in another program, so they are left": held,
        }
        return [f"{text}: {listed(names, 9)}." for text, names in notes.items() if names]

    def save_list(self) -> None:
        """Write the list of our files, by which the next export knows them."""
        lines = ["\t".join([*entry, name]) + "\n" for name, entry in self._entries.items()]
        if lines:
            paths.write_file(self._path / LIST_NAME, "".join(lines))
