import shutil

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLineEdit, QMenu

from cantor_gui.browser.goal_form import GoalForm
from cantor_gui.browser.table_dialog import TableDialog
from solver_core import load_instance, preferences
from tests.formats.samples import POINTS, TABLE
from tests.gui.support import choose, click, messages, open_form, run, settle, wait
from tests.support import DATA, free_port

UNTIDY = DATA / "untidy"


@pytest.fixture
def browser(qtbot, window):
    window.relay.actions["find"].trigger()
    settle(qtbot, window)
    yield window.browser
    window.browser.reject()


def drop(qtbot, window, *paths):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path) for path in paths])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *buttons))
    settle(qtbot, window)


def pick(qtbot, window, header, section, text):
    header.sectionClicked.emit(section)
    (menu,) = (menu for menu in window.findChildren(QMenu) if menu.isVisible())
    next(option for option in menu.actions() if option.text() == text).trigger()
    menu.close()
    settle(qtbot, window)


def test_search_filter_and_sort(qtbot, window, browser):
    assert len(browser.listing.names()) == 259 + 19 + 2 * 120
    qtbot.keyClicks(browser.search, "KROA")
    browser.listing.header().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    assert browser.listing.names() == ["kroA200", "kroA150", "kroA100"]
    browser.search.clear()
    browser.size_filter.setCurrentIndex(1)
    browser.kind_filter.choose("flowshop")
    assert len(browser.listing.names()) == 30
    browser.kind_filter.choose("atsp")
    assert browser.listing.names() == ["br17"] and window.solve.instance.name == "uniform30"


def test_search_and_enter_download_and_open(qtbot, window, browser, mirror, published):
    mirror.files["berlin52.tsp"] = published["berlin52.tsp"].read_bytes()
    qtbot.keyClicks(browser.search, "berl")
    assert "Download it" in browser.preview.hint
    qtbot.keyClick(browser.search, Qt.Key.Key_Return)
    settle(qtbot, window)
    assert window.solve.instance.best_known == 7542 and not browser.isVisible()


def test_offline_is_said_once(qtbot, window, mirror, monkeypatch):
    monkeypatch.delenv("CANTOR_LAB_MIRROR")
    window.browser.mirror_action.trigger()
    open_form(window).findChild(QLineEdit).setText(address := f"http://127.0.0.1:{free_port()}")
    open_form(window).submit()
    assert preferences.mirror() == address
    window.browser.adding_actions[-1].trigger()
    settle(qtbot, window)
    assert len(messages(window)) == 1 and not window.browser.transfers.busy


def test_drop_set_a_cost_and_remove(qtbot, window, user, tmp_path):
    (tmp_path / "good.tsp").write_text(POINTS)
    (tmp_path / "bad.tsp").write_text(POINTS.replace("150", "<b>"))
    drop(qtbot, window, tmp_path / "bad.tsp", tmp_path / "good.tsp")
    assert "bad.tsp: Line 10: '<b>'" in messages(window)[0] and window.solve.instance.name == "good"
    window.browser.browse()
    window.browser.cost_action.trigger()
    open_form(window).findChild(QLineEdit).setText("1,601")
    open_form(window).submit()
    settle(qtbot, window)
    assert window.solve.instance.best_known == load_instance("good").best_known == 1601
    user.answer = "Remove"
    window.browser.remove_action.trigger()
    settle(qtbot, window)
    assert "good" not in window.browser.listing.names() and (tmp_path / "good.tsp").exists()
    window.browser.reject()


def test_a_table_is_shown_and_follows_each_correction(qtbot, window, open_window, tmp_path):
    window.open_file(path := shutil.copy(UNTIDY / "latlon-no-header.txt", tmp_path / "towns.txt"))
    settle(qtbot, window)
    dialog = open_form(window, TableDialog)
    assert "could be latitude" in dialog.doubts.text() and "--" not in dialog.doubts.text()
    dialog.choices["kind"].choose("places")
    settle(qtbot, window)
    assert dialog.canvas.scene.instance.data.points[0].tolist() == [65.3087, 7.1648]
    pick(qtbot, window, dialog.cells.horizontalHeader(), 2, "latitude")
    pick(qtbot, window, dialog.cells.verticalHeader(), 0, "Skip this line")
    assert (
        dialog.summary.text()
        == "5 places; latitude = column 3, longitude = column 2, name = column 1; skipped: line 1."
    )
    assert not dialog.doubts.isVisible() and dialog.canvas.scene.instance.data.points[0].tolist() == [7.0854, 58.9442]
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    fingerprint = window.solve.instance.data.fingerprint
    assert window.close() and open_window().solve.instance.data.fingerprint == fingerprint
    path.write_text(path.read_text().replace("58.9", "18.9"))
    assert "has changed since it was opened" in messages(open_window())[0]


def test_the_encoding_of_a_dropped_table_can_be_changed(qtbot, window):
    drop(qtbot, window, UNTIDY / "code-page.csv")
    dialog = open_form(window, TableDialog)
    dialog.choices["encoding"].choose("cp1251")
    settle(qtbot, window)
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    assert window.solve.instance.names[0] == "Мост" and load_instance("code-page").reading["encoding"] == "cp1251"


