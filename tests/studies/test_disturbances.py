"""What other programs, and people, do to a study's file while it runs."""

import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import PureWindowsPath
from urllib.parse import unquote, urlsplit

import pytest

from solver_core import InputError
from solver_core.cancellation import Control
from solver_core.studies import runner
from solver_core.studies.running import workers
from solver_core.studies.running.workers import Workers
from solver_core.studies.storage import database, listing
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, outcomes, planned

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file go")


def small(path, replications=20):
    return planned(path, ["dense12"], ["swap"], searches=("ls",), replications=replications)


@pytest.mark.parametrize("cancelled", [False, True])
def test_runs_outlast_a_reader(cancelled, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "_LOCKED_SECONDS", 0.3)
    path, control, told, saved = small(tmp_path / "s.cantor"), Control(), [], []

    def notify(text):
        told.append(text)
        assert len(told) > 1 or (not saved and listing.summary_of(path).state == listing.RUNNING)
        control.cancel() if cancelled else reader.rollback()

    def run():
        runner.make_runs(path, lambda progress: saved.extend(progress.records), control, Workers(1), notify=notify)

    expected = outcomes(completed(small(tmp_path / "whole.cantor")))
    with closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM plan").fetchall()
        if cancelled:
            with pytest.raises(InputError, match=r"locked.*20 finished runs are now in .*s-rescued"):
                run()
        else:
            run()
    assert "Another program" in told[0] and len(list(tmp_path.glob("s*"))) == 1 + cancelled
    assert outcomes(read_study(tmp_path / "s-rescued.cantor" if cancelled else path)) == expected


@on_posix
@pytest.mark.parametrize("harm", ["deleted", "moved", "replaced", "folder deleted"])
def test_a_file_that_goes_loses_no_run(harm, tmp_path, home, monkeypatch):
    (folder := tmp_path / "folder").mkdir()
    path, saved, made, execute = small(folder / "s.cantor", 50_000), [], [], workers.execute
    more_made = threading.Event()

    def counted(job, checkpoint):
        made.append(record := execute(job, checkpoint))
        more_made.set()
        return record

    def report(progress):
        if (records := progress.records) and not saved:
            more_made.clear()
            more_made.wait()  # So at least one run is made that the file lacks.
            path.rename(tmp_path / "moved.cantor") if harm == "moved" else path.unlink()
            if harm == "replaced":
                path.write_text("theirs")
            if harm == "folder deleted":
                (folder / "s.cantor.lock").unlink()
                folder.rmdir()
        saved.extend(records)

    monkeypatch.setattr(workers, "execute", counted)
    with pytest.raises(InputError, match="moved, deleted or replaced") as raised:
        completed(path, 1, report)
    rescued = read_study((home / "studies" if harm == "folder deleted" else folder) / "s-rescued.cantor")
    assert f"{len(rescued.records):,} finished runs are now in {rescued.path}" in str(raised.value)
    assert len(rescued.records) == len(made) > len(saved)
    assert [record._replace(sitting=None) for record in rescued.records[: len(saved)]] == saved
    assert harm != "replaced" or path.read_text() == "theirs"


def test_a_windows_share_is_a_path_and_not_a_host(tmp_path):
    share = urlsplit(database.uri(PureWindowsPath(r"\\server\share\a #1?.cantor")))
    assert (share.netloc, unquote(share.path), share.query) == ("", "//server/share/a #1?.cantor", "mode=rw")
    assert database.uri(PureWindowsPath(r"C:\a.cantor")) == "file:///C:/a.cantor?mode=rw"
