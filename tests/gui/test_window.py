import random
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFileOpenEvent, QFont
from PySide6.QtWidgets import QFileDialog, QTextBrowser, QWidget

from cantor_gui import application, help, precompiler
from cantor_gui.common import dialogs
from cantor_gui.common.theme import is_dark
from cantor_gui.display import COMMANDS
from solver_core import Annealing, CantorOperator, Limits, cli
from solver_core.search.config import Config
from solver_core.studies.design.contender import search_on
from tests.gui.support import choose, click, messages, press, run, settle, wait
from tests.support import COMMAND, DATA


def test_the_window_opens_before_the_heavy_libraries_load():
    code = "import sys; from cantor_gui.application import new_window; window = new_window(); print(*sys.modules)"
    code += "; window.shut_down()"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], stdin=subprocess.DEVNULL, text=True).split())
    assert "pyqtgraph" in loaded and not loaded & {"numba", "scipy", "matplotlib", "tsplib95"}


@pytest.mark.thorough
def test_the_self_test(tmp_path):
    subprocess.run([*COMMAND, "--self-test", "--screenshot", tmp_path / "window.png"], check=True)
    assert (tmp_path / "window.png").stat().st_size > 20_000


@pytest.mark.parametrize("points", [9, 11])
def test_it_fits_a_small_screen_and_the_picture_gets_half(points, qapp, open_window, request):
    font = qapp.font()
    request.addfinalizer(lambda: qapp.setFont(font))
    qapp.setFont(QFont(font.family(), points))
    window = open_window()
    canvas = window.solve.stage.canvases[0]
    assert window.minimumSizeHint().width() <= 1200 and window.minimumSizeHint().height() <= 600
    assert 2 * canvas.width() * canvas.height() >= window.width() * window.height()
    window.solve.setup_handle.click()
    window.solve.drawer.handles["Get started"].click()
    qapp.processEvents()
    assert canvas.width() * canvas.height() > 0.75 * window.width() * window.height()


def test_it_fits_1440_by_900_at_200_per_cent(qapp, window):
    window.resize(712, 420)
    for tab in range(window.tabs.count()):
        window.tabs.setCurrentIndex(tab)
        qapp.processEvents()
        assert window.size().toTuple() == (712, 420)


def test_what_macos_needs(qtbot, qapp, open_window):
    window = application.new_window()
    qapp.sendEvent(qapp, QFileOpenEvent(str(DATA / "format-2.cantor")))  # Finder does not wait for the window.
    window.begin()
    settle(qtbot, window)
    assert window.results.isVisible() and window.results.path.name == "format-2.cantor" and window.close()
    (setup,) = (action for action in window.findChildren(QAction) if action.text() == "Setup")
    assert setup.menuRole() == QAction.MenuRole.NoRole
    window.deleteLater()


def test_the_first_runs_kernels_are_compiled_at_once_with_a_sign(qtbot, window, monkeypatch):
    may_end, made = threading.Event(), []
    monkeypatch.setattr(precompiler, "Run", lambda *arguments: (made.append(arguments), may_end.wait(60)))
    window.warm_up()
    window.opener.choose("dust64")
    wait(qtbot, lambda: "Compiling CB-2" in window.activity.label.text())
    may_end.set()
    settle(qtbot, window)
    assert made[0][:2] == (window.solve.instance, window.solve.setup.config) and not window.activity.label.text()


def test_a_first_launch_offers_three_ways_in(qtbot, open_window, user, published):
    window = open_window()
    welcome = window.solve.welcome
    click(qtbot, welcome.repeat)
    assert window.tabs.currentWidget() is window.study and window.study.form.preset.value == "paper"
    window.tabs.setCurrentIndex(0)
    user.files = [published["berlin52.tsp"]]
    click(qtbot, welcome.own_file)
    settle(qtbot, window)
    click(qtbot, welcome.watch)
    assert window.solve.player.playback.instance.name == "berlin52" and window.solve.curves.isVisible()


