import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from solver_core import load_instance, preferences
from tests.gui.support import choose, click, messages, open_form, run, settle
from tests.instances.samples import POINTS, TABLE
from tests.support import free_port


def test_search_filter_and_sort(qtbot, window):
    browser = window.browser
    assert len(browser.listing.names()) == 259 + 19 + 120
    qtbot.keyClicks(browser.search, "KROA")
    browser.listing.header().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    assert browser.listing.names() == ["kroA200", "kroA150", "kroA100"]
    browser.search.clear()
    browser.kind_filter.choose("atsp")
    browser.size_filter.setCurrentIndex(1)
    assert browser.listing.names() == ["br17"] and window.solve.instance.name == "uniform30"


def test_download_with_one_click(qtbot, window, mirror, published):
    mirror.files["berlin52.tsp"] = published["berlin52.tsp"].read_bytes()
    choose(qtbot, window, "berlin52")
    assert "Click Download" in window.solve.stage.canvases[0].hint and not window.solve.transport.run.isEnabled()
    click(qtbot, window.browser.download_button)
    settle(qtbot, window)
    assert window.solve.instance.best_known == 7542 and not window.browser.download_button.isEnabled()


def test_offline_is_said_once(qtbot, window, mirror, monkeypatch):
    monkeypatch.delenv("CANTOR_LAB_MIRROR")
    window.browser.mirror_action.trigger()
    open_form(window).findChild(QLineEdit).setText(address := f"http://127.0.0.1:{free_port()}")
    open_form(window).submit()
    assert preferences.mirror() == address
    window.browser.adding_actions[-1].trigger()
    settle(qtbot, window)
    (message,) = messages(window)
    assert "offline" in message and not window.browser.transfers.isVisible()


def test_drop_set_a_cost_and_remove(qtbot, window, user, tmp_path):
    (tmp_path / "good.tsp").write_text(POINTS)
    (tmp_path / "bad.tsp").write_text(POINTS.replace("150", "<b>"))
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(tmp_path / name) for name in ("bad.tsp", "good.tsp")])
    window.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
    )
    settle(qtbot, window)
    assert "bad.tsp: Line 10: '<b>'" in messages(window)[0] and window.solve.instance.name == "good"
    window.browser.cost_action.trigger()
    open_form(window).findChild(QLineEdit).setText("1,601")
    open_form(window).submit()
    settle(qtbot, window)
    assert window.solve.instance.best_known == load_instance("good").best_known == 1601
    user.answer = "Remove"
    window.browser.remove_action.trigger()
    settle(qtbot, window)
    assert "good" not in window.browser.listing.names() and window.solve.instance


def test_a_refused_paste_loses_nothing(qtbot, window):
    window.browser.adding_actions[3].trigger()
    dialog = open_form(window)
    dialog.findChild(QPlainTextEdit).setPlainText(TABLE + "Evora,?,1")
    dialog.submit()
    settle(qtbot, window)
    assert "Line 6" in dialog.problem.text() and dialog.isVisible()
    dialog.findChild(QPlainTextEdit).setPlainText(TABLE)
    dialog.submit()
    settle(qtbot, window)
    canvas = window.solve.stage.canvases[0]
    assert (
        run(qtbot, window).result.cost == 3.2 and canvas.described_at(QPointF(*canvas.pixels()[1])) == "Bern (city 2)"
    )


def test_a_new_instance(qtbot, window):
    window.browser.adding_actions[0].trigger()
    open_form(window).submit()
    settle(qtbot, window)
    assert (window.solve.instance.name, window.solve.instance.n) == ("uniform50-s1", 50)


@pytest.mark.parametrize("text", ["x,y\n1,1", "x,y\n1,1\n1,1", "1\n0\n0", "2\n0 0 0 0 0 0 0 0"])
@pytest.mark.parametrize("search", ["ls", "sa"])
def test_tiny_and_degenerate_instances_run_and_draw(text, search, qtbot, window, tmp_path):
    (tmp_path / "tiny.txt").write_text(text)
    window.open_file(tmp_path / "tiny.txt")
    settle(qtbot, window)
    window.solve.setup.search.choose(search)
    window.solve.setup.operator.choice.setCurrentText("Swap")
    assert run(qtbot, window).result.cost == 0 and not window.grab().isNull()
