"""Study files as a list shows them: what each is, without reading its runs."""

import itertools
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from solver_core import paths
from solver_core.errors import InputError, describe
from solver_core.studies.design.plan import Plan
from solver_core.studies.storage import database as db
from solver_core.studies.storage.store import checked_title
from solver_core.studies.storage.writer import is_running

RUNNING, UNFINISHED, FINISHED, UNREADABLE = "running", "unfinished", "finished", "unreadable"


class StudyEntry(NamedTuple):
    """A study in a list. `date` is when it was made, in local time, or for format 1 when it was last written.

    `done` and `size` count the runs of its races too. `trouble` says why it is unreadable.
    """

    path: Path
    title: str
    date: datetime
    state: str
    done: int = 0
    size: int = 0
    failed: int = 0
    trouble: str = ""
    plan: Plan | None = None


def folder() -> Path:
    """Where the window puts new studies."""
    return paths.home() / "studies"


def new_path(stem: str) -> Path:
    """A free name in that folder."""
    folder().mkdir(parents=True, exist_ok=True)
    names = (folder() / f"{stem}-{datetime.now():%Y-%m-%d}-{k}.cantor" for k in itertools.count(1))
    return next(path for path in names if not path.exists())


def summary_of(path: Path) -> StudyEntry:
    """The entry of a study's file. One that cannot be read is listed as such."""
    date = datetime.now()
    try:
        date = datetime.fromtimestamp(path.stat().st_mtime)
        with db.connection(path, patience=2) as database:
            database.execute("BEGIN")
            version = db.format_of(path, database)
            about, plan = db.read_about(database), db.read_plan(database)
            stored, failed = database.execute("SELECT count(*), total(error != '') FROM runs").fetchone()
            raced = database.execute("SELECT count(*) FROM racing").fetchone()[0] if version >= 4 else 0
        if "created" in about:
            date = datetime.fromisoformat(about["created"]).astimezone().replace(tzinfo=None)
    except (OSError, *db.DAMAGE) as error:
        trouble = describe(error) if isinstance(error, InputError | OSError) else f"{path} is damaged ({error})."
        return StudyEntry(path, path.stem, date, UNREADABLE, trouble=trouble)
    done, size = stored - int(failed) + (raced if plan.is_racing else plan.race_runs), plan.size + plan.race_runs
    state = FINISHED if done == size else RUNNING if is_running(path) else UNFINISHED
    return StudyEntry(path, about.get("title") or path.stem, date, state, done, size, int(failed), plan=plan)


def summaries(elsewhere: Iterable[Path] = ()) -> list[StudyEntry]:
    """The studies in the data folder, and those of the others that still exist, newest first."""
    files = {path.resolve(): path for path in (*elsewhere, *folder().glob("*.cantor")) if path.is_file()}
    return sorted(map(summary_of, files.values()), key=lambda summary: summary.date, reverse=True)


def rename_study(path: Path, title: str) -> None:
    """Change a study's title, but not its file's name or format. The study may be running."""
    title = checked_title(title)
    with db.connection(path) as database, database:
        database.execute("BEGIN EXCLUSIVE")
        db.format_of(path, database)
        database.execute(db.ABOUT_TABLE)
        database.execute("INSERT OR REPLACE INTO about VALUES ('title', ?)", (title,))
