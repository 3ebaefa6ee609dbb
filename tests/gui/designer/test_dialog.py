import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from solver_core import CantorOperator, Pattern, preferences
from solver_core.analysis.palette import LAST_MOVE
from tests.gui.support import click, colours_in, settle, wait

Key = Qt.Key


@pytest.fixture
def designer(qtbot, window):
    click(qtbot, window.solve.setup.operator.design_button)
    return window.designer


def test_by_mouse_and_by_keyboard(qtbot, window, designer):
    designer.template.setCurrentText("Swap")
    tiles = designer.tiles
    assert "has 435 neighbours" in designer.size_note.text() and LAST_MOVE.lower() in colours_in(designer.tours)
    start, end = (tiles.segment_area(slot).center().toPoint() for slot in (0, 2))
    qtbot.mousePress(tiles, Qt.MouseButton.LeftButton, pos=start)
    for _ in range(2):  # Resting the mouse must not make segments hop to and fro.
        qtbot.mouseMove(tiles, end)
    qtbot.mouseRelease(tiles, Qt.MouseButton.LeftButton, pos=end)
    assert designer.text.text() == "pattern:1,0-,1:BAC" and designer.template.currentIndex() == -1
    qtbot.keyClick(tiles, Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(tiles, Key.Key_Left)
    qtbot.keyClick(tiles, Key.Key_Space)
    qtbot.keyClick(designer.form.least[0], Key.Key_Up)
    qtbot.keyClick(designer.form.most[2], Key.Key_Down)
    click(qtbot, designer.copy)
    assert QGuiApplication.clipboard().text() == "pattern:2,0-,1-:bCA"
    click(qtbot, designer.use)
    assert window.solve.setup.config.operator == Pattern("2,0-,1-:bCA") and not designer.isVisible()


def test_typed_text_moves_the_controls_or_gets_its_fault_shown(qtbot, window, designer):
    designer.text.selectAll()
    qtbot.keyClicks(designer.text, "2-4,1:B")
    assert "character 7" in designer.fault.text() and not designer.race.isEnabled()
    qtbot.keyClicks(designer.text, "a")
    assert designer.form.most[0].value() == 4 and designer.race.isEnabled() and not designer.fault.isVisible()
    designer.text.selectAll()
    qtbot.keyClicks(designer.text, "40:a")
    assert "too long for uniform30" in designer.remark.text() and not designer.race.isEnabled()
    designer.text.selectAll()
    qtbot.keyClicks(designer.text, "cb:3:both:2")
    settle(qtbot, window)
    assert designer.value() == CantorOperator(3, "both", 2) and designer.cb["scheme"].isVisible()
    designer.cb["stages"].choose(1)
    assert "Scheme 2 needs" in designer.fault.text() and not designer.use.isEnabled()


def test_a_name_saves_it_and_one_click_sets_up_a_study(qtbot, window, designer):
    designer.name.setText("swap")
    click(qtbot, designer.study)
    assert designer.isVisible() and "already" in designer.fault.text()
    designer.name.setText("Mine")
    click(qtbot, designer.study)
    settle(qtbot, window)
    (saved,) = preferences.saved_operators()
    assert saved.name == "Mine" and saved in window.study.form.plan().operators and window.study.isVisible()


@pytest.mark.thorough
def test_one_click_races_it(qtbot, window, designer):
    click(qtbot, designer.race)
    wait(qtbot, lambda: window.solve.past.runs)
    assert {run.config.operator.key for run in window.solve.past.runs} == {designer.value().key, "reversal"}


def test_an_unsaved_design_is_there_the_next_day(qtbot, window, designer, open_window):
    click(qtbot, designer.use)
    assert window.close()
    assert open_window().solve.setup.config.operator == designer.value()
