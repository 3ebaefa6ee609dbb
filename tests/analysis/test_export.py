import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from solver_core import InputError
from solver_core.analysis.export.formats import export
from solver_core.analysis.report.report import build_report
from solver_core.paths import write_file
from tests.studies.support import made_up

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, pipes and modes")


def report_on(path, *instances):
    return build_report(made_up(path, instances, ["swap", "cb2"], lambda task: 10**6 + task.number))


def test_an_export_removes_our_earlier_files_and_nothing_else(tmp_path):
    first, second = report_on(tmp_path / "a", "uniform30", "dense12"), report_on(tmp_path / "b", "ta001")
    (out := tmp_path / "out").mkdir()
    (out / "notes.txt").write_text("mine")
    (out / "draft.tex").write_text("mine too")
    told = []
    for file_format in ("csv", "latex", "ioh"):
        export(first, [file_format], out, tell=told.append)
    assert (out / "table1.csv").exists() and (out / "table1.tex").exists() and (out / "swap-ls").exists()
    (out / "table2.tex").write_text("edited")
    written = export(second, ["csv"], out, tell=told.append)
    others = {path.name for path in set(out.iterdir()) - set(written)}
    assert others == {".cantor-export", "draft.tex", "table2.tex", "kept-1"}
    assert (out / "kept-1" / "notes.txt").read_text() == "mine" and (out / "dbks_flowshop.csv") in written
    assert len(told) == 2 and "notes.txt" in told[0] and "table2.tex" in told[1]


def test_only_the_windows_csv_has_a_mark(tmp_path):
    report = report_on(tmp_path / "a", "dense12")
    export(report, ["csv"], tmp_path / "plain")
    export(report, ["csv"], tmp_path / "excel", for_excel=True)
    plain, excel = ((tmp_path / folder / "runs.csv").read_bytes() for folder in ("plain", "excel"))
    assert excel == b"\xef\xbb\xbf" + plain
    assert plain.startswith(
        b"instance,operator,search,replication,seed,cost,deviation,neighbors,seconds,moves,start_cost,stop_reason,"
        b"problem,n,best_known,best_known_from,t0,tf,alpha,delta,temperature_unit,error,permutation"
    )


@on_posix
def test_writing_goes_through_links_and_pipes_and_keeps_the_mode(tmp_path):
    file, link, twin, pipe = (tmp_path / name for name in ("file", "link", "twin", "pipe"))
    link.symlink_to("file")
    write_file(link, "one")
    file.chmod(0o640)
    write_file(link, "two")
    assert link.is_symlink() and file.read_text() == "two" and stat.S_IMODE(file.stat().st_mode) == 0o640
    twin.hardlink_to(file)
    write_file(twin, "3")
    assert file.read_text() == "3"
    os.mkfifo(pipe)
    threading.Thread(target=write_file, args=(pipe, "through"), daemon=True).start()
    assert pipe.read_text() == "through" and pipe.is_fifo()


@on_posix
def test_writing_to_standard_output_keeps_what_is_there(tmp_path):
    code = "from solver_core.paths import *; print('first', flush=True); write_file(Path('/dev/stdout'), 'second')"
    with open(tmp_path / "log", "a") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "first\nsecond"


def test_a_file_that_another_program_holds_costs_only_that_file(tmp_path, monkeypatch):
    export(report_on(tmp_path / "a", "dense12"), ["csv"], out := tmp_path / "out")
    old, opening = (out / "control.csv").read_bytes(), Path.open

    def held(path, mode="r", *arguments, **keywords):
        if path.name == "control.csv" and mode != "rb":
            raise PermissionError(13, "Permission denied", str(path))
        return opening(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(InputError, match=r"still hold their old contents: control\.csv"):
        export(report_on(tmp_path / "b", "ta001"), ["csv"], out)
    assert (out / "control.csv").read_bytes() == old and "ta001" in (out / "runs.csv").read_text()
