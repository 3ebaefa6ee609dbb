"""The instances that can be asked for by name: built in, published, and the user's own."""

import difflib
import hashlib
import itertools
import logging
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core import paths
from solver_core.cancellation import Checkpoint, carry_on
from solver_core.errors import InputError, require_finite
from solver_core.formats import instance_file
from solver_core.formats.preview import Preview, preview
from solver_core.formats.solutions import Solution
from solver_core.formats.tables.options import PROPOSED, TableOptions, names_an_option, parse_columns
from solver_core.library import catalogue, storage
from solver_core.library.catalogue import OWN, Entry
from solver_core.problems.instance import Instance

_log = logging.getLogger(__name__)


class Library:
    """Names are compared without case, as some file systems do."""

    def __init__(self) -> None:
        self.folder = paths.home() / "library"
        self._headers: dict[tuple[Path, int], dict[str, Any]] = {}

    def _file(self, name: str) -> Path:
        # No name can leave the folder, and the hash keeps similar ones apart.
        key = name.casefold()
        return (
            self.folder / f"{re.sub('[^a-z0-9]+', '_', key)[:40]}-{hashlib.sha256(key.encode()).hexdigest()[:12]}.npz"
        )

    def entries(self) -> list[Entry]:
        found = catalogue.built_in() | catalogue.published() | catalogue.of_plugins()
        for file in sorted(self.folder.glob("*.npz")):
            try:
                stamp = (file, file.stat().st_mtime_ns)
                header = self._headers[stamp] = self._headers.get(stamp) or storage.read_header(file)
            except (InputError, OSError) as error:
                _log.warning("Skipping %s: %s", file, error)
                continue
            name = header["name"]
            if name in found and found[name].fingerprint == header["fingerprint"]:
                found[name] = replace(found[name], available=True)
            else:
                facts = {key: header[key] for key in ("kind", "n", "best_known", "proven_optimal", "fingerprint")}
                found[name] = Entry(name, OWN, **facts, available=True)
        return list(found.values())

    def entry(self, name: str) -> Entry:
        entries = {entry.name.casefold(): entry for entry in self.entries()}
        if name.casefold() not in entries:
            close = difflib.get_close_matches(name.casefold(), entries, 1)
            hint = f" Did you mean {entries[close[0]].name}?" if close else ""
            raise InputError(f"{name}: there is no such file, and no such instance in the library.{hint}")
        return entries[name.casefold()]

    def load(self, name: str) -> Instance:
        entry = self.entry(name)
        if entry.generated:
            return catalogue.load_built_in(entry.name)
        if not entry.fingerprint:
            raise InputError(
                f"{entry.name} has FIXED_EDGES. They are not supported, and ignoring them would solve another problem."
            )
        if not entry.available:
            raise InputError(
                f"{entry.name} is not on this computer yet. "
                f"Download it (cantor-lab download {entry.name}) or import its file."
            )
        with instance_file.naming(entry.name):
            return catalogue.recognised(storage.unpack(self._file(entry.name)))

    def add(self, instance: Instance) -> tuple[str, bool]:
        """Store it under a free name. Returns that name, and False if these numbers were here already."""
        from filelock import FileLock

        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / ".lock"):
            entries, instance = self.entries(), catalogue.recognised(instance)
            same = next((entry for entry in entries if entry.fingerprint == instance.data.fingerprint), None)
            if same and same.available:
                return same.name, False
            taken, base = {entry.name.casefold() for entry in entries}, instance_file.clean_name(instance.name)
            names = itertools.chain([base], (f"{base}-{k}" for k in itertools.count(2)))
            name = (
                same.name
                if same
                else next(x for x in names if x.casefold() not in taken and not self._file(x).exists())
            )
            self._store(replace(instance, name=name))
            return name, True

    def _store(self, instance: Instance) -> None:
        paths.write_file(self._file(instance.name), storage.pack(instance))

    def keep_reading(self, name: str, again: Instance) -> None:
        """The same numbers were read in another way, which may have mended their names."""
        if self.entry(name).source == OWN:
            self._store(replace(self.load(name), names=again.names, notes=again.notes, reading=again.reading))

    def remove(self, name: str, discard: Callable[[Path], object] = Path.unlink) -> None:
        entry = self.entry(name)
        if entry.generated or not entry.available:
            raise InputError(f"{entry.name} has no file in the library to remove.")
        discard(self._file(entry.name))

    def set_best_known(self, name: str, cost: float | None, proven: bool = False) -> None:
        if self.entry(name).source != OWN:
            raise InputError(f"The best-known cost of {name} is fixed. Only your own instances can be given one.")
        if cost is not None:
            require_finite("The best-known cost", cost)
        instance = self.load(name)
        solution = instance.best_solution
        solution = solution if solution and instance.cost_of(solution) == cost else None
        self._store(
            replace(instance, best_known=cost, proven_optimal=proven and cost is not None, best_solution=solution)
        )

    def keep_solution(self, instance: Instance, solution: Solution) -> bool:
        """Store it with its instance if it is as good as any known."""
        entry = self.entry(instance.name)
        if entry.generated or (instance.best_known is not None and solution.cost > instance.best_known):
            return False
        if entry.source == OWN and solution.cost != instance.best_known:
            instance = replace(instance, best_known=solution.cost, proven_optimal=False)
        self._store(replace(instance, best_solution=solution.labels))
        return True


def look_at(
    name: str, content: bytes | str, wanted: TableOptions = PROPOSED, checkpoint: Checkpoint = carry_on
) -> Preview:
    """A preview in which a published instance is known as such, and so in no doubt."""
    seen = preview(name, content, wanted, checkpoint)
    if seen.instance and (known := catalogue.recognised(seen.instance)) is not seen.instance:
        kept = [doubt for doubt in seen.doubts if "--sheet" in doubt]
        seen.instance, seen.doubts = replace(known, notes=tuple(kept)), kept
    return seen


def load_instance(
    source: str | os.PathLike[str],
    *,
    read_as: str | None = None,
    columns: str | Mapping[str, str | int | Iterable[str | int]] | None = None,
    sheet: str | int | None = None,
    layout: str | None = None,
    header_line: int | None = None,
    skip_lines: Iterable[int] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read a file, or take the instance of this name from the library.

    The options are those of the command line, and say how a table is read. What is left open is proposed, and the
    instance's `notes` say what was read and what is in doubt.
    """
    title, skip = None if sheet is None else str(sheet), None if skip_lines is None else tuple(skip_lines)
    wanted = TableOptions(
        read_as, parse_columns(columns), title, layout, header_line, skip, encoding, separator, decimal
    )
    return load_as(source, wanted)


def loaded(source: Instance | str | os.PathLike[str]) -> Instance:
    """For a caller that never shows the instance, so that a doubt about its reading becomes a warning."""
    if isinstance(source, Instance):
        return source
    instance = load_instance(source)
    for note in instance.notes:
        if names_an_option(note):
            warnings.warn(f"{instance.name}: {note} load_instance takes these options.", stacklevel=3)
    return instance


def load_as(source: str | os.PathLike[str], wanted: TableOptions) -> Instance:
    path = Path(source)
    if isinstance(source, str) and not os.path.isfile(path):
        try:
            instance = Library().load(source)
        except InputError:
            if not (os.path.isdir(path) and source):
                raise
        else:
            unused = "It is in the library, so the choices for reading a table were not used."
            return instance if wanted == PROPOSED else replace(instance, notes=(*instance.notes, unused))
    with instance_file.naming(path):
        member = instance_file.single_file(path)
        return look_at(instance_file.stem(member.name), member.content, wanted).result()