def test_a_folder_import_asks_only_about_doubtful_tables(qtbot, window, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for name in ("instance.tsp", "axis-word.csv", "zero-triangle.csv", "latlon-no-header.txt"):
        shutil.copy(UNTIDY / name, folder)
    drop(qtbot, window, folder)
    for name, answer in (("latlon-no-header.txt (1 of 2)", "reject"), ("zero-triangle.csv (2 of 2)", "accept")):
        assert open_form(window, TableDialog).windowTitle() == f"Import {name}"
        getattr(open_form(window, TableDialog), answer)()
        settle(qtbot, window)
    assert messages(window)[0].startswith("Imported 3 of 4 files.") and load_instance("zero-triangle").kind == "tsp"


def test_a_refused_paste_loses_nothing(qtbot, window):
    window.opener.paste(TABLE + "Evora,?,1")
    settle(qtbot, window)
    dialog = open_form(window, TableDialog)
    assert "Line 6" in dialog.summary.text() and not dialog.ok.isEnabled()
    dialog.text.setPlainText(TABLE)
    wait(qtbot, dialog.ok.isEnabled)
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    canvas = window.solve.stage.canvases[0]
    assert run(qtbot, window).result.cost == 3.2
    assert canvas.described_at(QPointF(*canvas.scene.pixels(canvas.view(), canvas.picture)[1])) == "Bern (city 2)"


def test_a_published_instance_is_known_however_it_comes(qtbot, window, published):
    window.open_file(published["ta021.fsp"])
    settle(qtbot, window)
    assert window.solve.instance.best_known == 2297
    window.opener.paste("\n".join(["20 20", *published["ta022.fsp"].read_text().splitlines()[3:]]))
    settle(qtbot, window)
    click(qtbot, open_form(window, TableDialog).ok)
    settle(qtbot, window)
    assert window.solve.instance.name == "ta022"


def test_a_new_instance(qtbot, window):
    window.browser.adding_actions[0].trigger()
    open_form(window).submit()
    settle(qtbot, window)
    assert (window.solve.instance.name, window.solve.instance.n) == ("uniform50-s1", 50)


@pytest.mark.parametrize("text", ["x,y\n1,1", "x,y\n1,1\n1,1", "1\n0\n0", "2\n0 0 0 0 0 0 0 0", "job,M1\na,0"])
def test_tiny_and_degenerate_instances_run_and_draw(text, qtbot, window, tmp_path):
    (tmp_path / "tiny.txt").write_text(text)
    window.opener.load("tiny", lambda: load_instance(tmp_path / "tiny.txt"))
    settle(qtbot, window)
    window.solve.setup.operator.choice.setCurrentText("Swap")
    for search in ("ls", "sa", "tabu"):
        window.solve.setup.search.choose(search)
        assert run(qtbot, window).result.cost == 0 and not window.grab().isNull()


pytestmark = pytest.mark.thorough


def test_a_doubt_or_a_refusal_has_a_button_for_each_choice(qtbot, window):
    window.opener.paste((DATA / "untidy-2" / "shop-bare.txt").read_text())
    settle(qtbot, window)
    dialog = open_form(window, TableDialog)
    for text in ("Read as: Flow shop", "Layout: A row for each machine"):
        assert "=" not in dialog.summary.text() + dialog.doubts.text()
        next(remedy for remedy in dialog.remedies if remedy.text() == text).click()
        settle(qtbot, window)
    assert (dialog.instance().n, dialog.remedies, dialog.choices["layout"].value) == (4, [], "machine-rows")
    dialog.reject()


def test_the_preview_asks_for_the_aim_and_the_readout_is_plain_until_clicked(qtbot, window, tmp_path):
    (path := tmp_path / "jobs.csv").write_text("Job,Saw,Paint,Due\nDesk,6,12,60\nStool,9,4,14\nShelf,8,20,55\n")
    window.opener.open_file(path)
    settle(qtbot, window)
    dialog = open_form(window, TableDialog)
    assert [remedy.text() for remedy in dialog.remedies] == ["Least lateness", "Finish all soonest"]
    assert dialog.goal.objective.isVisible() and not dialog.goal.route.isVisible()
    click(qtbot, dialog.remedies[0])
    settle(qtbot, window)
    assert dialog.goal.objective.value == "tardiness" and not dialog.seen.doubts
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    run(qtbot, window)
    assert window.solve.readout.text == "Finished · Cost 0 · no job late"
    click(qtbot, window.solve.readout)
    assert "NNG" in window.solve.readout.text


def test_the_goal_of_an_opened_file_is_kept_and_can_be_changed(qtbot, window):
    window.opener.open_file(UNTIDY / "latlon-header.csv")
    settle(qtbot, window)
    dialog = open_form(window, TableDialog)
    names = dialog.seen.instance.names
    for choice, answer in ((dialog.goal.route, "open"), (dialog.goal.first, names[2])):
        choice.choose(answer)
        settle(qtbot, window)
    click(qtbot, dialog.ok)
    settle(qtbot, window)
    assert run(qtbot, window).result.permutation[0] == 3
    window.relay.actions["goal"].trigger()
    form = open_form(window).findChild(GoalForm)
    assert form.first.value == names[2]
    form.last.choose(names[0])
    open_form(window).submit()
    settle(qtbot, window)
    window.collection._held.clear()  # As after a restart.
    again = window.collection.loader(window.solve.instance.name)()
    assert (again.data.first, again.data.last, window.solve.instance.data.last) == (2, 0, 0)


def test_another_goal_for_a_published_instance_opens_that_problem(qtbot, window):
    choose(qtbot, window, "ta001")
    window.relay.actions["goal"].trigger()
    objective = open_form(window).findChild(GoalForm).objective
    objective.choose("tardiness")
    open_form(window).submit()
    settle(qtbot, window)
    assert "needs due dates" in open_form(window).problem.text()
    objective.choose("flow-time")
    open_form(window).submit()
    settle(qtbot, window)
    assert (window.solve.instance.name, window.solve.instance.best_known) == ("ta001-flowtime", 14033)
