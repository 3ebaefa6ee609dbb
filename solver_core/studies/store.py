"""A study's file: one SQLite database with the plan, the instances and every finished run."""

import json
import os
import platform
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from solver_core import paths
from solver_core.errors import InputError
from solver_core.library import packing
from solver_core.operators.registry import export_name
from solver_core.problems.instance import Instance
from solver_core.studies.plan import Plan
from solver_core.studies.record import Record
from solver_core.version import __version__

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"CNTR", "big")
# Costs have no column type, so that SQLite keeps whole ones whole.
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE plan (json TEXT NOT NULL);
CREATE TABLE software (json TEXT PRIMARY KEY);
CREATE TABLE instances (name TEXT PRIMARY KEY, npz BLOB NOT NULL);
CREATE TABLE runs (
    instance TEXT, operator TEXT, search TEXT, setting INTEGER, replication INTEGER,
    number INTEGER PRIMARY KEY, seed INTEGER, cost, start_cost, moves INTEGER, neighbors INTEGER,
    seconds REAL, stop_reason TEXT, delta REAL, solution TEXT, error TEXT
);
"""


@dataclass(frozen=True)
class Study:
    """What a file held when it was read. `software` has an entry for each set-up that made runs."""

    path: Path
    plan: Plan
    instances: dict[str, Instance]
    records: list[Record]
    software: list[dict[str, str]]

    def pending(self) -> list[int]:
        """Failed runs are tried again."""
        done = {record.number for record in self.records if not record.error}
        return [number for number in range(self.plan.size) if number not in done]


def _software() -> str:
    versions = {name: metadata.version(name) for name in ("numpy", "numba")}
    return json.dumps(
        {"cantor-lab": __version__, "python": platform.python_version(), **versions, "system": platform.platform()}
    )


@contextmanager
def _connection(path: Path) -> Iterator[sqlite3.Connection]:
    # Not read-only: after a crash, even a reader must be able to undo a half-written transaction.
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", uri=True, timeout=20)) as database:
            yield database
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_BUSY")
        ):
            raise InputError(
                f"{path}: {error}. Check free space and permissions. Runs saved so far are intact."
            ) from None
        raise InputError(f"{path} is damaged, or is not a study ({error}).") from None


def create_study(path: Path, plan: Plan, instances: Sequence[Instance]) -> None:
    taken = InputError(f"{path} already exists. Resume it, or choose another name.")
    if os.path.lexists(path):
        raise taken
    with paths.replacing(path) as scratch:
        scratch.touch()
        with _connection(scratch) as database, database:
            database.executescript(_SCHEMA)
            database.execute("INSERT INTO plan VALUES (?)", (plan.to_json(),))
            database.executemany("INSERT INTO instances VALUES (?, ?)", ((i.name, packing.pack(i)) for i in instances))
        try:
            path.touch(exist_ok=False)  # Someone may have taken the name meanwhile.
        except FileExistsError:
            raise taken from None


def read_study(path: Path) -> Study:
    if not path.is_file():
        raise InputError(f"{path}: there is no such study file.")
    with _connection(path) as database:
        database.execute("BEGIN")
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{path} is not a Cantor Lab study.")
        if (version := database.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {version}, which is newer than this Cantor Lab's {FORMAT_VERSION}. Please update."
            )
        if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        try:
            return _contents(path, database)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise InputError(f"{path} is damaged ({error}).") from None


def _contents(path: Path, database: sqlite3.Connection) -> Study:
    plan = Plan.from_json(database.execute("SELECT json FROM plan").fetchone()[0])
    stored = dict(database.execute("SELECT name, npz FROM instances"))
    records = [
        Record(*row) for row in database.execute(f"SELECT {', '.join(Record._fields)} FROM runs ORDER BY number")
    ]
    for record in records:
        if not 0 <= record.number < plan.size or not all(isinstance(value, int | float) for value in record[:7]):
            raise ValueError(f"run {record.number} makes no sense")
    software = [json.loads(text) for (text,) in database.execute("SELECT json FROM software")]
    return Study(path, plan, {name: packing.unpack(stored[name]) for name in plan.instances}, records, software)


class Writer:
    def __init__(self, study: Study, database: sqlite3.Connection) -> None:
        self.study, self._database, self._software = study, database, _software()

    def save(self, records: Sequence[Record]) -> None:
        """All of them or none."""
        tasks = (self.study.plan.task(record.number) for record in records)
        rows = [
            (t.instance, export_name(t.operator), t.search, t.setting, t.replication, *r)
            for t, r in zip(tasks, records, strict=True)
        ]
        with self._database:
            self._database.execute("INSERT OR IGNORE INTO software VALUES (?)", (self._software,))
            self._database.executemany(f"INSERT OR REPLACE INTO runs VALUES ({', '.join('?' * len(rows[0]))})", rows)


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The only writer of a study. The system drops its lock if the process dies."""
    from filelock import FileLock, Timeout

    if not path.is_file():
        raise InputError(f"{path}: there is no such study file.")
    lock = FileLock(f"{path.resolve()}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path} is being written by another window or command. Stop that one first.") from None
    try:
        study = read_study(path)
        with _connection(path) as database:
            yield Writer(study, database)
    finally:
        with suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()
