"""Saves runs into a study's file, whatever other programs do to it meanwhile."""

import itertools
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from solver_core import paths
from solver_core.errors import InputError
from solver_core.operators.registry import export_name
from solver_core.studies.design.contender import contender_key
from solver_core.studies.design.plan import Plan
from solver_core.studies.running import software
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage import database as db
from solver_core.studies.storage.store import RaceRun, StoredStudy, create_study, read_study, store_parts

_WAIT_SECONDS = 0.2  # For a reader to leave. Longer, and the next batch would be late.
_INSERT = (
    f"INSERT OR REPLACE INTO runs (instance, contender, operator, search, replication, {', '.join(RunRecord._fields)}) "
    f"VALUES ({', '.join('?' * (5 + len(RunRecord._fields)))})"
)
_INSERT_OF_RACE = f"INSERT OR REPLACE INTO racing VALUES ({', '.join('?' * len(RaceRun._fields))})"

Made = RunRecord | RaceRun


def _lock_file(path: Path) -> str:
    return f"{path.resolve()}.lock"


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Lock a study against other writers. The system drops this lock if the process dies."""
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
    """Saves the runs of one sitting. They wait in `unsaved` for as long as another program reads the file."""

    def __init__(self, study: StoredStudy, database: sqlite3.Connection) -> None:
        self.study, self._database, self._software = study, database, software.description()
        self._file = study.path.stat()
        self._sitting, self._began = max(study.sittings, default=0) + 1, datetime.now(UTC)
        self.unsaved: list[Made] = []

    @property
    def displaced(self) -> bool:
        """Whether the path no longer leads to the file that was opened."""
        try:
            return not os.path.samestat(self._file, self.study.path.stat())
        except OSError:
            return True

    def save(self) -> list[Made]:
        """Save all that waits or nothing, and return what was saved."""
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

    def change_plan(self, plan: Plan) -> bool:
        """Store the `plan` that the races have led to. Returns False if another program holds the file."""
        try:
            with self._database:
                db.begin_writing(self._database, self.study.plan)
                store_parts(self._database, plan, ())
        except sqlite3.Error as error:
            if db.is_busy(error) or self.displaced:
                return False
            raise
        self.study = replace(self.study, plan=plan)
        return True

    def _insert(self, database: sqlite3.Connection, made: Sequence[Made]) -> None:
        plan, rows = self.study.plan, []
        for record in made:
            if isinstance(record, RunRecord):
                task = plan.task(record.number)
                names = task.instance, contender_key(task.contender), export_name(task.operator), task.search
                rows.append((*names, task.replication, *record._replace(sitting=self._sitting)))
        sitting = self._sitting, self._began.isoformat(timespec="seconds"), self._software
        with database:
            db.begin_writing(database, plan)
            database.execute("INSERT OR IGNORE INTO software VALUES (?)", (self._software,))
            database.execute("INSERT OR IGNORE INTO sittings VALUES (?, ?, ?)", sitting)
            database.executemany(_INSERT, rows)
            database.executemany(_INSERT_OF_RACE, (run for run in made if isinstance(run, RaceRun)))

    def rescue(self) -> str:
        """Put every run that can still be had into a new file. Returns a sentence that says where."""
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
        numbered = (f"{study.path.stem}-rescued-{k}.cantor" for k in itertools.count(2))
        names = itertools.chain([f"{study.path.stem}-rescued.cantor"], numbered)
        path = next(folder / name for name in names if not os.path.lexists(folder / name))
        create_study(path, study.plan, list(study.instances.values()), study.title, study.imports)
        with db.connection(path) as copy:
            # An open file can be read even after it was deleted. The query fails if it is locked; a backup would wait.
            with suppress(sqlite3.Error), self._database:
                self._database.execute("BEGIN")
                with closing(self._database.execute("SELECT 1 FROM plan")):
                    self._database.backup(copy)
            self._insert(copy, self.unsaved)
            counts = (copy.execute(f"SELECT count(*) FROM {table} WHERE error = ''") for table in ("runs", "racing"))
            count = sum(answer.fetchone()[0] for answer in counts)
        return f"{count:,} finished runs are now in {path}. Go on with that file."


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The study, locked against other writers."""
    with sole_writer(path):
        study = read_study(path)
        with db.connection(path, _WAIT_SECONDS) as database:
            yield Writer(study, database)
