from fractions import Fraction

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt

from cantor_gui.explain.division import part_labels
from solver_core import Limits, custom_operator, solve
from solver_core.analysis.palette import LAST_MOVE
from solver_core.operators.registry import OPERATORS, find_operator
from tests.gui.support import choose, click, colours_in, settle, wait


@pytest.fixture
def tab(qtbot, window):
    window.tabs.setCurrentWidget(window.explain)
    settle(qtbot, window)
    return window.explain


def test_dragging_a_cut(qtbot, tab):
    division, before = tab.division, tab.neighbour.move
    qtbot.mousePress(division, Qt.MouseButton.LeftButton, pos=division.gap_point(before.i).toPoint())
    qtbot.mouseMove(division, division.gap_point(2).toPoint())
    qtbot.mouseRelease(division, Qt.MouseButton.LeftButton)
    assert before.i != 2 and tab.neighbour.move == before._replace(i=2)
    qtbot.keyClick(division, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert [row.move[:4] for row in tab.arrangements.rows] == [(0, 2, before.j + 1, 14)] * 5


def test_playing_and_moving_to_a_local_optimum(qtbot, window, tab):
    place = tab.slider.value()
    click(qtbot, tab.play_button)
    wait(qtbot, lambda: tab.slider.value() > place)
    while tab.move_button.isEnabled():
        click(qtbot, tab.winner_button)
        promised = tab.neighbour.cost
        click(qtbot, tab.move_button)
        settle(qtbot, window)
        assert tab.explanation.stages[0].cost == promised
    assert "local optimum" in tab.outcome.text()


def test_every_operator_on_the_examples(qtbot, window, tab):
    for k, key in enumerate([*(key for key in OPERATORS if key != "adaptive"), "cb:3:both:1", "cb:3:both:2"]):
        tab.example.setCurrentIndex(k % 3)
        tab.operator.set_value(find_operator(key))
        settle(qtbot, window)
        tab.slider.setValue(tab.slider.maximum())
        assert tab.explanation.operator == find_operator(key) and tab.neighbour in tab.explanation.stages[-1].neighbours
        assert LAST_MOVE.lower() in colours_in(tab.division)


def test_each_goes_line_by_line(qtbot, window, tab):
    tab.operator.set_value(find_operator("cb:3:both:1:each"))
    settle(qtbot, window)
    assert tab.slider.maximum() == 13 * 12 // 2 - 1
    tab.slider.setValue(0)
    assert tab.neighbour.move[:4] == (0, 1, 2, 14) and tab.place.text().startswith("Line 1 of 78")
    click(qtbot, tab.winner_button)
    assert tab.stage.result(tab.neighbour).tolist() == tab.explanation.result.tolist()


def test_a_chain_shows_the_first_member_that_improves(qtbot, window, tab):
    tab.operator.set_value(find_operator("adjacent-swap+reversal"))
    settle(qtbot, window)
    while tab.explanation.operator.key == "adjacent-swap":
        click(qtbot, tab.move_button)
        settle(qtbot, window)
    assert tab.outcome.text().startswith("Adjacent swap found nothing better, so the chain tries Reversal.")


def test_stage_labels_never_overprint(qtbot, window, tab):
    choose(qtbot, window, "sparse30")
    tab.operator.set_value(OPERATORS["cb3"])
    tab.example.setCurrentText("sparse30")
    settle(qtbot, window)
    for stage in tab.explanation.stages:
        labels = part_labels(
            stage, [stage.winner(open_range) for open_range in stage.open_ranges()], QRectF(0, 0, 400, 20), 32
        )
        assert len(labels) == 3 * len(stage.open_ranges()) and np.diff([x for x, _ in labels]).min() > 31.9


def test_a_patterns_alternatives_keep_their_letters(qtbot, window, tab):
    tab.operator.set_value(find_operator("pattern:2,1-:BA,Ba/3:a"))
    settle(qtbot, window)
    names = []
    for place in (0, tab.slider.maximum()):
        tab.slider.setValue(place)
        names.append([tab.stage.arrangement_name(row) for row in tab.arrangements.rows])
    assert names == [["B A", "B A′"], ["A′"]]


@pytest.mark.filterwarnings("ignore:.*could not be compiled")
def test_an_operator_in_code(qtbot, window, tab):
    @custom_operator(positions=2)
    def near_swap(x, i, j):
        if Fraction(j - i) < 4:
            x[i], x[j] = x[j], x[i]

    tab.operator.set_value(near_swap)
    settle(qtbot, window)
    start = tab.explanation.stages[0].order + 1
    first_pass = solve(tab.explanation.instance, near_swap, start=start.tolist(), limits=Limits(neighbors=91 + 1))
    assert tuple(tab.explanation.result + 1) == first_pass.permutation
    assert "55 of its calls change nothing" in tab.outcome.text()
    tab.slider.setValue(0)
    qtbot.keyClick(tab.division, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert tab.neighbour.positions == (0, 2) and tab.stage.parts(tab.neighbour)[:4].tolist() == [1, -1, 1, -1]
