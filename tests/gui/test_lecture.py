"""What a lecturer shows: searches getting out, races that can be read, and text for a projector."""

import itertools

import numpy as np
import pytest

from cantor_gui.solve.series import BEST, Series, distinct_colours, telling_top
from solver_core import Pattern, evaluate
from solver_core.analysis.palette import ALIKE, LAST_MOVE, colour, distance, looks
from solver_core.operators.registry import OPERATORS
from solver_core.search.config import Config
from solver_core.watching.escapes import WAYS_OUT, lesson, narration
from tests.gui.support import click, colours_in, open_form, press, settle


def test_the_lesson_shows_a_true_local_optimum_and_true_ways_out():
    shown, _ = lesson(0)
    stuck, instance = shown.descent[-1], shown.instance
    order = stuck.order.tolist()
    reversals = (order[:i] + order[i:j][::-1] + order[j:] for i, j in itertools.combinations(range(len(order) + 1), 2))
    assert min(evaluate(instance, [city + 1 for city in other]) for other in reversals) == stuck.cost
    for way, moments in shown.escapes.items():
        assert [evaluate(instance, (m.order + 1).tolist()) for m in moments] == [m.cost for m in moments]
        assert moments[0].cost > stuck.cost > moments[-1].cost and moments[0].kicked == (way == "A kick")
        told = [narration(shown, way, place) for place in range(len(shown.descent) + len(moments))]
        assert (
            told[len(shown.descent) - 1].startswith("Stuck") and told[-1].startswith("Out") and "by -" not in str(told)
        )


@pytest.mark.thorough
def test_the_view_plays_each_way_out(qtbot, window):
    view = window.explain.searches
    window.tabs.setCurrentWidget(window.explain)
    window.explain.pages.setCurrentWidget(view)
    settle(qtbot, window)
    for way in WAYS_OUT:
        view.way.choose(way)
        view.slider.setValue(view.slider.maximum() - 1)
        window.relay.actions["step"].trigger()
        assert view.story.text().startswith("Out") and len(colours_in(view.cost_line)) > 10
    first = view.lesson
    click(qtbot, view.again)
    settle(qtbot, window)
    assert view.lesson is not first and view.story.text().startswith("A random tour")


def test_colours_that_are_shown_together_can_be_told_apart():
    operators = [*OPERATORS.values(), Pattern("2-9:a"), Pattern("1,2:BA")]
    for lanes in itertools.combinations(operators, 4):
        colours = [*distinct_colours(map(Config, lanes)), LAST_MOVE]
        assert min(itertools.starmap(distance, itertools.combinations(colours, 2))) >= ALIKE
    assert len({look["color"] for look in looks([*operators, operators[0]])}) == len(operators) + 1
    assert distance("#CC79A7", "#888888") < ALIKE < distance("#0072B2", "#E69F00")


def test_a_built_in_operator_keeps_its_colour_in_any_company():
    own = list(map(colour, OPERATORS.values()))
    assert distinct_colours(map(Config, OPERATORS.values())) == own
    assert [look["color"] for look in looks(list(OPERATORS.values()))] == own


def test_a_races_axis_shows_the_gap_between_its_results():
    def ending_at(cost):
        trace = np.zeros((1, BEST + 1))
        trace[-1, BEST] = cost
        return Series("", "", trace)

    assert telling_top([ending_at(71_859), ending_at(63_822)], 63_362, 800_000) == 88_853
    assert telling_top([ending_at(71_859)], 63_362, 800_000) == 800_000


def test_zooming_enlarges_text_in_every_tab(window):
    window.tabs.setCurrentWidget(window.results)
    labels = window.results.title, window.results.open_button
    before = [label.font().pointSizeF() for label in labels]
    window.relay.actions["zoom in"].trigger()
    for theme in ("Dark", "Light"):
        window.themes.choose(theme)
    assert [label.font().pointSizeF() for label in labels] == pytest.approx([1.15 * size for size in before])
    window.relay.actions["fit"].trigger()
    assert [label.font().pointSizeF() for label in labels] == pytest.approx(before)


def test_race_and_why_have_the_chosen_operator(qtbot, window):
    window.solve.setup.operator.set_value(mine := Pattern("2-9:a"))
    press(qtbot, window, "race")
    dialog = open_form(window)
    assert mine in [operator.value for entered, operator, _ in dialog.lanes if entered.isChecked()]
    assert mine in window.explain.why.operators.ticked()
    dialog.reject()


def test_rare_searches_wait_behind_advanced(window):
    box = window.study.form.searches.boxes["ls-first"]
    assert box.isHidden()
    window.services.advanced.trigger()
    assert not box.isHidden()
