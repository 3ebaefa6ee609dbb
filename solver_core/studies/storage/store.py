"""A study's file: one SQLite database with the plan, the instances and every finished run."""

import itertools
import json
import os
import sqlite3
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from solver_core import paths
from solver_core.errors import InputError, require_choice
from solver_core.library import storage
from solver_core.plugins import sources_of
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.search.replay import replay_config
from solver_core.studies.design.plan import Plan
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage import database as db
from solver_core.studies.storage.imported import ImportedTable
from solver_core.user_code import Source

MAX_TITLE_LENGTH = 120
_PAGE = 200


@dataclass(frozen=True)
class StoredStudy:
    """What a file held when it was read. `software` has an entry for each set-up that made runs.

    The records lack their solutions and traces, which `in_full` fetches.
    """

    path: Path
    plan: Plan
    instances: dict[str, Instance]
    records: list[RunRecord]
    software: list[dict[str, str]]
    title: str
    plugins: list[Source]
    imports: list[ImportedTable]

    def pending(self) -> list[int]:
        """Failed runs are tried again."""
        done = {record.number for record in self.records if not record.error}
        return [number for number in range(self.plan.size) if number not in done]

    def replay(self, record: RunRecord) -> tuple[Instance, Config]:
        """What repeats one of its runs exactly."""
        task = self.plan.task(record.number)
        config = self.plan.config(task, instance := self.instances[task.instance])
        fitted = replace(config, search=record.as_fitted(config.search))
        return instance, replay_config(fitted, record.stop_reason, record.neighbors)

    def in_full(self, records: Iterable[RunRecord], patience: float = db.PATIENCE_SECONDS) -> Iterator[RunRecord]:
        """Read a page at a time, so that neither memory nor a writer's wait grows with the study."""
        remaining = iter(records)
        while page := list(itertools.islice(remaining, _PAGE)):
            with db.connection(self.path, patience) as database:
                database.execute("BEGIN")
                trace = "trace" if db.format_of(self.path, database) > 1 else "NULL"
                query = f"SELECT solution, {trace} FROM runs WHERE number = ? AND seed = ?"
                rows = [database.execute(query, record[:2]).fetchone() for record in page]
            if None in rows:
                raise InputError(f"{self.path} has been extended or replaced since it was opened. Open it again.")
            for record, (solution, points) in zip(page, rows, strict=True):
                yield record if record.error else record._replace(solution=solution, trace=points or b"")


def checked_title(title: str) -> str:
    """The title on one line, or an InputError."""
    title = " ".join(title.split())
    if len(title) > MAX_TITLE_LENGTH or not title.isprintable():
        raise InputError(f"A study's title must be plain text of at most {MAX_TITLE_LENGTH} characters.")
    return title


def store_parts(database: sqlite3.Connection, plan: Plan, instances: Sequence[Instance]) -> None:
    """Writes the plan, the text of its plug-ins, and these instances, which must be new to the file."""
    sources = sources_of(*plan.operators, *instances, *plan.all_searches())
    database.executemany("INSERT OR IGNORE INTO plugins (path, source, sha256, identity) VALUES (?, ?, ?, ?)", sources)
    database.execute("DELETE FROM plan")
    database.execute("INSERT INTO plan VALUES (?)", (plan.to_json(),))
    database.executemany("INSERT INTO instances VALUES (?, ?)", ((i.name, storage.pack(i)) for i in instances))


def create_study(
    path: Path, plan: Plan, instances: Sequence[Instance], title: str = "", imports: Sequence[ImportedTable] = ()
) -> None:
    """Checks and settles the plan. Without a title, a study goes by its file's name."""
    taken = InputError(f"{path} already exists. Resume it, or choose another name.")
    if os.path.lexists(path):
        raise taken
    plan = plan.settled(instances)
    about = {"title": checked_title(title), "created": datetime.now(UTC).isoformat(timespec="seconds")}
    with paths.replacing(path) as scratch:
        scratch.touch()
        with db.connection(scratch) as database, database:
            database.executescript(f"BEGIN; {db.SCHEMA}")
            database.executemany("INSERT INTO about VALUES (?, ?)", about.items())
            store_parts(database, plan, instances)
            database.executemany("INSERT INTO imports (json) VALUES (?)", [(table.to_json(),) for table in imports])
        try:
            path.touch(exist_ok=False)  # Someone may have taken the name meanwhile.
        except FileExistsError:
            raise taken from None


def read_study(path: Path) -> StoredStudy:
    """Checks the file and reads all but the runs' solutions and traces. It runs no stored code."""
    with db.connection(path) as database:
        database.execute("BEGIN")
        version = db.format_of(path, database)
        if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        try:
            return _contents(path, database, version)
        except db.DAMAGE as error:
            raise InputError(f"{path} is damaged ({error}).") from None


def _contents(path: Path, database: sqlite3.Connection, version: int) -> StoredStudy:
    plan, stored = db.read_plan(database), dict(database.execute("SELECT name, npz FROM instances"))
    instances = {name: storage.unpack(stored[name]) for name in plan.instances}
    for name in instances:
        require_choice("An instance with settings", name, plan.written_out)
    if version == 1:
        plan = db.with_implied_choices(plan, instances)
    records, size = [], plan.size
    later = "local_optima, warnings, alpha" if version > 2 else "NULL, '', NULL"
    for row in database.execute(f"SELECT {db.RECORD_COLUMNS}, {later} FROM runs ORDER BY number"):
        if not 0 <= row[0] < size or not all(isinstance(value, int | float) for value in row[:7]):
            raise ValueError(f"run {row[0]} makes no sense")
        records.append(
            RunRecord._make((*row[:7], sys.intern(row[7]), *row[8:10], "", b"", row[10], sys.intern(row[11]), row[12]))
        )
    software = [json.loads(text) for (text,) in database.execute("SELECT json FROM software")]
    query = f"SELECT path, source, sha256{', identity' * (version > 2)} FROM plugins ORDER BY rowid"
    plugins = [Source(*row) for row in database.execute(query)] if version > 1 else []
    texts = database.execute("SELECT json FROM imports ORDER BY number") if version > 2 else ()
    imports = [ImportedTable.from_json(text) for (text,) in texts]
    title = db.read_about(database).get("title") or path.stem
    return StoredStudy(path, plan, instances, records, software, title, plugins, imports)
