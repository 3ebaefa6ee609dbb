"""Contenders, tuning and discovery, by clicking."""

import pytest
from PySide6.QtWidgets import QLineEdit

from cantor_gui.results.instance_scope import PICK
from cantor_gui.studies.discover_page import PICKED
from solver_core import IteratedSearch, Limits, Pattern, preferences
from solver_core.operators.registry import OPERATORS
from solver_core.studies.design.plan import Plan
from solver_core.studies.running import workers
from solver_core.studies.running.record import RunRecord
from solver_core.studies.storage.store import read_study
from tests.analysis.test_misleading import TIMED, by_family, tours
from tests.gui.results.test_results import opened
from tests.gui.studies.test_studies import start
from tests.gui.support import click, colours_in, open_form, settle
from tests.studies.support import made_up

pytestmark = pytest.mark.thorough


def activate(choice, value):
    choice.choose(value)
    choice.activated.emit(choice.currentIndex())


@pytest.fixture
def form(window):
    window.tabs.setCurrentWidget(window.study)
    names = ["dense12", "sparse16", "planted20", "oneway20"]
    plan = Plan.of_grid(names, [OPERATORS["swap"]], ["ils"], replications=2, budget=Limits(neighbors=2000))
    window.study.form.set_plan(plan)
    return window.study.form


def test_two_strengths_are_compared_from_a_list(qtbot, window, form):
    activate(form.compares, True)
    assert not form.operators.isVisible() and not form.tune.isVisible() and form.contenders.view.count() == 1
    click(qtbot, form.contenders.add_button)
    open_form(window).submit()
    assert "already" in open_form(window).problem.text()
    open_form(window).settings.fields["strength"].setText("5")
    open_form(window).submit()
    assert start(qtbot, window).plan.contenders[1].search == IteratedSearch(strength=5)
    assert "Swap, Strength = 5" in window.results.cards[0].sentence.text()


def test_each_operator_is_tuned_first(qtbot, window, form):
    form.operators.add(OPERATORS["cb1"])
    form.tune.click()
    form.tuning_runs.setText("3")
    assert "number of runs" in window.study.new_study.count.text()
    form.tuning_runs.setText("60")
    study = start(qtbot, window)
    assert len(study.race_runs) == 120 and study.title == "Swap and CB-1, tuned, on 2 instances"
    assert "tuned by racing" in window.results.report.answers[0].setting


def test_the_designer_has_its_operator_improved_and_takes_the_winner_back(qtbot, window, monkeypatch):
    def longer_is_better(job, _):
        key = job.config.operator.key
        cost = 10**6 - 1000 * len(key) * ("pattern" in key and "+" not in key) + job.config.seed % 100
        return RunRecord(job.number, job.config.seed, cost, stop_reason="cooled")

    monkeypatch.setattr(workers, "execute", longer_is_better)
    window.services.design_wanted.emit(Pattern("2-9:a"), None)
    click(qtbot, window.designer.improve)
    page, view, seen = window.study.discover, window.study.monitor.race_view, []
    assert page.isVisible() and "Reverse a block of 2 to 9" in page.start_from.text() and page.problem.value == "tsp"
    activate(page.problem, PICKED)
    assert "at least one instance" in page.count.text() and not page.start.isEnabled()
    page.instances.add(["uniform30"])
    page.minutes.setText("0.2")
    window.study.monitor.changed.connect(lambda: seen.extend(view.board.rows if view.isVisible() else ()))
    click(qtbot, page.start_button)
    settle(qtbot, window)
    assert seen and all(row.words and row.moves for row in seen)
    (card,), (winner,) = window.results.cards, read_study(window.results.path).plan.winners
    assert card.sentence.text().startswith("TSP: found a better move: ") and len(colours_in(card.found)) > 20
    assert f"Its name is {winner.operator.key}." in card.chart.accessibleDescription()
    assert "What each part adds" in card.chart.accessibleDescription()
    click(qtbot, card.found.save_button)
    open_form(window).findChild(QLineEdit).setText("Best")
    open_form(window).submit()
    click(qtbot, card.found.design_button)
    assert window.designer.value() == winner.operator and preferences.saved_operators()[0].key == winner.operator.key
    window.designer.reject()


def test_results_are_split_and_filtered(qtbot, window, tmp_path):
    instances = tours(7, "uniform") + tours(7, "clustered")
    results = opened(
        qtbot, window, made_up(tmp_path / "s.cantor", instances, ["reversal", "swap"], by_family, **TIMED).path
    )
    activate(results.scope, "family")
    settle(qtbot, window)
    assert [card.sentence.text().split(":")[0] for card in results.cards] == [
        "TSP, family uniform",
        "TSP, family clustered",
    ]
    activate(results.scope, PICK)
    open_form(window).patterns.setText("clu*")
    open_form(window).submit()
    settle(qtbot, window)
    assert results.title.text() == "s (7 of 14 instances)" and "Swap leads" in results.cards[0].sentence.text()
