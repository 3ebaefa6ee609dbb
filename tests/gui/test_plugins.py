import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QPlainTextEdit

from cantor_gui import plugins
from cantor_gui.drawing.permutation import PermutationScene
from solver_core import IteratedSearch
from solver_core.operators.registry import OPERATORS, Chain
from solver_core.plugins import loaded_plugins, own_operators, unload_plugin
from solver_core.search.config import Config
from tests.gui.support import banners, choose, messages, open_form, run, settle, wait
from tests.studies.support import planned

pytestmark = pytest.mark.thorough

SOURCE = """
from solver_core import custom_operator, custom_problem

@custom_operator(positions=2)
def exchange(x, i, j):
    x[i], x[j] = x[j], x[i]

def misplaced(order):
    return 100 + sum([order[k] != k for k in range(len(order))])

sorting = custom_problem("sorting", 8, misplaced)
"""


@pytest.fixture
def file(tmp_path, user):
    user.files, user.answer = [tmp_path / "own.py"], plugins.GO_ON
    return tmp_path / "own.py"


def test_open_run_edit_reload_and_come_back(qtbot, window, open_window, user, file):
    file.write_text(SOURCE)
    for _ in range(2):
        window.plugins.open.trigger()
        settle(qtbot, window)
    assert user.questions == [plugins.CAUTION]
    choose(qtbot, window, "sorting")
    window.solve.setup.operator.choice.setCurrentText("exchange")
    assert isinstance(window.solve.stage.scene, PermutationScene) and run(qtbot, window).result.cost == 100
    file.write_text(SOURCE.replace("100", "200"))
    window.plugins.reload.trigger()
    settle(qtbot, window)
    assert run(qtbot, window).result.cost == 200 and window.close()
    unload_plugin(file)  # As in a new process.
    again = open_window()
    assert (again.solve.instance.name, again.solve.setup.config.operator.key) == ("sorting", "exchange")


def test_every_choice_of_an_own_operator_is_there_the_next_day(qtbot, window, open_window, file):
    def choices(window):
        race, setup, plan = window.solve.race, window.solve.setup, window.study.form.plan()
        chosen = [race.lanes[0][1].value, *setup.config.operator.members, *plan.operators]
        return chosen, [bool(getattr(o, "code", None)) for o in chosen], setup.config.search, plan.instances

    file.write_text(SOURCE)
    window.plugins.open.trigger()
    settle(qtbot, window)
    own, setup = own_operators()["exchange"], window.solve.setup
    window.solve.race.lanes[0][1].choose(own)
    setup.set_config(Config(Chain((OPERATORS["cb1"], own)), IteratedSearch(kick="exchange")))
    window.study.form.operators.tick([own])
    window.study.form.instances.set_names(["sorting"])
    today = choices(window)
    assert today[:2] == ([own, OPERATORS["cb1"], own, own], [True, False, True, True]) and window.close()
    unload_plugin(file)
    assert choices(open_window("uniform30")) == today


def test_a_slow_reload_takes_nothing_away_and_is_not_overtaken_by_close(qtbot, window, file):
    file.write_text(SOURCE)
    window.plugins.open.trigger()
    settle(qtbot, window)
    gate = file.with_name("gate")
    waits = f"import os, time\nos.mkdir({str(gate)!r})\nwhile os.path.exists({str(gate)!r}):\n    time.sleep(0.01)\n"
    file.write_text(waits + SOURCE)
    window.plugins.reload.trigger()
    wait(qtbot, gate.exists)
    window.opener.choose("sorting")
    wait(qtbot, lambda: len(window.services.tasks.running) == 1)
    opened = window.solve.instance
    window.plugins.closing.actions()[0].trigger()
    gate.rmdir()
    settle(qtbot, window)
    assert opened.name == "sorting" and not loaded_plugins() and "sorting" not in window.collection.entries


def test_new_writes_the_template_but_over_no_file(qtbot, window, file, monkeypatch):
    monkeypatch.setattr(plugins.QDesktopServices, "openUrl", lambda url: True)
    window.plugins.new.trigger()
    settle(qtbot, window)
    assert "@custom_operator" in file.read_text(encoding="utf-8") and not banners(window)
    file.write_text("# Mine")
    window.plugins.new.trigger()
    assert "already exists" in messages(window)[0] and file.read_text() == "# Mine"


def test_a_broken_plugin_is_reported_and_skipped(qtbot, window, open_window, file):
    file.write_text("import sys\nsys.exit(3)\n")
    window.plugins.open.trigger()
    settle(qtbot, window)
    assert window.close()
    again = open_window()
    (banner,) = banners(again)
    assert "own.py" in banner.label.text() and "2" in banner.label.text() and again.solve.transport.run.isEnabled()
    for text, count in (("1 / 0", 1), ("", 0)):
        file.write_text(text)
        again.plugins.reload.trigger()
        settle(qtbot, again)
        assert len(banners(again)) == count


def test_a_stuck_function_is_named_and_the_window_goes_on(qtbot, window, file, monkeypatch):
    monkeypatch.setenv("CANTOR_LAB_PATIENCE", "1")
    file.write_text(
        "import time\n" + SOURCE.replace("    x[i], x", "    while len(x) > 20: time.sleep(0.01)\n    x[i], x")
    )
    window.plugins.open.trigger()
    settle(qtbot, window)
    window.solve.setup.operator.choice.setCurrentText("exchange")
    window.solve.transport.run.trigger()
    settle(qtbot, window)
    assert "line 7: exchange has not returned" in messages(window)[0]
    window.solve.setup.operator.choice.setCurrentText("Swap")
    assert run(qtbot, window).result.moves


def test_quitting_does_not_wait_for_a_plugin_that_was_closed_while_loading(qtbot, window, file, monkeypatch):
    deadlines, shut_down = [], window.services.tasks.shut_down
    monkeypatch.setattr(window.services.tasks, "shut_down", lambda seconds: (deadlines.append(seconds), shut_down(60)))
    file.write_text("import time\ntime.sleep(0.5)")
    window.plugins.open.trigger()
    window.plugins.closing.actions()[0].trigger()
    assert not window.plugins.files and window.close() and deadlines == [3]


def test_a_refused_resume_shows_and_saves_the_stored_text(qtbot, window, user, file, tmp_path):
    file.write_text(SOURCE)
    window.plugins.open.trigger()
    settle(qtbot, window)
    path = planned(tmp_path / "s.cantor", ["sorting"], ["exchange"], searches=("ls",))
    file.write_text(SOURCE.replace("100", "200"))
    window.plugins.reload.trigger()
    settle(qtbot, window)
    window.study.resume(path)
    settle(qtbot, window)
    dialog, user.files = open_form(window), [tmp_path / "stored.py"]
    assert dialog.findChild(QPlainTextEdit).toPlainText() == SOURCE
    dialog.submit()
    assert (tmp_path / "stored.py").read_text() == SOURCE and "Saved" in messages(window)[0]


def test_a_plugin_that_kills_the_program_does_so_once(home, file, open_window):
    file.write_text("import os\nos._exit(7)\n")
    home.mkdir()
    (home / "window.ini").write_text(f'[plugins]\nfiles="[\\"{Path(file).resolve().as_posix()}\\"]"\n')
    code = "from cantor_gui.application import run_window; run_window(None)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 7
    assert "never finished loading" in banners(open_window())[0].label.text()


pytestmark = pytest.mark.thorough
