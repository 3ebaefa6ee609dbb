"""What differs between systems: names, paths, encodings and clocks. .ci/check-windows runs these under Wine too."""

import itertools
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from solver_core import cli, clock, open_study, paths, run_study
from solver_core.library.library import Library
from tests.support import COMMAND, random_instance

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has this limit")
SQUARE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 0\n4 0 4\n"


def test_other_scripts_in_names_folders_and_pipes(tmp_path):
    (folder := tmp_path / "Ayşe Öztürk" / "数据 1").mkdir(parents=True)
    (folder / "şehirler.tsp").write_text(SQUARE)
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONIO", "PYTHONUTF"))}
    environment = plain | {"CANTOR_LAB_HOME": str(folder / "дом"), "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"}
    for arguments in (["import", "şehirler.tsp"], ["solve", "şehirler", "--operator", "swap", "--out", "çözüm.tour"]):
        printed = subprocess.check_output([*COMMAND, *arguments], cwd=folder, env=environment)
        assert "şehirler" in printed.decode("utf-8")
    assert (folder / "çözüm.tour").exists()


def test_an_instance_with_a_reserved_name_is_stored_and_exported(tmp_path):
    Library().add(replace(random_instance("tsp", 6, 0), name="CON"))
    study = run_study("CON", "swap", "ls", out=tmp_path / "öğe #1 %20.cantor", replications=2)
    written = open_study(study.path).export(tmp_path / "out", ["csv", "ioh"])
    assert written and not any(paths.is_reserved(part) for path in written for part in path.parts[1:])


@pytest.mark.parametrize(
    ("name", "usable"), [("con.csv", "_con.csv"), ("LPT1 .x", "_LPT1 .x"), ("a:b?. ", "a_b_"), ("conga", "conga")]
)
def test_a_proposed_name_suits_every_system(name, usable):
    assert paths.file_name(name) == usable


@on_windows
@pytest.mark.parametrize("name", ["CON", "aux.csv", "what?.csv", "ab:c.csv"])
def test_a_name_that_windows_reserves_is_refused(tmp_path, name):
    with pytest.raises(OSError, match="Choose another"):
        paths.write_file(tmp_path / name, "lost")


def test_a_long_path_works_or_is_named_as_the_cause(tmp_path):
    folder = tmp_path.joinpath(*["a folder with a long name"] * 11)
    os.makedirs(f"\\\\?\\{folder}" if sys.platform == "win32" else folder)
    try:
        paths.write_file(folder / "runs.csv", "whole")
    except OSError as error:
        assert sys.platform == "win32" and "shorter" in error.strerror
    else:
        assert (folder / "runs.csv").read_text() == "whole"


@on_windows
def test_a_file_that_another_program_holds_is_left_whole(tmp_path):
    (file := tmp_path / "study.xlsx").write_text("before")
    with file.open(), pytest.raises(OSError, match="another program") as refusal:
        paths.write_file(file, "after")
    assert refusal.value.filename == str(file) and file.read_text() == "before" and len(list(tmp_path.iterdir())) == 1


def test_cycles_become_seconds_only_if_they_rise_steadily():
    def fake(rates):
        ticks, state = itertools.count(), {"now": 0.0, "cycles": 0.0}

        def elapsed():
            tick = next(ticks)
            state["now"], state["cycles"] = tick * 1e-5, state["cycles"] + 1e-5 * rates(tick)
            return state["now"]

        return clock.in_seconds(lambda: state["cycles"], elapsed), state

    seconds, state = fake(lambda tick: 0 if 300 < tick < 1500 else 3e9)  # Others had the processor for a while.
    assert seconds() == pytest.approx(state["cycles"] / 3e9, rel=0.02)
    assert fake(lambda tick: 0)[0] is None and fake(lambda tick: 1e6 * tick)[0] is None


def test_time_that_was_lost_is_left_out_or_reported(monkeypatch):
    if clock.thread_clock():
        timer = clock.Timer()
        assert timer.timed(time.sleep, 0.2) < 0.1 and not timer.warnings
    monkeypatch.setattr(clock, "thread_clock", lambda: None)
    timer = clock.Timer()
    assert not timer.warnings and timer.timed(time.sleep, 0.2) > 0.15 and timer.warnings == (clock.LOST_TIME,)
    timer = clock.Timer(limited=False)
    assert timer.timed(time.sleep, 0.1) and not timer.warnings


@pytest.mark.skipif(sys.platform != "linux", reason="the other systems have their installers")
def test_the_menu_entry_and_file_type(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(data := tmp_path / "data"))
    monkeypatch.setattr(sys, "executable", '/opt/my "100%" $lab/python')
    assert cli.main(["menu-entry"]) == 0
    entry = data / "applications" / "cantor-lab.desktop"
    assert 'Exec="/opt/my \\\\"100%%\\\\" \\\\$lab/python" "-m" "cantor_gui" %f\n' in entry.read_text()
    assert '"*.cantor"' in (data / "mime" / "packages" / "cantor-lab.xml").read_text()
    if shutil.which("desktop-file-validate"):
        subprocess.run(["desktop-file-validate", entry], check=True)
    assert cli.main(["menu-entry", "--remove"]) == 0 and not list(data.rglob("cantor-lab.*"))
