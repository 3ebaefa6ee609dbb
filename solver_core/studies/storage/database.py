"""The SQLite side of a study's file: its tables, its formats, and what its errors mean."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any

from solver_core.errors import InputError
from solver_core.problems.instance import Instance
from solver_core.search.algorithms.annealing import Annealing, CoolingSchedule
from solver_core.search.evaluation import FASTEST
from solver_core.studies.design.contender import contender_key
from solver_core.studies.design.plan import Plan
from solver_core.studies.design.plan_json import plan_from_json, plan_to_json

FORMAT_VERSION = 4
PATIENCE_SECONDS = 20
_APPLICATION_ID = int.from_bytes(b"CNTR", "big")
ABOUT_TABLE = "CREATE TABLE IF NOT EXISTS about (key TEXT PRIMARY KEY, value TEXT NOT NULL)"
_PLUGINS_TABLE = """CREATE TABLE plugins (
    sha256 TEXT NOT NULL, path TEXT NOT NULL, source TEXT NOT NULL, identity TEXT NOT NULL DEFAULT '',
    UNIQUE (sha256, identity)
)"""
_IMPORTS_TABLE = "CREATE TABLE imports (number INTEGER PRIMARY KEY, json TEXT NOT NULL)"
_SITTINGS_TABLE = "CREATE TABLE sittings (number INTEGER PRIMARY KEY, began TEXT NOT NULL, software TEXT NOT NULL)"
_RACING_TABLE = """CREATE TABLE racing (
    series INTEGER, race INTEGER, contender TEXT, instance TEXT, seed INTEGER, cost, neighbors INTEGER, seconds REAL,
    error TEXT, stop_reason TEXT, delta REAL, alpha REAL, definition TEXT, UNIQUE (series, contender, instance, seed)
)"""
# Costs have no column type, so that SQLite keeps whole ones whole.
SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
{ABOUT_TABLE};
{_PLUGINS_TABLE};
{_IMPORTS_TABLE};
{_SITTINGS_TABLE};
{_RACING_TABLE};
CREATE TABLE plan (json TEXT NOT NULL);
CREATE TABLE software (json TEXT PRIMARY KEY);
CREATE TABLE instances (name TEXT PRIMARY KEY, npz BLOB NOT NULL);
CREATE TABLE runs (
    instance TEXT, operator TEXT, search TEXT, replication INTEGER,
    number INTEGER PRIMARY KEY, seed INTEGER, cost, start_cost, moves INTEGER, neighbors INTEGER,
    seconds REAL, stop_reason TEXT, delta REAL, solution TEXT, error TEXT, trace BLOB,
    local_optima INTEGER, warnings TEXT NOT NULL DEFAULT '', alpha REAL,
    contender TEXT, coolings BLOB, plain_python INTEGER NOT NULL DEFAULT 0, sitting INTEGER
);
"""
# What turns a file of each format into the next.
_MIGRATIONS = {
    1: (ABOUT_TABLE, _PLUGINS_TABLE, "ALTER TABLE runs ADD COLUMN trace BLOB"),
    2: (
        "ALTER TABLE plugins RENAME TO old_plugins",
        _PLUGINS_TABLE,
        "INSERT INTO plugins (sha256, path, source) SELECT sha256, path, source FROM old_plugins ORDER BY rowid",
        "DROP TABLE old_plugins",
        _IMPORTS_TABLE,
        "ALTER TABLE runs ADD COLUMN local_optima INTEGER",
        "ALTER TABLE runs ADD COLUMN warnings TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE runs ADD COLUMN alpha REAL",
    ),
    3: (
        _SITTINGS_TABLE,
        _RACING_TABLE,
        "ALTER TABLE runs ADD COLUMN contender TEXT",
        "ALTER TABLE runs ADD COLUMN coolings BLOB",
        "ALTER TABLE runs ADD COLUMN plain_python INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE runs ADD COLUMN sitting INTEGER",
    ),
}
# The columns of a RunRecord that every format has, up to its solution.
RECORD_COLUMNS = "number, seed, cost, start_cost, moves, neighbors, seconds, stop_reason, delta, error"
# What reading a damaged plan or instance raises.
DAMAGE = (ValueError, TypeError, KeyError, AttributeError)


