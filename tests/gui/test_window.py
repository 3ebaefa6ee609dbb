import random
import subprocess
import sys

import pytest
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QTextBrowser

from cantor_gui import help
from cantor_gui.common.theme import is_dark
from tests.gui.support import choose, messages, press, run, wait
from tests.support import COMMAND


def test_the_window_opens_before_the_heavy_libraries_load():
    code = "import sys; from cantor_gui.application import new_window; window = new_window(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "pyqtgraph" in loaded and not loaded & {"numba", "scipy", "matplotlib", "tsplib95", "pooch"}


def test_the_self_test(tmp_path):
    subprocess.run([*COMMAND, "--self-test", "--screenshot", tmp_path / "window.png"], check=True)
    assert (tmp_path / "window.png").stat().st_size > 20_000


@pytest.mark.parametrize("points", [9, 11])
def test_it_fits_a_small_screen(points, qapp, open_window, request):
    font = qapp.font()
    request.addfinalizer(lambda: qapp.setFont(font))
    qapp.setFont(QFont(font.family(), points))
    window = open_window()
    listing = window.browser.listing
    assert listing.columnWidth(0) > listing.fontMetrics().horizontalAdvance("clustered200")
    assert window.minimumSizeHint().width() <= 1280 and window.minimumSizeHint().height() <= 660


def test_quitting_asks_before_it_drops_work(qtbot, window, user):
    run(qtbot, window)
    window.solve.transport.set_speed("Move by move")
    press(qtbot, window, "run")
    wait(qtbot, lambda: window.solve.player.state == "playing")
    assert not window.close() and window.solve.player.state == "playing"
    assert user.questions == ["A run is going.\n1 finished run has not been exported."]
    user.answer = "Quit"
    assert window.close()


def test_settings_are_remembered(qtbot, window, open_window):
    choose(qtbot, window, "dense12")
    window.solve.setup.operator.choice.setCurrentText("Swap")
    window.solve.setup.search.choose("sa")
    window.solve.setup.annealing["qap"].fields["alpha"].setText("0.8")
    window.themes.actions()[2].trigger()
    assert window.close()
    again = open_window()
    assert again.solve.setup.config == window.solve.setup.config and again.solve.instance.name == "dense12"
    assert again.solve.transport.speed == "Flat out" and is_dark(again.palette())


def test_help_and_about(window):
    help.show_help(window)
    help.show_about(window)
    manual, about = (page.toPlainText() for page in window.findChildren(QTextBrowser))
    assert "DBKS" in manual and "Öztürk" in about and "Reinelt" in about


def test_200_random_actions(qtbot, open_window, user):
    rng, windows = random.Random(5), [open_window()]
    user.answer = "Quit"

    def reopen():
        assert messages(windows[-1]) == [] and windows[-1].close()
        windows.append(open_window())

    for _ in range(200):
        window = windows[-1]
        tab, monitor = window.solve, window.study.monitor
        window.study.form.set_instances(["uniform30"])
        actions = [
            *[tab.transport.run.trigger] * 6,
            *(control.trigger for control in tab.transport.controls[1:4]),
            *(b.click for b in (tab.rerun_button, tab.continue_button, tab.overlay_button, window.explain.move_button)),
            *(b.click for b in (window.study.start_button, monitor.cancel_button, monitor.pause_button)),
            *[
                lambda window=window: window.browser.choose(
                    rng.choice(["dust64", "hills40", "dense12", "oneway20", "gr17"])
                )
            ]
            * 3,
            lambda window=window: window.tabs.setCurrentIndex(rng.randrange(4)),
            lambda tab=tab: tab.transport.race.isEnabled() and tab.race.submit(),
            lambda tab=tab: tab.setup.search.choose(rng.choice(["ls", "sa"])),
            lambda tab=tab: tab.transport.slider.setValue(rng.randrange(6)),
            lambda tab=tab: tab.scrubber.setValue(rng.randrange(20)),
            lambda tab=tab: tab.past.selectRow(rng.randrange(3)),
            reopen,
        ]
        rng.choice(actions)()
        qtbot.wait(rng.choice([1, 5, 40]))
    assert len(windows) > 2 and sum(len(window.solve.past.runs) for window in windows) > 3


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack fonts")
def test_a_system_without_fonts_gets_one(tmp_path, monkeypatch):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    code = "from cantor_gui.application import new_window; w = new_window(); print(w.fontMetrics().inFontUcs4(945))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
