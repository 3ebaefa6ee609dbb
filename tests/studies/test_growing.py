import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from solver_core import Annealing, Contender, InputError, Limits, cli, load_instance, open_study, run_study
from solver_core.analysis.export.formats import export
from solver_core.analysis.report.report import build_report
from solver_core.studies.design.estimate import estimated_seconds
from solver_core.studies.storage import listing
from solver_core.studies.storage.extension import Extension, extend_study
from solver_core.studies.storage.store import read_study
from tests.studies.support import completed, outcomes, planned, table_of
from tests.support import DATA

pytestmark = pytest.mark.thorough

BRIEF = Annealing(5, 0.1, 0.7, 2)


def without_times(study):
    return [run | {"seconds": 0} for run in study.runs]


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_an_extended_study_equals_the_larger_one_and_keeps_its_runs(tmp_path):
    small = run_study("uniform30", "swap", BRIEF, out=tmp_path / "a.cantor", replications=2, seed=3)
    before = small.runs
    more = "--instances dense12 uniform30 --operators cb2 --searches ls --replications 3"
    assert cli.main(["study", "extend", str(small.path), *more.split()]) == 0
    instances = ["uniform30", load_instance("dense12")]
    whole = run_study(instances, ["swap", "cb2"], [BRIEF, "ls"], out=tmp_path / "b.cantor", replications=3, seed=3)
    grown = open_study(small.path)
    assert without_times(grown) == without_times(whole) and all(run in grown.runs for run in before)
    assert grown.table("friedman") == whole.table("friedman") and grown.summary.startswith("TSP: ")
    assert grown.extend(replications=4) is grown and len(grown.runs) == 32
    stale = open_study(small.path)
    grown.undo_extension()
    with pytest.raises(InputError, match="Open it again"):
        stale.export(tmp_path / "out", "csv")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"replications": 2}, "cannot be lower"),
        ({"contenders": Contender("cb1", "ls", name="swap ls")}, "another contender called swap ls"),
        ({"instances": replace(load_instance("dense12"), best_known=1)}, "best-known cost of dense12 has changed"),
        ({"instances": "dust256", "operators": "cb:3:both:1:all"}, "advance = all"),
    ],
)
def test_a_bad_extension_changes_nothing(change, cause, tmp_path):
    content = (path := planned(tmp_path / "s.cantor")).read_bytes()
    with pytest.raises(InputError, match=cause):
        open_study(path).extend(**change)
    with pytest.raises(InputError, match="another design"):
        run_study("dense12", "swap", "ls", out=path)
    assert path.read_bytes() == content


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_a_plain_script_keeps_its_runs_on_ctrl_c_and_goes_on(tmp_path):
    call = 'run_study(["dense12"], ["swap"], ["ls"], out="s.cantor", replications=100_000)'
    (tmp_path / "script.py").write_text(f"from solver_core import run_study\n{call}\nprint('went on')")
    kept = []
    for _ in range(2):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, **pipes) as process:
            while listing.summary_of(tmp_path / "s.cantor").done <= len(kept):
                assert process.poll() is None
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            printed, told = process.communicate()
        assert not printed and "Finished runs are saved" in told and "/100000" in told
        records = read_study(tmp_path / "s.cantor").records
        assert set(kept) < set(records)
        kept = records


def test_format_1_is_rewritten_only_by_new_runs(tmp_path):
    path = shutil.copy(DATA / "format-1.cantor", tmp_path / "old.cantor")
    report = build_report(completed(path))
    assert "no traces" in table_of(report, "convergence").notes[0] and not table_of(report, "success").rows
    export(report, ["csv", "ioh"], tmp_path / "out")
    with pytest.raises(InputError, match="no traces"):
        export(report, ["ioh"], tmp_path / "out")
    assert listing.summary_of(path)[3:6] == (listing.FINISHED, 48, 48)
    assert path.read_bytes() == (DATA / "format-1.cantor").read_bytes()
    listing.rename_study(path, "An old  one")
    old = read_study(path)
    assert (old.title, format_of(path)) == ("An old one", 1)
    extend_study(path, Extension(replications=old.plan.replications + 1))
    grown = completed(path)
    assert (grown.title, format_of(path), outcomes(grown)[:48]) == (old.title, 4, outcomes(old))
    assert "left out" in table_of(build_report(grown), "convergence").notes[0]


def test_a_migration_that_is_cut_off_loses_nothing(tmp_path):
    path = shutil.copy(DATA / "format-1.cantor", tmp_path / "old.cantor")
    code = f"""if True:
        import os, pathlib
        from solver_core.studies.storage import database as db
        with db.connection(pathlib.Path({str(path)!r})) as database:
            db.begin_writing(database, db.read_plan(database))
            database.execute("PRAGMA cache_size = 1")
            database.execute("UPDATE runs SET trace = zeroblob(100000)")
            os._exit(9)"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    assert path.read_bytes() != (DATA / "format-1.cantor").read_bytes()
    assert outcomes(read_study(path)) == outcomes(read_study(DATA / "format-1.cantor")) and format_of(path) == 1


def test_the_list_of_studies(tmp_path):
    listing.folder().mkdir(parents=True)
    completed(planned(listing.folder() / "done.cantor", searches=("ls",)))
    (listing.folder() / "letter.cantor").write_text("not one")
    found = listing.summaries(
        [planned(tmp_path / "new.cantor"), tmp_path / "gone.cantor", listing.folder() / "done.cantor"]
    )
    assert sorted((s.title, s.state, s.done, s.size) for s in found) == [
        ("done", listing.FINISHED, 12, 12),
        ("letter", listing.UNREADABLE, 0, 0),
        ("new", listing.UNFINISHED, 0, 24),
    ]


def test_the_estimate_of_a_budget_that_is_filled(tmp_path):
    study = read_study(planned(tmp_path / "s.cantor", searches=("ils",), budget=Limits(seconds=10)))
    assert estimated_seconds(study.plan, list(study.instances.values()), 1) == pytest.approx(12 * 10, rel=0.01)