def uri(path: PurePath) -> str:
    """The URI that opens a file. SQLite refuses a host, so a Windows share goes into the path: file:////server/share."""
    rest = path.as_uri().removeprefix("file://")
    return f"file://{rest if rest.startswith('/') else '//' + rest}?mode=rw"


def is_busy(error: sqlite3.Error) -> bool:
    """Whether the error only means that another program holds the file."""
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


@contextmanager
def connection(path: Path, patience: float = PATIENCE_SECONDS) -> Iterator[sqlite3.Connection]:
    """The open file, with SQLite's errors put in the user's words. `patience` is the seconds to wait for a lock."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such study file.")
    # Not read-only: after a crash, even a reader must be able to undo a half-written transaction.
    try:
        with closing(sqlite3.connect(uri(path.absolute()), uri=True, timeout=patience)) as database:
            yield database
    except sqlite3.Error as error:
        if is_busy(error):
            raise InputError(f"{path} is locked by another program. Close it there, and try again.") from None
        if getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN")
        ):
            raise InputError(
                f"{path}: {error}. Check free space and permissions. Runs saved so far are intact."
            ) from None
        raise InputError(f"{path} is damaged, or is not a study ({error}).") from None


def format_of(path: Path, database: sqlite3.Connection) -> int:
    """The file's format number. Refuses other programs' files, and formats newer than ours."""
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is not a Cantor Lab study.")
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, which is newer than this Cantor Lab's {FORMAT_VERSION}. Please update."
        )
    return version


def read_about(database: sqlite3.Connection) -> dict[str, str]:
    """The file's title and date, by key. A file of format 1 has them only if it was renamed."""
    present = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'about'").fetchone()
    return dict(database.execute("SELECT key, value FROM about")) if present else {}


def read_plan(database: sqlite3.Connection, instances: Mapping[str, Instance] | None = None) -> Plan:
    """The stored plan, of any format. Without the file's `instances`, that of an older format lacks its settings."""
    stored = json.loads(database.execute("SELECT json FROM plan").fetchone()[0])
    stored.setdefault("evaluation", FASTEST)  # Formats 1 and 2 knew no other level.
    if "schedules" in stored:
        stored |= _settings_of_format_1(stored, instances or {})
        del stored["schedules"]
    return plan_from_json(stored, {name: instance.problem for name, instance in (instances or {}).items()})


def _settings_of_format_1(stored: dict[str, Any], instances: Mapping[str, Instance]) -> dict[str, Any]:
    """The `written_out` and `choices` of a later grid, from format 1's cooling schedule for each instance.

    Format 1 did not keep what the user chose, which extending and copying need. That is what is not a default.
    """
    written_out: dict[str, Any] = {name: {} for name in stored["schedules"]}
    choices = {}
    for name, instance in instances.items() if Annealing.key in stored["searches"] else ():
        used = CoolingSchedule(**stored["schedules"][name]).annealing().values()
        default = Annealing().settled(instance).values()
        changed = {setting: value for setting, value in used.items() if value != default[setting]}
        if changed.keys() & {"t0", "tf", "unit"}:  # These three mean something only together.
            changed |= {setting: used[setting] for setting in ("t0", "tf", "unit")}
        written_out[name] = {Annealing.key: used}
        if changed:
            choices[instance.problem] = {Annealing.key: changed}
    return {"written_out": written_out, "choices": choices}


def begin_writing(database: sqlite3.Connection, plan: Plan) -> None:
    """Start a transaction. A file of an older format is migrated within it, so wholly or not at all."""
    database.execute("BEGIN EXCLUSIVE")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) < FORMAT_VERSION:
        for older in range(version, FORMAT_VERSION):
            for statement in _MIGRATIONS[older]:
                database.execute(statement)
        database.execute("UPDATE plan SET json = ?", (plan_to_json(plan),))
        database.create_function("contender_of", 1, lambda number: contender_key(plan.task(number).contender))
        database.execute("UPDATE runs SET contender = contender_of(number)")
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
