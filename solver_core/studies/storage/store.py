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
from typing import Any, NamedTuple

from solver_core import paths
from solver_core.errors import InputError, require_choice
from solver_core.library import storage
from solver_core.plugins import sources_of
from solver_core.problems.instance import Instance
from solver_core.search.config import Config
from solver_core.search.replay import replay_config
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.plan_json import plan_to_json
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage import database as db
from solver_core.studies.storage.imported import ImportedTable
from solver_core.user_code import Source

MAX_TITLE_LENGTH = 120
_PAGE = 200


class Sitting(NamedTuple):
    """One stretch of making a study's runs, from a start or a resumption. `began` is in UTC."""

    began: datetime
    software: dict[str, str]


class RaceRun(NamedTuple):
    """One run of a race. `series` counts the winners that the study looks for, from 0, and `race` from 1."""

    series: int
    race: int
    contender: str
    instance: str
    seed: int
    cost: float = 0
    neighbors: int = 0
    seconds: float = 0
    error: str = ""
    # What a replay needs besides, as in a RunRecord. The `definition` is the contender as JSON.
    stop_reason: str = ""
    delta: float | None = None
    alpha: float | None = None
    definition: str = ""


@dataclass(frozen=True)
class StoredStudy:
    """What a file held when it was read. `software` has an entry for each set-up that made runs.

    `instances` has those of the races too. The records lack their solutions and traces, which `in_full` fetches.
    """

    path: Path
    plan: Plan
    instances: dict[str, Instance]
    records: list[RunRecord]
    software: list[dict[str, str]]
    title: str
    plugins: list[Source]
    imports: list[ImportedTable]
    sittings: dict[int, Sitting]
    race_runs: list[RaceRun]

    def pending(self) -> list[int]:
        """The numbers of the runs that are still to be made. Failed ones are tried again."""
        done = {record.number for record in self.records if not record.error}
        return [number for number in range(self.plan.size) if number not in done]

    def replay(self, record: RunRecord) -> tuple[Instance, Config]:
        """What repeats one of its runs exactly."""
        task = self.plan.task(record.number)
        config = self.plan.config(task, instance := self.instances[task.instance])
        fitted = replace(config, search=record.as_fitted(config.search))
        return instance, replay_config(fitted, record.stop_reason, record.neighbors)

    def in_full(self, records: Iterable[RunRecord], patience: float = db.PATIENCE_SECONDS) -> Iterator[RunRecord]:
        """The `records` with their solutions and traces, read by the page so that no writer has to wait long."""
        remaining = iter(records)
        while page := list(itertools.islice(remaining, _PAGE)):
            with db.connection(self.path, patience) as database:
                database.execute("BEGIN")
                trace = "trace" if db.format_of(self.path, database) > 1 else "NULL"
                query = f"SELECT solution, {trace} FROM runs WHERE number = ? AND seed = ?"
                rows = [database.execute(query, record[:2]).fetchone() for record in page]
            if None in rows:
                raise InputError(f"{self.path} has been changed or replaced since it was opened. Open it again.")
            for record, (solution, points) in zip(page, rows, strict=True):
                yield record if record.error else record._replace(solution=solution, trace=points or b"")


def checked_title(title: str) -> str:
    """The title on one line, or an InputError."""
    title = " ".join(title.split())
    if len(title) > MAX_TITLE_LENGTH or not title.isprintable():
        raise InputError(f"A study's title must be plain text of at most {MAX_TITLE_LENGTH} characters.")
    return title


def store_parts(database: sqlite3.Connection, plan: Plan, instances: Sequence[Instance]) -> None:
    """Write the plan, the text of its plug-ins, and these instances, which must be new to the file."""
    sources = sources_of(
        *dict.fromkeys(contender.operator for contender in plan.contenders), *instances, *plan.all_searches()
    )
    database.executemany("INSERT OR IGNORE INTO plugins (path, source, sha256, identity) VALUES (?, ?, ?, ?)", sources)
    database.execute("DELETE FROM plan")
    database.execute("INSERT INTO plan VALUES (?)", (plan_to_json(plan),))
    database.executemany("INSERT INTO instances VALUES (?, ?)", ((i.name, storage.pack(i)) for i in instances))


def create_study(
    path: Path, plan: Plan, instances: Sequence[Instance], title: str = "", imports: Sequence[ImportedTable] = ()
) -> None:
    """Make a study's file, with the plan checked and settled. Without a title, it goes by the file's name."""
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
    """Check a study's file, and read all but the runs' solutions and traces. It runs no stored code."""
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
    stored = {name: storage.unpack(content) for name, content in database.execute("SELECT name, npz FROM instances")}
    plan = db.read_plan(database, stored)
    instances = {name: stored[name] for name in plan.all_instances}
    for name in instances:
        require_choice("An instance with settings", name, plan.written_out)

    def rows(query: str, since: int) -> Iterable[Any]:
        """The answer to a query, or none if the file is older than the format `since`."""
        return database.execute(query) if version >= since else ()

    software = [json.loads(text) for (text,) in database.execute("SELECT json FROM software")]
    identity = "identity" if version >= 3 else "''"
    plugins = [Source(*row) for row in rows(f"SELECT path, source, sha256, {identity} FROM plugins ORDER BY rowid", 2)]
    imports = [ImportedTable.from_json(text) for (text,) in rows("SELECT json FROM imports ORDER BY number", 3)]
    sittings = {
        number: Sitting(datetime.fromisoformat(began), json.loads(text))
        for number, began, text in rows("SELECT number, began, software FROM sittings", 4)
    }
    order = "series, race, instance, seed, contender"  # Not that of their making, which depends on the workers.
    race_runs = [RaceRun(*row) for row in rows(f"SELECT * FROM racing ORDER BY {order}", 4)]
    title, records = db.read_about(database).get("title") or path.stem, _records(database, version, plan)
    return StoredStudy(path, plan, instances, records, software, title, plugins, imports, sittings, race_runs)


def _records(database: sqlite3.Connection, version: int, plan: Plan) -> list[RunRecord]:
    """Every stored run without its solution and trace, in the plan's order of listing."""
    of_format_3 = "local_optima, warnings, alpha" if version >= 3 else "NULL, '', NULL"
    of_format_4 = "coalesce(coolings, x''), plain_python, sitting" if version >= 4 else "x'', 0, NULL"
    records, size = [], plan.size
    for row in database.execute(f"SELECT {db.RECORD_COLUMNS}, '', x'', {of_format_3}, {of_format_4} FROM runs"):
        record = RunRecord._make(row)
        if not 0 <= record.number < size or not all(isinstance(value, int | float) for value in row[:7]):
            raise ValueError(f"run {record.number} makes no sense")
        # Many runs share these texts, so they share the memory too.
        records.append(
            record._replace(stop_reason=sys.intern(record.stop_reason), warnings=sys.intern(record.warnings))
        )
    places = plan.listing_order().tolist()
    return sorted(records, key=lambda record: places[record.number])
