"""Saves runs into a study's file, whatever other programs do to it meanwhile."""

import itertools
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from solver_core import paths
from solver_core.errors import InputError
from solver_core.operators.registry import export_name
from solver_core.studies.running import software
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage import database as db
from solver_core.studies.storage.store import StoredStudy, create_study, read_study

_WAIT_SECONDS = 0.2  # For a reader to leave. Longer, and the next batch would be late.
_INSERT = (
    f"INSERT OR REPLACE INTO runs (instance, operator, search, setting, replication, {db.RECORD_COLUMNS}, "
    f"solution, trace, local_optima, warnings, alpha) VALUES ({', '.join('?' * (5 + len(RunRecord._fields)))})"
)


def _lock_file(path: Path) -> str:
    return f"{path.resolve()}.lock"


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """The system drops this lock if the process dies."""
    from filelock import FileLock, Timeout

    if not path.is_file():
        raise InputError(f"{path}: there is no such study file.")
    lock = FileLock(_lock_file(path))
    try:
        lock.acquire(timeout=_WAIT_SECONDS)  # `is_running` may hold it for a moment.
    except Timeout:
        raise InputError(f"{path} is being written by another window or command. Stop that one first.") from None
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()


def is_running(path: Path) -> bool:
    """Whether a window or command is writing this study now."""
    from filelock import FileLock, Timeout

    if not os.path.exists(_lock_file(path)):
        return False
    try:
        with FileLock(_lock_file(path), blocking=False):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


class Writer:
    """Runs wait in `unsaved` for as long as another program reads the file."""

    def __init__(self, study: StoredStudy, database: sqlite3.Connection) -> None:
        self.study, self._database, self._software = study, database, software.description()
        self._file = study.path.stat()
        self.unsaved: list[RunRecord] = []

    @property
    def displaced(self) -> bool:
        """Whether the path no longer leads to the file that was opened."""
        try:
            return not os.path.samestat(self._file, self.study.path.stat())
        except OSError:
            return True

    def save(self) -> list[RunRecord]:
        """Saves all that waits or nothing, and returns what it saved."""
        if not self.unsaved or self.displaced:
            return []
        try:
            self._insert(self._database, self.unsaved)
        except sqlite3.Error as error:
            if db.is_busy(error) or self.displaced:
                return []
            raise
        saved, self.unsaved = self.unsaved, []
        return saved

    def _insert(self, database: sqlite3.Connection, records: Sequence[RunRecord]) -> None:
        plan = self.study.plan
        tasks = (plan.task(record.number) for record in records)
        rows = (
            (t.instance, export_name(t.operator), t.search, t.setting, t.replication, *r)
            for t, r in zip(tasks, records, strict=True)
        )
        with database:
            db.begin_writing(database, plan)
            database.execute("INSERT OR IGNORE INTO software VALUES (?)", (self._software,))
            database.executemany(_INSERT, rows)

    def rescue(self) -> str:
        """Puts every run that can still be had into a new file. Returns a sentence that says where."""
        for folder in (self.study.path.parent, paths.home() / "studies"):
            try:
                if folder != self.study.path.parent:
                    folder.mkdir(parents=True, exist_ok=True)
                return self._copy_into(folder)
            except (OSError, InputError) as error:
                failure = error
        return f"{len(self.unsaved):,} finished runs could be saved nowhere else ({failure})."

    def _copy_into(self, folder: Path) -> str:
        study = self.study
        names = (f"{study.path.stem}-rescued{f'-{k}' * (k > 1)}.cantor" for k in itertools.count(1))
        path = next(folder / name for name in names if not os.path.lexists(folder / name))
        create_study(path, study.plan, list(study.instances.values()), study.title, study.imports)
        with db.connection(path) as copy:
            # An open file can be read even after it was deleted. The query fails if it is locked; a backup would wait.
            with suppress(sqlite3.Error), self._database:
                self._database.execute("BEGIN")
                with closing(self._database.execute("SELECT 1 FROM plan")):
                    self._database.backup(copy)
            self._insert(copy, self.unsaved)
            count = copy.execute("SELECT count(*) FROM runs WHERE error = ''").fetchone()[0]
        return f"{count:,} finished runs are now in {path}. Go on with that file."


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The study, locked against other writers."""
    with sole_writer(path):
        study = read_study(path)
        with db.connection(path, _WAIT_SECONDS) as database:
            yield Writer(study, database)
