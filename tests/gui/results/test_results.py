import pytest
from PySide6.QtGui import QGuiApplication

from cantor_gui.results.tab import ADD, TAKE_BACK
from solver_core import Limits
from solver_core.analysis.report.report import TESTS
from solver_core.studies.storage.store import read_study
from tests.analysis.test_control import MINE, TIMED, shifted
from tests.gui.support import click, settle
from tests.studies.support import completed, made_up, planned, stand_ins


def opened(qtbot, window, path):
    window.open_results(path)
    settle(qtbot, window)
    return window.results


def test_it_opens_on_the_answer_and_asks_about_another_control(qtbot, window, tmp_path):
    study = made_up(tmp_path / "s.cantor", stand_ins(12), ["swap", MINE, "cb3"], shifted, **TIMED)
    results = opened(qtbot, window, study.path)
    (card,) = results.cards
    assert "(yours) is better than Swap" in card.sentence.text() and card.chart.image.width() > 1000
    assert results.details.item is None and not card.caveats.isVisible() and not card.more_button.isVisible()
    assert results.minimumSizeHint().width() <= 712 and window.study.minimumSizeHint().width() <= 712
    click(qtbot, card.copy_button)
    settle(qtbot, window)
    copied = QGuiApplication.clipboard().mimeData()
    assert r"\label{tab:results_tsp}" in copied.text() and "<b>2.00 ± 0.10 ◦</b>" in copied.html()
    QGuiApplication.clipboard().clear()
    click(qtbot, results.details.handles[TESTS])
    results.control.choose("cb3")
    results.control.activated.emit(0)
    settle(qtbot, window)
    assert "CB-3 is better than" in results.cards[0].sentence.text()
    assert results.details.key == "control" and results.details.table.contents.rows[0][2].key == "cb3"


@pytest.mark.thorough
def test_one_click_adds_instances_and_one_repeats_with_a_longer_budget(qtbot, window, user, tmp_path):
    design = {"searches": ("ls",), "replications": 1, "budget": Limits(neighbors=500)}
    path = completed(planned(tmp_path / "s.cantor", ["uniform30", "dust64"], ["swap", "cb2"], **design)).path
    results = opened(qtbot, window, path)
    more = results.report.answers[0].more
    click(qtbot, results.cards[0].more_button)
    settle(qtbot, window)
    assert f"Add {more} instances: " in user.questions[0] and len(read_study(path).records) == 4
    user.answer = ADD
    click(qtbot, results.cards[0].more_button)
    settle(qtbot, window)
    assert len(read_study(path).records) == 2 * (2 + more) == len(results.report.results.finished) and more > 3
    assert results.title.text() == "s (extended)"
    user.answer = TAKE_BACK
    click(qtbot, results.undo_button)
    settle(qtbot, window)
    assert len(read_study(path).records) == 4 and results.title.text() == "s" and not results.undo_button.isVisible()
    assert results.cards[0].longer_button.text() == "Run again at 5,000 neighbours"
    click(qtbot, results.cards[0].longer_button)
    settle(qtbot, window)
    assert results.path != path and results.report.results.plan.budget == Limits(neighbors=5000)


def test_charts_follow_the_theme_while_their_tab_is_hidden(qtbot, window, tmp_path):
    window.themes.choose("Light")
    results = opened(qtbot, window, made_up(tmp_path / "s.cantor", stand_ins(6), ["swap", "cb3"], shifted).path)
    results.select("box_plots")
    window.tabs.setCurrentWidget(window.solve)
    for theme, is_dark in (("Dark", True), ("Light", False)):
        window.themes.choose(theme)
        settle(qtbot, window)
        for figure in (results.cards[0].chart, results.details.figure):
            assert (figure.image.pixelColor(1, 1).alpha() == 0) == is_dark  # A dark one has no ground of its own.