def test_shortcuts_act_on_the_tab_in_view(qtbot, window):
    window.tabs.setCurrentWidget(window.explain)
    settle(qtbot, window)
    window.activateWindow()
    wait(qtbot, window.isActiveWindow)
    place = window.explain.slider.value()
    qtbot.keyClick(window, Qt.Key.Key_T, Qt.KeyboardModifier.ControlModifier)
    assert window.explain.slider.value() == place + 1 and window.solve.player.state == "idle"
    window.tabs.setCurrentWidget(window.results)
    enabled = {name for name, action in window.relay.actions.items() if action.isEnabled()}
    assert enabled == {"zoom in", "zoom out", "fit"}  # They size the text too.
    window.tabs.setCurrentWidget(window.solve)
    qtbot.keyClick(window, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    settle(qtbot, window)
    assert len(window.solve.past.runs) == 1


def test_boxes_and_slider_tracks_show_in_the_dark_theme(qapp, window):
    window.themes.choose("Dark")
    qapp.processEvents()
    image = window.solve.curves.logarithmic.grab().toImage()
    box = [image.pixelColor(x, y).lightness() for x in range(12) for y in range(image.height())]
    assert max(box) - window.palette().window().color().lightness() > 80
    slider = window.solve.transport.slider
    slider.setValue(0)
    track = slider.grab().toImage().pixelColor(slider.width() - 8, slider.height() // 2)
    assert track.lightness() - window.palette().window().color().lightness() > 50


def test_each_file_dialog_remembers_its_folder(qapp, tmp_path, monkeypatch):
    began = []
    monkeypatch.setattr(QFileDialog, "exec", lambda dialog: began.append(Path(dialog.directory().path())) or True)
    for title, folder in (("Open", "a"), ("Import", "b"), ("Open", "c")):
        (tmp_path / folder).mkdir()
        monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _, folder=folder: [str(tmp_path / folder / "x.csv")])
        dialogs.files_to_open(QWidget(), title, "*")
    assert began[1:] == [tmp_path / "a"] * 2


def test_compiling_in_the_background_gives_way_and_is_not_waited_for(qtbot, monkeypatch):
    busy, launch = [], subprocess.Popen
    monkeypatch.setattr(precompiler, "_IDLE_TICKS", 1)
    monkeypatch.setattr(
        subprocess,
        "Popen",
        lambda command, **options: (
            cli.build_parser().parse_args(command[3:])
            and launch([sys.executable, "-c", "import time; time.sleep(60)"], **options)
        ),
    )
    warmer = precompiler.Warmer(lambda: bool(busy), None)
    warmer.start()
    for end in (lambda: busy.append(True), warmer.stop):
        busy.clear()
        wait(qtbot, lambda: warmer.process)
        process = warmer.process
        end()
        wait(qtbot, lambda: not warmer.process)
        assert process.wait(10)


def test_every_command_is_known_before_qt_loads():
    (commands,) = (action for action in cli.build_parser()._actions if action.choices)
    assert set(commands.choices) == set(COMMANDS)


def test_quitting_asks_before_it_drops_work(qtbot, window, user):
    run(qtbot, window)
    window.solve.transport.set_speed("Move by move")
    press(qtbot, window, "run")
    wait(qtbot, lambda: window.solve.player.state == "playing")
    assert not window.close() and window.solve.player.state == "playing"
    assert user.questions == ["A run is going."]
    user.answer = "Quit"
    assert window.close()


def test_settings_are_remembered(qtbot, window, open_window):
    choose(qtbot, window, "dense12")
    window.solve.setup.operator.choice.setCurrentText("Swap")
    window.solve.setup.search.choose("sa")
    window.solve.setup.settings.fields["alpha"].setText("0.8")
    window.themes.actions()[2].trigger()
    assert window.close()
    again = open_window()
    assert again.solve.setup.config == window.solve.setup.config and again.solve.instance.name == "dense12"
    assert again.solve.transport.speed == "Flat out" and is_dark(again.palette())


def test_the_settings_of_version_1_still_load(home, open_window):
    home.mkdir()
    shutil.copy(DATA / "window-1.ini", home / "window.ini")
    window = open_window()
    search, limits = Annealing(2, 0.5, 0.8, None, "absolute"), Limits(seconds=3, target=900)
    assert window.solve.setup.config == Config(CantorOperator(3, "both"), search, "identity", 7, limits)
    window.study.form.searches.tick(("sa",))
    plan = window.study.form.plan()
    assert plan.one_start and search_on(plan.contenders[0], "tsp") == Annealing(alpha=0.7) and is_dark(window.palette())
    assert window.study.form.preset.currentText() == "Your own design"


def test_help_and_about(window):
    help.show_help(window)
    help.show_about(window)
    manual, about = (page.toPlainText() for page in window.findChildren(QTextBrowser))
    assert "DBKS" in manual and "Öztürk" in about and "Reinelt" in about


@pytest.mark.thorough
def test_200_random_actions(qtbot, open_window, monkeypatch):
    rng, windows = random.Random(5), [open_window()]
    monkeypatch.setattr(dialogs, "ask", lambda parent, text, *answers: answers[0])

    def reopen():
        assert messages(windows[-1]) == [] and windows[-1].close()
        windows.append(open_window())

    for _ in range(200):
        window = windows[-1]
        tab, study = window.solve, window.study
        study.form.instances.set_names(["uniform30"])
        tab.setup.limits["iterations"].setText("50")
        actions = [
            *[tab.transport.run.trigger] * 6,
            *(control.trigger for control in tab.transport.controls[1:4]),
            *(
                a.trigger
                for a in (
                    tab.run_actions.rerun,
                    tab.run_actions.go_on,
                    tab.run_actions.overlay,
                    tab.run_actions.adopt,
                    tab.run_actions.delete,
                    study.go,
                    study.stop,
                )
            ),
            *(a.trigger for a in (study.pause, study.copy, study.new_study.start, study.open_results)),
            window.explain.move_button.click,
            *[lambda window=window: window.opener.choose(rng.choice(["dust64", "hills40", "dense12", "ta001"]))] * 3,
            lambda window=window: window.tabs.setCurrentIndex(rng.randrange(4)),
            lambda tab=tab: tab.transport.race.isEnabled() and tab.race.submit(),
            lambda tab=tab: tab.setup.search.choose(rng.choice(["ls", "sa", "ils"])),
            lambda tab=tab: tab.transport.slider.setValue(rng.randrange(6)),
            lambda tab=tab: tab.scrubber.setValue(rng.randrange(20)),
            lambda tab=tab: tab.past.selectRow(rng.randrange(3)),
            reopen,
        ]
        rng.choice(actions)()
        qtbot.wait(rng.choice([1, 5, 40]))
    assert len(windows) > 2 and any(window.solve.past.runs for window in windows)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack fonts")
def test_a_system_without_fonts_gets_one(tmp_path, monkeypatch):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    code = "from cantor_gui.application import new_window; w = new_window(); print(w.fontMetrics().inFontUcs4(945))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
