import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from solver_core import InputError
from solver_core.analysis.report.report import build_report
from solver_core.studies.storage.store import read_study
from solver_core.studies.storage.writer import writing
from tests.studies.support import completed, outcomes, planned
from tests.support import COMMAND, DATA


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.thorough
def test_resuming_after_a_kill(tmp_path):
    path = planned(tmp_path / "killed.cantor", replications=400)
    with subprocess.Popen([*COMMAND, "study", "resume", path, "--workers", "1"], stderr=subprocess.DEVNULL) as process:
        while not read_study(path).records:
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    kept = read_study(path).records
    assert len(kept) < 3200
    resumed = completed(path)
    assert resumed.records[: len(kept)] == kept
    assert outcomes(resumed) == outcomes(completed(planned(tmp_path / "whole.cantor", replications=400)))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_resuming_after_a_full_disk(tmp_path):
    whole = completed(planned(tmp_path / "whole.cantor", replications=100))
    path = shutil.copy(whole.path, tmp_path / "full.cantor")
    execute(path, "DELETE FROM runs WHERE number >= 100")
    execute(path, "VACUUM")
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({path.stat().st_size + 8192},) * 2)"
    code = f"{limit}; from cantor_gui.launch import main; exit(main())"
    stopped = subprocess.run([sys.executable, "-c", code, "study", "resume", path], capture_output=True, text=True)
    assert stopped.returncode == 2 and "Check free space" in stopped.stderr
    assert read_study(path).records[:100] == whole.records[:100]
    assert outcomes(completed(path)) == outcomes(whole)


def test_a_second_writer_is_refused(tmp_path):
    path = planned(tmp_path / "s.cantor")
    with writing(path):
        second = subprocess.run([*COMMAND, "study", "resume", path], capture_output=True, text=True)
        with pytest.raises(InputError, match="another window or command"):
            completed(path)
    assert second.returncode == 2 and "another window or command" in second.stderr
    assert read_study(path).records == []


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda path: execute(path, "PRAGMA user_version = 5"), "format 5, which is newer"),
        (lambda path: execute(path, "PRAGMA application_id = 0"), "not a Cantor Lab study"),
        (lambda path: execute(path, "UPDATE plan SET json = '{'"), "damaged"),
        (lambda path: execute(path, "UPDATE instances SET npz = x'504b0304'"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_text("a letter"), "not a"),
    ],
)
def test_unusable_files_are_refused_untouched(harm, cause, tmp_path):
    harm(path := planned(tmp_path / "s.cantor"))
    content = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        completed(path)
    with pytest.raises(InputError, match="already exists"):
        planned(path)
    assert path.read_bytes() == content and list(tmp_path.iterdir()) == [path]


def test_a_file_of_format_1_opens_and_resumes(tmp_path):
    path = shutil.copy(DATA / "format-1.cantor", tmp_path / "old.cantor")
    stored = read_study(path)
    assert len(stored.records) == 48 and stored.plan.operators[-1].name == "Mine"
    assert stored.instances["towns"].names[0] == "Örebro" and stored.software[0]["cantor-lab"] == "1.0.0"
    assert build_report(stored).notes == []
    execute(path, "DELETE FROM runs")
    assert outcomes(completed(path)) == outcomes(stored)
