"""Every instance that the window can name: the library's, and those of files and studies that were only opened."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from cantor_gui.common.services import Services
from solver_core import plugins
from solver_core.errors import InputError
from solver_core.formats.tables.options import TableOptions
from solver_core.library import catalogue
from solver_core.library.catalogue import Entry
from solver_core.library.library import load_as
from solver_core.problems.instance import Instance
from solver_core.studies.storage.store import read_study

OPENED = "Opened files"
_MAX_OPENED = 200
_FACTS = ("kind", "n", "best_known", "proven_optimal")


class Collection(QObject):
    """Every instance that the window can offer: the library's, and the files that were opened."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._services = services
        self._listed = catalogue.built_in() | catalogue.published()
        self._opened: dict[str, dict[str, Any]] = services.recall("opened", {}, lambda: self._opened)
        self._held: dict[str, Instance] = {}
        self.entries: dict[str, Entry] = {}
        self._merge()

    def refresh(self, then: Callable[[], object] | None = None) -> None:
        """Read the library again."""

        def done(entries: list[Entry]) -> None:
            self._listed = {entry.name: entry for entry in entries}
            self._merge()
            if then:
                then()

        self._services.tasks.start(lambda _: self._services.library.entries(), done, queue=self)

    def _merge(self) -> None:
        """List the library's instances and the opened files together.

        Once the library has a name on this computer, the name is the library's.
        """
        for name in [name for name in self._opened if name in self._listed and self._listed[name].available]:
            del self._opened[name]
        self.entries = self._listed | {
            name: Entry(name, OPENED, **{key: facts[key] for key in (*_FACTS, "fingerprint")}, available=True)
            for name, facts in self._opened.items()
        }
        self.changed.emit()

    def adopt(self, instance: Instance, path: Path, from_study: bool = False) -> Instance:
        """List an instance that lies outside the library. Returns it under the name that it is listed by."""
        fingerprint, where = instance.data.fingerprint, str(path.absolute())

        def is_free(name: str) -> bool:
            reopened = not from_study and self._opened.get(name, {}).get("path") == where and name not in self._listed
            return name not in self.entries or self.entries[name].fingerprint == fingerprint or reopened

        name = next(
            filter(is_free, itertools.chain([instance.name], (f"{instance.name}-{k}" for k in itertools.count(2))))
        )
        origin = {"path": where, "reading": instance.reading, "member": instance.name if from_study else ""}
        self._opened.pop(name, None)
        self._opened[name] = origin | {key: getattr(instance, key) for key in _FACTS} | {"fingerprint": fingerprint}
        self._opened = dict(list(self._opened.items())[-_MAX_OPENED:])
        self._held[name] = replace(instance, name=name)
        self._merge()
        return self._held[name]

    def file_of(self, name: str) -> Path | None:
        """The file from which the named instance was opened. None for one in the library or in a study."""
        facts = self._opened.get(name)
        return Path(facts["path"]) if facts and not facts["member"] else None

    def forget(self, name: str) -> None:
        """Take an opened file off the list. The file stays."""
        del self._opened[name]
        self._merge()

    def loader(self, name: str) -> Callable[[], Instance]:
        """Return a function that loads the named instance, and that a worker may call."""
        library, facts, held = self._services.library, self._opened.get(name), self._held.get(name)
        if facts is None:
            return lambda: library.load(name)

        def load() -> Instance:
            path = Path(facts["path"])
            if facts["member"]:
                instance = read_study(path).instances[facts["member"]]
            else:
                instance = load_as(path, TableOptions.from_json(facts["reading"]))
            if instance.data.fingerprint != facts["fingerprint"]:
                raise InputError(f"{path} has changed since it was opened. Open it again.")
            return replace(instance, name=name)

        return lambda: plugins.revived(held or load())
